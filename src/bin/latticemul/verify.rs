//! The checks of `--verify`, by arithmetic that shares no code with the library.
//!
//! An equation between integers also holds modulo any prime, where it takes only linear time to check.
//! A wrong result passes only if the prime divides its error, and few of the primes of 64 bits can.

use crate::failure::{Failure, Kind};
use crate::integer::Integer;
use std::collections::BTreeSet;
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

const PRIME_COUNT: usize = 2;

/// The steps of Horner's rule so far, over all primes.
static STEPS: AtomicU64 = AtomicU64::new(0);

/// How many limbs the checks have gone through, for the progress bar. Each 15 digits count as one.
pub fn checked_limbs() -> u64 {
    STEPS.load(Relaxed) / PRIME_COUNT as u64
}

/// Only one thread checks, so this needs no locked instruction.
fn count_step() {
    STEPS.store(STEPS.load(Relaxed) + 1, Relaxed);
}

pub struct Verifier {
    primes: [Prime; PRIME_COUNT],
    /// What the checks have taken so far.
    pub time: Duration,
    /// The functions that were used, and have no quick test.
    pub unchecked: BTreeSet<&'static str>,
}

impl Verifier {
    pub fn new() -> Self {
        Self {
            primes: std::array::from_fn(|_| Prime::random()),
            time: Duration::ZERO,
            unchecked: BTreeSet::new(),
        }
    }

    /// Fails unless a claim `holds` for each prime.
    pub fn require(&mut self, holds: impl Fn(Prime) -> bool) -> Result<(), Failure> {
        let start = Instant::now();
        let is_right = self.primes.into_iter().all(holds);
        self.time += start.elapsed();
        let failure = || {
            Kind::WrongResult
                .because("verification failed: the result is wrong, and was not written")
        };
        is_right.then_some(()).ok_or_else(failure)
    }
}

/// A random prime of 64 bits, held in a `u128` so that products of residues fit. A wrong result of `n`
/// limbs passes one such prime with a chance of about `n / 2^57`.
#[derive(Clone, Copy)]
pub struct Prime(u128);

impl Prime {
    fn random() -> Self {
        // Fermat's test is enough, since the candidates are random.
        let is_prime = |&n: &u64| {
            [2, 3, 5, 7].into_iter().all(|base| Self(n.into()).power(base, &(n - 1).into()) == 1)
        };
        // Each `RandomState` has a new random key. The bits that are set make a candidate large and
        // odd.
        let mut candidates =
            std::iter::repeat_with(|| RandomState::new().hash_one(0) | 1 << 63 | 1);
        Self(candidates.find(is_prime).expect("the search has no end").into())
    }

    pub fn residue_of_size(self, value: &Integer) -> u128 {
        value.limbs.iter().rfold(0, |residue, &limb| {
            count_step();
            (residue << 64 | u128::from(limb)) % self.0
        })
    }

    pub fn residue(self, value: &Integer) -> u128 {
        let residue = self.residue_of_size(value);
        if value.is_negative { (self.0 - residue) % self.0 } else { residue }
    }

    /// Returns `None` if one is no digit.
    pub fn residue_of_digits(self, digits: &[u8], radix: u32) -> Option<u128> {
        // So many digits fit a word.
        digits.chunks(if radix <= 16 { 15 } else { 12 }).try_fold(0, |residue, part| {
            count_step();
            let value = u64::from_str_radix(str::from_utf8(part).ok()?, radix).ok()?;
            Some((residue * u128::from(radix).pow(part.len() as u32) + u128::from(value)) % self.0)
        })
    }

    /// Whether `whole = a b + rest` modulo this prime.
    pub fn confirms(self, whole: &Integer, a: &Integer, b: &Integer, rest: &Integer) -> bool {
        self.residue(whole) == (self.residue(a) * self.residue(b) + self.residue(rest)) % self.0
    }

    /// The residue `base` to the size of `exponent`.
    pub fn power(self, base: u128, exponent: &Integer) -> u128 {
        (0..exponent.bits()).rfold(1, |power, bit| {
            let square = power * power % self.0;
            if exponent.limbs[(bit / 64) as usize] >> (bit % 64) & 1 == 1 {
                square * base % self.0
            } else {
                square
            }
        })
    }

    pub fn factorial(self, n: u64) -> u128 {
        (1..=n).fold(1, |product, factor| product * u128::from(factor) % self.0)
    }

    pub fn product(self, a: u128, b: u128) -> u128 {
        a * b % self.0
    }

    /// `n (n - 1) …`, of `count` factors.
    pub fn falling_product(self, n: &Integer, count: u64) -> u128 {
        let n = self.residue(n) + self.0;
        (0..u128::from(count)).fold(1, |product, step| self.product(product, (n - step) % self.0))
    }

    /// By powers of `x` modulo `x^2 - x - 1`, where `x^n` is `F(n) x + F(n - 1)`.
    pub fn fibonacci(self, n: u64) -> u128 {
        let step = |(high, low), bit: u32| {
            let top = self.product(high, high);
            let (high, low) = (top + 2 * self.product(high, low), top + self.product(low, low));
            let (high, low) = if n >> bit & 1 == 1 { (high + low, high) } else { (high, low) };
            (high % self.0, low % self.0)
        };
        (0..64).rfold((0, 1), step).0
    }

    /// By a sieve of its own, a segment at a time.
    pub fn primorial(self, n: u64) -> u128 {
        const SEGMENT: u64 = 1 << 18;
        let (mut sieving_primes, mut product) = (Vec::new(), 1);
        for start in (2..=n).step_by(SEGMENT as usize) {
            let mut is_prime = vec![true; SEGMENT.min(n + 1 - start) as usize];
            let strike = |is_prime: &mut [bool], prime: u64| {
                let first = start.next_multiple_of(prime).max(prime * prime) - start;
                is_prime
                    .iter_mut()
                    .skip(first as usize)
                    .step_by(prime as usize)
                    .for_each(|mark| *mark = false);
            };
            sieving_primes.iter().for_each(|&prime| strike(&mut is_prime, prime));
            for (index, number) in (start..).take(is_prime.len()).enumerate() {
                if is_prime[index] {
                    product = self.product(product, number.into());
                    if number.saturating_mul(number) <= n {
                        strike(&mut is_prime, number);
                        sieving_primes.push(number);
                    }
                }
            }
        }
        product
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_result_is_caught() {
        let number = |limbs: &[u64]| Integer::non_negative(limbs.to_vec());
        let is_accepted = |whole: Integer| {
            let holds =
                |prime: Prime| prime.confirms(&whole, &number(&[0, 2]), &3.into(), &5.into());
            Verifier::new().require(holds).is_ok()
        };
        assert!(is_accepted(number(&[5, 6])));
        assert!(!is_accepted(number(&[5, 7])) && !is_accepted(number(&[5, 6]).with_sign(true)));

        let prime = Prime::random();
        let residue = prime.residue(&number(&[0, 1]));
        assert_eq!(prime.residue_of_digits(b"18446744073709551616", 10), Some(residue));
        assert_ne!(prime.residue_of_digits(b"18446744073709551617", 10), Some(residue));
        assert_eq!((prime.power(2, &64.into()), prime.factorial(5)), (residue, 120));
    }
}
