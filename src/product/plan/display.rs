//! The text that explains a plan to people, drawn as a tree.

use super::{Cut, Method, Plan};
use crate::convolution::{self, Lengths};
use crate::limbs::recursive::Step;
use core::fmt;

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Lengths { long, short, .. } = self.lengths;
        let write_chunks = |f: &mut fmt::Formatter<'_>, bits: u32, primes: usize| {
            writeln!(f, "├─ chunks of {bits} bits, modulo {primes} primes")
        };
        writeln!(f, "{long} x {short} limbs on {}", self.backend)?;
        let [long, short] = self.part_limbs();
        match self.cut {
            None => {}
            Some(Cut::Pieces(_)) => {
                writeln!(f, "├─ in pieces of {long} x {short} limbs, to save memory")?
            }
            Some(Cut::Ranges(workers)) => {
                writeln!(f, "├─ {} threads, each with {long} x {short} limbs", workers.count())?
            }
        }
        if let Method::Convolution(plan) = &self.method
            && plan.is_sliced()
        {
            writeln!(
                f,
                "├─ {} slices of {} limbs",
                long.div_ceil(plan.slice_len()),
                plan.slice_len()
            )?;
        }
        match &self.method {
            Method::Limbs => {
                let recursive = self.recursive;
                let name = match recursive.step(long, short) {
                    Step::Quadratic => "schoolbook",
                    Step::Slices if recursive.step(short, short) == Step::Toom => "Toom-Cook",
                    Step::Slices | Step::Karatsuba => "Karatsuba",
                    Step::Toom => "Toom-Cook",
                };
                writeln!(f, "├─ {name}")?
            }
            Method::Convolution(convolution::Plan::Fft(plan)) => {
                writeln!(f, "├─ signed digits of {} bits", plan.digit_bits)?;
                for modulus in plan.moduli() {
                    let points = modulus.vectors * plan.backend.lanes();
                    let bits = 64 * modulus.len;
                    writeln!(f, "├─ complex FFT on {points} points, modulo 2^{bits} + 1")?;
                }
                if plan.low_limbs() > 0 {
                    writeln!(f, "├─ a product of the lowest {} limbs", plan.low_limbs())?;
                }
            }
            Method::Convolution(convolution::Plan::Ntt(plan)) => {
                write_chunks(f, plan.chunk_bits, plan.primes)?;
                let len = plan.points();
                let whole = len.next_power_of_two();
                writeln!(f, "├─ word-size NTT on {len} of {whole} points, with no recursion")?;
                if plan.workers.count() > 1 {
                    writeln!(f, "├─ {} threads", plan.workers.count())?;
                }
            }
            #[cfg(feature = "lattice")]
            Method::Lattice(plan) => {
                write_chunks(f, plan.chunk_bits, plan.primes.len())?;
                plan.fmt(f)?;
            }
        }
        write!(f, "└─ {} bytes of scratch", self.scratch_bytes())
    }
}
