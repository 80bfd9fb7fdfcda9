//! A fixed operand, whose spectrum is computed once for many products.

use super::integers::{self, Known, Product, exact_plan};
use super::multiplier::{Multiplier, WhenShort};
use super::plan::check_size;
use super::reservation::Reservation;
use super::shortcuts::check_output;
use crate::base::error::Error;
use crate::convolution::{Lengths, Plan, Plans, Request, Spectrum, Wrapping};
use crate::limbs::{Operands, recursive::Recursive};
use crate::runtime::{scratch::Scratch, workspace::Purpose};
use core::fmt;
use core::ops::{DerefMut, Range};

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
    /// The spectrum, and then the operand.
    memory: Scratch,
    limbs: Range<usize>,
    /// `None` where the products would not gain from a transform, or memory does not allow one.
    plan: Option<Plan>,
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
        &self.memory.words()[self.limbs.clone()]
    }

    pub(super) fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()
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
        let plan = self.plan_prepared(a, other_len, Wrapping::None, 1)?;
        let plan = plan.filter(|plan| plan.scratch_words() <= self.workspace.free_words());
        self.prepare_by(plan, a, Scratch::EMPTY)
    }

    /// The plan whose spectrum and scratch are each within `caps` times the cap on one product's scratch.
    fn plan_prepared(
        &mut self,
        a: &[u64],
        other_len: usize,
        wrapping: Wrapping,
        caps: u64,
    ) -> Result<Option<Plan>, Error> {
        let lengths = Lengths { long: other_len, short: a.len(), is_square: false };
        let request = Request { is_prepared: true, ..Request::for_limbs(lengths) };
        // A prepared operand is transformed whole. If it is far the longer, an ordinary product that cuts it into slices
        // is faster.
        (a.len() / 8 <= other_len)
            .then(|| self.settings.convolution(&request, wrapping, caps * lengths.scratch_cap()))
            .flatten()
            .map(|plans| self.exact_plan(&plans, &[a]))
            .transpose()
    }

    /// The plan that is exact for the products of each of `prepared` by any operand.
    pub(super) fn exact_plan(&mut self, plans: &Plans, prepared: &[&[u64]]) -> Result<Plan, Error> {
        match plans.usual.as_ref().map(|plan| plan.scratch_words()) {
            Some(words) if words <= self.workspace.free_words() => {
                let known = Known::Prepared(prepared);
                self.workspace.with_scratch(words, |scratch| Ok(exact_plan(plans, known, scratch)))
            }
            _ => Ok(plans.general),
        }
    }

    fn prepare_by(
        &mut self,
        plan: Option<Plan>,
        a: &[u64],
        mut memory: Scratch,
    ) -> Result<Prepared, Error> {
        let words = memory.get(plan.as_ref().map_or(0, Plan::spectrum_words) + a.len() as u64)?;
        let limbs = words.len() - a.len()..words.len();
        let (spectrum, copy) = words.split_at_mut(limbs.start);
        copy.copy_from_slice(a);
        if let Some(plan) = &plan {
            self.transform(plan, spectrum, a)?;
        }
        Ok(Prepared { memory, limbs, plan, recursive: self.settings.recursive() })
    }

    /// Returns the buffer that [`Reservation::prepare_wrapping`] took.
    pub(crate) fn put_back(&mut self, purpose: Purpose, prepared: Prepared) {
        self.workspace.put_back(purpose, prepared.memory);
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
        if a.plan.is_none() && self.workspace.limit().is_none() {
            return self.mul(out, a.limbs(), b);
        }
        check_output(out.len(), a.limbs.len(), b.len())?;
        // A far shorter operand than was planned is multiplied afresh.
        if a.plan().is_some_and(|plan| b.len() > plan.slice_len() / 4)
            && self.try_mul_by_spectrum(out, a, b, None)?
        {
            return Ok(());
        }
        match self.mul(out, a.limbs(), b) {
            Err(Error::MemoryLimit { .. }) => {
                self.mul_by_plan(out, a.limbs(), b, WhenShort::GoSlowly)
            }
            outcome => outcome,
        }
    }

    /// Runs [`Product::write`] on the spectrum of `a`, if it has one and the memory allows. Returns whether it did.
    #[inline(never)]
    pub(super) fn try_mul_by_spectrum(
        &mut self,
        out: &mut [u64],
        a: &Prepared,
        b: &[u64],
        minuend: Option<&[u64]>,
    ) -> Result<bool, Error> {
        let Some(plan) = &a.plan else { return Ok(false) };
        let plan = &plan.for_long(b.len());
        let words = plan.scratch_words();
        if words > self.workspace.free_words() {
            return Ok(false);
        }
        let product = Product {
            operands: Operands::Pair { long: b, short: a.limbs() },
            spectrum: Some(Spectrum {
                words: &a.memory.words()[..a.limbs.start],
                len: a.limbs.len(),
            }),
            minuend,
            recursive: &a.recursive,
            watch: &self.observer.watch(),
        };
        self.workspace.with_scratch(words, |scratch| product.write(plan, out, scratch))?;
        Ok(true)
    }
}

impl Reservation<'_> {
    /// As [`Multiplier::prepare`], but the spectrum counts against the memory limit, and is kept only if it fits. If the
    /// products may [wrap around](super::wrapped), the other operand must have at most `other_len` limbs, and
    /// [`Multiplier::mul_prepared`] serves only for a product that is no longer than the wrap.
    ///
    /// The result lies in the workspace's buffer for `purpose`, which [`Multiplier::put_back`] keeps for the next.
    pub fn prepare_wrapping(
        &mut self,
        a: &[u64],
        other_len: usize,
        wrapping: Wrapping,
        purpose: Purpose,
    ) -> Result<Prepared, Error> {
        check_size(a.len(), other_len)?;
        let plan = self.plan_prepared(a, other_len, wrapping, 2)?.filter(|plan| {
            self.try_reserve(plan.spectrum_words(), plan.scratch_words(), a.len() + other_len)
        });
        let buffer = self.workspace.take(purpose);
        self.prepare_by(plan, a, buffer)
    }
}
