//! Division by Barrett's method, which multiplies by a reciprocal of the divisor.
//!
//! The quotient is found from the top, in *instalments* of many limbs, as long division finds it a limb
//! at a time. For a divisor `d` of `m` limbs, an instalment of `j` limbs comes from a *portion* of
//! `m + j` limbs of the dividend. It leaves a remainder of `m` limbs, which is the top of the next
//! portion.
//!
//! ```text
//!              high                                      low
//!  dividend    ┌───────── m ─────────┬─── j ───┬─── j ───┬─ ─ ─
//!  portion 1   ├───────────────────────────────┤                 gives instalment 1
//!  remainder             ├───────── m ─────────┤
//!  portion 2             ├───────────────────────────────┤       gives instalment 2
//! ```
//!
//! Each instalment takes two products, both by numbers that are prepared once:
//!
//! - The top `j + 1` limbs of the portion, times a reciprocal of at least `j + 1` limbs, give an
//!   estimate. With that one guard limb, it is off by at most 1.
//! - The estimate times `d` is subtracted from the portion, and the remainder shows which way to correct
//!   it. Only `m + 1` limbs do not cancel, so this product may wrap around, which is cheaper.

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

/// A divisor with all the work that can be done in advance. Its value is
/// `limbs 2^(64 zeros) / 2^shift`.
pub struct Divisor {
    /// The divisor without its low zero limbs, shifted left until its top bit is set.
    limbs: Vec<u64>,
    zeros: usize,
    shift: u32,
    /// `None` where long division is faster.
    barrett: Option<Barrett>,
}

/// The two fixed operands of every instalment's products.
struct Barrett {
    /// The limbs in each instalment. The last one may have fewer.
    instalment_len: usize,
    /// The reciprocal of the divisor's top `instalment_len + 1` limbs.
    reciprocal: Prepared,
    /// [`Divisor::limbs`], prepared for products that may wrap around.
    divisor: Prepared,
}

/// Whether Barrett's method beats long division, for quotients of `all_quotients_len` limbs in total.
///
/// `balanced_from` is the crossover for a quotient as long as its divisor. For other lengths, the work
/// of long division decides, which is their product. But a divisor can be so short that products by it
/// are no faster than long division, and the quotients too short to repay a reciprocal.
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
    let a = without_leading_zeros(a);
    let b = without_leading_zeros(b);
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
    let m = b.len();
    let shift = b[m - 1].leading_zeros();
    let limbs = trimmed(shifted_left(b, 0, shift)?);
    let total = quotient_len.saturating_mul(uses);
    if !barrett_wins(multiplier.settings.parameters.barrett_from, m, total) {
        return Ok(Divisor { limbs, zeros, shift, barrett: None });
    }
    // Longer instalments need a longer reciprocal, but fewer products by the divisor. So the more limbs
    // of quotient there are to share the reciprocal's cost, the longer they may be.
    let longest = if total > 2 * m {
        m + m / 2
    } else if total > m / 3 {
        total.div_ceil(2)
    } else {
        total
    };
    // Share the quotient evenly among the instalments that this takes.
    let instalment_len = quotient_len.div_ceil(quotient_len.div_ceil(longest));
    let k = instalment_len + 1;
    // Take the reciprocal of the divisor's top `k` limbs, with zeros below if it has fewer.
    let reciprocal = match m.checked_sub(k) {
        Some(low) => reciprocal(multiplier, &limbs[low..])?,
        None => reciprocal(multiplier, &shifted_left(&limbs, k - m, 0)?[..k])?,
    };
    let reciprocal = multiplier.prepare(&reciprocal, k)?;
    let divisor = multiplier.prepare_wrapping(&limbs, instalment_len, Some(m + 2))?;
    Ok(Divisor {
        limbs,
        zeros,
        shift,
        barrett: Some(Barrett { instalment_len, reciprocal, divisor }),
    })
}

/// The quotient and the remainder of `a` by a prepared divisor, without leading zeros.
pub fn divide(
    multiplier: &mut Multiplier,
    a: &[u64],
    divisor: &Divisor,
) -> Result<(Vec<u64>, Vec<u64>), Error> {
    let &Divisor { zeros, shift, .. } = divisor;
    let d = &divisor.limbs[..];
    let a = without_leading_zeros(a);
    if a.len() < zeros + d.len() {
        return Ok((Vec::new(), padded(a, a.len())?));
    }
    // The limbs of `a` under the divisor's zeros go straight to the remainder. The others are shifted
    // as the divisor was, which leaves the quotient the same.
    let mut remainder = shifted_left(&a[zeros..], zeros, shift)?;
    remainder[..zeros].copy_from_slice(&a[..zeros]);
    let upper = &mut remainder[zeros..];
    let mut quotient = zeroed(upper.len() - d.len())?;
    match &divisor.barrett {
        None => long_division::divide(&mut quotient, upper, d),
        Some(barrett) => {
            let mut end = quotient.len();
            for instalment in quotient.rchunks_mut(barrett.instalment_len) {
                let portion = &mut upper[end - instalment.len()..end + d.len()];
                if instalment.len() > 1 {
                    divide_instalment(multiplier, instalment, portion, barrett)?
                } else {
                    long_division::divide(instalment, portion, d)
                }
                end -= instalment.len();
            }
        }
    }
    remainder.truncate(zeros + d.len());
    shift_right(&mut remainder[zeros..], shift);
    Ok((trimmed(quotient), trimmed(remainder)))
}

/// Divides `portion` by the divisor, and leaves the remainder in its low limbs. `portion` has as many
/// limbs as `quotient` and the divisor together, and its top ones are below the divisor.
fn divide_instalment(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    portion: &mut [u64],
    barrett: &Barrett,
) -> Result<(), Error> {
    let d = barrett.divisor.limbs();
    let j = quotient.len();
    let estimate = multiplier.mul_wrapping(&barrett.reciprocal, &portion[d.len() - 1..])?;
    // Dropping the fraction leaves `j + 1` limbs. The true instalment fits `j`, so an estimate that
    // does not is replaced by the largest that does.
    match &estimate[barrett.instalment_len + 2..] {
        [limbs @ .., 0] => quotient.copy_from_slice(limbs),
        _ => quotient.fill(u64::MAX),
    }
    debug_assert_eq!(portion.len(), j + d.len());
    subtract_close_product(multiplier, portion, d.len() + 1, &barrett.divisor, quotient)?;
    let remainder = &mut portion[..=d.len()];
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
