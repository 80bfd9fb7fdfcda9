//! Arithmetic on arrays of theta-representations, as the recursion uses it.

use super::{BigModulus, ThetaRing};
use crate::base::error::Error;
use core::ops::DerefMut;
use num_bigint::BigUint;

/// Arrays are made of blocks of this many elements. A block holds coefficient 0 of each of its
/// elements, then coefficient 1 of each, and so on.
pub const BUNDLE: usize = crate::simd::MAX_LANES;

/// Operations on whole blocks. A *reduced* element has a norm of at most [`Self::bound`].
pub trait Arithmetic: Send + Sync + 'static {
    type Coefficient: Clone;
    type Buffer: DerefMut<Target = [Self::Coefficient]> + Send + Sync;
    /// Constants that multiply whole rows.
    type Scalars: Send + Sync;

    fn ring(&self) -> &ThetaRing;
    fn bound(&self) -> BigUint;
    fn buffer(&self, elements: usize) -> Result<Self::Buffer, Error>;

    /// From the standard representation, to elements fit for any operation but `add_sub` and `embed`.
    fn represent(&self, out: &mut [Self::Coefficient], residues: &[u64]);
    /// To the standard representation.
    fn evaluate(&self, residues: &mut [u64], x: &[Self::Coefficient]);

    /// `x / r`, reduced.
    fn reduce(&self, x: &mut [Self::Coefficient]);
    /// `x y / r`, reduced, for reduced `y`.
    fn mul_over_r(&self, x: &mut [Self::Coefficient], y: &[Self::Coefficient]);
    /// Prepares the first `count` of some reduced elements for [`Self::scale_rows`].
    fn scalars_of(&self, elements: &[Self::Coefficient], count: usize) -> Self::Scalars;
    /// Cuts `x` into a row for each scalar, and multiplies the row by it. The results are reduced.
    fn scale_rows(&self, x: &mut [Self::Coefficient], scalars: &Self::Scalars);
    /// `x + y` and `x - y` of reduced elements, fit for `mul_over_r` and `evaluate`.
    fn add_sub(&self, x: &mut [Self::Coefficient], y: &mut [Self::Coefficient]);

    /// Swaps element `j` of block `i` with element `i` of block `j`, in each group of `BUNDLE` blocks.
    fn transpose(&self, x: &mut [Self::Coefficient]);

    /// Each coefficient of reduced elements, modulo a `small` that is above twice their bound.
    fn embed(&self, residues: &mut [u64], small: &BigModulus, x: &[Self::Coefficient]);
    /// Takes the integers of least size with these residues as coefficients, and reduces the
    /// elements, dividing them by `r^lift_power`.
    fn lift(&self, out: &mut [Self::Coefficient], small: &BigModulus, residues: &[u64]);
    fn lift_power(&self, small: &BigModulus) -> usize;

    /// Reduced elements that stand for `values` times `r^power`. With `power` 1, `mul_over_r`
    /// multiplies by the values themselves.
    fn constants(&self, values: &[BigUint], power: usize) -> Result<Self::Buffer, Error> {
        let ring = self.ring();
        let scale = ring.r_to(power + 1);
        let mut scaled: alloc::vec::Vec<_> =
            values.iter().map(|value| ring.q.mul(value, &scale)).collect();
        scaled.resize(values.len().next_multiple_of(BUNDLE), BigUint::ZERO);
        let mut out = self.buffer(scaled.len())?;
        self.represent(&mut out, &ring.q.flatten(&scaled));
        self.reduce(&mut out);
        Ok(out)
    }

    fn scalars(&self, values: &[BigUint]) -> Result<Self::Scalars, Error> {
        Ok(self.scalars_of(&self.constants(values, 1)?, values.len()))
    }
}
