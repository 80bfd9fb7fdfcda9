//! Naming the back ends, finding those that the CPU has, and dispatching to one.

use super::Isa;
use crate::error::Error;
use core::{fmt, str::FromStr};

/// An instruction set, with the arithmetic that latticemul uses on it.
///
/// Every back end gives the same results. Its name, as [`Display`](fmt::Display) writes it and
/// [`FromStr`] reads it, is the variant's in lower case.
///
/// ```
/// use latticemul::Backend;
///
/// assert_eq!("avx2".parse(), Ok(Backend::Avx2));
/// assert_eq!(Backend::available().last(), Some(Backend::Scalar));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// AVX-512 with 52-bit integer multiply-add, in eight lanes.
    Avx512Ifma,
    /// AVX-512 doubles, in eight lanes.
    Avx512,
    /// AVX2 doubles with FMA, in four lanes.
    Avx2,
    /// NEON doubles, two registers at a time.
    Neon,
    /// 64-bit integers, on any target.
    Scalar,
}

/// Work that is generic over the instruction set.
pub trait Job {
    type Output;
    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

impl Backend {
    pub(crate) const ALL: [Self; 5] =
        [Self::Avx512Ifma, Self::Avx512, Self::Avx2, Self::Neon, Self::Scalar];

    /// The back ends that this CPU can run, best first. The last is always [`Backend::Scalar`].
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|backend| backend.is_available())
    }

    #[inline]
    pub(crate) fn best() -> Self {
        use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
        #[cold]
        fn find(known: &AtomicU8) -> Backend {
            let best = Backend::available().next().unwrap_or(Backend::Scalar);
            known.store(best as u8, Relaxed);
            best
        }
        static BEST: AtomicU8 = AtomicU8::new(u8::MAX);
        Self::ALL.get(usize::from(BEST.load(Relaxed))).copied().unwrap_or_else(|| find(&BEST))
    }

    /// The token for IFMA, if that is this back end.
    #[cfg(target_arch = "x86_64")]
    #[inline]
    pub(crate) fn ifma(self) -> Option<super::ifma::Ifma> {
        (self == Self::Avx512Ifma).then(super::ifma::IfmaToken::try_new)?.map(super::avx512::Avx512)
    }

    pub(crate) fn is_available(self) -> bool {
        struct Probe;
        impl Job for Probe {
            type Output = ();
            fn run<I: Isa>(self, _: I) {}
        }
        os_saves_registers(self) && self.try_dispatch(Probe).is_some()
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Avx512Ifma => "avx512ifma",
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Neon => "neon",
            Self::Scalar => "scalar",
        }
    }

    #[cfg(feature = "lattice")]
    pub(crate) fn encoding(self) -> crate::modular::tables::Encoding {
        use crate::modular::tables::Encoding::{Double, Shoup};
        if matches!(self, Self::Avx512Ifma | Self::Scalar) { Shoup } else { Double }
    }

    /// The residues in one vector.
    pub(crate) fn lanes(self) -> usize {
        match self {
            Self::Avx512Ifma | Self::Avx512 => 8,
            Self::Avx2 | Self::Neon | Self::Scalar => 4,
        }
    }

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

    #[inline]
    fn try_dispatch<J: Job>(self, job: J) -> Option<J::Output> {
        #[cfg(target_arch = "x86_64")]
        use super::{avx2::Avx2, avx512::Avx512, ifma::IfmaToken};
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512Ifma => IfmaToken::try_new().map(|token| job.run(Avx512(token))),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => pulp::x86::V4::try_new().map(|token| job.run(Avx512(token))),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => pulp::x86::V3::try_new().map(|token| job.run(Avx2(token))),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon => {
                pulp::aarch64::Neon::try_new().map(|token| job.run(super::neon::Neon(token)))
            }
            Self::Scalar => Some(job.run(super::scalar::Scalar)),
            _ => None,
        }
    }
}

/// Without `std`, pulp reads CPUID alone. That misses an OS that leaves the wide registers off.
#[cfg(all(target_arch = "x86_64", not(feature = "std"), not(target_env = "sgx")))]
fn os_saves_registers(backend: Backend) -> bool {
    use core::arch::x86_64::{__cpuid, _xgetbv};
    use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
    // CPUID traps in a virtual machine, so the answer is kept. Bit 0 is set once it is known.
    static SAVED_STATE: AtomicU32 = AtomicU32::new(0);
    const OSXSAVE: u32 = 1 << 27;

    if SAVED_STATE.load(Relaxed) == 0 {
        // SAFETY: every x86-64 CPU has CPUID, and XGETBV runs only where OSXSAVE says that it can.
        let state = unsafe { if __cpuid(1).ecx & OSXSAVE != 0 { _xgetbv(0) as u32 } else { 0 } };
        SAVED_STATE.store(state | 1, Relaxed);
    }
    let needed = match backend {
        Backend::Avx512Ifma | Backend::Avx512 => 0b1110_0110,
        Backend::Avx2 => 0b110,
        Backend::Neon | Backend::Scalar => 0,
    };
    SAVED_STATE.load(Relaxed) & needed == needed
}

#[cfg(not(all(target_arch = "x86_64", not(feature = "std"), not(target_env = "sgx"))))]
fn os_saves_registers(_: Backend) -> bool {
    true
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.into_iter().find(|backend| backend.name().eq_ignore_ascii_case(name));
        found.ok_or(Error::UnknownName {
            kind: "back end",
            expected: "avx512ifma, avx512, avx2, neon or scalar",
        })
    }
}
