//! Helpers on numbers that own their limbs: copies, shifts, comparisons and products. Where they
//! allocate, they return an error if memory runs out.

use crate::base::error::Error;
use crate::limbs::{add_assign, sub_assign, without_leading_zeros, wrap_around, zeroed};
use crate::product::multiplier::Multiplier;
use crate::product::prepared::Prepared;
use alloc::vec::Vec;
use core::cmp::Ordering;

/// A copy of `limbs`, padded with zeros to `len`.
pub fn padded(limbs: &[u64], len: usize) -> Result<Vec<u64>, Error> {
    let mut copy = zeroed(len)?;
    copy[..limbs.len()].copy_from_slice(limbs);
    Ok(copy)
}

/// `limbs` without its leading zeros.
pub fn trimmed(mut limbs: Vec<u64>) -> Vec<u64> {
    limbs.truncate(without_leading_zeros(&limbs).len());
    limbs
}

/// Compares two numbers, either of which may have leading zeros.
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    let a = without_leading_zeros(a);
    let b = without_leading_zeros(b);
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

pub fn bit_len(a: &[u64]) -> u64 {
    let a = without_leading_zeros(a);
    a.last().map_or(0, |top| 64 * a.len() as u64 - u64::from(top.leading_zeros()))
}

/// `a 2^(64 limbs + bits)` for `bits < 64`, in `limbs + a.len() + 1` limbs.
pub fn shifted_left(a: &[u64], limbs: usize, bits: u32) -> Result<Vec<u64>, Error> {
    debug_assert!(bits < 64);
    let mut shifted = zeroed(limbs + a.len() + 1)?;
    // `low` is shifted in two steps, because one shift by `64 - bits` would overflow if `bits` is 0.
    let joined = |high: u64, low: u64| high << bits | low >> 1 >> (63 - bits);
    if let (Some(&first), Some(&last)) = (a.first(), a.last()) {
        shifted[limbs] = joined(first, 0);
        shifted[limbs + a.len()] = joined(0, last);
        shifted[limbs + 1..]
            .iter_mut()
            .zip(a[1..].iter().zip(a))
            .for_each(|(out, (&high, &low))| *out = joined(high, low));
    }
    Ok(shifted)
}

/// `a >>= bits`, for `bits < 64`.
pub fn shift_right(a: &mut [u64], bits: u32) {
    debug_assert!(bits < 64);
    for i in 1..a.len() {
        a[i - 1] = a[i - 1] >> bits | a[i] << 1 << (63 - bits);
    }
    if let Some(top) = a.last_mut() {
        *top >>= bits;
    }
}

/// Whether a number in two's complement is below zero.
pub fn is_negative(a: &[u64]) -> bool {
    a.last().is_some_and(|top| top >> 63 == 1)
}

/// `a b`, in as many limbs as both.
pub fn times(multiplier: &mut Multiplier, a: &[u64], b: &[u64]) -> Result<Vec<u64>, Error> {
    let mut product = zeroed(a.len() + b.len())?;
    multiplier.mul(&mut product, a, b).map(|()| product)
}

/// Computes `target - a b`, which the caller knows to be small enough for `len` limbs in two's
/// complement. It replaces the first `len` limbs of `target`, and the rest is left with junk.
///
/// The top of the product only cancels that of `target`, so the difference can be found modulo
/// `2^(64 wrap) - 1`, from a cheaper product that wraps around. If `a` was prepared with such a wrap,
/// that must be more than `len` limbs.
pub fn subtract_close_product(
    multiplier: &mut Multiplier,
    target: &mut [u64],
    len: usize,
    a: &Prepared,
    b: &[u64],
) -> Result<(), Error> {
    let product = multiplier.mul_wrapping(a, b)?;
    let Some(wrap) = a.wrap_limbs().filter(|&wrap| wrap < a.limbs().len() + b.len()) else {
        sub_assign(&mut target[..len], &product[..len.min(product.len())]);
        return Ok(());
    };
    debug_assert!(wrap > len);
    wrap_around(target, wrap);
    // A borrow adds `2^(64 wrap)`, which is one more than the modulus, so 1 is taken off again.
    let residue = &mut target[..wrap];
    if sub_assign(residue, &product) {
        sub_assign(residue, &[1]);
    }
    // A negative difference is now in one's complement, and zero may be all ones. Adding 1 turns both
    // into two's complement.
    if is_negative(residue) {
        add_assign(residue, &[1]);
    }
    Ok(())
}
