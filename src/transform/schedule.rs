//! The user's choice of how a `Transform` is computed.

use crate::base::backend::Backend;
use crate::runtime::workers::Workers;

/// How a [`Transform`](super::Transform) is computed. Every schedule gives the same results.
///
/// The default is the fastest, on the best back end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    pub(crate) method: Method,
    /// `None` stands for the best back end that the CPU has.
    pub(crate) backend: Option<Backend>,
    /// The argument of `with_threads`. Without one, only the caller's thread works.
    #[cfg(feature = "rayon")]
    pub(crate) threads: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Method {
    #[default]
    Fastest,
    Theta,
    Montgomery,
    Recursive {
        levels: u32,
    },
}

impl Schedule {
    /// The paper's recursion, `levels` deep. That takes a length of at least `2^(2^levels)`. With 0 levels, it acts as
    /// [`Schedule::default`].
    pub fn recursive(levels: u32) -> Self {
        Self { method: Method::Recursive { levels }, ..Self::default() }
    }

    /// Theta-representations on vectors, even where they are not the fastest. They take lengths from 64 and moduli of
    /// 49 to about 950 bits. Outside those ranges it acts as [`Schedule::default`].
    pub fn theta() -> Self {
        Self { method: Method::Theta, ..Self::default() }
    }

    /// Montgomery's products on vectors, even where they are not the fastest. They take lengths from 64 and moduli of
    /// 49 to 1,024 bits. Outside those ranges it acts as [`Schedule::default`].
    pub fn montgomery() -> Self {
        Self { method: Method::Montgomery, ..Self::default() }
    }

    /// Runs on `backend`.
    #[must_use]
    pub fn with_backend(self, backend: Backend) -> Self {
        Self { backend: Some(backend), ..self }
    }

    /// Lets a long transform use up to `threads` of rayon's threads, or with 0 as many as the current pool has. As in
    /// a product, the paper's recursion takes only one.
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
