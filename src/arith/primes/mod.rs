//! Tests of primality, and the next prime.
//!
//! Trial division comes first. What is left takes a proof if its form has one, from `proofs`, and otherwise the test of
//! `baillie_psw`. `next` sieves a window of candidates, and gives those tests the survivors.

mod baillie_psw;
mod next;
mod proofs;

pub use next::next_prime;

use super::limb_lists::remainders;
use super::natural::bit_len;
use super::sieve::Sieve;
use super::small_factors;
use super::temporaries::with_zeros;
use crate::base::error::Error;
use crate::limbs::without_leading_zeros;
use crate::product::multiplier::Multiplier;

/// What [`primality`](super::primality) has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primality {
    /// It is 0 or 1, or is proved to be composite.
    NotPrime,
    /// It passes the test of Baillie, Pomerance, Selfridge and Wagstaff, as no known composite does.
    ProbablePrime,
    /// It is proved to be a prime.
    Prime,
}

impl Primality {
    /// Whether it is a prime or a probable prime.
    pub fn is_probable_prime(self) -> bool {
        self != Self::NotPrime
    }

    fn proved(is_prime: bool) -> Self {
        if is_prime { Self::Prime } else { Self::NotPrime }
    }
}

/// The work of [`super::primality`].
pub fn primality(multiplier: &mut Multiplier, n: &[u64]) -> Result<Primality, Error> {
    let n = without_leading_zeros(n);
    if let Some(is_prime) = by_small_factors(n) {
        return Ok(Primality::proved(is_prime));
    }
    // A prime `p` saves a test once in `p` times, so the bound grows with the test's cost over that of a remainder.
    let bound = (bit_len(n).saturating_pow(2) / 256).min(1 << 26);
    let mut has_factor = false;
    // The factors of `2^p - 1` have a form of their own, for which its test looks first.
    if bound > small_factors::LIMIT && proofs::mersenne_exponent(n).is_none() {
        let sieve = Sieve::up_to(bound, &mut multiplier.observer)?;
        with_remainders(
            multiplier,
            n,
            sieve.odd_primes(small_factors::LIMIT..=bound),
            |_, rests| {
                has_factor = rests.contains(&0);
                !has_factor
            },
        )?;
    }
    if has_factor { Ok(Primality::NotPrime) } else { without_small_factors(multiplier, n) }
}

#[inline]
pub fn is_prime_limb(multiplier: &mut Multiplier, n: u64) -> Result<bool, Error> {
    by_small_factors(without_leading_zeros(&[n]))
        .map_or_else(|| baillie_psw::passes(multiplier, &[n]), Ok)
}

/// Whether `n` is a prime, if the primes in the tables decide that.
#[inline]
pub fn by_small_factors(n: &[u64]) -> Option<bool> {
    match *n {
        [] | [1] => Some(false),
        [low, ..] if low % 2 == 0 => Some(n == [2]),
        _ => small_factors::find_map(n, small_factors::LIMIT, |prime| Some(n == [prime]))
            .or_else(|| (n.len() == 1 && n[0] < small_factors::LIMIT.pow(2)).then_some(true)),
    }
}

/// For an odd `n` above 2^20.
fn without_small_factors(multiplier: &mut Multiplier, n: &[u64]) -> Result<Primality, Error> {
    if n.len() == 1 {
        // Feitsma and Galway listed the strong pseudoprimes to base 2 below 2^64, and each fails Lucas's test.
        baillie_psw::passes(multiplier, n).map(Primality::proved)
    } else if let Some(exponent) = proofs::mersenne_exponent(n) {
        Ok(Primality::proved(
            is_prime_limb(multiplier, exponent)? && proofs::lucas_lehmer(multiplier, n, exponent)?,
        ))
    } else if proofs::is_proth_number(n) {
        proofs::proth(multiplier, n).map(Primality::proved)
    } else if baillie_psw::passes(multiplier, n)? {
        Ok(Primality::ProbablePrime)
    } else {
        Ok(Primality::NotPrime)
    }
}

/// Shows `visit` a batch of the `primes` at a time, with the remainders of `n` by them, for as long as it returns true.
fn with_remainders(
    multiplier: &mut Multiplier,
    n: &[u64],
    mut primes: impl Iterator<Item = u64>,
    mut visit: impl FnMut(&[u64], &[u64]) -> bool,
) -> Result<(), Error> {
    // The product of half a batch is about half as long as `n`, which suits a remainder tree.
    let len = (3 * n.len()).max(64);
    with_zeros(2 * len, |scratch| {
        let (batch, rests) = scratch.split_at_mut(len);
        loop {
            let count =
                batch.iter_mut().zip(&mut primes).map(|(slot, prime)| *slot = prime).count();
            remainders(multiplier, &mut rests[..count], n, &batch[..count])?;
            if !visit(&batch[..count], &rests[..count]) || count < len {
                return Ok(());
            }
        }
    })
}
