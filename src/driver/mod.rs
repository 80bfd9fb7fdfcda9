//! The top level: split into chunks, convolve modulo each prime, recombine by the CRT, and carry.

mod blocks;
pub mod crt;
#[cfg(feature = "lattice")]
mod paper;

use crate::error::Error;
use crate::kronecker::{Chunks, Splitter};
use crate::limbs::{self, Operands, karatsuba};
use crate::modular::primes::PRIME_COUNT;
use crate::plan::{ConvolutionPlan, Method, Plan};
use crate::simd::{Isa, Job};
use crate::transform::{BaseCase, Convolution, Second};

/// Computes a product by the plan for its lengths. `scratch` has [`Plan::scratch_words`] words, and is
/// aligned for any vector.
pub fn multiply(
    plan: &Plan,
    out: &mut [u64],
    operands: Operands,
    scratch: &mut [u64],
) -> Result<(), Error> {
    let Some(piece_limbs) = plan.piece_limbs else {
        return multiply_whole(plan, out, operands, scratch);
    };
    let (scratch, room) = scratch.split_at_mut(scratch.len() - piece_limbs[0] - piece_limbs[1]);
    blocks::multiply(out, operands, piece_limbs, room, |out, pieces| {
        multiply_whole(plan, out, pieces, scratch)
    })
}

/// The operands may be shorter than those that the method was chosen for.
fn multiply_whole(
    plan: &Plan,
    out: &mut [u64],
    operands: Operands,
    scratch: &mut [u64],
) -> Result<(), Error> {
    let backend = plan.backend;
    match &plan.method {
        Method::Limbs => {
            let (a, b) = operands.long_and_short();
            karatsuba::mul(backend, out, Operands::new(a, b), scratch);
            Ok(())
        }
        Method::Convolution(plan) => plan.shape.workers().enter(|| {
            backend.dispatch(Product {
                plan,
                #[cfg(feature = "lattice")]
                lattice: None,
                out,
                operands,
                scratch,
            })
        }),
        #[cfg(feature = "lattice")]
        Method::Lattice(plan, grid) => backend.dispatch(Product {
            plan,
            lattice: Some((*grid, backend)),
            out,
            operands,
            scratch,
        }),
        #[cfg(feature = "lattice")]
        Method::Paper(plan) => paper::multiply(plan, backend, out, operands, scratch),
    }
}

/// One product by convolution.
struct Product<'a> {
    plan: &'a ConvolutionPlan,
    /// The grid and back end of the recursion, if that is to convolve.
    #[cfg(feature = "lattice")]
    lattice: Option<(crate::transform::multivariate::Grid, crate::simd::Backend)>,
    out: &'a mut [u64],
    operands: Operands<'a>,
    /// [`ConvolutionPlan::scratch_words`] words, aligned for any vector.
    scratch: &'a mut [u64],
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
