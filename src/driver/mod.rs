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
        Method::Convolution(plan) => plan.workers.enter(|| {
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
        let (shape, spare_len) = (plan.shape, plan.shape.spare());
        let (spares, scratch) = scratch.split_at_mut(plan.primes_at_once * spare_len * I::LANES);
        let (spare, other_spare) = bytemuck::cast_slice_mut(spares).split_at_mut(spare_len);
        let fields = isa.vectorize(
            #[inline(always)]
            || [isa.field(0), isa.field(1), isa.field(2), isa.field(3)],
        );
        let driver = Driver { isa, plan, fields: &fields };
        #[cfg(feature = "lattice")]
        if let Some((grid, backend)) = self.lattice {
            let lattice = crate::transform::lattice::Lattice { grid, shape, spare, backend };
            return driver.multiply(&mut [lattice], out, operands, scratch);
        }
        let mut convolutions = [spare, other_spare].map(|spare| BaseCase { shape, spare });
        driver.multiply(&mut convolutions, out, operands, scratch)
    }
}

struct Driver<'a, I: Isa> {
    isa: I,
    plan: &'a ConvolutionPlan,
    fields: &'a [I::Field; PRIME_COUNT],
}

impl<I: Isa> Driver<'_, I> {
    /// `convolutions` has one for each of the primes that are worked on at once.
    fn multiply<C: Convolution<I>>(
        &self,
        convolutions: &mut [C],
        out: &mut [u64],
        operands: Operands,
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        let (plan, storage) = (self.plan, self.plan.shape.storage());
        let (polynomials, overlap) = scratch.split_at_mut(plan.polynomials() * storage * I::LANES);
        let (residues, extra) =
            bytemuck::cast_slice_mut(polynomials).split_at_mut(plan.primes * storage);
        let splitter = Splitter::new(self.isa, plan.chunk_bits);
        let (long, short) = operands.long_and_short();
        let short_chunks = Chunks::new(&splitter, short);

        if plan.is_sliced() {
            let transforms = self.fields.iter().zip(extra.chunks_mut(storage));
            self.share_out(convolutions, transforms, |convolution, (field, transform)| {
                convolution.prepare(field, transform, &short_chunks);
                Ok(())
            })?;
        }
        for (index, slice) in long.chunks(plan.slice_limbs).enumerate() {
            let chunks = Chunks::new(&splitter, slice);
            for first in (0..plan.primes).step_by(plan.primes_at_once) {
                let (products, later) =
                    residues[first * storage..].split_at_mut(plan.primes_at_once * storage);
                let (kept, extra) =
                    extra.split_at_mut(if plan.is_sliced() { plan.primes * storage } else { 0 });
                let borrowed =
                    if plan.borrows_output { bytemuck::pod_align_to_mut(out).1 } else { &mut [] };
                let mut rooms = [later, extra, borrowed]
                    .into_iter()
                    .flat_map(|room| room.chunks_exact_mut(storage));
                let seconds = (first..).map(|j| match operands {
                    Operands::Square(_) => Second::Same,
                    _ if plan.is_sliced() => Second::Prepared(&kept[j * storage..][..storage]),
                    _ => Second::Fresh(
                        &short_chunks,
                        rooms.next().expect("the plan counts the rooms"),
                    ),
                });
                let jobs =
                    products.chunks_exact_mut(storage).zip(&self.fields[first..]).zip(seconds);
                self.share_out(convolutions, jobs, |convolution, ((product, field), second)| {
                    convolution.convolve(field, product, &chunks, second)
                })?;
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

    /// Runs the jobs of different primes, as many at once as the plan says.
    fn share_out<C: Send, T>(
        &self,
        convolutions: &mut [C],
        jobs: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut C, T) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let mut outcomes = [Ok(()); 2];
        let states = convolutions.iter_mut().zip(&mut outcomes);
        self.plan.workers.at_most(self.plan.primes_at_once).for_each(
            states,
            jobs,
            |(convolution, outcome), job| {
                **outcome = outcome.and_then(|()| work(convolution, job));
            },
        );
        outcomes[0].and(outcomes[1])
    }

    fn reconstruct(&self, data: &[I::Vector], out: &mut [u64]) {
        let ConvolutionPlan { shape, workers, chunk_bits, primes, .. } = *self.plan;
        let residues = crt::Residues { isa: self.isa, fields: self.fields, shape, data };
        match primes {
            3 => crt::reconstruct::<I, 3>(&residues, chunk_bits, workers, out),
            _ => crt::reconstruct::<I, PRIME_COUNT>(&residues, chunk_bits, workers, out),
        }
    }
}

#[cfg(test)]
mod tests;
