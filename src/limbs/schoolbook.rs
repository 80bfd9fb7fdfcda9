//! Quadratic products on 64-bit multipliers, a column at a time.
//!
//! Columns wait for each other only through one carry, so a wide CPU overlaps them. Each width of the
//! short operand up to [`MAX_FIXED`] has its own unrolled kernel.

use super::carry::{add_assign, step};

pub const MAX_FIXED: usize = 8;

/// A column's sum, in three limbs.
#[derive(Clone, Copy, Default)]
struct Column([u64; 3]);

impl Column {
    #[inline(always)]
    fn add(&mut self, term: [u64; 3]) {
        (0..3).fold(0, |carry, i| step::<false>(&mut self.0[i], term[i], carry));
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
        2 => fixed::<2, false>(out, long, short),
        3 => fixed::<3, false>(out, long, short),
        4 => fixed::<4, false>(out, long, short),
        5 => fixed::<5, false>(out, long, short),
        6 => fixed::<6, false>(out, long, short),
        7 => fixed::<7, false>(out, long, short),
        8 => fixed::<8, false>(out, long, short),
        _ => mul_in_strips(out, long, short),
    }
}

#[inline]
fn mul_limb(out: &mut [u64], long: &[u64], factor: u64) {
    let mut carry = 0;
    for (out, &limb) in out.iter_mut().zip(long) {
        (*out, carry) = limb.carrying_mul(factor, carry);
    }
    out[long.len()] = carry;
}

fn mul_in_strips(out: &mut [u64], long: &[u64], short: &[u64]) {
    let first = (short.len() - 1) % MAX_FIXED + 1;
    mul(&mut out[..long.len() + first], long, &short[..first]);
    for start in (first..short.len()).step_by(MAX_FIXED) {
        fixed::<MAX_FIXED, true>(&mut out[start..], long, &short[start..]);
    }
}

/// `long` times the first `N` limbs of `short`, plus the first `long.len()` limbs of `out` if `ADD`.
#[inline(never)]
fn fixed<const N: usize, const ADD: bool>(out: &mut [u64], long: &[u64], short: &[u64]) {
    let (len, short) = (long.len(), &short[..N]);
    assert!(len >= N && out.len() >= len + N);
    let mut carry = [0; 2];
    let start = |limb: u64| Column([if ADD { limb } else { 0 }, 0, 0]);
    unrolled!(k in [0, 1, 2, 3, 4, 5, 6] {
        if k + 1 < N {
            let mut column = start(out[k]);
            (0..k + 1).for_each(|j| column.add_product(long[k - j], short[j]));
            out[k] = column.finish(&mut carry);
        }
    });
    for (window, out) in long.windows(N).zip(&mut out[N - 1..]) {
        let mut column = start(*out);
        (0..N).for_each(|j| column.add_product(window[N - 1 - j], short[j]));
        *out = column.finish(&mut carry);
    }
    let (top, out) = (&long[len - N..], &mut out[len..len + N]);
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
        _ => mul_in_strips(out, a, a),
    }
}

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

#[inline(never)]
fn fixed_square<const N: usize>(out: &mut [u64], a: &[u64]) {
    let (out, a, mut carry) = (&mut out[..2 * N], &a[..N], [0; 2]);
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
