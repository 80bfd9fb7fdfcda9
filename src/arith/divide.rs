//! Division by Barrett's method, a block of the quotient at a time. `B` is 2^64.
//!
//! A block of `j` limbs is the top `j + 1` limbs of the remainder times a reciprocal of at least
//! `j + 1` limbs. With that one guard limb, the estimate is off by at most 1. Its product with the
//! divisor matters only where it differs from the remainder, so that product wraps around.

use super::long_division;
use super::natural::{
    compare, is_negative, padded, shift_right, shifted_left, subtract_close_product, trimmed,
};
use super::reciprocal::reciprocal;
use crate::base::error::Error;
use crate::limbs::{add_assign, sub_assign, without_leading_zeros, without_zeros, zeroed};
use crate::product::multiplier::Multiplier;
use crate::product::prepared::Prepared;
use alloc::vec::Vec;

/// A divisor with all that can be done in advance. It is `limbs B^zeros / 2^shift`.
pub struct Divisor {
    limbs: Vec<u64>,
    zeros: usize,
    shift: u32,
    barrett: Option<Barrett>,
}

struct Barrett {
    block_len: usize,
    reciprocal: Prepared,
    divisor: Prepared,
}

/// `balanced_from` is the crossover for a quotient as long as its divisor. At other shapes the work
/// decides, unless the divisor is so short that its products are no faster than long division's.
fn barrett_wins(balanced_from: usize, divisor_len: usize, all_quotients_len: usize) -> bool {
    divisor_len >= (balanced_from / 3).max(8)
        && all_quotients_len >= 8
        && divisor_len.saturating_mul(all_quotients_len) >= balanced_from * balanced_from
}

/// The work of [`super::div_rem`].
pub fn div_rem(
    multiplier: &mut Multiplier,
    a: &[u64],
    b: &[u64],
) -> Result<(Vec<u64>, Vec<u64>), Error> {
    let (a, b) = (without_leading_zeros(a), without_leading_zeros(b));
    if b.is_empty() {
        return Err(Error::DivisionByZero);
    } else if a.len() < b.len() {
        return Ok((Vec::new(), padded(a, a.len())?));
    }
    let divisor = prepare_divisor(multiplier, b, a.len() - b.len() + 1, 1)?;
    divide(multiplier, a, &divisor)
}

/// Prepares nonzero `b` for `uses` quotients of about `quotient_len` limbs.
pub fn prepare_divisor(
    multiplier: &mut Multiplier,
    b: &[u64],
    quotient_len: usize,
    uses: usize,
) -> Result<Divisor, Error> {
    let (zeros, b) = without_zeros(b);
    let (m, shift) = (b.len(), b[b.len() - 1].leading_zeros());
    let limbs = trimmed(shifted_left(b, 0, shift)?);
    let total = quotient_len.saturating_mul(uses);
    if !barrett_wins(multiplier.settings.parameters.barrett_from, m, total) {
        return Ok(Divisor { limbs, zeros, shift, barrett: None });
    }
    // A longer block costs more for its reciprocal, and saves products by the divisor.
    let longest = if total > 2 * m {
        m + m / 2
    } else if total > m / 3 {
        total.div_ceil(2)
    } else {
        total
    };
    let block_len = quotient_len.div_ceil(quotient_len.div_ceil(longest));
    let k = block_len + 1;
    let reciprocal = match m.checked_sub(k) {
        Some(low) => reciprocal(multiplier, &limbs[low..])?,
        None => reciprocal(multiplier, &shifted_left(&limbs, k - m, 0)?[..k])?,
    };
    let (reciprocal, divisor) = (
        multiplier.prepare(&reciprocal, k)?,
        multiplier.prepare_wrapping(&limbs, block_len, m + 2)?,
    );
    Ok(Divisor { limbs, zeros, shift, barrett: Some(Barrett { block_len, reciprocal, divisor }) })
}

pub fn divide(
    multiplier: &mut Multiplier,
    a: &[u64],
    divisor: &Divisor,
) -> Result<(Vec<u64>, Vec<u64>), Error> {
    let (&Divisor { zeros, shift, .. }, d, a) =
        (divisor, &divisor.limbs[..], without_leading_zeros(a));
    if a.len() < zeros + d.len() {
        return Ok((Vec::new(), padded(a, a.len())?));
    }
    let mut remainder = shifted_left(&a[zeros..], zeros, shift)?;
    remainder[..zeros].copy_from_slice(&a[..zeros]);
    let upper = &mut remainder[zeros..];
    let mut quotient = zeroed(upper.len() - d.len())?;
    match &divisor.barrett {
        None => long_division::divide(&mut quotient, upper, d),
        Some(barrett) => {
            let mut end = quotient.len();
            for block in quotient.rchunks_mut(barrett.block_len) {
                let window = &mut upper[end - block.len()..end + d.len()];
                if block.len() > 1 {
                    divide_block(multiplier, block, window, barrett)?
                } else {
                    long_division::divide(block, window, d)
                }
                end -= block.len();
            }
        }
    }
    remainder.truncate(zeros + d.len());
    shift_right(&mut remainder[zeros..], shift);
    Ok((trimmed(quotient), trimmed(remainder)))
}

/// As [`long_division::divide`].
fn divide_block(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    window: &mut [u64],
    barrett: &Barrett,
) -> Result<(), Error> {
    let (d, j) = (barrett.divisor.limbs(), quotient.len());
    let estimate = multiplier.mul_wrapping(&barrett.reciprocal, &window[d.len() - 1..])?;
    match &estimate[barrett.block_len + 2..] {
        [digits @ .., 0] => quotient.copy_from_slice(digits),
        _ => quotient.fill(u64::MAX),
    }
    debug_assert_eq!(window.len(), j + d.len());
    subtract_close_product(multiplier, window, d.len() + 1, &barrett.divisor, quotient)?;
    let remainder = &mut window[..=d.len()];
    if is_negative(remainder) {
        add_assign(remainder, d);
        sub_assign(quotient, &[1]);
    } else if compare(remainder, d).is_ge() {
        sub_assign(remainder, d);
        add_assign(quotient, &[1]);
    }
    debug_assert!(compare(remainder, d).is_lt());
    Ok(())
}
