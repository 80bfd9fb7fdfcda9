//! Finding the back ends that the CPU has, and dispatching to one.
//!
//! A [`Backend`] is a name that is chosen at run time, while kernels are generic over an [`Isa`] type.
//! [`Backend::dispatch`] joins the two: it makes the back end's token, which proves that the CPU has its
//! instructions, and calls a [`Job`] with it.

use super::Isa;
#[cfg(neon_vectors)]
use super::arch::neon::{Neon, NeonToken};
#[cfg(x86_vectors)]
use super::arch::{
    avx2::{Avx2, V3},
    avx512::{Avx512, IfmaToken, V4},
    x86_level::Level,
};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::tuning::Tuning;
use crate::runtime::tables::{IS_NATIVE_BUILD, TUNING};
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// Work that is generic over the instruction set. It stands in for a closure, which cannot be generic.
pub trait Job {
    type Output;
    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

/// A [`Job`] for the back ends that multiply with doubles.
#[cfg(any(x86_vectors, neon_vectors))]
pub trait DoublesJob {
    fn run<D: super::Doubles>(self, isa: D);
}

/// The best back end, as an index into `Backend::ALL`. It is out of range until that has been found.
static BEST: AtomicU8 = AtomicU8::new(u8::MAX);

impl Backend {
    /// The back ends that this CPU can run, best first. The last is always [`Backend::Scalar`].
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|backend| backend.is_available())
    }

    /// The best back end that this CPU can run and `tuning` does not avoid.
    pub(crate) fn best_under(tuning: &Tuning) -> Self {
        Self::available().find(|&backend| !tuning.avoids(backend)).unwrap_or(Self::Scalar)
    }

    /// The best back end under the built-in tuning. Unless the build settles it, the first call finds
    /// it.
    #[inline]
    pub(crate) fn best() -> Self {
        #[cold]
        fn find() -> Backend {
            let best = Backend::best_under(TUNING);
            BEST.store(best as u8, Relaxed);
            best
        }
        Self::known_best().unwrap_or_else(find)
    }

    /// As [`Self::best`], but `None` until that has run. It makes no call, so callers save no registers.
    #[inline(always)]
    pub(crate) fn known_best() -> Option<Self> {
        const { Self::best_at_compile_time() }
            .or_else(|| Self::ALL.get(usize::from(BEST.load(Relaxed))).copied())
    }

    /// The best back end, if the target's features settle it. This is `None` where the program may meet
    /// a CPU with a better one than it was compiled for. A native build expects to meet no other CPU.
    const fn best_at_compile_time() -> Option<Self> {
        let mut index = 0;
        while index < Self::ALL.len() {
            let backend = Self::ALL[index];
            let is_for_this_target = match backend {
                Self::Avx512Ifma | Self::Avx512 | Self::Avx2 => cfg!(x86_vectors),
                Self::Neon => cfg!(neon_vectors),
                Self::Scalar => true,
            };
            if is_for_this_target && !TUNING.avoids(backend) {
                if backend.is_compiled_in() {
                    return Some(backend);
                } else if !IS_NATIVE_BUILD {
                    return None;
                }
            }
            index += 1;
        }
        None
    }

    /// Whether the whole program already needs every feature of this back end's token.
    const fn is_compiled_in(self) -> bool {
        match self {
            #[cfg(x86_vectors)]
            Self::Avx512Ifma => Level::Ifma.is_compiled_in(),
            #[cfg(x86_vectors)]
            Self::Avx512 => Level::V4.is_compiled_in(),
            #[cfg(x86_vectors)]
            Self::Avx2 => Level::V3.is_compiled_in(),
            Self::Neon => cfg!(neon_vectors),
            _ => matches!(self, Self::Scalar),
        }
    }

    /// The token for IFMA, if that is this back end.
    #[cfg(x86_vectors)]
    #[inline]
    pub(crate) fn ifma(self) -> Option<super::arch::ifma::Ifma> {
        if self == Self::Avx512Ifma { IfmaToken::try_new().map(Avx512) } else { None }
    }

    fn is_available(self) -> bool {
        struct EmptyJob;
        impl Job for EmptyJob {
            type Output = ();
            fn run<I: Isa>(self, _: I) {}
        }
        [self, self.for_fft()].into_iter().all(|backend| backend.try_dispatch(EmptyJob).is_some())
    }

    /// The [`Isa::ENCODING`] of this back end, for code that builds tables before it dispatches.
    #[cfg(feature = "lattice")]
    pub(crate) fn encoding(self) -> crate::base::modular::tables::Encoding {
        use crate::base::modular::tables::Encoding::{Double, Shoup};
        if matches!(self, Self::Avx512Ifma | Self::Scalar) { Shoup } else { Double }
    }

    /// The [`DigitProducts::DIGIT_BITS`](super::DigitProducts::DIGIT_BITS) of this back end.
    #[cfg(any(feature = "lattice", x86_vectors, neon_vectors))]
    #[inline]
    pub(crate) fn digit_bits(self) -> u32 {
        if matches!(self, Self::Avx512Ifma | Self::Scalar) { 52 } else { 48 }
    }

    /// The residues in one vector.
    pub(crate) fn lanes(self) -> usize {
        match self {
            Self::Avx512Ifma | Self::Avx512 => 8,
            Self::Avx2 | Self::Neon | Self::Scalar => 4,
        }
    }

    /// Returns this back end if the CPU can run it, and otherwise an error that names it.
    pub(crate) fn checked(self) -> Result<Self, Error> {
        if self.is_available() {
            Ok(self)
        } else {
            Err(Error::BackendUnavailable { name: self.name() })
        }
    }

    /// Runs `job` on this back end, which has passed [`Self::checked`].
    #[inline]
    pub(crate) fn dispatch<J: Job>(self, job: J) -> J::Output {
        self.try_dispatch(job).expect("the back end was checked")
    }

    /// Runs `job` on this back end, which multiplies with doubles and has passed [`Self::checked`].
    #[cfg(any(x86_vectors, neon_vectors))]
    #[inline(always)]
    pub(crate) fn dispatch_doubles(self, job: impl DoublesJob) {
        let outcome = match self {
            #[cfg(x86_vectors)]
            Self::Avx512 => V4::try_new().map(|token| job.run(Avx512(token))),
            #[cfg(x86_vectors)]
            Self::Avx2 => V3::try_new().map(|token| job.run(Avx2(token))),
            #[cfg(neon_vectors)]
            Self::Neon => NeonToken::try_new().map(|token| job.run(Neon(token))),
            _ => None,
        };
        outcome.expect("the back end has doubles, and was checked");
    }

    /// The back end whose kernels run this one's FFT. IFMA, which adds nothing to an FFT, takes those of `avx2`: the
    /// CPUs on which the FFT often beats its NTT run 8 lanes no faster than 4, and leaves of 4 are cheaper to multiply.
    pub(crate) fn for_fft(self) -> Self {
        if self == Self::Avx512Ifma { Self::Avx2 } else { self }
    }

    /// As [`Self::dispatch`], for a job that multiplies no integers and reads no encoded table. IFMA shares `avx512`'s
    /// copy of it.
    #[inline]
    pub(crate) fn dispatch_without_ifma<J: Job>(self, job: J) -> J::Output {
        let backend = if self == Self::Avx512Ifma { Self::Avx512 } else { self };
        backend.try_dispatch_without_ifma(job).expect("the back end was checked")
    }

    /// Runs `job`, or returns `None` if the target or the CPU lacks this back end's instructions.
    #[inline]
    fn try_dispatch<J: Job>(self, job: J) -> Option<J::Output> {
        match self {
            #[cfg(x86_vectors)]
            Self::Avx512Ifma => self.ifma().map(|isa| job.run(isa)),
            _ => self.try_dispatch_without_ifma(job),
        }
    }

    #[inline(always)]
    fn try_dispatch_without_ifma<J: Job>(self, job: J) -> Option<J::Output> {
        match self {
            #[cfg(x86_vectors)]
            Self::Avx512 => V4::try_new().map(|token| job.run(Avx512(token))),
            #[cfg(x86_vectors)]
            Self::Avx2 => V3::try_new().map(|token| job.run(Avx2(token))),
            #[cfg(neon_vectors)]
            Self::Neon => NeonToken::try_new().map(|token| job.run(Neon(token))),
            Self::Scalar => Some(job.run(super::arch::scalar::Scalar::<4>)),
            _ => None,
        }
    }
}
