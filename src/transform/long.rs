//! Steps 1 and 2: convert to theta-representations, and cut the long DFT into short ones.
//!
//! With `L = S^d 2^d'`, Cooley-Tukey makes `d` layers of DFTs of length `S` and `d'` of length 2, with
//! twiddles between them. Stockham's arrangement of it needs no reordering. Before a layer of radix
//! `R`, the data is `stride` interleaved transforms of length `n`. Read as `R` rows, it has a short
//! DFT in each column `p stride + c`, whose output `k` is multiplied by `w_n^(p k)` and goes to
//! `(p R + k) stride + c`.

use super::bluestein::{self, Bluestein};
use super::dft::{Dft, Problem, Runner, Widened};
use crate::error::Error;
use crate::simd::Backend;
use crate::theta::{Arithmetic, BLOCK};
use alloc::{boxed::Box, vec, vec::Vec};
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
    /// The columns in a batch.
    columns: usize,
    /// The first batch's twiddles, which include Bluestein's closing chirp.
    twiddles: A::Buffer,
    /// What takes twiddles to those of the next `p`. The last layer has only one `p`.
    ratios: Option<A::Buffer>,
}

/// One level of the recursion. `recursive` solves `short`.
pub fn build<A: Arithmetic>(
    problem: &Problem,
    arithmetic: A,
    short: &Problem,
    recursive: Box<dyn Dft>,
    backend: Backend,
) -> Result<Box<dyn Dft>, Error> {
    if problem.elements() / short.len < BLOCK {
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
            Some(chirp) => (chirp.clone(), BLOCK),
            None => (vec![1u8.into(); 2], PAIRS_AT_ONCE.min(problem.elements() / 2)),
        };
        let (radix, repeats) = (scales.len(), stride.min(columns));
        let (mut twiddles, mut ratios) = (Vec::new(), Vec::new());
        for (scale, root) in scales.into_iter().zip(q.powers(1u8.into(), problem.root_of_order(n)))
        {
            let powers: Vec<_> = q.powers(1u8.into(), root).take(columns / repeats + 1).collect();
            let (ratio, powers) = powers.split_last().expect("there are two or more");
            twiddles.extend(powers.iter().flat_map(|power| vec![q.mul(power, &scale); repeats]));
            ratios.extend(vec![ratio.clone(); columns]);
        }
        let ratios = (n > radix).then(|| arithmetic.constants(&ratios, 1)).transpose()?;
        let twiddles = arithmetic.constants(&twiddles, 1)?;
        Ok(Self { is_bluestein: chirp.is_some(), radix, stride, columns, twiddles, ratios })
    }

    /// Copies the columns from `first` on into `batch`.
    fn gather(
        &self,
        batch: &mut [A::Coefficient],
        data: &[A::Coefficient],
        first: usize,
        m: usize,
    ) {
        for (row, from) in
            batch.chunks_exact_mut(self.columns * m).zip(data.chunks_exact(data.len() / self.radix))
        {
            row.clone_from_slice(&from[first * m..][..self.columns * m]);
        }
    }

    /// Sends those columns' outputs to their places.
    fn scatter(
        &self,
        data: &mut [A::Coefficient],
        batch: &[A::Coefficient],
        first: usize,
        m: usize,
    ) {
        let run = self.stride.min(self.columns);
        for column in (0..self.columns).step_by(run) {
            let c = (first + column) % self.stride;
            let start = (first + column - c) * self.radix + c;
            for (k, row) in batch.chunks_exact(self.columns * m).enumerate() {
                let place = start + k * self.stride;
                if run >= BLOCK {
                    data[place * m..][..run * m].clone_from_slice(&row[column * m..][..run * m]);
                    continue;
                }
                let to = &mut data[place / BLOCK * BLOCK * m..][..BLOCK * m];
                let from = &row[column / BLOCK * BLOCK * m..][..BLOCK * m];
                for lane in 0..run {
                    for (to, from) in
                        to.as_chunks_mut::<BLOCK>().0.iter_mut().zip(from.as_chunks::<BLOCK>().0)
                    {
                        to[(place + lane) % BLOCK].clone_from(&from[(column + lane) % BLOCK]);
                    }
                }
            }
        }
    }
}

impl<A: Arithmetic> Dft for Long<A> {
    fn runner(&self) -> Result<Runner<'_>, Error> {
        let (arithmetic, m) = (&self.arithmetic, self.arithmetic.ring().degree());
        let (mut current, mut next) =
            (arithmetic.buffer(self.elements)?, arithmetic.buffer(self.elements)?);
        let most = self.layers.iter().map(|layer| layer.radix * layer.columns).max().unwrap_or(0);
        let (mut batch, mut twiddles) = (arithmetic.buffer(most)?, arithmetic.buffer(most)?);
        let mut short_dfts = self.bluestein.runner(arithmetic)?;

        Ok(Box::new(move |data| {
            arithmetic.represent(&mut current, data);
            for layer in &self.layers {
                let size = layer.twiddles.len();
                let (batch, twiddles) = (&mut batch[..size], &mut twiddles[..size]);
                twiddles.clone_from_slice(&layer.twiddles);
                for first in (0..self.elements / layer.radix).step_by(layer.columns) {
                    layer.gather(batch, &current, first, m);
                    if layer.is_bluestein {
                        short_dfts(batch);
                    } else {
                        let (x, y) = batch.split_at_mut(size / 2);
                        arithmetic.add_sub(x, y);
                    }
                    if layer.is_bluestein || layer.ratios.is_some() {
                        arithmetic.mul_over_r(batch, twiddles);
                    }
                    layer.scatter(&mut next, batch, first, m);
                    if let Some(ratios) = layer
                        .ratios
                        .as_ref()
                        .filter(|_| (first + layer.columns) % layer.stride == 0)
                    {
                        arithmetic.mul_over_r(twiddles, ratios);
                    }
                }
                core::mem::swap(&mut current, &mut next);
            }
            arithmetic.evaluate(data, &current);
        }))
    }
}
