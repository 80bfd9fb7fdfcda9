//! Division by a normalised divisor of two limbs or more, in place: a limb of the quotient at a time, or
//! by halves.
//!
//! But for [`divide_unshifted`], the dividend `a` has as many limbs as the quotient and the divisor `d`
//! together, and the remainder is left in its first `d.len()` limbs.

use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::limbs::primitives::{cold_path, wide_mul};
use crate::limbs::short_division::{PairDivisor, halves, joined};
use crate::limbs::{add_assign, compare, is_less, shifted_pair, sub_assign, sub_limb};
use crate::product::multiplier::Multiplier;

/// A normalised divisor of two limbs or more, with the reciprocal of its top two.
#[derive(Clone, Copy)]
pub struct Divisor<'a> {
    pub limbs: &'a [u64],
    pub top: PairDivisor,
}

impl<'a> Divisor<'a> {
    #[inline]
    pub fn new(limbs: &'a [u64]) -> Self {
        Self { limbs, top: PairDivisor::new(limbs) }
    }
}

/// Knuth's algorithm D, for an `a` whose top `d.len()` limbs are below `d`. `scratch` has as many limbs as
/// `d`.
///
/// The top two limbs of what is left [estimate](PairDivisor::estimate) each limb of the quotient.
pub fn schoolbook(quotient: &mut [u64], a: &mut [u64], divisor: &Divisor, scratch: &mut [u64]) {
    let d = divisor.limbs;
    debug_assert!(a.len() == quotient.len() + d.len() && compare(&a[quotient.len()..], d).is_lt());
    let d_low = &d[..d.len() - 2];
    // Negate the divisor and add its multiples: adding a product takes one instruction a limb fewer than subtracting it,
    // and a short row needs no loop. A quotient of a few limbs would not repay the negation, and WebAssembly has
    // no such instructions.
    if cfg!(target_family = "wasm")
        || quotient.len() < 4
        || d_low.first().is_none_or(|&limb| limb == 0)
    {
        return limb_by_limb(quotient, a, divisor, |low, limb| {
            kernels::sub_mul_limb(low, d_low, limb)
        });
    }
    let negated = &mut scratch[..d_low.len()];
    negated.iter_mut().zip(d_low).for_each(|(negated, limb)| *negated = !limb);
    negated[0] += 1;
    limb_by_limb(quotient, a, divisor, |low, limb| {
        limb - kernels::add_mul_limb(low, negated, limb)
    });
}

/// `subtract` takes a limb times the divisor's low limbs, all but two, and returns what it borrows.
#[inline(always)]
pub fn limb_by_limb(
    quotient: &mut [u64],
    a: &mut [u64],
    divisor: &Divisor,
    subtract: impl Fn(&mut [u64], u64) -> u64,
) {
    let Divisor { limbs: d, top } = *divisor;
    let (low_len, (pair_high, pair_low)) = (d.len() - 2, halves(top.pair));
    // The top two limbs of what is left stay out of memory, since the next step waits for them.
    let mut upper = joined(a[a.len() - 1], a[a.len() - 2]);
    for index in (0..quotient.len()).rev() {
        let partial = &mut a[index..][..d.len()];
        let estimate = top.estimate(upper);
        let (third, low) = (partial[low_len], &mut partial[..low_len]);
        // The top three limbs, less their part of the product, do not wait for the other limbs' borrow.
        let (product_low, product_high) = wide_mul(estimate, pair_low);
        let (next, borrow) = third.overflowing_sub(product_low);
        let high = upper.wrapping_sub(u128::from(estimate) * u128::from(pair_high));
        let (sign, high) =
            halves(high.wrapping_sub(product_high.into()).wrapping_sub(borrow.into()));
        let borrow;
        (upper, borrow) = joined(high, next).overflowing_sub(subtract(low, estimate).into());
        // `sign` is -1, 0 or 1. It is 1 only if the borrow takes that off again, since the remainder is below the divisor.
        let is_over = sign != u64::from(borrow);
        quotient[index] = estimate;
        if is_over {
            cold_path();
            let carry = kernels::add(low, Source::Output, Source::Limbs(&d[..low_len]));
            upper = upper.wrapping_add(top.pair).wrapping_add(carry.into());
            quotient[index] -= 1;
        }
    }
    (a[low_len + 1], a[low_len]) = halves(upper);
}

/// Long division by any `b` of two limbs or more, which shifts only the few limbs that it estimates from.
/// That makes a step slower, and so suits a short quotient.
///
/// `complement` has the dividend with every bit flipped, so that products are added to it. The remainder
/// is left likewise, in as many limbs as `b` has. `quotient` has one limb more than the difference.
pub fn divide_unshifted(quotient: &mut [u64], complement: &mut [u64], b: &[u64]) {
    let shift = b[b.len() - 1].leading_zeros();
    let from_top = |place: usize| b.len().checked_sub(place + 1).map_or(0, |index| b[index]);
    let top = PairDivisor::new(
        &[1, 0].map(|place| shifted_pair(from_top(place), from_top(place + 1), shift)),
    );
    // The limb above the partial dividend.
    let mut above = 0;
    for (index, limb) in quotient.iter_mut().enumerate().rev() {
        let partial = &mut complement[index..][..b.len()];
        let (first, second) = (!partial[b.len() - 1], !partial[b.len() - 2]);
        let upper = joined(shifted_pair(above, first, shift), shifted_pair(first, second, shift));
        *limb = top.estimate(upper);
        let borrow = match *limb {
            0 => 0,
            1 => kernels::add(partial, Source::Output, Source::Limbs(b)).into(),
            _ => kernels::add_mul_limb(partial, b, *limb),
        };
        if borrow > above {
            sub_assign(partial, b);
            *limb -= 1;
        }
        above = !partial[b.len() - 1];
    }
}

/// Subtracts `d` from the top `d.len()` limbs of `a`, if they are no less, and says whether it did. As
/// `d` is normalised, they are then below it.
#[inline]
pub fn take_top_bit(a: &mut [u64], d: &[u64]) -> bool {
    let start = a.len() - d.len();
    let upper = &mut a[start..];
    let is_set = !is_less(upper, d);
    if is_set {
        sub_assign(upper, d);
    }
    is_set
}

/// Burnikel and Ziegler's recursion, down to [`schoolbook`], whose condition on `a` it shares. `scratch` has
/// at least as many limbs as `d`.
///
/// A quotient at least as long as the divisor is found in parts of half that length. For such a shorter
/// one, the top limbs of the divisor, as many as it has itself, give an estimate that is at most 2 too
/// large. One product, by the other limbs, then completes the remainder.
pub fn by_halves(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    a: &mut [u64],
    divisor: &Divisor,
    scratch: &mut [u64],
) -> Result<(), Error> {
    /// A longer quotient is found in parts even by schoolbook, so that an observer can stop it.
    const POLLED_LIMBS: usize = 1 << 17;
    let d = divisor.limbs;
    let len = quotient.len();
    let least_len = multiplier.settings.parameters.recursive_division_from;
    let is_short = d.len() < least_len || len < least_len / 4;
    if is_short && len <= POLLED_LIMBS {
        schoolbook(quotient, a, divisor, scratch);
    } else if 3 * len > 2 * d.len() {
        let parts = len.div_ceil(if is_short { POLLED_LIMBS } else { d.len().div_ceil(2) });
        let mut end = len;
        for part in quotient.rchunks_mut(len.div_ceil(parts)) {
            by_halves(multiplier, part, &mut a[end - part.len()..end + d.len()], divisor, scratch)?;
            end -= part.len();
            multiplier.observer.tick(part.len().saturating_mul(d.len()))?;
        }
    } else {
        let (d_low, d_high) = d.split_at(d.len() - len);
        let has_top_bit = take_top_bit(a, d_high);
        by_halves(
            multiplier,
            quotient,
            &mut a[d_low.len()..],
            &Divisor { limbs: d_high, ..*divisor },
            scratch,
        )?;
        let product = &mut scratch[..d.len()];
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
