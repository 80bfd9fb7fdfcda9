//! Lists of short numbers: their product, and the remainders of a long number by each.

use super::divide::remainder;
use super::natural::{check_room, padded, trimmed};
use super::temporaries::with_temporary;
use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::limbs::primitives::wide_mul;
use crate::limbs::rem_limb;
use crate::product::multiplier::Multiplier;
use crate::product::plan::MAX_PRODUCT_LIMBS;
use crate::runtime::buffer::{Limbs, zeroed};
use core::hint::select_unpredictable;

/// Up to this many limbs are multiplied in one at a time. A longer list is halved.
const LEAF_LIMBS: usize = 24;

/// Factors seldom fill their limbs, so [`product_of`] starts with a limb for this many bits.
const BITS_IN_A_LIMB: u64 = 48;

/// Refuses a product that is too large, or for which [`product_of`] will find no memory, before its factors are sought.
pub fn check_product_room(least_bits: u64, likely_bits: u64) -> Result<(), Error> {
    check_room(least_bits / 64)?;
    check_room((likely_bits / BITS_IN_A_LIMB).min(MAX_PRODUCT_LIMBS - 1))
}

/// The product of `factors`, none of which is zero. They are first packed into limbs. `likely_bits` is a guess at the
/// result's, which may save some copies.
#[inline(always)]
pub fn product_of(
    multiplier: &mut Multiplier,
    mut factors: impl Iterator<Item = u64>,
    likely_bits: u64,
) -> Result<Limbs, Error> {
    /// The limbs that are filled between two calls of the observer.
    const RUN: usize = 1 << 10;
    /// Makes room for the limbs from `len` on, and returns where that run ends.
    #[cold]
    fn extend_run(
        multiplier: &mut Multiplier,
        limbs: &mut Limbs,
        len: usize,
    ) -> Result<usize, Error> {
        if len == limbs.len() {
            *limbs = padded(limbs, 2 * len + LEAF_LIMBS)?;
        }
        multiplier.observer.tick(32 * RUN).map(|()| limbs.len().min(len + RUN))
    }
    let mut limbs: Limbs = zeroed((likely_bits / BITS_IN_A_LIMB) as usize + 4)?;
    let (mut len, mut limb, mut pause) = (0, 1, limbs.len().min(RUN));
    // A fold runs each part of a chain in a loop of its own.
    factors.try_for_each(
        #[inline(always)]
        |factor| {
            // Whether a factor fits cannot be foreseen, so the limb is stored either way.
            let (low, high) = wide_mul(limb, factor);
            limbs[len] = limb;
            len += usize::from(high != 0);
            limb = select_unpredictable(high != 0, factor, low);
            if len == pause {
                pause = extend_run(multiplier, &mut limbs, len)?;
            }
            Ok(())
        },
    )?;
    limbs[len] = limb;
    limbs.truncate(len + 1);
    multiply_together(multiplier, &mut limbs, 1)?;
    Ok(trimmed(limbs))
}

/// Replaces factors of `width` limbs each by their product.
pub fn multiply_together(
    multiplier: &mut Multiplier,
    limbs: &mut [u64],
    width: usize,
) -> Result<(), Error> {
    if width == 1 && limbs.len() <= LEAF_LIMBS {
        for len in 1..limbs.len() {
            let factor = limbs[len];
            limbs[len] = kernels::mul_limb(&mut limbs[..len], Source::Output, factor);
        }
        return Ok(());
    } else if limbs.len() <= width {
        return Ok(());
    }
    let middle = limbs.len() / width / 2 * width;
    let (low, high) = limbs.split_at_mut(middle);
    multiply_together(multiplier, low, width)?;
    multiply_together(multiplier, high, width)?;
    with_temporary(multiplier, limbs.len(), |multiplier, halves| {
        halves.copy_from_slice(limbs);
        let (low, high) = halves.split_at(middle);
        multiplier.mul(limbs, low, high)
    })
}

/// Writes the remainder of `a` by each of `divisors`, none of which is zero. A long number goes down a remainder tree.
pub fn remainders(
    multiplier: &mut Multiplier,
    out: &mut [u64],
    a: &[u64],
    divisors: &[u64],
) -> Result<(), Error> {
    /// With fewer limbs or fewer divisors, a pass for each limb of their product is faster than a tree.
    const TREE_FROM: usize = 64;
    if a.len().min(divisors.len()) >= TREE_FROM {
        let half = divisors.len().div_ceil(2);
        return out.chunks_mut(half).zip(divisors.chunks(half)).try_for_each(|(out, divisors)| {
            let bits: u64 = divisors.iter().map(|divisor| u64::from(divisor.ilog2()) + 1).sum();
            if bits / 48 >= a.len() as u64 {
                return remainders(multiplier, out, a, divisors);
            }
            let product = product_of(multiplier, divisors.iter().copied(), bits)?;
            let rest = remainder(multiplier, a, &product)?;
            remainders(multiplier, out, &rest, divisors)
        });
    }
    let mut start = 0;
    while start < divisors.len() {
        let (mut product, mut end) = (divisors[start], start + 1);
        while let Some(larger) = divisors.get(end).and_then(|&next| product.checked_mul(next)) {
            (product, end) = (larger, end + 1);
        }
        let rest = rem_limb(a, product);
        (start..end).for_each(|index| out[index] = rest % divisors[index]);
        multiplier.observer.tick(a.len() + 16)?;
        start = end;
    }
    Ok(())
}
