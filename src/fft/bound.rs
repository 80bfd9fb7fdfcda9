//! The FFT's worst-case error, and the digits that it allows.
//!
//! Let `u = 2^-53`, and let `|a|` and `|b|` be the Euclidean norms of the operands' digits. No coefficient
//! of the product is off by more than `E u |a| |b|`, where `E` adds up the roundings that one value can meet:
//!
//! | step | error, in units of `u` | without a fused multiply-add |
//! | --- | --- | --- |
//! | a twiddle | 2 for the product, and 3/4 for a stored value or 3/2 for a derived one | 1/2 more |
//! | a layer of sums | 1 | |
//! | a leaf product | one twiddle, and `LANES + 1` for its sum | 3/2 more, beside the twiddle's |
//!
//! There are three transforms, each with one twiddle for each pass. `docs/exactness.md` has the proof, and
//! `tests::roundings` counts `E` on the real transform.
//!
//! In a sum of `t` products, `|a| |b|` is added up over the terms, and the leaves round `t - 1` times more.

use super::twiddles::STORED_DEPTHS;
use crate::base::backend::Backend;
use core::ops::RangeInclusive;

/// The sizes of digit that the kernels can read and write, in bits.
pub const DIGIT_BITS: RangeInclusive<u32> = 13..=19;

pub const MAX_DIGIT_BITS: usize = *DIGIT_BITS.end() as usize;

/// The most products in a sum. `E` then stays below 2^8.
pub const MAX_TERMS: u32 = 16;

/// An upper bound on the sum of the squares of an operand's coefficients.
pub type SquaredNorm = u64;

/// `4E`, for a sum of `terms` products of polynomials of `2^layers` vectors. The final 1 covers all products of two
/// errors.
#[inline]
pub fn quadrupled_error(layers: u32, backend: Backend, terms: u32) -> u64 {
    const SUM: u32 = 4;
    /// What a derived twiddle adds to a stored one's error.
    const DERIVED: u32 = 3;
    debug_assert!((1..=MAX_TERMS).contains(&terms));
    let (twiddle, leaf_terms) = if backend == Backend::Scalar { (13, 6) } else { (11, 0) };
    let passes = layers.div_ceil(2);
    let derived_passes = passes.saturating_sub(STORED_DEPTHS);
    let transform = passes * twiddle + derived_passes * DERIVED + layers * SUM;
    let leaf_twiddle = twiddle + derived_passes.min(1) * DERIVED;
    let leaf = leaf_twiddle + (backend.lanes() as u32 + terms) * SUM + leaf_terms;
    (3 * transform + leaf + 1).into()
}

/// Whether every coefficient rounds to its true value, in a sum of `terms` products of operands within these `norms`.
///
/// The error is below 1/2 if `terms E u |a| |b|` is, that is, if `(4E terms)^2 |a|^2 |b|^2 < 2^108`.
#[inline]
pub fn is_exact(layers: u32, backend: Backend, norms: [SquaredNorm; 2], terms: u32) -> bool {
    let error = quadrupled_error(layers, backend, terms) * u64::from(terms);
    // The norms' product is rounded up to a multiple of 2^48, so that the rest fits a word.
    let product = (u128::from(norms[0]) * u128::from(norms[1])).div_ceil(1 << 48);
    u64::try_from(product).is_ok_and(|product| product.saturating_mul(error * error) < 1 << 60)
}
