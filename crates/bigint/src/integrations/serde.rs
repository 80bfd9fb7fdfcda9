//! Serialisation, in num-bigint's format on every target.
//!
//! A magnitude is a sequence of `u32` digits, lowest first. A sign is an `i8` of -1, 0 or 1. A `BigInt` is a tuple of
//! its sign and its magnitude.

use crate::{BigInt, BigUint, Sign};
use core::fmt;
use serde::de::{Error, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

impl Serialize for BigUint {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter_u32_digits())
    }
}

impl<'de> Deserialize<'de> for BigUint {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(DigitsVisitor)
    }
}

struct DigitsVisitor;

impl<'de> Visitor<'de> for DigitsVisitor {
    type Value = BigUint;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a sequence of unsigned 32-bit numbers")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut digits: A) -> Result<BigUint, A::Error> {
        /// At most this much is reserved in advance, since the length that the data declares may be false.
        const MOST_RESERVED_LIMBS: usize = 1 << 17;
        let reserved = digits.size_hint().unwrap_or(0).div_ceil(2).min(MOST_RESERVED_LIMBS);
        let mut small = 0;
        for place in 0..4 {
            let Some(digit) = digits.next_element::<u32>()? else {
                return Ok(BigUint::of_small(small));
            };
            small |= u128::from(digit) << (32 * place);
        }
        let mut number = BigUint::of_small(small);
        let mut next = digits.next_element::<u32>()?;
        if next.is_none() {
            return Ok(number);
        }
        number.edit(reserved, |limbs| {
            limbs.resize(2, 0);
            while let Some(low) = next {
                let high = digits.next_element::<u32>()?;
                limbs.push(u64::from(high.unwrap_or(0)) << 32 | u64::from(low));
                next = if high.is_some() { digits.next_element()? } else { None };
            }
            Ok(())
        })?;
        Ok(number)
    }
}

impl Serialize for Sign {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_i8(self.unit())
    }
}

impl<'de> Deserialize<'de> for Sign {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match i8::deserialize(deserializer)? {
            unit @ -1..=1 => Ok(Self::of(unit.cmp(&0))),
            other => Err(Error::invalid_value(
                Unexpected::Signed(other.into()),
                &"a sign of -1, 0, or 1",
            )),
        }
    }
}

impl Serialize for BigInt {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.sign(), self.magnitude()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for BigInt {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(deserializer)
            .map(|(sign, magnitude)| Self::from_biguint(sign, magnitude))
    }
}
