//! The choices that a plan starts from.

use super::Algorithm;
use super::convolution::{Lengths, Request};
use crate::base::backend::Backend;
use crate::base::tuning::Parameters;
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
    /// The number of variables that [`Algorithm::Lattice`] splits the operands into.
    #[cfg(feature = "lattice")]
    pub variables: u32,
}

impl Settings {
    /// The defaults on `backend`: the built-in tuning, one thread and no memory limit.
    pub fn new(backend: Backend) -> Self {
        Self {
            backend,
            parameters: *tables::parameters(backend),
            algorithm: Algorithm::Auto,
            #[cfg(feature = "rayon")]
            threads: 1,
            max_scratch_words: None,
            #[cfg(feature = "lattice")]
            variables: 1,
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

    /// Whether the NTT beats the methods on limbs. It does so sooner when it can reuse the short
    /// operand's spectra for many slices of the long one.
    pub fn ntt_wins(&self, Lengths { long, short, is_square }: Lengths) -> bool {
        let Parameters { schoolbook_max, ntt_from, square_ntt_from, .. } = self.parameters;
        let sliced_from = self.parameters.least_ntt_len();
        if long <= schoolbook_max {
            false
        } else if is_square {
            short >= square_ntt_from
        } else if (sliced_from..ntt_from).contains(&short) {
            // Between the two thresholds, the further `short` is below `ntt_from`, the longer `long`
            // must be. The boundary is a hyperbola through `long = short = ntt_from`.
            long.saturating_mul(short - sliced_from + 1) > ntt_from * (ntt_from - sliced_from + 1)
        } else {
            short >= ntt_from
        }
    }
}
