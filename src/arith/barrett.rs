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

use super::long_division::{Divisor, schoolbook};
use super::natural::{is_negative, subtract_close_product};
use super::reciprocal::reciprocal;
use crate::base::error::Error;
use crate::convolution::Wrapping;
use crate::limbs::{add_assign, compare, sub_assign};
use crate::product::multiplier::Multiplier;
use crate::product::prepared::Prepared;
use crate::product::reservation::Reservation;
use crate::runtime::buffer::zeroed;

/// The two fixed operands of every instalment's products.
pub struct Barrett {
    /// The limbs in each instalment. The last one may have fewer.
    instalment_len: usize,
    /// The reciprocal of the divisor's top `instalment_len + 1` limbs.
    reciprocal: Prepared,
    /// The normalised divisor, prepared for products that may wrap around.
    divisor: Prepared,
}

impl Barrett {
    /// Whether this method beats division by halves, for quotients of `total_len` limbs in all.
    ///
    /// The tuning has the crossover for a quotient as long as its divisor. A longer one shares the cost of
    /// the reciprocal among more instalments, and so gains from a shorter divisor, down to a third.
    #[inline]
    pub fn wins(multiplier: &Multiplier, divisor_len: usize, total_len: usize) -> bool {
        let balanced_from = multiplier.settings.parameters.barrett_from;
        divisor_len.min(total_len) >= (balanced_from / 3).max(8)
            && divisor_len.saturating_mul(total_len) >= balanced_from * balanced_from
    }

    /// Prepares a normalised `d` for `uses` quotients of about `quotient_len` limbs.
    pub fn new(
        multiplier: &mut Reservation,
        d: &[u64],
        quotient_len: usize,
        uses: usize,
    ) -> Result<Self, Error> {
        let m = d.len();
        let total = quotient_len.saturating_mul(uses);
        // Longer instalments need a longer reciprocal, but fewer products by the divisor. So the more
        // limbs of quotient there are to share the reciprocal's cost, the longer they may be.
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
            Some(low) => reciprocal(multiplier, &d[low..])?,
            None => {
                let mut padded = zeroed(k)?;
                padded[k - m..].copy_from_slice(d);
                reciprocal(multiplier, &padded)?
            }
        };
        Ok(Self {
            instalment_len,
            reciprocal: multiplier.prepare_wrapping(&reciprocal, k, Wrapping::None)?,
            divisor: multiplier.prepare_wrapping(d, instalment_len, Wrapping::AtLeast(m + 2))?,
        })
    }

    /// As [`schoolbook`].
    pub fn divide(
        &self,
        multiplier: &mut Multiplier,
        quotient: &mut [u64],
        a: &mut [u64],
        room: &mut [u64],
    ) -> Result<(), Error> {
        let d = self.divisor.limbs();
        let mut end = quotient.len();
        for instalment in quotient.rchunks_mut(self.instalment_len) {
            let portion = &mut a[end - instalment.len()..end + d.len()];
            if instalment.len() > 1 {
                divide_instalment(multiplier, instalment, portion, self)?
            } else {
                schoolbook(instalment, portion, &Divisor::new(d), room)
            }
            end -= instalment.len();
            multiplier.observer.tick(instalment.len().saturating_mul(d.len()))?;
        }
        Ok(())
    }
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
