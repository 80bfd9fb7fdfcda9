//! Powers, and products of many factors.

use super::natural::{bit_len, copied, times, trimmed};
use super::room::with_room;
use super::short_division::halves;
use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::limbs::{shift_right_into, shifted_pair, without_leading_zeros, without_zeros, zeroed};
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use alloc::vec::Vec;
use core::mem::swap;

/// The work of [`super::pow`].
#[inline]
pub fn pow(multiplier: &mut Multiplier, base: &[u64], exponent: u64) -> Result<Vec<u64>, Error> {
    Power::new(base, exponent)?.limbs(multiplier, 0)
}

/// A power, split so that only the odd part of its base is raised. The factors of two come back as zero
/// limbs, and one product by a limb.
pub struct Power<'a> {
    /// The base, without the zero limbs at its ends.
    base: &'a [u64],
    exponent: u64,
    /// The low zero bits of the power.
    pub twos: u64,
}

impl<'a> Power<'a> {
    /// Refuses a power that is sure to be too large, before any work is spent on it.
    #[inline]
    pub fn new(base: &'a [u64], exponent: u64) -> Result<Self, Error> {
        let least_limbs = u128::from(bit_len(base).saturating_sub(1)) * u128::from(exponent) / 64;
        check_size(usize::try_from(least_limbs).unwrap_or(usize::MAX), 1)?;
        let (zero_limbs, base) = if exponent == 0 { (0, &[1][..]) } else { without_zeros(base) };
        let twos =
            base.first().map_or(0, |low| 64 * zero_limbs as u64 + u64::from(low.trailing_zeros()));
        Ok(Self { base, exponent, twos: twos * exponent })
    }

    /// The bits in the odd part of the base, and the lowest 64 of them. The base is not zero.
    #[inline]
    fn odd_part(&self) -> (u64, u64) {
        let zero_bits = self.base[0].trailing_zeros();
        let above = self.base.get(1).map_or(0, |next| next << 1 << (63 - zero_bits));
        (bit_len(self.base) - u64::from(zero_bits), self.base[0] >> zero_bits | above)
    }

    /// The power without its factors of two, if that is sure to fit.
    #[inline]
    pub fn small_odd_part(&self) -> Option<u128> {
        match (!self.base.is_empty()).then(|| self.odd_part()) {
            None => Some(0),
            Some((1, _)) => Some(1),
            Some((bits, low)) => match bits.saturating_mul(self.exponent) {
                ..=64 => Some(low.pow(self.exponent as u32).into()),
                65..=128 if bits <= 64 => Some(u128::from(low).pow(self.exponent as u32)),
                _ => None,
            },
        }
    }

    /// The power's limbs, from limb `first` on. Those before it must be zero.
    #[inline]
    pub fn limbs(&self, multiplier: &mut Multiplier, first: usize) -> Result<Vec<u64>, Error> {
        let Self { base, exponent, twos } = *self;
        let zeros = (twos / 64) as usize - first;
        if let Some(odd) = self.small_odd_part() {
            let (high, low) = halves(odd);
            let shifted = [(low, 0), (high, low), (0, high)];
            let mut power = zeroed(zeros + 3)?;
            power[zeros..]
                .copy_from_slice(&shifted.map(|(a, b)| shifted_pair(a, b, twos as u32 % 64)));
            return Ok(trimmed(power));
        }
        let (odd_bits, odd_low) = self.odd_part();
        // Each product is written in as many limbs as its factors, which may be one more than it needs.
        let len = power_len(odd_bits, odd_low, exponent).saturating_add(1);
        let mut power = zeroed(len.saturating_add(zeros))?;
        let out = &mut power[zeros..];
        // Every other product goes to `spare`. If the last is a square, the one before is half as long.
        let spare_len =
            if odd_bits <= 64 || exponent.is_multiple_of(2) { len / 2 + 2 } else { len };
        let len = with_room(multiplier, base.len() + spare_len, |multiplier, room| {
            let (odd, spare) = room.split_at_mut(base.len());
            if odd_bits <= 64 {
                return raise_limb(multiplier, [out, spare], odd_low, exponent);
            }
            shift_right_into(odd, base, base[0].trailing_zeros());
            raise(multiplier, [out, spare], without_leading_zeros(odd), exponent)
        })?;
        if !twos.is_multiple_of(64) {
            out[len] = kernels::mul_limb(&mut out[..len], Source::Output, 1 << (twos % 64));
        }
        Ok(trimmed(power))
    }
}

/// An upper bound on the limbs in a power of a base of `bits` bits, whose lowest limb is `low`.
#[inline]
fn power_len(bits: u64, low: u64, exponent: u64) -> usize {
    // The logarithm in eighths of a bit, rounded up. It is worth finding only for a base of few bits.
    let eighths = if bits <= 8 { u64::from(low.pow(8).ilog2()) + 1 } else { 8 * bits };
    usize::try_from(u128::from(eighths) * u128::from(exponent) / (8 * 64) + 1).unwrap_or(usize::MAX)
}

/// Squares and multiplies, from the exponent's top bit down, with the products in the two `buffers` in
/// turn. The power ends in the first. Returns its length, without leading zeros.
fn raise(
    multiplier: &mut Multiplier,
    [mut from, mut to]: [&mut [u64]; 2],
    base: &[u64],
    exponent: u64,
) -> Result<usize, Error> {
    let products = exponent.ilog2() + exponent.count_ones() - 1;
    if products % 2 == 1 {
        swap(&mut from, &mut to);
    }
    let mut len = base.len();
    from[..len].copy_from_slice(base);
    for bit in (0..exponent.ilog2()).rev() {
        len = trimmed_product(multiplier, to, &from[..len], &from[..len])?;
        if exponent >> bit & 1 == 1 {
            len = trimmed_product(multiplier, from, &to[..len], base)?;
        } else {
            swap(&mut from, &mut to);
        }
    }
    Ok(len)
}

/// As [`raise`], for a base of one limb. The products by that are formed in place.
#[inline]
fn raise_limb(
    multiplier: &mut Multiplier,
    [mut from, mut to]: [&mut [u64]; 2],
    base: u64,
    exponent: u64,
) -> Result<usize, Error> {
    let mut bits_left = exponent.ilog2();
    let mut limb = base;
    // The first steps stay in one limb for as long as they fit.
    while bits_left > 0 {
        let factor = if exponent >> (bits_left - 1) & 1 == 1 { base } else { 1 };
        let Some(next) = limb.checked_mul(limb).and_then(|square| square.checked_mul(factor))
        else {
            break;
        };
        limb = next;
        bits_left -= 1;
    }
    if bits_left % 2 == 1 {
        swap(&mut from, &mut to);
    }
    from[0] = limb;
    let mut len = 1;
    for bit in (0..bits_left).rev() {
        len = trimmed_product(multiplier, to, &from[..len], &from[..len])?;
        if exponent >> bit & 1 == 1 {
            to[len] = kernels::mul_limb(&mut to[..len], Source::Output, base);
            len += usize::from(to[len] != 0);
        }
        swap(&mut from, &mut to);
    }
    Ok(len)
}

/// Writes the product of two numbers without leading zeros to the start of `out`. Returns its length,
/// likewise.
#[inline(always)]
fn trimmed_product(
    multiplier: &mut Multiplier,
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> Result<usize, Error> {
    let len = a.len() + b.len();
    multiplier.mul(&mut out[..len], a, b)?;
    Ok(len - usize::from(out[len - 1] == 0))
}

/// The work of [`super::product`].
pub fn product<T: AsRef<[u64]>>(
    multiplier: &mut Multiplier,
    factors: &[T],
) -> Result<Vec<u64>, Error> {
    let limbs = |index: usize| without_leading_zeros(factors[index].as_ref());
    match factors.len() {
        0 => copied(&[1]),
        1 => copied(limbs(0)),
        2 => times(multiplier, limbs(0), limbs(1)).map(trimmed),
        count => {
            // Split the list into halves with equally many limbs, not equally many factors, so that the
            // last product is balanced. Each weight is one more than the length, so that a run of
            // zeros, which have no limbs, is halved too and cannot make the recursion deep.
            let weights = (0..count).map(|index| limbs(index).len() as u64 + 1);
            let half = weights.clone().sum::<u64>() / 2;
            let mut sum = 0;
            let first = weights
                .take_while(|weight| {
                    sum += weight;
                    sum <= half
                })
                .count();
            let (low, high) = factors.split_at(first.max(1));
            let low = product(multiplier, low)?;
            let high = product(multiplier, high)?;
            times(multiplier, &low, &high).map(trimmed)
        }
    }
}
