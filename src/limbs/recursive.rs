//! Products by splitting the operands, until a quadratic product can take the parts.

use super::quadratic::{MAX_SHORT, Quadratic};
use super::{Operands, karatsuba, slices, toom};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::tuning::Parameters;
use crate::runtime::observer::Watch;

/// The methods below the NTT, with a back end's crossovers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recursive {
    quadratic: Quadratic,
    toom_from: usize,
}

/// The method for one level of the recursion.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Quadratic,
    /// The long operand is too long to be split at the same limbs as the short one.
    Slices,
    Karatsuba,
    Toom,
}

impl Recursive {
    #[inline]
    pub fn new(backend: Backend, parameters: &Parameters) -> Self {
        Self { quadratic: Quadratic::new(backend, parameters), toom_from: parameters.toom_from }
    }

    #[inline]
    pub fn step(&self, long: usize, short: usize) -> Step {
        if short <= self.quadratic.schoolbook_max {
            Step::Quadratic
        } else if short <= long.div_ceil(2) {
            Step::Slices
        } else if short >= self.toom_from && short > 2 * long.div_ceil(3) {
            Step::Toom
        } else {
            Step::Karatsuba
        }
    }

    /// The scratch limbs that [`Self::mul`] needs, for these lengths or any shorter.
    ///
    /// On `n` limbs, Karatsuba's method keeps `2 ceil(n/2)` while it recurses, which comes to less than
    /// `2n`, plus 2 for each level. Toom's keeps `6 ceil(n/3) + 6` and recurses on `ceil(n/3) + 1`, which
    /// comes to `3n`, plus 15 for each level. Slicing keeps `short` limbs, and recurses on that length.
    pub fn scratch_len(&self, long: usize, short: usize) -> usize {
        if short <= self.quadratic.schoolbook_max {
            return 0;
        }
        let n = long.min(2 * short);
        if short < self.toom_from { 2 * n + 2 * levels(n) } else { Self::most_scratch(n) }
    }

    /// The greatest [`Self::scratch_len`] for operands of at most `len` limbs, under any tuning.
    pub const fn most_scratch(len: usize) -> usize {
        3 * len + 15 * levels(len)
    }

    /// Writes the product to `out`, which is as long as both operands. `scratch` has at least
    /// [`Self::scratch_len`] limbs.
    pub fn mul(&self, out: &mut [u64], operands: Operands, scratch: &mut [u64]) {
        let (long, short) = operands.long_and_short();
        let mul_part = |out: &mut [u64], operands: Operands, scratch: &mut [u64]| {
            self.mul(out, operands, scratch)
        };
        match self.step(long.len(), short.len()) {
            Step::Quadratic => self.quadratic.mul(out, long, short),
            Step::Slices => _ = self.mul_sliced(out, long, short, scratch, &Watch::default()),
            Step::Karatsuba => karatsuba::mul(out, operands, scratch, mul_part),
            Step::Toom => toom::mul(out, operands, scratch, mul_part),
        }
    }

    /// As [`Self::mul`], where the long operand may be so long that `watch` must be polled on the way.
    pub fn mul_watched(
        &self,
        out: &mut [u64],
        operands: Operands,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        const POLLED_LIMBS: usize = 1 << 13;
        let (long, short) = operands.long_and_short();
        match self.step(long.len(), short.len()) {
            Step::Slices => self.mul_sliced(out, long, short, scratch, watch)?,
            Step::Quadratic if watch.has_observer() && long.len() > POLLED_LIMBS => {
                let overlap = &mut [0; MAX_SHORT][..short.len()];
                slices::multiply(out, long, POLLED_LIMBS, overlap, |out, slice| {
                    self.mul(out, Operands::new(slice, short), &mut []);
                    watch.poll()
                })?
            }
            _ => self.mul(out, operands, scratch),
        }
        watch.report_transforms(3, long.len(), 1)
    }

    /// Multiplies `long` a slice of `short`'s length at a time. It fails only if `watch` stops it.
    #[inline(never)]
    fn mul_sliced(
        &self,
        out: &mut [u64],
        long: &[u64],
        short: &[u64],
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        let (overlap, scratch) = scratch.split_at_mut(short.len());
        slices::multiply(out, long, short.len(), overlap, |out, slice| {
            self.mul(out, Operands::new(slice, short), scratch);
            watch.poll()
        })
    }
}

/// A bound on the levels of the recursion, each of which at least halves the length.
const fn levels(len: usize) -> usize {
    len.next_power_of_two().ilog2() as usize
}
