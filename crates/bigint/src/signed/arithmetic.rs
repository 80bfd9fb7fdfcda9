//! The four operations and the remainder. Quotients round towards zero.

use super::{BigInt, Sign};
use crate::BigUint;
use crate::operators::{Operation, commutative, op};
use num_traits::{CheckedDiv, CheckedSub};

/// The sign of a sum, if the terms' signs are not opposite.
#[inline(always)]
fn shared_sign(a: Sign, b: Sign) -> Option<Sign> {
    (a.unit() * b.unit() >= 0).then_some(if a == Sign::NoSign { b } else { a })
}

impl BigInt {
    /// The sum with the number that has this sign and magnitude.
    #[inline(always)]
    fn plus(&self, sign: Sign, magnitude: &BigUint) -> Self {
        if let Some(sign) = shared_sign(self.sign, sign) {
            return Self { sign, magnitude: &self.magnitude + magnitude };
        }
        let (magnitude, order) = self.magnitude.distance(magnitude);
        Self { sign: self.sign * Sign::of(order), magnitude }
    }

    /// As [`Self::plus`], in place.
    #[inline(always)]
    fn add_parts(&mut self, sign: Sign, magnitude: &BigUint) {
        if let Some(sign) = shared_sign(self.sign, sign) {
            self.magnitude += magnitude;
            self.sign = sign;
        } else {
            self.sign = self.sign * Sign::of(self.magnitude.assign_distance(magnitude));
        }
    }

    /// The sum, which always exists.
    #[inline]
    pub fn checked_add(&self, v: &Self) -> Option<Self> {
        Some(self + v)
    }

    /// The difference, which always exists.
    #[inline]
    pub fn checked_sub(&self, v: &Self) -> Option<Self> {
        Some(self - v)
    }

    /// The product, which always exists.
    #[inline]
    pub fn checked_mul(&self, v: &Self) -> Option<Self> {
        Some(self * v)
    }

    /// The quotient, or `None` if `v` is zero.
    #[inline]
    pub fn checked_div(&self, v: &Self) -> Option<Self> {
        CheckedDiv::checked_div(self, v)
    }
}

impl CheckedSub for BigInt {
    #[inline]
    fn checked_sub(&self, other: &Self) -> Option<Self> {
        Some(self - other)
    }
}

impl Operation<op::Add> for BigInt {
    #[inline]
    fn of(a: &Self, b: &Self) -> Self {
        a.plus(b.sign, &b.magnitude)
    }

    #[inline]
    fn assign(a: &mut Self, b: &Self) {
        a.add_parts(b.sign, &b.magnitude);
    }

    commutative!(op::Add);
}

impl Operation<op::Sub> for BigInt {
    #[inline]
    fn of(a: &Self, b: &Self) -> Self {
        a.plus(-b.sign, &b.magnitude)
    }

    #[inline]
    fn assign(a: &mut Self, b: &Self) {
        a.add_parts(-b.sign, &b.magnitude);
    }

    #[inline]
    fn into_right(a: &Self, b: Self) -> Self {
        -b + a
    }

    #[inline]
    fn into_either(a: Self, b: Self) -> Self {
        a + -b
    }
}

impl Operation<op::Mul> for BigInt {
    #[inline]
    fn of(a: &Self, b: &Self) -> Self {
        Self { sign: a.sign * b.sign, magnitude: &a.magnitude * &b.magnitude }
    }

    #[inline]
    fn assign(a: &mut Self, b: &Self) {
        a.magnitude *= &b.magnitude;
        a.sign = a.sign * b.sign;
    }

    #[inline]
    fn into_right(a: &Self, b: Self) -> Self {
        b * a
    }

    #[inline]
    fn into_either(a: Self, b: Self) -> Self {
        Self { sign: a.sign * b.sign, magnitude: a.magnitude * b.magnitude }
    }
}

impl Operation<op::Div> for BigInt {
    #[inline]
    fn of(a: &Self, b: &Self) -> Self {
        // With the sign known first, the magnitude is written straight to its place.
        let sign = if a.magnitude < b.magnitude { Sign::NoSign } else { a.sign * b.sign };
        Self { sign, magnitude: &a.magnitude / &b.magnitude }
    }

    #[inline]
    fn assign(a: &mut Self, b: &Self) {
        a.magnitude /= &b.magnitude;
        a.set_sign(a.sign * b.sign);
    }
}

impl Operation<op::Rem> for BigInt {
    #[inline]
    fn of(a: &Self, b: &Self) -> Self {
        Self::with_sign(a.sign, &a.magnitude % &b.magnitude)
    }

    #[inline]
    fn assign(a: &mut Self, b: &Self) {
        a.magnitude %= &b.magnitude;
        a.set_sign(a.sign);
    }

    #[inline(always)]
    fn into_left(a: Self, b: &Self) -> Self {
        Self::with_sign(a.sign, a.magnitude % &b.magnitude)
    }
}
