//! Fast exact multiplication of big integers, on AVX2, AVX-512 and NEON from one portable binary.
//!
//! Integers are slices of little-endian `u64` limbs. [`mul`] and [`square`] need no set-up:
//!
//! ```
//! let (a, b) = (vec![u64::MAX; 10_000], vec![3; 500]);
//! let mut product = vec![0; a.len() + b.len()];
//! latticemul::mul(&mut product, &a, &b);
//! assert_eq!(product[0], 3u64.wrapping_neg());
//! ```
//!
//! A [`Multiplier`] chooses the [`Backend`] and the [`Algorithm`], owns its scratch memory, and
//! returns an [`Error`] where the free functions panic. A [`Tuning`] fits it to one CPU.
//!
//! [`arith`] divides, takes roots and converts to decimal. `FastOps` does all this on num-bigint's
//! types, and `transform` has the DFT modulo any odd number.
//!
//! Without the `std` feature, the crate is `no_std` and needs only `alloc`.

#![no_std]
#![warn(missing_docs)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod arith;
mod base;
mod convolution;
#[cfg(feature = "unstable-internals")]
#[doc(hidden)]
pub mod internals;
mod interop;
mod kronecker;
mod limbs;
mod ntt;
mod product;
mod runtime;
#[cfg_attr(not(feature = "lattice"), allow(dead_code, unused_imports))]
mod simd;
#[cfg(feature = "lattice")]
mod theta;
#[cfg(feature = "lattice")]
pub mod transform;

#[cfg(test)]
#[path = "../tests/common/mod.rs"]
mod common;

pub use base::{backend::Backend, error::Error, tuning::Tuning};
#[cfg(feature = "num-bigint")]
pub use interop::bigint::FastOps;
pub use product::free_functions::{mul, mul_u32, mul_uninit, release_scratch, square};
pub use product::plan::{Algorithm, Plan};
pub use product::{multiplier::Multiplier, prepared::Prepared};
