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
//! - The top `j + 1` limbs of the partial dividend, times a reciprocal of more than `j` limbs, give an estimate. The
//!   reciprocal is never too large, so the estimate is exact or 1 too small.
//! - The estimate times `d` is subtracted from the partial dividend, and the remainder shows whether to correct it. Only
//!   `m + 1` limbs do not cancel, so this product may wrap around, which is cheaper.
//!
//! A quotient as long as its divisor has two blocks, and so needs a reciprocal of only half its length. That is Karp and
//! Markstein's method, in which the second block takes the place of the reciprocal's last step.

use super::long_division::{Divisor, schoolbook};
use super::reciprocal::reciprocal;
use crate::base::error::Error;
use crate::convolution::Wrapping;
use crate::limbs::{add_assign, compare, sub_assign};
use crate::product::multiplier::Multiplier;
use crate::product::prepared::Prepared;
use crate::product::reservation::Reservation;
use crate::runtime::buffer::{Limbs, zeroed};
use crate::runtime::workspace::Purpose;

/// The two fixed operands of every block's products.
pub struct Barrett {
    /// The limbs in each block. The last one may have fewer.
    block_len: usize,
    /// The reciprocal of the divisor's top `block_len + 2` limbs.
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
    ///
    /// `known` is the reciprocal of some top limbs of `d`, or is empty. It is replaced by the one that this takes, which is
    /// long enough to give that for a quotient of twice the length in one step. That serves a longer divisor only if there
    /// is one use, and the quotient is no longer than `d`, since otherwise `d` may have been padded.
    pub fn new(
        multiplier: &mut Reservation,
        d: &[u64],
        quotient_len: usize,
        uses: usize,
        known: &mut Limbs,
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
        let k = block_len + 2;
        // Take the reciprocal of the divisor's top `k` limbs, with zeros below if it has fewer.
        *known = match m.checked_sub(k) {
            Some(low) => reciprocal(multiplier, &d[low..], known)?,
            None => {
                let mut padded = zeroed(k)?;
                padded[k - m..].copy_from_slice(d);
                reciprocal(multiplier, &padded, known)?
            }
        };
        Ok(Self {
            block_len,
            reciprocal: multiplier.prepare_wrapping(
                known,
                block_len + 1,
                Wrapping::None,
                Purpose::Factor,
            )?,
            divisor: multiplier.prepare_wrapping(
                d,
                block_len,
                Wrapping::AtLeast(m + 2),
                Purpose::Divisor,
            )?,
        })
    }

    /// Leaves its memory to the multiplier, for the next division.
    pub fn put_back(self, multiplier: &mut Multiplier) {
        multiplier.put_back(Purpose::Factor, self.reciprocal);
        multiplier.put_back(Purpose::Divisor, self.divisor);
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
    debug_assert_eq!(partial.len(), quotient.len() + d.len());
    let (top, reciprocal_len) = (&partial[d.len() - 1..], barrett.reciprocal.limbs().len());
    multiplier.with_buffer(
        Purpose::Product,
        top.len() + reciprocal_len,
        |multiplier, estimate| {
            multiplier.mul_prepared(estimate, &barrett.reciprocal, top)?;
            // The limbs below these are the fraction.
            quotient.copy_from_slice(&estimate[reciprocal_len..][..quotient.len()]);
            Ok(())
        },
    )?;
    multiplier.subtract_close_product(partial, d.len() + 1, &barrett.divisor, quotient)?;
    let remainder = &mut partial[..=d.len()];
    if compare(remainder, d).is_ge() {
        sub_assign(remainder, d);
        add_assign(quotient, &[1]);
    }
    debug_assert!(compare(remainder, d).is_lt());
    Ok(())
}
