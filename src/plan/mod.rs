//! Plans: plain data that says how a product of given lengths is computed.

mod convolution;

#[cfg(test)]
pub use convolution::PRIME_CHOICES;
pub use convolution::{ConvolutionPlan, Lengths};

use crate::error::Error;
use crate::limbs::karatsuba;
use crate::simd::Backend;
use core::{fmt, str::FromStr};

/// The most limbs in a product: 2^39 bits. On a 32-bit target, what one allocation can hold.
pub const MAX_PRODUCT_LIMBS: u64 = if usize::BITS >= 64 { 1 << 33 } else { isize::MAX as u64 / 8 };

/// Which method multiplies. Every method gives the same results.
///
/// Its name, as [`Display`](fmt::Display) writes it and [`FromStr`] reads it, is the variant's in
/// lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Whatever is fastest at each size.
    #[default]
    Auto,
    /// The word-size number-theoretic transform, however short the operands.
    Ntt,
}

impl Algorithm {
    const ALL: [Self; 2] = [Self::Auto, Self::Ntt];

    fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Ntt => "ntt",
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found =
            Self::ALL.into_iter().find(|algorithm| algorithm.name().eq_ignore_ascii_case(name));
        found.ok_or(Error::UnknownName { kind: "algorithm", expected: "auto or ntt" })
    }
}

/// How a [`Multiplier`](crate::Multiplier) would compute a product.
///
/// [`Display`](fmt::Display) explains it, in a text for people that may change between releases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(crate) backend: Backend,
    pub(crate) lengths: Lengths,
    pub(crate) method: Method,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Karatsuba's method, or schoolbook below its threshold.
    Limbs,
    Convolution(ConvolutionPlan),
}

impl Plan {
    pub(crate) fn new(
        backend: Backend,
        algorithm: Algorithm,
        lengths: Lengths,
    ) -> Result<Self, Error> {
        let too_large = Error::TooLarge { max_limbs: MAX_PRODUCT_LIMBS };
        if (lengths.long as u64).saturating_add(lengths.short as u64) > MAX_PRODUCT_LIMBS {
            return Err(too_large);
        }
        let threshold = match algorithm {
            Algorithm::Auto => ntt_threshold(backend),
            Algorithm::Ntt => 1,
        };
        let method = if lengths.short < threshold {
            Method::Limbs
        } else {
            Method::Convolution(
                ConvolutionPlan::cheapest(lengths, backend.lanes()).ok_or(too_large)?,
            )
        };
        Ok(Self { backend, lengths, method })
    }

    /// The scratch memory that the product needs, in bytes.
    pub fn scratch_bytes(&self) -> u64 {
        8 * self.scratch_words()
    }

    pub(crate) fn scratch_words(&self) -> u64 {
        match &self.method {
            Method::Limbs => karatsuba::scratch_len(self.lengths.long, self.lengths.short) as u64,
            Method::Convolution(plan) => plan.scratch_words(),
        }
    }
}

/// The fewest limbs in the shorter operand for which the transform wins.
fn ntt_threshold(backend: Backend) -> usize {
    match backend {
        Backend::Avx512Ifma => 40,
        Backend::Avx512 => 48,
        Backend::Avx2 => 64,
        Backend::Neon => 160,
        Backend::Scalar => 640,
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Lengths { long, short, .. } = self.lengths;
        writeln!(f, "{long} x {short} limbs on {}", self.backend)?;
        match &self.method {
            Method::Limbs if short < karatsuba::THRESHOLD => writeln!(f, "├─ schoolbook")?,
            Method::Limbs => writeln!(f, "├─ Karatsuba")?,
            Method::Convolution(plan) => {
                if plan.is_sliced() {
                    writeln!(f, "├─ {} slices of {} limbs", plan.slices(), plan.slice_limbs)?;
                }
                writeln!(
                    f,
                    "├─ chunks of {} bits, modulo {} primes of 48 bits",
                    plan.chunk_bits, plan.primes
                )?;
                let (len, whole) = (
                    plan.shape.vectors() as u64 * plan.lanes as u64,
                    (plan.lanes as u64) << plan.shape.layers(),
                );
                writeln!(f, "├─ word-size NTT on {len} of {whole} points")?;
            }
        }
        write!(f, "└─ {} bytes of scratch", self.scratch_bytes())
    }
}
