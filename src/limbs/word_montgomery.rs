//! Montgomery's products on 64-bit multipliers.
//!
//! For an odd modulus `m` of `n` limbs, `R` is `2^(64n)`, and `inverse` is `-1 / m` modulo 2^64. Adding a multiple of
//! `m` clears the low half of a product, a limb at a time. What is left is below `product / R + m`. For operands below `m`,
//! that is below `2m`, so one subtraction at most gives a result below `m`.

use super::kernels::{self, ADD, BAND_LIMBS, SUBTRACT, chain};
use super::primitives::{mul_add, mul_add_two, wide_mul};
use super::short_division::{halves, joined};
use super::{is_less, sub_assign};
use core::{array::from_fn, hint::select_unpredictable};

/// The longest modulus of [`mul_short`].
pub const SHORT_LIMBS: usize = BAND_LIMBS;

/// Writes `product / R` to `out`, and spoils `product`, which is below `m R`.
#[inline(always)]
pub fn reduce(out: &mut [u64], product: &mut [u64], modulus: &[u64], inverse: u64) {
    if kernels::clear_low_half(out, product, modulus, inverse) | !is_less(out, modulus) {
        sub_assign(out, modulus);
    }
}

/// Replaces `x` by `x y / R`, or with no `y` by `x^2 / R`, for a modulus of at most [`SHORT_LIMBS`].
#[inline(always)]
pub fn mul_short(x: &mut [u64], y: Option<&[u64]>, modulus: &[u64], inverse: u64) {
    if let [modulus] = *modulus {
        x[0] = mul_word(x[0], y.unwrap_or(x)[0], modulus, inverse);
    } else if !kernels::try_mul_montgomery(x, y, modulus, inverse) {
        mul_without_assembly(x, y, modulus, inverse);
    }
}

/// `x y / R` on one limb. Subtracting the multiple of the modulus, and not adding it, leaves no carry to wait for.
#[inline(always)]
pub fn mul_word(x: u64, y: u64, modulus: u64, inverse: u64) -> u64 {
    let (low, high) = wide_mul(x, y);
    let (_, owed) = wide_mul(low.wrapping_mul(inverse.wrapping_neg()), modulus);
    let (difference, is_negative) = high.overflowing_sub(owed);
    select_unpredictable(is_negative, difference.wrapping_add(modulus), difference)
}

/// The same on two limbs, where `inverse` has two as well. Both limbs of the multiple are found at once, which shortens the wait.
#[inline(always)]
pub fn mul_pair(x: u128, y: u128, modulus: u128, inverse: u128) -> u128 {
    #[inline(always)]
    fn product(a: u128, b: u128) -> [u128; 2] {
        let ((a1, a0), (b1, b0)) = (halves(a), halves(b));
        let (first, carry) = wide_mul(a0, b0);
        let (partial, high) = mul_add(a1, b0, carry);
        let (second, carry) = mul_add(a0, b1, partial);
        let (third, fourth) = mul_add_two(a1, b1, high, carry);
        [joined(second, first), joined(fourth, third)]
    }
    let [low, high] = product(x, y);
    let [_, owed] = product(low.wrapping_mul(inverse.wrapping_neg()), modulus);
    let (difference, is_negative) = high.overflowing_sub(owed);
    select_unpredictable(is_negative, difference.wrapping_add(modulus), difference)
}

#[inline(never)]
pub(super) fn mul_without_assembly(
    x: &mut [u64],
    y: Option<&[u64]>,
    modulus: &[u64],
    inverse: u64,
) {
    #[inline(always)]
    fn in_registers<const N: usize>(
        x: &mut [u64],
        y: Option<&[u64]>,
        modulus: &[u64],
        inverse: u64,
    ) {
        fn fixed<const N: usize>(limbs: &[u64]) -> &[u64; N] {
            limbs.first_chunk().expect("a residue has N limbs")
        }
        // A square is told by its one address, so the operands are not copied.
        let product =
            mul_in_registers::<N>(fixed(x), fixed(y.unwrap_or(x)), *fixed(modulus), inverse);
        x.copy_from_slice(&product);
    }
    match modulus.len() {
        2 => in_registers::<2>(x, y, modulus, inverse),
        3 => in_registers::<3>(x, y, modulus, inverse),
        4 => in_registers::<4>(x, y, modulus, inverse),
        len => {
            let product = &mut [0; 2 * SHORT_LIMBS][..2 * len];
            kernels::mul_fixed(product, x, y.unwrap_or(x));
            reduce(x, product, modulus, inverse);
        }
    }
}

/// `x y / R`, for a modulus so short that a call to a kernel costs more than its row.
#[inline(always)]
pub fn mul_in_registers<const N: usize>(
    x: &[u64; N],
    y: &[u64; N],
    modulus: [u64; N],
    inverse: u64,
) -> [u64; N] {
    let mut halves = [[0; N]; 2];
    let product = halves.as_flattened_mut();
    if N > 2 {
        kernels::mul_fixed(product, x, y);
    } else {
        for index in 0..N {
            product[index + N] = add_row(&mut product[index..], *x, y[index]);
        }
    }
    for index in 0..N {
        let multiple = product[index].wrapping_mul(inverse);
        product[index] = add_row(&mut product[index..], modulus, multiple);
    }
    let [carries, mut sum] = halves;
    let carry = chain::<ADD, N>(&mut sum, &carries, 0);
    canonical(sum, carry, &modulus)
}

/// The residue below `m` of `x + carry R`, which is below `2m`.
#[inline(always)]
pub fn canonical<const N: usize>(x: [u64; N], carry: u8, modulus: &[u64; N]) -> [u64; N] {
    let mut less = x;
    let is_below = chain::<SUBTRACT, N>(&mut less, modulus, 0) > carry;
    from_fn(|index| select_unpredictable(is_below, x[index], less[index]))
}

/// Adds `a * limb` to the first `N` limbs of `out`, and returns the carry.
#[inline(always)]
fn add_row<const N: usize>(out: &mut [u64], a: [u64; N], limb: u64) -> u64 {
    let mut carry = 0;
    for index in 0..N {
        (out[index], carry) = mul_add_two(a[index], limb, out[index], carry);
    }
    carry
}
