//! Division by Barrett's method, which multiplies by a reciprocal of the divisor.
//!
//! The quotient is found from the top, in *quotient blocks* of many limbs, as long division finds it a limb at a time.
//! For a divisor `d` of `m` limbs, a block of `j` limbs comes from a *partial dividend* of `m + j` limbs. It leaves a
//! remainder of `m` limbs, which is the top of the next partial dividend.
//!
//! ```text
//!              high                                      low
//!  dividend    ┌───────── m ─────────┬─── j ───┬─── j ───┬─ ─ ─
//!  partial 1   ├───────────────────────────────┤                 gives block 1
//!  remainder             ├───────── m ─────────┤
//!  partial 2             ├───────────────────────────────┤       gives block 2
//! ```
//!
//! Each block takes two products, both by numbers that are prepared once:
//!
//! - The top `j + 1` limbs of the partial dividend, times a reciprocal of at least `j + 1` limbs, give an
//!   estimate. With that one guard limb, it is off by at most 1.
//! - The estimate times `d` is subtracted from the partial dividend, and the remainder shows which way to correct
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

/// The two fixed operands of every block's products.
pub struct Barrett {
    /// The limbs in each block. The last one may have fewer.
    block_len: usize,
    /// The reciprocal of the divisor's top `block_len + 1` limbs.
    reciprocal: Prepared,
    /// The normalised divisor, prepared for products that may wrap around.
    divisor: Prepared,
}

impl Barrett {
    /// Whether this method beats division by halves, for quotients of `total_len` limbs in all.
    ///
    /// `barrett_from` is the crossover for a quotient as long as its divisor. With a longer quotient, a divisor down to
    /// a third of that takes this method too, because more blocks share the cost of the reciprocal.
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
        // Blocks are longer where there is more quotient in all. Long blocks need fewer products by the divisor, but a
        // longer reciprocal, which only a long quotient repays.
        let longest = if total > 2 * m {
            m + m / 2
        } else if total > m / 3 {
            total.div_ceil(2)
        } else {
            total
        };
        // Share the quotient evenly among the blocks that this takes.
        let block_len = quotient_len.div_ceil(quotient_len.div_ceil(longest));
        let k = block_len + 1;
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
            block_len,
            reciprocal: multiplier.prepare_wrapping(&reciprocal, k, Wrapping::None)?,
            divisor: multiplier.prepare_wrapping(d, block_len, Wrapping::AtLeast(m + 2))?,
        })
    }

    /// As [`schoolbook`].
    pub fn divide(
        &self,
        multiplier: &mut Multiplier,
        quotient: &mut [u64],
        a: &mut [u64],
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        let d = self.divisor.limbs();
        let mut end = quotient.len();
        for block in quotient.rchunks_mut(self.block_len) {
            let partial = &mut a[end - block.len()..end + d.len()];
            if block.len() > 1 {
                divide_block(multiplier, block, partial, self)?
            } else {
                schoolbook(block, partial, &Divisor::new(d), scratch)
            }
            end -= block.len();
            multiplier.observer.tick(block.len().saturating_mul(d.len()))?;
        }
        Ok(())
    }
}

/// Divides `partial` by the divisor, and leaves the remainder in its low limbs. `partial` has as many
/// limbs as `quotient` and the divisor together, and its top ones are below the divisor.
fn divide_block(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    partial: &mut [u64],
    barrett: &Barrett,
) -> Result<(), Error> {
    let d = barrett.divisor.limbs();
    let j = quotient.len();
    let estimate = multiplier.mul_wrapping(&barrett.reciprocal, &partial[d.len() - 1..])?;
    // Dropping the fraction leaves `j + 1` limbs. The true block fits `j`, so an estimate that
    // does not is replaced by the largest that does.
    match &estimate[barrett.block_len + 2..] {
        [limbs @ .., 0] => quotient.copy_from_slice(limbs),
        _ => quotient.fill(u64::MAX),
    }
    debug_assert_eq!(partial.len(), j + d.len());
    subtract_close_product(multiplier, partial, d.len() + 1, &barrett.divisor, quotient)?;
    let remainder = &mut partial[..=d.len()];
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
