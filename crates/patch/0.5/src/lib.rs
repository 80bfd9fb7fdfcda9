//! The names of num-bigint 0.5, for latticemul's integers. This is not the work of num-bigint's authors.

#![no_std]

pub use latticemul_bigint::{
    BigInt, BigUint, ParseBigIntError, Sign, ToBigInt, ToBigUint, TryFromBigIntError, U32Digits,
    U64Digits,
};

#[cfg(feature = "rand_core_0_9")]
pub use latticemul_bigint::BigRng09;
#[cfg(feature = "rand_core_0_10")]
pub use latticemul_bigint::BigRng010;
#[cfg(any(feature = "rand_0_9", feature = "rand_0_10"))]
pub use latticemul_bigint::{RandomBits, UniformBigInt, UniformBigUint};
