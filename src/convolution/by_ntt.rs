//! A task on the NTT: a convolution modulo each prime, from whose residues the sink recovers the result.
//!
//! The scratch has these parts, where each polynomial takes `shape.storage()` vectors:
//!
//! ```text
//!  ┌────────────┬────────────┬─────┬────────────┬───────────────────┐
//!  │ spare rows │ residues 0 │ ... │ residues k │ extra polynomials │
//!  └────────────┴────────────┴─────┴────────────┴───────────────────┘
//! ```
//!
//! The spare rows are the NTT's own. The transform of a fresh second operand is needed only during its own convolution,
//! so it borrows a later prime's residues. Only the last primes need an extra polynomial, or the sink's spare memory.

use super::crt::Residues;
use super::ntt_plan::NttPlan;
use super::task::{NttSink, NttSource, Run, Second, Task, with_words};
use crate::base::error::Error;
use crate::ntt::{self, Convolver, Partner, Terms};
use crate::runtime::observer::Watch;
use crate::simd::{Field, Isa, Job, Ring, inlined};
use bytemuck::{cast_slice, cast_slice_mut};

impl NttPlan {
    /// As [`Plan::run`](super::Plan::run), for a source and a sink that serve only the NTT.
    #[inline]
    pub fn run<S: NttSource, K: NttSink>(
        &self,
        task: Task<S, K>,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        assert!(task.fits(&self.request, self.slice_len));
        self.workers.enter(|| self.backend.dispatch(Run { plan: self, task, scratch, watch }))
    }
}

impl<S: NttSource, K: NttSink> Job for Run<'_, NttPlan, S, K> {
    type Output = Result<(), Error>;

    fn run<I: Isa>(self, isa: I) -> Result<(), Error> {
        let Self { plan, task, scratch, watch } = self;
        let fields =
            &isa.vectorize(inlined!(|| [isa.field(0), isa.field(1), isa.field(2), isa.field(3)]));
        let storage = plan.shape.storage();
        let whole_vectors = scratch.len() / I::LANES * I::LANES;
        let (spare, polynomials) = cast_slice_mut(&mut scratch[..whole_vectors])
            .split_at_mut(plan.primes_at_once * plan.shape.spare());
        let (residues, extra) = polynomials.split_at_mut(plan.primes * storage);
        let mut primes = Primes { plan, fields, spare, watch };
        let mut sink = match task {
            Task::Transform { source, words } => {
                let source = source.residues(isa, plan);
                return primes
                    .each(cast_slice_mut(words), 0, Some(&source), &mut |_| (Partner::None, None));
            }
            Task::Sum { terms, sink } => {
                with_words(terms, |spectra| {
                    primes.each(residues, 0, None, &mut |j| {
                        (Partner::Sum(Terms { spectra, start: j * storage }), None)
                    })
                })?;
                sink
            }
            Task::Multiply { first, second, mut sink } => {
                let first = first.residues(isa, plan);
                match second {
                    Second::Same => {
                        primes.each(residues, 0, Some(&first), &mut |_| (Partner::Itself, None))?
                    }
                    Second::Transformed(spectrum) => {
                        primes.each(residues, 0, Some(&first), &mut |j| {
                            let words = &cast_slice(spectrum.words)[j * storage..][..storage];
                            (Partner::Spectrum(words), None)
                        })?
                    }
                    Second::Fresh(second) => {
                        let spare = if plan.borrows_output { sink.spare() } else { &mut [] };
                        let free = [extra, bytemuck::pod_align_to_mut(spare).1];
                        primes.multiply_fresh(
                            residues,
                            [&first, &second.residues(isa, plan)],
                            free,
                        )?
                    }
                }
                sink
            }
        };
        sink.write_residues(&Residues { isa, plan, fields, data: residues }, watch)
    }
}

/// What the first operand is multiplied by modulo one prime, and the source that must first be loaded into that.
type Other<'a, F> = (Partner<'a, <F as Ring>::Vector>, Option<&'a dyn ntt::Source<F>>);

/// The convolutions modulo each prime. Their sources are dynamic, so that all clients share the code from here down.
struct Primes<'a, F: Field> {
    plan: &'a NttPlan,
    fields: &'a [F],
    /// The spare rows, for each of the primes that are worked on at once.
    spare: &'a mut [F::Vector],
    watch: &'a Watch<'a>,
}

impl<F: Field> Primes<'_, F> {
    /// Fills each polynomial of `out`, for the primes from the index `start` on. `other` is given a prime's index.
    fn each<'o>(
        &mut self,
        out: &mut [F::Vector],
        start: usize,
        first: Option<&dyn ntt::Source<F>>,
        other: &mut (dyn FnMut(usize) -> Other<'o, F> + Send),
    ) -> Result<(), Error> {
        let Self { plan, fields, watch, .. } = *self;
        let shape = plan.shape;
        let jobs = (start..).zip(out.chunks_exact_mut(shape.storage()));
        let jobs = jobs.map(|(index, out)| (&fields[index], out, other(index)));
        let spares = <[_; 2]>::from(self.spare.split_at_mut(shape.spare())).into_iter();
        let workers = plan.workers.at_most(plan.primes_at_once);
        workers.try_for_each(spares, jobs, |spare, (field, out, (mut partner, second))| {
            let mut convolver = Convolver { field, shape, spare, watch };
            let mut transforms = u64::from(!matches!(partner, Partner::None));
            if let Some(first) = first {
                convolver.load(out, first)?;
                transforms += 1;
            }
            if let (Partner::Alongside(polynomial), Some(second)) = (&mut partner, second) {
                convolver.load(polynomial, second)?;
                transforms += 1;
            }
            convolver.multiply(out, partner)?;
            watch.report_transforms(transforms, plan.capacity(), plan.primes)
        })
    }

    /// The second operand takes the first polynomial that is free: a later prime's residues, or else one in `free`.
    fn multiply_fresh(
        &mut self,
        residues: &mut [F::Vector],
        [first, second]: [&dyn ntt::Source<F>; 2],
        [extra, borrowed]: [&mut [F::Vector]; 2],
    ) -> Result<(), Error> {
        let NttPlan { shape, primes, primes_at_once, .. } = *self.plan;
        let storage = shape.storage();
        (0..primes).step_by(primes_at_once).try_for_each(|start| {
            let (out, later) = residues[start * storage..].split_at_mut(primes_at_once * storage);
            let mut free = [later, extra, borrowed];
            self.each(out, start, Some(first), &mut |_| {
                let polynomial = free.iter_mut().find_map(|free| free.split_off_mut(..storage));
                (Partner::Alongside(polynomial.expect("the plan counts them")), Some(second))
            })
        })
    }
}
