//! Powers by Montgomery's products on 64-bit multipliers.
//!
//! For a modulus `m` of `n` limbs, `R` is `2^(64n)`, and `x` is held as any number below `R` that is `x R` modulo `m`.
//! Adding a multiple of `m` clears the low half of a product, a limb at a time. What is left is below `R + m`, so
//! `m` comes off only if that carries.

use super::windows::raise;
use crate::arith::divide::div_rem_into;
use crate::arith::natural::trimmed;
use crate::arith::room::with_room;
use crate::base::error::Error;
use crate::base::modular::word::WordModulus;
use crate::limbs::kernels::{self, ADD, SUBTRACT, Source, chain};
use crate::limbs::sub_assign;
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Limbs, zeroed};
use core::hint::select_unpredictable;

/// As [`super::odd_power`].
pub fn power(
    multiplier: &mut Multiplier,
    base: &[u64],
    exponent: &[u64],
    modulus: &[u64],
) -> Result<Limbs, Error> {
    let n = modulus.len();
    let inverse = WordModulus(modulus[0]).two_adic_inverse().wrapping_neg();
    let mut limbs = zeroed(3 * n)?;
    let (x, product) = limbs.split_at_mut(n);
    with_room(multiplier, n + 2 * base.len() + 1, |multiplier, room| {
        let (scaled, quotient) = room.split_at_mut(n + base.len());
        scaled[..n].fill(0);
        scaled[n..].copy_from_slice(base);
        div_rem_into(multiplier, quotient, x, scaled, modulus)
    })?;
    match n {
        1 => raise_in_registers::<1>(multiplier, x, exponent, modulus, inverse),
        2 => raise_in_registers::<2>(multiplier, x, exponent, modulus, inverse),
        3 => raise_in_registers::<3>(multiplier, x, exponent, modulus, inverse),
        4 => raise_in_registers::<4>(multiplier, x, exponent, modulus, inverse),
        _ => raise(multiplier, x, exponent, |multiplier, x, y| {
            match y {
                Some(y) => multiplier.mul(product, x, y)?,
                None => multiplier.square(product, x)?,
            }
            reduce(x, product, modulus, inverse);
            Ok(())
        }),
    }?;
    // Reducing the power itself leaves at most the modulus.
    product[..n].copy_from_slice(x);
    product[n..].fill(0);
    reduce(x, product, modulus, inverse);
    let len = if x == modulus { 0 } else { n };
    limbs.truncate(len);
    Ok(trimmed(limbs))
}

/// Writes `product / R` to `out`, and spoils `product`. `inverse` is `-1 / m` modulo 2^64.
#[inline(always)]
fn reduce(out: &mut [u64], product: &mut [u64], modulus: &[u64], inverse: u64) {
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

/// For a modulus so short that a call to a kernel costs more than its row.
#[inline(never)]
fn raise_in_registers<const N: usize>(
    multiplier: &mut Multiplier,
    x: &mut [u64],
    exponent: &[u64],
    modulus: &[u64],
    inverse: u64,
) -> Result<(), Error> {
    let fixed = |limbs: &[u64]| *limbs.first_chunk::<N>().expect("a residue has N limbs");
    let modulus = fixed(modulus);
    raise(
        multiplier,
        x,
        exponent,
        #[inline(always)]
        |_, x, y| {
            let mut halves = [[0; N]; 2];
            let product = halves.as_flattened_mut();
            if N > 2 {
                kernels::mul_fixed(product, &x[..N], &y.unwrap_or(x)[..N]);
            } else {
                let a = fixed(x);
                for (index, limb) in y.map_or(a, fixed).into_iter().enumerate() {
                    product[index + N] = add_row(&mut product[index..], a, limb);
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
            x[..N].copy_from_slice(&sum);
            Ok(())
        },
    )
}

/// Adds `a * limb` to the first `N` limbs of `out`, and returns the carry.
#[inline(always)]
fn add_row<const N: usize>(out: &mut [u64], a: [u64; N], limb: u64) -> u64 {
    let mut carry = 0;
    for index in 0..N {
        (out[index], carry) = a[index].carrying_mul_add(limb, out[index], carry);
    }
    carry
}
