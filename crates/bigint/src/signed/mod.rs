//! [`BigInt`]: a sign and a magnitude. The files here decide signs, and leave the limbs to [`BigUint`].

mod arithmetic;
mod bits;
mod integer;
mod powers;
pub mod sign;

use crate::BigUint;
use crate::operators::Buffered;
use core::cmp::Ordering;
use core::hash::{Hash, Hasher};
use core::ops::Neg;
use num_traits::{Signed, Zero};
use sign::Sign::{self, Minus, NoSign, Plus};

/// An integer of any size.
pub struct BigInt {
    /// `NoSign` exactly if the magnitude is zero.
    sign: Sign,
    magnitude: BigUint,
}

impl BigInt {
    /// 0.
    pub const ZERO: Self = Self { sign: NoSign, magnitude: BigUint::ZERO };
    /// 1.
    pub const ONE: Self = Self { sign: Plus, magnitude: BigUint::ONE };
    /// -1.
    pub const NEG_ONE: Self = Self { sign: Minus, magnitude: BigUint::ONE };

    /// `From<i32>`, for use in constants.
    #[inline]
    pub const fn new_const(n: i32) -> Self {
        let sign = match n {
            ..0 => Minus,
            0 => NoSign,
            1.. => Plus,
        };
        Self::of_parts(sign, BigUint::new_const(n.unsigned_abs()))
    }

    /// For a `sign` that is `NoSign` exactly if `magnitude` is zero.
    #[inline(always)]
    pub(crate) const fn of_parts(sign: Sign, magnitude: BigUint) -> Self {
        Self { sign, magnitude }
    }

    /// The number with this sign and magnitude. It is zero if either of them is.
    #[inline]
    pub fn from_biguint(sign: Sign, data: BigUint) -> Self {
        if sign == NoSign { Self::ZERO } else { Self::with_sign(sign, data) }
    }

    /// As [`Self::from_biguint`], where `sign` is `NoSign` only if `magnitude` is zero.
    #[inline(always)]
    pub(crate) fn with_sign(sign: Sign, magnitude: BigUint) -> Self {
        Self { sign: if magnitude.is_zero() { NoSign } else { sign }, magnitude }
    }

    /// As [`Self::with_sign`], after the magnitude has changed in place.
    #[inline(always)]
    fn set_sign(&mut self, sign: Sign) {
        self.sign = if self.magnitude.is_zero() { NoSign } else { sign };
    }

    /// The sign.
    #[inline]
    pub fn sign(&self) -> Sign {
        self.sign
    }

    /// The absolute value.
    #[inline]
    pub fn magnitude(&self) -> &BigUint {
        &self.magnitude
    }

    /// The sign and the absolute value.
    #[inline]
    pub fn into_parts(self) -> (Sign, BigUint) {
        (self.sign, self.magnitude)
    }

    /// The same number without a sign, or `None` if it is negative.
    #[inline]
    pub fn into_biguint(self) -> Option<BigUint> {
        (self.sign != Minus).then_some(self.magnitude)
    }

    /// As [`Self::into_biguint`], with a copy.
    #[inline]
    pub fn to_biguint(&self) -> Option<BigUint> {
        (self.sign != Minus).then(|| self.magnitude.clone())
    }

    /// As [`Self::from_slice`], in this number's buffer.
    #[inline]
    pub fn assign_from_slice(&mut self, sign: Sign, slice: &[u32]) {
        self.magnitude.assign_from_slice(if sign == NoSign { &[] } else { slice });
        self.set_sign(sign);
    }
}

impl Buffered for BigInt {
    #[inline(always)]
    fn heap_len(&self) -> usize {
        self.magnitude.heap_len()
    }

    #[inline(always)]
    fn is_small(&self) -> bool {
        self.magnitude.is_small()
    }
}

impl Clone for BigInt {
    #[inline]
    fn clone(&self) -> Self {
        Self { sign: self.sign, magnitude: self.magnitude.clone() }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.magnitude.clone_from(&source.magnitude);
        self.sign = source.sign;
    }
}

impl PartialEq for BigInt {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.sign == other.sign && self.magnitude == other.magnitude
    }
}

impl Eq for BigInt {}

impl Ord for BigInt {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.sign.cmp(&other.sign).then_with(|| {
            let order = self.magnitude.cmp(&other.magnitude);
            if self.sign == Minus { order.reverse() } else { order }
        })
    }
}

impl PartialOrd for BigInt {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for BigInt {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        debug_assert!((self.sign == NoSign) == self.magnitude.is_zero());
        self.sign.hash(state);
        if self.sign != NoSign {
            self.magnitude.hash(state);
        }
    }
}

impl Neg for BigInt {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { sign: -self.sign, magnitude: self.magnitude }
    }
}

impl Neg for &BigInt {
    type Output = BigInt;

    #[inline]
    fn neg(self) -> BigInt {
        -self.clone()
    }
}

impl Signed for BigInt {
    #[inline]
    fn abs(&self) -> Self {
        Self { sign: self.sign * self.sign, magnitude: self.magnitude.clone() }
    }

    #[inline]
    fn abs_sub(&self, other: &Self) -> Self {
        if self > other { self - other } else { Self::ZERO }
    }

    #[inline]
    fn signum(&self) -> Self {
        Self { sign: self.sign, magnitude: (self.sign != NoSign).into() }
    }

    #[inline]
    fn is_positive(&self) -> bool {
        self.sign == Plus
    }

    #[inline]
    fn is_negative(&self) -> bool {
        self.sign == Minus
    }
}
