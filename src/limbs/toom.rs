//! Toom and Cook's product in three parts, which takes five products of a third of the length in place of
//! nine.
//!
//! Each operand is read as a polynomial `a0 + a1 x + a2 x^2`, where `x` is the weight of a part. Their
//! product `c0 + c1 x + c2 x^2 + c3 x^3 + c4 x^4` is found from its values at 0, 1, -1, 2 and infinity,
//! by Bodrato's sequence of steps. Only the value at -1 can be negative, and it is kept as a size and a
//! sign.

use super::kernels::{self, Source};
use super::primitives::wide_mul;
use super::without_leading_zeros;
use super::{
    Operands, add, add_assign, add_limb, distance, shift_right_assign, sub_assign, sub_limb,
};

/// The points at which the operands must be evaluated.
#[derive(Clone, Copy)]
enum Point {
    MinusOne,
    One,
    Two,
}

/// Writes the product to `out`, which is as long as both operands. A part has a third of the long one's
/// limbs, rounded up, and the short one is longer than two parts. This keeps six parts and six limbs of
/// `scratch`, and passes the rest to `mul_part`.
#[inline(never)]
pub fn mul(
    out: &mut [u64],
    operands: Operands,
    scratch: &mut [u64],
    mul_part: impl Fn(&mut [u64], Operands, &mut [u64]),
) {
    let (long, short) = operands.long_and_short();
    let part = long.len().div_ceil(3);
    let (at_minus_one, scratch) = scratch.split_at_mut(2 * part + 2);
    let (at_one, scratch) = scratch.split_at_mut(2 * part + 2);
    let (at_two, scratch) = scratch.split_at_mut(2 * part + 2);

    // The operands' values borrow the output, which is not written until their products are formed.
    let (a_buffer, b_buffer) = out[..4 * part + 4].split_at_mut(2 * part + 2);
    let mut multiply_at = |point, product: &mut [u64]| {
        let (a, a_is_negative) = evaluate(point, a_buffer, long);
        let (values, is_negative) = match operands {
            Operands::Square(_) => (Operands::Square(a), false),
            Operands::Pair { .. } => {
                let (b, b_is_negative) = evaluate(point, b_buffer, short);
                (Operands::new(a, b), a_is_negative != b_is_negative)
            }
        };
        mul_part(product, values, scratch);
        is_negative
    };
    let is_negative = multiply_at(Point::MinusOne, at_minus_one);
    multiply_at(Point::One, at_one);
    multiply_at(Point::Two, at_two);

    let (c0, rest) = out.split_at_mut(2 * part);
    let (gap, c4) = rest.split_at_mut(2 * part);
    mul_part(c0, Operands::new(&long[..part], &short[..part]), scratch);
    mul_part(c4, Operands::new(&long[2 * part..], &short[2 * part..]), scratch);

    interpolate([at_minus_one, at_one, at_two], is_negative, c0, c4);
    let [c1, c2, c3] = [at_minus_one, at_one, at_two];
    gap.copy_from_slice(&c2[..2 * part]);
    add_limb(c4, c2[2 * part]);
    add_assign(&mut out[part..], c1);
    add_assign(&mut out[3 * part..], without_leading_zeros(c3));
}

/// The size of the value of `operand` at `point`, and whether it is negative. It is below `7 x`, and so
/// fits half of `buffer`. Each point builds on what the one before it left there.
fn evaluate<'r>(point: Point, buffer: &'r mut [u64], operand: &[u64]) -> (&'r [u64], bool) {
    let part = buffer.len() / 2 - 1;
    let (sum, gap) = buffer.split_at_mut(part + 1);
    let (a0, rest) = operand.split_at(part);
    let (a1, a2) = rest.split_at(part);
    match point {
        Point::MinusOne => {
            sum[part] = add(&mut sum[..part], a0, a2).into();
            let is_negative = distance(gap, sum, a1);
            return (gap, is_negative);
        }
        Point::One => add_assign(sum, a1),
        // `a0 + 2 a1 + 4 a2` is `2 (a0 + a1 + a2 + a2) - a0`.
        Point::Two => {
            add_assign(sum, a2);
            kernels::add(sum, Source::Output, Source::Output);
            sub_assign(sum, a0)
        }
    };
    (sum, false)
}

/// Turns the product's values at -1, 1 and 2 into `c1`, `c2` and `c3`. Each comment gives the outcome of
/// a step. None is negative, and all are below `49 x^2`.
fn interpolate([odd, even, top]: [&mut [u64]; 3], is_negative: bool, c0: &[u64], c4: &[u64]) {
    let take_minus_one = if is_negative { kernels::add } else { kernels::sub };
    take_minus_one(top, Source::Output, Source::Limbs(odd));
    divide_exactly_by_3(top); // c1 + c2 + 3 c3 + 5 c4
    take_minus_one(odd, Source::Limbs(even), Source::Output);
    shift_right_assign(odd, 1); // c1 + c3
    sub_assign(even, c0); // c1 + c2 + c3 + c4
    sub_assign(top, even);
    shift_right_assign(top, 1); // c3 + 2 c4
    sub_assign(even, odd);
    sub_assign(even, c4); // c2
    let (low, high) = top.split_at_mut(c4.len());
    sub_limb(high, kernels::sub_mul_limb(low, c4, 2)); // c3
    sub_assign(odd, top); // c1
}

/// Divides a multiple of 3 by 3. With `β = 2^64`, the quotient `q` satisfies `q = q β - x (β - 1) / 3`.
/// So each limb of `q` is the one below it, less a limb of that product, and no product waits for another.
fn divide_exactly_by_3(x: &mut [u64]) {
    let mut pending = 0u64;
    for limb in x {
        let (low, high) = wide_mul(*limb, u64::MAX / 3);
        let borrow;
        (*limb, borrow) = pending.overflowing_sub(low);
        pending = limb.wrapping_sub(high).wrapping_sub(borrow.into());
    }
}
