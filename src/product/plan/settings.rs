//! The choices that a plan starts from.

use super::Algorithm;
use super::convolution::{Lengths, Request};
use crate::base::backend::Backend;
use crate::base::tuning::Parameters;
use crate::limbs::basecase::Basecase;
use crate::runtime::tables;
use crate::runtime::workers::Workers;

/// What the user has chosen.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub backend: Backend,
    /// That back end's.
    pub parameters: Parameters,
    pub algorithm: Algorithm,
    #[cfg(feature = "rayon")]
    pub threads: usize,
    pub max_scratch_words: u64,
    /// For [`Algorithm::Lattice`].
    #[cfg(feature = "lattice")]
    pub variables: u32,
}

impl Settings {
    pub fn new(backend: Backend) -> Self {
        Self {
            backend,
            parameters: tables::parameters(backend),
            algorithm: Algorithm::Auto,
            #[cfg(feature = "rayon")]
            threads: 1,
            max_scratch_words: u64::MAX,
            #[cfg(feature = "lattice")]
            variables: 1,
        }
    }

    pub fn workers(&self) -> Workers {
        #[cfg(feature = "rayon")]
        return Workers::in_current_pool(self.threads);
        #[cfg(not(feature = "rayon"))]
        Workers::ONE
    }

    #[inline]
    pub fn basecase(&self) -> Basecase {
        Basecase::new(self.backend, &self.parameters)
    }

    /// For one thread, which leaves the output alone until the end.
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

    /// Whether the transform beats Karatsuba's method. It does so sooner when it can reuse the short
    /// operand's transform for many slices.
    pub fn ntt_wins(&self, Lengths { long, short, is_square }: Lengths) -> bool {
        let Parameters { schoolbook_max, ntt_from, square_ntt_from, sliced_ntt_from, .. } =
            self.parameters;
        let sliced_from = sliced_ntt_from.min(ntt_from);
        if long <= schoolbook_max {
            false
        } else if is_square {
            short >= square_ntt_from
        } else if (sliced_from..ntt_from).contains(&short) {
            // In between, the threshold falls with the work.
            long.saturating_mul(short - sliced_from + 1) > ntt_from * (ntt_from - sliced_from + 1)
        } else {
            short >= ntt_from
        }
    }
}
