//! The traits of other crates, each behind a feature.

#[cfg(any(feature = "rand", feature = "rand_0_9", feature = "rand_0_10"))]
pub mod distributions;
#[cfg(any(feature = "arbitrary", feature = "quickcheck"))]
mod generators;
#[cfg(any(feature = "rand", feature = "rand_core_0_9", feature = "rand_core_0_10"))]
pub mod random;
#[cfg(feature = "serde")]
mod serde;
