//! Powers, and products of many factors.

use super::natural::{bit_len, padded, shift_right, shifted_left, times, trimmed};
use crate::base::error::Error;
use crate::limbs::{without_leading_zeros, without_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use alloc::vec::Vec;

/// The work of [`super::pow`].
pub fn pow(multiplier: &mut Multiplier, base: &[u64], exponent: u64) -> Result<Vec<u64>, Error> {
    let (zero_limbs, rest) = without_zeros(base);
    if exponent == 0 {
        return padded(&[1], 1);
    } else if rest.is_empty() {
        return Ok(Vec::new());
    }
    // Refuse a power that is sure to be too large before any work is spent on it.
    let least_limbs = u128::from(bit_len(base) - 1) * u128::from(exponent) / 64;
    check_size(usize::try_from(least_limbs).unwrap_or(usize::MAX), 1)?;

    // Only the odd part of the base is raised, by squaring and multiplying from the exponent's top bit
    // down. The factors of two come back in one shift at the end.
    let mut odd = padded(rest, rest.len())?;
    let zero_bits = rest[0].trailing_zeros();
    shift_right(&mut odd, zero_bits);
    let odd = trimmed(odd);
    let mut power = padded(&odd, odd.len())?;
    for bit in (0..exponent.ilog2()).rev() {
        power = trimmed(times(multiplier, &power, &power)?);
        if exponent >> bit & 1 == 1 {
            power = trimmed(times(multiplier, &power, &odd)?);
        }
    }
    match (64 * zero_limbs as u64 + u64::from(zero_bits)) * exponent {
        0 => Ok(power),
        twos => shifted_left(&power, (twos / 64) as usize, (twos % 64) as u32).map(trimmed),
    }
}

/// The work of [`super::product`].
pub fn product<T: AsRef<[u64]>>(
    multiplier: &mut Multiplier,
    factors: &[T],
) -> Result<Vec<u64>, Error> {
    let limbs = |index: usize| without_leading_zeros(factors[index].as_ref());
    match factors.len() {
        0 => padded(&[1], 1),
        1 => padded(limbs(0), limbs(0).len()),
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
