//! Products whose operands, output or scratch come in another form.

use crate::driver;
use crate::error::Error;
use crate::limbs::{Operands, zero_filled};
use crate::multiplier::{Multiplier, between_zeros, check_output};
use crate::plan::{Lengths, Plan};
use crate::scratch::words_to_line;
use core::mem::{self, MaybeUninit};

impl Multiplier {
    /// As [`mul`](Self::mul), in the caller's `scratch`, whose contents do not matter. On one thread,
    /// `Algorithm::Auto` then allocates nothing.
    ///
    /// ```
    /// let (multiplier, a) = (latticemul::Multiplier::new(), [7; 500]);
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
            let (expected, found) = (plan.scratch_limbs(), scratch.len());
            let aligned = scratch[skip..].get_mut(..plan.scratch_words() as usize);
            driver::multiply(
                plan,
                out,
                operands,
                aligned.ok_or(Error::ScratchLength { expected, found })?,
            )
        };
        // The plan for a square, or without the zero limbs, may now and then need more.
        let outcome = between_zeros(out, a, b, |out, operands| {
            run(&Plan::new(&self.settings, Lengths::of(operands))?, out, operands)
        });
        let (long, short) = Operands::new(a, b).long_and_short();
        outcome.or_else(|_| run(&promised, out, Operands::Pair { long, short }))
    }

    /// As [`mul`](Self::mul), into memory that need not be initialised. Returns the product.
    pub fn mul_uninit<'o>(
        &mut self,
        out: &'o mut [MaybeUninit<u64>],
        a: &[u64],
        b: &[u64],
    ) -> Result<&'o mut [u64], Error> {
        check_output(out.len(), a.len(), b.len())?;
        let out = zero_filled(out);
        self.mul(out, a, b).map(|()| out)
    }

    /// As [`mul`](Self::mul), on little-endian 32-bit limbs. Their copies take twice the product's
    /// size, beside the scratch.
    pub fn mul_u32(&mut self, out: &mut [u32], a: &[u32], b: &[u32]) -> Result<(), Error> {
        fn widened(limbs: &[u32]) -> impl ExactSizeIterator<Item = u64> {
            limbs
                .chunks(2)
                .map(|pair| u64::from(pair[0]) | u64::from(pair.get(1).copied().unwrap_or(0)) << 32)
        }
        check_output(out.len(), a.len(), b.len())?;
        self.mul_copies(widened(a), (!core::ptr::eq(a, b)).then(|| widened(b)), |product| {
            out.iter_mut()
                .enumerate()
                .for_each(|(i, half)| *half = (product[i / 2] >> (32 * (i % 2))) as u32);
        })
    }

    /// Multiplies copies of `a` and `b`, or squares one of `a`, and shows the product to `read`.
    pub(crate) fn mul_copies<L: ExactSizeIterator<Item = u64>, R>(
        &mut self,
        a: L,
        b: Option<L>,
        read: impl FnOnce(&[u64]) -> R,
    ) -> Result<R, Error> {
        let (a_len, b_len) = (a.len(), b.as_ref().map_or(a.len(), L::len));
        self.with_staging(2 * (a_len + b_len), |multiplier, staging| {
            let (product, copies) = staging.split_at_mut(a_len + b_len);
            let (a_copy, b_copy) = copies.split_at_mut(a_len);
            a_copy.iter_mut().zip(a).for_each(|(copy, limb)| *copy = limb);
            if let Some(b) = b {
                b_copy.iter_mut().zip(b).for_each(|(copy, limb)| *copy = limb);
                multiplier.mul(product, a_copy, b_copy)?;
            } else {
                multiplier.square(product, a_copy)?;
            }
            Ok(read(product))
        })
    }

    /// Lends `work` some limbs that are kept between calls, apart from the scratch.
    pub(crate) fn with_staging<R>(
        &mut self,
        limbs: usize,
        work: impl FnOnce(&mut Self, &mut [u64]) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let mut staging = mem::take(&mut self.staging);
        let outcome = staging.get(limbs as u64).and_then(|staging| work(self, staging));
        self.staging = staging;
        outcome
    }
}
