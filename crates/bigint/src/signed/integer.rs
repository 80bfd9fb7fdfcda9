//! The traits for whole numbers: gcds, and the roundings of a quotient.

use super::{BigInt, Minus, Plus};
use crate::BigUint;
use crate::engine::arith;
use num_integer::{ExtendedGcd, Integer};
use num_traits::{Euclid, Signed, Zero};

impl BigInt {
    /// Divides the sizes. If there is a remainder and `rounds_away`, the quotient moves away from zero, and the
    /// remainder changes its sign.
    #[inline(always)]
    fn divided(&self, divisor: &Self, rounds_away: bool) -> (Self, Self) {
        let (quotient, rest) = self.magnitude.div_rem(&divisor.magnitude);
        let sign = self.sign * divisor.sign;
        if rounds_away && !rest.is_zero() {
            let rest = Self { sign: -self.sign, magnitude: &divisor.magnitude - rest };
            (Self { sign, magnitude: quotient + 1u8 }, rest)
        } else {
            (Self::with_sign(sign, quotient), Self::with_sign(self.sign, rest))
        }
    }

    /// The quotient alone of [`Self::divided`].
    #[inline(always)]
    fn quotient(&self, divisor: &Self, rounds_away: bool) -> Self {
        let (a, b) = (&self.magnitude, &divisor.magnitude);
        Self::with_sign(self.sign * divisor.sign, if rounds_away { a.div_ceil(b) } else { a / b })
    }

    /// The remainder alone of [`Self::divided`].
    #[inline(always)]
    fn remainder(&self, divisor: &Self, rounds_away: bool) -> Self {
        let rest = &self.magnitude % &divisor.magnitude;
        if rounds_away && !rest.is_zero() {
            Self { sign: -self.sign, magnitude: &divisor.magnitude - rest }
        } else {
            Self::with_sign(self.sign, rest)
        }
    }
}

impl Integer for BigInt {
    #[inline]
    fn div_rem(&self, other: &Self) -> (Self, Self) {
        self.divided(other, false)
    }

    #[inline]
    fn div_floor(&self, other: &Self) -> Self {
        self.quotient(other, self.sign != other.sign)
    }

    #[inline]
    fn mod_floor(&self, other: &Self) -> Self {
        self.remainder(other, self.sign != other.sign)
    }

    #[inline]
    fn div_mod_floor(&self, other: &Self) -> (Self, Self) {
        self.divided(other, self.sign != other.sign)
    }

    #[inline]
    fn div_ceil(&self, other: &Self) -> Self {
        self.quotient(other, self.sign == other.sign)
    }

    #[inline]
    fn gcd(&self, other: &Self) -> Self {
        self.magnitude.gcd(&other.magnitude).into()
    }

    #[inline]
    fn lcm(&self, other: &Self) -> Self {
        self.magnitude.lcm(&other.magnitude).into()
    }

    #[inline]
    fn gcd_lcm(&self, other: &Self) -> (Self, Self) {
        let (gcd, lcm) = self.magnitude.gcd_lcm(&other.magnitude);
        (gcd.into(), lcm.into())
    }

    /// The cofactors are those of Euclid's algorithm, which are the least.
    fn extended_gcd(&self, other: &Self) -> ExtendedGcd<Self> {
        // No value on the way is larger than an operand, so the primitive form cannot overflow.
        if self.bits().max(other.bits()) < 64
            && let (Ok(a), Ok(b)) = (i64::try_from(self), i64::try_from(other))
        {
            let ExtendedGcd { gcd, x, y } = a.extended_gcd(&b);
            return ExtendedGcd { gcd: gcd.into(), x: x.into(), y: y.into() };
        } else if self.is_zero() || other.is_zero() {
            let gcd = (&self.magnitude).max(&other.magnitude).clone().into();
            return ExtendedGcd { gcd, x: self.signum(), y: other.signum() };
        }
        let (a, b) = (self.magnitude.limbs(), other.magnitude.limbs());
        let found = arith!(a.len().max(b.len()), extended_gcd(a, b));
        let cofactor = |operand: &Self, size, is_negative: bool| {
            let sign = if is_negative != (operand.sign == Minus) { Minus } else { Plus };
            Self::with_sign(sign, BigUint::of_vec(size))
        };
        ExtendedGcd {
            gcd: BigUint::of_vec(found.gcd).into(),
            x: cofactor(self, found.a_cofactor, found.a_cofactor_is_negative),
            y: cofactor(other, found.b_cofactor, found.b_cofactor_is_negative),
        }
    }

    fn extended_gcd_lcm(&self, other: &Self) -> (ExtendedGcd<Self>, Self) {
        let found = self.extended_gcd(other);
        let lcm = self.magnitude.lcm_from_gcd(&other.magnitude, &found.gcd.magnitude);
        (found, lcm.into())
    }

    #[inline]
    fn is_multiple_of(&self, other: &Self) -> bool {
        self.magnitude.is_multiple_of(&other.magnitude)
    }

    #[inline]
    fn is_even(&self) -> bool {
        self.magnitude.is_even()
    }

    #[inline]
    fn is_odd(&self) -> bool {
        self.magnitude.is_odd()
    }

    #[inline]
    fn next_multiple_of(&self, other: &Self) -> Self {
        self - self.remainder(other, self.sign == other.sign)
    }

    #[inline]
    fn prev_multiple_of(&self, other: &Self) -> Self {
        self - self.mod_floor(other)
    }

    #[inline]
    fn dec(&mut self) {
        *self -= 1;
    }

    #[inline]
    fn inc(&mut self) {
        *self += 1;
    }
}

impl Euclid for BigInt {
    #[inline]
    fn div_euclid(&self, divisor: &Self) -> Self {
        self.quotient(divisor, self.sign == Minus)
    }

    #[inline]
    fn rem_euclid(&self, divisor: &Self) -> Self {
        self.remainder(divisor, self.sign == Minus)
    }

    #[inline]
    fn div_rem_euclid(&self, divisor: &Self) -> (Self, Self) {
        self.divided(divisor, self.sign == Minus)
    }
}
