//! Helpers on numbers that own their limbs: copies, shifts and products. Where they
//! allocate, they return an error if memory runs out.

use crate::base::error::Error;
use crate::limbs::short_division::halves;
use crate::limbs::{shift_left, shift_right, sub, without_leading_zeros, without_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use crate::runtime::buffer::{Limbs, with_capacity, zeroed};

/// A number with a sign, in limbs that belong to something else. It has no leading zeros, and zero is not negative.
#[derive(Clone, Copy)]
pub struct Borrowed<'a> {
    pub size: &'a [u64],
    pub is_negative: bool,
}

impl<'a> Borrowed<'a> {
    #[inline]
    pub fn new(size: &'a [u64], is_negative: bool) -> Self {
        let size = without_leading_zeros(size);
        Self { size, is_negative: is_negative && !size.is_empty() }
    }
}

impl<'a> From<&'a [u64]> for Borrowed<'a> {
    #[inline]
    fn from(size: &'a [u64]) -> Self {
        Self::new(size, false)
    }
}

#[inline]
pub fn copied(limbs: &[u64]) -> Result<Limbs, Error> {
    let mut copy = with_capacity(limbs.len())?;
    copy.extend_from_slice(limbs);
    Ok(copy)
}

/// The limbs of a `value` that is not zero, without leading zeros.
#[inline]
pub fn of_double_limb(value: u128) -> Result<Limbs, Error> {
    let (high, low) = halves(value);
    if high == 0 { copied(&[low]) } else { copied(&[low, high]) }
}

/// A copy of `limbs` with zeros above, to make `len` in all.
#[inline]
pub fn padded(limbs: &[u64], len: usize) -> Result<Limbs, Error> {
    let mut copy = zeroed(len)?;
    copy[..limbs.len()].copy_from_slice(limbs);
    Ok(copy)
}

/// `limbs` without its leading zeros.
#[inline]
pub fn trimmed(mut limbs: Limbs) -> Limbs {
    limbs.truncate(without_leading_zeros(&limbs).len());
    limbs
}

#[inline]
pub fn bit_len(a: &[u64]) -> u64 {
    let a = without_leading_zeros(a);
    a.last().map_or(0, |top| 64 * a.len() as u64 - u64::from(top.leading_zeros()))
}

/// The factors of two in `a`, which is not zero.
#[inline]
pub fn low_zero_bits(a: &[u64]) -> u64 {
    let (zeros, rest) = without_zeros(a);
    64 * zeros as u64 + u64::from(rest[0].trailing_zeros())
}

/// `a 2^bits`, without leading zeros.
#[inline]
pub fn shifted_left(a: &[u64], bits: u64) -> Result<Limbs, Error> {
    if bits == 0 {
        return copied(without_leading_zeros(a));
    }
    let zeros = usize::try_from(bits / 64).unwrap_or(usize::MAX);
    let mut shifted = zeroed(zeros.saturating_add(a.len() + 1))?;
    shifted[zeros + a.len()] = shift_left(&mut shifted[zeros..][..a.len()], a, (bits % 64) as u32);
    Ok(trimmed(shifted))
}

/// The whole part of `a / 2^bits`, without leading zeros. `a` has more bits than that.
pub fn shifted_right(a: &[u64], bits: u64) -> Result<Limbs, Error> {
    let a = &a[(bits / 64) as usize..];
    let mut shifted = zeroed(a.len())?;
    shift_right(&mut shifted, a, (bits % 64) as u32);
    Ok(trimmed(shifted))
}

/// `modulus` without its leading zeros, or an error if it is zero.
#[inline]
pub fn checked_modulus(modulus: &[u64]) -> Result<&[u64], Error> {
    match without_leading_zeros(modulus) {
        [] => Err(Error::InvalidArgument { cause: "the modulus is zero" }),
        modulus => Ok(modulus),
    }
}

/// Minus `residue`, modulo `modulus`. The residue is below that, and has no leading zeros.
pub fn negated(residue: Limbs, modulus: &[u64]) -> Result<Limbs, Error> {
    if residue.is_empty() {
        return Ok(residue);
    }
    let mut difference = zeroed(modulus.len())?;
    sub(&mut difference, modulus, &residue);
    Ok(trimmed(difference))
}

/// `a b`, in as many limbs as both.
pub fn times(multiplier: &mut Multiplier, a: &[u64], b: &[u64]) -> Result<Limbs, Error> {
    let mut product = zeroed(a.len() + b.len())?;
    multiplier.mul(&mut product, a, b).map(|()| product)
}

/// Refuses a result of at least that many limbs if it cannot be had, before any work is spent on it.
#[inline]
pub fn check_room(least_limbs: u64) -> Result<(), Error> {
    /// A shorter result is not tried for, since little would be wasted on it.
    const TRIED_FROM: usize = 1 << 12;
    let limbs = usize::try_from(least_limbs).unwrap_or(usize::MAX);
    if limbs >= TRIED_FROM {
        check_size(limbs, 1)?;
        core::hint::black_box(with_capacity::<u64>(limbs)?);
    }
    Ok(())
}
