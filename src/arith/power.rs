//! Powers, and products of many factors.

use super::natural::{copied, times, trimmed};
use super::temporaries::with_temporary;
use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::limbs::short_division::halves;
use crate::limbs::{shift_right, without_leading_zeros, without_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use crate::runtime::buffer::{Limbs, zeroed};
use core::mem::swap;

/// A power of a one-limb base with an output this short takes its spare buffer from the stack, to save the set-up.
const SHORT_POWER_LIMBS: usize = 28;

/// The work of [`super::pow`].
#[inline]
pub fn pow(multiplier: &mut Multiplier, base: &[u64], exponent: u64) -> Result<Limbs, Error> {
    if exponent == 1 || exponent > 0 && base.is_empty() {
        return copied(without_leading_zeros(base));
    }
    let power = Power::new(base, exponent)?;
    let zeros = power.zero_limbs();
    let mut limbs = zeroed(zeros.saturating_add(power.output_len()))?;
    let len = power.write(multiplier, &mut limbs[zeros..])?;
    limbs.truncate(zeros + len);
    Ok(limbs)
}

/// A power, split so that only the odd part of its base is raised. The factors of two come back as zero
/// limbs, and one product by a limb.
pub struct Power<'a> {
    /// The base, without the zero limbs at its ends.
    base: &'a [u64],
    /// The exponent of the odd part, which is at least 1.
    exponent: u64,
    /// The bits in the odd part of the base, and the lowest 64 of them. For zero, both are 0.
    odd_bits: u64,
    odd_low: u64,
    /// The low zero bits of the power.
    twos: u64,
}

impl<'a> Power<'a> {
    /// Refuses a power that is sure to be too large, before any work is spent on it.
    #[inline(always)]
    pub fn new(base: &'a [u64], exponent: u64) -> Result<Self, Error> {
        let (zero_limbs, base) = match base {
            _ if exponent == 0 => (0, &[1][..]),
            [limb] if *limb != 0 => (0, base),
            _ => without_zeros(base),
        };
        let (Some(&low), Some(&top)) = (base.first(), base.last()) else {
            return Ok(Self { base, exponent: 1, odd_bits: 0, odd_low: 0, twos: 0 });
        };
        let zero_bits = low.trailing_zeros();
        let twos = 64 * zero_limbs as u64 + u64::from(zero_bits);
        let odd_bits = 64 * base.len() as u64 - u64::from(top.leading_zeros() + zero_bits);
        let least_bits = (twos + odd_bits - 1).saturating_mul(exponent);
        check_size(usize::try_from(least_bits / 64).unwrap_or(usize::MAX), 1)?;
        let above = base.get(1).map_or(0, |next| next << 1 << (63 - zero_bits));
        let odd_low = low >> zero_bits | above;
        // Any exponent leaves an odd part of 1 the same.
        let odd_exponent = if odd_bits == 1 { 1 } else { exponent };
        Ok(Self { base, exponent: odd_exponent, odd_bits, odd_low, twos: twos * exponent })
    }

    /// The power's low zero limbs. The rest is its *upper part*.
    #[inline]
    pub fn zero_limbs(&self) -> usize {
        (self.twos / 64) as usize
    }

    /// The limbs that [`Self::write`] needs. Each product takes as many as its factors, which may be one
    /// more than its value does. The size check in [`Self::new`] keeps these counts of bits below 2^44.
    #[inline]
    pub fn output_len(&self) -> usize {
        // A long power of a base of few bits is sized by the base's logarithm in eighths of a bit, rounded up, since
        // whole bits would overestimate it most. For other powers the closer bound is not worth finding.
        let bits = if self.odd_bits <= 8 && self.exponent > 256 {
            (u64::from(self.odd_low.pow(8).ilog2()) + 1) * self.exponent / 8
        } else {
            self.odd_bits * self.exponent
        };
        usize::try_from(bits / 64 + 3).unwrap_or(usize::MAX)
    }

    /// The upper part, if its odd factor is sure to fit a limb.
    #[inline(always)]
    pub fn small_upper_part(&self) -> Option<u128> {
        (self.odd_bits * self.exponent <= 64)
            .then(|| u128::from(self.odd_low.pow(self.exponent as u32)) << (self.twos % 64))
    }

    /// The whole power, if it is sure to fit, and the odd part of the base is one limb.
    #[cfg(feature = "num-bigint")]
    #[inline(always)]
    pub fn as_u128(&self) -> Option<u128> {
        (self.odd_bits <= 64 && self.odd_bits * self.exponent + self.twos <= 128)
            .then(|| u128::from(self.odd_low).pow(self.exponent as u32) << self.twos)
    }

    /// Writes the upper part to the start of `out`, which has [`Self::output_len`] limbs. Returns its
    /// length, without leading zeros.
    #[inline(always)]
    pub fn write(&self, multiplier: &mut Multiplier, out: &mut [u64]) -> Result<usize, Error> {
        let Self { exponent, odd_bits, odd_low, twos, .. } = *self;
        let mut len;
        if let Some(upper) = self.small_upper_part() {
            (out[1], out[0]) = halves(upper);
            return Ok(without_leading_zeros(&out[..2]).len());
        } else if odd_bits <= 64 && odd_bits * exponent <= 128 {
            (out[1], out[0]) = halves(u128::from(odd_low).pow(exponent as u32));
            len = 1 + usize::from(out[1] != 0);
        } else if odd_bits <= 64 && out.len() <= SHORT_POWER_LIMBS {
            len = raise_limb(
                multiplier,
                [out, &mut [0; SHORT_POWER_LIMBS / 2 + 2]],
                odd_low,
                exponent,
            )?;
        } else {
            len = self.write_odd_part(multiplier, out)?;
        }
        if !twos.is_multiple_of(64) {
            out[len] = kernels::mul_limb(&mut out[..len], Source::Output, 1 << (twos % 64));
            len += usize::from(out[len] != 0);
        }
        Ok(len)
    }

    #[inline(never)]
    fn write_odd_part(&self, multiplier: &mut Multiplier, out: &mut [u64]) -> Result<usize, Error> {
        let Self { base, exponent, odd_bits, odd_low, .. } = *self;
        if exponent == 2 && base[0] % 2 == 1 {
            return trimmed_product(multiplier, out, base, base);
        }
        // Every other product goes to `spare`. If the last is a square, the one before is half as long.
        let is_half = odd_bits <= 64 || exponent.is_multiple_of(2);
        let spare_len = if is_half { out.len() / 2 + 2 } else { out.len() };
        with_temporary(multiplier, base.len() + spare_len, |multiplier, scratch| {
            let (odd, spare) = scratch.split_at_mut(base.len());
            if odd_bits <= 64 {
                return raise_limb(multiplier, [out, spare], odd_low, exponent);
            }
            shift_right(odd, base, base[0].trailing_zeros());
            raise(multiplier, [out, spare], without_leading_zeros(odd), exponent)
        })
    }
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
        multiplier.square(&mut to[..2 * len], &from[..len])?;
        len = 2 * len - usize::from(to[2 * len - 1] == 0);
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
) -> Result<Limbs, Error> {
    if factors.iter().any(|factor| without_leading_zeros(factor.as_ref()).is_empty()) {
        return Ok(Limbs::EMPTY);
    }
    product_by_halves(multiplier, factors)
}

/// No factor is zero.
fn product_by_halves<T: AsRef<[u64]>>(
    multiplier: &mut Multiplier,
    factors: &[T],
) -> Result<Limbs, Error> {
    let limbs = |index: usize| without_leading_zeros(factors[index].as_ref());
    match factors.len() {
        0 => copied(&[1]),
        1 => copied(limbs(0)),
        2 => times(multiplier, limbs(0), limbs(1)).map(trimmed),
        count => {
            // Split the list into halves with equally many limbs, not equally many factors, so that the
            // last product is balanced.
            let weights = (0..count).map(|index| limbs(index).len() as u64);
            let half = weights.clone().sum::<u64>() / 2;
            let mut sum = 0;
            let first = weights
                .take_while(|weight| {
                    sum += weight;
                    sum <= half
                })
                .count();
            multiplier.observer.tick(count)?;
            let (low, high) = factors.split_at(first.max(1));
            let low = product_by_halves(multiplier, low)?;
            let high = product_by_halves(multiplier, high)?;
            times(multiplier, &low, &high).map(trimmed)
        }
    }
}
