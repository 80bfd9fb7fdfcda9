//! Short powers of one limb, with no set-up. No exponent is zero.

use crate::limbs::primitives::wide_mul;
use crate::limbs::short_division::divide_pair;

/// For a `base` below `modulus`.
pub fn modulo(base: u64, exponent: u64, modulus: u64) -> u64 {
    raise(base, exponent, |x, y| {
        let (low, high) = wide_mul(x, y);
        divide_pair(high, low, modulus).1
    })
}

/// Modulo 2^64.
#[inline]
pub fn wrapping(base: u64, exponent: u64) -> u64 {
    raise(base, exponent, u64::wrapping_mul)
}

#[inline(always)]
fn raise(base: u64, exponent: u64, multiply: impl Fn(u64, u64) -> u64) -> u64 {
    (0..exponent.ilog2()).rfold(base, |power, bit| {
        multiply(multiply(power, power), if exponent >> bit & 1 == 1 { base } else { 1 })
    })
}
