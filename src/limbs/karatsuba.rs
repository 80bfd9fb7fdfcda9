//! Karatsuba's product, in the subtractive form, whose halves never grow by a carry.
//!
//! With `a = a0 + a1 B` and `b = b0 + b1 B`, the middle term is `a0 b0 + a1 b1 - (a0 - a1)(b0 - b1)`.

use super::{add_assign, schoolbook, sub_assign};

/// The fewest limbs in the shorter operand for which splitting pays.
pub const THRESHOLD: usize = 24;

/// The scratch limbs that [`mul`] needs.
pub fn scratch_len(long: usize, short: usize) -> usize {
    // A level of `n` limbs keeps `2 ceil(n/2)` while it recurses, and as many again after that.
    // Slicing keeps `short`, and recurses on that length.
    if short < THRESHOLD { 0 } else { 2 * long.min(2 * short) + 2 * usize::BITS as usize }
}

/// `out = long * short`, where `out` is as long as both.
pub fn mul(out: &mut [u64], long: &[u64], short: &[u64], scratch: &mut [u64]) {
    let half = long.len().div_ceil(2);
    if short.len() < THRESHOLD {
        return schoolbook::mul(out, long, short);
    } else if short.len() <= half {
        return mul_sliced(out, long, short, scratch);
    }
    let ((a0, a1), (b0, b1)) = (long.split_at(half), short.split_at(half));
    let (cross, scratch) = scratch.split_at_mut(2 * half);
    let (a_gap, b_gap) = out[..2 * half].split_at_mut(half);
    let cross_is_negative = distance(a_gap, a0, a1) != distance(b_gap, b0, b1);
    mul(cross, a_gap, b_gap, scratch);

    let (low, high) = out.split_at_mut(2 * half);
    mul(low, a0, b0, scratch);
    mul(high, a1, b1, scratch);

    let middle = &mut scratch[..2 * half];
    middle.copy_from_slice(low);
    let mut top = u64::from(add_assign(middle, high));
    if cross_is_negative {
        top += u64::from(add_assign(middle, cross));
    } else {
        top -= u64::from(sub_assign(middle, cross));
    }
    add_assign(&mut out[half..], middle);
    if top != 0 {
        add_assign(&mut out[3 * half..], &[top]);
    }
}

/// Multiplies `long` a slice of `short`'s length at a time.
fn mul_sliced(out: &mut [u64], long: &[u64], short: &[u64], scratch: &mut [u64]) {
    let (overlap, scratch) = scratch.split_at_mut(short.len());
    out[..short.len()].fill(0);
    for (index, slice) in long.chunks(short.len()).enumerate() {
        let out = &mut out[index * short.len()..][..slice.len() + short.len()];
        overlap.copy_from_slice(&out[..short.len()]);
        mul(out, short, slice, scratch);
        add_assign(out, overlap);
    }
}

/// `out = |x - y|` for `y` no longer than `x`. Returns whether `x < y`.
fn distance(out: &mut [u64], x: &[u64], y: &[u64]) -> bool {
    let (x_low, x_high) = x.split_at(y.len());
    let is_less = x_high.iter().all(|&limb| limb == 0) && x_low.iter().rev().lt(y.iter().rev());
    out.copy_from_slice(x);
    if is_less {
        out[..y.len()].copy_from_slice(y);
    }
    sub_assign(out, if is_less { x_low } else { y });
    is_less
}
