//! Integers as a client of the [engine](crate::convolution), by Kronecker substitution.
//!
//! `source` cuts limbs into the NTT's chunks or the FFT's digits. The sink turns coefficients back into limbs: `carry`
//! those of the NTT, and `join` those of the FFT. The rest of the crate calls [`transform`], [`sum`] and
//! [`Product::write`].

pub mod carry;
mod join;
mod source;

pub use carry::CARRY_LIMBS;

use crate::base::error::Error;
use crate::convolution::{FftPlan, Lengths, Modulus, Plan, Residues, Second, Sink, Spectrum, Task};
use crate::fft::{self, Complex};
use crate::limbs::{Operands, recursive::Recursive, slices};
use crate::runtime::observer::Watch;
use crate::simd::Isa;
use core::ops::DerefMut;

/// The limbs of a result. If the plan wraps at `w`, there are `w + 1` for the FFT, and they get the least residue. For
/// the NTT there are `w + CARRY_LIMBS`, and they get some number with the right residue.
struct Output<'a>(&'a mut [u64]);

impl Sink for Output<'_> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn spare(&mut self) -> &mut [u64] {
        self.0
    }

    fn write_residues<I: Isa>(
        &mut self,
        residues: &Residues<I>,
        watch: &Watch,
    ) -> Result<(), Error> {
        match residues.plan.primes {
            3 => carry::write::<I, 3>(residues, self.0, watch),
            _ => carry::write::<I, 4>(residues, self.0, watch),
        }
    }

    fn write_reals<I: Isa>(
        &mut self,
        isa: I,
        plan: &FftPlan,
        modulus: Modulus,
        data: &[Complex<I>],
        scratch: &mut [u64],
    ) {
        join::add_residue(self.0, plan, modulus, scratch, &|residue| {
            -crate::kronecker::pack_rounded(isa, residue, data, plan.digit_bits)
        })
    }
}

/// The one place that compiles the engine for integers.
#[inline(never)]
fn run(
    plan: &Plan,
    task: Task<&[u64], Output>,
    scratch: &mut [u64],
    watch: &Watch,
) -> Result<(), Error> {
    plan.run(task, scratch, watch)
}

/// The operand's spectrum, in `words`. Here and below, `scratch` has [`Plan::scratch_words`] aligned words.
pub fn transform<W: DerefMut<Target = [u64]>>(
    plan: &Plan,
    mut words: W,
    operand: &[u64],
    scratch: &mut [u64],
    watch: &Watch,
) -> Result<Spectrum<W>, Error> {
    run(plan, Task::Transform { source: operand, words: &mut words }, scratch, watch)?;
    Ok(Spectrum { words, len: operand.len() })
}

/// Writes a sum of products to `out`, which is long enough for it.
pub fn sum(
    plan: &Plan,
    out: &mut [u64],
    terms: &[[Spectrum<&[u64]>; 2]],
    scratch: &mut [u64],
    watch: &Watch,
) -> Result<(), Error> {
    assert!(out.len() <= plan.slice_len() + plan.request().lengths.short + 1);
    run(plan, Task::Sum { terms, sink: Output(out) }, scratch, watch)
}

/// What a product needs besides its plan, its output and its scratch.
#[derive(Clone, Copy)]
pub struct Product<'a> {
    pub operands: Operands<'a>,
    /// The spectrum of the operand in the place of the short one, if that is kept.
    pub spectrum: Option<Spectrum<&'a [u64]>>,
    /// The methods for the FFT's low product, where that is short.
    pub recursive: &'a Recursive,
    pub watch: &'a Watch<'a>,
}

impl Product<'_> {
    /// Writes the product to `out`, in slices if the plan has them.
    pub fn write(self, plan: &Plan, out: &mut [u64], scratch: &mut [u64]) -> Result<(), Error> {
        if !plan.is_sliced() {
            return self.write_whole(plan, out, scratch);
        }
        // A product that wraps around cannot be put together from slices.
        debug_assert!(plan.wrap().is_none());
        let (long, short) = self.operands.long_and_short();
        let (mut scratch, overlap) = scratch.split_at_mut(scratch.len() - short.len());
        plan.workers().enter(|| {
            let fresh;
            let spectrum = if self.spectrum.is_some() {
                self.spectrum
            } else {
                let words = scratch.split_off_mut(..plan.spectrum_words() as usize);
                let words = words.expect("the plan counts them");
                fresh = transform(plan, words, short, scratch, self.watch)?;
                Some(fresh.borrowed())
            };
            slices::multiply(out, long, plan.slice_len(), overlap, |out, long| {
                let operands = Operands::Pair { long, short };
                Product { operands, spectrum, ..self }.write_whole(plan, out, scratch)
            })
        })
    }

    fn write_whole(self, plan: &Plan, out: &mut [u64], scratch: &mut [u64]) -> Result<(), Error> {
        let (long, short) = self.operands.long_and_short();
        let second = match (self.spectrum, self.operands) {
            (Some(spectrum), _) => Second::Transformed(spectrum),
            (None, Operands::Square(_)) => Second::Same,
            (None, Operands::Pair { .. }) => Second::Fresh(short),
        };
        run(plan, Task::Multiply { first: long, second, sink: Output(out) }, scratch, self.watch)?;
        match plan {
            // The first test is a constant, so a target without the FFT does not compile this.
            Plan::Fft(plan)
                if fft::IS_SUPPORTED && plan.low_limbs() > 0 && plan.capacity() < out.len() =>
            {
                self.finish_by_low_product(plan, out, scratch)
            }
            _ => Ok(()),
        }
    }

    /// Completes a product that is longer than the FFT's moduli, from that of the operands' lowest limbs.
    fn finish_by_low_product(
        self,
        plan: &FftPlan,
        out: &mut [u64],
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        let len = out.len() - plan.capacity();
        let (long, short) = self.operands.long_and_short();
        let (a, b) = (&long[..len.min(long.len())], &short[..len.min(short.len())]);
        let operands = Operands::new(a, b);
        let (scratch, low) = scratch.split_at_mut(scratch.len() - a.len() - b.len());
        match plan.for_low_product(Lengths::of(operands)) {
            Some(plan) => Product { operands, spectrum: None, ..self }.write(
                &Plan::Fft(plan),
                low,
                scratch,
            )?,
            None => self.recursive.mul(low, operands, scratch),
        }
        join::add_low_limbs(out, plan, &mut low[..len]);
        Ok(())
    }
}

#[cfg(test)]
mod tests;
