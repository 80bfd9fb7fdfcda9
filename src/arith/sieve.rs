//! The sieve of Eratosthenes, on odd numbers. Bit `k` is set if `2k + 1` is not a prime.

use crate::base::error::Error;
use crate::runtime::buffer::{Limbs, zeroed};
use crate::runtime::observer::Observer;
use core::ops::RangeInclusive;

/// The numbers for one word of bits.
const SPAN: u64 = 128;

/// The start of every sieve, which serves for short ones as it is.
const FIRST: [u64; 64] = {
    let mut words = [0; _];
    words[0] = 1;
    let mut odd = 3;
    while odd * odd < SPAN as usize * words.len() {
        let mut k = odd * odd / 2;
        while k < 64 * words.len() {
            words[k / 64] |= 1 << (k % 64);
            k += odd;
        }
        odd += 2;
    }
    words
};

/// Whether an odd number below 8,192 is a prime.
pub const fn is_small_prime(odd: usize) -> bool {
    FIRST[odd / SPAN as usize] >> (odd / 2 % 64) & 1 == 0
}

/// It is empty if [`FIRST`] is enough.
pub struct Sieve(Limbs);

impl Sieve {
    #[inline]
    pub fn up_to(n: u64, observer: &mut Observer) -> Result<Self, Error> {
        if n / SPAN < FIRST.len() as u64 {
            Ok(Self(Limbs::EMPTY))
        } else {
            Self::past_the_first(n, observer)
        }
    }

    fn past_the_first(n: u64, observer: &mut Observer) -> Result<Self, Error> {
        let mut words: Limbs = zeroed(usize::try_from(n / SPAN + 1).unwrap_or(usize::MAX))?;
        let count = 64 * words.len() as u64;
        // A prime below 64 has several multiples in a word, and marks them all at once.
        for prime in Self(Limbs::EMPTY).odd_primes(3..=63) {
            let pattern =
                (0..64).step_by(prime as usize).fold(0, |pattern, bit| pattern | 1 << bit);
            let (mut offset, step) = (prime / 2, 64 % prime);
            for word in words.iter_mut() {
                *word |= pattern << offset;
                offset = offset.wrapping_sub(step).min(offset + prime - step);
            }
            observer.tick(words.len())?;
        }
        words[..FIRST.len()].copy_from_slice(&FIRST);
        for odd in (65..=n.isqrt()).step_by(2) {
            if words[(odd / SPAN) as usize] >> (odd / 2 % 64) & 1 == 0 {
                let mut k = odd * odd / 2;
                while k < count {
                    words[(k / 64) as usize] |= 1 << (k % 64);
                    k += odd;
                }
                observer.tick((count / odd) as usize)?;
            }
        }
        Ok(Self(words))
    }

    /// The odd primes in a range, which ends within the sieve.
    #[inline]
    pub fn odd_primes(&self, range: RangeInclusive<u64>) -> impl Iterator<Item = u64> {
        let words: &[u64] = if self.0.is_empty() { &FIRST } else { &self.0 };
        let (first, last) = range.into_inner();
        let mut index = (first / SPAN) as usize;
        let mut rest = words.get(index).map_or(0, |word| !word & u64::MAX << (first / 2 % 64));
        core::iter::from_fn(move || {
            while rest == 0 {
                index += 1;
                rest = !*words.get(index)?;
            }
            let prime = SPAN * index as u64 + 2 * u64::from(rest.trailing_zeros()) + 1;
            rest &= rest - 1;
            (prime <= last).then_some(prime)
        })
    }
}

#[test]
fn the_counts_of_primes_are_the_published_ones() {
    for (n, count) in
        [(2, 0), (3, 1), (8190, 1026), (8191, 1027), (8192, 1027), (1_000_000, 78_497)]
    {
        let sieve = Sieve::up_to(n, &mut Observer::default()).unwrap();
        assert_eq!(sieve.odd_primes(0..=n).count(), count, "{n}");
        let split = sieve.odd_primes(0..=n / 3).chain(sieve.odd_primes(n / 3 + 1..=n));
        assert!(split.eq(sieve.odd_primes(0..=n)));
    }
}
