//! The choices that a plan starts from.

use super::Algorithm;
use super::convolution::{ConvolutionPlan, Lengths, Request};
use super::fft::FftRequest;
use crate::base::backend::Backend;
use crate::base::tuning::{Crossovers, Parameters};
use crate::limbs::recursive::Recursive;
use crate::runtime::tables;
use crate::runtime::workers::Workers;

/// What the user has chosen.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub backend: Backend,
    /// The crossovers and block sizes for `backend`.
    pub parameters: Parameters,
    pub algorithm: Algorithm,
    /// The most threads that a product may use, or 0 for all that the pool has.
    #[cfg(feature = "rayon")]
    pub threads: usize,
    /// The memory limit, if there is one.
    pub max_scratch_words: Option<u64>,
    #[cfg(feature = "lattice")]
    pub recursion: super::lattice::Recursion,
}

impl Settings {
    /// The defaults on `backend`: the built-in tuning, one thread and no memory limit.
    #[inline]
    pub fn new(backend: Backend) -> Self {
        Self {
            backend,
            parameters: *tables::parameters(backend),
            algorithm: Algorithm::Auto,
            #[cfg(feature = "rayon")]
            threads: 1,
            max_scratch_words: None,
            #[cfg(feature = "lattice")]
            recursion: super::lattice::Recursion { variables: 1, levels: 1 },
        }
    }

    /// The threads that a product may use, if it is started from the calling thread.
    pub fn workers(&self) -> Workers {
        #[cfg(feature = "rayon")]
        return Workers::in_current_pool(self.threads);
        #[cfg(not(feature = "rayon"))]
        Workers::ONE
    }

    #[inline]
    pub fn recursive(&self) -> Recursive {
        Recursive::new(self.backend, &self.parameters)
    }

    /// A cautious request for a convolution plan: it has one thread, and may not use the output as
    /// scratch. Callers that can allow more override those fields.
    pub fn request(&self, lengths: Lengths) -> Request {
        Request {
            lengths,
            lanes: self.backend.lanes(),
            workers: Workers::ONE,
            blocking: self.parameters.blocking,
            can_borrow_output: false,
            can_pair_primes: true,
        }
    }

    /// A request for an FFT's plan, as cautious as [`Self::request`].
    pub fn fft_request(&self, lengths: Lengths) -> FftRequest {
        FftRequest {
            lengths,
            backend: self.backend.for_fft(),
            recursive: self.recursive(),
            can_borrow_output: false,
            is_prepared: false,
            terms: 1,
        }
    }

    /// The most words of scratch for a product, where `taken` words of the memory limit are already spent.
    #[inline]
    pub fn max_words(&self, lengths: Lengths, taken: u64) -> u64 {
        let left = self.max_scratch_words.map_or(u64::MAX, |limit| limit.saturating_sub(taken));
        left.min(lengths.scratch_cap())
    }

    /// The most words of scratch for another method than the NTT. Past 2^16 limbs, where memory begins to count,
    /// that is what the NTT would take.
    #[inline]
    pub fn max_words_beside_ntt(&self, lengths: Lengths) -> u64 {
        if lengths.long <= 1 << 16 {
            return u64::MAX;
        }
        let request =
            Request { workers: self.workers(), can_borrow_output: true, ..self.request(lengths) };
        ConvolutionPlan::choose(request, Some(lengths.scratch_cap()))
            .map_or(u64::MAX, |plan| plan.scratch_words())
    }

    /// Whether threads might share out a long operand of this length, whatever the short one.
    #[cfg(feature = "rayon")]
    #[inline]
    pub fn may_take_strands(&self, long: usize) -> bool {
        self.threads != 1 && long >= 2048 && self.algorithm == Algorithm::Auto
    }

    pub fn ntt_wins(&self, lengths: Lengths) -> bool {
        self.transform_wins(self.parameters.ntt, lengths)
    }

    /// Whether the FFT beats every other method on one thread.
    #[inline]
    pub fn fft_wins(&self, lengths: Lengths) -> bool {
        crate::fft::IS_SUPPORTED
            && lengths.short <= self.parameters.fft_max
            && self.transform_wins(self.parameters.fft, lengths)
    }

    /// Whether the NTT, on the threads at hand, beats the FFT, which takes only one.
    pub fn threads_beat_fft(&self, lengths: Lengths) -> bool {
        /// With this many limbs for each of two threads, the two methods are level.
        const LEVEL_LIMBS: usize = 8192;
        lengths.short >= LEVEL_LIMBS / 4
            && lengths.long + lengths.short >= 2 * LEVEL_LIMBS
            && self.workers().count() > 1
    }

    /// Whether a transform beats the methods on limbs. It does so sooner when it can reuse the short
    /// operand's spectra for many slices of the long one.
    #[inline]
    fn transform_wins(
        &self,
        from: Crossovers,
        Lengths { long, short, is_square }: Lengths,
    ) -> bool {
        let sliced_from = from.least_in_a_product();
        if long <= self.parameters.schoolbook_max {
            false
        } else if is_square {
            short >= from.square
        } else if (sliced_from..from.balanced).contains(&short) {
            // Between the two thresholds, the further `short` is below the balanced one, the longer `long`
            // must be. The boundary is a hyperbola through that threshold.
            long.saturating_mul(short - sliced_from + 1)
                > from.balanced * (from.balanced - sliced_from + 1)
        } else {
            short >= from.balanced
        }
    }
}
