//! Montgomery's products on 64-bit multipliers.
//!
//! For an odd modulus `m` of `n` limbs, `R` is `2^(64n)`, and `inverse` is `-1 / m` modulo 2^64. Adding a multiple of
//! `m` clears the low half of a product, a limb at a time. What is left is below `product / R + m`, and `m` comes off
//! only if that carries. So operands below `R` give a result below `R`, and operands below `m` one below `2m`.

use super::kernels::{self, ADD, SUBTRACT, Source, chain};
use super::primitives::mul_add_two;
use super::sub_assign;
use core::hint::select_unpredictable;

/// Writes `product / R` to `out`, and spoils `product`.
#[inline(always)]
pub fn reduce(out: &mut [u64], product: &mut [u64], modulus: &[u64], inverse: u64) {
    let n = modulus.len();
    // Each row's carry waits in the limb that it has cleared.
    for index in 0..n {
        let multiple = product[index].wrapping_mul(inverse);
        product[index] = kernels::add_mul_limb(&mut product[index..][..n], modulus, multiple);
    }
    let (carries, high) = product.split_at(n);
    if kernels::add(out, Source::Limbs(high), Source::Limbs(carries)) {
        sub_assign(out, modulus);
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
    let excess = modulus.map(|limb| select_unpredictable(carry != 0, limb, 0));
    chain::<SUBTRACT, N>(&mut sum, &excess, 0);
    sum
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
