//! The default schedule: a DFT in two passes, with an element in each lane.
//!
//! Data is converted once on the way in and once on the way out. The passes are the same for each of three kinds of
//! `arithmetic`: `theta`-representations, `montgomery`'s products on digits, and plain `words` for a `q` below 2^62.
//!
//! # Terms
//!
//! - A *bundle* is 8 elements, one in each lane.
//! - A *strip* is 8 adjacent columns of a matrix, held as one bundle for each row.
//! - A *square* is 8 consecutive bundles, so 8 by 8 elements.
//! - The *work matrix* holds all the data between the two passes, as `n1 / 8` rows of `n2 / 8` squares.
//! - A *scalar* is a constant that is the same in every lane.
//! - A *tight* element is as a product leaves it, and a *slack* one as a strip's DFT does.
//! - A thread's *range* is the run of strips that it takes at a time.
//!
//! # The passes
//!
//! A DFT of length `n1 n2` with root `w` takes input `j1 n2 + j2` to output `k2 n1 + k1` in two passes,
//! each of which works on one strip at a time. Here `n1 = 16` and `n2 = 32`. Each letter marks a
//! square: `A` is one strip of the first pass, `B` is one of the second, and `X` is in both.
//!
//! ```text
//!    input                      work matrix                output
//!      j2 ->                      j2 ->                     k1 ->
//!   j1 . A . .   first pass    k1 . A . .   second pass  k2 . B
//!      . A . .   ---------->      B X B B   ---------->     . B
//!                                                           . B
//!             convert a strip,           take a row,        . B
//!             DFT along j1,              DFT along j2,
//!             times w^(k1 j2),           convert back
//!             transpose each square
//!
//!             a lane for each j2         a lane for each k1
//! ```
//!
//! The inverse swaps the roles of `n1` and `n2`: its first pass fills rows of the work matrix, and its second
//! reads columns. So a convolution does its forward second pass, its pointwise product and its inverse
//! first pass on one row of the work matrix before it goes on to the next.

mod arithmetic;
pub mod choose;
mod direction;
mod montgomery;
mod passes;
mod ranges;
mod theta;
mod twiddles;
mod words;

use super::engine::{Engine, write_threads};
use super::problem::{Coset, DftDirection, Problem};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::runtime::scratch::Reusable;
use crate::runtime::workers::Workers;
use crate::theta::BUNDLE;
use alloc::boxed::Box;
use arithmetic::StripArithmetic;
use core::fmt;
use direction::{DirectionTables, Scaling};
use num_bigint::BigUint;

/// One thread is used for each this much work, counted as the elements times the square of the words in each.
const WORK_PER_WORKER: usize = 1 << 14;

/// The tables and the scratch for one modulus, length and coset.
pub struct WideEngine {
    arithmetic: Box<dyn StripArithmetic>,
    backend: Backend,
    /// The limbs of `q`.
    limbs: usize,
    square_words: usize,
    forward: DirectionTables,
    inverse: DirectionTables,
    workers: Workers,
    /// The ranges in each pass: a power of two, and at most `n1 / 8`, so that it divides the strips.
    ranges: usize,
    scratch: Reusable,
}

impl WideEngine {
    /// `arithmetic` is what [`choose::arithmetic`] gave for `problem`, which has a single column, and for `backend`.
    pub fn new(
        problem: &Problem,
        arithmetic: Box<dyn StripArithmetic>,
        Coset { shift, unshift }: Coset,
        backend: Backend,
        workers: Workers,
    ) -> Result<Self, Error> {
        debug_assert!(problem.width == 1 && problem.len >= BUNDLE * BUNDLE);
        let q = &problem.q;
        let [n1, n2] = choose::sides(problem.len);
        let work = problem.len.saturating_mul(arithmetic.element_words().pow(2));
        let workers = workers.at_most((work / WORK_PER_WORKER).min(n1 / BUNDLE));

        let one = BigUint::from(1u8);
        let root = problem.root.clone();
        let inverse = Scaling {
            root: q.pow(&root, problem.len - 1),
            before: one.clone(),
            after: unshift,
            scale: q.reciprocal(problem.len),
        };
        let forward = Scaling { root, before: shift, after: one.clone(), scale: one };
        let tables = |sides, direction, scaling| {
            DirectionTables::new(&*arithmetic, q, sides, direction, scaling)
        };
        Ok(Self {
            forward: tables([n1, n2], DftDirection::Forward, forward)?,
            inverse: tables([n2, n1], DftDirection::Inverse, inverse)?,
            square_words: BUNDLE * BUNDLE * arithmetic.element_words(),
            arithmetic,
            backend,
            limbs: q.limbs(),
            workers,
            ranges: workers.count().next_power_of_two(),
            scratch: Reusable::default(),
        })
    }

    /// The words in a strip of `len` bundles.
    fn strip_words(&self, len: usize) -> usize {
        len / BUNDLE * self.square_words
    }

    fn transform(&self, tables: &DirectionTables, data: &mut [u64]) -> Result<(), Error> {
        self.with_scratch(|[matrix], buffers| {
            self.first_pass(tables, matrix, data, buffers);
            self.second_pass(tables, data, matrix, buffers);
        })
    }
}

impl Engine for WideEngine {
    fn forward(&self, data: &mut [u64]) -> Result<(), Error> {
        self.transform(&self.forward, data)
    }

    fn inverse(&self, data: &mut [u64]) -> Result<(), Error> {
        self.transform(&self.inverse, data)
    }

    fn convolve(&self, a: &mut [u64], b: &[u64]) -> Result<(), Error> {
        self.with_scratch(|[a_matrix, b_matrix], buffers| {
            self.first_pass(&self.forward, a_matrix, a, buffers);
            self.first_pass(&self.forward, b_matrix, b, buffers);
            self.product_pass([a_matrix, b_matrix], buffers);
            self.second_pass(&self.inverse, a, a_matrix, buffers);
        })
    }
}

impl fmt::Display for WideEngine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [n1, n2] = self.forward.sides;
        write!(f, "\n└─ {n1} x {n2} {}", self.arithmetic)?;
        write_threads(f, self.workers)
    }
}
