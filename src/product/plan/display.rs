//! The text that explains a plan to people, drawn as a tree.

use super::{Cut, Method, Plan};
use crate::convolution::{self, Lengths};
use crate::limbs::recursive::Step;
use core::fmt;

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Lengths { long, short, .. } = self.lengths;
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
            Method::Convolution(plans) => {
                if let Some(&usual) = plans.usual() {
                    writeln!(f, "├─ where the operands' norms allow it, as most do:")?;
                    write_convolution(f, "│  ", &convolution::Plan::Fft(usual))?;
                    writeln!(f, "├─ otherwise:")?;
                }
                write_convolution(
                    f,
                    if plans.usual.is_some() { "│  " } else { "" },
                    &plans.general,
                )?
            }
            #[cfg(feature = "lattice")]
            Method::Lattice(plan) => {
                let (bits, primes) = (plan.chunk_bits, plan.primes.len());
                writeln!(f, "├─ chunks of {bits} bits, modulo {primes} primes")?;
                plan.fmt(f)?;
            }
        }
        write!(f, "└─ {} bytes of scratch", self.scratch_bytes())
    }
}

fn write_convolution(
    f: &mut fmt::Formatter<'_>,
    indent: &str,
    plan: &convolution::Plan,
) -> fmt::Result {
    let mut line = |text: fmt::Arguments| writeln!(f, "{indent}├─ {text}");
    if plan.is_sliced() {
        let len = plan.slice_len();
        line(format_args!("{} slices of {len} limbs", plan.request().lengths.long.div_ceil(len)))?;
    }
    let workers = match plan {
        convolution::Plan::Fft(plan) => {
            line(format_args!("signed digits of {} bits", plan.digit_bits))?;
            for modulus in plan.moduli() {
                let (points, bits) = (modulus.vectors * plan.backend.lanes(), 64 * modulus.len);
                line(format_args!("complex FFT on {points} points, modulo 2^{bits} + 1"))?;
            }
            if plan.low_limbs() > 0 {
                line(format_args!("a product of the lowest {} limbs", plan.low_limbs()))?;
            }
            plan.workers_for(plan.first())
        }
        convolution::Plan::Ntt(plan) => {
            line(format_args!(
                "chunks of {} bits, modulo {} primes",
                plan.chunk_bits, plan.primes
            ))?;
            let (len, whole) = (plan.points(), plan.points().next_power_of_two());
            line(format_args!("word-size NTT on {len} of {whole} points, with no recursion"))?;
            plan.workers
        }
    };
    if workers.count() > 1 { line(format_args!("{} threads", workers.count())) } else { Ok(()) }
}
