//! The FFT's worst-case error, and the digits that it allows.
//!
//! Let `u = 2^-53`, and let `|a|` and `|b|` be the Euclidean norms of the operands' digits. No coefficient
//! of the product is off by more than `E u |a| |b|`, where `E` adds up the roundings that one value can meet:
//!
//! | step | error, in units of `u` | without a fused multiply-add |
//! | --- | --- | --- |
//! | a twiddle | 2 for the product, and 3/4 for the stored value | 1/2 more |
//! | a layer of sums | 1 | |
//! | a leaf product | one twiddle, and `2 LANES` for its sum | 3/2 more, beside the twiddle's |
//!
//! There are three transforms, each with one twiddle for each pass. `docs/exactness.md` has the proof.
//!
//! In a sum of `t` products, `|a| |b|` is added up over the terms, and the leaves round `t - 1` times more.

use crate::base::backend::Backend;
use core::ops::RangeInclusive;

/// The sizes of digit that the kernels can read and write, in bits.
pub const DIGIT_BITS: RangeInclusive<u32> = 14..=19;

/// The largest digits for which [`is_exact`] can be asked.
pub const MAX_BOUNDED_BITS: u32 = 27;

/// The most products in a sum. `E` then stays below 2^8.
pub const MAX_TERMS: u32 = 16;

/// `4E`, for polynomials of `2^layers` vectors. The final 1 covers all products of two errors.
#[inline]
pub fn quadrupled_error(layers: u32, backend: Backend) -> u64 {
    const SUM: u64 = 4;
    let (twiddle, leaf_terms) = if backend == Backend::Scalar { (13, 6) } else { (11, 0) };
    let transform = u64::from(layers.div_ceil(2)) * twiddle + u64::from(layers) * SUM;
    3 * transform + twiddle + 2 * backend.lanes() as u64 * SUM + leaf_terms + 1
}

/// The digits of `bits` bits in an integer, which has one bit more than its limbs, for its sign.
#[inline]
pub fn digits_in(limbs: usize, bits: u32) -> u64 {
    64 * limbs as u64 / u64::from(bits) + 1
}

/// Whether every coefficient rounds to its true value, for a sum of `terms` products of any operands with that many
/// `digits`. `bits` is from 14 to [`MAX_BOUNDED_BITS`].
///
/// A digit is at most `2^(bits-1)` in size, and an operand has no more than the polynomial holds. An integer's lowest
/// digit may be larger by a few, which counting one digit more covers. So with `m` and `n` digits, the error is below
/// 1/2 if `terms E u sqrt(m n) 2^(2 bits - 2)` is, that is, if `(4E terms)^2 m n < 2^(112 - 4 bits)`.
#[inline]
pub fn is_exact(layers: u32, backend: Backend, bits: u32, digits: [u64; 2], terms: u32) -> bool {
    debug_assert!((1..=MAX_TERMS).contains(&terms));
    let held = (2 * backend.lanes() as u64) << layers;
    let [m, n] = digits.map(|digits| digits.min(held) + 1);
    let error = quadrupled_error(layers, backend) + 4 * u64::from(terms - 1);
    (error * u64::from(terms)).pow(2).saturating_mul(m * n) < 1 << (112 - 4 * bits)
}
