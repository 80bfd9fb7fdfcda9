//! The quadratic products, and which of them serves a back end.

use super::kernels::{self, BAND_LIMBS};
use super::{Operands, schoolbook};
use crate::base::backend::Backend;
use crate::base::tuning::{LONGEST_SCHOOLBOOK, Parameters};

/// The most limbs in the short operand of any quadratic product. No tuning can ask for more.
pub const MAX_SHORT: usize = LONGEST_SCHOOLBOOK as usize;

/// A back end's quadratic products, and where each is used. [`Parameters`] defines the lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quadratic {
    backend: Backend,
    vector_from: usize,
    square_vector_from: usize,
    pub schoolbook_max: usize,
}

impl Quadratic {
    #[inline]
    pub fn new(backend: Backend, parameters: &Parameters) -> Self {
        let Parameters { vector_from, square_vector_from, schoolbook_max, .. } = *parameters;
        Self { backend, vector_from, square_vector_from, schoolbook_max }
    }

    /// Whether vectors beat 64-bit multipliers. They save time in proportion to `long * short`, and
    /// spend it on conversions in proportion to `long + short`. So the harmonic mean decides.
    #[inline]
    pub fn uses_vectors(&self, operands: Operands) -> bool {
        self.backend != Backend::Scalar
            && match operands {
                Operands::Square(a) => a.len() >= self.square_vector_from,
                Operands::Pair { long, short } => {
                    let [long, short] = [long, short].map(|limbs| limbs.len() as u64);
                    short > 0 && 2 * long * short >= self.vector_from as u64 * (long + short)
                }
            }
    }

    /// Writes the product to `out`, which is as long as both operands. The short one has at most
    /// [`MAX_SHORT`] limbs.
    #[inline(always)]
    pub fn mul(&self, out: &mut [u64], operands: Operands) {
        let (long, short) = operands.long_and_short();
        debug_assert!(out.len() == long.len() + short.len() && short.len() <= MAX_SHORT);
        #[cfg(any(x86_vectors, neon_vectors))]
        if self.uses_vectors(operands) {
            #[cfg(x86_vectors)]
            if let Some(isa) = self.backend.ifma() {
                return match operands {
                    Operands::Pair { .. } => super::radix52::mul(isa, out, long, short),
                    Operands::Square(a) => super::radix52::square(isa, out, a),
                };
            }
            return match operands {
                Operands::Pair { .. } => super::radix48::mul(self.backend, out, long, short),
                Operands::Square(a) => super::radix48::square(self.backend, out, a),
            };
        }
        schoolbook::mul(out, operands)
    }
}

/// Multiplies and returns true, if each operand has from 1 to [`BAND_LIMBS`] limbs. Every back end does
/// that in the same way. `out` is as long as both operands.
#[inline(always)]
pub fn try_mul_tiny(out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    const { assert!(BAND_LIMBS.is_power_of_two()) };
    let spread = a.len().wrapping_sub(1) | b.len().wrapping_sub(1);
    if spread >= BAND_LIMBS {
        return false;
    }
    match (out, a, b) {
        ([low, high], [a, ..], [b, ..]) => (*low, *high) = a.carrying_mul(*b, 0),
        (out, ..) => kernels::mul_fixed(out, a, b),
    }
    true
}
