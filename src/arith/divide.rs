//! Division of any shape: what is done before a method runs, and the choice of that method.
//!
//! ```text
//!  div_rem ── a divisor of one or two limbs ──────────> short_division
//!     ├────── a short quotient: divide the top limbs, and multiply by the others
//!     └────── normalise ──> Divisor ──┬─> long_division, a limb at a time or by halves
//!                                     └─> barrett
//! ```

use super::barrett::Barrett;
use super::long_division::by_halves;
use super::natural::{copied, trimmed};
use super::room::with_room;
use super::short_division::{LimbDivisor, PairDivisor, halves, joined};
use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::limbs::{add_assign, shift_left, shift_right, shifted_pair, sub_limb};
use crate::limbs::{without_leading_zeros, without_zeros, zeroed};
use crate::product::multiplier::Multiplier;
use alloc::vec::Vec;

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
        return Ok((Vec::new(), copied(a)?));
    }
    let mut quotient = zeroed(a.len() - b.len() + 1)?;
    let mut remainder = zeroed(b.len())?;
    div_rem_into(multiplier, &mut quotient, &mut remainder, a, b)?;
    Ok((trimmed(quotient), trimmed(remainder)))
}

/// Divides `a` by `b`, which is no longer, and whose top limb is not zero. `remainder` is as long as `b`,
/// and `quotient` has one limb more than the difference in length.
#[inline]
fn div_rem_into(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    remainder: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> Result<(), Error> {
    // The limbs of `a` under the divisor's zeros go straight to the remainder.
    let (zeros, b) = without_zeros(b);
    let (a_low, a) = a.split_at(zeros);
    let (remainder_low, remainder) = remainder.split_at_mut(zeros);
    if zeros > 0 {
        remainder_low.copy_from_slice(a_low);
    }
    // Barrett's products wrap around, which saves more than a shorter divisor does, unless it is far
    // shorter.
    let is_short = if Barrett::wins(multiplier, b.len(), quotient.len()) {
        8 * quotient.len() < b.len()
    } else {
        quotient.len() + multiplier.settings.parameters.recursive_division_from / 2 < b.len()
    };
    if is_short {
        divide_by_top(multiplier, quotient, remainder, a, b)
    } else {
        divide_whole(multiplier, quotient, remainder, a, b)
    }
}

/// As [`div_rem_into`], where `b` is at least two limbs longer than the quotient. Nothing long is shifted.
///
/// The top limbs of `b`, one more than the quotient has, give an estimate. It is below `β^len`, so its
/// product with the other limbs is below `b`, and it is at most 1 too large.
fn divide_by_top(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    remainder: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> Result<(), Error> {
    let cut = b.len() - quotient.len() - 1;
    let (low, high) = remainder.split_at_mut(cut);
    divide_whole(multiplier, quotient, high, &a[cut..], &b[cut..])?;
    let is_over = match *without_leading_zeros(quotient) {
        [] => {
            low.copy_from_slice(&a[..cut]);
            false
        }
        [1] => sub_limb(
            high,
            kernels::sub(low, Source::Limbs(&a[..cut]), Source::Limbs(&b[..cut])).into(),
        ),
        [limb] => {
            low.copy_from_slice(&a[..cut]);
            sub_limb(high, kernels::sub_mul_limb(low, &b[..cut], limb))
        }
        // The product takes the place of the remainder, whose top is set aside meanwhile.
        ref estimate => with_room(multiplier, high.len(), |multiplier, saved| {
            saved.copy_from_slice(&remainder[cut..]);
            let (product, above) = remainder.split_at_mut(cut + estimate.len());
            multiplier.mul(product, &b[..cut], estimate)?;
            above.fill(0);
            let (low, high) = remainder.split_at_mut(cut);
            let borrow = kernels::sub(low, Source::Limbs(&a[..cut]), Source::Output);
            Ok(kernels::sub(high, Source::Limbs(saved), Source::Output)
                | sub_limb(high, borrow.into()))
        })?,
    };
    if is_over {
        sub_limb(quotient, 1);
        add_assign(remainder, b);
    }
    Ok(())
}

/// As [`div_rem_into`]. Both numbers are shifted until the divisor is normalised, which leaves the
/// quotient the same.
fn divide_whole(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    remainder: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> Result<(), Error> {
    let shift = b[b.len() - 1].leading_zeros();
    match *b {
        [limb] => {
            let top = shift_left(quotient, a, shift);
            remainder[0] = LimbDivisor::new(limb << shift).divide(quotient, top) >> shift;
        }
        [low, high] => {
            let (&last, a_low) = a.split_last().expect("it is no shorter than the divisor");
            let below = shift_left(quotient, a_low, shift);
            let top = joined(shifted_pair(0, last, shift), last << shift | below);
            let divisor = PairDivisor::new(&[low << shift, shifted_pair(high, low, shift)]);
            (remainder[1], remainder[0]) = halves(divisor.divide(quotient, top) >> shift);
        }
        _ => with_room(multiplier, a.len() + 1 + b.len(), |multiplier, room| {
            let (shifted, room) = room.split_at_mut(a.len() + 1);
            shifted[a.len()] = shift_left(&mut shifted[..a.len()], a, shift);
            // The divisor borrows the remainder's limbs.
            shift_left(remainder, b, shift);
            let divisor = Divisor::new(multiplier, remainder, quotient.len(), 1)?;
            divisor.divide(multiplier, quotient, shifted, room)?;
            drop(divisor);
            remainder.copy_from_slice(&shifted[..b.len()]);
            shift_right(remainder, shift);
            Ok(())
        })?,
    }
    Ok(())
}

/// A normalised divisor of two limbs or more, with all the work that can be done in advance.
pub struct Divisor<'a> {
    limbs: &'a [u64],
    top: PairDivisor,
    /// `None` where long division is faster.
    barrett: Option<Barrett>,
}

impl<'a> Divisor<'a> {
    /// Prepares `limbs` for `uses` quotients of about `quotient_len` limbs.
    #[inline(always)]
    pub fn new(
        multiplier: &mut Multiplier,
        limbs: &'a [u64],
        quotient_len: usize,
        uses: usize,
    ) -> Result<Self, Error> {
        Self::with_top(multiplier, limbs, PairDivisor::new(limbs), quotient_len, uses)
    }

    /// As [`Self::new`], where the reciprocal of the top two limbs is known.
    #[inline(always)]
    pub fn with_top(
        multiplier: &mut Multiplier,
        limbs: &'a [u64],
        top: PairDivisor,
        quotient_len: usize,
        uses: usize,
    ) -> Result<Self, Error> {
        let mut divisor = Self { limbs, top, barrett: None };
        if Barrett::wins(multiplier, limbs.len(), quotient_len.saturating_mul(uses)) {
            divisor.barrett = Some(Barrett::new(multiplier, limbs, quotient_len, uses)?);
        }
        Ok(divisor)
    }

    /// Divides `a`, and leaves the remainder in its low limbs. `a` has as many limbs as `quotient` and
    /// the divisor together, and its top ones are below the divisor. `room` is as long as the divisor.
    #[inline(always)]
    pub fn divide(
        &self,
        multiplier: &mut Multiplier,
        quotient: &mut [u64],
        a: &mut [u64],
        room: &mut [u64],
    ) -> Result<(), Error> {
        match &self.barrett {
            Some(barrett) => barrett.divide(multiplier, quotient, a, self.top),
            None => by_halves(multiplier, quotient, a, self.limbs, self.top, room),
        }
    }
}
