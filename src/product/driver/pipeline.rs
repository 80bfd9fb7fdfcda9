//! A product by convolution: split into chunks, convolve modulo each prime, recombine, and carry.
//!
//! An operand is cut into *chunks* of a fixed number of bits, which are the coefficients of a
//! polynomial. The plan makes the primes' product larger than any coefficient of the product, so the
//! Chinese remainder theorem (CRT) recovers those from their residues. A long operand may go through in
//! *slices*, each of which is multiplied by the whole short operand.
//!
//! ```text
//!                     ┌─ convolve modulo prime 0 ─► residues 0 ─┐
//!  slice ─► chunks ─┬─┼─ convolve modulo prime 1 ─► residues 1 ─┼─► CRT, carry ─► add overlap ─► out
//!  short ─► chunks ─┘ └─ ...                                   ─┘
//! ```
//!
//! The scratch has these parts, where each polynomial takes `shape.storage()` vectors:
//!
//! ```text
//!  ┌────────────┬────────────┬─────┬────────────┬───────────────────┬─────────┐
//!  │ spare rows │ residues 0 │ ... │ residues k │ extra polynomials │ overlap │
//!  └────────────┴────────────┴─────┴────────────┴───────────────────┴─────────┘
//! ```
//!
//! - The spare rows are the convolutions' own workspace, and are split off before the pipeline runs.
//! - The residues are one polynomial for each prime.
//! - The extra polynomials are for the short operand's *spectra*, which are what the NTT makes of it.
//!   With slices there is one for each prime, computed once. Otherwise a spectrum is needed only during
//!   its own convolution, so it borrows a later prime's residues. Only the last primes then need an
//!   extra polynomial, or the output, which is not yet written. An unsliced square and a prepared
//!   operand need none.
//! - The overlap saves the top of one slice's product while the next slice's is written over it.

use super::crt::{self, SPILL_LIMBS};
use crate::base::modular::primes::PRIME_COUNT;
use crate::convolution::{Convolution, Second};
use crate::kronecker::{Chunks, Splitter};
use crate::limbs::{self, Operands};
use crate::ntt::Terms;
use crate::product::plan::ConvolutionPlan;
use crate::runtime::meter;
use crate::simd::Isa;

/// What the pipeline is asked to do.
pub enum Task<'a> {
    /// Writes the operand's spectrum modulo each prime to `spectra`, which has
    /// [`ConvolutionPlan::spectra_words`] words and is aligned for any vector.
    Prepare { operand: &'a [u64], spectra: &'a mut [u64] },
    /// Writes the product to `out`. If `spectra` is given, it is what `Prepare` made of the operand in
    /// the place of the short one, which may then be the longer.
    Multiply { out: &'a mut [u64], operands: Operands<'a>, spectra: Option<&'a [u64]> },
    /// Writes a sum of products to `out`, which is long enough for it. Each factor is what `Prepare` made of
    /// an operand, under a plan for sums.
    Sum { out: &'a mut [u64], spectra: &'a [[&'a [u64]; 2]] },
}

/// A plan, ready to run on one instruction set.
pub struct Pipeline<'a, I: Isa> {
    pub isa: I,
    pub plan: &'a ConvolutionPlan,
    /// The arithmetic modulo each prime.
    pub fields: &'a [I::Field; PRIME_COUNT],
}

impl<I: Isa> Pipeline<'_, I> {
    /// Runs the task. `convolutions` has one for each of the primes that are worked on at once.
    /// `scratch` starts at the residues, after the spare rows.
    pub fn run(&self, convolutions: &mut [Convolution<I>], task: Task, scratch: &mut [u64]) {
        let plan = self.plan;
        let storage = plan.shape.storage();
        let splitter = Splitter::new(self.isa, plan.chunk_bits);
        let count =
            |transforms| meter::count_transforms(transforms, plan.capacity_limbs(), plan.primes);
        let mut prepare = |operand, spectra: &mut [I::Vector]| {
            let chunks = Chunks::new(&splitter, operand);
            self.share_out(
                convolutions,
                self.fields.iter().zip(spectra.chunks_mut(storage)),
                |convolution, (field, spectrum)| {
                    convolution.prepare(field, spectrum, &chunks);
                    count(1)
                },
            )
        };
        let (out, operands, spectra) = match task {
            Task::Prepare { operand, spectra } => {
                return prepare(operand, bytemuck::cast_slice_mut(spectra));
            }
            Task::Sum { out, spectra } => {
                let residues = &mut scratch[..plan.primes * storage * I::LANES];
                let residues: &mut [I::Vector] = bytemuck::cast_slice_mut(residues);
                for (j, sum) in residues.chunks_exact_mut(storage).enumerate() {
                    convolutions[0].sum(
                        &self.fields[j],
                        sum,
                        Terms { spectra, start: j * storage },
                    );
                }
                meter::count_transforms(1, out.len(), 1);
                return self.reconstruct(residues, out);
            }
            Task::Multiply { out, operands, spectra } => (out, operands, spectra),
        };
        let (polynomials, overlap) = scratch.split_at_mut(plan.polynomials() * storage * I::LANES);
        let (residues, extra) =
            bytemuck::cast_slice_mut(polynomials).split_at_mut(plan.primes * storage);
        let (long, short) = operands.long_and_short();
        // A product that wraps around cannot be put together from slices.
        debug_assert!(plan.wrap_limbs().is_none() || long.len() <= plan.slice_limbs);
        let short_chunks = Chunks::new(&splitter, short);
        // `kept` has the short operand's spectra, if they outlast one convolution. They are either the
        // caller's, or are computed here for all the slices, which uses up `extra`.
        let (kept, extra): (Option<&[I::Vector]>, &mut [I::Vector]) = match spectra {
            None if plan.is_sliced() => {
                prepare(short, extra);
                (Some(&*extra), Default::default())
            }
            _ => (spectra.map(bytemuck::cast_slice), extra),
        };

        for (index, slice) in long.chunks(plan.slice_limbs).enumerate() {
            let chunks = Chunks::new(&splitter, slice);
            for first in (0..plan.primes).step_by(plan.primes_at_once) {
                let (products, later) =
                    residues[first * storage..].split_at_mut(plan.primes_at_once * storage);
                // A spectrum that is not kept takes the first room that is free: the residues of a
                // prime that is still to come, an extra polynomial, or the output.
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
                    let transforms = if matches!(second, Second::Fresh(..)) { 3 } else { 2 };
                    convolution.convolve(field, product, &chunks, second);
                    count(transforms)
                });
            }
            let len =
                plan.wrap_limbs().map_or(slice.len() + short.len(), |wrap| wrap + SPILL_LIMBS);
            let out = &mut out[index * plan.slice_limbs..][..len];
            // Each slice's product starts `short.len()` limbs below the end of the one before. The CRT
            // overwrites those limbs, so they are saved and added back.
            let overlap = &mut overlap[..if index == 0 { 0 } else { short.len() }];
            overlap.copy_from_slice(&out[..overlap.len()]);
            self.reconstruct(residues, out);
            let carry = limbs::add_assign(out, overlap);
            debug_assert!(!carry);
        }
    }

    /// Runs `work` on the jobs, one for each prime, as many at once as the plan says. Each thread has a
    /// convolution of its own.
    fn share_out<T>(
        &self,
        convolutions: &mut [Convolution<I>],
        jobs: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut Convolution<I>, T) + Sync,
    ) {
        let workers = self.plan.workers.at_most(self.plan.primes_at_once);
        workers.for_each(convolutions.iter_mut(), jobs, |convolution, job| work(convolution, job));
    }

    /// Recovers the coefficients from their residues in `data`, and writes the number that they make to
    /// `out`. Input range: centred 2, which docs/exactness.md defines.
    fn reconstruct(&self, data: &[I::Vector], out: &mut [u64]) {
        let ConvolutionPlan { shape, workers, chunk_bits, primes, .. } = *self.plan;
        let residues = crt::Residues { isa: self.isa, fields: self.fields, shape, data };
        match primes {
            3 => crt::reconstruct::<I, 3>(&residues, chunk_bits, workers, out),
            _ => crt::reconstruct::<I, PRIME_COUNT>(&residues, chunk_bits, workers, out),
        }
    }
}
