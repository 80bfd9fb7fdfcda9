//! Division by a normalised divisor of two limbs or more, in place: a limb of the quotient at a time, or
//! by halves.
//!
//! In each function, `a` has as many limbs as `quotient` and the divisor `d` together, and the remainder
//! is left in its first `d.len()` limbs. `top` is for the top two limbs of `d`.

use super::short_division::{PairDivisor, halves, joined};
use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::limbs::{add_assign, compare, sub_assign, sub_limb};
use crate::product::multiplier::Multiplier;

/// Knuth's algorithm D, for an `a` whose top `d.len()` limbs are below `d`.
///
/// The top three limbs of what is left, over the divisor's top two, give a limb of the quotient. It is
/// never too small, and rarely 1 too large.
pub fn schoolbook(quotient: &mut [u64], a: &mut [u64], d: &[u64], top: PairDivisor) {
    debug_assert!(a.len() == quotient.len() + d.len() && compare(&a[quotient.len()..], d).is_lt());
    let low_len = d.len() - 2;
    let d_low = &d[..low_len];
    // The top two limbs of what is left stay out of memory, since the next step waits for them.
    let mut upper = joined(a[a.len() - 1], a[a.len() - 2]);
    for (index, limb) in quotient.iter_mut().enumerate().rev() {
        let portion = &mut a[index..][..d.len()];
        if upper == top.pair {
            core::hint::cold_path();
            // The estimate would not fit a limb. The largest that does is then exact.
            *limb = u64::MAX;
            portion[low_len + 1] = halves(upper).1;
            kernels::sub_mul_limb(portion, d, u64::MAX);
            upper = joined(portion[low_len + 1], portion[low_len]);
            continue;
        }
        let (estimate, rest) = top.div_rem(upper, portion[low_len]);
        let low = &mut portion[..low_len];
        let is_over;
        (upper, is_over) = rest.overflowing_sub(kernels::sub_mul_limb(low, d_low, estimate).into());
        *limb = estimate;
        if is_over {
            core::hint::cold_path();
            let carry = kernels::add(low, Source::Output, Source::Limbs(d_low));
            upper = upper.wrapping_add(top.pair).wrapping_add(carry.into());
            *limb -= 1;
        }
    }
    (a[low_len + 1], a[low_len]) = halves(upper);
}

/// Subtracts `d` from the top `d.len()` limbs of `a`, if they are no less, and says whether it did. As
/// `d` is normalised, they are then below it.
#[inline]
pub fn take_top_bit(a: &mut [u64], d: &[u64]) -> bool {
    let start = a.len() - d.len();
    let upper = &mut a[start..];
    let is_set = upper.iter().rev().ge(d.iter().rev());
    if is_set {
        sub_assign(upper, d);
    }
    is_set
}

/// Burnikel and Ziegler's recursion, down to [`schoolbook`], whose condition on `a` it shares. `room` has
/// at least as many limbs as `d`.
///
/// A quotient at least as long as the divisor is found in parts of half that length. For such a shorter
/// one, the top limbs of the divisor, as many as it has itself, give an estimate that is at most 2 too
/// large. One product, by the other limbs, then completes the remainder.
pub fn by_halves(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    a: &mut [u64],
    d: &[u64],
    top: PairDivisor,
    room: &mut [u64],
) -> Result<(), Error> {
    let len = quotient.len();
    let least_len = multiplier.settings.parameters.recursive_division_from;
    if d.len() < least_len || len < least_len / 4 {
        schoolbook(quotient, a, d, top);
    } else if 3 * len > 2 * d.len() {
        let parts = len.div_ceil(d.len().div_ceil(2));
        let mut end = len;
        for part in quotient.rchunks_mut(len.div_ceil(parts)) {
            by_halves(multiplier, part, &mut a[end - part.len()..end + d.len()], d, top, room)?;
            end -= part.len();
        }
    } else {
        let (d_low, d_high) = d.split_at(d.len() - len);
        let has_top_bit = take_top_bit(a, d_high);
        by_halves(multiplier, quotient, &mut a[d_low.len()..], d_high, top, room)?;
        let product = &mut room[..d.len()];
        multiplier.mul(product, quotient, d_low)?;
        let remainder = &mut a[..d.len()];
        let mut debt = u8::from(sub_assign(remainder, product));
        if has_top_bit {
            debt += u8::from(sub_assign(&mut remainder[len..], d_low));
        }
        // The true quotient has no top bit, so one of these steps borrows it if it was set.
        while debt > 0 {
            sub_limb(quotient, 1);
            debt -= u8::from(add_assign(remainder, d));
        }
    }
    Ok(())
}
