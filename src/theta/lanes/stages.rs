//! Stages of a DFT in radix `2m`, over a column of blocks.

use super::arrays::{load_element, store_element};
use super::product::{Diagonals, combine};
use super::{DegreeJob, LaneRing, Term, rotation};
use crate::kronecker::elements::deinterleave;
use crate::ntt::dft::reverse_bits;
use crate::simd::{Isa, Job, store};
use crate::theta::BUNDLE;

impl LaneRing {
    /// Splits a column of more than `2m` blocks into `2m` shorter DFTs, in bit-reversed order.
    /// Every `step`th of the scalars `powers` is a power of the column's root. Within `2B` to reduced.
    pub fn twiddled_stage(&self, column: &mut [u64], powers: &[Term], step: usize) {
        let radix = 2 * self.ring.degree();
        self.dispatch(Stage { ring: self, column, radix, twiddles: Some((powers, step)) });
    }

    /// DFTs of each `len <= 2m` consecutive blocks, into bit-reversed order. Within `2B` to lazy.
    pub fn last_stage(&self, column: &mut [u64], len: usize) {
        self.dispatch(Stage { ring: self, column, radix: len, twiddles: None });
    }

    /// Fills `tile` with the transpose of the blocks of `column` that begin at `starts`.
    pub fn transpose_into(&self, tile: &mut [u64], column: &[u64], starts: [usize; BUNDLE]) {
        self.backend.dispatch(Transpose { tile, column, starts });
    }
}

struct Stage<'a> {
    ring: &'a LaneRing,
    column: &'a mut [u64],
    radix: usize,
    twiddles: Option<(&'a [Term], usize)>,
}

impl DegreeJob for Stage<'_> {
    fn run<I: Isa, const M: usize>(self, isa: I) {
        let Self { ring, column, radix, twiddles } = self;
        isa.vectorize(
            #[inline(always)]
            move || {
                let (words, reducer) = (BUNDLE * M, Diagonals::<I, M>::new(isa, &ring.reducer));
                // A butterfly works on a copy: in place, its elements would share the sets of the cache.
                let mut held = [[[isa.splat(0); M]; M]; 2];
                let x = &mut held.as_flattened_mut()[..radix];
                let count = column.len() / words / radix;
                let (step, gap) = if twiddles.is_some() { (1, count) } else { (radix, 1) };
                for j in 0..count {
                    let start = |t: usize| (j * step + t * gap) * words;
                    for lane in (0..BUNDLE / I::LANES).map(|part| part * I::LANES) {
                        for (t, x) in x.iter_mut().enumerate() {
                            *x = load_element(isa, &column[start(t)..][..words], lane);
                        }
                        rotation::dft(isa, x);
                        for (t, x) in x.iter().enumerate() {
                            let block = &mut column[start(t)..][..words];
                            if let Some((powers, power_step)) = twiddles {
                                let power = j * reverse_bits(t, M.ilog2() + 1) * power_step;
                                let twiddle = Diagonals::<I, M>::new(isa, &powers[2 * M * power..]);
                                store_element(block, lane, &combine(x, &twiddle, &reducer));
                            } else {
                                store_element(block, lane, x);
                            }
                        }
                    }
                }
            },
        )
    }
}

struct Transpose<'a> {
    tile: &'a mut [u64],
    column: &'a [u64],
    starts: [usize; BUNDLE],
}

impl Job for Transpose<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self { tile, column, starts } = self;
        isa.vectorize(
            #[inline(always)]
            move || {
                let (tile, column) =
                    (tile.as_chunks_mut::<BUNDLE>().0, column.as_chunks::<BUNDLE>().0);
                let degree = tile.len() / BUNDLE;
                for k in 0..degree {
                    let mut square = [[0; BUNDLE]; BUNDLE];
                    for i in 0..BUNDLE {
                        square[i] = column[starts[i] / BUNDLE + k];
                    }
                    store_transposed(isa, &mut tile[k..], degree, &square);
                }
            },
        )
    }
}

/// Writes the columns of `square` to every `step`th of `rows`.
#[inline(always)]
pub fn store_transposed<I: Isa>(
    isa: I,
    rows: &mut [[u64; BUNDLE]],
    step: usize,
    square: &[[u64; BUNDLE]; BUNDLE],
) {
    for lane in (0..BUNDLE / I::LANES).map(|part| part * I::LANES) {
        let columns = deinterleave::<I, BUNDLE>(isa, square[lane..].as_flattened());
        for j in 0..BUNDLE {
            store(&mut rows[j * step][lane..], columns[j]);
        }
    }
}
