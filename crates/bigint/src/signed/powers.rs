//! Powers, roots and modular arithmetic.

use super::{BigInt, Minus};
use crate::BigUint;
use num_integer::Integer;
use num_traits::Zero;

impl BigInt {
    /// `self^exponent`. `0^0` is 1.
    #[inline]
    pub fn pow(&self, exponent: u32) -> Self {
        self.raised(&exponent.into())
    }

    #[inline(always)]
    pub(crate) fn raised(&self, exponent: &BigUint) -> Self {
        if exponent.is_zero() {
            return Self::ONE;
        }
        let sign = if exponent.is_odd() { self.sign } else { self.sign * self.sign };
        Self { sign, magnitude: self.magnitude.raised(exponent) }
    }

    /// `self^exponent` modulo `modulus`. The result is zero or has the sign of `modulus`, and is smaller in size. Its
    /// time reveals the exponent.
    ///
    /// # Panics
    ///
    /// If `exponent` is negative, or `modulus` is zero.
    pub fn modpow(&self, exponent: &Self, modulus: &Self) -> Self {
        assert!(exponent.sign != Minus, "attempt to raise to a negative power");
        let residue = self.magnitude.modpow(&exponent.magnitude, &modulus.magnitude);
        if residue.is_zero() {
            return Self::ZERO;
        }
        modulus.on_own_side(residue, self.sign == Minus && exponent.is_odd())
    }

    /// The `x` for which `self * x` is 1 modulo `modulus`, or `None` if the two have a common factor. It has the sign
    /// of `modulus`, and is smaller in size.
    ///
    /// Every number is an inverse modulo 1 or -1. As in num-bigint, the result is then `modulus` if just one operand is
    /// negative, and otherwise zero.
    ///
    /// # Panics
    ///
    /// If `modulus` is zero.
    pub fn modinv(&self, modulus: &Self) -> Option<Self> {
        let inverse = self.magnitude.modinv(&modulus.magnitude)?;
        Some(modulus.on_own_side(inverse, self.sign == Minus))
    }

    /// A residue modulo this number, given by its size and sign, moved to this number's side of zero.
    #[inline]
    fn on_own_side(&self, size: BigUint, is_negative: bool) -> Self {
        let is_across = is_negative != (self.sign == Minus);
        Self::with_sign(self.sign, if is_across { &self.magnitude - size } else { size })
    }

    /// The square root, rounded down.
    ///
    /// # Panics
    ///
    /// If the number is negative.
    #[inline]
    pub fn sqrt(&self) -> Self {
        self.nth_root(2)
    }

    /// The cube root, rounded towards zero.
    #[inline]
    pub fn cbrt(&self) -> Self {
        self.nth_root(3)
    }

    /// The root of degree `n`, rounded towards zero.
    ///
    /// # Panics
    ///
    /// If `n` is zero, or is even and the number is negative.
    #[inline]
    pub fn nth_root(&self, n: u32) -> Self {
        assert!(
            self.sign != Minus || n % 2 == 1,
            "attempt to take an even root of a negative number"
        );
        Self { sign: self.sign, magnitude: self.magnitude.nth_root(n) }
    }
}
