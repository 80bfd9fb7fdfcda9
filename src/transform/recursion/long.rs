//! Steps 1 and 2: convert to theta-representations, and cut the long DFT into short ones.
//!
//! With `L = S^d 2^d'`, Cooley-Tukey makes `d` layers of DFTs of length `S` and then `d'` of length 2,
//! with twiddles between them. The first layer converts the caller's residues as it reads them, and the
//! last converts back as it writes.
//!
//! # Stockham's arrangement
//!
//! Each layer writes to a second array, in an order that needs no bit reversal at the end. Before a
//! layer, the data is `stride` interleaved DFTs of length `n` that are still to be done: input `j` of
//! DFT `c` is at `j stride + c`. At first, these are the columns of the caller's matrix.
//!
//! A layer of radix `R` reads the data as `R` rows, and does a short DFT in each column `p stride + c`.
//! It multiplies output `k` by `w^(p k)`, where `w` has order `n`, and sends it to
//! `(p R + k) stride + c`. That leaves `R stride` interleaved DFTs of length `n / R`. Here are two DFTs
//! `a` and `b`, with `n = 4` and `R = 2`:
//!
//! ```text
//!            p = 0           p = 1
//!   row 0    a0      b0      a1          b1
//!   row 1    a2      b2      a3          b3
//!                    | short DFTs and twiddles
//!                    v                                     sent to
//!   k = 0    a0+a2   b0+b2   a1+a3       b1+b3             0 1 4 5
//!   k = 1    a0-a2   b0-b2   (a1-a3) w   (b1-b3) w         2 3 6 7
//! ```
//!
//! # Batches
//!
//! A *bundle* is 8 elements, one in each lane, and takes `8m` coefficients. A *batch* is all `R` rows of
//! a few adjacent columns, which fill whole bundles. The indices above are only notional: each layer
//! keeps its input batch after batch, so that it can work on each one in place.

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

/// One level of the recursion: the DFT of length `L`, as its layers.
struct Long<A: Arithmetic> {
    arithmetic: A,
    elements: usize,
    /// The DFTs of length `S`, which all the layers of that radix share.
    bluestein: Bluestein<A>,
    layers: Vec<StockhamLayer<A>>,
}

/// One round of short DFTs over all the data, and the twiddles after it.
struct StockhamLayer<A: Arithmetic> {
    /// Whether the short DFTs are Bluestein's, of length `S`. If not, they are sums and differences.
    is_bluestein: bool,
    /// `R`, the length of the short DFTs.
    radix: usize,
    /// The number of interleaved DFTs before this layer.
    stride: usize,
    /// The columns of the data when it is read as `radix` rows.
    all_columns: usize,
    /// The columns in a batch: a power of two, and at least `BUNDLE`.
    batch_columns: usize,
    /// The twiddle for each element of the first batch. Bluestein's method leaves its output `k` still
    /// to be multiplied by the chirp, so these include that.
    twiddles: A::Buffer,
    /// For each row, what takes a batch's twiddles to those of the next batch that has another `p`. The
    /// last layer has only `p = 0`, and needs none.
    ratios: Option<A::Scalars>,
}

/// Builds one level of the recursion. `recursive` solves `short`, the DFTs of length `S` modulo `q'`.
pub fn build<A: Arithmetic>(
    problem: &Problem,
    arithmetic: A,
    short: &Problem,
    recursive: Box<dyn Dft>,
    backend: Backend,
) -> Result<Box<dyn Dft>, Error> {
    debug_assert!(problem.len.is_multiple_of(2 * short.len));
    // A batch needs a short DFT for each lane.
    if problem.elements() / short.len < BUNDLE {
        return Widened::build(problem, |wide| build(wide, arithmetic, short, recursive, backend));
    }
    let chirp = bluestein::chirp(&problem.q, problem.root_of_order(2 * short.len), short.len);
    let mut layers = Vec::new();
    let mut n = problem.len;
    while n > 1 {
        let layer =
            StockhamLayer::new(&arithmetic, problem, n, (n >= short.len).then_some(&chirp))?;
        n /= layer.radix;
        layers.push(layer);
    }
    let bluestein = Bluestein::new(&arithmetic, &chirp, short, recursive, backend)?;
    Ok(Box::new(Long { arithmetic, elements: problem.elements(), bluestein, layers }))
}

impl<A: Arithmetic> StockhamLayer<A> {
    /// The layer for DFTs of length `n`. Given Bluestein's `chirp`, its radix is `S`, and otherwise 2.
    fn new(
        arithmetic: &A,
        problem: &Problem,
        n: usize,
        chirp: Option<&Vec<BigUint>>,
    ) -> Result<Self, Error> {
        let q = &problem.q;
        let stride = problem.elements() / n;
        let (scales, columns) = match chirp {
            Some(chirp) => (chirp.clone(), BUNDLE),
            None => (vec![1u8.into(); 2], PAIRS_AT_ONCE.min(problem.elements() / 2)),
        };
        let radix = scales.len();
        // This many adjacent columns of a batch have the same `p`, and so the same twiddles.
        let repeats = stride.min(columns);
        let mut twiddles = Vec::new();
        let mut ratios = Vec::new();
        // Row `k` has `root = w^k`. It takes one power of that for each `p` in the batch, and the next
        // power is its ratio.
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
            batch_columns: columns,
            twiddles,
            ratios,
        })
    }

    /// For the batch that starts at column `first`, the limbs that each row has in the caller's data.
    fn rows(&self, first: usize, limbs: usize) -> impl Iterator<Item = Range<usize>> {
        let starts = (first..).step_by(self.all_columns).take(self.radix);
        starts.map(move |start| start * limbs..(start + self.batch_columns) * limbs)
    }

    /// Where this layer keeps the element whose notional index is `index`: batch after batch, and row
    /// after row within a batch.
    fn position(&self, index: usize) -> usize {
        let row = index >> self.all_columns.trailing_zeros();
        let column = index & (self.all_columns - 1);
        let within = column & (self.batch_columns - 1);
        (column - within) * self.radix + row * self.batch_columns + within
    }

    /// Sends the outputs of the batch that starts at column `first` to the places in `data` where the
    /// `next` layer keeps them. It may reorder `batch`.
    fn scatter(
        &self,
        arithmetic: &A,
        next: &Self,
        data: &mut [A::Coefficient],
        batch: &mut [A::Coefficient],
        first: usize,
    ) {
        let m = arithmetic.ring().degree();
        // The place of output `k` of one of the batch's columns. `first + column - c` is `p stride`.
        let place = |k: usize, column: usize| {
            let c = (first + column) & (self.stride - 1);
            next.position((first + column - c) * self.radix + k * self.stride + c)
        };
        // With a stride of at least `BUNDLE`, a bundle's elements stay adjacent, and it moves whole.
        // With a stride of 1 it is the outputs of one column that become adjacent, so bundles move
        // whole once they are transposed. Otherwise, each element moves by itself.
        let is_transposed =
            self.stride == 1 && self.batch_columns == BUNDLE && self.radix >= BUNDLE;
        if is_transposed {
            arithmetic.transpose(batch);
        }
        let row_bundles_log = (self.batch_columns / BUNDLE).trailing_zeros();
        let data = data.as_chunks_mut::<BUNDLE>().0;
        for (index, bundle) in batch.as_chunks::<BUNDLE>().0.chunks_exact(m).enumerate() {
            let k = index >> row_bundles_log;
            let column = (index * BUNDLE) & (self.batch_columns - 1);
            if is_transposed || self.stride >= BUNDLE {
                let to = if is_transposed {
                    place(k - k % BUNDLE, k % BUNDLE)
                } else {
                    place(k, column)
                };
                data[to / BUNDLE * m..][..m].clone_from_slice(bundle);
                continue;
            }
            for lane in 0..BUNDLE {
                let to = place(k, column + lane);
                for (row, from) in data[to / BUNDLE * m..].iter_mut().zip(bundle) {
                    row[to % BUNDLE].clone_from(&from[lane]);
                }
            }
        }
    }
}

impl<A: Arithmetic> Dft for Long<A> {
    fn runner(&self) -> Result<Runner<'_>, Error> {
        let arithmetic = &self.arithmetic;
        let m = arithmetic.ring().degree();
        let limbs = arithmetic.ring().q.limbs();
        // As `S < L`, there are at least two layers. The first reads the caller's data, and the last
        // writes it.
        let last = self.layers.len() - 1;
        let largest_batch =
            self.layers.iter().map(|layer| layer.radix * layer.batch_columns).max().unwrap_or(0);
        // The layers alternate between two arrays. The first layer needs room for only one batch, so
        // its array is full-sized only if a third layer will read from it.
        let mut current =
            arithmetic.buffer(if last > 1 { self.elements } else { largest_batch })?;
        let mut next = arithmetic.buffer(self.elements)?;
        let mut twiddles = arithmetic.buffer(largest_batch)?;
        let mut residues = Aligned::new((largest_batch * limbs) as u64)?;
        let mut short_dfts = self.bluestein.runner(arithmetic)?;

        Ok(Box::new(move |data| {
            #[cfg(test)]
            let _running = super::tally::Running::level(data.len());
            debug_assert_eq!(data.len(), self.elements * limbs);
            let mut current = &mut *current;
            let mut next = &mut *next;
            for (index, layer) in self.layers.iter().enumerate() {
                let size = layer.radix * layer.batch_columns;
                let row_limbs = layer.batch_columns * limbs;
                let twiddles = &mut twiddles[..size * m];
                let residues = &mut residues[..size * limbs];
                twiddles.clone_from_slice(&layer.twiddles);
                for first in (0..layer.all_columns).step_by(layer.batch_columns) {
                    let start = if index == 0 { 0 } else { first * layer.radix * m };
                    let batch = &mut current[start..][..size * m];
                    if index == 0 {
                        let rows = residues.chunks_exact_mut(row_limbs);
                        for (row, range) in rows.zip(layer.rows(first, limbs)) {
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
                    // The last layer's twiddles are all 1, unless they carry the chirp.
                    if layer.is_bluestein || index < last {
                        arithmetic.mul_over_r(batch, twiddles);
                    }
                    if index < last {
                        layer.scatter(arithmetic, &self.layers[index + 1], next, batch, first);
                    } else {
                        arithmetic.evaluate(residues, batch);
                        let rows = residues.chunks_exact(row_limbs);
                        for (row, range) in rows.zip(layer.rows(first, limbs)) {
                            data[range].copy_from_slice(row);
                        }
                    }
                    // The twiddles depend on `p`, which changes after every `stride` columns.
                    if let Some(ratios) = &layer.ratios
                        && (first + layer.batch_columns) % layer.stride == 0
                    {
                        arithmetic.scale_rows(twiddles, ratios);
                    }
                }
                core::mem::swap(&mut current, &mut next);
            }
        }))
    }
}
