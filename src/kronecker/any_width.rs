//! Kronecker substitution on big integers, for signed coefficients of any width.

use alloc::vec::Vec;
use num_bigint::BigInt;

/// The value at `2^bits` of the polynomial with these coefficients, lowest first.
pub fn pack(coefficients: &[BigInt], bits: u64) -> BigInt {
    coefficients.iter().rfold(BigInt::ZERO, |value, coefficient| (value << bits) + coefficient)
}

/// The first `count` digits of `value` in radix `2^bits`, each in `[-2^(bits-1), 2^(bits-1))`.
pub fn unpack(mut value: BigInt, bits: u64, count: usize) -> Vec<BigInt> {
    let half = BigInt::from(1) << (bits - 1);
    let digits = (0..count).map(|_| {
        let rest = (&value + &half) >> bits;
        let digit = &value - (&rest << bits);
        value = rest;
        digit
    });
    digits.collect()
}
