//! Factorials, from the exponent of each prime.
//!
//! The odd part of `n!` is built from the top bit of those exponents down. Each round squares what there is, and
//! multiplies by the primes whose exponent has that bit. So most of the work is squares, and all the primes
//! together are only about `1.44 n` bits. Short factorials come from a table of their factors, packed into limbs.

use super::limb_lists::{multiply_together, product_of};
use super::logarithm::log2_mantissa;
use super::natural::{check_room, copied, of_double_limb, shifted_left, times, trimmed};
use super::sieve::Sieve;
use crate::base::error::Error;
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Limbs, zeroed};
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
    check_room(least_limbs(n))?;
    shifted_left(&odd_part_by_primes(multiplier, n)?, twos)
}

/// The last number of each pack.
#[inline]
pub fn pack_ends() -> impl Iterator<Item = u64> {
    PACKS.iter().map(|pack| pack.last)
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
    multiply_together(multiplier, factors, 1)?;
    Ok(trimmed(limbs))
}

/// Stirling's `n! > (n / e)^n`, which is short by less than a limb.
fn least_limbs(n: u64) -> u64 {
    let exponent = n.ilog2();
    let log = f64::from(exponent) + log2_mantissa(n as f64 / (1u64 << exponent) as f64);
    (n as f64 * (log - LOG2_E) / 64.0) as u64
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
        let shifted = sieve.odd_primes(3..=n).map(|prime| (prime, exponent(prime) >> bit));
        let primes = shifted.take_while(|&(_, bits)| bits > 0).filter(|&(_, bits)| bits % 2 == 1);
        let factor = product_of(multiplier, primes.map(|(prime, _)| prime), 0)?;
        let square = trimmed(times(multiplier, &odd_part, &odd_part)?);
        drop(odd_part);
        odd_part = trimmed(times(multiplier, &square, &factor)?);
    }
    Ok(odd_part)
}
