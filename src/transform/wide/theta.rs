//! The wide schedule's arithmetic in theta-representation.
//!
//! Sums need no carries, and a butterfly of radix `2m` needs no multiplication: its roots are powers of `theta`, which
//! only rotate and negate the `m` coefficients. So a strip's DFT decimates in frequency in that radix, and its only
//! products are by the twiddles between one stage and the next.
//!
//! Of the [ranges](crate::theta#ranges), tight is within `2B`, and slack is loose.

use super::arithmetic::StripArithmetic;
use crate::base::error::Error;
use crate::kronecker::elements::{InputRows, OutputRows};
use crate::runtime::scratch::Aligned;
use crate::theta::lanes::StageTwiddles;
use crate::theta::{Arithmetic, BUNDLE, LaneRing};
use alloc::vec::Vec;
use core::fmt;
use num_bigint::BigUint;

pub struct ThetaStrips {
    lanes: LaneRing,
    max_len: usize,
    /// Each power of the root of order `max_len`, as a scalar.
    powers: Aligned,
    /// The scalar `r`, which makes up for a product's division by it.
    r: Aligned,
}

impl ThetaStrips {
    /// `root` has order `max_len`. Of `root` and the ring's `theta`, which has order `2m`, the one of
    /// lower order must be the matching power of the other.
    pub fn new(lanes: LaneRing, max_len: usize, root: BigUint) -> Result<Self, Error> {
        let powers: Vec<_> = lanes.ring.q.powers(1u8.into(), root).take(max_len).collect();
        let mut strips = Self { lanes, max_len, powers: Aligned::default(), r: Aligned::default() };
        strips.powers = strips.scalars(&powers)?;
        strips.r = strips.scalars(&[strips.lanes.ring.r_to(1)])?;
        Ok(strips)
    }

    fn radix(&self) -> usize {
        2 * self.lanes.ring.degree()
    }

    /// For the first stage of a strip of `len > 2m` bundles, whose coefficients are at most `size`: whether it
    /// leaves some twiddles to rotations, and the size that it then leaves.
    fn first_stage(&self, len: usize, size: u64) -> (bool, u64) {
        let radix = self.radix();
        let sums = size * radix as u64;
        let fits = |growth: usize| sums.saturating_mul(growth as u64) <= self.lanes.loose_bound();
        // Rotate if the unreduced sums stay loose to the end of the DFT. An early stage needs that only through the
        // next one. The last but one with twiddles may not do so, as that would stop the last, which has the most
        // rotations.
        let rotates = fits(len / radix) || len > radix.pow(3) && fits(radix);
        (rotates, if rotates { sums } else { 2 * self.lanes.bound })
    }

    /// The largest size of a coefficient after [`Self::descend`].
    fn size_after(&self, len: usize, size: u64) -> u64 {
        if len <= self.radix() {
            return size * len as u64;
        }
        self.size_after(len / self.radix(), self.first_stage(len, size).1)
    }

    /// Transforms each run of `len` bundles, whose coefficients are at most `size`. It goes depth first, so that the
    /// shorter DFTs stay in cache.
    fn descend(&self, strips: &mut [u64], len: usize, size: u64) {
        if len <= self.radix() {
            return self.lanes.last_stage(strips, len);
        }
        let (rotates, size) = self.first_stage(len, size);
        let twiddles = StageTwiddles { powers: &self.powers, step: self.max_len / len, rotates };
        for strip in strips.chunks_exact_mut(len * BUNDLE * self.element_words()) {
            self.lanes.twiddled_stage(strip, twiddles);
            self.descend(strip, len / self.radix(), size);
        }
    }

    fn len(&self, strip: &[u64]) -> usize {
        strip.len() / (BUNDLE * self.element_words())
    }
}

impl StripArithmetic for ThetaStrips {
    fn element_words(&self) -> usize {
        self.lanes.ring.degree()
    }

    fn read(&self, strip: &mut [u64], rows: InputRows) {
        self.lanes.represent_rows(strip, rows);
    }

    /// Coefficients are no larger than a DFT leaves them. A tighter bound means fewer final subtractions of `q`.
    fn write(&self, rows: OutputRows, strip: &mut [u64]) {
        let size = self.size_after(self.len(strip), 2 * self.lanes.bound);
        self.lanes.evaluate_rows(rows, strip, size);
    }

    fn dft(&self, strip: &mut [u64]) {
        self.descend(strip, self.len(strip), 2 * self.lanes.bound);
    }

    fn scalars(&self, values: &[BigUint]) -> Result<Aligned, Error> {
        let elements = self.lanes.constants(values, 1)?;
        let mut multipliers = Aligned::new(2 * elements.len() as u64)?;
        self.lanes.write_precomputed(&mut multipliers, &elements);
        Ok(multipliers)
    }

    fn scale_rows(&self, strip: &mut [u64], scalars: &[u64]) {
        self.lanes.mul_precomputed(strip, scalars, Some(0));
    }

    fn precompute(&self, multipliers: &mut [u64], strip: &mut [u64]) {
        // All the bundles count as one row.
        self.lanes.mul_precomputed(strip, &self.r, Some(usize::BITS - 1));
        self.lanes.write_precomputed(multipliers, strip);
    }

    fn mul_precomputed(&self, strip: &mut [u64], multipliers: &[u64]) {
        self.lanes.mul_precomputed(strip, multipliers, None);
    }
}

impl fmt::Display for ThetaStrips {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in theta-representation, m = {}, radix {}", self.element_words(), self.radix())
    }
}
