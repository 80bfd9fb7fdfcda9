//! The interface to arrays of theta-representations, which the DFTs are written against.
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
use core::ops::DerefMut;
use num_bigint::BigUint;

/// The elements in a bundle. It is the most lanes that any back end has, so all share one layout.
pub const BUNDLE: usize = crate::simd::MAX_LANES;

/// Operations on arrays of whole bundles.
///
/// The [ranges](crate::theta#ranges) limit the size of each coefficient: to `B` if *reduced*, and to
/// `4mB` if *lazy*. Only [`LaneRing`](super::LaneRing) makes use of the ranges wider than reduced.
/// [`ThetaRing`] reduces every result, and expects reduced elements in return.
///
/// A product or a reduction divides the value by the ring's `r`. [`Self::constants`] makes up for that.
pub trait Arithmetic: Send + Sync + 'static {
    type Coefficient: Clone;
    type Buffer: DerefMut<Target = [Self::Coefficient]> + Send + Sync;
    /// A list of constants, prepared for [`Self::scale_rows`].
    type Scalars: Send + Sync;

    fn ring(&self) -> &ThetaRing;
    /// `B`, the largest size of a coefficient of a reduced element.
    fn bound(&self) -> BigUint;
    /// Allocates an array of this many elements, all zero.
    fn buffer(&self, elements: usize) -> Result<Self::Buffer, Error>;

    /// Converts residues in `[0, q)`, each in as many limbs as `q`, to elements.
    /// Output range: within `2B`.
    fn represent(&self, out: &mut [Self::Coefficient], residues: &[u64]);
    /// Converts elements to residues in `[0, q)`, each in as many limbs as `q`. Input range: lazy.
    fn evaluate(&self, residues: &mut [u64], x: &[Self::Coefficient]);

    /// Replaces `x` by `x / r`. Input range: lazy. Output range: reduced.
    fn reduce(&self, x: &mut [Self::Coefficient]);
    /// Replaces `x` by `x y / r`, element by element.
    /// Input range: `x` lazy, `y` reduced. Output range: reduced.
    fn mul_over_r(&self, x: &mut [Self::Coefficient], y: &[Self::Coefficient]);
    /// Prepares the first `count` of `elements` for [`Self::scale_rows`]. Input range: reduced.
    fn scalars_of(&self, elements: &[Self::Coefficient], count: usize) -> Self::Scalars;
    /// Cuts `x` into equal rows, one for each scalar, and multiplies each row by its scalar over `r`.
    /// The bundles in a row must number a power of two. Input range: lazy. Output range: reduced.
    fn scale_rows(&self, x: &mut [Self::Coefficient], scalars: &Self::Scalars);
    /// Replaces `x` and `y` by `x + y` and `x - y`. Input range: reduced. Output range: within `2B`.
    fn add_sub(&self, x: &mut [Self::Coefficient], y: &mut [Self::Coefficient]);

    /// Swaps element `j` of bundle `i` with element `i` of bundle `j`, in each run of `BUNDLE` bundles.
    fn transpose(&self, x: &mut [Self::Coefficient]);

    /// Writes each coefficient of `x`, in the order of storage, as a residue modulo `small`. That
    /// modulus must be above `2B`, so that no two coefficients share a residue. Input range: reduced.
    fn embed(&self, residues: &mut [u64], small: &BigModulus, x: &[Self::Coefficient]);
    /// The way back from [`Self::embed`]. Takes the integers of least size with these residues as
    /// coefficients, and reduces the elements, which divides them by `r^lift_power(small)`.
    /// Output range: reduced.
    fn lift(&self, out: &mut [Self::Coefficient], small: &BigModulus, residues: &[u64]);
    /// The power of `r` that [`Self::lift`] divides by.
    fn lift_power(&self, small: &BigModulus) -> usize;

    /// Reduced elements that stand for `values` times `r^power`, padded with zeros to whole bundles.
    /// With `power` 1, [`Self::mul_over_r`] multiplies by the values themselves.
    fn constants(&self, values: &[BigUint], power: usize) -> Result<Self::Buffer, Error> {
        let ring = self.ring();
        // The extra `r` is for the closing reduction to divide by.
        let scale = ring.r_to(power + 1);
        let mut scaled: alloc::vec::Vec<_> =
            values.iter().map(|value| ring.q.mul(value, &scale)).collect();
        scaled.resize(values.len().next_multiple_of(BUNDLE), BigUint::ZERO);
        let mut out = self.buffer(scaled.len())?;
        self.represent(&mut out, &ring.q.flatten(&scaled));
        self.reduce(&mut out);
        Ok(out)
    }

    /// The scalars with which [`Self::scale_rows`] multiplies by exactly `values`.
    fn scalars(&self, values: &[BigUint]) -> Result<Self::Scalars, Error> {
        Ok(self.scalars_of(&self.constants(values, 1)?, values.len()))
    }
}
