//! Division a limb at a time: Knuth's algorithm D, with Moller and Granlund's reciprocal of one limb.

use crate::limbs::add_assign;

/// A limb with its top bit set, and `floor((2^128 - 1) / limb) - 2^64`.
#[derive(Clone, Copy)]
pub struct LimbDivisor {
    limb: u64,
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

/// Divides `a` by `d`, whose top bit is set, and leaves the remainder in its first `d.len()` limbs.
/// `a` has as many limbs as `quotient` and `d` together, and the top ones are below `d`.
pub fn divide(quotient: &mut [u64], a: &mut [u64], d: &[u64]) {
    let (m, top) = (d.len(), LimbDivisor::new(d[d.len() - 1]));
    for j in (0..quotient.len()).rev() {
        let window = &mut a[j..=j + m];
        // Never too small, and at most 2 too large. The next limbs nearly always make it exact.
        let mut digit = u64::MAX;
        if window[m] < top.limb {
            let rest;
            (digit, rest) = top.div_rem(window[m], window[m - 1]);
            if m == 1 {
                (quotient[j], window[0]) = (digit, rest);
                continue;
            }
            digit -= u64::from(
                u128::from(digit) * u128::from(d[m - 2])
                    > (u128::from(rest) << 64 | u128::from(window[m - 2])),
            );
        }
        let mut borrow = 0;
        for (x, &limb) in window.iter_mut().zip(d) {
            let (low, high) = limb.carrying_mul(digit, 0);
            let (partial, first) = x.overflowing_sub(low);
            let (result, second) = partial.overflowing_sub(borrow);
            (*x, borrow) = (result, high + u64::from(first) + u64::from(second));
        }
        window[m] = window[m].wrapping_sub(borrow);
        while window[m] != 0 {
            add_assign(window, d);
            digit -= 1;
        }
        quotient[j] = digit;
    }
}
