//! To and from floating point.

use crate::{BigInt, BigUint, Sign};
use num_traits::{Signed, float::FloatCore};

impl BigUint {
    /// The top 64 bits of a number that has more, and the power of two that they are worth, which may be infinite. The
    /// lowest bit is set if any below it is, so that rounding them rounds the whole number.
    ///
    /// num-bigint overlooks the high `zeros` bits of each limb below the top two, and so takes a few numbers just
    /// above a tie for the tie. So does this, since a program's results must not change. On 32-bit targets
    /// num-bigint overlooks other bits, and this does not follow it.
    #[inline]
    fn top_bits(&self) -> (u64, f64) {
        let [rest @ .., second, first] = self.padded_limbs() else {
            unreachable!("there are two limbs")
        };
        let zeros = first.leading_zeros();
        let pair = (u128::from(*first) << 64 | u128::from(*second)) << zeros;
        let is_inexact = pair as u64 != 0 || rest.iter().any(|&limb| limb << zeros != 0);
        let exponent = 64 * (rest.len() as u64 + 1) - u64::from(zeros);
        // A double holds its exponent plus 1023, above 52 bits of fraction. All ones there mean infinity.
        (
            (pair >> 64) as u64 | u64::from(is_inexact),
            f64::from_bits((exponent.min(1024) + 1023) << 52),
        )
    }

    #[inline]
    pub(super) fn nearest_f64(&self) -> f64 {
        if let Some(limb) = self.limb() {
            return limb as f64;
        }
        let (top, scale) = self.top_bits();
        top as f64 * scale
    }

    #[inline]
    pub(super) fn nearest_f32(&self) -> f32 {
        if let Some(limb) = self.limb() {
            return limb as f32;
        }
        let (top, scale) = self.top_bits();
        top as f32 * scale as f32
    }

    /// `value` rounded towards zero, if that is finite and not negative.
    #[inline]
    pub(super) fn whole_part(value: f64) -> Option<Self> {
        if !value.is_finite() || value <= -1.0 {
            return None;
        } else if value < i64::MAX as f64 {
            return Some((value as i64 as u64).into());
        }
        let (mantissa, exponent, _) = value.integer_decode();
        Some(&Self::from(mantissa) << exponent)
    }
}

impl BigInt {
    #[inline]
    pub(super) fn nearest_f64(&self) -> f64 {
        let size = self.magnitude().nearest_f64();
        if self.is_negative() { -size } else { size }
    }

    #[inline]
    pub(super) fn nearest_f32(&self) -> f32 {
        let size = self.magnitude().nearest_f32();
        if self.is_negative() { -size } else { size }
    }

    /// `value` rounded towards zero, if it is finite.
    #[inline]
    pub(super) fn whole_part(value: f64) -> Option<Self> {
        let sign = if value < 0.0 { Sign::Minus } else { Sign::Plus };
        Some(Self::with_sign(sign, BigUint::whole_part(value.abs())?))
    }
}
