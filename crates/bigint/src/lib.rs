//! [`BigUint`] and [`BigInt`], with the interface and the results of num-bigint, on latticemul's kernels.
//!
//! Most programs get this crate under num-bigint's name, from a `[patch]` in their `Cargo.toml`: latticemul's
//! `docs/adopting.md` says how. It is not the work of num-bigint's authors.
//!
//! ```
//! use latticemul_bigint::BigUint;
//!
//! let prime = (BigUint::ONE << 521u32) - 1u32;
//! assert_eq!(BigUint::from(3u32).modpow(&(&prime - 1u32), &prime), BigUint::ONE);
//! assert_eq!(prime.to_string().len(), 157);
//! ```
//!
//! A value below 2^128 in size is stored with no heap. Nothing is constant-time, so nothing is fit for secrets.
//!
//! Beside num-bigint's interface, [`extra`] has limbs, roots with remainders, primes and sequences, [`modular`] keeps a
//! modulus, and [`poly`] multiplies polynomials.
//!
//! # Features
//!
//! | feature | gives |
//! | --- | --- |
//! | `std`, the default | scratch that each thread keeps; without it, the crate is `no_std` and needs only `alloc` |
//! | `rayon` | long operations run on all the threads of the caller's rayon pool, or of the global one |
//! | `serde`, `quickcheck`, `arbitrary` | those crates' traits |
//! | `rand` | `RandBigInt` and the distributions, for rand 0.8 |
//! | `rand_core_0_9`, `rand_core_0_10` | `BigRng09` and `BigRng010` |
//! | `rand_0_9`, `rand_0_10` | those, and the distributions |

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

extern crate alloc;

/// Calls the macro `$apply` with each primitive integer type of a kind, after any other arguments.
macro_rules! for_primitives {
    (unsigned, $apply:ident!($($before:tt)*)) => {
        for_primitives!([u8 u16 u32 u64 u128 usize], $apply, ($($before)*));
    };
    (signed, $apply:ident!($($before:tt)*)) => {
        for_primitives!([i8 i16 i32 i64 i128 isize], $apply, ($($before)*));
    };
    (all, $apply:ident!($($before:tt)*)) => {
        for_primitives!(unsigned, $apply!($($before)*));
        for_primitives!(signed, $apply!($($before)*));
    };
    ([$($primitive:ident)*], $apply:ident, $before:tt) => {
        $(for_primitives!($primitive $apply $before);)*
    };
    ($primitive:ident $apply:ident ($($before:tt)*)) => {
        $apply!($($before)* $primitive);
    };
}

mod convert;
mod engine;
mod errors;
pub mod extra;
mod forwards;
mod integrations;
pub mod modular;
mod operators;
pub mod poly;
mod product_tree;
mod signed;
mod unsigned;

pub use convert::digits::{U32Digits, U64Digits};
pub use convert::primitives::{ToBigInt, ToBigUint};
pub use errors::{ParseBigIntError, TryFromBigIntError};
#[cfg(any(feature = "rand", feature = "rand_0_9", feature = "rand_0_10"))]
pub use integrations::distributions::{RandomBits, UniformBigInt, UniformBigUint};
#[cfg(feature = "rand_core_0_9")]
pub use integrations::random::BigRng09;
#[cfg(feature = "rand_core_0_10")]
pub use integrations::random::BigRng010;
#[cfg(feature = "rand")]
pub use integrations::random::RandBigInt;
pub use signed::{BigInt, sign::Sign};
pub use unsigned::BigUint;
