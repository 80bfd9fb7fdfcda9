//! To and from digits of 32 and 64 bits, lowest first.

use crate::{BigInt, BigUint, Sign};
use alloc::vec::Vec;
use core::iter::{Copied, FusedIterator};
use core::ops::Range;
use core::slice;

impl BigUint {
    /// The number with these 32-bit digits, lowest first.
    #[inline]
    pub fn new(digits: Vec<u32>) -> Self {
        Self::from_slice(&digits)
    }

    /// As [`Self::new`].
    #[inline]
    pub fn from_slice(slice: &[u32]) -> Self {
        let mut number = Self::ZERO;
        number.assign_from_slice(slice);
        number
    }

    /// As [`Self::from_slice`], in this number's buffer.
    pub fn assign_from_slice(&mut self, slice: &[u32]) {
        if slice.iter().skip(4).rev().all(|&digit| digit == 0) {
            let value =
                slice.iter().take(4).rev().fold(0, |value, &digit| value << 32 | u128::from(digit));
            return *self = Self::of_small(value);
        }
        let (pairs, top) = slice.as_chunks();
        self.edit(slice.len().div_ceil(2), |limbs| {
            limbs.clear();
            limbs.extend(pairs.iter().map(|&[low, high]| u64::from(high) << 32 | u64::from(low)));
            limbs.extend(top.first().map(|&digit| u64::from(digit)));
        });
    }

    /// The 32-bit digits, lowest first. Zero has none.
    #[inline]
    pub fn to_u32_digits(&self) -> Vec<u32> {
        let digits = self.iter_u32_digits();
        if cfg!(target_endian = "little") {
            bytemuck::cast_slice(self.limbs())[..digits.len()].to_vec()
        } else {
            digits.collect()
        }
    }

    /// The 64-bit digits, lowest first. Zero has none.
    #[inline]
    pub fn to_u64_digits(&self) -> Vec<u64> {
        self.limbs().to_vec()
    }

    /// As [`Self::to_u32_digits`], one at a time.
    #[inline]
    pub fn iter_u32_digits(&self) -> U32Digits<'_> {
        let limbs = self.limbs();
        let lacks_top_half = limbs.last().is_some_and(|top| top >> 32 == 0);
        U32Digits {
            halves: bytemuck::cast_slice(limbs),
            places: 0..2 * limbs.len() - usize::from(lacks_top_half),
        }
    }

    /// As [`Self::to_u64_digits`], one at a time.
    #[inline]
    pub fn iter_u64_digits(&self) -> U64Digits<'_> {
        U64Digits(self.limbs().iter().copied())
    }
}

impl BigInt {
    /// As [`BigUint::new`], with a sign.
    #[inline]
    pub fn new(sign: Sign, digits: Vec<u32>) -> Self {
        Self::from_slice(sign, &digits)
    }

    /// As [`BigUint::from_slice`], with a sign.
    #[inline]
    pub fn from_slice(sign: Sign, slice: &[u32]) -> Self {
        Self::from_biguint(sign, BigUint::from_slice(slice))
    }

    /// The sign, and [`BigUint::to_u32_digits`] of the magnitude.
    #[inline]
    pub fn to_u32_digits(&self) -> (Sign, Vec<u32>) {
        (self.sign(), self.magnitude().to_u32_digits())
    }

    /// The sign, and [`BigUint::to_u64_digits`] of the magnitude.
    #[inline]
    pub fn to_u64_digits(&self) -> (Sign, Vec<u64>) {
        (self.sign(), self.magnitude().to_u64_digits())
    }

    /// [`BigUint::iter_u32_digits`] of the magnitude.
    #[inline]
    pub fn iter_u32_digits(&self) -> U32Digits<'_> {
        self.magnitude().iter_u32_digits()
    }

    /// [`BigUint::iter_u64_digits`] of the magnitude.
    #[inline]
    pub fn iter_u64_digits(&self) -> U64Digits<'_> {
        self.magnitude().iter_u64_digits()
    }
}

/// The 32-bit digits of a number, lowest first.
pub struct U32Digits<'a> {
    /// The limbs' halves, as they lie in memory.
    halves: &'a [u32],
    places: Range<usize>,
}

impl U32Digits<'_> {
    #[inline]
    fn at(&self, place: Option<usize>) -> Option<u32> {
        self.halves.get(place? ^ usize::from(cfg!(target_endian = "big"))).copied()
    }
}

/// The 64-bit digits of a number, lowest first.
pub struct U64Digits<'a>(Copied<slice::Iter<'a, u64>>);

/// An iterator that steps through its field `$inner`, and turns each step into a digit.
macro_rules! digit_iterator {
    ($name:ident, $digit:ident, $inner:tt, |$this:ident, $step:ident| $to_digit:expr) => {
        impl Iterator for $name<'_> {
            type Item = $digit;

            #[inline]
            fn next(&mut self) -> Option<$digit> {
                let ($step, $this) = (self.$inner.next(), self);
                $to_digit
            }

            #[inline]
            fn nth(&mut self, n: usize) -> Option<$digit> {
                let ($step, $this) = (self.$inner.nth(n), self);
                $to_digit
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.$inner.size_hint()
            }

            #[inline]
            fn count(self) -> usize {
                self.len()
            }

            #[inline]
            fn last(mut self) -> Option<$digit> {
                self.next_back()
            }
        }

        impl DoubleEndedIterator for $name<'_> {
            #[inline]
            fn next_back(&mut self) -> Option<$digit> {
                let ($step, $this) = (self.$inner.next_back(), self);
                $to_digit
            }
        }

        impl ExactSizeIterator for $name<'_> {}

        impl FusedIterator for $name<'_> {}
    };
}
digit_iterator!(U32Digits, u32, places, |digits, place| digits.at(place));
digit_iterator!(U64Digits, u64, 0, |_digits, limb| limb);
