//! The lane traits, over which every kernel is written once, and the back ends that implement them.
//!
//! A *vector* is one SIMD value, with a 64-bit word in each of its 4 or 8 *lanes*. A *back end* is an
//! instruction set, with the arithmetic that is used on it. Its type holds a *token*: a value of no size
//! that can be made only on a CPU with those instructions, and so makes it safe to call them.
//!
//! ```text
//!  Words      integer operations and shuffles
//!    │
//!  Reals      the same lanes, read as doubles
//!    │
//!  DigitProducts    exact sums of products of digits
//!    │
//!   Isa ─┬─ ring(p) ───> Ring     residues modulo any odd p below 2^48
//!        │                │
//!        └─ field(j) ──> Field    residues modulo prime j of the NTT, with its tables
//! ```
//!
//! [`direct`] has three more kinds of [`Field`], for the caller's own modulus.
//!
//! Each trait extends the one above it, and `Isa` also extends [`Halves`], which reads a lane as two 32-bit integers.
//! Residues are reduced lazily, within the bounds that
//! [`ResidueRange`] defines. A caller wraps its work in a [`Job`], and `Backend::dispatch` runs that
//! with the back end's [`Isa`].
//!
//! Only code inlined into [`Words::vectorize`] is compiled with the CPU's features. So everything
//! between that call and an intrinsic is `#[cfg_attr(optimised, inline(always))]`, and closures
//! are wrapped in [`inlined`]. An unoptimised build inlines no intrinsic anyway, and is far smaller without the rest.
//!
//! # Adding a back end
//!
//! The kernels need no change if a vector is plain data of 4 or 8 words. Narrower registers are paired,
//! as in `arch/neon.rs`. The shortest example to follow is `arch/avx2.rs`.
//!
//! 1. Add a file under `arch/`, and list it in `arch/mod.rs`. Declare its token with the macros of
//!    `arch/token.rs`, and implement [`Words`], [`Halves`] and [`Reals`].
//! 2. Choose the multiplier. With a fused multiply-add on doubles, implement `doubles::Doubles`, which
//!    supplies [`DigitProducts`], [`Isa`], [`Ring`] and [`Field`]. With integers, implement those four, as
//!    `arch/ifma.rs` and `arch/scalar.rs` do.
//! 3. Add a variant and its name to `Backend` in `src/base/backend.rs`. Put it at the same place in the
//!    enum and in `Backend::ALL`, best first.
//! 4. Extend every `match` in `dispatch.rs`. The compiler does not point out those in
//!    `try_dispatch_without_ifma`, `dispatch_doubles`, `is_compiled_in` and `encoding`.
//! 5. Give it crossovers and block sizes in `src/base/tuning/defaults.txt`.
//! 6. For a new architecture, have `build.rs` declare and set a `cfg` like `neon_vectors`, and add that
//!    to the condition on `mod doubles` below if the back end uses doubles. Add the target to `ci/cross`.
//!
//! `tests.rs` then checks its arithmetic at the ends of each range, on any CPU that can run it.

pub mod arch;
mod digits;
pub mod direct;
mod dispatch;
#[cfg(any(x86_vectors, neon_vectors))]
mod doubles;
mod exact_sum;
mod field;
mod halves;
mod inlining;
mod isa;
mod prefetch;
mod range;
mod reals;
mod words;

pub use digits::{DIGIT_SUM_TERMS, DigitProducts};
pub use dispatch::Job;
pub use exact_sum::ExactSum;
pub use field::{Field, Ring, RingModulus, WrappedLeaves};
pub use halves::Halves;
pub(crate) use inlining::{inlined, operations};
pub use isa::{Isa, LOW_BITS};
pub use prefetch::prefetch;
pub use range::ResidueRange;
pub use reals::{ROUNDS_ONCE, Reals};
pub use words::{ByteRanges, MAX_LANES, SPAN_BYTES, Words, lanes, load, store};
#[cfg(any(x86_vectors, neon_vectors))]
pub use {
    dispatch::DoublesJob,
    doubles::{Doubles, HIGH_START, LOW_START},
};

#[cfg(test)]
mod tests;
