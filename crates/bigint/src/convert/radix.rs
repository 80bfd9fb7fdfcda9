//! To and from digits as values, in any radix from 2 to 256.
//!
//! A short value is converted here, since the set-up in `latticemul::arith` would cost as much as the work. That goes a
//! *big digit* at a time: a run of digits that fits a limb, and is one place in the *big base*.

use crate::engine::{arith, or_panic, try_arith, with_zeros};
use crate::{BigInt, BigUint, Sign};
use alloc::vec::Vec;
use latticemul::Error;
use latticemul::limbs::{add_limb, div_limb_assign, mul_limb_assign};

const MAX_SHORT_LEN: usize = 4;

/// The most limbs in a short value. A power of two has fewer, since `arith` takes eight of its digits at a time.
#[inline]
fn short_len(radix: u32) -> usize {
    if radix.is_power_of_two() { 2 } else { MAX_SHORT_LEN }
}

/// The digits in a big digit. Each counts as whole bits, which wastes a little of the limb and saves a table.
#[inline]
fn big_digit_len(radix: u32) -> usize {
    assert!((2..=256).contains(&radix), "the radix is not from 2 to 256");
    (63 / ((radix - 1).ilog2() + 1)) as usize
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

fn reversed(mut digits: Vec<u8>) -> Vec<u8> {
    digits.reverse();
    digits
}

impl BigUint {
    /// The number with these digits, highest first, or `None` if one is not below `radix`.
    ///
    /// # Panics
    ///
    /// Unless `radix` is from 2 to 256.
    pub fn from_radix_be(buf: &[u8], radix: u32) -> Option<Self> {
        let len = big_digit_len(radix);
        // As `short_len`, in digits: 32 are two limbs in hexadecimal, and big digits may not fill their limbs.
        let most_len = if radix.is_power_of_two() { 32 } else { (MAX_SHORT_LEN + 1) * len };
        if radix == 256 {
            return Some(Self::from_bytes_be(buf));
        } else if buf.len() > most_len {
            return match try_arith!(buf.len() / len, from_digits(buf, radix)) {
                Err(Error::BadDigit { .. }) => None,
                outcome => Some(Self::of_vec(or_panic(outcome))),
            };
        } else if buf.iter().any(|&digit| u32::from(digit) >= radix) {
            return None;
        }
        let radix = u64::from(radix);
        let value = |run: &[u8]| run.iter().fold(0, |sum, &digit| sum * radix + u64::from(digit));
        if buf.len() <= len {
            return Some(value(buf).into());
        }
        let (runs, big_base) = (buf.rchunks(len).rev(), radix.pow(len as u32));
        Some(Self::filled(runs.len(), |limbs| {
            for (top, run) in runs.enumerate() {
                limbs[top] = mul_limb_assign(&mut limbs[..top], big_base);
                add_limb(&mut limbs[..=top], value(run));
            }
        }))
    }

    /// As [`Self::from_radix_be`], lowest first.
    pub fn from_radix_le(buf: &[u8], radix: u32) -> Option<Self> {
        if radix == 256 {
            return Some(Self::from_bytes_le(buf));
        }
        with_zeros(buf.len().div_ceil(8), |scratch| {
            let reversed = &mut bytemuck::cast_slice_mut(scratch)[..buf.len()];
            reversed.iter_mut().zip(buf.iter().rev()).for_each(|(out, digit)| *out = *digit);
            Self::from_radix_be(reversed, radix)
        })
    }

    /// The digits, lowest first. Zero has one.
    ///
    /// # Panics
    ///
    /// Unless `radix` is from 2 to 256, or the number is zero.
    pub fn to_radix_le(&self, radix: u32) -> Vec<u8> {
        let limbs = self.limbs();
        if limbs.is_empty() || radix == 256 {
            return self.to_bytes_le();
        }
        let len = big_digit_len(radix);
        if limbs.len() > short_len(radix) {
            return reversed(self.to_radix_be(radix));
        }
        let mut digits = Vec::with_capacity(64 * limbs.len());
        let mut rest: [_; MAX_SHORT_LEN] = core::array::from_fn(|i| *limbs.get(i).unwrap_or(&0));
        let mut top = limbs.len() - 1;
        while top > 0 {
            let big_digit = div_limb_assign(&mut rest[..=top], u64::from(radix).pow(len as u32));
            let end = digits.len() + len;
            each_digit(big_digit, radix.into(), |digit| digits.push(digit));
            digits.resize(end, 0);
            top -= usize::from(rest[top] == 0);
        }
        each_digit(rest[0], radix.into(), |digit| digits.push(digit));
        digits
    }

    /// As [`Self::to_radix_le`], highest first.
    pub fn to_radix_be(&self, radix: u32) -> Vec<u8> {
        match self.limbs().len() {
            len if len <= short_len(radix) || radix == 256 => reversed(self.to_radix_le(radix)),
            len => arith!(len, to_digits(self.limbs(), radix)),
        }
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
