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
        PairDivisor { pair: joined(self.limb, 0), reciprocal: self.reciprocal }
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
        let mut reciprocal = LimbDivisor::new(high).reciprocal;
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
        Self { pair, reciprocal }
    }

    /// The quotient and the remainder of `top β + low`, for `top` below the divisor.
    #[inline(always)]
    pub fn div_rem(self, top: u128, low: u64) -> (u64, u128) {
        let (high, middle) = halves(top);
        let (divisor_high, divisor_low) = halves(self.pair);
        let (whole, fraction) = halves(wide_product(self.reciprocal, high) + top);
        let remainder = joined(middle.wrapping_sub(whole.wrapping_mul(divisor_high)), low)
            .wrapping_sub(self.pair)
            .wrapping_sub(wide_product(divisor_low, whole));
        // That is the remainder of `whole + 1`, which is corrected as for one limb.
        let is_over = halves(remainder).0 >= fraction;
        let quotient = whole.wrapping_add((!is_over).into());
        let remainder = select_unpredictable(is_over, remainder.wrapping_add(self.pair), remainder);
        if remainder >= self.pair {
            cold_path();
            return (quotient + 1, remainder - self.pair);
        }
        (quotient, remainder)
    }
}
