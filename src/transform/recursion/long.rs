//! Steps 1 and 2: convert to theta-representations, and cut the long DFT into short ones.
//!
//! With `L = S^d 2^d'`, Cooley-Tukey makes `d` layers of DFTs of length `S` and `d'` of length 2, with twiddles between
//! them. `d` is at least 2, and the layers of length 2 come right after the first. So the first layer and the last both
//! read the data as `S` rows, and work on *batches* of all the rows of 8 adjacent columns.
//!
//! ```text
//!   batch ── opening chirps, first layer ──> matrix ── middle layers ──> matrix ── last layer ──> batch
//! ```
//!
//! A work *matrix* holds all the data between two layers. The caller brings the first layer its batches and takes the
//! last one's, so a convolution can go from one DFT to the next without leaving the cache.

use super::bivariate::{BatchProduct, TimesH};
use super::bluestein;
use super::dft::{Dft, Runner};
use super::layer::StockhamLayer;
use crate::base::error::Error;
use crate::runtime::observer::Watch;
use crate::runtime::scratch::Aligned;
use crate::theta::{Arithmetic, BUNDLE, Pattern};
use crate::transform::problem::Problem;
use alloc::{boxed::Box, vec, vec::Vec};

/// One level of the recursion: the DFT of length `L`, as its layers.
pub struct Long<A: Arithmetic> {
    pub arithmetic: A,
    elements: usize,
    /// The products of step 3, which all the layers of radix `S` share.
    times_h: Box<dyn TimesH<A>>,
    layers: Vec<StockhamLayer<A>>,
    /// The first layer's opening chirp, as a multiplier for each row.
    row_chirp: A::Buffer,
    /// The product of the later layers' opening chirps, as a bundle of multipliers for each `chirp_columns` columns.
    column_chirps: A::Buffer,
    chirp_columns: usize,
}

/// A [`Long`] with the memory for its short DFTs. Batch `index` starts at column `8 index`.
pub struct Run<'a, A: Arithmetic> {
    long: &'a Long<A>,
    times_h: BatchProduct<'a, A>,
}

impl<A: Arithmetic> Long<A> {
    /// `times_h` multiplies by Bluestein's `H` for the length `short_len`. That is at most the square root of the
    /// problem's, and there must be a short DFT for each lane of a batch.
    pub fn new(
        problem: &Problem,
        arithmetic: A,
        short_len: usize,
        times_h: Box<dyn TimesH<A>>,
    ) -> Result<Self, Error> {
        debug_assert!(problem.len / short_len >= short_len);
        debug_assert!(problem.elements() / short_len >= BUNDLE);
        let psi_powers = bluestein::psi_powers(problem, short_len);
        let exponents: Vec<_> = bluestein::exponents(short_len).collect();
        let chirp = bluestein::chirp(problem, short_len);

        let mut layers = Vec::new();
        let mut n = problem.len;
        while n > 1 {
            let is_bluestein = layers.is_empty() || n.ilog2().is_multiple_of(short_len.ilog2());
            let layer =
                StockhamLayer::new(&arithmetic, problem, n, is_bluestein.then_some(&chirp))?;
            n /= layer.radix;
            layers.push(layer);
        }

        // The later layers of radix `S` have the lowest digits of the input's index for their rows.
        let later_layers = problem.len.ilog2() / short_len.ilog2() - 1;
        let column_chirp = |j: usize| {
            let digits = (0..later_layers).map(|layer| j / short_len.pow(layer) % short_len);
            psi_powers[digits.map(|digit| exponents[digit]).sum::<usize>() % (2 * short_len)]
                .clone()
        };
        let column_chirps: Vec<_> = (0..short_len.pow(later_layers))
            .flat_map(|j| vec![column_chirp(j); problem.width.min(BUNDLE)])
            .collect();
        let column_chirps: Vec<_> =
            column_chirps.iter().cycle().take(column_chirps.len().max(BUNDLE)).cloned().collect();
        Ok(Self {
            row_chirp: arithmetic.multipliers(&chirp)?,
            column_chirps: arithmetic.multipliers(&column_chirps)?,
            chirp_columns: problem.width.max(BUNDLE),
            elements: problem.elements(),
            arithmetic,
            times_h,
            layers,
        })
    }

    /// `S`.
    pub fn rows(&self) -> usize {
        self.layers[0].radix
    }

    pub fn batches(&self) -> usize {
        self.layers[0].all_columns / BUNDLE
    }

    /// The coefficients in a batch.
    pub fn batch_len(&self) -> usize {
        self.rows() * BUNDLE * self.arithmetic.ring().degree()
    }

    pub fn start(&self) -> Result<Run<'_, A>, Error> {
        Ok(Run { long: self, times_h: self.times_h.runner(&self.arithmetic)? })
    }
}

impl<A: Arithmetic> Run<'_, A> {
    /// Takes `batch` through the first layer into `matrix`, and spoils it. Only its first `filled` coefficients are
    /// read, and the rest count as zero. The caller has multiplied each row by its part of the opening chirp, which it
    /// can often do at no cost. Input range: within `2B`.
    pub fn first_layer(
        &mut self,
        matrix: &mut [A::Coefficient],
        batch: &mut [A::Coefficient],
        filled: usize,
        index: usize,
    ) {
        let long = self.long;
        let arithmetic = &long.arithmetic;
        #[cfg(test)]
        super::tally::enter(long.rows() * BUNDLE);
        let (given, zeros) = batch.split_at_mut(filled);
        zeros.fill(Default::default());
        let bundle_len = BUNDLE * arithmetic.ring().degree();
        let chirps = index * BUNDLE / long.chirp_columns * bundle_len % long.column_chirps.len();
        arithmetic.scale(given, &long.column_chirps[chirps..], Pattern::Columns);
        self.layer(0, matrix, batch, index * BUNDLE);
    }

    /// Does the layers between the first and the last. They go back and forth, and may leave the two work matrices
    /// swapped.
    pub fn middle_layers<'b>(
        &mut self,
        matrix: &mut &'b mut [A::Coefficient],
        spare: &mut &'b mut [A::Coefficient],
        watch: &Watch,
    ) -> Result<(), Error> {
        let Long { layers, arithmetic, .. } = self.long;
        for depth in 1..layers.len() - 1 {
            let columns = layers[depth].batch_columns;
            let batch_len = layers[depth].radix * columns * arithmetic.ring().degree();
            for (index, batch) in matrix.chunks_exact_mut(batch_len).enumerate() {
                self.layer(depth, spare, batch, index * columns);
                watch.poll()?;
            }
            core::mem::swap(matrix, spare);
        }
        Ok(())
    }

    /// Takes one of a work matrix's batches through the last layer. That leaves the DFT's outputs in the places that
    /// the same batch had of its inputs. Output range: reduced.
    pub fn last_layer(&mut self, batch: &mut [A::Coefficient]) {
        self.short_dfts(self.long.layers.len() - 1, batch);
    }

    /// Takes the batch that starts at column `first` through a layer that is not the last, into `matrix`.
    fn layer(
        &mut self,
        depth: usize,
        matrix: &mut [A::Coefficient],
        batch: &mut [A::Coefficient],
        first: usize,
    ) {
        let Long { layers, arithmetic, .. } = self.long;
        self.short_dfts(depth, batch);
        layers[depth].twiddle_rows(arithmetic, batch, first);
        layers[depth].scatter(arithmetic, &layers[depth + 1], matrix, batch, first);
    }

    fn short_dfts(&mut self, depth: usize, batch: &mut [A::Coefficient]) {
        #[cfg(test)]
        let _running = super::tally::Running::level();
        let layer = &self.long.layers[depth];
        if layer.is_bluestein {
            (self.times_h)(batch, &layer.batch_twiddles, layer.pattern);
        } else {
            layer.butterflies(&self.long.arithmetic, batch);
        }
    }
}

impl<A: Arithmetic> Dft for Long<A> {
    fn runner(&self) -> Result<Runner<'_>, Error> {
        let arithmetic = &self.arithmetic;
        let limbs = arithmetic.ring().q.limbs();
        let mut matrix = arithmetic.buffer(self.elements)?;
        // Only middle layers need a spare work matrix.
        let mut spare = arithmetic.buffer(if self.layers.len() > 2 { self.elements } else { 0 })?;
        let mut batch = arithmetic.buffer(self.rows() * BUNDLE)?;
        let mut residues = Aligned::new((self.rows() * BUNDLE * limbs) as u64)?;
        let mut run = self.start()?;

        Ok(Box::new(move |data| {
            debug_assert_eq!(data.len(), self.elements * limbs);
            let places = |index: usize| self.layers[0].rows(index * BUNDLE, limbs);
            let mut matrix = &mut *matrix;
            for index in 0..self.batches() {
                for (row, place) in residues.chunks_exact_mut(BUNDLE * limbs).zip(places(index)) {
                    row.copy_from_slice(&data[place]);
                }
                arithmetic.represent(&mut batch, &residues);
                arithmetic.scale(&mut batch, &self.row_chirp, Pattern::Rows { bundles_log: 0 });
                run.first_layer(matrix, &mut batch, self.batch_len(), index);
            }
            run.middle_layers(&mut matrix, &mut &mut *spare, &Watch::default())
                .expect("nothing can stop it");
            for (index, batch) in matrix.chunks_exact_mut(self.batch_len()).enumerate() {
                run.last_layer(batch);
                arithmetic.evaluate(&mut residues, batch);
                for (row, place) in residues.chunks_exact(BUNDLE * limbs).zip(places(index)) {
                    data[place].copy_from_slice(row);
                }
            }
        }))
    }
}
