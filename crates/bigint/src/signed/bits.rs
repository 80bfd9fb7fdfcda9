//! Bits, logic and shifts, as if a number were in two's complement with no end to its sign bits.

use super::{BigInt, Minus, Plus};
use crate::BigUint;
use crate::operators::{Operation, Shift, commutative, op};
use crate::unsigned::logic::{self, Logic, Negatives};
use core::ops::Not;

impl BigInt {
    /// The length of the magnitude in bits.
    #[inline]
    pub fn bits(&self) -> u64 {
        self.magnitude.bits()
    }

    /// The place of the lowest set bit. Zero has none.
    #[inline]
    pub fn trailing_zeros(&self) -> Option<u64> {
        self.magnitude.trailing_zeros()
    }

    /// Whether the bit that is worth `2^bit` is set, in two's complement.
    #[inline]
    pub fn bit(&self, bit: u64) -> bool {
        // Negating a number flips the bits above its lowest set one.
        self.magnitude.bit(bit) != self.is_negative_with_a_one_below(bit)
    }

    /// Sets or clears the bit that is worth `2^bit`, in two's complement. The number grows if it must.
    #[inline]
    pub fn set_bit(&mut self, bit: u64, value: bool) {
        if self.sign != Minus {
            self.magnitude.set_bit(bit, value);
            self.set_sign(Plus);
        } else if self.is_negative_with_a_one_below(bit) {
            self.magnitude.set_bit(bit, !value);
        } else {
            // The bits of `-m` are those of `m - 1`, flipped.
            self.magnitude -= 1u8;
            self.magnitude.set_bit(bit, !value);
            self.magnitude += 1u8;
        }
    }

    #[inline]
    fn is_negative_with_a_one_below(&self, bit: u64) -> bool {
        self.sign == Minus && self.trailing_zeros().is_some_and(|lowest| lowest < bit)
    }
}

impl<Op: Logic> Operation<Op> for BigInt {
    #[inline]
    fn of(a: &Self, b: &Self) -> Self {
        let signs = Negatives(a.sign == Minus, b.sign == Minus);
        let sign = if signs.is_result_negative::<Op>() { Minus } else { Plus };
        Self::with_sign(sign, logic::of::<Op>(&a.magnitude, &b.magnitude, signs))
    }

    #[inline]
    fn assign(a: &mut Self, b: &Self) {
        let signs = Negatives(a.sign == Minus, b.sign == Minus);
        logic::assign::<Op>(&mut a.magnitude, &b.magnitude, signs);
        a.set_sign(if signs.is_result_negative::<Op>() { Minus } else { Plus });
    }

    commutative!(Op);
}

impl Not for BigInt {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self.sign {
            Minus => Self::with_sign(Plus, self.magnitude - 1u8),
            _ => Self { sign: Minus, magnitude: self.magnitude + 1u8 },
        }
    }
}

impl Not for &BigInt {
    type Output = BigInt;

    #[inline]
    fn not(self) -> BigInt {
        match self.sign {
            Minus => BigInt::with_sign(Plus, &self.magnitude - 1u8),
            _ => BigInt { sign: Minus, magnitude: &self.magnitude + 1u8 },
        }
    }
}

impl Shift<op::Shl> for BigInt {
    #[inline]
    fn of(a: &Self, bits: u64) -> Self {
        Self { sign: a.sign, magnitude: &a.magnitude << bits }
    }

    #[inline]
    fn assign(a: &mut Self, bits: u64) {
        a.magnitude <<= bits;
    }
}

/// This rounds down, so a negative number that loses a set bit grows in size by 1.
impl Shift<op::Shr> for BigInt {
    #[inline]
    fn of(a: &Self, bits: u64) -> Self {
        let magnitude: BigUint = &a.magnitude >> bits;
        Self::with_sign(
            a.sign,
            if a.is_negative_with_a_one_below(bits) { magnitude + 1u8 } else { magnitude },
        )
    }

    #[inline]
    fn assign(a: &mut Self, bits: u64) {
        let grows = a.is_negative_with_a_one_below(bits);
        a.magnitude >>= bits;
        if grows {
            a.magnitude += 1u8;
        }
        a.set_sign(a.sign);
    }
}
