//! Integers as a client of the [engine](crate::convolution), by Kronecker substitution.
//!
//! `source` cuts limbs into the NTT's chunks or the FFT's digits. The sink turns coefficients back into limbs: `carry`
//! those of the NTT, and `join` those of the FFT. The rest of the crate picks a plan with [`exact_plan`], and calls
//! [`transform`], [`sum`] and [`Product::write`].

pub mod carry;
mod join;
mod norms;
mod source;

pub use carry::CARRY_LIMBS;
pub use norms::{Known, exact_plan};

use crate::base::error::Error;
use crate::convolution::{
    FftPlan, FftSink, Lengths, Modulus, NttSink, Plan, Residues, Second, Sink, Spectrum, Task,
};
use crate::fft::LastPass;
use crate::kronecker::LimbWriter;
use crate::limbs::{Operands, fermat, recursive::Recursive, slices, sub_assign};
use crate::runtime::observer::Watch;
use crate::simd::Isa;
use core::ops::DerefMut;
use join::TopBits;

/// The limbs of a result. If the NTT wraps at `w`, there are `w + CARRY_LIMBS`, and they get some number with the right
/// residue.
struct Output<'a> {
    limbs: &'a mut [u64],
    /// As [`Product::minuend`].
    minuend: Option<&'a [u64]>,
    /// The FFT leaves the limbs as digits in mixed radix, which these complete.
    tops: &'a mut TopBits,
}

impl NttSink for Output<'_> {
    fn write_residues<I: Isa>(
        &mut self,
        residues: &Residues<I>,
        watch: &Watch,
    ) -> Result<(), Error> {
        debug_assert!(self.minuend.is_none());
        match residues.plan.primes {
            3 => carry::write::<I, 3>(residues, self.limbs, watch),
            _ => carry::write::<I, 4>(residues, self.limbs, watch),
        }
    }
}

impl Sink for Output<'_> {
    fn len(&self) -> usize {
        self.limbs.len()
    }

    fn spare(&mut self) -> &mut [u64] {
        self.limbs
    }
}

impl FftSink for Output<'_> {
    fn write_reals<I: Isa>(
        &mut self,
        plan: &FftPlan,
        modulus: Modulus,
        result: LastPass<I>,
        scratch: &mut [u64],
    ) {
        let writer = LimbWriter { bits: plan.digit_bits, is_negated: self.minuend.is_some() };
        let residue = join::place_of_residue(self.limbs, modulus, scratch);
        let carry_out = result.write(residue, &writer);
        let addend = self.minuend.map_or(0, |minuend| fermat::add(residue, minuend, plan.workers))
            - carry_out;
        join::write_digit(self.limbs, self.tops, plan, modulus, scratch, addend)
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
    let mut tops = 0;
    let sink = Output { limbs: out, minuend: None, tops: &mut tops };
    run(plan, Task::Sum { terms, sink }, scratch, watch)?;
    if let Some(plan) = plan.by_fft() {
        join::add_up(out, tops, plan);
    }
    Ok(())
}

/// What a product needs besides its plan, its output and its scratch.
#[derive(Clone, Copy)]
pub struct Product<'a> {
    pub operands: Operands<'a>,
    /// The spectrum of the operand in the place of the short one, if that is kept.
    pub spectrum: Option<Spectrum<&'a [u64]>>,
    /// For a plan by the FFT that wraps at `w`: the result is this number less the product, which the caller knows to be
    /// from 0 to `2^(64w) - 1`. The output then has at least as many limbs as that and as the first modulus.
    pub minuend: Option<&'a [u64]>,
    /// The methods for the FFT's low product, where that is short.
    pub recursive: &'a Recursive,
    pub watch: &'a Watch<'a>,
}

impl Product<'_> {
    /// Writes the product to `out`, in slices if the plan has them.
    pub fn write(self, plan: &Plan, out: &mut [u64], scratch: &mut [u64]) -> Result<(), Error> {
        if !plan.is_sliced() {
            return plan.workers().enter(|| self.write_whole(plan, out, scratch));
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
        let mut tops = 0;
        let sink = Output { limbs: out, minuend: self.minuend, tops: &mut tops };
        run(plan, Task::Multiply { first: long, second, sink }, scratch, self.watch)?;
        if let Some(plan) = plan.by_fft() {
            if plan.capacity() < out.len() {
                self.write_low_digit(plan, out, tops, scratch)?;
            }
            join::add_up(out, tops, plan);
        }
        Ok(())
    }

    /// Writes the last digit of a product that is longer than the FFT's moduli, from that of the operands' lowest limbs.
    fn write_low_digit(
        self,
        plan: &FftPlan,
        out: &mut [u64],
        tops: TopBits,
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        let len = out.len() - plan.capacity();
        assert!(len <= plan.low_limbs());
        let (long, short) = self.operands.long_and_short();
        let (a, b) = (&long[..len.min(long.len())], &short[..len.min(short.len())]);
        let operands = Operands::new(a, b);
        let (scratch, low) = scratch.split_at_mut(scratch.len() - a.len() - b.len());
        match plan.for_low_product(Lengths::of(operands)) {
            Some(plan) => Product { operands, spectrum: None, minuend: None, ..self }.write(
                &Plan::Fft(plan),
                low,
                scratch,
            )?,
            None => self.recursive.mul(low, operands, scratch),
        }
        let low = &mut low[..len];
        if let Some(minuend) = self.minuend {
            // Modulo `β^len`, `m - p` is the complement of `p - m - 1`.
            sub_assign(low, &minuend[..len]);
            sub_assign(low, &[1]);
            low.iter_mut().for_each(|limb| *limb = !*limb);
        }
        join::write_low_digit(out, tops, plan, low);
        Ok(())
    }
}

#[cfg(test)]
mod tests;
