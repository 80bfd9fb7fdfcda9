//! Powers, and products of many factors.

use super::natural::{bit_len, copied, times, trimmed};
use super::room::with_room;
use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::limbs::{shift_right, without_leading_zeros, without_zeros, zeroed};
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use alloc::vec::Vec;

/// The work of [`super::pow`]. Only the odd part of the base is raised. The factors of two come back as
/// zero limbs, and one product by a limb.
pub fn pow(multiplier: &mut Multiplier, base: &[u64], exponent: u64) -> Result<Vec<u64>, Error> {
    let (zero_limbs, rest) = without_zeros(base);
    if exponent == 0 {
        return copied(&[1]);
    } else if rest.is_empty() {
        return Ok(Vec::new());
    }
    check_power_size(bit_len(base), exponent)?;
    let zero_bits = rest[0].trailing_zeros();
    let twos = (64 * zero_limbs as u64 + u64::from(zero_bits)) * exponent;
    // Each product is written in as many limbs as its factors, which may be one more than it needs.
    let len = power_len(rest, zero_bits, exponent).saturating_add(1);
    let mut power = zeroed(len.saturating_add((twos / 64) as usize))?;
    // Every other product goes to `spare`. If the last is a square, the one before is half as long.
    let spare_len = if exponent.is_multiple_of(2) { len / 2 + 2 } else { len };
    with_room(multiplier, rest.len() + spare_len, |multiplier, room| {
        let (odd, spare) = room.split_at_mut(rest.len());
        odd.copy_from_slice(rest);
        shift_right(odd, zero_bits);
        let out = &mut power[(twos / 64) as usize..];
        let len = raise(multiplier, [out, spare], without_leading_zeros(odd), exponent)?;
        if !twos.is_multiple_of(64) {
            out[len] = kernels::mul_limb(&mut out[..len], Source::Output, 1 << (twos % 64));
        }
        Ok(())
    })?;
    Ok(trimmed(power))
}

/// Refuses a power that is sure to be too large, before any work is spent on it. The base is not zero.
pub fn check_power_size(base_bits: u64, exponent: u64) -> Result<(), Error> {
    let least_limbs = u128::from(base_bits - 1) * u128::from(exponent) / 64;
    check_size(usize::try_from(least_limbs).unwrap_or(usize::MAX), 1)
}

/// An upper bound on the limbs in `(base >> zero_bits)^exponent`.
fn power_len(base: &[u64], zero_bits: u32, exponent: u64) -> usize {
    let bits = bit_len(base) - u64::from(zero_bits);
    // The logarithm in eighths of a bit, rounded up. It is worth finding only for a base of few bits.
    let eighths = match bits {
        1 => 0,
        2..16 => {
            let odd = base[0] >> zero_bits | base.get(1).map_or(0, |high| high << (64 - zero_bits));
            u64::from(u128::from(odd).pow(8).ilog2()) + 1
        }
        _ => 8 * bits,
    };
    usize::try_from(u128::from(eighths) * u128::from(exponent) / (8 * 64) + 1).unwrap_or(usize::MAX)
}

/// Squares and multiplies, from the exponent's top bit down, with the products in the two `buffers` in
/// turn. The power ends in the first. Returns its length, without leading zeros.
fn raise(
    multiplier: &mut Multiplier,
    buffers: [&mut [u64]; 2],
    base: &[u64],
    exponent: u64,
) -> Result<usize, Error> {
    let mut bits_left = exponent.ilog2();
    let mut limb = base[0];
    // The first steps stay in one limb for as long as they fit.
    while base.len() == 1 && bits_left > 0 {
        let factor = if exponent >> (bits_left - 1) & 1 == 1 { base[0] } else { 1 };
        let Some(next) = limb.checked_mul(limb).and_then(|square| square.checked_mul(factor))
        else {
            break;
        };
        limb = next;
        bits_left -= 1;
    }
    let [mut from, mut to] = buffers;
    let products = bits_left + (exponent & ((1 << bits_left) - 1)).count_ones();
    if products % 2 == 1 {
        core::mem::swap(&mut from, &mut to);
    }
    let mut len = base.len();
    from[..len].copy_from_slice(base);
    from[0] = limb;
    for bit in (0..bits_left).rev() {
        for is_square in [true, false].into_iter().take(1 + (exponent >> bit & 1) as usize) {
            let power = &from[..len];
            let factor = if is_square { power } else { base };
            let product = &mut to[..len + factor.len()];
            multiplier.mul(product, power, factor)?;
            len = without_leading_zeros(product).len();
            core::mem::swap(&mut from, &mut to);
        }
    }
    Ok(len)
}

/// The work of [`super::product`].
pub fn product<T: AsRef<[u64]>>(
    multiplier: &mut Multiplier,
    factors: &[T],
) -> Result<Vec<u64>, Error> {
    let limbs = |index: usize| without_leading_zeros(factors[index].as_ref());
    match factors.len() {
        0 => copied(&[1]),
        1 => copied(limbs(0)),
        2 => times(multiplier, limbs(0), limbs(1)).map(trimmed),
        count => {
            // Split the list into halves with equally many limbs, not equally many factors, so that the
            // last product is balanced. Each weight is one more than the length, so that a run of
            // zeros, which have no limbs, is halved too and cannot make the recursion deep.
            let weights = (0..count).map(|index| limbs(index).len() as u64 + 1);
            let half = weights.clone().sum::<u64>() / 2;
            let mut sum = 0;
            let first = weights
                .take_while(|weight| {
                    sum += weight;
                    sum <= half
                })
                .count();
            let (low, high) = factors.split_at(first.max(1));
            let low = product(multiplier, low)?;
            let high = product(multiplier, high)?;
            times(multiplier, &low, &high).map(trimmed)
        }
    }
}
