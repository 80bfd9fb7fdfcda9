//! Plans: plain data that says how a product of given lengths is computed.

mod algorithm;
mod convolution;
#[cfg(feature = "lattice")]
mod lattice;

pub use algorithm::Algorithm;
#[cfg(test)]
pub use convolution::PRIME_CHOICES;
pub use convolution::{ConvolutionPlan, Lengths};
#[cfg(feature = "lattice")]
pub use lattice::PaperPlan;

use crate::error::Error;
use crate::limbs::karatsuba;
use crate::simd::Backend;
use core::fmt;

/// The most limbs in a product: 2^39 bits. On a 32-bit target, what one allocation can hold.
pub const MAX_PRODUCT_LIMBS: u64 = if usize::BITS >= 64 { 1 << 33 } else { isize::MAX as u64 / 8 };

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
    #[cfg(feature = "lattice")]
    Lattice(ConvolutionPlan, crate::transform::multivariate::Grid),
    #[cfg(feature = "lattice")]
    Paper(PaperPlan),
}

/// What the user has chosen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub backend: Backend,
    pub algorithm: Algorithm,
    /// For [`Algorithm::Lattice`].
    #[cfg(feature = "lattice")]
    pub variables: u32,
}

impl Plan {
    pub(crate) fn new(settings: &Settings, lengths: Lengths) -> Result<Self, Error> {
        let backend = settings.backend;
        let too_large = Error::TooLarge { max_limbs: MAX_PRODUCT_LIMBS };
        if (lengths.long as u64).saturating_add(lengths.short as u64) > MAX_PRODUCT_LIMBS {
            return Err(too_large);
        }
        let method = match settings.algorithm {
            _ if lengths.short == 0 => Method::Limbs,
            Algorithm::Auto if lengths.short < ntt_threshold(backend) => Method::Limbs,
            Algorithm::Auto | Algorithm::Ntt => Method::Convolution(
                ConvolutionPlan::cheapest(lengths, backend.lanes()).ok_or(too_large)?,
            ),
            #[cfg(feature = "lattice")]
            Algorithm::Lattice => {
                let (plan, grid) = lattice::plan(lengths, backend.lanes(), settings.variables)?;
                Method::Lattice(plan, grid)
            }
            #[cfg(feature = "lattice")]
            Algorithm::Paper => Method::Paper(PaperPlan::new(lengths)?),
        };
        Ok(Self { backend, lengths, method })
    }

    /// The scratch memory that the product needs, in bytes.
    ///
    /// The recursion of `Algorithm::Lattice` and `Algorithm::Paper` allocates more as it runs.
    pub fn scratch_bytes(&self) -> u64 {
        8 * self.scratch_words()
    }

    pub(crate) fn scratch_words(&self) -> u64 {
        match &self.method {
            Method::Limbs => karatsuba::scratch_len(self.lengths.long, self.lengths.short) as u64,
            Method::Convolution(plan) => plan.scratch_words(),
            #[cfg(feature = "lattice")]
            Method::Lattice(plan, _) => plan.scratch_words(),
            #[cfg(feature = "lattice")]
            Method::Paper(plan) => plan.scratch_words(),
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
        let write_chunks = |f: &mut fmt::Formatter<'_>, bits: u32, primes: usize| {
            writeln!(f, "├─ chunks of {bits} bits, modulo {primes} primes")
        };
        writeln!(f, "{long} x {short} limbs on {}", self.backend)?;
        match &self.method {
            Method::Limbs if short < karatsuba::THRESHOLD => writeln!(f, "├─ schoolbook")?,
            Method::Limbs => writeln!(f, "├─ Karatsuba")?,
            Method::Convolution(plan) => {
                if plan.is_sliced() {
                    writeln!(f, "├─ {} slices of {} limbs", plan.slices(), plan.slice_limbs)?;
                }
                write_chunks(f, plan.chunk_bits, plan.primes)?;
                let lanes = plan.lanes as u64;
                let (len, whole) =
                    (plan.shape.vectors() as u64 * lanes, lanes << plan.shape.layers());
                writeln!(f, "├─ word-size NTT on {len} of {whole} points, with no recursion")?;
            }
            #[cfg(feature = "lattice")]
            Method::Lattice(plan, grid) => {
                write_chunks(f, plan.chunk_bits, plan.primes)?;
                if plan.shape.rows() > 1 {
                    writeln!(f, "├─ truncated to {} cyclic products", plan.shape.rows())?;
                }
                lattice::write_tree(
                    f,
                    grid,
                    crate::tables::SHOUP[..plan.primes].iter().map(|tables| tables.prime),
                )?;
            }
            #[cfg(feature = "lattice")]
            Method::Paper(plan) => {
                write_chunks(f, plan.chunk_bits, plan.primes.len())?;
                lattice::write_tree(f, &plan.grid, plan.primes.iter().copied())?;
            }
        }
        write!(f, "└─ {} bytes of scratch", self.scratch_bytes())
    }
}
