//! A fixed operand, whose spectra are computed once for many products.
//!
//! Inside the crate, such products may also *wrap around*. A convolution that is too short for
//! the whole product gives it modulo `2^(64w) - 1` or `2^(64w) + 1`, where `w` is called the wrap. That is
//! cheaper, and is enough for division, which knows the top of its products in advance.

use super::multiplier::Multiplier;
use super::shortcuts::check_output;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::limbs::{self, Operands};
use crate::product::driver::{self, Task};
use crate::product::plan::{PreparedPlan, Wrap, check_size};
use crate::runtime::buffer::{Limbs, zeroed};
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
    /// `None` where the products would not gain from a transform, or from keeping spectra.
    spectra: Option<KeptSpectra>,
}

/// An operand's spectra, one for each modulus. Only the back end and plan that made them can use them.
struct KeptSpectra {
    backend: Backend,
    plan: PreparedPlan,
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

    /// The modulus of its products, if they wrap around.
    pub(crate) fn wrap(&self) -> Option<Wrap> {
        self.spectra.as_ref()?.plan.wrap()
    }
}

impl Multiplier {
    /// Transforms `a` for products by operands of about `other_len` limbs, which saves each of them
    /// up to a third of its time. Operands of any other length still work.
    ///
    /// The result takes up to 4.5 times the size of one such product, beside a copy of `a`. The memory limit
    /// does not apply to it.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] or [`Error::OutOfMemory`].
    pub fn prepare(&mut self, a: &[u64], other_len: usize) -> Result<Prepared, Error> {
        check_size(a.len(), other_len)?;
        self.prepare_by(PreparedPlan::choose(&self.settings, a.len(), other_len, None), a)
    }

    /// As [`Self::prepare`]. If `least_wrap` is given, and it is cheaper, products will wrap around at
    /// that many limbs or more. The other operand must then have at most `other_len` limbs.
    ///
    /// It keeps no spectra that would break the memory limit, if that is one which a product can always meet.
    pub(crate) fn prepare_wrapping(
        &mut self,
        a: &[u64],
        other_len: usize,
        least_wrap: Option<usize>,
    ) -> Result<Prepared, Error> {
        check_size(a.len(), other_len)?;
        let limit = self.settings.max_scratch_words.unwrap_or(u64::MAX);
        let is_hopeless = limit < 3 * (a.len() + other_len) as u64 / 2;
        let plan = PreparedPlan::choose(&self.settings, a.len(), other_len, least_wrap)
            .filter(|plan| is_hopeless || plan.spectra_words() + plan.scratch_words() <= limit);
        self.prepare_by(plan, a)
    }

    fn prepare_by(&mut self, plan: Option<PreparedPlan>, a: &[u64]) -> Result<Prepared, Error> {
        let mut limbs = Aligned::new(a.len() as u64)?;
        limbs.copy_from_slice(a);
        let Some(plan) = plan else {
            return Ok(Prepared { limbs, spectra: None });
        };
        let backend = self.backend();
        let mut words = Aligned::new(plan.spectra_words())?;
        let task = Task::Prepare { operand: a, spectra: &mut words };
        driver::run_prepared(backend, &plan, task, self.scratch.get(plan.scratch_words())?);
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

    /// As [`Self::mul_prepared`], without checking `out`, whose length [`Self::mul_wrapping`] may choose.
    fn mul_prepared_unchecked(
        &mut self,
        out: &mut [u64],
        a: &Prepared,
        b: &[u64],
    ) -> Result<(), Error> {
        if let Some(KeptSpectra { backend, plan, words }) = &a.spectra
            && let Some(plan) = plan.for_other(b.len())
        {
            let operands = Operands::Pair { long: b, short: &a.limbs };
            let task = Task::Multiply { out, operands, spectra: Some(words) };
            driver::run_prepared(*backend, &plan, task, self.scratch.get(plan.scratch_words())?);
            return Ok(());
        }
        self.mul(out, &a.limbs, b)
    }

    /// Returns `a b` modulo the wrap of `a`: in `w` limbs for `2^(64w) - 1`, and in `w + 1` for
    /// `2^(64w) + 1`. With no wrap it returns the whole product, in as many limbs as both operands.
    pub(crate) fn mul_wrapping(&mut self, a: &Prepared, b: &[u64]) -> Result<Limbs, Error> {
        let mut product = zeroed(match a.wrap() {
            None => a.limbs.len() + b.len(),
            Some(Wrap::MinusOne(wrap)) => wrap + driver::SPILL_LIMBS,
            Some(Wrap::PlusOne(wrap)) => wrap + 1,
        })?;
        self.mul_prepared_unchecked(&mut product, a, b)?;
        if let Some(Wrap::MinusOne(wrap)) = a.wrap() {
            limbs::wrap_around(&mut product, wrap);
            product.truncate(wrap);
        }
        Ok(product)
    }
}
