//! Shifts.

use super::BigUint;
use crate::operators::{Shift, op};
use alloc::vec::Vec;
use latticemul::limbs::{shift_left_assign, shift_right_assign};

/// The whole limbs in a count of bits, and the bits that are left over. Where the limbs do not fit a `usize`, no
/// vector has as many as this returns.
#[inline]
pub fn limbs_and_bits(bits: u64) -> (usize, u32) {
    (usize::try_from(bits / 64).unwrap_or(usize::MAX), (bits % 64) as u32)
}

#[inline(always)]
fn small_left(a: u128, bits: u64) -> Option<u128> {
    if bits < 128 && (a << bits) >> bits == a { Some(a << bits) } else { (a == 0).then_some(0) }
}

#[inline(always)]
fn small_right(a: u128, bits: u64) -> u128 {
    if bits < 128 { a >> bits } else { 0 }
}

impl Shift<op::Shl> for BigUint {
    #[inline]
    fn of(a: &Self, bits: u64) -> Self {
        a.small()
            .and_then(|a| small_left(a, bits))
            .map_or_else(|| large_left(a, bits), Self::of_small)
    }

    #[inline]
    fn assign(a: &mut Self, bits: u64) {
        if !a.change_small(|a| small_left(a, bits)) {
            shift_large_left(a, bits);
        }
    }
}

fn large_left(a: &BigUint, bits: u64) -> BigUint {
    assert!(bits < u64::MAX, "capacity overflow");
    let (zeros, bits) = limbs_and_bits(bits);
    let mut shifted = Vec::with_capacity(zeros.saturating_add(a.limbs().len() + 1));
    shifted.resize(zeros, 0);
    shifted.extend_from_slice(a.limbs());
    shift_above(&mut shifted, zeros, bits);
    BigUint::of_vec(shifted)
}

fn shift_large_left(a: &mut BigUint, count: u64) {
    let (zeros, bits) = limbs_and_bits(count);
    let len = a.limbs().len();
    // Limbs that must move anyway may as well move to their new buffer.
    if a.capacity() == 0 || zeros > a.capacity() - len {
        return *a = large_left(a, count);
    }
    a.edit(0, |limbs| {
        if zeros > 0 {
            limbs.resize(len + zeros, 0);
            limbs.copy_within(..len, zeros);
            limbs[..zeros].fill(0);
        }
        shift_above(limbs, zeros, bits);
    });
}

#[inline(always)]
fn shift_above(limbs: &mut Vec<u64>, zeros: usize, bits: u32) {
    let top = shift_left_assign(&mut limbs[zeros..], bits);
    if top != 0 {
        limbs.push(top);
    }
}

impl Shift<op::Shr> for BigUint {
    #[inline]
    fn of(a: &Self, bits: u64) -> Self {
        a.small().map_or_else(|| large_right(a, bits), |a| Self::of_small(small_right(a, bits)))
    }

    #[inline]
    fn assign(a: &mut Self, bits: u64) {
        if !a.change_small(|a| Some(small_right(a, bits))) {
            shift_large_right(a, bits);
        }
    }
}

fn large_right(a: &BigUint, bits: u64) -> BigUint {
    let (dropped, bits) = limbs_and_bits(bits);
    let kept = a.limbs().get(dropped..).unwrap_or_default();
    match super::small_value(kept) {
        Some(value) => BigUint::of_small(value >> bits),
        None => BigUint::edited(kept, |limbs| shift_right_assign(limbs, bits)),
    }
}

fn shift_large_right(a: &mut BigUint, bits: u64) {
    let (dropped, bits) = limbs_and_bits(bits);
    a.edit(0, |limbs| {
        if dropped > 0 {
            limbs.drain(..dropped.min(limbs.len()));
        }
        shift_right_assign(limbs, bits);
    });
}
