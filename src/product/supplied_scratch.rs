//! Products in scratch memory that the caller supplies.

use super::driver;
use super::multiplier::Multiplier;
use super::plan::{Lengths, Plan};
use super::shortcuts::{between_zeros, check_output};
use crate::base::error::Error;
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
        if scratch.len() < promised.scratch_limbs() {
            return Err(Error::ScratchLength {
                expected: promised.scratch_limbs(),
                found: scratch.len(),
            });
        }
        let skip = words_to_line(scratch).min(scratch.len());
        let mut run = |plan: &Plan, out: &mut [u64], operands: Operands| {
            let expected = plan.scratch_limbs();
            let found = scratch.len();
            let aligned = scratch[skip..].get_mut(..plan.scratch_words() as usize);
            driver::multiply(
                plan,
                out,
                operands,
                aligned.ok_or(Error::ScratchLength { expected, found })?,
            )
        };
        // First try the plan that `mul` would use, which sees squares and skips zero limbs. Now and
        // then that needs more scratch than was promised for the full lengths. It then fails before it
        // writes anything, and the promised plan runs on the whole operands.
        let outcome = between_zeros(out, a, b, |out, operands| {
            run(&Plan::new(&self.settings, Lengths::of(operands))?, out, operands)
        });
        let (long, short) = Operands::new(a, b).long_and_short();
        outcome.or_else(|_| run(&promised, out, Operands::Pair { long, short }))
    }
}
