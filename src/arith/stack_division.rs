//! Long division of short numbers on the stack, where setting up would otherwise take as long as the steps.

use super::long_division::{Divisor, limb_by_limb, take_top_bit};
use crate::limbs::kernels::{self, ROW_LIMBS};
use crate::limbs::short_division::PairDivisor;
use crate::limbs::{add_limb, primitives::assume_init, shifted_pair};
use core::mem::MaybeUninit;

/// The most limbs in a dividend.
const MAX_DIVIDEND: usize = 4 * ROW_LIMBS;

/// Whether [`divide`] can take these. A shorter divisor stays in [registers](crate::limbs::small_divisor).
#[inline(always)]
pub fn suits(a: &[u64], b: &[u64]) -> bool {
    // The first test is a constant, so a target without unrolled rows does not compile this method.
    cfg!(assembly_kernels) && (6..=ROW_LIMBS + 2).contains(&b.len()) && a.len() <= MAX_DIVIDEND
}

/// Divides `a` by `b`, which is no longer, has a top limb that is not zero, and [`suits`]. `remainder` is as long as `b`,
/// and `quotient` has one limb more than the difference in length.
#[inline(never)]
pub fn divide(mut quotient: &mut [u64], remainder: &mut [u64], a: &[u64], b: &[u64]) {
    let n = b.len();
    assert!(
        suits(a, b) && a.len() >= n && quotient.len() == a.len() - n + 1 && remainder.len() == n
    );
    let shift = b[n - 1].leading_zeros();
    // Every step waits for the reciprocal, so it starts first, and not from limbs that have just been stored.
    let top_limb = |below: usize| shifted_pair(b[n - 1 - below], b[n - 2 - below], shift);
    let top = PairDivisor::new(&[top_limb(1), top_limb(0)]);
    let mut dividend = [MaybeUninit::uninit(); MAX_DIVIDEND + 1];
    let mut divisor = [MaybeUninit::uninit(); ROW_LIMBS + 3];
    let mut negated = [MaybeUninit::uninit(); ROW_LIMBS + 1];
    let mut dividend = shifted(&mut dividend, a, shift, 0);
    // As in `schoolbook`, a row adds a multiple of the negated low limbs. It then borrows that multiple less its carry,
    // unless those limbs are zero.
    let negated = &mut shifted(&mut negated, &b[..n - 2], shift, u64::MAX)[..n - 2];
    let is_zero = add_limb(negated, 1);
    let limbs = if shift == 0 {
        // The top limb of the quotient is 0 or 1, and needs no step.
        dividend = &mut dividend[..a.len()];
        let (top_bit, rest) = quotient.split_last_mut().expect("the quotient has a limb");
        (*top_bit, quotient) = (take_top_bit(dividend, b).into(), rest);
        b
    } else {
        &shifted(&mut divisor, b, shift, 0)[..n]
    };
    let mask = if is_zero { 0 } else { u64::MAX };
    limb_by_limb(quotient, dividend, &Divisor { limbs, top }, |low, limb| {
        (limb & mask) - kernels::add_mul_limb(low, negated, limb)
    });
    let mut above = 0;
    for (out, &limb) in remainder.iter_mut().zip(&dividend[..n]).rev() {
        *out = limb >> shift | above;
        above = limb << 1 << (63 - shift);
    }
}

/// Writes `limbs << shift` to one limb more of `buffer`, with the bits of `flip` flipped. `limbs` is not empty.
#[inline(always)]
fn shifted<'a>(
    buffer: &'a mut [MaybeUninit<u64>],
    limbs: &[u64],
    shift: u32,
    flip: u64,
) -> &'a mut [u64] {
    let out = &mut buffer[..=limbs.len()];
    out[0].write(limbs[0] << shift ^ flip);
    for (out, (&high, &low)) in out[1..].iter_mut().zip(limbs[1..].iter().zip(limbs)) {
        out.write(shifted_pair(high, low, shift) ^ flip);
    }
    out[limbs.len()].write(shifted_pair(0, limbs[limbs.len() - 1], shift) ^ flip);
    // SAFETY: the first limb, the last, and all between have been written.
    unsafe { assume_init(out) }
}
