//! Steps 1 and 2: convert to theta-representations, and cut the long DFT into short ones.
//!
//! With `L = S^d 2^d'`, Cooley-Tukey makes `d` layers of DFTs of length `S` and `d'` of length 2, with
//! twiddles between them. Stockham's arrangement of it needs no reordering. Before a layer of radix
//! `R`, the data is `stride` interleaved transforms of length `n`. Read as `R` rows, it has a short
//! DFT in each column `p stride + c`, whose output `k` is multiplied by `w_n^(p k)` and goes to
//! `(p R + k) stride + c`.

use super::bluestein::{self, Bluestein};
use super::dft::{Dft, Runner, Widened};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::runtime::scratch::Aligned;
use crate::theta::{Arithmetic, BUNDLE};
use crate::transform::problem::Problem;
use alloc::{boxed::Box, vec, vec::Vec};
use core::ops::Range;
use num_bigint::BigUint;

/// The columns in one batch of a radix-2 layer.
const PAIRS_AT_ONCE: usize = 128;

struct Long<A: Arithmetic> {
    arithmetic: A,
    elements: usize,
    bluestein: Bluestein<A>,
    layers: Vec<Layer<A>>,
}

struct Layer<A: Arithmetic> {
    is_bluestein: bool,
    radix: usize,
    stride: usize,
    all_columns: usize,
    /// The columns in a batch.
    columns: usize,
    /// The first batch's twiddles, which include Bluestein's closing chirp.
    twiddles: A::Buffer,
    /// What takes twiddles to those of the next `p`. The last layer has only one `p`.
    ratios: Option<A::Scalars>,
}

/// One level of the recursion. `recursive` solves `short`.
pub fn build<A: Arithmetic>(
    problem: &Problem,
    arithmetic: A,
    short: &Problem,
    recursive: Box<dyn Dft>,
    backend: Backend,
) -> Result<Box<dyn Dft>, Error> {
    if problem.elements() / short.len < BUNDLE {
        return Widened::build(problem, |wide| build(wide, arithmetic, short, recursive, backend));
    }
    let chirp = bluestein::chirp(&problem.q, problem.root_of_order(2 * short.len), short.len);
    let mut layers = Vec::new();
    let mut n = problem.len;
    while n > 1 {
        let layer = Layer::new(&arithmetic, problem, n, (n >= short.len).then_some(&chirp))?;
        n /= layer.radix;
        layers.push(layer);
    }
    let bluestein = Bluestein::new(&arithmetic, &chirp, short, recursive, backend)?;
    Ok(Box::new(Long { arithmetic, elements: problem.elements(), bluestein, layers }))
}

impl<A: Arithmetic> Layer<A> {
    fn new(
        arithmetic: &A,
        problem: &Problem,
        n: usize,
        chirp: Option<&Vec<BigUint>>,
    ) -> Result<Self, Error> {
        let (q, stride) = (&problem.q, problem.elements() / n);
        let (scales, columns) = match chirp {
            Some(chirp) => (chirp.clone(), BUNDLE),
            None => (vec![1u8.into(); 2], PAIRS_AT_ONCE.min(problem.elements() / 2)),
        };
        let (radix, repeats) = (scales.len(), stride.min(columns));
        let (mut twiddles, mut ratios) = (Vec::new(), Vec::new());
        for (scale, root) in scales.into_iter().zip(q.powers(1u8.into(), problem.root_of_order(n)))
        {
            let powers: Vec<_> = q.powers(1u8.into(), root).take(columns / repeats + 1).collect();
            let (ratio, powers) = powers.split_last().expect("there are two or more");
            twiddles.extend(powers.iter().flat_map(|power| vec![q.mul(power, &scale); repeats]));
            ratios.push(ratio.clone());
        }
        let ratios = (n > radix).then(|| arithmetic.scalars(&ratios)).transpose()?;
        let twiddles = arithmetic.constants(&twiddles, 1)?;
        Ok(Self {
            is_bluestein: chirp.is_some(),
            radix,
            stride,
            all_columns: problem.elements() / radix,
            columns,
            twiddles,
            ratios,
        })
    }

    /// The ranges of the caller's data that make the rows of the batch from column `first` on.
    fn rows(&self, first: usize, limbs: usize) -> impl Iterator<Item = Range<usize>> {
        let starts = (first..).step_by(self.all_columns).take(self.radix);
        starts.map(move |start| start * limbs..(start + self.columns) * limbs)
    }

    /// Where this layer keeps input `index`: batch after batch, so that each is worked on in place.
    fn position(&self, index: usize) -> usize {
        let (row, column) =
            (index >> self.all_columns.trailing_zeros(), index & (self.all_columns - 1));
        let within = column & (self.columns - 1);
        (column - within) * self.radix + row * self.columns + within
    }

    /// Sends the outputs of the batch from column `first` on to their places for the `next` layer.
    fn scatter(
        &self,
        arithmetic: &A,
        next: &Self,
        data: &mut [A::Coefficient],
        batch: &mut [A::Coefficient],
        first: usize,
    ) {
        let m = arithmetic.ring().degree();
        let place = |k: usize, column: usize| {
            let c = (first + column) & (self.stride - 1);
            next.position((first + column - c) * self.radix + k * self.stride + c)
        };
        // Blocks stay whole if the stride is long, or if it is 1 and they are transposed first.
        let is_transposed = self.stride == 1 && self.columns == BUNDLE && self.radix >= BUNDLE;
        if is_transposed {
            arithmetic.transpose(batch);
        }
        let blocks_log = (self.columns / BUNDLE).trailing_zeros();
        let data = data.as_chunks_mut::<BUNDLE>().0;
        for (index, block) in batch.as_chunks::<BUNDLE>().0.chunks_exact(m).enumerate() {
            let (k, column) = (index >> blocks_log, (index * BUNDLE) & (self.columns - 1));
            if is_transposed || self.stride >= BUNDLE {
                let to = if is_transposed {
                    place(k - k % BUNDLE, k % BUNDLE)
                } else {
                    place(k, column)
                };
                data[to / BUNDLE * m..][..m].clone_from_slice(block);
                continue;
            }
            for lane in 0..BUNDLE {
                let to = place(k, column + lane);
                for (row, from) in data[to / BUNDLE * m..].iter_mut().zip(block) {
                    row[to % BUNDLE].clone_from(&from[lane]);
                }
            }
        }
    }
}

impl<A: Arithmetic> Dft for Long<A> {
    fn runner(&self) -> Result<Runner<'_>, Error> {
        let arithmetic = &self.arithmetic;
        let (m, limbs) = (arithmetic.ring().degree(), arithmetic.ring().q.limbs());
        // There are at least two layers. The first reads the caller's data, and the last writes it.
        let last = self.layers.len() - 1;
        let most = self.layers.iter().map(|layer| layer.radix * layer.columns).max().unwrap_or(0);
        let mut current = arithmetic.buffer(if last > 1 { self.elements } else { most })?;
        let (mut next, mut twiddles) =
            (arithmetic.buffer(self.elements)?, arithmetic.buffer(most)?);
        let mut residues = Aligned::new((most * limbs) as u64)?;
        let mut short_dfts = self.bluestein.runner(arithmetic)?;

        Ok(Box::new(move |data| {
            #[cfg(test)]
            let _running = super::tally::Running::level(data.len());
            let (mut current, mut next) = (&mut *current, &mut *next);
            for (index, layer) in self.layers.iter().enumerate() {
                let (size, row_limbs) = (layer.radix * layer.columns, layer.columns * limbs);
                let (twiddles, residues) =
                    (&mut twiddles[..size * m], &mut residues[..size * limbs]);
                twiddles.clone_from_slice(&layer.twiddles);
                for first in (0..layer.all_columns).step_by(layer.columns) {
                    let batch = &mut current
                        [if index == 0 { 0 } else { first * layer.radix * m }..][..size * m];
                    if index == 0 {
                        for (row, range) in
                            residues.chunks_exact_mut(row_limbs).zip(layer.rows(first, limbs))
                        {
                            row.copy_from_slice(&data[range]);
                        }
                        arithmetic.represent(batch, residues);
                    }
                    if layer.is_bluestein {
                        short_dfts(batch);
                    } else {
                        let (x, y) = batch.split_at_mut(size * m / 2);
                        arithmetic.add_sub(x, y);
                    }
                    if layer.is_bluestein || index < last {
                        arithmetic.mul_over_r(batch, twiddles);
                    }
                    if index < last {
                        layer.scatter(arithmetic, &self.layers[index + 1], next, batch, first);
                    } else {
                        arithmetic.evaluate(residues, batch);
                        for (row, range) in
                            residues.chunks_exact(row_limbs).zip(layer.rows(first, limbs))
                        {
                            data[range].copy_from_slice(row);
                        }
                    }
                    if let Some(ratios) = layer
                        .ratios
                        .as_ref()
                        .filter(|_| (first + layer.columns) % layer.stride == 0)
                    {
                        arithmetic.scale_rows(twiddles, ratios);
                    }
                }
                core::mem::swap(&mut current, &mut next);
            }
        }))
    }
}
