//! The user's choice of how a `Transform` is computed.

use crate::base::backend::Backend;
use crate::runtime::workers::Workers;

/// How a [`Transform`](super::Transform) is computed. Every schedule gives the same results.
///
/// The default is the fastest, on the best back end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    /// The depth of the paper's recursion, or `None` for the fastest method.
    pub(crate) levels: Option<u32>,
    /// `None` stands for the best back end that the CPU has.
    pub(crate) backend: Option<Backend>,
    /// The argument of `with_threads`. Without one, only the caller's thread works.
    #[cfg(feature = "rayon")]
    pub(crate) threads: Option<usize>,
}

impl Schedule {
    /// The paper's recursion, `levels` deep. That takes a length of at least `2^(2^levels)`.
    pub fn recursive(levels: u32) -> Self {
        Self { levels: Some(levels), ..Self::default() }
    }

    /// Runs on `backend`.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    /// Lets the default schedule for wide moduli use up to `threads` of rayon's threads, or with 0 as
    /// many as the current pool has.
    #[cfg(feature = "rayon")]
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    pub(crate) fn workers(self) -> Workers {
        #[cfg(feature = "rayon")]
        return Workers::in_current_pool(self.threads.unwrap_or(1));
        #[cfg(not(feature = "rayon"))]
        Workers::ONE
    }
}
