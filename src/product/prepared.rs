//! A fixed operand, whose spectra are computed once for many products.
//!
//! Inside the crate, such products may also *wrap around*. A cyclic convolution that is too short for
//! the whole product gives it modulo `2^(64w) - 1`, where `w` is called the wrap. That is cheaper, and
//! is enough for division, which knows the top of its products in advance.

use super::multiplier::Multiplier;
use super::shortcuts::check_output;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::limbs::{self, Operands};
use crate::product::driver::{self, Task};
use crate::product::plan::{ConvolutionPlan, check_size, plan_prepared};
use crate::runtime::scratch::Aligned;
use core::fmt;

/// An operand that [`Multiplier::prepare`] has transformed. It can be shared between threads.
///
/// ```
/// use latticemul::Multiplier;
///
/// let mut multiplier = Multiplier::new();
/// let fixed = multiplier.prepare(&[3; 1000], 1000)?;
/// let mut product = [0; 2000];
/// for factor in 1..10 {
///     multiplier.mul_prepared(&mut product, &fixed, &[factor; 1000])?;
///     assert_eq!(product[0], 3 * factor);
/// }
/// # Ok::<(), latticemul::Error>(())
/// ```
pub struct Prepared {
    limbs: Aligned,
    /// `None` where the products would not gain from the NTT, or from keeping spectra.
    spectra: Option<KeptSpectra>,
}

/// An operand's spectrum modulo each prime. Only the back end and plan that made them can use them.
struct KeptSpectra {
    backend: Backend,
    plan: ConvolutionPlan,
    words: Aligned,
}

impl fmt::Debug for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prepared").field("limbs", &self.limbs.len()).finish_non_exhaustive()
    }
}

impl Prepared {
    pub(crate) fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    /// The `w` for which products come out modulo `2^(64w) - 1`, if they do.
    pub(crate) fn wrap_limbs(&self) -> Option<usize> {
        self.spectra.as_ref()?.plan.wrap_limbs()
    }
}

impl Multiplier {
    /// Transforms `a` for products by operands of about `other_len` limbs, which saves each of them
    /// up to a third of its time. Operands of any other length still work.
    ///
    /// The result takes up to 4.5 times the size of one such product. The memory limit does not
    /// apply to it.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] or [`Error::OutOfMemory`].
    pub fn prepare(&mut self, a: &[u64], other_len: usize) -> Result<Prepared, Error> {
        self.prepare_wrapping(a, other_len, None)
    }

    /// As [`Self::prepare`]. If `least_wrap` is given, and it is cheaper, products will wrap around at
    /// that many limbs or more. The other operand must then have at most `other_len` limbs.
    pub(crate) fn prepare_wrapping(
        &mut self,
        a: &[u64],
        other_len: usize,
        least_wrap: Option<usize>,
    ) -> Result<Prepared, Error> {
        check_size(a.len(), other_len)?;
        let mut limbs = Aligned::new(a.len() as u64)?;
        limbs.copy_from_slice(a);
        let Some(plan) = plan_prepared(&self.settings, a.len(), other_len, least_wrap) else {
            return Ok(Prepared { limbs, spectra: None });
        };
        let backend = self.backend();
        let mut words = Aligned::new(plan.spectra_words())?;
        let task = Task::Prepare { operand: a, spectra: &mut words };
        driver::convolve(backend, &plan, task, self.scratch.get(plan.scratch_words())?)?;
        Ok(Prepared { limbs, spectra: Some(KeptSpectra { backend, plan, words }) })
    }

    /// Writes `a * b` to `out`, with the back end and the threads that `a` was prepared with, and
    /// with no memory limit. Where `b` is too short to gain from that, this is [`mul`](Self::mul).
    ///
    /// # Errors
    ///
    /// As [`mul`](Self::mul).
    pub fn mul_prepared(&mut self, out: &mut [u64], a: &Prepared, b: &[u64]) -> Result<(), Error> {
        check_output(out.len(), a.limbs.len(), b.len())?;
        self.mul_prepared_unchecked(out, a, b)
    }

    /// As [`Self::mul_prepared`], without checking `out`. That has the product's length or, if `a` has
    /// a wrap, [`driver::SPILL_LIMBS`] more than the wrap. The caller adds those limbs onto the lowest.
    pub(crate) fn mul_prepared_unchecked(
        &mut self,
        out: &mut [u64],
        a: &Prepared,
        b: &[u64],
    ) -> Result<(), Error> {
        match &a.spectra {
            // The plan's NTT costs the same however short `b` is, so a far shorter `b` is better
            // multiplied afresh. That is no choice if the caller expects a wrapped product.
            Some(KeptSpectra { backend, plan, words })
                if plan.wrap_limbs().is_some() || b.len() > plan.slice_limbs / 4 =>
            {
                let operands = Operands::Pair { long: b, short: &a.limbs };
                let task = Task::Multiply { out, operands, spectra: Some(words) };
                driver::convolve(*backend, plan, task, self.scratch.get(plan.scratch_words())?)
            }
            _ => self.mul(out, &a.limbs, b),
        }
    }

    /// If `a` has a wrap `w`, returns `a b` modulo `2^(64w) - 1` in `w` limbs. Otherwise returns the
    /// whole product, in as many limbs as both operands.
    pub(crate) fn mul_wrapping(
        &mut self,
        a: &Prepared,
        b: &[u64],
    ) -> Result<alloc::vec::Vec<u64>, Error> {
        let Some(wrap) = a.wrap_limbs() else {
            let mut product = limbs::zeroed(a.limbs.len() + b.len())?;
            return self.mul_prepared_unchecked(&mut product, a, b).map(|()| product);
        };
        let mut product = limbs::zeroed(wrap + driver::SPILL_LIMBS)?;
        self.mul_prepared_unchecked(&mut product, a, b)?;
        limbs::wrap_around(&mut product, wrap);
        product.truncate(wrap);
        Ok(product)
    }
}
