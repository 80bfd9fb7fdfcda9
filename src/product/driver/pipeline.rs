//! Split into chunks, convolve modulo each prime, recombine by the CRT, and carry.

use super::crt::{self, SPILL_LIMBS};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::primes::PRIME_COUNT;
use crate::convolution::{BaseCase, Convolution, Second};
use crate::kronecker::{Chunks, Splitter};
use crate::limbs::{self, Operands};
use crate::ntt::Shape;
use crate::product::plan::ConvolutionPlan;
use crate::simd::{Isa, Job};
#[cfg(feature = "lattice")]
use crate::transform::recursion::{convolution::Lattice, multivariate::Grid};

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
    plan.workers.enter(|| backend.dispatch(Product { plan, method: WordSize, task, scratch }))
}

/// Runs a task on the paper's recursion.
#[cfg(feature = "lattice")]
pub fn convolve_recursively(
    backend: Backend,
    plan: &ConvolutionPlan,
    grid: Grid,
    task: Task,
    scratch: &mut [u64],
) -> Result<(), Error> {
    backend.dispatch(Product { plan, method: Recursive(grid, backend), task, scratch })
}

/// A kind of [`Convolution`], before the instruction set is known.
trait Method {
    fn with_spare<I: Isa>(&self, shape: Shape, spare: &mut [I::Vector]) -> impl Convolution<I>;
}

struct WordSize;

impl Method for WordSize {
    fn with_spare<I: Isa>(&self, shape: Shape, spare: &mut [I::Vector]) -> impl Convolution<I> {
        BaseCase { shape, spare }
    }
}

#[cfg(feature = "lattice")]
struct Recursive(Grid, Backend);

#[cfg(feature = "lattice")]
impl Method for Recursive {
    fn with_spare<I: Isa>(&self, shape: Shape, spare: &mut [I::Vector]) -> impl Convolution<I> {
        Lattice { grid: self.0, backend: self.1, shape, spare }
    }
}

/// One task by convolution.
struct Product<'a, M> {
    plan: &'a ConvolutionPlan,
    method: M,
    task: Task<'a>,
    /// [`ConvolutionPlan::scratch_words`] words, aligned for any vector.
    scratch: &'a mut [u64],
}

impl<M: Method> Job for Product<'_, M> {
    type Output = Result<(), Error>;

    fn run<I: Isa>(self, isa: I) -> Result<(), Error> {
        let Self { plan, method, task, scratch } = self;
        let (shape, spare_len) = (plan.shape, plan.shape.spare());
        let (spares, scratch) = scratch.split_at_mut(plan.primes_at_once * spare_len * I::LANES);
        let (spare, other_spare) = bytemuck::cast_slice_mut(spares).split_at_mut(spare_len);
        let fields = isa.vectorize(
            #[inline(always)]
            || [isa.field(0), isa.field(1), isa.field(2), isa.field(3)],
        );
        let mut convolutions = [spare, other_spare].map(|spare| method.with_spare(shape, spare));
        Driver { isa, plan, fields: &fields }.run(&mut convolutions, task, scratch)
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
