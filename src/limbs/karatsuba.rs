//! Karatsuba's product, which takes three products of half the length in place of four.
//!
//! Both operands are split at the same limb, whose weight is `x`. With `a = a0 + a1 x` and
//! `b = b0 + b1 x`:
//!
//! ```text
//! a b = a0 b0 + middle x + a1 b1 x^2
//! middle = a0 b0 + a1 b1 - cross
//! cross = (a0 - a1)(b0 - b1)
//! ```
//!
//! This is the subtractive form. A difference of halves is kept as its size, the *gap*, and a sign.
//! Unlike a sum of halves, it never grows by a carry.

use super::quadratic::{self, Quadratic};
use super::{Operands, add_assign, sub_assign};

/// The scratch limbs that [`mul`] needs.
pub fn scratch_len(base: Quadratic, long: usize, short: usize) -> usize {
    if short <= base.max_short {
        return 0;
    }
    // A call on `n` limbs keeps `2 ceil(n/2)` for `cross` while it recurses, and needs as many again
    // for `middle` after that. In all, that is less than `2n`, plus 4 for each halving. An operand of
    // twice `short` or more is sliced, which keeps `short` limbs and recurses on that length.
    2 * long.min(2 * short) + 4 * (short.ilog2() as usize)
}

/// Writes the product to `out`, which is as long as both operands. `scratch` has at least
/// [`scratch_len`] limbs.
pub fn mul(base: Quadratic, out: &mut [u64], operands: Operands, scratch: &mut [u64]) {
    let (long, short) = operands.long_and_short();
    let half = long.len().div_ceil(2);
    if short.len() <= base.max_short {
        return quadratic::mul(base.backend, out, operands);
    } else if short.len() <= half {
        return mul_sliced(base, out, long, short, scratch);
    }
    let (a0, a1) = long.split_at(half);
    let (b0, b1) = short.split_at(half);
    let (cross, scratch) = scratch.split_at_mut(2 * half);
    // The gaps borrow the output, which is not written until their product has been formed.
    let (a_gap, b_gap) = out[..2 * half].split_at_mut(half);
    let a_is_negative = distance(a_gap, a0, a1);
    let (gaps, cross_is_negative) = match operands {
        Operands::Square(_) => (Operands::Square(a_gap), false),
        Operands::Pair { .. } => {
            let b_is_negative = distance(b_gap, b0, b1);
            (Operands::new(a_gap, b_gap), a_is_negative != b_is_negative)
        }
    };
    mul(base, cross, gaps, scratch);

    let (low, high) = out.split_at_mut(2 * half);
    mul(base, low, Operands::new(a0, b0), scratch);
    mul(base, high, Operands::new(a1, b1), scratch);

    // The middle term may have one bit more than these limbs hold, which `top` keeps.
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

/// Multiplies `long` a slice of `short`'s length at a time, where it is too long to be split at the
/// same limb. Each slice's product overwrites the top of the one before, which is saved and added back.
fn mul_sliced(base: Quadratic, out: &mut [u64], long: &[u64], short: &[u64], scratch: &mut [u64]) {
    let (overlap, scratch) = scratch.split_at_mut(short.len());
    out[..short.len()].fill(0);
    for (index, slice) in long.chunks(short.len()).enumerate() {
        let out = &mut out[index * short.len()..][..slice.len() + short.len()];
        overlap.copy_from_slice(&out[..short.len()]);
        mul(base, out, Operands::new(short, slice), scratch);
        add_assign(out, overlap);
    }
}

/// `out = |x - y|` for `y` no longer than `x`. Returns whether `x < y`.
fn distance(out: &mut [u64], x: &[u64], y: &[u64]) -> bool {
    let (x_low, x_high) = x.split_at(y.len());
    let is_less = x_high.iter().all(|&limb| limb == 0) && x_low.iter().rev().lt(y.iter().rev());
    let (larger, smaller) = if is_less { (y, x_low) } else { (x, y) };
    out[..larger.len()].copy_from_slice(larger);
    out[larger.len()..].fill(0);
    sub_assign(out, smaller);
    is_less
}
