//! The interface to arrays of theta-representations, which the recursion is written against.
//!
//! An *element* is a residue modulo `q`, held as a polynomial with `m` coefficients. Arrays are made of
//! *bundles* of [`BUNDLE`] elements. A bundle is stored coefficient by coefficient, so one vector load
//! fetches the same coefficient of several elements, and no arithmetic crosses lanes. With `m = 4`, and
//! elements `a` to `p` whose coefficients are `a0` to `a3` and so on:
//!
//! ```text
//!            offset   one element to a column
//! bundle 0      0     a0 b0 c0 d0 e0 f0 g0 h0    <- one vector of 8 lanes, or two of 4
//!               8     a1 b1 c1 d1 e1 f1 g1 h1
//!              16     a2 b2 c2 d2 e2 f2 g2 h2
//!              24     a3 b3 c3 d3 e3 f3 g3 h3
//! bundle 1     32     i0 j0 k0 l0 m0 n0 o0 p0
//!              40     i1 j1 ...
//! ```
//!
//! So coefficient `k` of element `e` is at `(e / BUNDLE * m + k) * BUNDLE + e % BUNDLE`.

use super::{BigModulus, ThetaRing};
use crate::base::error::Error;
use alloc::vec::Vec;
use core::ops::DerefMut;
use num_bigint::BigUint;

/// The elements in a bundle. It is the most lanes that any back end has, so all share one layout.
pub const BUNDLE: usize = crate::simd::MAX_LANES;

/// Which of an array of multipliers each element takes.
#[derive(Clone, Copy)]
pub enum Pattern {
    /// The multiplier in the same place.
    Each,
    /// The multiplier in the same lane of the first bundle.
    Columns,
    /// For row `k`, multiplier `k`. A row has `2^bundles_log` bundles.
    Rows { bundles_log: u32 },
}

impl Pattern {
    /// The index of the multiplier for this lane of this bundle.
    #[cfg_attr(optimised, inline(always))]
    pub fn index(self, bundle: usize, lane: usize) -> usize {
        match self {
            Self::Each => bundle * BUNDLE + lane,
            Self::Columns => lane,
            Self::Rows { bundles_log } => bundle >> bundles_log,
        }
    }
}

/// Operations on arrays of whole bundles.
///
/// Each method gives its [ranges](crate::theta#ranges). [`ThetaRing`] reduces
/// every result, and expects reduced elements in return.
///
/// A product or a reduction divides the value by the ring's `r`. [`Self::constants`] makes up for that. A *precomputed
/// multiplier* is an element in the form in which products by it are cheapest. Here it takes as many coefficients as
/// any other element, though a lift's may take more.
pub trait Arithmetic: Send + Sync + 'static {
    type Coefficient: Clone + Default;
    type Buffer: DerefMut<Target = [Self::Coefficient]> + Send + Sync;

    fn ring(&self) -> &ThetaRing;
    /// `B`, the largest size of a coefficient of a reduced element.
    fn bound(&self) -> BigUint;
    /// Allocates an array of this many elements, all zero.
    fn buffer(&self, elements: usize) -> Result<Self::Buffer, Error>;

    /// Converts residues in `[0, q)`, each in as many limbs as `q`, to elements.
    /// Output range: within `2B`.
    fn represent(&self, out: &mut [Self::Coefficient], residues: &[u64]);
    /// Converts elements to residues in `[0, q)`, each in as many limbs as `q`. Input range: within `2B`.
    fn evaluate(&self, residues: &mut [u64], x: &[Self::Coefficient]);

    /// Replaces `x` by `x / r`. Input range: within `2B`. Output range: reduced.
    fn reduce(&self, x: &mut [Self::Coefficient]);
    /// Replaces `x` by `x y / r`, element by element.
    /// Input range: `x` within `2B`, `y` reduced. Output range: reduced.
    fn mul_over_r(&self, x: &mut [Self::Coefficient], y: &[Self::Coefficient]);
    /// Replaces `x` and `y` by `x + y` and `x - y`. Input range: reduced. Output range: within `2B`.
    fn add_sub(&self, x: &mut [Self::Coefficient], y: &mut [Self::Coefficient]);

    /// Fills bundle `places[j]` of `out` with element `j` of each of the `BUNDLE` bundles in `square`.
    fn transpose_into(
        &self,
        out: &mut [Self::Coefficient],
        places: [usize; BUNDLE],
        square: &[Self::Coefficient],
    );

    /// Writes each coefficient of `x`, in the order of storage, as a residue modulo `small`. That
    /// modulus must be above `2B`, so that no two coefficients share a residue. Input range: reduced.
    fn embed(&self, residues: &mut [u64], small: &BigModulus, x: &[Self::Coefficient]);
    /// The way back from [`Self::embed`]. Takes the integers of least size with these residues as coefficients. It
    /// multiplies each element by the one of `multipliers` that `pattern` picks. Those come from
    /// [`Self::lift_multipliers`]. It also divides each by `r^(1 + lift_power(small))`. Output range: reduced.
    fn lift(
        &self,
        out: &mut [Self::Coefficient],
        small: &BigModulus,
        residues: &[u64],
        multipliers: &[Self::Coefficient],
        pattern: Pattern,
    );
    /// The reductions that [`Self::lift`] needs before that of its product.
    fn lift_power(&self, small: &BigModulus) -> usize;

    /// Turns reduced elements into precomputed multipliers.
    fn precompute(&self, _elements: &mut [Self::Coefficient]) {}

    /// Turns reduced elements into what [`Self::lift`] multiplies by.
    fn lift_multipliers(&self, elements: Self::Buffer) -> Result<Self::Buffer, Error> {
        Ok(elements)
    }

    /// Multiplies each element of `x` by one of `by`, over `r`. Input range: within `2B`. Output range: reduced.
    fn scale(&self, x: &mut [Self::Coefficient], by: &[Self::Coefficient], pattern: Pattern) {
        let m = self.ring().degree();
        let mut chosen = by[..BUNDLE * m].to_vec();
        for (index, bundle) in x.chunks_exact_mut(BUNDLE * m).enumerate() {
            for lane in 0..BUNDLE {
                let at = pattern.index(index, lane);
                let multiplier = &by[at / BUNDLE * BUNDLE * m + at % BUNDLE..];
                (0..m).for_each(|k| chosen[k * BUNDLE + lane].clone_from(&multiplier[k * BUNDLE]));
            }
            self.mul_over_r(bundle, &chosen);
        }
    }

    /// Reduced elements that stand for `values` times `r^power`, padded with zeros to whole bundles.
    /// With `power` 1, [`Self::mul_over_r`] multiplies by the values themselves.
    fn constants(&self, values: &[BigUint], power: usize) -> Result<Self::Buffer, Error> {
        let ring = self.ring();
        // The extra `r` is for the closing reduction to divide by.
        let scale = ring.r_to(power + 1);
        let mut scaled: Vec<_> = values.iter().map(|value| ring.q.mul(value, &scale)).collect();
        scaled.resize(values.len().next_multiple_of(BUNDLE), BigUint::ZERO);
        let mut out = self.buffer(scaled.len())?;
        self.represent(&mut out, &ring.q.flatten(&scaled));
        self.reduce(&mut out);
        Ok(out)
    }

    /// The multipliers with which [`Self::scale`] multiplies by exactly `values`.
    fn multipliers(&self, values: &[BigUint]) -> Result<Self::Buffer, Error> {
        let mut multipliers = self.constants(values, 1)?;
        self.precompute(&mut multipliers);
        Ok(multipliers)
    }
}
