//! The word-size convolution: a truncated number-theoretic transform that stops at one vector.
//!
//! A polynomial modulo `X^(2h) - w^2` is known from its remainders modulo `X^h - w` and `X^h + w`.
//! Splitting again and again from `X^N - 1` makes a binary tree. Its leaves are single vectors,
//! polynomials modulo `X^LANES - w`, and are multiplied by schoolbook. So no butterfly crosses lanes,
//! and nothing is ever put in bit-reversed order.
//!
//! A polynomial is laid out as up to 32 rows (`shape`). The top of the tree combines whole rows, a
//! tile of columns at a time, and is `truncated` to the rows that the product needs. Each row is then
//! the root of a `subtree`.

pub mod butterfly;
#[cfg(feature = "lattice")]
pub mod dft;
pub mod pass;
mod shape;
pub mod subtree;
mod truncated;
pub mod twiddles;

pub use shape::Shape;
pub use subtree::Partner;

use crate::base::modular::tables::STORED_TWIDDLES;
use crate::simd::Field;
use shape::{MAX_ROWS, USUAL_MAX_ROWS};
use twiddles::TwiddleBuffer;

/// A polynomial's coefficients, made on demand so that they go straight into the first butterflies.
pub trait Source<F: Field>: Sync {
    /// The vectors before all the rest are zero. At least 1.
    fn vectors(&self) -> usize;

    /// Fills `rows[k]` with the vectors from `first + k step` on, biased 4.
    fn fill(&self, f: &F, rows: &mut [&mut [F::Vector]], first: usize, step: usize);
}

/// Convolutions of one shape modulo one prime.
pub struct Convolver<'a, F: Field> {
    pub field: &'a F,
    pub shape: Shape,
    /// [`Shape::spare`] vectors.
    pub spare: &'a mut [F::Vector],
}

impl<F: Field> Convolver<'_, F> {
    /// Reads `source` into `data`, and takes it down the tree as far as the rows.
    pub fn load(&mut self, data: &mut [F::Vector], source: &impl Source<F>) {
        let (f, shape) = (self.field, self.shape);
        let filled = source.vectors().div_ceil(shape.row_len());
        self.for_each_tile(data, |rows, column| {
            source.fill(f, &mut rows[..filled], column, shape.row_len());
            truncated::forward(f, rows, filled, shape.rows(), 0);
        });
    }

    /// Multiplies loaded `data` by `partner`. That leaves the product's coefficients times
    /// `2^layers / R`, centred 2; or with [`Partner::None`], the transform.
    pub fn multiply(&mut self, data: &mut [F::Vector], mut partner: Partner<F::Vector>) {
        let (f, shape) = (self.field, self.shape);
        let row_len = shape.row_len();
        if shape.vectors() <= 2 * STORED_TWIDDLES && row_len < subtree::BLOCK_LEN {
            // Short rows lie end to end, and share their loops.
            let run_len = subtree::BLOCK_LEN / 2;
            for (k, (run, partner)) in
                data.chunks_mut(run_len).zip(partner.parts(run_len, run_len)).enumerate()
            {
                subtree::multiply_run(f, run, partner, k * run_len / row_len, row_len.ilog2());
            }
        } else {
            let rows = data
                .chunks_exact_mut(shape.pitch())
                .zip(partner.parts(shape.pitch(), row_len))
                .enumerate();
            shape.workers().for_each(
                core::iter::repeat_with(TwiddleBuffer::new),
                rows,
                |buffer, (k, (row, partner))| {
                    let row = &mut row[..row_len];
                    subtree::multiply(f, row, partner, k, shape.block_layers(), buffer);
                },
            );
        }
        if !matches!(partner, Partner::None) {
            self.join_rows(data);
        }
    }

    /// Takes the rows' products back up the tree. Centred 2 to centred 2.
    pub fn join_rows(&mut self, data: &mut [F::Vector]) {
        let (f, shape) = (self.field, self.shape);
        self.for_each_tile(data, |rows, _| truncated::inverse(f, rows, shape.rows()));
    }

    /// Calls `visit` with each tile's rows, made up to a power of two, and its first column.
    fn for_each_tile(
        &mut self,
        data: &mut [F::Vector],
        visit: impl Fn(&mut [&mut [F::Vector]], usize) + Sync,
    ) {
        // The lists of rows are on the stack, and short transforms cannot afford long ones.
        match self.shape.rows() {
            ..=8 => self.visit_tiles::<8>(data, &visit),
            9..=USUAL_MAX_ROWS => self.visit_tiles::<USUAL_MAX_ROWS>(data, &visit),
            _ => self.visit_tiles::<MAX_ROWS>(data, &visit),
        }
    }

    #[inline(never)]
    fn visit_tiles<const ROWS: usize>(&mut self, data: &mut [F::Vector], visit: &Visit<F::Vector>) {
        let (shape, tile_len) = (self.shape, self.shape.tile_len());
        let mut rests: [&mut [F::Vector]; ROWS] = core::array::from_fn(|_| Default::default());
        rests
            .iter_mut()
            .zip(data.chunks_exact_mut(shape.pitch()))
            .for_each(|(rest, row)| *rest = row);
        let tiles = (0..shape.row_len()).step_by(tile_len).map(|column| {
            let tile: [_; ROWS] =
                core::array::from_fn(|k| rests[k].split_off_mut(..tile_len).unwrap_or_default());
            (tile, column)
        });
        let mut spare = &mut *self.spare;
        let spares = core::iter::from_fn(move || spare.split_off_mut(..shape.spare_per_worker()));
        shape.workers().for_each(spares, tiles, |spare, (mut rows, column)| {
            let rows = &mut rows[..shape.rows().next_power_of_two()];
            rows[shape.rows()..]
                .iter_mut()
                .zip(spare.chunks_exact_mut(tile_len))
                .for_each(|(row, spare)| *row = spare);
            visit(rows, column);
        });
    }
}

type Visit<'a, V> = dyn Fn(&mut [&mut [V]], usize) + Sync + 'a;

#[cfg(test)]
mod tests;
