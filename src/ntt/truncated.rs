//! The top of the tree, truncated: van der Hoeven's transform, with rows for elements.
//!
//! Of the `2^k` nodes at the level of the rows, only the first `n` are computed. That determines a
//! product of `n` rows, because the inverse knows that its coefficients from row `n` on are zero.
//! Rows from `n` on serve as temporaries.

use super::butterfly::{Direction, Forward, Inverse, next_rows, sweep};
use super::pass::top_pass_layers;
use super::twiddles::{Twiddles, heap};
use crate::base::modular::tables::Factor;
use crate::simd::{Field, Ring};

type Rows<'r, 'v, F> = &'r mut [&'v mut [<F as Ring>::Vector]];

/// From the coefficients in the first `filled >= 1` rows to the first `wanted` remainders under
/// `node`. The other rows count as zero, whatever they hold. Biased 4 to biased 4.
pub fn forward<F: Field>(f: &F, rows: Rows<F>, filled: usize, wanted: usize, node: usize) {
    let (len, half) = (rows.len(), rows.len() / 2);
    if len == 1 {
        return;
    }
    let mut layers = 1;
    let paired = filled.saturating_sub(half);
    if wanted <= half {
        let w = twiddle::<Forward>(f, node);
        on_pairs(
            f,
            rows,
            0..paired,
            #[inline(always)]
            move |f, x, y| {
                *x = f.add(f.fold_biased(*x), f.mul(*y, f.splat_factor(w)));
            },
        );
    } else if filled == len {
        layers = len.ilog2().min(F::PASS_LAYERS);
        butterflies::<F, Forward>(f, rows, layers, len >> layers, node);
    } else {
        butterflies::<F, Forward>(f, rows, 1, paired, node);
        on_pairs(
            f,
            rows,
            paired..filled.min(half),
            #[inline(always)]
            |_, x, y| *y = *x,
        );
    }
    let child_len = len >> layers;
    if child_len > 1 {
        for (k, child) in rows.chunks_mut(child_len).take(wanted.div_ceil(child_len)).enumerate() {
            let child_wanted = (wanted - k * child_len).min(child_len);
            forward(f, child, filled.min(child_len), child_wanted, (node << layers) + k);
        }
    }
}

/// From the first `known` remainders, more than half of them, to `rows.len()` times the coefficients
/// of a polynomial of that many rows. Centred 2 to centred 2.
pub fn inverse<F: Field>(f: &F, rows: Rows<F>, known: usize) {
    let half = rows.len() / 2;
    if known == rows.len() {
        return inverse_whole(f, rows, 0);
    }
    inverse_whole(f, &mut rows[..half], 0);
    // Where the upper coefficient is zero, both remainders equal the lower one.
    on_pairs(
        f,
        rows,
        known - half..half,
        #[inline(always)]
        |f, x, y| {
            (*x, *y) = (f.fold(f.add(*x, *x)), *x);
        },
    );
    inverse_mixed(f, &mut rows[half..], known - half, 1);
    butterflies::<F, Inverse>(f, rows, 1, known - half, 0);
}

/// The first `known` rows hold remainders, and the others coefficients times `rows.len()`. Turns the
/// former into such coefficients too, and spoils the latter.
fn inverse_mixed<F: Field>(f: &F, rows: Rows<F>, known: usize, node: usize) {
    if known == 0 {
        return;
    }
    let half = rows.len() / 2;
    let w = twiddle::<Forward>(f, node);
    // Coefficients x and y, scaled for this node, give its children (x + w y) / 2 and (x - w y) / 2.
    if known >= half {
        inverse_whole(f, &mut rows[..half], 2 * node);
        on_pairs(
            f,
            rows,
            known - half..half,
            #[inline(always)]
            move |f, left, y| {
                let right = f.sub(*left, f.mul(f.bias(*y), f.splat_factor(w)));
                (*left, *y) = (f.fold(f.add(*left, right)), f.fold(right));
            },
        );
        inverse_mixed(f, &mut rows[half..], known - half, 2 * node + 1);
        butterflies::<F, Inverse>(f, rows, 1, known - half, node);
    } else {
        let one_half = f.tables().half;
        on_pairs(
            f,
            rows,
            known..half,
            #[inline(always)]
            move |f, x, y| {
                let sum = f.add(f.bias(*x), f.mul(f.bias(*y), f.splat_factor(w)));
                *x = f.mul(sum, f.splat_factor(one_half));
            },
        );
        inverse_mixed(f, &mut rows[..half], known, 2 * node);
        on_pairs(
            f,
            rows,
            0..known,
            #[inline(always)]
            move |f, left, y| {
                *left = f.fold(f.sub(f.add(*left, *left), f.mul(f.bias(*y), f.splat_factor(w))));
            },
        );
    }
}

fn inverse_whole<F: Field>(f: &F, rows: Rows<F>, node: usize) {
    if rows.len() == 1 {
        return;
    }
    let layers = top_pass_layers::<F>(rows.len().ilog2());
    let child_len = rows.len() >> layers;
    if child_len > 1 {
        for (k, child) in rows.chunks_mut(child_len).enumerate() {
            inverse_whole(f, child, (node << layers) + k);
        }
    }
    butterflies::<F, Inverse>(f, rows, layers, child_len, node);
}

fn twiddle<D: Direction>(f: &impl Field, node: usize) -> Factor<u64> {
    let first = &super::twiddles::table::<D>(f).first;
    Factor { value: first.value[node], quotient: first.quotient[node] }
}

/// Applies `op` to rows `i` and `i + rows.len() / 2`, for each `i` in `range`.
fn on_pairs<F: Field>(
    f: &F,
    rows: Rows<F>,
    range: core::ops::Range<usize>,
    op: impl Fn(&F, &mut F::Vector, &mut F::Vector),
) {
    f.vectorize(
        #[inline(always)]
        move || {
            let f = *f;
            let (lower, upper) = rows.split_at_mut(rows.len() / 2);
            for i in range {
                for (x, y) in lower[i].iter_mut().zip(upper[i].iter_mut()) {
                    op(&f, x, y);
                }
            }
        },
    )
}

/// The top `layers` layers of `node`, for the first `count` rows of each child.
fn butterflies<F: Field, D: Direction>(
    f: &F,
    rows: Rows<F>,
    layers: u32,
    count: usize,
    node: usize,
) {
    match layers {
        1 => radix::<F, D, 2>(f, rows, count, node),
        3 if F::PASS_LAYERS == 3 => radix::<F, D, 8>(f, rows, count, node),
        _ => radix::<F, D, 4>(f, rows, count, node),
    }
}

fn radix<F: Field, D: Direction, const R: usize>(f: &F, rows: Rows<F>, count: usize, node: usize) {
    f.vectorize(
        #[inline(always)]
        move || {
            let f = *f;
            let w = heap::<F, R>(&f, &Twiddles::stored::<D>(&f, node).for_radix::<R>(0, 1), 0);
            let child_len = rows.len() / R;
            for i in 0..count {
                let taken =
                    next_rows(rows[i..].iter_mut().step_by(child_len).map(|row| &mut **row));
                sweep(
                    taken,
                    #[inline(always)]
                    |x| D::butterfly(&f, x, &w),
                );
            }
        },
    )
}
