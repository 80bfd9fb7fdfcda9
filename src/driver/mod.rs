//! The top level: split into chunks, convolve modulo each prime, recombine by the CRT, and carry.

pub mod crt;
#[cfg(feature = "lattice")]
pub mod paper;

use crate::error::Error;
use crate::kronecker::{Chunks, Splitter};
use crate::limbs::{self, Operands};
use crate::modular::primes::PRIME_COUNT;
use crate::plan::ConvolutionPlan;
use crate::simd::{Isa, Job};
use crate::transform::{BaseCase, Convolution, Second};

/// One product, by the plan that was made for its lengths.
pub struct Product<'a> {
    pub plan: &'a ConvolutionPlan,
    /// The grid and back end of the recursion, if that is to convolve.
    #[cfg(feature = "lattice")]
    pub lattice: Option<(crate::transform::multivariate::Grid, crate::simd::Backend)>,
    pub out: &'a mut [u64],
    pub operands: Operands<'a>,
    /// [`ConvolutionPlan::scratch_words`] words, aligned for any vector.
    pub scratch: &'a mut [u64],
}

impl Job for Product<'_> {
    type Output = Result<(), Error>;

    fn run<I: Isa>(self, isa: I) -> Result<(), Error> {
        let Self { plan, out, operands, scratch, .. } = self;
        let (spare, scratch) = scratch.split_at_mut(plan.shape.spare() * I::LANES);
        let (shape, spare) = (plan.shape, bytemuck::cast_slice_mut(spare));
        #[cfg(feature = "lattice")]
        if let Some((grid, backend)) = self.lattice {
            let lattice = crate::transform::lattice::Lattice { grid, shape, spare, backend };
            return Driver::new(isa, plan, lattice).multiply(out, operands, scratch);
        }
        Driver::new(isa, plan, BaseCase { shape, spare }).multiply(out, operands, scratch)
    }
}

struct Driver<'a, I: Isa, C> {
    isa: I,
    plan: &'a ConvolutionPlan,
    fields: [I::Field; PRIME_COUNT],
    convolution: C,
}

impl<'a, I: Isa, C: Convolution<I>> Driver<'a, I, C> {
    #[inline(always)]
    fn new(isa: I, plan: &'a ConvolutionPlan, convolution: C) -> Self {
        let fields = isa.vectorize(
            #[inline(always)]
            || [isa.field(0), isa.field(1), isa.field(2), isa.field(3)],
        );
        Self { isa, plan, fields, convolution }
    }

    fn multiply(
        &mut self,
        out: &mut [u64],
        operands: Operands,
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        let plan = self.plan;
        let storage = plan.shape.storage();
        let (polynomials, overlap) = scratch.split_at_mut(plan.polynomials() * storage * I::LANES);
        let (residues, second) =
            bytemuck::cast_slice_mut(polynomials).split_at_mut(plan.primes * storage);
        let splitter = Splitter::new(self.isa, plan.chunk_bits);
        let (long, short) = operands.long_and_short();
        let short_chunks = Chunks::new(&splitter, short);

        if plan.is_sliced() {
            for (field, transform) in self.fields.iter().zip(second.chunks_mut(storage)) {
                self.convolution.prepare(field, transform, &short_chunks);
            }
        }
        for (index, slice) in long.chunks(plan.slice_limbs).enumerate() {
            let chunks = Chunks::new(&splitter, slice);
            for (j, product) in residues.chunks_mut(storage).enumerate() {
                let second = match operands {
                    Operands::Square(_) => Second::Same,
                    _ if plan.is_sliced() => Second::Prepared(&second[j * storage..][..storage]),
                    _ => Second::Fresh(&short_chunks, second),
                };
                self.convolution.convolve(&self.fields[j], product, &chunks, second)?;
            }
            // Each slice's product overlaps the top of the one before.
            let out = &mut out[index * plan.slice_limbs..][..slice.len() + short.len()];
            let overlap = &mut overlap[..if index == 0 { 0 } else { short.len() }];
            overlap.copy_from_slice(&out[..overlap.len()]);
            self.reconstruct(residues, out);
            let carry = limbs::add_assign(out, overlap);
            debug_assert!(!carry);
        }
        Ok(())
    }

    fn reconstruct(&self, data: &[I::Vector], out: &mut [u64]) {
        let residues =
            crt::Residues { isa: self.isa, fields: &self.fields, shape: self.plan.shape, data };
        match self.plan.primes {
            3 => crt::reconstruct::<I, 3>(&residues, self.plan.chunk_bits, out),
            _ => crt::reconstruct::<I, PRIME_COUNT>(&residues, self.plan.chunk_bits, out),
        }
    }
}

#[cfg(test)]
mod tests;
