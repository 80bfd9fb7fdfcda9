//! The functions of `arith` as methods, which run on that multiplier's back end and threads.

use super::{divide, power, radix, sqrt};
use crate::base::error::Error;
use crate::product::multiplier::Multiplier;
use alloc::{string::String, vec::Vec};

impl Multiplier {
    /// As [`arith::div_rem`](super::div_rem).
    #[inline]
    pub fn div_rem(&mut self, a: &[u64], b: &[u64]) -> Result<(Vec<u64>, Vec<u64>), Error> {
        divide::div_rem(self, a, b)
    }

    /// As [`arith::sqrt_rem`](super::sqrt_rem).
    pub fn sqrt_rem(&mut self, a: &[u64]) -> Result<(Vec<u64>, Vec<u64>), Error> {
        sqrt::sqrt_rem(self, a)
    }

    /// As [`arith::pow`](super::pow).
    #[inline]
    pub fn pow(&mut self, base: &[u64], exponent: u64) -> Result<Vec<u64>, Error> {
        power::pow(self, base, exponent)
    }

    /// As [`arith::product`](super::product).
    pub fn product<T: AsRef<[u64]>>(&mut self, factors: &[T]) -> Result<Vec<u64>, Error> {
        power::product(self, factors)
    }

    /// As [`arith::to_radix`](super::to_radix).
    pub fn to_radix(&mut self, a: &[u64], radix: u32) -> Result<String, Error> {
        radix::to_radix(self, a, radix)
    }

    /// As [`arith::from_radix`](super::from_radix).
    pub fn from_radix(&mut self, digits: impl AsRef<[u8]>, radix: u32) -> Result<Vec<u64>, Error> {
        radix::from_radix(self, digits.as_ref(), radix)
    }
}
