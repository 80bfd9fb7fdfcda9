//! The test of whether the FFT's larger digits are exact for the operands at hand.

use crate::convolution::{FftPlan, Modulus, Plan, Plans};
use crate::fft::bound::SquaredNorm;
use crate::kronecker::squared_norm;
use crate::limbs::{Operands, fermat};
use crate::simd::{Isa, Job, inlined};

const MAX_WORKERS: usize = 4;

/// The operands whose norms are measured.
#[derive(Clone, Copy)]
pub enum Known<'a> {
    Both(Operands<'a>),
    /// Each of these takes the place of the short operand, and may be multiplied by anything.
    Prepared(&'a [&'a [u64]]),
}

/// The usual plan if it is exact for these operands, and otherwise the general one. `scratch` serves the usual plan.
#[inline]
pub fn exact_plan(plans: &Plans, known: Known, scratch: &mut [u64]) -> Plan {
    match plans.usual() {
        Some(plan) if is_exact(plan, known, scratch) => Plan::Fft(*plan),
        _ => plans.general,
    }
}

#[inline(never)]
fn is_exact(plan: &FftPlan, known: Known, scratch: &mut [u64]) -> bool {
    plan.moduli().all(|modulus| {
        let largest = plan.largest_norms(modulus);
        let mut measure = |limbs: &[u64]| {
            plan.backend.dispatch_without_ifma(Measure { plan, modulus, limbs, scratch })
        };
        let allows = |long, short| plan.allows(modulus, [long, short]);
        allows(largest[0], largest[1])
            || match known {
                Known::Prepared(all) => all.iter().all(|limbs| allows(largest[0], measure(limbs))),
                Known::Both(Operands::Square(limbs)) => {
                    let norm = measure(limbs);
                    allows(norm, norm)
                }
                Known::Both(Operands::Pair { long, short }) => {
                    let norm = measure(short);
                    allows(largest[0], norm)
                        || long.chunks(plan.slice_len).all(|slice| allows(measure(slice), norm))
                }
            }
    })
}

/// Bounds the squared norm of the digits that the source gives for `limbs` under `modulus`.
struct Measure<'a> {
    plan: &'a FftPlan,
    modulus: Modulus,
    limbs: &'a [u64],
    scratch: &'a mut [u64],
}

impl Job for Measure<'_> {
    type Output = SquaredNorm;

    fn run<I: Isa>(self, isa: I) -> SquaredNorm {
        let Self { plan, modulus, mut limbs, scratch } = self;
        if limbs.len() > modulus.len {
            let residue = &mut scratch[..modulus.len];
            fermat::reduce(residue, limbs, plan.workers);
            limbs = residue;
        }
        let (bits, workers) = (plan.digit_bits, plan.workers_for(modulus).at_most(MAX_WORKERS));
        // A range is whole fields, and a digit's bound holds whatever the field below is.
        let ranges =
            limbs.chunks((limbs.len() / workers.count() + 1).next_multiple_of(bits as usize));
        let mut norms = [0; MAX_WORKERS];
        workers.for_each(core::iter::repeat(()), ranges.zip(&mut norms), |(), (limbs, norm)| {
            *norm = isa.vectorize(inlined!(|| squared_norm(limbs, bits)))
        });
        norms.iter().sum()
    }
}

#[cfg(all(test, any(x86_vectors, neon_vectors)))]
mod tests;
