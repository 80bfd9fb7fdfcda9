//! Products by a band in plain Rust, a row at a time. `mod.rs` says what each function computes.
//!
//! WebAssembly takes these in place of `columns`. It has neither a carry flag nor a wide multiplier, so unrolling gains
//! nothing there, and makes much code.

use super::portable::{ADD, add_mul_limb, mul_limb, step};
use super::{BAND_LIMBS, Source};
use crate::limbs::Operands;
use crate::limbs::primitives::wide_mul;

pub fn mul_fixed(out: &mut [u64], a: &[u64], b: &[u64]) {
    match Operands::new(a, b) {
        Operands::Pair { long, short } => mul_band(out, long, short),
        Operands::Square(a) => square(out, a),
    }
}

pub fn mul_band(out: &mut [u64], long: &[u64], band: &[u64]) {
    out[long.len()] = mul_limb(&mut out[..long.len()], Source::Limbs(long), band[0]);
    add_rows(&mut out[1..], long, &band[1..]);
}

pub fn add_band(out: &mut [u64], long: &[u64], band: &[u64; BAND_LIMBS]) {
    add_rows(out, long, band);
}

/// Writes `long * short` plus the number in the first `long.len()` limbs of `out`.
#[inline]
fn add_rows(out: &mut [u64], long: &[u64], short: &[u64]) {
    for (index, &limb) in short.iter().enumerate() {
        out[index + long.len()] = add_mul_limb(&mut out[index..][..long.len()], long, limb);
    }
}

/// Sums the products of two different limbs, doubles that, and adds the square of each limb.
fn square(out: &mut [u64], a: &[u64]) {
    let out = &mut out[..2 * a.len()];
    let mut left = 0;
    let mut carry = 0;
    out[0] = 0;
    for (index, &limb) in a.iter().enumerate() {
        let above = &a[index + 1..];
        let row = &mut out[2 * index + 1..][..above.len()];
        out[a.len() + index] = if index == 0 {
            mul_limb(row, Source::Limbs(above), limb)
        } else {
            add_mul_limb(row, above, limb)
        };
        // No later row reaches these two limbs.
        let (low, high) = wide_mul(limb, limb);
        for (out, term) in out[2 * index..].iter_mut().zip([low, high]) {
            (*out, left) = (*out << 1 | left, *out >> 63);
            carry = step::<ADD>(out, term, carry);
        }
    }
}
