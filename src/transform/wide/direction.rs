//! The tables of one direction of the wide DFT, and what its two passes do to one strip.
//!
//! A *strip* is 8 adjacent columns of a matrix, held as one bundle of theta-representations for each
//! row. A *square* is 8 of those bundles. In this file `n1` is the length of the first pass's DFTs and
//! `n2` of the second's, so the inverse has the forward direction's sides swapped.
//!
//! With input `j = j1 n2 + j2` and output `k = k2 n1 + k1`, the first pass transforms along `j1` with a
//! lane for each `j2`, and multiplies by the twiddles `root^(k1 j2)`. The second transforms along `j2`
//! with a lane for each `k1`. Between them, each square is transposed.
//!
//! A coset and the inverse's division by the length add a [`Scaling`]. The parts of it that depend on
//! `k1` or `j2` join the twiddles at no cost:
//!
//! ```text
//!   read                     times before^(j1 n2)
//!   transform_into_squares   DFT along j1, then times scale after^k1 (before root^k1)^j2
//!   write                    after the DFT along j2, times after^(k2 n1)
//! ```
//!
//! `B` is the bound on the coefficients of a reduced element, and a lazy one is within `4 m B`, as
//! [`crate::theta::lanes`] defines them.

use super::WideEngine;
use crate::base::error::Error;
use crate::ntt::dft::reverse_bits;
use crate::runtime::scratch::Aligned;
use crate::theta::lanes::Term;
use crate::theta::{Arithmetic, BUNDLE, LaneRing};
use crate::transform::problem::DftDirection;
use alloc::{vec, vec::Vec};
use num_bigint::BigUint;

/// What one direction computes: output `k` is `scale after^k` times the sum over `j` of
/// `x_j before^j root^(j k)`.
pub struct Scaling {
    pub root: BigUint,
    pub before: BigUint,
    pub after: BigUint,
    pub scale: BigUint,
}

/// A table that multiplies the outputs of a strip's DFT is in the order of [`Self::position`].
pub struct DirectionTables {
    /// `n1` and `n2`.
    pub sides: [usize; 2],
    direction: DftDirection,
    /// `before^(j1 n2)` for each `j1`, unless `before` is 1.
    before: Option<Vec<Term>>,
    /// `after^(k2 n1)` for each `k2`, unless `after` is 1.
    after: Option<Vec<Term>>,
    /// The twiddles of the first strip in each share, which is a run of strips for one worker.
    pub first_twiddles: Vec<Aligned>,
    /// `(before root^k1)^8` for each `k1`, which takes one strip's twiddles to the next one's.
    ratios: Vec<Term>,
}

impl DirectionTables {
    /// The first pass's `n2 / 8` strips must divide evenly into `shares`.
    pub fn new(
        lanes: &LaneRing,
        sides: [usize; 2],
        direction: DftDirection,
        scaling: &Scaling,
        shares: usize,
    ) -> Result<Self, Error> {
        let [n1, n2] = sides;
        debug_assert!(n1.is_multiple_of(BUNDLE) && n2.is_multiple_of(BUNDLE * shares));
        let q = &lanes.ring.q;
        let one = BigUint::from(1u8);
        let powers = |ratio: BigUint, count: usize| {
            q.powers(one.clone(), ratio).take(count).collect::<Vec<_>>()
        };
        let mut tables = Self {
            sides,
            direction,
            before: None,
            after: None,
            first_twiddles: vec![],
            ratios: vec![],
        };
        tables.fill_twiddles(lanes, scaling, shares)?;
        if scaling.before != one {
            tables.before = Some(lanes.scalars(&powers(q.pow(&scaling.before, n2), n1))?);
        }
        if scaling.after != one {
            let mut placed = vec![BigUint::ZERO; n2];
            for (k2, power) in powers(q.pow(&scaling.after, n1), n2).into_iter().enumerate() {
                placed[tables.position(k2, n2)] = power;
            }
            tables.after = Some(lanes.scalars(&placed)?);
        }
        Ok(tables)
    }

    /// Computes `ratios` and the first share's twiddles, and steps those on to each other share's.
    fn fill_twiddles(
        &mut self,
        lanes: &LaneRing,
        scaling: &Scaling,
        shares: usize,
    ) -> Result<(), Error> {
        let [n1, n2] = self.sides;
        let q = &lanes.ring.q;
        let mut twiddles = vec![BigUint::ZERO; n1 * BUNDLE];
        let mut ratios = vec![BigUint::ZERO; n1];
        // For each `k1`, the twiddles are a geometric sequence in `j2`.
        let by_k1 = q
            .powers(scaling.scale.clone(), scaling.after.clone())
            .zip(q.powers(scaling.before.clone(), scaling.root.clone()));
        for (k1, (first, ratio)) in by_k1.take(n1).enumerate() {
            let at = self.position(k1, n1);
            ratios[at] = (0..BUNDLE.ilog2()).fold(ratio.clone(), |power, _| q.mul(&power, &power));
            twiddles[at * BUNDLE..][..BUNDLE]
                .iter_mut()
                .zip(q.powers(first, ratio))
                .for_each(|(to, x)| *to = x);
        }
        self.ratios = lanes.scalars(&ratios)?;
        self.first_twiddles.push(lanes.constants(&twiddles, 1)?);
        for share in 1..shares {
            let mut next = lanes.buffer(n1 * BUNDLE)?;
            next.copy_from_slice(&self.first_twiddles[share - 1]);
            (0..n2 / BUNDLE / shares).for_each(|_| lanes.scale_rows(&mut next, &self.ratios));
            self.first_twiddles.push(next);
        }
        Ok(())
    }

    /// The index of the bundle in which a strip of length `len` has output `k` after its DFT.
    pub fn position(&self, k: usize, len: usize) -> usize {
        reverse_bits(self.directed(k, len), len.ilog2())
    }

    /// A strip's DFT always uses the forward root, so the inverse finds its output `k` at `-k` modulo
    /// `len`. This maps either index to the other.
    fn directed(&self, k: usize, len: usize) -> usize {
        match self.direction {
            DftDirection::Forward => k,
            DftDirection::Inverse => k.wrapping_neg() & (len - 1),
        }
    }

    /// Starts the first pass: converts strip `index` of the caller's `data` into `strip`, a square at a
    /// time through `residues`. Input range: canonical. Output range: within `2B`.
    pub fn read(
        &self,
        wide: &WideEngine,
        strip: &mut [u64],
        residues: &mut [u64],
        data: &[u64],
        index: usize,
    ) {
        let lanes = &wide.lanes;
        let limbs = lanes.ring.q.limbs();
        let mut rows = data.chunks_exact(self.sides[1] * limbs);
        let residues = &mut residues[..BUNDLE * BUNDLE * limbs];
        for square in strip.chunks_exact_mut(wide.square_words()) {
            for (to, row) in residues.chunks_exact_mut(BUNDLE * limbs).zip(&mut rows) {
                to.copy_from_slice(&row[index * BUNDLE * limbs..][..BUNDLE * limbs]);
            }
            lanes.represent(square, residues);
        }
        if let Some(before) = &self.before {
            lanes.scale_rows(strip, before);
        }
    }

    /// Finishes the first pass: takes the DFT of `strip`, multiplies it by `twiddles`, and transposes it
    /// into `squares` in the natural order of `k1`. It also moves `twiddles` on to the next strip.
    ///
    /// Input range: within `2B`. Output range: reduced.
    pub fn transform_into_squares<'s>(
        &self,
        wide: &WideEngine,
        strip: &mut [u64],
        twiddles: &mut [u64],
        squares: impl Iterator<Item = &'s mut [u64]>,
    ) {
        let lanes = &wide.lanes;
        let bundle_words = wide.square_words() / BUNDLE;
        wide.strip_dft.run(lanes, strip);
        lanes.mul_over_r(strip, twiddles);
        lanes.scale_rows(twiddles, &self.ratios);
        for (s, square) in squares.enumerate() {
            let starts = core::array::from_fn(|i| {
                self.position(s * BUNDLE + i, self.sides[0]) * bundle_words
            });
            lanes.transpose_into(square, strip, starts);
        }
    }

    /// Finishes the second pass: scales `strip`, which has been through its DFT, and converts it into
    /// strip `index` of `rows`, in natural order. Input range: lazy. Output range: canonical.
    pub fn write(
        &self,
        wide: &WideEngine,
        rows: &mut [&mut [u64]],
        residues: &mut [u64],
        strip: &mut [u64],
        index: usize,
    ) {
        let lanes = &wide.lanes;
        let limbs = lanes.ring.q.limbs();
        if let Some(after) = &self.after {
            lanes.scale_rows(strip, after);
        }
        let residues = &mut residues[..BUNDLE * BUNDLE * limbs];
        let len = self.sides[1];
        for (s, square) in strip.chunks_exact(wide.square_words()).enumerate() {
            lanes.evaluate(residues, square);
            for (i, from) in residues.chunks_exact(BUNDLE * limbs).enumerate() {
                let k = reverse_bits(s * BUNDLE + i, len.ilog2());
                let row = &mut rows[self.directed(k, len)];
                row[index * BUNDLE * limbs..][..BUNDLE * limbs].copy_from_slice(from);
            }
        }
    }
}
