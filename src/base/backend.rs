//! The back ends, by name. `simd::dispatch` finds and runs them.

use crate::base::names::display_and_parse_by_name;

/// An instruction set, with the arithmetic that latticemul uses on it.
///
/// Every back end gives the same results. Its name, as [`Display`](core::fmt::Display) writes it and
/// [`FromStr`](core::str::FromStr) reads it, is the variant's in lower case.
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

impl Backend {
    /// Every back end, best first. That is also the order of the discriminants, so `backend as usize`
    /// indexes any array that follows this list.
    pub(crate) const ALL: [Self; 5] =
        [Self::Avx512Ifma, Self::Avx512, Self::Avx2, Self::Neon, Self::Scalar];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Avx512Ifma => "avx512ifma",
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Neon => "neon",
            Self::Scalar => "scalar",
        }
    }
}

display_and_parse_by_name!(Backend, kind: "back end", expected: "avx512ifma, avx512, avx2, neon or scalar");
