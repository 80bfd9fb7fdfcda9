//! The NTT: a truncated number-theoretic transform modulo a word-size prime, which stops at one vector.
//!
//! # The tree
//!
//! A polynomial modulo `X^(2h) - w^2` is known from its remainders modulo `X^h - w` and `X^h + w`.
//! Splitting again and again from `X^N - 1` makes a binary tree, whose *nodes* are remainders. Each
//! depth is a *layer*, and numbers its nodes from 0. Node `j` splits by the *twiddle* `w[j]` into nodes
//! `2j` and `2j + 1` of the next layer. A product modulo `X^N + 1` starts from node 1 in place of node 0.
//!
//! The *leaves* are single vectors, that is, polynomials modulo `X^LANES - w`. Together they are the
//! *spectrum*. To multiply two polynomials, both go down the tree, their leaves are multiplied by
//! schoolbook, and the result goes back up. So no butterfly crosses lanes, and nothing is ever reordered
//! by reversing bits.
//!
//! # Rows, tiles and blocks
//!
//! A polynomial is stored as *rows* of vectors, usually at most 32, and the tree is worked in two parts.
//! Here a polynomial has 3 rows, in a tree for 4:
//!
//! ```text
//!  The top of the tree combines whole rows,       Each row is then a node, and goes down its
//!  one tile of columns at a time.                 own subtree, one block at a time.
//!
//!           tile   tile   tile   tile
//!         ┌──────┬──────┬──────┬──────┐           ┌─────────────┬─────────────┐
//!  row 0  │      │//////│      │      │           │    block    │    block    │
//!         ├──────┼──────┼──────┼──────┤           ├─────────────┼─────────────┤
//!  row 1  │      │//////│      │      │           │/////////////│    block    │
//!         ├──────┼──────┼──────┼──────┤           ├─────────────┼─────────────┤
//!  row 2  │      │//////│      │      │           │    block    │    block    │
//!         └──────┼──────┼──────┴──────┘           └─────────────┴─────────────┘
//!  spare         │//////│
//!                └──────┘
//! ```
//!
//! `entry.rs` and `truncated.rs` do the top, in *tiles* that fit the L2 cache. They compute only the rows that the
//! product needs, and one tile's worth of *spare* rows stands in for the others. `subtree.rs` takes each
//! row down, and finishes it in *blocks* that fit the L1 cache. A *pass* is one sweep over memory, and
//! does up to three layers.
//!
//! # Ranges and scale
//!
//! Values are [biased 4](ResidueRange) on the way down and centred 2 on the way up. [`butterfly`] shows why.
//!
//! Each layer on the way up doubles the values, and a leaf product divides them by a constant `R` that
//! depends on the back end. The caller takes out the resulting `2^layers / R`.

pub mod butterfly;
#[cfg(feature = "lattice")]
pub mod columns;
mod entry;
mod partner;
pub mod pass;
mod shape;
pub mod subtree;
pub mod sweep;
mod tiles;
mod truncated;
pub mod twiddles;

pub use partner::{Partner, Terms};
pub use shape::Shape;

use crate::base::error::Error;
use crate::base::modular::tables::STORED_TWIDDLES;
use crate::runtime::observer::Watch;
use crate::simd::{Field, ResidueRange};
use twiddles::TwiddleBuffer;

/// The range of every value on the way down the tree, the spectrum included.
const FORWARD_RANGE: ResidueRange = ResidueRange::Biased(4);
/// The range of every value on the way up the tree, the product's coefficients included.
const INVERSE_RANGE: ResidueRange = ResidueRange::Centred(2);

/// A polynomial's coefficients, made on demand so that they go straight into the first butterflies.
pub trait Source<F: Field>: Sync {
    /// How many vectors the polynomial has, at least 1. All its later coefficients are zero.
    fn vectors(&self) -> usize;

    /// Fills each `rows[k]` with the polynomial's vectors from index `first + k step` on.
    /// Output range: biased 4.
    fn fill(&self, f: &F, rows: &mut [&mut [F::Vector]], first: usize, step: usize);
}

/// Convolutions of one shape modulo one prime.
///
/// A product is a [`Self::load`] of each operand and then one [`Self::multiply`]. Each `data` has
/// [`Shape::storage`] vectors.
pub struct Convolver<'a, F: Field> {
    pub field: &'a F,
    pub shape: Shape,
    /// [`Shape::spare`] vectors, for the tiles of the rows that truncation does not store.
    pub spare: &'a mut [F::Vector],
    /// It is polled for each tile and each block, and is the only cause of an error.
    pub watch: &'a Watch<'a>,
}

impl<F: Field> Convolver<'_, F> {
    /// Reads `source` into `data`, and takes it down the tree as far as the rows.
    /// Output range: biased 4.
    pub fn load(&mut self, data: &mut [F::Vector], source: &dyn Source<F>) -> Result<(), Error> {
        let f = self.field;
        let shape = self.shape;
        tiles::for_each(shape, data, self.spare, self.watch, &|rows, column| {
            entry::enter(f, rows, shape, source, column);
        })?;
        debug_assert!(shape.sample_is_within(f, data, FORWARD_RANGE));
        Ok(())
    }

    /// Multiplies `data`, as [`Self::load`] left it, by `partner`. That leaves the product's
    /// coefficients times `2^layers / R`. Input range: biased 4. Output range: centred 2.
    ///
    /// With [`Partner::None`] it leaves the spectrum of `data` instead, which is biased 4.
    pub fn multiply(
        &mut self,
        data: &mut [F::Vector],
        mut partner: Partner<F::Vector>,
    ) -> Result<(), Error> {
        let Self { field: f, shape, watch, .. } = *self;
        debug_assert!(!partner.has_first() || shape.sample_is_within(f, data, FORWARD_RANGE));
        debug_assert!(partner.vectors().is_none_or(|other| shape.sample_is_within(
            f,
            other,
            FORWARD_RANGE
        )));
        let row_len = shape.row_len();
        let first_row = shape.root() * shape.rows();
        if (first_row + shape.rows()) * row_len <= 2 * STORED_TWIDDLES
            && row_len < subtree::BLOCK_LEN
        {
            // Short rows lie end to end and all their twiddles are stored, so a run of several rows can
            // share each loop.
            let run_len = subtree::BLOCK_LEN / 2;
            for (k, (run, partner)) in
                data.chunks_mut(run_len).zip(partner.parts(run_len, run_len)).enumerate()
            {
                subtree::multiply_run(
                    f,
                    run,
                    partner,
                    first_row + k * run_len / row_len,
                    row_len.ilog2(),
                );
            }
        } else {
            let rows = data
                .chunks_exact_mut(shape.pitch())
                .zip(partner.parts(shape.pitch(), row_len))
                .enumerate();
            shape.workers().try_for_each(
                core::iter::repeat_with(TwiddleBuffer::new),
                rows,
                |buffer, (k, (row, partner))| {
                    let row = &mut row[..row_len];
                    subtree::multiply(
                        f,
                        row,
                        partner,
                        first_row + k,
                        shape.block_layers(),
                        buffer,
                        watch,
                    )
                },
            )?;
        }
        if matches!(partner, Partner::None) {
            debug_assert!(shape.sample_is_within(f, data, FORWARD_RANGE));
            return Ok(());
        }
        // The rows' products go up the top of the tree, which turns them into coefficients.
        debug_assert!(shape.sample_is_within(f, data, INVERSE_RANGE));
        tiles::for_each(shape, data, self.spare, watch, &|rows, _| {
            truncated::inverse(f, rows, shape.rows(), shape.root())
        })?;
        debug_assert!(shape.sample_is_within(f, data, INVERSE_RANGE));
        Ok(())
    }
}

#[cfg(all(test, feature = "direct-ntt"))]
mod direct_tests;
#[cfg(test)]
mod tests;
