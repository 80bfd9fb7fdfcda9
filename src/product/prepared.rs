//! A fixed operand, whose spectrum is computed once for many products.
//!
//! Inside the crate, such products may also *wrap around*. A convolution that is too short for
//! the whole product gives it modulo `2^(64w) - 1` or `2^(64w) + 1`, where `w` is called the wrap. That is
//! cheaper, and is enough for division, which knows the top of its products in advance.

use super::integers::{self, CARRY_LIMBS, Product};
use super::multiplier::{Multiplier, WhenShort};
use super::plan::check_size;
use super::reservation::Reservation;
use super::shortcuts::check_output;
use crate::base::error::Error;
use crate::convolution::{Lengths, Plan, Request, Spectrum, Wrap, Wrapping};
use crate::limbs::{self, Operands, recursive::Recursive};
use crate::runtime::buffer::{Limbs, zeroed};
use crate::runtime::scratch::Aligned;
use core::fmt;
use core::ops::DerefMut;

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
    /// `None` where the products would not gain from a transform, or memory does not allow one.
    kept: Option<(Plan, Spectrum<Aligned>)>,
    /// The methods for the FFT's low product, on the back end that prepared it.
    recursive: Recursive,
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
        self.kept.as_ref()?.0.wrap()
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
    /// [`Error::TooLarge`], [`Error::OutOfMemory`] or [`Error::Stopped`].
    pub fn prepare(&mut self, a: &[u64], other_len: usize) -> Result<Prepared, Error> {
        check_size(a.len(), other_len)?;
        let plan = self.plan_prepared(a.len(), other_len, Wrapping::None);
        self.prepare_by(plan.filter(|plan| plan.scratch_words() <= self.workspace.free_words()), a)
    }

    fn plan_prepared(&self, len: usize, other_len: usize, wrapping: Wrapping) -> Option<Plan> {
        let lengths = Lengths { long: other_len, short: len, is_square: false };
        let request = Request { is_prepared: true, ..Request::for_limbs(lengths) };
        // A prepared operand is transformed whole. If it is far the longer, an ordinary product that cuts it into slices
        // is faster.
        (len / 8 <= other_len)
            .then(|| self.settings.convolution(&request, wrapping, lengths.scratch_cap()))?
    }

    fn prepare_by(&mut self, plan: Option<Plan>, a: &[u64]) -> Result<Prepared, Error> {
        let mut limbs = Aligned::new(a.len() as u64)?;
        limbs.copy_from_slice(a);
        let kept = match plan {
            Some(plan) => {
                Some((plan, self.transform(&plan, Aligned::new(plan.spectrum_words())?, a)?))
            }
            None => None,
        };
        Ok(Prepared { limbs, kept, recursive: self.settings.recursive() })
    }

    /// As [`integers::transform`], in the workspace's scratch.
    pub(super) fn transform<W: DerefMut<Target = [u64]>>(
        &mut self,
        plan: &Plan,
        words: W,
        operand: &[u64],
    ) -> Result<Spectrum<W>, Error> {
        self.workspace.with_scratch(plan.scratch_words(), |scratch| {
            integers::transform(plan, words, operand, scratch, &self.observer.watch())
        })
    }

    /// Writes `a * b` to `out`, with the back end and the threads that `a` was prepared with. Where `b` is too short to
    /// gain from that, this is [`mul`](Self::mul). Where the memory limit is too low for it, this multiplies in as many
    /// pieces as it must.
    ///
    /// # Errors
    ///
    /// As [`mul`](Self::mul).
    pub fn mul_prepared(&mut self, out: &mut [u64], a: &Prepared, b: &[u64]) -> Result<(), Error> {
        if a.kept.is_none() && self.workspace.limit().is_none() {
            return self.mul(out, &a.limbs, b);
        }
        check_output(out.len(), a.limbs.len(), b.len())?;
        self.mul_prepared_unchecked(out, a, b)
    }

    /// As [`Self::mul_prepared`], without checking `out`, whose length [`Self::mul_wrapping`] may choose.
    #[inline(never)]
    fn mul_prepared_unchecked(
        &mut self,
        out: &mut [u64],
        a: &Prepared,
        b: &[u64],
    ) -> Result<(), Error> {
        if let Some((plan, spectrum)) = &a.kept {
            let plan = &plan.for_long(b.len());
            // A far shorter operand than was planned is multiplied afresh, unless the caller expects a wrapped product.
            let gains = b.len() > plan.slice_len() / 4 || plan.wrap().is_some();
            let words = plan.scratch_words();
            if gains && words <= self.workspace.free_words() {
                let product = Product {
                    operands: Operands::Pair { long: b, short: &a.limbs },
                    spectrum: Some(spectrum.borrowed()),
                    recursive: &a.recursive,
                    watch: &self.observer.watch(),
                };
                return self
                    .workspace
                    .with_scratch(words, |scratch| product.write(plan, out, scratch));
            }
        }
        match self.mul(out, &a.limbs, b) {
            Err(Error::MemoryLimit { .. }) => {
                self.mul_by_plan(out, &a.limbs, b, WhenShort::GoSlowly)
            }
            outcome => outcome,
        }
    }

    /// Returns `a b` modulo the wrap of `a`: in `w` limbs for `2^(64w) - 1`, and in `w + 1` for
    /// `2^(64w) + 1`. With no wrap it returns the whole product, in as many limbs as both operands.
    pub(crate) fn mul_wrapping(&mut self, a: &Prepared, b: &[u64]) -> Result<Limbs, Error> {
        let mut product = zeroed(match a.wrap() {
            None => a.limbs.len() + b.len(),
            Some(Wrap::MinusOne(wrap)) => wrap + CARRY_LIMBS,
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

impl Reservation<'_> {
    /// As [`Multiplier::prepare`], but the spectrum counts against the memory limit, and is kept only if it fits. If the
    /// products may wrap around, the other operand must have at most `other_len` limbs.
    pub fn prepare_wrapping(
        &mut self,
        a: &[u64],
        other_len: usize,
        wrapping: Wrapping,
    ) -> Result<Prepared, Error> {
        check_size(a.len(), other_len)?;
        let plan = self.plan_prepared(a.len(), other_len, wrapping).filter(|plan| {
            self.try_reserve(plan.spectrum_words(), plan.scratch_words(), a.len() + other_len)
        });
        self.prepare_by(plan, a)
    }
}
