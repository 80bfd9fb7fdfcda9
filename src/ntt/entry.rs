//! The first pass, which takes a polynomial from its source into the tree.
//!
//! A polynomial is its own remainder modulo anything longer. So the pass starts at the *entry nodes*: the
//! shortest that hold it, and have at least four rows. An operand of a balanced product fills half the rows,
//! and so has two entry nodes:
//!
//! ```text
//!  source ──> [ a | b | c | d ] ─────────────┐        one butterfly for each entry node,
//!                     │                      v        all from the same four values
//!             [    node 0     ] [    node 1     ]
//! ```
//!
//! The source fills a short *run* of columns at a time, which the butterflies then find in the first level of
//! cache. They write to every entry node, so no row has to be copied. Where `c` and `d` are past the
//! polynomial's end, they are neither filled nor read. In a tree of just two rows, both are entry nodes if one holds it.

use super::butterfly::{Direction, Forward, HalfEmptyForward};
use super::sweep::{next_parts, sweep_butterflies, sweep_butterflies_into};
use super::truncated::{Tile, forward, forward_each};
use super::twiddles::{Twiddles, heap};
use super::{Shape, Source};
use crate::simd::{Field, inlined};
use core::ops::Range;

/// The bytes of one row in a run.
const RUN_BYTES: usize = 2048;

/// Takes the columns of `source` from `column` on to the remainders under the root that `shape` stores, one in each row.
/// Output range: biased 4.
pub fn enter<F: Field>(f: &F, rows: Tile<F>, shape: Shape, source: &dyn Source<F>, column: usize) {
    let (wanted, row_len) = (shape.rows(), shape.row_len());
    if rows.len() == 2 && source.vectors() <= row_len {
        return source.fill(f, rows, column, 0);
    } else if rows.len() < 4 {
        source.fill(f, rows, column, row_len);
        return forward(f, rows, wanted, shape.root());
    }
    let filled = source.vectors().div_ceil(row_len);
    let node_len = filled.next_power_of_two().max(4);
    let child_len = node_len / 4;
    let node = (shape.root() * rows.len()) >> node_len.ilog2();
    let tile_len = rows[0].len();
    let run_len = tile_len.min(RUN_BYTES / size_of::<F::Vector>());
    let (first_node, later_nodes) = rows.split_at_mut(node_len);
    for row in 0..child_len {
        for start in (0..tile_len).step_by(run_len) {
            let run = Run { node, row, child_len, columns: start..start + run_len };
            let mut parts = next_parts(run.parts(first_node));
            let (first, step) = (row * row_len + column + start, child_len * row_len);
            if row + 2 * child_len < filled {
                source.fill(f, &mut parts, first, step);
                run.butterflies::<F, Forward>(f, parts, later_nodes, wanted);
            } else {
                source.fill(f, &mut parts[..2], first, step);
                run.butterflies::<F, HalfEmptyForward>(f, parts, later_nodes, wanted);
            }
        }
    }
    forward_each(f, rows, child_len, wanted, 4 * node);
}

/// Some columns of the same row in each quarter of a node.
struct Run {
    /// The first entry node.
    node: usize,
    row: usize,
    /// The rows in a quarter.
    child_len: usize,
    columns: Range<usize>,
}

impl Run {
    #[cfg_attr(optimised, inline(always))]
    fn parts<'r, V>(&self, node: &'r mut [&mut [V]]) -> impl Iterator<Item = &'r mut [V]> {
        node[self.row..]
            .iter_mut()
            .step_by(self.child_len)
            .map(|row| &mut row[self.columns.clone()])
    }

    /// Takes `parts`, which are this run of the first entry node, to the children of each one that is wanted.
    #[cfg_attr(optimised, inline(always))]
    fn butterflies<F: Field, D: Direction>(
        &self,
        f: &F,
        parts: [&mut [F::Vector]; 4],
        later_nodes: Tile<F>,
        wanted: usize,
    ) {
        f.vectorize(inlined!(|| {
            let f = *f;
            let node_len = 4 * self.child_len;
            let nodes = (wanted + node_len - 1) >> node_len.ilog2();
            let twiddles = Twiddles::stored::<Forward>(&f, self.node).for_radix::<4>(0, nodes);
            for index in 1..nodes {
                let targets = self.parts(&mut later_nodes[(index - 1) * node_len..]);
                let w = heap(&f, &twiddles, index);
                if wanted - index * node_len <= node_len / 2 {
                    sweep_butterflies_into::<F, D, 4, 2>(&f, next_parts(targets), &parts, &w);
                } else {
                    sweep_butterflies_into::<F, D, 4, 4>(&f, next_parts(targets), &parts, &w);
                }
            }
            sweep_butterflies::<F, D, 4>(&f, parts, &heap(&f, &twiddles, 0));
        }))
    }
}
