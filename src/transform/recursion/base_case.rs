//! The DFTs that end the recursion: the NTT for a `q` below 2^48, and radix 2 on integers of any size.
//!
//! The NTT's [`ColumnDft`] has one column in each lane, so it needs a matrix at least 8 wide. A single
//! column of `len >= 64` elements is read as such a matrix, and Cooley-Tukey joins its 8 columns:
//!
//! ```text
//!   len / 8 rows of 8                                            8 rows of len / 8
//!   DFT of each column  ->  times root^(k c)  ->  transpose  ->  DFT of each column
//!                           in row k, column c
//! ```
//!
//! The result is in natural order. Any other narrow matrix is padded to a width of 8.

use super::dft::{Dft, Runner, Widened};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::tables::Factor;
use crate::base::modular::word;
use crate::kronecker::elements::deinterleave;
use crate::ntt::dft::{ColumnDft, encode_factors, reverse_bits};
use crate::runtime::scratch::Aligned;
use crate::simd::{Isa, Job, Ring, load, store};
use crate::theta::{BUNDLE, from_limbs, write_limbs};
use crate::transform::problem::Problem;
use alloc::{boxed::Box, vec::Vec};
use num_bigint::BigUint;

/// Solves `problem` without any level of recursion.
pub fn build(problem: &Problem, backend: Backend) -> Result<Box<dyn Dft>, Error> {
    let Some(q) = problem.q.word() else { return Ok(Box::new(MultiwordDft::new(problem))) };
    let root = u64::try_from(&problem.root).expect("it is below q");
    let columns = |len: usize| {
        ColumnDft::new(
            q,
            len,
            word::WordModulus(q).pow(root, (problem.len / len) as u64),
            backend.encoding(),
        )
    };
    let (first, second) = if problem.width >= BUNDLE {
        (columns(problem.len)?, None)
    } else if problem.width == 1 && problem.len >= BUNDLE * BUNDLE {
        (
            columns(problem.len / BUNDLE)?,
            Some((cross_twiddles(q, problem.len, root, backend)?, columns(BUNDLE)?)),
        )
    } else {
        return Widened::build(problem, |wide| build(wide, backend));
    };
    Ok(Box::new(WordDft { q, backend, elements: problem.elements(), first, second }))
}

/// A DFT modulo a `q` below 2^48, by the NTT.
struct WordDft {
    q: u64,
    backend: Backend,
    elements: usize,
    /// The DFTs of the matrix's columns. A single column is read as a matrix `BUNDLE` wide.
    first: ColumnDft,
    /// For a single column only: the twiddles, and the DFTs of length `BUNDLE` after the transposition.
    second: Option<(Factor<Aligned>, ColumnDft)>,
}

/// The twiddles of a single column that is read as `BUNDLE` columns: `root^(k c)` in row `k` and
/// column `c`.
fn cross_twiddles(
    q: u64,
    len: usize,
    root: u64,
    backend: Backend,
) -> Result<Factor<Aligned>, Error> {
    let powers = move |ratio| {
        core::iter::successors(Some(1), move |&power| Some(word::WordModulus(q).mul(power, ratio)))
    };
    let entries = powers(root).take(len / BUNDLE).flat_map(|ratio| powers(ratio).take(BUNDLE));
    encode_factors(q, backend.encoding(), len, entries.enumerate())
}

impl Dft for WordDft {
    fn runner(&self) -> Result<Runner<'_>, Error> {
        let mut work = Aligned::new(self.elements as u64)?;
        Ok(Box::new(move |data| {
            #[cfg(test)]
            super::tally::base_case();
            debug_assert_eq!(data.len(), self.elements);
            debug_assert!(data.iter().all(|&x| x < self.q));
            self.backend.dispatch(WordDftRun { dft: self, data, work: &mut work })
        }))
    }
}

/// One run of a [`WordDft`]. `work` is as long as `data`.
///
/// Input range: canonical. Output range: canonical.
struct WordDftRun<'a> {
    dft: &'a WordDft,
    data: &'a mut [u64],
    work: &'a mut [u64],
}

impl Job for WordDftRun<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self { dft, data, work } = self;
        let f = isa.vectorize(
            #[inline(always)]
            || isa.ring(dft.q),
        );
        dft.first.run(&f, data, bytemuck::cast_slice_mut(work));
        let Some((twiddles, second)) = &dft.second else { return };
        isa.vectorize(
            #[inline(always)]
            || {
                // Multiply by the twiddles, from `data` into `work`.
                let values = twiddles.value.chunks_exact(I::LANES);
                let quotients = twiddles.quotient.chunks_exact(I::LANES);
                for ((out, x), (value, quotient)) in work
                    .chunks_exact_mut(I::LANES)
                    .zip(data.chunks_exact(I::LANES))
                    .zip(values.zip(quotients))
                {
                    let product = f.mul(
                        f.encode(load(x)),
                        Factor { value: load(value), quotient: load(quotient) },
                    );
                    store(out, f.decode(f.canonical(product)));
                }
                // Transpose back into `data`, taking as many rows at a time as there are lanes.
                let rows = data.len() / BUNDLE;
                for (index, some_rows) in work.chunks_exact(BUNDLE * I::LANES).enumerate() {
                    for (c, column) in
                        deinterleave::<I, BUNDLE>(isa, some_rows).into_iter().enumerate()
                    {
                        store(&mut data[c * rows + index * I::LANES..], column);
                    }
                }
            },
        );
        second.run(&f, data, bytemuck::cast_slice_mut(work));
    }
}

/// A DFT in radix 2 on `BigUint`s, one column at a time. It is slow, but takes any `q`.
struct MultiwordDft {
    problem: Problem,
    /// `root^i` for `i < len / 2`.
    powers: Vec<BigUint>,
}

impl MultiwordDft {
    fn new(problem: &Problem) -> Self {
        let powers =
            problem.q.powers(1u8.into(), problem.root.clone()).take(problem.len / 2).collect();
        Self { problem: problem.clone(), powers }
    }

    /// Decimates in time: takes `column` in bit-reversed order, and leaves its DFT in natural order.
    ///
    /// Input range: canonical. Output range: canonical.
    fn transform(&self, column: &mut [BigUint]) {
        let q = &self.problem.q;
        let len = column.len();
        for half in (0..len.ilog2()).map(|layer| 1 << layer) {
            for (low, high) in column.chunks_mut(2 * half).map(|node| node.split_at_mut(half)) {
                for ((x, y), w) in
                    low.iter_mut().zip(high).zip(self.powers.iter().step_by(len / (2 * half)))
                {
                    let product = q.mul(y, w);
                    *y = if *x >= product { &*x - &product } else { &q.0 - &product + &*x };
                    *x += product;
                    if *x >= q.0 {
                        *x -= &q.0;
                    }
                }
            }
        }
    }
}

impl Dft for MultiwordDft {
    fn runner(&self) -> Result<Runner<'_>, Error> {
        let Problem { len, width, .. } = self.problem.clone();
        let limbs = self.problem.q.limbs();
        Ok(Box::new(move |data| {
            #[cfg(test)]
            super::tally::base_case();
            for c in 0..width {
                let element = |row: usize| (row * width + c) * limbs..(row * width + c + 1) * limbs;
                let mut column: Vec<_> = (0..len)
                    .map(|row| from_limbs(&data[element(reverse_bits(row, len.ilog2()))]))
                    .collect();
                self.transform(&mut column);
                column
                    .iter()
                    .enumerate()
                    .for_each(|(row, value)| write_limbs(&mut data[element(row)], value));
            }
        }))
    }
}
