//! The names of num-bigint 0.4, for latticemul's integers. This is not the work of num-bigint's authors.

#![no_std]

pub use latticemul_bigint::{
    BigInt, BigUint, ParseBigIntError, Sign, ToBigInt, ToBigUint, TryFromBigIntError, U32Digits,
    U64Digits,
};

#[cfg(feature = "rand")]
pub use latticemul_bigint::{RandBigInt, RandomBits, UniformBigInt, UniformBigUint};
