//! The fastest schedule for wide moduli: theta-representations with the paper's fast roots.
//!
//! A residue modulo `q` is held as a polynomial of `m` short coefficients in `theta`, where
//! `theta^m = -1`. Data is converted once on the way in and once on the way out. In between, sums need
//! no carries, and a butterfly of radix `2m` needs no multiplication: its roots are powers of `theta`,
//! which only rotate and negate coefficients. One twiddle product then serves `lg 2m` layers.
//!
//! # Terms
//!
//! - A *bundle* is 8 elements in theta-representation, one in each lane.
//! - A *strip* is 8 adjacent columns of a matrix, held as one bundle for each row.
//! - A *square* is 8 consecutive bundles, so 8 by 8 elements.
//! - The *board* holds all the data between the two passes, as `n1 / 8` rows of `n2 / 8` squares.
//! - A *share* is the run of strips that one worker takes at a time.
//!
//! # The passes
//!
//! A DFT of length `n1 n2` with root `w` takes input `j1 n2 + j2` to output `k2 n1 + k1` in two passes,
//! each of which works on one strip at a time. Here `n1 = 16` and `n2 = 32`. Each letter marks a
//! square: `A` is one strip of the first pass, `B` is one of the second, and `X` is in both.
//!
//! ```text
//!    input                      board                      output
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
//! The inverse swaps the roles of `n1` and `n2`: its first pass fills rows of the board, and its second
//! reads columns. So a convolution does its forward second pass, its pointwise product and its inverse
//! first pass on one row of the board before it goes on to the next.

mod choose;
mod direction;
mod passes;
mod shares;
mod strip_dft;

pub use choose::choose_ring;

use super::engine::Engine;
use super::problem::{Coset, DftDirection, Problem};
use crate::base::error::Error;
use crate::runtime::scratch::Reusable;
use crate::runtime::workers::Workers;
use crate::theta::lanes::Term;
use crate::theta::{Arithmetic, BUNDLE, LaneRing};
use alloc::vec::Vec;
use core::fmt;
use direction::{DirectionTables, Scaling};
use num_bigint::BigUint;
use strip_dft::StripDft;

/// The fewest elements that are worth a thread.
const ELEMENTS_PER_WORKER: usize = 2048;

/// The tables and the scratch for one modulus, length and coset.
pub struct WideEngine {
    lanes: LaneRing,
    strip_dft: StripDft,
    forward: DirectionTables,
    inverse: DirectionTables,
    /// The scalar `r`. A pointwise product needs one operand reduced, and comes out divided by `r`.
    /// Scaling that operand by this first sees to both.
    times_r: Vec<Term>,
    workers: Workers,
    /// The shares in each pass: a power of two, and at most `n1 / 8`, so that it divides the strips.
    shares: usize,
    scratch: Reusable,
}

impl WideEngine {
    /// `lanes` is the ring that [`choose_ring`] gave for `problem`, which has a single column.
    pub fn new(
        problem: &Problem,
        lanes: LaneRing,
        Coset { shift, unshift }: Coset,
        workers: Workers,
    ) -> Result<Self, Error> {
        debug_assert!(problem.width == 1 && problem.len >= BUNDLE * BUNDLE);
        let q = &problem.q;
        let [n1, n2] = choose::choose_sides(problem.len, lanes.ring.degree());
        let workers = workers.at_most((problem.len / ELEMENTS_PER_WORKER).min(n1 / BUNDLE));
        let shares = workers.count().next_power_of_two();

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
            DirectionTables::new(&lanes, sides, direction, scaling, shares)
        };
        Ok(Self {
            strip_dft: StripDft::new(&lanes, n2, problem.root_of_order(n2))?,
            forward: tables([n1, n2], DftDirection::Forward, &forward)?,
            inverse: tables([n2, n1], DftDirection::Inverse, &inverse)?,
            times_r: lanes.scalars(&[lanes.ring.r_to(1)])?,
            scratch: Reusable::default(),
            lanes,
            workers,
            shares,
        })
    }

    fn square_words(&self) -> usize {
        BUNDLE * BUNDLE * self.lanes.ring.degree()
    }

    /// The words in a strip of `len` bundles.
    fn strip_words(&self, len: usize) -> usize {
        len / BUNDLE * self.square_words()
    }

    fn transform(&self, direction: DftDirection, data: &mut [u64]) -> Result<(), Error> {
        self.with_scratch(|[board], rooms| {
            self.first_pass(direction, board, data, rooms);
            self.second_pass(direction, data, board, rooms);
        })
    }
}

impl Engine for WideEngine {
    fn forward(&self, data: &mut [u64]) -> Result<(), Error> {
        self.transform(DftDirection::Forward, data)
    }

    fn inverse(&self, data: &mut [u64]) -> Result<(), Error> {
        self.transform(DftDirection::Inverse, data)
    }

    fn convolve(&self, a: &mut [u64], b: &[u64]) -> Result<(), Error> {
        self.with_scratch(|[a_board, b_board], rooms| {
            self.first_pass(DftDirection::Forward, a_board, a, rooms);
            self.first_pass(DftDirection::Forward, b_board, b, rooms);
            self.product_pass([a_board, b_board], rooms);
            self.second_pass(DftDirection::Inverse, a, a_board, rooms);
        })
    }
}

impl fmt::Display for WideEngine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [n1, n2] = self.forward.sides;
        let m = self.lanes.ring.degree();
        write!(f, "\n└─ {n1} x {n2} in theta-representation, m = {m}, radix {}", 2 * m)?;
        if self.workers.count() > 1 {
            write!(f, ", {} threads", self.workers.count())
        } else {
            Ok(())
        }
    }
}
