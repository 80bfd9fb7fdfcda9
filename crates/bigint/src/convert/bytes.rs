//! To and from bytes, of a magnitude or in two's complement.

use crate::{BigInt, BigUint, Sign};
use alloc::vec::Vec;
use num_traits::{FromBytes, Signed, ToBytes};

#[derive(Clone, Copy, PartialEq)]
enum Order {
    LowestFirst,
    HighestFirst,
}
use Order::*;

/// Bytes are read and written through a *mask* of all zeros or all ones. A negative number in two's complement is then
/// its magnitude less 1.
const PLAIN: u64 = 0;
const FLIPPED: u64 = u64::MAX;

#[inline(always)]
fn read(bytes: &[u8], order: Order, mask: u64) -> BigUint {
    let push = |limb: u64, byte: &u8| limb << 8 | u64::from(byte ^ mask as u8);
    BigUint::filled(bytes.len().div_ceil(8), |limbs| {
        let (top, whole_len) = if order == LowestFirst {
            let (whole, top) = bytes.as_chunks();
            limbs
                .iter_mut()
                .zip(whole)
                .for_each(|(limb, bytes)| *limb = u64::from_le_bytes(*bytes) ^ mask);
            (top.iter().rfold(0, push), whole.len())
        } else {
            let (top, whole) = bytes.as_rchunks();
            let pairs = limbs.iter_mut().zip(whole.iter().rev());
            pairs.for_each(|(limb, bytes)| *limb = u64::from_be_bytes(*bytes) ^ mask);
            (top.iter().fold(0, push), whole.len())
        };
        if let Some(limb) = limbs.get_mut(whole_len) {
            *limb = top;
        }
    })
}

/// The `len` lowest bytes, of which at most one lies above the number's limbs.
#[inline(always)]
fn write(number: &BigUint, len: u64, order: Order, mask: u64) -> Vec<u8> {
    let (whole_len, top_len) = (len as usize / 8, len as usize % 8);
    let (whole, above) = number.padded_limbs().split_at(whole_len);
    let top = above.first().unwrap_or(&0) ^ mask;
    let mut bytes = Vec::with_capacity(8 * whole_len + 8);
    if order == LowestFirst {
        bytes.extend(whole.iter().flat_map(|limb| (limb ^ mask).to_le_bytes()));
        bytes.extend(top.to_le_bytes());
        bytes.truncate(len as usize);
    } else {
        bytes.extend(top.rotate_right(8 * top_len as u32).to_be_bytes());
        bytes.truncate(top_len);
        bytes.extend(whole.iter().rev().flat_map(|limb| (limb ^ mask).to_be_bytes()));
    }
    bytes
}

#[inline(always)]
fn read_signed(bytes: &[u8], order: Order) -> BigInt {
    let top = if order == LowestFirst { bytes.last() } else { bytes.first() };
    if top.is_some_and(|top| top >> 7 == 1) {
        BigInt::of_parts(Sign::Minus, read(bytes, order, FLIPPED) + 1u8)
    } else {
        read(bytes, order, PLAIN).into()
    }
}

/// The fewest bytes that leave room for a sign bit.
#[inline(always)]
fn write_signed(number: &BigInt, order: Order) -> Vec<u8> {
    if number.is_negative() {
        let flipped = number.magnitude() - 1u8;
        write(&flipped, flipped.bits() / 8 + 1, order, FLIPPED)
    } else {
        write(number.magnitude(), number.bits() / 8 + 1, order, PLAIN)
    }
}

impl BigUint {
    /// The number with these bytes, lowest first.
    pub fn from_bytes_le(bytes: &[u8]) -> Self {
        read(bytes, LowestFirst, PLAIN)
    }

    /// The number with these bytes, highest first.
    pub fn from_bytes_be(bytes: &[u8]) -> Self {
        read(bytes, HighestFirst, PLAIN)
    }

    /// The bytes, lowest first. Zero has one.
    pub fn to_bytes_le(&self) -> Vec<u8> {
        write(self, self.bits().div_ceil(8).max(1), LowestFirst, PLAIN)
    }

    /// The bytes, highest first. Zero has one.
    pub fn to_bytes_be(&self) -> Vec<u8> {
        write(self, self.bits().div_ceil(8).max(1), HighestFirst, PLAIN)
    }
}

impl BigInt {
    /// As [`BigUint::from_bytes_le`], with a sign.
    #[inline]
    pub fn from_bytes_le(sign: Sign, bytes: &[u8]) -> Self {
        Self::from_biguint(sign, BigUint::from_bytes_le(bytes))
    }

    /// As [`BigUint::from_bytes_be`], with a sign.
    #[inline]
    pub fn from_bytes_be(sign: Sign, bytes: &[u8]) -> Self {
        Self::from_biguint(sign, BigUint::from_bytes_be(bytes))
    }

    /// The sign, and [`BigUint::to_bytes_le`] of the magnitude.
    #[inline]
    pub fn to_bytes_le(&self) -> (Sign, Vec<u8>) {
        (self.sign(), self.magnitude().to_bytes_le())
    }

    /// The sign, and [`BigUint::to_bytes_be`] of the magnitude.
    #[inline]
    pub fn to_bytes_be(&self) -> (Sign, Vec<u8>) {
        (self.sign(), self.magnitude().to_bytes_be())
    }

    /// The number with these bytes in two's complement, lowest first.
    pub fn from_signed_bytes_le(digits: &[u8]) -> Self {
        read_signed(digits, LowestFirst)
    }

    /// The number with these bytes in two's complement, highest first.
    pub fn from_signed_bytes_be(digits: &[u8]) -> Self {
        read_signed(digits, HighestFirst)
    }

    /// The fewest bytes that hold the number in two's complement, lowest first.
    pub fn to_signed_bytes_le(&self) -> Vec<u8> {
        write_signed(self, LowestFirst)
    }

    /// The fewest bytes that hold the number in two's complement, highest first.
    pub fn to_signed_bytes_be(&self) -> Vec<u8> {
        write_signed(self, HighestFirst)
    }
}

macro_rules! byte_traits {
    ($big:ident, $from_le:ident, $from_be:ident, $to_le:ident, $to_be:ident) => {
        impl FromBytes for $big {
            type Bytes = [u8];

            fn from_le_bytes(bytes: &[u8]) -> Self {
                Self::$from_le(bytes)
            }

            fn from_be_bytes(bytes: &[u8]) -> Self {
                Self::$from_be(bytes)
            }
        }

        impl ToBytes for $big {
            type Bytes = Vec<u8>;

            fn to_le_bytes(&self) -> Vec<u8> {
                self.$to_le()
            }

            fn to_be_bytes(&self) -> Vec<u8> {
                self.$to_be()
            }
        }
    };
}
byte_traits!(BigUint, from_bytes_le, from_bytes_be, to_bytes_le, to_bytes_be);
byte_traits!(
    BigInt,
    from_signed_bytes_le,
    from_signed_bytes_be,
    to_signed_bytes_le,
    to_signed_bytes_be
);
