//! Quadratic products on 64-bit multipliers, a column at a time.
//!
//! *Column* `k` is the sum of the products `long[i] * short[j]` with `i + j = k`. With the carry from
//! the column before, it gives limb `k` of the result. Columns wait for each other only through that
//! carry, so a wide CPU overlaps them.
//!
//! Each length of the short operand up to [`MAX_FIXED`] has its own unrolled kernel. A longer one is
//! cut into *bands* of that many limbs.

use super::carry::{ADD, add_assign, step};

/// The most limbs in the short operand of an unrolled kernel.
pub const MAX_FIXED: usize = 8;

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
        let (low, high) = a.carrying_mul(b, 0);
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

/// `out = long * short`, where `out` is as long as both.
#[inline]
pub fn mul(out: &mut [u64], long: &[u64], short: &[u64]) {
    match short.len() {
        0 => out.fill(0),
        1 => mul_limb(out, long, short[0]),
        2 => fixed::<2, OVERWRITE>(out, long, short),
        3 => fixed::<3, OVERWRITE>(out, long, short),
        4 => fixed::<4, OVERWRITE>(out, long, short),
        5 => fixed::<5, OVERWRITE>(out, long, short),
        6 => fixed::<6, OVERWRITE>(out, long, short),
        7 => fixed::<7, OVERWRITE>(out, long, short),
        8 => fixed::<8, OVERWRITE>(out, long, short),
        _ => mul_in_bands(out, long, short),
    }
}

#[inline]
fn mul_limb(out: &mut [u64], long: &[u64], short: u64) {
    let mut carry = 0;
    for (out, &limb) in out.iter_mut().zip(long) {
        (*out, carry) = limb.carrying_mul(short, carry);
    }
    out[long.len()] = carry;
}

/// The first band of `short` takes the limbs that full bands leave over, and writes its product. Each
/// later one is full, and adds its product to what is there.
fn mul_in_bands(out: &mut [u64], long: &[u64], short: &[u64]) {
    let first = (short.len() - 1) % MAX_FIXED + 1;
    mul(&mut out[..long.len() + first], long, &short[..first]);
    for start in (first..short.len()).step_by(MAX_FIXED) {
        fixed::<MAX_FIXED, ACCUMULATE>(&mut out[start..], long, &short[start..]);
    }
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
    for (window, out) in long.windows(N).zip(&mut out[N - 1..]) {
        let mut column = start(*out);
        (0..N).for_each(|j| column.add_product(window[N - 1 - j], short[j]));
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

/// The longest operand whose cross product [`square`] keeps on the stack.
const MAX_SQUARE: usize = 48;

/// `out = a * a`, with each product of two different limbs formed once.
#[inline]
pub fn square(out: &mut [u64], a: &[u64]) {
    match a.len() {
        0 => {}
        1 => mul_limb(out, a, a[0]),
        2 => fixed_square::<2>(out, a),
        3 => fixed_square::<3>(out, a),
        4 => fixed_square::<4>(out, a),
        5 => fixed_square::<5>(out, a),
        6 => fixed_square::<6>(out, a),
        7 => fixed_square::<7>(out, a),
        8 => fixed_square::<8>(out, a),
        9..=MAX_SQUARE => square_by_halves(out, a),
        _ => mul_in_bands(out, a, a),
    }
}

/// With `a = low + high x`, the square is `low^2 + 2 low high x + high^2 x^2`.
fn square_by_halves(out: &mut [u64], a: &[u64]) {
    let (low, high) = a.split_at(a.len() / 2);
    let (out_low, out_high) = out.split_at_mut(2 * low.len());
    square(out_low, low);
    square(out_high, high);
    let cross = &mut [0; MAX_SQUARE + 1][..=a.len()];
    mul(&mut cross[..a.len()], high, low);
    let mut top_bit = 0;
    for limb in cross.iter_mut() {
        (*limb, top_bit) = (*limb << 1 | top_bit, *limb >> 63);
    }
    add_assign(&mut out[low.len()..], cross);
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
