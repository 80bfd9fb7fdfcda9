//! The top level: split into chunks, convolve modulo each prime, recombine by the CRT, and carry.

mod blocks;
pub mod crt;
#[cfg(feature = "lattice")]
mod paper;

pub use crt::SPILL_LIMBS;

use crate::error::Error;
use crate::kronecker::{Chunks, Splitter};
use crate::limbs::{self, Operands, karatsuba};
use crate::modular::primes::PRIME_COUNT;
use crate::plan::{ConvolutionPlan, Method, Plan};
use crate::simd::{Backend, Isa, Job};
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
        Method::Convolution(plan) => {
            convolve(backend, plan, Task::Multiply { out, operands, transforms: None }, scratch)
        }
        #[cfg(feature = "lattice")]
        Method::Lattice(plan, grid) => {
            let task = Task::Multiply { out, operands, transforms: None };
            backend.dispatch(Product { plan, lattice: Some((*grid, backend)), task, scratch })
        }
        #[cfg(feature = "lattice")]
        Method::Paper(plan) => paper::multiply(plan, backend, out, operands, scratch),
    }
}

pub enum Task<'a> {
    /// Fills [`ConvolutionPlan::transform_words`] aligned words.
    Prepare { operand: &'a [u64], transforms: &'a mut [u64] },
    /// With `transforms`, those of the operand in the place of the short one.
    Multiply { out: &'a mut [u64], operands: Operands<'a>, transforms: Option<&'a [u64]> },
}

/// Runs a task on the word-size NTT.
pub fn convolve(
    backend: Backend,
    plan: &ConvolutionPlan,
    task: Task,
    scratch: &mut [u64],
) -> Result<(), Error> {
    plan.workers.enter(|| {
        backend.dispatch(Product {
            plan,
            #[cfg(feature = "lattice")]
            lattice: None,
            task,
            scratch,
        })
    })
}

/// One task by convolution.
struct Product<'a> {
    plan: &'a ConvolutionPlan,
    /// The grid and back end of the recursion, if that is to convolve.
    #[cfg(feature = "lattice")]
    lattice: Option<(crate::transform::multivariate::Grid, Backend)>,
    task: Task<'a>,
    /// [`ConvolutionPlan::scratch_words`] words, aligned for any vector.
    scratch: &'a mut [u64],
}

impl Job for Product<'_> {
    type Output = Result<(), Error>;

    fn run<I: Isa>(self, isa: I) -> Result<(), Error> {
        let Self { plan, task, scratch, .. } = self;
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
            return driver.run(&mut [lattice], task, scratch);
        }
        let mut convolutions = [spare, other_spare].map(|spare| BaseCase { shape, spare });
        driver.run(&mut convolutions, task, scratch)
    }
}

struct Driver<'a, I: Isa> {
    isa: I,
    plan: &'a ConvolutionPlan,
    fields: &'a [I::Field; PRIME_COUNT],
}

impl<I: Isa> Driver<'_, I> {
    /// `convolutions` has one for each of the primes that are worked on at once.
    fn run<C: Convolution<I>>(
        &self,
        convolutions: &mut [C],
        task: Task,
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        let (plan, storage) = (self.plan, self.plan.shape.storage());
        let splitter = Splitter::new(self.isa, plan.chunk_bits);
        let mut prepare = |operand, transforms: &mut [I::Vector]| {
            let chunks = Chunks::new(&splitter, operand);
            self.share_out(
                convolutions,
                self.fields.iter().zip(transforms.chunks_mut(storage)),
                |convolution, (field, transform)| {
                    convolution.prepare(field, transform, &chunks);
                    Ok(())
                },
            )
        };
        let (out, operands, transforms) = match task {
            Task::Prepare { operand, transforms } => {
                return prepare(operand, bytemuck::cast_slice_mut(transforms));
            }
            Task::Multiply { out, operands, transforms } => (out, operands, transforms),
        };
        let (polynomials, overlap) = scratch.split_at_mut(plan.polynomials() * storage * I::LANES);
        let (residues, extra) =
            bytemuck::cast_slice_mut(polynomials).split_at_mut(plan.primes * storage);
        let (long, short) = operands.long_and_short();
        let short_chunks = Chunks::new(&splitter, short);
        let (kept, extra): (Option<&[I::Vector]>, &mut [I::Vector]) = match transforms {
            None if plan.is_sliced() => {
                prepare(short, extra).map(|()| (Some(&*extra), Default::default()))?
            }
            _ => (transforms.map(bytemuck::cast_slice), extra),
        };

        for (index, slice) in long.chunks(plan.slice_limbs).enumerate() {
            let chunks = Chunks::new(&splitter, slice);
            for first in (0..plan.primes).step_by(plan.primes_at_once) {
                let (products, later) =
                    residues[first * storage..].split_at_mut(plan.primes_at_once * storage);
                let borrowed =
                    if plan.borrows_output { bytemuck::pod_align_to_mut(out).1 } else { &mut [] };
                let mut rooms = [later, &mut *extra, borrowed]
                    .into_iter()
                    .flat_map(|room| room.chunks_exact_mut(storage));
                let seconds = (first..).map(|j| match (operands, kept) {
                    (Operands::Square(_), _) => Second::Same,
                    (_, Some(kept)) => Second::Prepared(&kept[j * storage..][..storage]),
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
            let len =
                plan.wrap_limbs().map_or(slice.len() + short.len(), |wrap| wrap + SPILL_LIMBS);
            let out = &mut out[index * plan.slice_limbs..][..len];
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
