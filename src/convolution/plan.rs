//! The choice between the FFT and the NTT, and what the two plans have in common.

use super::fft_plan::{FftPlan, Norms};
use super::ntt_plan::NttPlan;
use super::request::{Coefficients, Lengths, Request, Resources, Wrap, Wrapping};
use super::task::{FftSink, FftSource, NttSink, NttSource, Task};
use crate::base::error::Error;
use crate::fft;
use crate::runtime::observer::Watch;
use crate::runtime::workers::Workers;

/// Operands of fewer limbs in all gain less from larger digits than a second plan and their norms cost.
const USUAL_NORMS_FROM: usize = 2000;

/// The plans for a [`Request`]. The client takes the first that holds for its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plans {
    /// A faster plan for limbs, which is exact only for operands that [`FftPlan::allows`].
    pub usual: Option<FftPlan>,
    /// The plan that is exact for all operands.
    pub general: Plan,
}

/// How the products of a [`Request`] are computed. It is plain data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    Fft(FftPlan),
    Ntt(NttPlan),
}

impl Plans {
    /// The fastest plans. `None` for limbs that the tuning gives to schoolbook, Karatsuba's method or Toom's.
    #[inline]
    pub fn choose(request: &Request, wrapping: Wrapping, resources: &Resources) -> Option<Self> {
        let Resources { parameters, needs_ntt, max_words, .. } = *resources;
        let is_limbs = request.coefficients == Coefficients::Limbs;
        let [a, b] = [request.lengths.long, request.lengths.short].map(|len| request.limbs_in(len));
        let limbs = Lengths { is_square: request.lengths.is_square, ..Lengths::ordered(a, b) };
        // Kept spectra save transforms, so they must win from shorter lengths than the tuning's. A prepared operand gains
        // as one that two slices share would. A sum takes half the transforms, so both its lengths count twice.
        let weighted = Lengths {
            long: limbs.long.saturating_mul(1 + usize::from(request.is_prepared)),
            short: limbs.short.saturating_mul(1 + usize::from(request.terms > 1)),
            ..limbs
        };
        let mut usual = None;
        if fft::IS_SUPPORTED
            && !needs_ntt
            && weighted.short <= parameters.fft_max
            && (!is_limbs || resources.transform_wins(parameters.fft, weighted))
            && let Some(workers) = resources.workers_for_fft(limbs)
        {
            let backend = resources.backend.for_fft();
            let choose =
                |norms| FftPlan::choose(request, wrapping, backend, workers, norms, max_words);
            if is_limbs && limbs.long + limbs.short >= USUAL_NORMS_FROM {
                usual = choose(Norms::Usual);
            }
            let holds_for_all = usual.filter(|plan| plan.is_exact(Norms::Largest));
            if let Some(general) = holds_for_all.or_else(|| choose(Norms::Largest)) {
                let usual = usual.filter(|usual| usual.is_worth_norms(&general));
                return Some(Self { usual, general: Plan::Fft(general) });
            }
        }
        (needs_ntt || !is_limbs || resources.transform_wins(parameters.ntt, weighted))
            .then_some(())
            .and_then(|()| NttPlan::choose(request, wrapping, resources))
            .map(|general| Self { usual, general: Plan::Ntt(general) })
    }

    /// The usual plan. On a target without the FFT there is never one, so nothing that needs it is compiled.
    #[inline]
    pub fn usual(&self) -> Option<&FftPlan> {
        self.usual.as_ref().filter(|_| fft::IS_SUPPORTED)
    }

    /// The words of scratch that serve either plan.
    #[inline]
    pub fn scratch_words(&self) -> u64 {
        self.general.scratch_words().max(self.usual().map_or(0, FftPlan::scratch_words))
    }
}

impl Plan {
    /// The FFT's plan, if this is one. On a target without the FFT that is never, so nothing that needs it is compiled.
    #[inline]
    pub fn by_fft(&self) -> Option<&FftPlan> {
        match self {
            Self::Fft(plan) if fft::IS_SUPPORTED => Some(plan),
            _ => None,
        }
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
        let (Self::Fft(FftPlan { workers, .. }) | Self::Ntt(NttPlan { workers, .. })) = self;
        *workers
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
    pub fn run<S: FftSource + NttSource, K: FftSink + NttSink>(
        &self,
        task: Task<S, K>,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        match self {
            Self::Fft(plan) => plan.run(task, scratch, watch),
            Self::Ntt(plan) => plan.run(task, scratch, watch),
        }
    }
}
