//! Starting the pipeline: from a back end that is chosen at run time, to code that is generic over its
//! instruction set.

use super::pipeline::{Pipeline, Task};
use crate::base::backend::Backend;
use crate::convolution::Convolution;
use crate::product::plan::ConvolutionPlan;
use crate::simd::{Isa, Job};

/// Runs a task on the NTT. `scratch` has [`ConvolutionPlan::scratch_words`] words, and is aligned for
/// any vector.
pub fn convolve(backend: Backend, plan: &ConvolutionPlan, task: Task, scratch: &mut [u64]) {
    plan.workers.enter(|| backend.dispatch(PipelineJob { plan, task, scratch }))
}

/// A task with all that it needs but the instruction set, which [`Backend::dispatch`] supplies.
struct PipelineJob<'a> {
    plan: &'a ConvolutionPlan,
    task: Task<'a>,
    /// [`ConvolutionPlan::scratch_words`] words, aligned for any vector.
    scratch: &'a mut [u64],
}

impl Job for PipelineJob<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self { plan, task, scratch } = self;
        let shape = plan.shape;
        let spare_len = shape.spare();
        // The scratch starts with the spare rows of each of the one or two primes that are worked on
        // at once. With one, `other_spare` is empty and the second convolution is never used.
        let (spares, scratch) = scratch.split_at_mut(plan.primes_at_once * spare_len * I::LANES);
        let (spare, other_spare) = bytemuck::cast_slice_mut(spares).split_at_mut(spare_len);
        let fields = isa.vectorize(
            #[cfg_attr(optimised, inline(always))]
            || [isa.field(0), isa.field(1), isa.field(2), isa.field(3)],
        );
        let mut convolutions = [spare, other_spare].map(|spare| Convolution { shape, spare });
        Pipeline { isa, plan, fields: &fields }.run(&mut convolutions, task, scratch)
    }
}
