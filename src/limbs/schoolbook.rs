//! Quadratic products on 64-bit multipliers, which every CPU has.
//!
//! In assembly, an operand of up to 40 limbs has a kernel with its rows unrolled, and so do short squares.
//! Otherwise the short operand is cut into bands of [`BAND_LIMBS`] limbs, and a kernel multiplies the long
//! operand by each.

use super::kernels::{self, BAND_LIMBS, Source};
use super::{Operands, karatsuba, zero_filled};
use crate::base::tuning::LONGEST_SCHOOLBOOK;
use core::mem::MaybeUninit;

/// The most limbs in the short operand of any quadratic product. No tuning can ask for more.
pub const MAX_SHORT: usize = LONGEST_SCHOOLBOOK as usize;

/// Writes the product to `out`, which is as long as both operands. `short` is no longer than `long`. The
/// same slice twice is squared.
#[inline(always)]
pub fn mul(out: &mut [u64], long: &[u64], short: &[u64]) {
    if short.is_empty() {
        out.fill(0)
    } else if long.len() <= BAND_LIMBS {
        kernels::mul_fixed(out, long, short)
    } else if core::ptr::eq(long, short) {
        if !kernels::try_square(out, long) {
            square_by_halves(out, long)
        }
    } else if !kernels::try_mul_by_rows(out, short, long)
        && !kernels::try_mul_by_rows(out, long, short)
    {
        mul_in_bands(out, long, short)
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
    // Up to 5 limbs by a far longer operand go row by row, as so narrow a band spends much of its time on carries.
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
    let mut buffer = [MaybeUninit::uninit(); MAX_SHORT + 1];
    let cross = zero_filled(&mut buffer[..a.len().next_multiple_of(2)]);
    karatsuba::mul(out, Operands::Square(a), cross, |out, operands, _| {
        let (half, _) = operands.long_and_short();
        mul(out, half, half)
    });
}
