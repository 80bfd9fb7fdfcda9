//! Shifts.

use super::{BigUint, push_carry};
use crate::operators::{Buffered, Shift, op};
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

/// `a` is not zero.
fn large_left(a: &BigUint, bits: u64) -> BigUint {
    assert!(bits < u64::MAX, "capacity overflow");
    let (zeros, bits) = limbs_and_bits(bits);
    let limbs = a.limbs();
    let mut shifted = Vec::with_capacity(zeros.saturating_add(limbs.len() + 1));
    shifted.resize(zeros, 0);
    // Two steps make a shift by `64 - bits`, which would overflow if `bits` is 0.
    let carried = |limb: u64| limb >> 1 >> (63 - bits);
    shifted.push(limbs[0] << bits);
    shifted.extend(limbs[1..].iter().zip(limbs).map(|(high, &low)| high << bits | carried(low)));
    shifted.push(carried(limbs[limbs.len() - 1]));
    BigUint::of_vec(shifted)
}

fn shift_large_left(a: &mut BigUint, count: u64) {
    let (zeros, bits) = limbs_and_bits(count);
    let len = a.limbs().len();
    // A result that outgrows the buffer is shifted straight into a new one, since growing first would copy it twice.
    let carries = a.limbs()[len - 1].leading_zeros() < bits;
    if zeros.saturating_add(len + usize::from(carries)) > a.capacity() {
        return *a = large_left(a, count);
    }
    a.edit(0, |limbs| {
        if zeros > 0 {
            limbs.resize(len + zeros, 0);
            limbs.copy_within(..len, zeros);
            limbs[..zeros].fill(0);
        }
        let top = shift_left_assign(&mut limbs[zeros..], bits);
        push_carry(limbs, top);
    });
}

impl Shift<op::Shr> for BigUint {
    #[inline]
    fn of(a: &Self, bits: u64) -> Self {
        match a.small() {
            Some(a) => Self::of_small(small_right(a, bits)),
            None if bits / 64 >= a.heap_len() as u64 => Self::ZERO,
            None => large_right(a, bits),
        }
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
    let kept = &a.limbs()[dropped..];
    match super::small_value(kept) {
        Some(value) => BigUint::of_small(value >> bits),
        None => {
            let mut shifted = Vec::with_capacity(kept.len());
            shifted.extend(
                kept[1..]
                    .iter()
                    .zip(kept)
                    .map(|(high, low)| low >> bits | high << 1 << (63 - bits)),
            );
            shifted.push(kept[kept.len() - 1] >> bits);
            BigUint::of_vec(shifted)
        }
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
