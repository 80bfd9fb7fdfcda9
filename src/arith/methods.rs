//! The functions of `arith` as methods, which run on that multiplier's back end and threads.

use super::{ExtendedGcd, divide, factorial, gcd, modular, power, radix, root, sqrt};
use crate::base::error::Error;
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::Limbs;
use alloc::{string::String, vec::Vec};

impl Multiplier {
    /// As [`arith::div_rem`](super::div_rem).
    #[inline]
    pub fn div_rem(&mut self, a: &[u64], b: &[u64]) -> Result<(Vec<u64>, Vec<u64>), Error> {
        divide::div_rem(self, a, b).map(into_vecs)
    }

    /// As [`arith::div_rem_into`](super::div_rem_into).
    #[inline]
    pub fn div_rem_into(
        &mut self,
        quotient: &mut [u64],
        remainder: &mut [u64],
        a: &[u64],
        b: &[u64],
    ) -> Result<(), Error> {
        divide::checked_div_rem_into(self, quotient, remainder, a, b)
    }

    /// As [`arith::sqrt_rem`](super::sqrt_rem).
    pub fn sqrt_rem(&mut self, a: &[u64]) -> Result<(Vec<u64>, Vec<u64>), Error> {
        sqrt::sqrt_rem(self, a).map(into_vecs)
    }

    /// As [`arith::root_rem`](super::root_rem).
    pub fn root_rem(&mut self, a: &[u64], degree: u32) -> Result<(Vec<u64>, Vec<u64>), Error> {
        root::root_rem(self, a, degree).map(into_vecs)
    }

    /// As [`arith::gcd`](super::gcd()).
    pub fn gcd(&mut self, a: &[u64], b: &[u64]) -> Result<Vec<u64>, Error> {
        gcd::gcd(self, a, b).map(Limbs::into_vec)
    }

    /// As [`arith::extended_gcd`](super::extended_gcd).
    pub fn extended_gcd(&mut self, a: &[u64], b: &[u64]) -> Result<ExtendedGcd, Error> {
        let (gcd, s, t) = gcd::extended_gcd(self, a, b)?;
        Ok(ExtendedGcd {
            gcd: gcd.into_vec(),
            a_cofactor: s.size.into_vec(),
            a_cofactor_is_negative: s.is_negative,
            b_cofactor: t.size.into_vec(),
            b_cofactor_is_negative: t.is_negative,
        })
    }

    /// As [`arith::inverse_mod`](super::inverse_mod).
    pub fn inverse_mod(&mut self, a: &[u64], modulus: &[u64]) -> Result<Option<Vec<u64>>, Error> {
        Ok(gcd::inverse_mod(self, a, modulus)?.map(Limbs::into_vec))
    }

    /// As [`arith::pow_mod`](super::pow_mod).
    pub fn pow_mod(
        &mut self,
        base: &[u64],
        exponent: &[u64],
        modulus: &[u64],
    ) -> Result<Vec<u64>, Error> {
        modular::pow_mod(self, base, exponent, modulus).map(Limbs::into_vec)
    }

    /// As [`arith::factorial`](super::factorial()).
    pub fn factorial(&mut self, n: u64) -> Result<Vec<u64>, Error> {
        factorial::factorial(self, n).map(Limbs::into_vec)
    }

    /// As [`arith::pow`](super::pow).
    #[inline]
    pub fn pow(&mut self, base: &[u64], exponent: u64) -> Result<Vec<u64>, Error> {
        power::pow(self, base, exponent).map(Limbs::into_vec)
    }

    /// As [`arith::product`](super::product).
    pub fn product<T: AsRef<[u64]>>(&mut self, factors: &[T]) -> Result<Vec<u64>, Error> {
        power::product(self, factors).map(Limbs::into_vec)
    }

    /// As [`arith::to_radix`](super::to_radix).
    pub fn to_radix(&mut self, a: &[u64], radix: u32) -> Result<String, Error> {
        Ok(String::from_utf8(radix::to_radix(self, a, radix)?.into_vec())
            .expect("digits are ASCII"))
    }

    /// As [`arith::from_radix`](super::from_radix).
    pub fn from_radix(&mut self, digits: impl AsRef<[u8]>, radix: u32) -> Result<Vec<u64>, Error> {
        radix::from_radix(self, digits.as_ref(), radix).map(Limbs::into_vec)
    }

    /// As [`arith::to_digits`](super::to_digits).
    pub fn to_digits(&mut self, a: &[u64], radix: u32) -> Result<Vec<u8>, Error> {
        Ok(radix::write(self, a, &radix::NumberSystem::of_values(radix)?)?.into_vec())
    }

    /// As [`arith::from_digits`](super::from_digits).
    pub fn from_digits(&mut self, digits: &[u8], radix: u32) -> Result<Vec<u64>, Error> {
        radix::read(self, digits, &radix::NumberSystem::of_values(radix)?).map(Limbs::into_vec)
    }
}

#[inline(always)]
fn into_vecs((first, second): (Limbs, Limbs)) -> (Vec<u64>, Vec<u64>) {
    (first.into_vec(), second.into_vec())
}
