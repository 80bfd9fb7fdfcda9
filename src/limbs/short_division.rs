//! One limb of a quotient, by a divisor of one or two limbs, with Möller and Granlund's reciprocals
//! (*Improved division by invariant integers*, 2011).
//!
//! A *normalised* divisor has its top bit set. `β` is 2^64.

use super::primitives::cold_path;
use core::hint::select_unpredictable;

pub const fn joined(high: u64, low: u64) -> u128 {
    (high as u128) << 64 | low as u128
}

/// The high limb and the low limb.
pub const fn halves(pair: u128) -> (u64, u64) {
    ((pair >> 64) as u64, pair as u64)
}

const fn wide_product(a: u64, b: u64) -> u128 {
    a as u128 * b as u128
}

/// The quotient and the remainder of `high β + low`, for `high` below `divisor`, with no reciprocal.
#[inline(always)]
pub fn divide_pair(high: u64, low: u64, divisor: u64) -> (u64, u64) {
    assert!(high < divisor);
    #[cfg(all(assembly_kernels, target_arch = "x86_64"))]
    {
        let (quotient, remainder);
        // SAFETY: `div` faults only if the quotient does not fit a limb, which the assertion rules out.
        unsafe {
            core::arch::asm!(
                "div {}", in(reg) divisor, inout("rax") low => quotient, inout("rdx") high => remainder,
                options(nomem, nostack),
            );
        }
        (quotient, remainder)
    }
    #[cfg(not(all(assembly_kernels, target_arch = "x86_64")))]
    {
        let quotient = (joined(high, low) / u128::from(divisor)) as u64;
        (quotient, low.wrapping_sub(quotient.wrapping_mul(divisor)))
    }
}

/// A normalised divisor of one limb. Its reciprocal turns each division into two products.
#[derive(Clone, Copy)]
pub struct LimbDivisor {
    limb: u64,
    /// `floor((β^2 - 1) / limb) - β`.
    reciprocal: u64,
}

impl LimbDivisor {
    #[inline]
    pub const fn new(limb: u64) -> Self {
        debug_assert!(limb >> 63 == 1);
        Self { limb, reciprocal: (joined(!limb, u64::MAX) / limb as u128) as u64 }
    }

    /// `β` times this divisor, which has the same reciprocal.
    pub fn with_zero_below(self) -> PairDivisor {
        PairDivisor::with(
            joined(self.limb, 0),
            self.reciprocal,
            !self.limb.wrapping_mul(self.reciprocal),
        )
    }

    /// The quotient and the remainder of `high β + low`, for `high` below the divisor.
    #[inline(always)]
    pub fn div_rem(self, high: u64, low: u64) -> (u64, u64) {
        let (whole, fraction) = halves(wide_product(self.reciprocal, high) + joined(high, low));
        let quotient = whole.wrapping_add(1);
        let remainder = low.wrapping_sub(self.limb).wrapping_sub(whole.wrapping_mul(self.limb));
        // The quotient is now often 1 too large, which no branch predictor can foresee. It is rarely 1
        // too small, so that case gets a branch.
        let is_over = remainder > fraction;
        let quotient = quotient.wrapping_sub(is_over.into());
        let remainder = select_unpredictable(is_over, remainder.wrapping_add(self.limb), remainder);
        if remainder >= self.limb {
            cold_path();
            return (quotient + 1, remainder - self.limb);
        }
        (quotient, remainder)
    }
}

/// A normalised divisor of two limbs, or the top two of a longer one.
#[derive(Clone, Copy)]
pub struct PairDivisor {
    pub pair: u128,
    /// `floor((β^3 - 1) / pair) - β`.
    pub reciprocal: u64,
    /// The next limb of `β^4 / pair`, or up to 4 less.
    fraction: u64,
}

impl PairDivisor {
    /// For the top two limbs of `divisor`.
    #[inline]
    pub fn new(divisor: &[u64]) -> Self {
        let &[.., low, high] = divisor else { unreachable!("the divisor has two limbs or more") };
        let pair = joined(high, low);
        // Start from the reciprocal `v` of the high limb, which is at most 4 too large. `spare` is
        // `β^3 - 1 - (β + v) high β`, and must also cover `(β + v) low`. Whenever it falls short, lowering
        // `v` by 1 gives it `pair` more.
        let mut reciprocal = divide_pair(!high, u64::MAX, high).0;
        let mut spare = joined(!high.wrapping_mul(reciprocal), u64::MAX);
        for owed in [joined(low, 0), wide_product(reciprocal, low)] {
            let is_short;
            (spare, is_short) = spare.overflowing_sub(owed);
            // Each debt is below `β^2`, which is at most twice `pair`.
            let (once, is_repaid) = spare.overflowing_add(pair);
            let repaid = select_unpredictable(is_repaid, once, once.wrapping_add(pair));
            spare = select_unpredictable(is_short, repaid, spare);
            reciprocal -= u64::from(is_short) + u64::from(is_short & !is_repaid);
        }
        Self::with(pair, reciprocal, halves(spare).0)
    }

    /// `spare` is the high limb of `β^3 - 1 - (β + reciprocal) pair`.
    #[inline(always)]
    fn with(pair: u128, reciprocal: u64, spare: u64) -> Self {
        Self { pair, reciprocal, fraction: spare + halves(wide_product(spare, reciprocal)).0 }
    }

    /// The next limb of a quotient by any divisor with these top limbs, or rarely 1 more. `upper` is the top two limbs of a
    /// partial dividend, which is below `β` times the divisor.
    ///
    /// The sum is `upper β^2 / pair`, less at most 7 for the reciprocal's error and the products that are cut short. The
    /// limbs that follow `upper` and `pair` change that by at most 2 either way. So with the margin, the quotient is too large
    /// by less than 2^-59 before it is rounded down, and needs no correction for which the next step would wait.
    ///
    /// Within the margin of `pair`, the sum could overflow. The quotient is then exactly `β - 1`.
    #[inline(always)]
    pub fn estimate(self, upper: u128) -> u64 {
        const MARGIN: u128 = 16;
        if upper >= self.pair - MARGIN {
            cold_path();
            return u64::MAX;
        }
        let (high, low) = halves(upper);
        let cross = |a, b| wide_product(a, b) >> 64;
        let sum = upper + MARGIN + wide_product(high, self.reciprocal);
        halves(sum + cross(high, self.fraction) + cross(low, self.reciprocal)).0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::{big, edge_limbs};

    #[test]
    fn estimates_are_right_or_rarely_one_too_large() {
        for seed in 0..3000 {
            let mut d = edge_limbs(3, seed);
            d[2] |= 1 << 63;
            let (top, divisor) = (PairDivisor::new(&d), big(&d));
            for quotient in [0, 1, edge_limbs(1, seed / 8)[0], u64::MAX - 1, u64::MAX] {
                let close = &divisor - (&divisor >> 59);
                for (rest, is_exact) in [(0u8.into(), true), (close, true), (&divisor - 1u8, false)]
                {
                    let upper = u128::try_from((&divisor * quotient + rest) >> 128).unwrap();
                    let excess = top.estimate(upper).checked_sub(quotient).unwrap();
                    assert!(excess <= u64::from(!is_exact), "{d:x?}, {quotient:x}");
                }
            }
        }
    }
}
