//! The traits for whole numbers: gcds, and the roundings of a quotient, most of which agree without a sign.

use super::BigUint;
use crate::engine::arith;
use num_integer::Integer;
use num_traits::{Euclid, One, Zero};

impl Integer for BigUint {
    #[inline]
    fn div_rem(&self, other: &Self) -> (Self, Self) {
        self.quotient_and_remainder(other)
    }

    #[inline]
    fn div_floor(&self, other: &Self) -> Self {
        self / other
    }

    #[inline]
    fn mod_floor(&self, other: &Self) -> Self {
        self % other
    }

    #[inline]
    fn div_mod_floor(&self, other: &Self) -> (Self, Self) {
        self.div_rem(other)
    }

    #[inline]
    fn div_ceil(&self, other: &Self) -> Self {
        let (quotient, remainder) = self.div_rem(other);
        quotient + u8::from(!remainder.is_zero())
    }

    fn gcd(&self, other: &Self) -> Self {
        let (larger, smaller) = if self >= other { (self, other) } else { (other, self) };
        match smaller.small() {
            Some(0) => larger.clone(),
            Some(1) => Self::ONE,
            Some(small) => {
                // The larger is first reduced by one division, which saves many binary steps where the sizes differ.
                let rest = (larger % smaller).small().expect("a remainder is below its divisor");
                match u64::try_from(small) {
                    Ok(limb) => limb.gcd(&(rest as u64)).into(),
                    Err(_) => small.gcd(&rest).into(),
                }
            }
            None => {
                Self::of_vec(arith!(larger.limbs().len(), gcd(larger.limbs(), smaller.limbs())))
            }
        }
    }

    #[inline]
    fn lcm(&self, other: &Self) -> Self {
        self.gcd_lcm(other).1
    }

    fn gcd_lcm(&self, other: &Self) -> (Self, Self) {
        let gcd = self.gcd(other);
        let lcm = self.lcm_from_gcd(other, &gcd);
        (gcd, lcm)
    }

    #[inline]
    fn is_multiple_of(&self, other: &Self) -> bool {
        if other.is_zero() { self.is_zero() } else { (self % other).is_zero() }
    }

    #[inline]
    fn is_even(&self) -> bool {
        self.low_limb() & 1 == 0
    }

    #[inline]
    fn is_odd(&self) -> bool {
        self.low_limb() & 1 == 1
    }

    #[inline]
    fn next_multiple_of(&self, other: &Self) -> Self {
        let rest = self % other;
        if rest.is_zero() { self.clone() } else { self + (other - rest) }
    }

    #[inline]
    fn prev_multiple_of(&self, other: &Self) -> Self {
        self - self % other
    }

    #[inline]
    fn dec(&mut self) {
        *self -= 1u8;
    }

    #[inline]
    fn inc(&mut self) {
        *self += 1u8;
    }
}

impl BigUint {
    pub(crate) fn lcm_from_gcd(&self, other: &Self, gcd: &Self) -> Self {
        if gcd.is_zero() || gcd.is_one() {
            self * other
        } else if self <= other {
            self / gcd * other
        } else {
            other / gcd * self
        }
    }
}

impl Euclid for BigUint {
    #[inline]
    fn div_euclid(&self, divisor: &Self) -> Self {
        self / divisor
    }

    #[inline]
    fn rem_euclid(&self, divisor: &Self) -> Self {
        self % divisor
    }

    #[inline]
    fn div_rem_euclid(&self, divisor: &Self) -> (Self, Self) {
        self.div_rem(divisor)
    }
}
