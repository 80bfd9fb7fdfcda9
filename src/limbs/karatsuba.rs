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

use super::kernels::{self, ADD, SUBTRACT, Source, chain, step};
use super::{Operands, add_assign, add_limb, distance, is_less, sub_assign};
use core::hint::select_unpredictable;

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

/// The same steps for the first `2 HALF` limbs of each operand, whose halves have a fixed kernel. With no loop
/// and no scratch, one level pays from a far shorter length.
#[inline(always)]
pub fn mul_unrolled<const HALF: usize>(out: &mut [u64], a: &[u64], b: &[u64]) {
    let out = &mut out[..4 * HALF];
    let (a0, a1) = a[..2 * HALF].split_at(HALF);
    let (b0, b1) = b[..2 * HALF].split_at(HALF);
    let (a_gap, a_is_negative) = gap::<HALF>(a0, a1);
    let (b_gap, b_is_negative) = gap::<HALF>(b0, b1);
    let mut cross = [[0; HALF]; 2];
    let cross = cross.as_flattened_mut();
    kernels::mul_fixed(cross, &a_gap, &b_gap);
    kernels::mul_fixed(&mut out[..2 * HALF], a0, b0);
    kernels::mul_fixed(&mut out[2 * HALF..], a1, b1);

    // Subtracting `cross` is adding its complement and 1, and then taking 1 from the limb above it.
    let is_subtracted = a_is_negative == b_is_negative;
    let flip = u64::from(is_subtracted).wrapping_neg();
    cross.iter_mut().for_each(|limb| *limb ^= flip);
    let ([q0, q1, q2, q3], _) = out.as_chunks_mut::<HALF>() else {
        unreachable!("it has four quarters")
    };
    let mut sum = *q1;
    let shared_carry = chain::<ADD, HALF>(&mut sum, q2, 0);
    *q2 = sum;
    let low_carry = chain::<ADD, HALF>(&mut sum, q0, 0);
    let cross_carry = chain::<ADD, HALF>(&mut sum, &cross[..HALF], is_subtracted.into());
    *q1 = sum;
    sum = *q2;
    let mut top = flip.wrapping_add(shared_carry.into());
    top = top.wrapping_add(chain::<ADD, HALF>(&mut sum, q3, low_carry).into());
    top = top.wrapping_add(chain::<ADD, HALF>(&mut sum, &cross[HALF..], cross_carry).into());
    *q2 = sum;
    // The middle term can only raise the top quarter, so with this last carry, `top` is not negative.
    top = top.wrapping_add(add_limb(q2, shared_carry.into()).into());
    add_limb(q3, top);
}

/// `|x - y|`, and whether `x < y`.
#[inline(always)]
fn gap<const LEN: usize>(x: &[u64], y: &[u64]) -> ([u64; LEN], bool) {
    let is_negative = is_less(x, y);
    let larger = select_unpredictable(is_negative, y, x);
    let smaller = select_unpredictable(is_negative, x, y);
    let mut gap = [0; LEN];
    let mut borrow = 0;
    for i in 0..LEN {
        let mut limb = larger[i];
        borrow = step::<SUBTRACT>(&mut limb, smaller[i], borrow);
        gap[i] = limb;
    }
    (gap, is_negative)
}
