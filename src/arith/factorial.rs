//! Factorials, from the exponent of each prime.
//!
//! The odd part of `n!` is built from the top bit of those exponents down. Each round squares what there is, and
//! multiplies by the primes whose exponent has that bit. So most of the work is squares, and all the primes
//! together are only about `1.44 n` bits. Short factorials come from a table of their factors, packed into limbs.

use super::logarithm::log2_mantissa;
use super::natural::{copied, of_double_limb, shifted_left, times, trimmed};
use super::temporaries::with_temporary;
use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use crate::runtime::buffer::{Limbs, with_capacity, zeroed};
use crate::runtime::observer::Observer;
use core::f64::consts::LOG2_E;

/// Every factorial that fits two limbs.
static SHORTEST: [u128; 35] = {
    let mut factorials = [1; _];
    let mut n = 1;
    while n < factorials.len() {
        factorials[n] = factorials[n - 1] * n as u128;
        n += 1;
    }
    factorials
};
/// The odd parts of the numbers from 1 on, multiplied together for as long as they fit a limb. Factorials past this
/// table take a sieve, which from there saves more time than it costs.
static PACKS: [Pack; 400] = {
    let mut packs = [Pack { limb: 1, last: 0 }; _];
    let (mut index, mut k) = (0, 1u64);
    while index < packs.len() {
        match packs[index].limb.checked_mul(k >> k.trailing_zeros()) {
            Some(limb) => {
                packs[index] = Pack { limb, last: k };
                k += 1;
            }
            None => index += 1,
        }
    }
    packs
};
/// Up to this many limbs are multiplied in one at a time. A longer list is halved.
const LEAF_LIMBS: usize = 24;

#[derive(Clone, Copy)]
struct Pack {
    limb: u64,
    /// The largest number in it.
    last: u64,
}

#[inline]
pub fn within_two_limbs(n: u64) -> Option<u128> {
    SHORTEST.get(usize::try_from(n).ok()?).copied()
}

/// The work of [`super::factorial()`].
pub fn factorial(multiplier: &mut Multiplier, n: u64) -> Result<Limbs, Error> {
    if let Some(factorial) = within_two_limbs(n) {
        return of_double_limb(factorial);
    }
    let twos = n - u64::from(n.count_ones());
    if n <= PACKS[PACKS.len() - 1].last {
        return from_packs(multiplier, n, twos);
    }
    // A result that cannot be had is refused before any work is spent on it.
    let limbs = least_limbs(n);
    check_size(limbs, 1)?;
    core::hint::black_box(with_capacity::<u64>(limbs)?);
    shifted_left(&odd_part_by_primes(multiplier, n)?, twos)
}

fn from_packs(multiplier: &mut Multiplier, n: u64, twos: u64) -> Result<Limbs, Error> {
    let count = PACKS.iter().take_while(|pack| pack.last <= n).count();
    let packed = PACKS[..count].last().map_or(0, |pack| pack.last);
    let rest = (packed + 1..=n).map(|k| k >> k.trailing_zeros()).product();
    let zeros = (twos / 64) as usize;
    let mut limbs = zeroed(zeros + count + 2)?;
    let factors = &mut limbs[zeros..];
    factors.iter_mut().zip(&PACKS).for_each(|(factor, pack)| *factor = pack.limb);
    factors[count..].copy_from_slice(&[rest, 1 << (twos % 64)]);
    multiply_together(multiplier, factors)?;
    Ok(trimmed(limbs))
}

/// Stirling's `n! > (n / e)^n`, which is short by less than a limb.
fn least_limbs(n: u64) -> usize {
    let exponent = n.ilog2();
    let log = f64::from(exponent) + log2_mantissa(n as f64 / (1u64 << exponent) as f64);
    (n as f64 * (log - LOG2_E) / 64.0) as usize
}

fn odd_part_by_primes(multiplier: &mut Multiplier, n: u64) -> Result<Limbs, Error> {
    let sieve = Sieve::up_to(n, &mut multiplier.observer)?;
    let exponent = |prime: u64| {
        let quotients =
            core::iter::successors(Some(n / prime), |&q| (q >= prime).then(|| q / prime));
        quotients.sum::<u64>()
    };
    let mut odd_part = copied(&[1])?;
    for bit in (0..=exponent(3).ilog2()).rev() {
        // Exponents fall as the primes rise.
        let shifted = sieve.odd_primes().map(|prime| (prime, exponent(prime) >> bit));
        let primes = shifted.take_while(|&(_, bits)| bits > 0).filter(|&(_, bits)| bits % 2 == 1);
        let factor = product_of(multiplier, primes.map(|(prime, _)| prime), n)?;
        let square = trimmed(times(multiplier, &odd_part, &odd_part)?);
        drop(odd_part);
        odd_part = trimmed(times(multiplier, &square, &factor)?);
    }
    Ok(odd_part)
}

/// The product of `factors`, which are from 1 to `largest`. They are first packed into limbs.
fn product_of(
    multiplier: &mut Multiplier,
    factors: impl Iterator<Item = u64>,
    largest: u64,
) -> Result<Limbs, Error> {
    let mut limbs: Limbs = with_capacity(LEAF_LIMBS)?;
    let mut push = |limb| limbs.reserve(limbs.len() + 1).map(|()| limbs.extend_from_slice(&[limb]));
    let full = u64::MAX / largest;
    let mut limb = 1;
    for factor in factors {
        if limb > full {
            push(limb)?;
            limb = 1;
            // Finding the primes in one limb takes a few divisions.
            multiplier.observer.tick(32)?;
        }
        limb *= factor;
    }
    push(limb)?;
    multiply_together(multiplier, &mut limbs)?;
    Ok(trimmed(limbs))
}

/// Replaces factors of one limb each by their product.
fn multiply_together(multiplier: &mut Multiplier, limbs: &mut [u64]) -> Result<(), Error> {
    if limbs.len() <= LEAF_LIMBS {
        for len in 1..limbs.len() {
            let factor = limbs[len];
            limbs[len] = kernels::mul_limb(&mut limbs[..len], Source::Output, factor);
        }
        return Ok(());
    }
    let (low, high) = limbs.split_at_mut(limbs.len() / 2);
    multiply_together(multiplier, low)?;
    multiply_together(multiplier, high)?;
    with_temporary(multiplier, limbs.len(), |multiplier, halves| {
        halves.copy_from_slice(limbs);
        let (low, high) = halves.split_at(limbs.len() / 2);
        multiplier.mul(limbs, low, high)
    })
}

/// The sieve of Eratosthenes. Bit `k` is set if `2k + 1` is not a prime, or is past the end.
struct Sieve(Limbs);

impl Sieve {
    fn up_to(n: u64, observer: &mut Observer) -> Result<Self, Error> {
        let count = n.div_ceil(2);
        let mut bits: Limbs = zeroed((count / 64) as usize + 1)?;
        bits[0] = 1;
        bits[(count / 64) as usize] |= u64::MAX << (count % 64);
        for odd in (3..=n.isqrt()).step_by(2) {
            if bits[(odd / 128) as usize] >> (odd / 2 % 64) & 1 == 0 {
                for k in (odd * odd / 2..count).step_by(odd as usize) {
                    bits[(k / 64) as usize] |= 1 << (k % 64);
                }
                observer.tick((count / odd) as usize)?;
            }
        }
        Ok(Self(bits))
    }

    fn odd_primes(&self) -> impl Iterator<Item = u64> {
        (0..).zip(self.0.iter()).flat_map(|(index, &word): (u64, _)| {
            let mut rest = !word;
            core::iter::from_fn(move || {
                let bit = (rest != 0).then(|| rest.trailing_zeros())?;
                rest &= rest - 1;
                Some(128 * index + 2 * u64::from(bit) + 1)
            })
        })
    }
}
