//! The product of the paper's section 4 in one variable: three long DFTs for each prime.
//!
//! The data stays in theta-representation from the chunks to the product's coefficients. The third DFT has the same
//! root as the other two, so its output `k` is coefficient `-k`. A batch goes from the last layer of the first two
//! straight into the first layer of the third:
//!
//! ```text
//!   a ── first layer ──> matrix ──┐
//!                                 ├── last layers, product, first layer ──> matrix ── last layer ──> residues
//!   b ── first layer ──> matrix ──┘
//! ```

use super::bluestein;
use super::grid::{Chunked, Grid, GridProducts, Receiver, ScaledPrime};
use super::levels::build_narrow;
use super::long::{Long, Run};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::runtime::observer::Watch;
use crate::runtime::scratch::{Aligned, Scratch};
use crate::theta::narrow::{WORD_BITS, WordWeights};
use crate::theta::{Arithmetic, BUNDLE, NarrowRing, Pattern};
use alloc::vec::Vec;

pub struct CyclicProducts(Vec<CyclicProduct>);

/// The tables for one prime.
struct CyclicProduct {
    long: Long<NarrowRing>,
    /// What converts a chunk to an element, times its row's opening chirp.
    weights: WordWeights,
    /// The multiplier for each row of pointwise products: its opening chirp and the caller's scale, over `L`.
    scales: Aligned,
}

/// An operand's chunks in the order in which the first layer takes them: batch after batch, each with the rows that
/// are not all zero, and each row with its chunks as [`NarrowRing::represent_words`] takes them.
struct Batches<'a> {
    words: &'a [u64],
    rows: usize,
}

impl CyclicProducts {
    pub fn new(
        grid: Grid,
        primes: &[ScaledPrime],
        chunk_bits: u32,
        backend: Backend,
    ) -> Result<Self, Error> {
        let for_prime = |ScaledPrime { prime, scale }: &ScaledPrime| {
            let (problem, levels) = grid.transforms(prime);
            let long = build_narrow(&problem, &levels, backend)?;
            let ring = &long.arithmetic;
            let chirp = bluestein::chirp(&problem, long.rows());
            let scale = prime.mul(scale, &prime.reciprocal(grid.len));
            let scales: Vec<_> = chirp.iter().map(|x| prime.mul(x, &scale)).collect();
            let scales = ring.lift_multipliers(ring.constants(&scales, 1)?)?;
            let weights = ring.word_weights(chunk_bits.div_ceil(WORD_BITS) as usize, &chirp)?;
            Ok(CyclicProduct { long, weights, scales })
        };
        primes.iter().map(for_prime).collect::<Result<_, _>>().map(Self)
    }
}

impl GridProducts for CyclicProducts {
    fn multiply(
        &self,
        a: Chunked,
        b: Option<Chunked>,
        scratch: &mut Scratch,
        watch: &Watch,
        receive: &mut Receiver,
    ) -> Result<(), Error> {
        // Every prime has the same `S` and `m`, so all share the operands' batches.
        let long = &self.0[0].long;
        let columns = long.batches() * BUNDLE;
        let words_for =
            |operand: Chunked| operand.count.next_multiple_of(columns) * operand.words();
        let [a_words, b_words] = [words_for(a), b.map_or(0, words_for)];
        let matrix_words = long.batches() * long.batch_len();
        let words = [a_words, b_words, 2 * long.batch_len(), 3 * matrix_words];
        let scratch = scratch.get(words.iter().map(|&words| words as u64).sum())?;
        let (a_buffer, scratch) = scratch.split_at_mut(a_words);
        let (b_buffer, scratch) = scratch.split_at_mut(b_words);
        let a = Batches::new(a_buffer, a, columns);
        let b = b.map(|b| Batches::new(b_buffer, b, columns));
        for (index, product) in self.0.iter().enumerate() {
            receive(index, product.multiply(&a, b.as_ref(), scratch, watch)?)?;
        }
        Ok(())
    }
}

impl<'a> Batches<'a> {
    fn new(words: &'a mut [u64], operand: Chunked, columns: usize) -> Self {
        let rows = operand.count.div_ceil(columns);
        let row_words = BUNDLE * operand.words();
        for row in 0..rows {
            for batch in 0..columns / BUNDLE {
                let first = row * columns + batch * BUNDLE;
                let out = &mut words[(batch * rows + row) * row_words..][..row_words];
                for (word, out) in out.as_chunks_mut::<BUNDLE>().0.iter_mut().enumerate() {
                    *out = core::array::from_fn(|lane| operand.word(first + lane, word));
                }
            }
        }
        Self { words, rows }
    }
}

impl CyclicProduct {
    /// The product's coefficients, somewhere in `scratch`. That holds two batches and three work matrices.
    fn multiply<'s>(
        &self,
        a: &Batches,
        b: Option<&Batches>,
        scratch: &'s mut [u64],
        watch: &Watch,
    ) -> Result<&'s [u64], Error> {
        let long = &self.long;
        let ring = &long.arithmetic;
        let (batch, scratch) = scratch.split_at_mut(long.batch_len());
        let (converted, matrices) = scratch.split_at_mut(long.batch_len());
        let (mut a_matrix, matrices) = matrices.split_at_mut(matrices.len() / 3);
        let (mut b_matrix, mut matrix) = matrices.split_at_mut(a_matrix.len());
        let mut run = long.start()?;

        self.load(&mut run, a_matrix, batch, a, watch)?;
        run.middle_layers(&mut a_matrix, &mut matrix, watch)?;
        if let Some(b) = b {
            self.load(&mut run, b_matrix, batch, b, watch)?;
            run.middle_layers(&mut b_matrix, &mut matrix, watch)?;
        }
        let pairs =
            a_matrix.chunks_exact_mut(batch.len()).zip(b_matrix.chunks_exact_mut(batch.len()));
        for (index, (x, y)) in pairs.enumerate() {
            run.last_layer(x);
            let other = if b.is_some() {
                run.last_layer(y);
                y
            } else {
                batch.copy_from_slice(x);
                &mut *batch
            };
            ring.mul_long(x, other);
            ring.reduce_long(x, &self.scales, Pattern::Rows { bundles_log: 0 });
            run.first_layer(matrix, x, long.batch_len(), index);
            watch.poll()?;
        }
        run.middle_layers(&mut matrix, &mut b_matrix, watch)?;

        let columns = long.batches() * BUNDLE;
        let len = columns * long.rows();
        let limbs = ring.ring().q.limbs();
        debug_assert_eq!(limbs, 2);
        let residues = a_matrix[..len * limbs].as_chunks_mut::<2>().0;
        let converted = &mut converted[..long.rows() * BUNDLE * limbs];
        for (index, batch) in matrix.chunks_exact_mut(long.batch_len()).enumerate() {
            watch.poll()?;
            run.last_layer(batch);
            ring.evaluate(converted, batch);
            for (row, outputs) in converted.as_chunks::<2>().0.chunks_exact(BUNDLE).enumerate() {
                for (k, output) in (row * columns + index * BUNDLE..).zip(outputs) {
                    residues[k.wrapping_neg() & (len - 1)] = *output;
                }
            }
        }
        Ok(residues.as_flattened())
    }

    /// Converts each batch of `operand`, and takes it through the first layer into `matrix`.
    fn load(
        &self,
        run: &mut Run<NarrowRing>,
        matrix: &mut [u64],
        batch: &mut [u64],
        operand: &Batches,
        watch: &Watch,
    ) -> Result<(), Error> {
        let filled = batch.len() / self.long.rows() * operand.rows;
        let batch_words = operand.words.len() / self.long.batches();
        for (index, words) in operand.words.chunks_exact(batch_words).enumerate() {
            self.long.arithmetic.represent_words(&mut batch[..filled], words, &self.weights);
            run.first_layer(matrix, batch, filled, index);
            watch.poll()?;
        }
        Ok(())
    }
}
