//! The choice between the FFT and the NTT, and what the two plans have in common.

use super::fft_plan::FftPlan;
use super::ntt_plan::NttPlan;
use super::request::{Coefficients, Lengths, Request, Resources, Wrap, Wrapping};
use super::task::{Run, Second, Sink, Source, Task};
use crate::base::error::Error;
use crate::fft;
use crate::runtime::observer::Watch;
use crate::runtime::workers::Workers;

/// How the products of a [`Request`] are computed. It is plain data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    Fft(FftPlan),
    Ntt(NttPlan),
}

impl Plan {
    /// The fastest plan. `None` for limbs that the tuning gives to schoolbook, Karatsuba's method or Toom's.
    #[inline]
    pub fn choose(request: &Request, wrapping: Wrapping, resources: &Resources) -> Option<Self> {
        let Resources { parameters, needs_ntt, .. } = *resources;
        let is_limbs = request.coefficients == Coefficients::Limbs;
        // The crossovers are in limbs, each of which takes about four of the FFT's coefficients.
        let [a, b] = [request.lengths.long, request.lengths.short]
            .map(|len| if is_limbs { len } else { len / 4 });
        let limbs = Lengths { is_square: request.lengths.is_square, ..Lengths::ordered(a, b) };
        // Kept spectra save transforms, so they must win from shorter lengths than the tuning's. A prepared operand gains
        // as one that two slices share would. A sum takes half the transforms, so both its lengths count twice.
        let weighted = Lengths {
            long: limbs.long.saturating_mul(1 + usize::from(request.is_prepared)),
            short: limbs.short.saturating_mul(1 + usize::from(request.terms > 1)),
            ..limbs
        };
        if fft::IS_SUPPORTED
            && !needs_ntt
            && weighted.short <= parameters.fft_max
            && resources.transform_wins(parameters.fft, weighted)
            && !resources.threads_beat_fft(limbs)
        {
            let max_words =
                resources.max_words.min(Self::max_words_without_ntt(request, resources));
            let backend = resources.backend.for_fft();
            if let Some(plan) = FftPlan::choose(request, wrapping, backend, max_words) {
                return Some(Self::Fft(plan));
            }
        }
        (needs_ntt || !is_limbs || resources.transform_wins(parameters.ntt, weighted))
            .then(|| NttPlan::choose(request, wrapping, resources).map(Self::Ntt))?
    }

    /// The most words of scratch for the FFT, or for threads' ranges. Past 2^16 limbs, scratch is several megabytes, and
    /// a little speed is not worth more of it. So those then get no more than the NTT would take.
    #[inline]
    pub fn max_words_without_ntt(request: &Request, resources: &Resources) -> u64 {
        let is_short = request.lengths.long <= 1 << 16;
        if is_short || request.is_prepared || request.coefficients != Coefficients::Limbs {
            return u64::MAX;
        }
        let request = Request { can_borrow_output: true, ..*request };
        let resources = Resources { max_words: request.lengths.scratch_cap(), ..*resources };
        NttPlan::choose(&request, Wrapping::None, &resources)
            .map_or(u64::MAX, |plan| plan.scratch_words())
    }

    #[inline]
    pub fn request(&self) -> &Request {
        let (Self::Fft(FftPlan { request, .. }) | Self::Ntt(NttPlan { request, .. })) = self;
        request
    }

    /// The client multiplies the long operand this many coefficients at a time, by the short one's spectrum.
    #[inline]
    pub fn slice_len(&self) -> usize {
        let (Self::Fft(FftPlan { slice_len, .. }) | Self::Ntt(NttPlan { slice_len, .. })) = self;
        *slice_len
    }

    #[inline]
    pub fn is_sliced(&self) -> bool {
        self.slice_len() < self.request().lengths.long
    }

    /// A prepared plan, for another length of the other operand. The spectrum stays valid.
    pub fn for_long(mut self, long: usize) -> Self {
        let (Self::Fft(FftPlan { request, .. }) | Self::Ntt(NttPlan { request, .. })) = &mut self;
        request.lengths.long = long;
        self
    }

    /// The modulus of the result, if it wraps around.
    pub fn wrap(&self) -> Option<Wrap> {
        match self {
            Self::Fft(plan) => plan.wrap(),
            Self::Ntt(plan) => plan.wrap(),
        }
    }

    pub fn workers(&self) -> Workers {
        if let Self::Ntt(plan) = self { plan.workers } else { Workers::ONE }
    }

    /// The words in one spectrum, which are whole vectors.
    pub fn spectrum_words(&self) -> u64 {
        match self {
            Self::Fft(plan) => plan.spectrum_words(),
            Self::Ntt(plan) => plan.spectrum_words(),
        }
    }

    /// The words of scratch. With slices, that includes two parts which the client cuts off before it runs a task: the
    /// short operand's spectrum at the start, unless that is prepared, and as many words as that operand at the end.
    #[inline]
    pub fn scratch_words(&self) -> u64 {
        match self {
            Self::Fft(plan) => plan.scratch_words(),
            Self::Ntt(plan) => plan.scratch_words(),
        }
    }

    /// Runs `task` in `scratch`, which is aligned for any vector. It fails only if `watch` stops it.
    ///
    /// # Panics
    ///
    /// If the operands are longer or more than was planned, since the result might then be wrong.
    #[inline]
    pub fn run<S: Source, K: Sink>(
        &self,
        task: Task<S, K>,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        let planned = Lengths::ordered(self.slice_len(), self.request().lengths.short);
        let fits = |a: usize, b: usize| a.max(b) <= planned.long && a.min(b) <= planned.short;
        assert!(match &task {
            Task::Transform { source, .. } => fits(source.len(), 0),
            Task::Multiply { first, second, .. } => match second {
                Second::Same => fits(first.len(), first.len()),
                Second::Fresh(second) => fits(first.len(), second.len()),
                Second::Transformed(second) => fits(first.len(), second.len),
            },
            Task::Sum { terms, .. } =>
                terms.len() <= self.request().terms as usize
                    && terms.iter().all(|[a, b]| fits(a.len, b.len)),
        });
        match self {
            // The guard is a constant, so a target whose plans never take the FFT does not compile it.
            Self::Fft(plan) if fft::IS_SUPPORTED => {
                plan.backend.dispatch_without_ifma(Run { plan, task, scratch, watch })
            }
            Self::Fft(_) => unreachable!("no plan takes the FFT on this target"),
            Self::Ntt(plan) => {
                plan.workers.enter(|| plan.backend.dispatch(Run { plan, task, scratch, watch }))
            }
        }
    }
}
