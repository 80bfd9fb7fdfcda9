//! The lane traits, with one file for each instruction set.
//!
//! Every kernel is written once over these traits. Only code inlined into
//! [`Words::vectorize`] is compiled with the CPU's features, so everything between that call and an
//! intrinsic is `#[inline(always)]`, closures included.

#[cfg(x86_vectors)]
mod avx2;
#[cfg(x86_vectors)]
mod avx512;
mod dispatch;
#[cfg(any(x86_vectors, neon_vectors))]
mod doubles;
mod field;
#[cfg(x86_vectors)]
pub mod ifma;
mod isa;
#[cfg(neon_vectors)]
mod neon;
mod reals;
mod scalar;
mod words;

pub use dispatch::Job;
pub use field::{Field, Modulus, Ring};
pub use isa::{Isa, LOW_BITS};
pub use reals::Reals;
pub use words::{MAX_LANES, WINDOW_SPAN, Windows, Words, lanes, load, store};

#[cfg(test)]
mod tests;
