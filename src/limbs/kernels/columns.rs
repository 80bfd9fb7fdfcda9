//! Products by a band in plain Rust, a column at a time. `mod.rs` says what each function computes.
//!
//! *Column* `k` is the sum of the products `long[i] * short[j]` with `i + j = k`. With the carry from
//! the column before, it gives limb `k` of the result. Columns wait for each other only through that
//! carry, so a wide CPU overlaps them. Each width of band has its own unrolled kernel.

use super::portable::{ADD, mul_limb, step};
use super::{BAND_LIMBS, Source};
use crate::limbs::Operands;
use crate::limbs::primitives::wide_mul;

/// The values of [`fixed`]'s `ADDS_TO_OUT`, which stable Rust cannot give an enum's type.
const OVERWRITE: bool = false;
const ACCUMULATE: bool = true;

/// A column's sum, in three limbs.
#[derive(Clone, Copy, Default)]
struct Column([u64; 3]);

impl Column {
    #[inline(always)]
    fn add(&mut self, term: [u64; 3]) {
        (0..3).fold(0, |carry, i| step::<ADD>(&mut self.0[i], term[i], carry));
    }

    #[inline(always)]
    fn add_product(&mut self, a: u64, b: u64) {
        let (low, high) = wide_mul(a, b);
        self.add([low, high, 0]);
    }

    /// Adds the carry from the column before, replaces it by its own, and returns the limb.
    #[inline(always)]
    fn finish(mut self, carry: &mut [u64; 2]) -> u64 {
        self.add([carry[0], carry[1], 0]);
        *carry = [self.0[1], self.0[2]];
        self.0[0]
    }
}

#[inline]
pub fn mul_fixed(out: &mut [u64], a: &[u64], b: &[u64]) {
    match Operands::new(a, b) {
        Operands::Pair { long, short: &[limb] } | Operands::Square(long @ &[limb]) => {
            out[long.len()] = mul_limb(&mut out[..long.len()], Source::Limbs(long), limb);
        }
        Operands::Pair { long, short } => mul_band(out, long, short),
        Operands::Square(a) => match a.len() {
            2 => fixed_square::<2>(out, a),
            3 => fixed_square::<3>(out, a),
            4 => fixed_square::<4>(out, a),
            5 => fixed_square::<5>(out, a),
            6 => fixed_square::<6>(out, a),
            7 => fixed_square::<7>(out, a),
            8 => fixed_square::<8>(out, a),
            _ => unreachable!("the operand has from 1 to BAND_LIMBS limbs"),
        },
    }
}

pub fn mul_band(out: &mut [u64], long: &[u64], band: &[u64]) {
    match band.len() {
        2 => fixed::<2, OVERWRITE>(out, long, band),
        3 => fixed::<3, OVERWRITE>(out, long, band),
        4 => fixed::<4, OVERWRITE>(out, long, band),
        5 => fixed::<5, OVERWRITE>(out, long, band),
        6 => fixed::<6, OVERWRITE>(out, long, band),
        7 => fixed::<7, OVERWRITE>(out, long, band),
        8 => fixed::<8, OVERWRITE>(out, long, band),
        _ => unreachable!("a band has from 2 to BAND_LIMBS limbs"),
    }
}

pub fn add_band(out: &mut [u64], long: &[u64], band: &[u64; BAND_LIMBS]) {
    fixed::<BAND_LIMBS, ACCUMULATE>(out, long, band);
}

/// Writes `long` times the first `N` limbs of `short` to the first `long.len() + N` limbs of `out`.
/// With [`ACCUMULATE`], it adds the number that was in the first `long.len()` of them.
#[inline(never)]
fn fixed<const N: usize, const ADDS_TO_OUT: bool>(out: &mut [u64], long: &[u64], short: &[u64]) {
    let len = long.len();
    let short = &short[..N];
    assert!(len >= N && out.len() >= len + N);
    let mut carry = [0; 2];
    let start = |limb: u64| Column([if ADDS_TO_OUT { limb } else { 0 }, 0, 0]);
    // The first `N - 1` columns grow from one product to `N - 1`.
    unrolled!(k in [0, 1, 2, 3, 4, 5, 6] {
        if k + 1 < N {
            let mut column = start(out[k]);
            (0..k + 1).for_each(|j| column.add_product(long[k - j], short[j]));
            out[k] = column.finish(&mut carry);
        }
    });
    // The middle columns have `N` products each.
    for (limbs, out) in long.windows(N).zip(&mut out[N - 1..]) {
        let mut column = start(*out);
        (0..N).for_each(|j| column.add_product(limbs[N - 1 - j], short[j]));
        *out = column.finish(&mut carry);
    }
    // The last `N - 1` columns shrink to one product again, and the top limb is their carry.
    let top = &long[len - N..];
    let out = &mut out[len..len + N];
    unrolled!(k in [0, 1, 2, 3, 4, 5, 6] {
        if k + 1 < N {
            let mut column = Column::default();
            (k + 1..N).for_each(|j| column.add_product(top[N + k - j], short[j]));
            out[k] = column.finish(&mut carry);
        }
    });
    out[N - 1] = carry[0];
}

/// Squares `N` limbs. Each column sums its products of two different limbs, doubles that, and in even
/// columns adds the square of a limb.
#[inline(never)]
fn fixed_square<const N: usize>(out: &mut [u64], a: &[u64]) {
    let out = &mut out[..2 * N];
    let a = &a[..N];
    let mut carry = [0; 2];
    unrolled!(k in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14] {
        if k + 1 < 2 * N {
            let mut column = Column::default();
            ((k + 1).saturating_sub(N)..k.div_ceil(2)).for_each(|j| column.add_product(a[k - j], a[j]));
            column.add(column.0);
            if k.is_multiple_of(2) {
                column.add_product(a[k / 2], a[k / 2]);
            }
            out[k] = column.finish(&mut carry);
        }
    });
    out[2 * N - 1] = carry[0];
}
