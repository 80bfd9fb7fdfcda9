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

use super::kernels::{self, Source};
use super::{Operands, add_assign, add_limb, distance, sub_assign};

/// Writes the product to `out`, which is as long as both operands. The short one is longer than half the
/// long one, rounded up. This keeps twice that half of `scratch`, and passes the rest to `mul_part`.
#[inline(never)]
pub fn mul(
    out: &mut [u64],
    operands: Operands,
    scratch: &mut [u64],
    mul_part: impl Fn(&mut [u64], Operands, &mut [u64]),
) {
    let (long, short) = operands.long_and_short();
    let half = long.len().div_ceil(2);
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
    mul_part(cross, gaps, scratch);

    let (low, high) = out.split_at_mut(2 * half);
    mul_part(low, Operands::new(a0, b0), scratch);
    mul_part(high, Operands::new(a1, b1), scratch);

    // In quarters, the output is now `[q0, q1, q2, q3]`. Adding its halves in the middle makes it
    // `[q0, q0 + q1 + q2, q1 + q2 + q3, q3]`, so `q1 + q2` is formed only once.
    let (q0, q1) = low.split_at_mut(half);
    let (q2, q3) = high.split_at_mut(half);
    let shared_carry = u64::from(kernels::add(q2, Source::Output, Source::Limbs(q1)));
    let low_carry = u64::from(kernels::add(q1, Source::Limbs(q0), Source::Limbs(q2)));
    let high_carry = u64::from(add_assign(q2, q3));
    // What passes the top of the output here is taken back with `cross`, as the product fits.
    add_limb(q3, shared_carry + high_carry);
    add_limb(high, shared_carry + low_carry);
    if cross_is_negative {
        add_assign(&mut out[half..], cross);
    } else {
        sub_assign(&mut out[half..], cross);
    }
}
