//! A task on the FFT: a convolution for each of the plan's moduli, whose results the sink joins.
//!
//! The moduli use the scratch in turn. Each has its polynomial at the start, and then memory for a part of the second
//! operand's. The sources' residues take the end.

use super::fft_plan::{FftPlan, Modulus};
use super::task::{FftSink, FftSource, Run, Second, Task, with_words};
use crate::base::error::Error;
use crate::fft::{self, Convolver};
use crate::ntt::Terms;
use crate::runtime::observer::Watch;
use crate::simd::{Isa, Job};
use bytemuck::{cast_slice, cast_slice_mut};

impl FftPlan {
    /// As [`Plan::run`](super::Plan::run), for a source and a sink that serve only the FFT.
    #[inline]
    pub fn run<S: FftSource, K: FftSink>(
        &self,
        task: Task<S, K>,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        assert!(task.fits(&self.request, self.slice_len));
        // The test is a constant, so a target whose plans never take the FFT does not compile it.
        if !fft::IS_SUPPORTED {
            unreachable!("no plan takes the FFT on this target");
        }
        let run = Run { plan: self, task, scratch, watch };
        self.workers.enter(|| self.backend.dispatch_without_ifma(run))
    }
}

impl<S: FftSource, K: FftSink> Job for Run<'_, FftPlan, S, K> {
    type Output = Result<(), Error>;

    fn run<I: Isa>(self, isa: I) -> Result<(), Error> {
        let Self { plan, mut task, scratch, watch } = self;
        for modulus in plan.moduli() {
            let Modulus { vectors, earlier_vectors: start, .. } = modulus;
            let convolver = Convolver { isa, workers: plan.workers_for(modulus), watch };
            let (data, rest) = scratch.split_at_mut(vectors * 2 * I::LANES);
            let data = cast_slice_mut(data);
            let (result, transforms) = match &mut task {
                Task::Transform { source, words } => {
                    let spectrum = &mut cast_slice_mut(words)[start..][..vectors];
                    let source = source.reals(isa, plan, modulus, &mut &mut *rest);
                    convolver.prepare(spectrum, &source)?;
                    (None, 1)
                }
                // A result that is shorter than was planned may not need the last moduli.
                Task::Multiply { sink, .. } | Task::Sum { sink, .. }
                    if plan.len_of(start) >= sink.len() =>
                {
                    break;
                }
                Task::Sum { terms, .. } => {
                    let sum =
                        with_words(terms, |spectra| convolver.sum(data, Terms { spectra, start }));
                    (Some(sum?), 1)
                }
                Task::Multiply { first, second, sink } => {
                    let rest = &mut &mut *rest;
                    let first = first.reals(isa, plan, modulus, rest);
                    let fresh;
                    let (second, transforms) = match *second {
                        Second::Same => (fft::Second::Same, 2),
                        Second::Transformed(spectrum) => {
                            let words = &cast_slice(spectrum.words)[start..][..vectors];
                            (fft::Second::Prepared(words), 2)
                        }
                        Second::Fresh(second) => {
                            fresh = second.reals(isa, plan, modulus, rest);
                            let may_borrow = start == 0 && plan.request.can_borrow_output;
                            let spare = if may_borrow { sink.spare() } else { &mut [] };
                            let free = [rest, spare].map(|free| bytemuck::pod_align_to_mut(free).1);
                            (fft::Second::Fresh(&fresh, free), 3)
                        }
                    };
                    (Some(convolver.convolve(data, &first, second)?), transforms)
                }
            };
            if let (Task::Multiply { sink, .. } | Task::Sum { sink, .. }, Some(result)) =
                (&mut task, result)
            {
                sink.write_reals(plan, modulus, result, rest);
            }
            watch.report_transforms(transforms, plan.request.limbs_in(modulus.len), 1)?;
        }
        Ok(())
    }
}
