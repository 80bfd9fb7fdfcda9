//! To and from digits as values, in any radix from 2 to 256.
//!
//! A power of two goes to `bit_fields`. For any other radix, a *superdigit* is as many digits as always fit a limb. A
//! short number is converted a superdigit at a time. A long one goes through text, or by halves past radix 36.

use super::bit_fields;
use crate::engine::{arith, with_zeros};
use crate::{BigInt, BigUint, Sign};
use alloc::{vec, vec::Vec};
use latticemul::limbs::{add_limb, div_limb_assign, mul_limb_assign};
use num_integer::Integer;
use num_traits::Zero;

/// Ten numerals and 26 letters.
pub const MAX_TEXT_RADIX: u32 = 36;

/// The character for a digit below [`MAX_TEXT_RADIX`].
#[inline]
pub fn letter(digit: u8) -> u8 {
    digit + if digit < 10 { b'0' } else { b'a' - 10 }
}

/// The most superdigits that are converted one at a time.
const LEAF_LEN: usize = 32;
/// The limbs from which it is quicker to write text, and turn that into values.
const TEXT_FROM: usize = 5;

#[derive(Clone, Copy)]
struct Radix {
    radix: u64,
    superdigit_len: usize,
    /// `radix^superdigit_len`.
    super_radix: u64,
}

/// The digits in a superdigit, and the power of the radix that goes with them.
static SUPERDIGITS: [(u8, u64); 257] = {
    let mut table = [(0, 0); _];
    let mut radix = 2;
    while radix < table.len() {
        let len = u64::MAX.ilog(radix as u64);
        table[radix] = (len as u8, (radix as u64).pow(len));
        radix += 1;
    }
    table
};

impl Radix {
    #[inline]
    fn new(radix: u32) -> Self {
        assert!((2..=256).contains(&radix), "the radix is not from 2 to 256");
        let (len, super_radix) = SUPERDIGITS[radix as usize];
        Self { radix: radix.into(), superdigit_len: len.into(), super_radix }
    }

    /// The weights of the upper halves, from the shortest up, in a tree for that many digits.
    fn weights(self, len: usize) -> Vec<BigUint> {
        let mut weights = vec![BigUint::from(self.super_radix).pow(LEAF_LEN as u32)];
        while (LEAF_LEN * self.superdigit_len) << weights.len() < len {
            weights.push(weights[weights.len() - 1].pow(2));
        }
        weights
    }

    /// The digits are valid, and the highest comes first.
    fn read(self, digits: &[u8]) -> BigUint {
        if self.radix.is_power_of_two() {
            bit_fields::read_be(digits, self.radix.ilog2())
        } else if digits.len() <= LEAF_LEN * self.superdigit_len {
            self.read_leaf(digits)
        } else if self.radix <= MAX_TEXT_RADIX.into() {
            let text: Vec<u8> = digits.iter().map(|&digit| letter(digit)).collect();
            BigUint::of_vec(arith!(
                text.len() / self.superdigit_len,
                from_radix(&text, self.radix as u32)
            ))
        } else {
            self.read_halves(digits, &self.weights(digits.len()))
        }
    }

    fn read_halves(self, digits: &[u8], weights: &[BigUint]) -> BigUint {
        let [shorter @ .., weight] = weights else { return self.read_leaf(digits) };
        let low_len = (LEAF_LEN * self.superdigit_len) << shorter.len();
        let (high, low) = digits.split_at(digits.len().saturating_sub(low_len));
        let low = self.read_halves(low, shorter);
        if high.is_empty() { low } else { self.read_halves(high, shorter) * weight + low }
    }

    fn read_leaf(self, digits: &[u8]) -> BigUint {
        let value = |digits: &[u8]| {
            digits.iter().fold(0, |sum, &digit| sum * self.radix + u64::from(digit))
        };
        if digits.len() <= self.superdigit_len {
            return value(digits).into();
        }
        let superdigits = digits.rchunks(self.superdigit_len).rev();
        BigUint::filled(superdigits.len(), |limbs| {
            for (len, digits) in superdigits.enumerate() {
                limbs[len] = mul_limb_assign(&mut limbs[..len], self.super_radix);
                add_limb(&mut limbs[..=len], value(digits));
            }
        })
    }

    /// The digits of a number that is not zero, lowest first.
    fn write(self, number: &BigUint) -> Vec<u8> {
        let limbs = number.limbs();
        if self.radix.is_power_of_two() {
            return bit_fields::write_le(number, self.radix.ilog2());
        } else if let [limb] = *limbs {
            let mut digits = Vec::with_capacity(self.superdigit_len + 1);
            each_digit(limb, self.radix, |digit| digits.push(digit));
            return digits;
        } else if self.radix <= MAX_TEXT_RADIX.into() && limbs.len() >= TEXT_FROM {
            let mut digits = number.to_str_radix(self.radix as u32).into_bytes();
            digits
                .iter_mut()
                .for_each(|digit| *digit -= if *digit < b'a' { b'0' } else { b'a' - 10 });
            digits.reverse();
            return digits;
        }
        let most_len = (self.superdigit_len + 1) * limbs.len();
        let mut digits = Vec::with_capacity(most_len);
        if limbs.len() <= LEAF_LEN {
            self.write_leaf(&mut digits, limbs);
        } else {
            self.write_halves(&mut digits, number, &self.weights(most_len));
        }
        digits
    }

    /// Appends the digits, without leading zeros.
    fn write_halves(self, digits: &mut Vec<u8>, number: &BigUint, weights: &[BigUint]) {
        let [shorter @ .., weight] = weights else {
            return self.write_leaf(digits, number.limbs());
        };
        let low_end = digits.len() + ((LEAF_LEN * self.superdigit_len) << shorter.len());
        let (high, low) = number.div_rem(weight);
        self.write_halves(digits, &low, shorter);
        if !high.is_zero() {
            digits.resize(low_end, 0);
            self.write_halves(digits, &high, shorter);
        }
    }

    /// Appends the digits, without leading zeros.
    fn write_leaf(self, digits: &mut Vec<u8>, limbs: &[u64]) {
        let mut append = |limb: u64, least_len: usize| {
            let (end, radix) = (digits.len() + least_len, self.radix);
            each_digit(limb, radix, |digit| digits.push(digit));
            digits.resize(end.max(digits.len()), 0);
        };
        with_zeros(limbs.len(), |mut rest| {
            rest.copy_from_slice(limbs);
            while let [_, .., top] = *rest {
                append(div_limb_assign(rest, self.super_radix), self.superdigit_len);
                let len = rest.len() - usize::from(top < self.super_radix);
                rest = &mut rest[..len];
            }
            rest.iter().for_each(|&top| append(top, 0));
        });
    }
}

/// Hands each digit of `limb` to `take`, lowest first, without leading zeros.
#[inline(always)]
pub(super) fn each_digit(limb: u64, radix: u64, mut take: impl FnMut(u8)) {
    #[inline(always)]
    fn by(mut limb: u64, split: impl Fn(u64) -> (u64, u64), mut take: impl FnMut(u8)) {
        while limb != 0 {
            let digit;
            (limb, digit) = split(limb);
            take(digit as u8);
        }
    }
    match radix {
        10 => by(limb, |limb| (limb / 10, limb % 10), &mut take),
        _ if radix.is_power_of_two() => {
            by(limb, |limb| (limb >> radix.trailing_zeros(), limb & (radix - 1)), &mut take)
        }
        _ => by(limb, |limb| (limb / radix, limb % radix), &mut take),
    }
}

#[inline]
fn are_below(digits: &[u8], radix: u32) -> bool {
    // With no early exit from a run, the compiler checks many digits at once.
    let is_valid =
        |run: &[u8]| u32::from(run.iter().fold(0, |most, &digit| digit.max(most))) < radix;
    let (runs, rest) = digits.as_chunks::<16>();
    runs.iter().all(|run| is_valid(run)) && rest.iter().all(|&digit| u32::from(digit) < radix)
}

impl BigUint {
    /// The number with these digits, highest first, or `None` if one is not below `radix`.
    ///
    /// # Panics
    ///
    /// Unless `radix` is from 2 to 256.
    pub fn from_radix_be(buf: &[u8], radix: u32) -> Option<Self> {
        let system = Radix::new(radix);
        if radix == 256 {
            return Some(Self::from_bytes_be(buf));
        }
        are_below(buf, radix).then(|| system.read(buf))
    }

    /// As [`Self::from_radix_be`], lowest first.
    pub fn from_radix_le(buf: &[u8], radix: u32) -> Option<Self> {
        let system = Radix::new(radix);
        if radix == 256 {
            return Some(Self::from_bytes_le(buf));
        } else if !are_below(buf, radix) {
            return None;
        } else if radix.is_power_of_two() {
            return Some(bit_fields::read_le(buf, radix.ilog2()));
        }
        Some(with_zeros(buf.len().div_ceil(8), |room| {
            let reversed = &mut bytemuck::cast_slice_mut(room)[..buf.len()];
            reversed.iter_mut().zip(buf.iter().rev()).for_each(|(out, digit)| *out = *digit);
            system.read(reversed)
        }))
    }

    /// The digits, lowest first. Zero has one.
    ///
    /// # Panics
    ///
    /// Unless `radix` is from 2 to 256, or the number is zero.
    pub fn to_radix_le(&self, radix: u32) -> Vec<u8> {
        if self.is_zero() || radix == 256 {
            self.to_bytes_le()
        } else {
            Radix::new(radix).write(self)
        }
    }

    /// As [`Self::to_radix_le`], highest first.
    pub fn to_radix_be(&self, radix: u32) -> Vec<u8> {
        let mut digits = self.to_radix_le(radix);
        digits.reverse();
        digits
    }
}

impl BigInt {
    /// As [`BigUint::from_radix_be`], with a sign.
    #[inline]
    pub fn from_radix_be(sign: Sign, buf: &[u8], radix: u32) -> Option<Self> {
        Some(Self::from_biguint(sign, BigUint::from_radix_be(buf, radix)?))
    }

    /// As [`BigUint::from_radix_le`], with a sign.
    #[inline]
    pub fn from_radix_le(sign: Sign, buf: &[u8], radix: u32) -> Option<Self> {
        Some(Self::from_biguint(sign, BigUint::from_radix_le(buf, radix)?))
    }

    /// The sign, and [`BigUint::to_radix_be`] of the magnitude.
    #[inline]
    pub fn to_radix_be(&self, radix: u32) -> (Sign, Vec<u8>) {
        (self.sign(), self.magnitude().to_radix_be(radix))
    }

    /// The sign, and [`BigUint::to_radix_le`] of the magnitude.
    #[inline]
    pub fn to_radix_le(&self, radix: u32) -> (Sign, Vec<u8>) {
        (self.sign(), self.magnitude().to_radix_le(radix))
    }
}
