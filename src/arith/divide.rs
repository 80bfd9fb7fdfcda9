//! Division of any shape: what is done before a method runs, and the choice of that method.
//!
//! ```text
//!  div_rem ── a quotient of a few limbs ─────────> long_division, with no shift
//!     ├────── a short quotient: divide the top limbs, and multiply by the others
//!     ├────── short numbers ───────────────────────> stack_division
//!     ├────── a divisor of a few limbs ────────────> small_divisor
//!     └────── normalise ─────────────────────────┬─> long_division, a limb at a time or by halves
//!                                                 └─> barrett
//! ```

use super::barrett::Barrett;
use super::long_division::{Divisor, by_halves, divide_unshifted};
use super::natural::{copied, trimmed};
use super::stack_division;
use super::temporaries::with_temporary;
use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::limbs::small_divisor;
use crate::limbs::{add_assign, shift_left, shift_right, sub_limb};
use crate::limbs::{without_leading_zeros, without_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::reservation::Reservation;
use crate::runtime::buffer::{Limbs, with_capacity, zeroed};

/// The work of [`super::div_rem`].
#[inline]
pub fn div_rem(multiplier: &mut Multiplier, a: &[u64], b: &[u64]) -> Result<(Limbs, Limbs), Error> {
    let a = without_leading_zeros(a);
    let b = without_leading_zeros(b);
    if b.is_empty() {
        return Err(Error::DivisionByZero);
    } else if a.len() < b.len() || a.len() == b.len() && a[a.len() - 1] < b[b.len() - 1] {
        return Ok((Limbs::EMPTY, copied(a)?));
    }
    let mut quotient = zeroed(a.len() - b.len() + 1)?;
    let mut remainder;
    if is_best_unshifted(multiplier, quotient.len(), b.len()) {
        remainder = with_capacity(a.len())?;
        remainder.extend(a.iter().map(|limb| !limb));
        divide_unshifted(&mut quotient, &mut remainder, b);
        remainder.truncate(b.len());
        remainder.iter_mut().for_each(|limb| *limb = !*limb);
    } else {
        remainder = zeroed(b.len())?;
        div_rem_into(multiplier, &mut quotient, &mut remainder, a, b)?;
    }
    Ok((trimmed(quotient), trimmed(remainder)))
}

/// The work of [`super::div_rem_into`].
#[inline]
pub fn checked_div_rem_into(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    remainder: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> Result<(), Error> {
    if b.last().is_none_or(|&top| top == 0) {
        let cause = "the divisor has a leading zero";
        let is_zero = without_leading_zeros(b).is_empty();
        return Err(if is_zero { Error::DivisionByZero } else { Error::InvalidArgument { cause } });
    } else if a.len() < b.len() {
        return Err(Error::InvalidArgument { cause: "the dividend is shorter than the divisor" });
    } else if quotient.len() != a.len() - b.len() + 1 || remainder.len() != b.len() {
        let cause = "the quotient or the remainder has the wrong length";
        return Err(Error::InvalidArgument { cause });
    }
    if !is_best_unshifted(multiplier, quotient.len(), b.len()) {
        return div_rem_into(multiplier, quotient, remainder, a, b);
    }
    with_temporary(multiplier, a.len(), |_, complement| {
        complement.iter_mut().zip(a).for_each(|(out, limb)| *out = !limb);
        divide_unshifted(quotient, complement, b);
        remainder.iter_mut().zip(complement).for_each(|(out, limb)| *out = !*limb);
        Ok(())
    })
}

/// The part of [`super::div_rem_into`] that needs no multiplier. It either divides and returns true, or writes nothing.
#[inline]
pub fn try_without_scratch(
    quotient: &mut [u64],
    remainder: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> bool {
    let (&[lowest, ..], &[.., highest]) = (b, b) else { return false };
    if lowest == 0
        || highest == 0
        || quotient.is_empty()
        || quotient.len() + b.len() != a.len() + 1
        || remainder.len() != b.len()
    {
        false
    } else if small_divisor::try_divide(quotient, remainder, a, b) {
        true
    } else {
        (stack_division::suits(a, b) && quotient.len() > b.len() / 3)
            .then(|| stack_division::divide(quotient, remainder, a, b))
            .is_some()
    }
}

/// The remainder of `a / b`, for a `b` that is not zero and has no leading zeros.
pub fn remainder(multiplier: &mut Multiplier, a: &[u64], b: &[u64]) -> Result<Limbs, Error> {
    match *b {
        [limb] => copied(without_leading_zeros(&[crate::limbs::rem_limb(a, limb)])),
        _ => Ok(div_rem(multiplier, a, b)?.1),
    }
}

/// Whether to take [`divide_unshifted`], which saves shifting the operands but has slower steps. It gets quotients of
/// up to a third of the divisor, until they are long enough for division by halves.
#[inline]
pub fn is_best_unshifted(multiplier: &Multiplier, quotient_len: usize, divisor_len: usize) -> bool {
    let longest = multiplier.settings.parameters.recursive_division_from / 4;
    divisor_len > 1 && quotient_len <= (divisor_len / 3).clamp(2, longest)
}

/// Divides `a` by `b`, which is no longer, and whose top limb is not zero. `remainder` is as long as `b`,
/// and `quotient` has one limb more than the difference in length.
#[inline]
pub fn div_rem_into(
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
    if a.first() == Some(&0) && is_shifted_multiple(multiplier, quotient, remainder, a, b)? {
        return Ok(());
    }
    // A quotient that is well below the divisor's length comes from the divisor's top limbs. Where Barrett's method
    // applies, it must be below an eighth, because until then Barrett's wrapped products save more than that does.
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

/// As [`div_rem_into`], if `a` is `b` times a limb or two and a long shift. Otherwise it spoils the outputs, and returns
/// false.
#[cold]
fn is_shifted_multiple(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    remainder: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> Result<bool, Error> {
    /// With fewer zero limbs this is not tried, because a failed try would add too much to the division's time.
    const MIN_ZERO_LIMBS: usize = 64;
    let (zeros, rest) = without_zeros(a);
    if zeros < MIN_ZERO_LIMBS || !(b.len()..=b.len() + 2).contains(&rest.len()) {
        return Ok(false);
    }
    quotient.fill(0);
    divide_whole(
        multiplier,
        &mut quotient[zeros..][..rest.len() - b.len() + 1],
        remainder,
        rest,
        b,
    )?;
    Ok(without_leading_zeros(remainder).is_empty())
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
    divide_whole(multiplier, quotient, &mut remainder[cut..], &a[cut..], &b[cut..])?;
    let estimate = without_leading_zeros(quotient);
    // The product takes the place of the remainder, whose top is set aside meanwhile.
    let is_over = with_temporary(multiplier, quotient.len() + 1, |multiplier, saved| {
        saved.copy_from_slice(&remainder[cut..]);
        let (product, above) = remainder.split_at_mut(cut + estimate.len());
        multiplier.mul(product, &b[..cut], estimate)?;
        above.iter_mut().for_each(|limb| *limb = 0);
        let (low, high) = remainder.split_at_mut(cut);
        let borrow = kernels::sub(low, Source::Limbs(&a[..cut]), Source::Output);
        Ok(kernels::sub(high, Source::Limbs(saved), Source::Output) | sub_limb(high, borrow.into()))
    })?;
    if is_over {
        sub_limb(quotient, 1);
        add_assign(remainder, b);
    }
    Ok(())
}

/// As [`div_rem_into`]. Both numbers are shifted until the divisor is normalised, which leaves the
/// quotient the same.
#[inline]
fn divide_whole(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    remainder: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> Result<(), Error> {
    if stack_division::suits(a, b) {
        stack_division::divide(quotient, remainder, a, b);
        return Ok(());
    } else if small_divisor::try_divide(quotient, remainder, a, b) {
        return Ok(());
    }
    with_temporary(multiplier, a.len() + 1 + b.len(), |multiplier, scratch| {
        let shift = b[b.len() - 1].leading_zeros();
        let (shifted, scratch) = scratch.split_at_mut(a.len() + 1);
        // The divisor borrows the remainder's limbs.
        shift_left(remainder, b, shift);
        shifted[a.len()] = shift_left(&mut shifted[..a.len()], a, shift);
        let (divisor, mut reciprocal) = (Divisor::new(remainder), Limbs::EMPTY);
        divide_normalised(multiplier, quotient, shifted, &divisor, &mut reciprocal, scratch)?;
        shift_right(remainder, &shifted[..b.len()], shift);
        Ok(())
    })
}

/// As [`by_halves`], by whichever of that and Barrett's method is faster. `reciprocal` is as in [`Barrett::new`].
#[inline(always)]
pub fn divide_normalised(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    a: &mut [u64],
    d: &Divisor,
    reciprocal: &mut Limbs,
    scratch: &mut [u64],
) -> Result<(), Error> {
    if Barrett::wins(multiplier, d.limbs.len(), quotient.len()) {
        by_barrett(multiplier, quotient, a, d.limbs, reciprocal, scratch)
    } else {
        by_halves(multiplier, quotient, a, d, scratch)
    }
}

#[inline(never)]
fn by_barrett(
    multiplier: &mut Multiplier,
    quotient: &mut [u64],
    a: &mut [u64],
    d: &[u64],
    reciprocal: &mut Limbs,
    scratch: &mut [u64],
) -> Result<(), Error> {
    let multiplier = &mut Reservation::new(multiplier);
    let barrett = Barrett::new(multiplier, d, quotient.len(), 1, reciprocal)?;
    barrett.divide(multiplier, quotient, a, scratch)?;
    barrett.put_back(multiplier);
    Ok(())
}
