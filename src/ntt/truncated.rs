//! The top of the tree, truncated: van der Hoeven's truncated Fourier transform, with rows for its
//! values.
//!
//! A node with lower half `x`, upper half `y` and twiddle `w` has the left child `x + w y` and the right child
//! `x - w y`. This module goes down until each node is one row. Of those `2^k` nodes it computes only the first `n`,
//! and their ancestors. Here `n` is 5, in a tree for 8 rows:
//!
//! ```text
//!  layer 0   [                   0                   ]
//!  layer 1   [         0         |         1         ]
//!  layer 2   [    0    |    1    |    2    ] . . . . .
//!  rows      [ 0  | 1  | 2  | 3  | 4  ] . . . . . . .      the dotted nodes are not wanted
//! ```
//!
//! Those `n` remainders determine a product of `n` rows, because its coefficients from row `n` on are
//! known to be zero. The inverse follows the border between the two kinds of knowledge down the tree. At
//! each node on it, any two of `x`, `y` and the two children give the others. Rows from `n` on hold
//! temporary values.
//!
//! Every step treats all columns alike, so these functions work on one tile of columns. Their ranges are
//! those of [`ResidueRange`](crate::simd::ResidueRange).

use super::butterfly::{Direction, Forward, Inverse};
use super::pass::top_pass_layers;
use super::sweep::{next_parts, sweep_butterflies};
use super::twiddles::{Twiddles, heap};
use crate::base::modular::tables::Precomputed;
use crate::simd::{Field, Ring, inlined};

/// The same few columns of each row under one node. The number of rows is a power of two.
pub type Tile<'r, 'v, F> = &'r mut [&'v mut [<F as Ring>::Vector]];

/// Takes the coefficients of `node` to the first `wanted` remainders under it, one in each row.
/// Input range: biased 4. Output range: biased 4.
pub fn forward<F: Field>(f: &F, rows: Tile<F>, wanted: usize, node: usize) {
    let len = rows.len();
    if len == 1 {
        return;
    }
    let layers = if wanted <= len / 2 {
        // Only the left child is wanted.
        let w = twiddle::<Forward>(f, node);
        on_pairs(
            f,
            rows,
            0..len / 2,
            inlined!(move |f, x, y| {
                *x = f.sum_and_difference(f.fold_biased(*x), f.mul(*y, f.splat_multiplier(w)))[0];
            }),
        );
        1
    } else {
        let layers = len.ilog2().min(F::PASS_LAYERS);
        butterflies::<F, Forward>(f, rows, layers, len >> layers, node);
        layers
    };
    forward_each(f, rows, len >> layers, wanted, node << layers);
}

/// [`forward`] for the consecutive nodes of `node_len` rows from `first` on, as far as they are wanted.
pub fn forward_each<F: Field>(f: &F, rows: Tile<F>, node_len: usize, wanted: usize, first: usize) {
    if node_len > 1 {
        for (k, node) in rows.chunks_mut(node_len).take(wanted.div_ceil(node_len)).enumerate() {
            forward(f, node, (wanted - k * node_len).min(node_len), first + k);
        }
    }
}

/// Takes the first `known` remainders under the root to the coefficients of a polynomial of `known`
/// rows, times `rows.len()`. More than half of the rows must be known, and all of them unless `root` is node 0.
/// Input range: centred 2. Output range: centred 2.
pub fn inverse<F: Field>(f: &F, rows: Tile<F>, known: usize, root: usize) {
    let half = rows.len() / 2;
    debug_assert!(half < known && known <= rows.len());
    if known == rows.len() {
        return inverse_whole(f, rows, root);
    }
    debug_assert!(root == 0);
    inverse_whole(f, &mut rows[..half], 0);
    // Where the upper coefficient is zero, both children equal the lower one. So the right child gets a
    // copy of the left, and doubling the left gives the root's coefficient at the root's scale.
    on_pairs(
        f,
        rows,
        known - half..half,
        inlined!(|f, x, y| {
            (*x, *y) = (f.fold(f.add(*x, *x)), *x);
        }),
    );
    inverse_mixed(f, &mut rows[half..], known - half, 1);
    butterflies::<F, Inverse>(f, rows, 1, known - half, 0);
}

/// The inverse for a node on the border. Its first `known` rows hold remainders, and the others hold its
/// coefficients times `rows.len()`. This turns the former into such coefficients too, and spoils the
/// latter.
/// Input range: centred 2. Output range: centred 2.
fn inverse_mixed<F: Field>(f: &F, rows: Tile<F>, known: usize, node: usize) {
    if known == 0 {
        return;
    }
    let half = rows.len() / 2;
    let w = twiddle::<Forward>(f, node);
    // A child has half as many rows, and so half the scale. With `x` and `y` at this node's scale,
    // left = (x + w y) / 2 and right = (x - w y) / 2.
    if known >= half {
        // The left child is wholly known. Where `y` is too, right = left - w y and x = left + right.
        // That gives the right child its coefficients, and butterflies finish the other rows.
        inverse_whole(f, &mut rows[..half], 2 * node);
        on_pairs(
            f,
            rows,
            known - half..half,
            inlined!(move |f, left, y| {
                let right = f.sub(*left, f.mul(f.bias(*y), f.splat_multiplier(w)));
                (*left, *y) = (f.fold(f.add(*left, right)), f.fold(right));
            }),
        );
        inverse_mixed(f, &mut rows[half..], known - half, 2 * node + 1);
        butterflies::<F, Inverse>(f, rows, 1, known - half, node);
    } else {
        // All of `y` is known. Where `x` is too, they give the left child its coefficients. Once that
        // child is solved, x = 2 left - w y in the other rows.
        let one_half = f.tables().half;
        on_pairs(
            f,
            rows,
            known..half,
            inlined!(move |f, x, y| {
                let sum = f.add(f.bias(*x), f.mul(f.bias(*y), f.splat_multiplier(w)));
                *x = f.mul(sum, f.splat_multiplier(one_half));
            }),
        );
        inverse_mixed(f, &mut rows[..half], known, 2 * node);
        on_pairs(
            f,
            rows,
            0..known,
            inlined!(move |f, left, y| {
                *left =
                    f.fold(f.sub(f.add(*left, *left), f.mul(f.bias(*y), f.splat_multiplier(w))));
            }),
        );
    }
}

/// The inverse for a node whose remainders are all known. It leaves the coefficients times `rows.len()`.
fn inverse_whole<F: Field>(f: &F, rows: Tile<F>, node: usize) {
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

/// The twiddle of `node`. The top of the tree has so few nodes that it is always among the stored ones.
fn twiddle<D: Direction>(f: &impl Field, node: usize) -> Precomputed<u64> {
    let first = &super::twiddles::table::<D>(f).first;
    Precomputed { value: first.value[node], quotient: first.quotient[node] }
}

/// Applies `op` to rows `i` and `i + rows.len() / 2`, for each `i` in `range`.
fn on_pairs<F: Field>(
    f: &F,
    rows: Tile<F>,
    range: core::ops::Range<usize>,
    op: impl Fn(&F, &mut F::Vector, &mut F::Vector),
) {
    f.vectorize(inlined!(move || {
        let f = *f;
        let (lower, upper) = rows.split_at_mut(rows.len() / 2);
        for i in range {
            for (x, y) in lower[i].iter_mut().zip(upper[i].iter_mut()) {
                op(&f, x, y);
            }
        }
    }))
}

/// Does the top `layers` layers of `node` in one pass, for the first `count` rows of each of the
/// `2^layers` nodes that lie that far below it.
fn butterflies<F: Field, D: Direction>(
    f: &F,
    rows: Tile<F>,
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

/// [`butterflies`] for one radix.
fn radix<F: Field, D: Direction, const RADIX: usize>(
    f: &F,
    rows: Tile<F>,
    count: usize,
    node: usize,
) {
    f.vectorize(inlined!(move || {
        let f = *f;
        let w = heap::<F, RADIX>(&f, &Twiddles::stored::<D>(&f, node).for_radix::<RADIX>(0, 1), 0);
        let child_len = rows.len() / RADIX;
        for i in 0..count {
            let taken = next_parts(rows[i..].iter_mut().step_by(child_len).map(|row| &mut **row));
            sweep_butterflies::<F, D, RADIX>(&f, taken, &w);
        }
    }))
}
