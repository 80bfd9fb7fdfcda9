//! The lane traits, with one file for each instruction set.
//!
//! Every kernel is written once over these traits. Only code inlined into
//! [`Words::vectorize`] is compiled with the CPU's features, so everything between that call and an
//! intrinsic is `#[inline(always)]`, closures included.

pub mod arch;
mod dispatch;
#[cfg(any(x86_vectors, neon_vectors))]
mod doubles;
mod field;
mod isa;
mod reals;
mod words;

pub use dispatch::Job;
pub use field::{Field, Ring, RingModulus};
pub use isa::{Isa, LOW_BITS};
pub use reals::Reals;
pub use words::{MAX_LANES, WINDOW_SPAN, Windows, Words, lanes, load, store};

#[cfg(test)]
mod tests;
