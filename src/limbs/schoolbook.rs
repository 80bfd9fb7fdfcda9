//! Quadratic products on 64-bit multipliers, which every CPU has.
//!
//! The short operand is cut into bands of [`BAND_LIMBS`] limbs, and a kernel multiplies the long operand
//! by each. If it has 12 to 17 limbs, and the long one at most 3 more, they take an unrolled level of
//! Karatsuba's method instead, which needs no scratch. Squares have kernels of their own.

use super::kernels::{self, BAND_LIMBS, Source};
use super::quadratic::MAX_SHORT;
use super::{Operands, karatsuba, zero_filled};
use core::mem::MaybeUninit;

/// Writes the product to `out`, which is as long as both operands. `short` is no longer than `long`. The
/// same slice twice is squared.
#[inline(always)]
pub fn mul(out: &mut [u64], long: &[u64], short: &[u64]) {
    if short.is_empty() {
        out.fill(0)
    } else if long.len() <= BAND_LIMBS {
        kernels::mul_fixed(out, long, short)
    } else if !core::ptr::eq(long, short) {
        match short.len() / 2 {
            _ if long.len() >= short.len() + BAND_LIMBS / 2 => mul_in_bands(out, long, short),
            6 => mul_around_karatsuba::<6>(out, long, short),
            7 => mul_around_karatsuba::<7>(out, long, short),
            8 => mul_around_karatsuba::<8>(out, long, short),
            _ => mul_in_bands(out, long, short),
        }
    } else if !kernels::try_square(out, long) {
        square_by_halves(out, long)
    }
}

/// One level of Karatsuba's method takes `2 HALF` limbs of each operand, and the few that are left over
/// take a row each.
#[inline(never)]
fn mul_around_karatsuba<const HALF: usize>(out: &mut [u64], long: &[u64], short: &[u64]) {
    let even = 2 * HALF;
    karatsuba::mul_unrolled::<HALF>(out, long, short);
    for index in even..long.len() {
        add_row(&mut out[index..], &short[..even], long[index]);
    }
    if let Some(&limb) = short.get(even) {
        add_row(&mut out[even..], long, limb);
    }
}

/// The first band takes the limbs that full bands leave over, and writes its product. Each later one is
/// full, and adds its product to what is there.
#[inline(never)]
fn mul_in_bands(out: &mut [u64], long: &[u64], short: &[u64]) {
    let (first, rest) = short.split_at((short.len() - 1) % BAND_LIMBS + 1);
    mul_narrow(&mut out[..long.len() + first.len()], long, first);
    for (index, band) in rest.as_chunks().0.iter().enumerate() {
        let start = first.len() + index * BAND_LIMBS;
        kernels::add_band(&mut out[start..][..long.len() + BAND_LIMBS], long, band);
    }
}

/// As [`mul`], for a `short` of 1 to [`BAND_LIMBS`] limbs.
#[inline(always)]
pub fn mul_narrow(out: &mut [u64], long: &[u64], short: &[u64]) {
    // A narrow band spends much of each turn on closing its carries, so beside a long operand, rows win.
    if short.len() == 1 || short.len() < 6 && long.len() >= 10 * short.len() {
        out[long.len()] = kernels::mul_limb(&mut out[..long.len()], Source::Limbs(long), short[0]);
        for index in 1..short.len() {
            add_row(&mut out[index..], long, short[index]);
        }
    } else {
        kernels::mul_band(out, long, short);
    }
}

/// Adds `a * limb` to the first `a.len()` limbs of `out`, and writes the limb above them.
#[inline(always)]
fn add_row(out: &mut [u64], a: &[u64], limb: u64) {
    out[a.len()] = kernels::add_mul_limb(&mut out[..a.len()], a, limb);
}

/// A square that is too long for a kernel takes Karatsuba's method, whose three parts are squares too.
#[inline(never)]
fn square_by_halves(out: &mut [u64], a: &[u64]) {
    let mut room = [MaybeUninit::uninit(); MAX_SHORT + 1];
    let cross = zero_filled(&mut room[..a.len().next_multiple_of(2)]);
    karatsuba::mul(out, Operands::Square(a), cross, |out, operands, _| {
        let (half, _) = operands.long_and_short();
        mul(out, half, half)
    });
}
