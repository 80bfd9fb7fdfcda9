//! Test values for quickcheck and arbitrary. A magnitude is a vector of words as wide as a pointer, and a sign is a
//! `bool` before it, so that a saved seed or corpus gives the numbers that it gave with num-bigint.

use crate::{BigInt, BigUint, Sign};
#[cfg(feature = "quickcheck")]
use alloc::boxed::Box;
use alloc::vec::Vec;

#[cfg(target_pointer_width = "64")]
mod words {
    use super::*;
    pub type Words = Vec<u64>;
    pub const TO_NUMBER: fn(Words) -> BigUint = BigUint::of_vec;
    #[cfg(feature = "quickcheck")]
    pub const OF_NUMBER: fn(&BigUint) -> Words = BigUint::to_u64_digits;
}

#[cfg(not(target_pointer_width = "64"))]
mod words {
    use super::*;
    pub type Words = Vec<u32>;
    pub const TO_NUMBER: fn(Words) -> BigUint = BigUint::new;
    #[cfg(feature = "quickcheck")]
    pub const OF_NUMBER: fn(&BigUint) -> Words = BigUint::to_u32_digits;
}

use words::Words;

fn signed(is_positive: bool, magnitude: BigUint) -> BigInt {
    BigInt::with_sign(if is_positive { Sign::Plus } else { Sign::Minus }, magnitude)
}

#[cfg(feature = "quickcheck")]
impl quickcheck::Arbitrary for BigUint {
    fn arbitrary(source: &mut quickcheck::Gen) -> Self {
        words::TO_NUMBER(quickcheck::Arbitrary::arbitrary(source))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(Words::shrink(&words::OF_NUMBER(self)).map(words::TO_NUMBER))
    }
}

#[cfg(feature = "quickcheck")]
impl quickcheck::Arbitrary for BigInt {
    fn arbitrary(source: &mut quickcheck::Gen) -> Self {
        signed(quickcheck::Arbitrary::arbitrary(source), quickcheck::Arbitrary::arbitrary(source))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let sign = self.sign();
        Box::new(
            self.magnitude().shrink().map(move |magnitude| Self::from_biguint(sign, magnitude)),
        )
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for BigUint {
    fn arbitrary(source: &mut arbitrary::Unstructured) -> arbitrary::Result<Self> {
        source.arbitrary().map(words::TO_NUMBER)
    }

    fn arbitrary_take_rest(source: arbitrary::Unstructured) -> arbitrary::Result<Self> {
        Words::arbitrary_take_rest(source).map(words::TO_NUMBER)
    }

    fn size_hint(depth: usize) -> (usize, Option<usize>) {
        <Words as arbitrary::Arbitrary>::size_hint(depth)
    }
}

#[cfg(feature = "arbitrary")]
impl arbitrary::Arbitrary<'_> for BigInt {
    fn arbitrary(source: &mut arbitrary::Unstructured) -> arbitrary::Result<Self> {
        Ok(signed(source.arbitrary()?, source.arbitrary()?))
    }

    fn arbitrary_take_rest(mut source: arbitrary::Unstructured) -> arbitrary::Result<Self> {
        Ok(signed(source.arbitrary()?, BigUint::arbitrary_take_rest(source)?))
    }

    fn size_hint(depth: usize) -> (usize, Option<usize>) {
        <(bool, BigUint) as arbitrary::Arbitrary>::size_hint(depth)
    }
}
