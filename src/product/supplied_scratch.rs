//! Products in scratch memory that the caller supplies.

use super::driver;
use super::multiplier::{Multiplier, WhenShort};
use super::plan::Plan;
use super::shortcuts::{between_zeros, check_output};
use crate::base::error::Error;
use crate::convolution::Lengths;
use crate::limbs::Operands;
use crate::runtime::scratch::words_to_line;

impl Multiplier {
    /// As [`mul`](Self::mul), in the caller's `scratch`, whose contents do not matter. On one thread,
    /// `Algorithm::Auto` then allocates nothing.
    ///
    /// ```
    /// let multiplier = latticemul::Multiplier::new();
    /// let a = [7; 500];
    /// let mut scratch = vec![0; multiplier.plan(a.len(), a.len())?.scratch_limbs()];
    /// let mut square = [0; 1000];
    /// multiplier.mul_with_scratch(&mut square, &a, &a, &mut scratch)?;
    /// assert_eq!(square[0], 49);
    /// # Ok::<(), latticemul::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Also [`Error::ScratchLength`] if `scratch` is shorter than [`Plan::scratch_limbs`].
    pub fn mul_with_scratch(
        &self,
        out: &mut [u64],
        a: &[u64],
        b: &[u64],
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        check_output(out.len(), a.len(), b.len())?;
        let promised = self.plan(a.len(), b.len())?;
        let (expected, found) = (promised.scratch_limbs(), scratch.len());
        if found < expected {
            return Err(Error::ScratchLength { expected, found });
        }
        let skip = words_to_line(scratch).min(found);
        let scratch = &mut scratch[skip..];
        let words = scratch.len() as u64;
        let mut run = |plan: &Plan, out: &mut [u64], operands: Operands| {
            let scratch = &mut scratch[..plan.scratch_words() as usize];
            driver::multiply(plan, out, operands, scratch, &self.observer.watch())
        };
        // The plan that `mul` would use sees squares and skips zero limbs, but now and then needs more scratch than was
        // promised for the full lengths. The promised plan then runs on the whole operands.
        let outcome = between_zeros(out, a, b, |out, operands| {
            let plan = self.plan_for(Lengths::of(operands), WhenShort::Refuse).ok();
            let plan = plan.filter(|plan| plan.scratch_words() <= words).ok_or(None)?;
            run(&plan, out, operands).map_err(Some)
        });
        let (long, short) = Operands::new(a, b).long_and_short();
        outcome.or_else(|error| {
            error.map_or_else(|| run(&promised, out, Operands::Pair { long, short }), Err)
        })
    }
}
