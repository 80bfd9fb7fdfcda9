//! The choices that a plan starts from.

use super::Algorithm;
use crate::base::backend::Backend;
use crate::base::tuning::Parameters;
use crate::convolution::{self, Request, Resources, Wrapping};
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
    pub threads: usize,
    #[cfg(feature = "lattice")]
    pub recursion: super::lattice::Recursion,
}

impl Settings {
    /// The defaults on `backend`: the built-in tuning, and one thread.
    #[inline]
    pub fn new(backend: Backend) -> Self {
        Self {
            backend,
            parameters: *tables::parameters(backend),
            algorithm: Algorithm::Auto,
            threads: 1,
            #[cfg(feature = "lattice")]
            recursion: super::lattice::Recursion { variables: 1, levels: 1 },
        }
    }

    /// The threads that a product may use, if it is started from the calling thread.
    pub fn workers(&self) -> Workers {
        Workers::in_current_pool(self.threads)
    }

    #[inline]
    pub fn recursive(&self) -> Recursive {
        Recursive::new(self.backend, &self.parameters)
    }

    #[inline]
    pub fn resources(&self, max_words: u64) -> Resources<'_> {
        let Self { backend, ref parameters, algorithm, threads, .. } = *self;
        Resources {
            backend,
            parameters,
            threads,
            needs_ntt: algorithm == Algorithm::Ntt,
            max_words,
        }
    }

    /// The engine's plans, which pass `max_words` of scratch if none fits. `None` if an operand is empty, if the user
    /// has asked for the paper's recursion, or for limbs that are too short for a transform.
    pub fn convolution(
        &self,
        request: &Request,
        wrapping: Wrapping,
        max_words: u64,
    ) -> Option<convolution::Plans> {
        let is_empty = request.lengths.long.min(request.lengths.short) == 0;
        (!is_empty && matches!(self.algorithm, Algorithm::Auto | Algorithm::Ntt))
            .then(|| convolution::Plans::choose(request, wrapping, &self.resources(max_words)))?
    }
}
