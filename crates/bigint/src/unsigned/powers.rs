//! Powers, roots and modular arithmetic.

use super::BigUint;
use crate::engine::arith;
use latticemul::limbs::rem_limb;
use num_integer::Roots;
use num_traits::Zero;

impl BigUint {
    /// `self^exponent`. `0^0` is 1.
    #[inline]
    pub fn pow(&self, exponent: u32) -> Self {
        self.raised(&exponent.into())
    }

    #[inline(always)]
    pub(crate) fn raised(&self, exponent: &Self) -> Self {
        if exponent.is_zero() { Self::ONE } else { self.raised_past_zero(exponent) }
    }

    fn raised_past_zero(&self, exponent: &Self) -> Self {
        match (self.small(), exponent.limb()) {
            (Some(0 | 1), _) | (_, Some(1)) => self.clone(),
            (_, Some(2)) => self * self,
            (_, Some(exponent)) => self.raised_past_two(exponent),
            (_, None) => panic!("the power is too large for any memory"),
        }
    }

    fn raised_past_two(&self, exponent: u64) -> Self {
        let least_bits = (self.bits() - 1).saturating_mul(exponent);
        if least_bits < 128
            && let Some(base) = self.small()
        {
            let exponent = exponent as u32;
            if least_bits + u64::from(exponent) <= 64 {
                return (base as u64).pow(exponent).into();
            } else if let Some(power) = base.checked_pow(exponent) {
                return power.into();
            }
        }
        let len = usize::try_from(least_bits / 64).unwrap_or(usize::MAX);
        Self::of_vec(arith!(len, pow(self.limbs(), exponent)))
    }

    /// `self^exponent` modulo `modulus`. Its time reveals the exponent.
    ///
    /// # Panics
    ///
    /// If `modulus` is zero.
    pub fn modpow(&self, exponent: &Self, modulus: &Self) -> Self {
        /// Smaller exponents reduce a one-limb power by division, which costs less than setting up Montgomery's form.
        const SHORT_EXPONENTS: u64 = 1 << 20;
        if let (Some(exponent @ ..SHORT_EXPONENTS), Some(modulus @ 1..)) =
            (exponent.limb(), modulus.limb())
        {
            return power_by_division(rem_limb(self.limbs(), modulus), exponent, modulus).into();
        }
        let modulus = checked_modulus(modulus);
        Self::of_vec(arith!(2 * modulus.len(), pow_mod(self.limbs(), exponent.limbs(), modulus)))
    }

    /// The `x` below `modulus` for which `self * x` is 1 modulo it, or `None` if the two have a common factor.
    ///
    /// # Panics
    ///
    /// If `modulus` is zero.
    pub fn modinv(&self, modulus: &Self) -> Option<Self> {
        let limbs = checked_modulus(modulus);
        let reduced = (self >= modulus).then(|| self % modulus);
        let residue = reduced.as_ref().unwrap_or(self);
        match residue.limb() {
            Some(0) => (limbs == [1]).then_some(Self::ZERO),
            Some(1) => Some(Self::ONE),
            _ => arith!(limbs.len(), inverse_mod(residue.limbs(), limbs)).map(Self::of_vec),
        }
    }

    /// The square root, rounded down.
    #[inline]
    pub fn sqrt(&self) -> Self {
        self.nth_root(2)
    }

    /// The cube root, rounded down.
    #[inline]
    pub fn cbrt(&self) -> Self {
        self.nth_root(3)
    }

    /// The root of degree `n`, rounded down.
    ///
    /// # Panics
    ///
    /// If `n` is zero.
    pub fn nth_root(&self, n: u32) -> Self {
        assert!(n > 0, "attempt to take a root of degree zero");
        let limbs = self.limbs();
        match (self.limb(), self.small(), n) {
            (_, _, 1) => self.clone(),
            (Some(limb), _, 2) => Roots::sqrt(&limb).into(),
            (Some(limb), _, _) => limb.nth_root(n).into(),
            (_, Some(value), 2) => value.isqrt().into(),
            (_, _, 2) => Self::of_vec(arith!(limbs.len(), sqrt_rem(limbs)).0),
            _ if self.bits() <= n.into() => Self::ONE,
            _ => Self::of_vec(arith!(limbs.len(), root_rem(limbs, n)).0),
        }
    }
}

/// For a `base` below `modulus`.
fn power_by_division(base: u64, exponent: u64, modulus: u64) -> u64 {
    let times = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64;
    let Some(top) = exponent.checked_ilog2() else { return 1 % modulus };
    (0..top).rfold(base, |power, bit| {
        let square = times(power, power);
        if exponent >> bit & 1 == 1 { times(square, base) } else { square }
    })
}

fn checked_modulus(modulus: &BigUint) -> &[u64] {
    assert!(!modulus.is_zero(), "attempt to reduce modulo zero");
    modulus.limbs()
}
