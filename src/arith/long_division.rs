//! Division a limb at a time: Knuth's algorithm D, with Moller and Granlund's reciprocal of one limb.

use super::natural::compare;
use crate::limbs::add_assign;

/// A divisor of one limb with its top bit set. Its reciprocal turns each division into two products.
#[derive(Clone, Copy)]
pub struct LimbDivisor {
    limb: u64,
    /// `floor((2^128 - 1) / limb) - 2^64`.
    reciprocal: u64,
}

impl LimbDivisor {
    pub fn new(limb: u64) -> Self {
        debug_assert!(limb >> 63 == 1);
        Self {
            limb,
            reciprocal: ((u128::from(!limb) << 64 | u128::from(u64::MAX)) / u128::from(limb))
                as u64,
        }
    }

    /// The quotient and the remainder of `high 2^64 + low`, for `high` below the divisor.
    #[inline]
    pub fn div_rem(self, high: u64, low: u64) -> (u64, u64) {
        let (fraction, whole) = self.reciprocal.carrying_mul(high, low);
        let mut quotient = whole.wrapping_add(high).wrapping_add(1);
        let mut remainder = low.wrapping_sub(quotient.wrapping_mul(self.limb));
        // The quotient is now often 1 too large, which no branch predictor can foresee. It is rarely 1
        // too small, so that case gets a branch.
        let is_over = remainder > fraction;
        quotient = quotient.wrapping_sub(is_over.into());
        remainder =
            core::hint::select_unpredictable(is_over, remainder.wrapping_add(self.limb), remainder);
        if remainder >= self.limb {
            (quotient + 1, remainder - self.limb)
        } else {
            (quotient, remainder)
        }
    }
}

/// Divides `a` by `d`, whose top bit is set, and leaves the remainder in the first `d.len()` limbs of
/// `a`. `a` has as many limbs as `quotient` and `d` together, and its top `d.len()` limbs are below
/// `d`.
pub fn divide(quotient: &mut [u64], a: &mut [u64], d: &[u64]) {
    debug_assert_eq!(a.len(), quotient.len() + d.len());
    debug_assert!(compare(&a[quotient.len()..], d).is_lt());
    let m = d.len();
    let top = LimbDivisor::new(d[m - 1]);
    for j in (0..quotient.len()).rev() {
        let portion = &mut a[j..=j + m];
        // The portion's top two limbs over the divisor's top one give an estimate that is never too
        // small, and at most 2 too large. Checking it against the next limb of each nearly always makes
        // it exact.
        let mut estimate = u64::MAX;
        if portion[m] < top.limb {
            let rest;
            (estimate, rest) = top.div_rem(portion[m], portion[m - 1]);
            if m == 1 {
                quotient[j] = estimate;
                portion[0] = rest;
                continue;
            }
            estimate -= u64::from(
                u128::from(estimate) * u128::from(d[m - 2])
                    > (u128::from(rest) << 64 | u128::from(portion[m - 2])),
            );
        }
        // Subtract `estimate * d` from the portion.
        let mut borrow = 0;
        for (x, &limb) in portion.iter_mut().zip(d) {
            let (low, high) = limb.carrying_mul(estimate, 0);
            let (partial, first) = x.overflowing_sub(low);
            let (result, second) = partial.overflowing_sub(borrow);
            *x = result;
            borrow = high + u64::from(first) + u64::from(second);
        }
        portion[m] = portion[m].wrapping_sub(borrow);
        // If the estimate was too large, the portion has gone negative.
        while portion[m] != 0 {
            add_assign(portion, d);
            estimate -= 1;
        }
        quotient[j] = estimate;
    }
}
