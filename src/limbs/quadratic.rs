//! The quadratic products, and which of them serves a back end.

use super::kernels::{self, ADD, BAND_LIMBS};
use super::primitives::{mul_add, mul_add_two, wide_mul};
use super::schoolbook;
use crate::base::backend::Backend;
use crate::base::tuning::Parameters;
use core::ptr;

pub use schoolbook::MAX_SHORT;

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

    /// Whether to multiply on vectors: if the time that they save, in proportion to `long * short`, covers their
    /// overhead. That is conversions, in proportion to `long + short`, and a fixed start. At the crossover for equal
    /// lengths the two balance, and conversions are 5/8 of the overhead.
    #[cfg_attr(not(any(x86_vectors, neon_vectors)), allow(dead_code, reason = "there are none"))]
    #[inline(always)]
    pub fn uses_vectors(&self, long: &[u64], short: &[u64]) -> bool {
        let from = if ptr::eq(long, short) { self.square_vector_from } else { self.vector_from };
        let [long, short, from] = [long.len(), short.len(), from].map(|len| len as u64);
        long >= from
            && (short >= from || 16 * long * short >= from * (5 * (long + short) + 6 * from))
            && self.backend != Backend::Scalar
    }

    /// Writes the product to `out`, which is as long as both operands. `short` is no longer than `long`,
    /// and has at most [`MAX_SHORT`] limbs. The same slice twice is squared.
    #[inline(always)]
    pub fn mul(&self, out: &mut [u64], long: &[u64], short: &[u64]) {
        debug_assert!(
            out.len() == long.len() + short.len() && short.len() <= long.len().min(MAX_SHORT)
        );
        #[cfg(any(x86_vectors, neon_vectors))]
        if self.uses_vectors(long, short) {
            let is_square = ptr::eq(long, short);
            #[cfg(x86_vectors)]
            if let Some(isa) = self.backend.ifma() {
                use super::radix52::{mul, square};
                return if is_square { square(isa, out, long) } else { mul(isa, out, long, short) };
            }
            use super::radix48::{mul, square};
            let backend = self.backend;
            return if is_square {
                square(backend, out, long)
            } else {
                mul(backend, out, long, short)
            };
        }
        schoolbook::mul(out, long, short)
    }
}

/// [`Quadratic::mul`] for a caller that knows that IFMA takes it.
#[inline(never)]
pub fn mul_on_ifma(out: &mut [u64], long: &[u64], short: &[u64]) {
    #[cfg(x86_vectors)]
    if let Some(isa) = Backend::Avx512Ifma.ifma() {
        return super::radix52::mul(isa, out, long, short);
    }
    schoolbook::mul(out, long, short)
}

/// Multiplies and returns true, if each operand has from 1 to [`BAND_LIMBS`] limbs. Every back end does
/// that in the same way. `out` is as long as both operands.
#[inline(always)]
pub fn try_mul_tiny(out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    const { assert!(BAND_LIMBS.is_power_of_two()) };
    if a.len() > 2 || a.len() != b.len() {
        let has_kernel = a.len().wrapping_sub(1) | b.len().wrapping_sub(1) < BAND_LIMBS;
        if has_kernel {
            kernels::mul_fixed(out, a, b);
        }
        return has_kernel;
    }
    // Products of one or two limbs are formed in line, since a call would take longer than they do.
    match (a, b) {
        (&[a0, a1], &[b0, b1]) => {
            let (first, carry) = wide_mul(a0, b0);
            let (partial, high) = mul_add(a1, b0, carry);
            let (second, carry) = mul_add(a0, b1, partial);
            let (third, fourth) = mul_add_two(a1, b1, high, carry);
            out.copy_from_slice(&[first, second, third, fourth]);
        }
        (&[a], &[b]) => (out[0], out[1]) = wide_mul(a, b),
        _ => return false,
    }
    true
}

/// As [`try_mul_tiny`] for a square, which has fewer tests to pass. It may decline.
#[inline(always)]
pub fn try_square_tiny(out: &mut [u64], a: &[u64]) -> bool {
    match *a {
        [limb] => (out[0], out[1]) = wide_mul(limb, limb),
        [low, high] => {
            let (cross_low, cross_high) = wide_mul(low, high);
            let (first, carry) = wide_mul(low, low);
            let mut upper = [carry, 0, 0];
            (upper[1], upper[2]) = wide_mul(high, high);
            for _ in 0..2 {
                kernels::chain::<ADD, 3>(&mut upper, &[cross_low, cross_high, 0], 0);
            }
            out.copy_from_slice(&[first, upper[0], upper[1], upper[2]]);
        }
        _ => return a.len() <= BAND_LIMBS && kernels::try_square(out, a),
    }
    true
}
