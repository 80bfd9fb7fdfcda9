//! Starting the pipeline: from a back end that is chosen at run time, to code that is generic over its
//! instruction set and over the kind of convolution.

use super::pipeline::{Pipeline, Task};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::convolution::{Convolution, NttConvolution};
use crate::ntt::Shape;
use crate::product::plan::ConvolutionPlan;
use crate::simd::{Isa, Job};
#[cfg(feature = "lattice")]
use crate::transform::recursion::{convolution::Lattice, multivariate::Grid};

/// Runs a task on the NTT. `scratch` has [`ConvolutionPlan::scratch_words`] words, and is aligned for
/// any vector.
pub fn convolve(
    backend: Backend,
    plan: &ConvolutionPlan,
    task: Task,
    scratch: &mut [u64],
) -> Result<(), Error> {
    plan.workers.enter(|| backend.dispatch(PipelineJob { plan, kind: ByNtt, task, scratch }))
}

/// As [`convolve`], with the paper's recursion on `grid` in place of the NTT.
#[cfg(feature = "lattice")]
pub fn convolve_recursively(
    backend: Backend,
    plan: &ConvolutionPlan,
    grid: Grid,
    task: Task,
    scratch: &mut [u64],
) -> Result<(), Error> {
    backend.dispatch(PipelineJob { plan, kind: ByRecursion { grid, backend }, task, scratch })
}

/// A kind of [`Convolution`], before the instruction set is known.
trait ConvolutionKind {
    /// A convolution of polynomials of `shape`. `spare` stands in for the rows that truncation cuts off.
    fn with_spare<I: Isa>(&self, shape: Shape, spare: &mut [I::Vector]) -> impl Convolution<I>;
}

struct ByNtt;

impl ConvolutionKind for ByNtt {
    fn with_spare<I: Isa>(&self, shape: Shape, spare: &mut [I::Vector]) -> impl Convolution<I> {
        NttConvolution { shape, spare }
    }
}

#[cfg(feature = "lattice")]
struct ByRecursion {
    grid: Grid,
    backend: Backend,
}

#[cfg(feature = "lattice")]
impl ConvolutionKind for ByRecursion {
    fn with_spare<I: Isa>(&self, shape: Shape, spare: &mut [I::Vector]) -> impl Convolution<I> {
        Lattice { grid: self.grid, backend: self.backend, shape, spare }
    }
}

/// A task with all that it needs but the instruction set, which [`Backend::dispatch`] supplies.
struct PipelineJob<'a, K> {
    plan: &'a ConvolutionPlan,
    kind: K,
    task: Task<'a>,
    /// [`ConvolutionPlan::scratch_words`] words, aligned for any vector.
    scratch: &'a mut [u64],
}

impl<K: ConvolutionKind> Job for PipelineJob<'_, K> {
    type Output = Result<(), Error>;

    fn run<I: Isa>(self, isa: I) -> Result<(), Error> {
        let Self { plan, kind, task, scratch } = self;
        let shape = plan.shape;
        let spare_len = shape.spare();
        // The scratch starts with the spare rows of each of the one or two primes that are worked on
        // at once. With one, `other_spare` is empty and the second convolution is never used.
        let (spares, scratch) = scratch.split_at_mut(plan.primes_at_once * spare_len * I::LANES);
        let (spare, other_spare) = bytemuck::cast_slice_mut(spares).split_at_mut(spare_len);
        let fields = isa.vectorize(
            #[inline(always)]
            || [isa.field(0), isa.field(1), isa.field(2), isa.field(3)],
        );
        let mut convolutions = [spare, other_spare].map(|spare| kind.with_spare(shape, spare));
        Pipeline { isa, plan, fields: &fields }.run(&mut convolutions, task, scratch)
    }
}
