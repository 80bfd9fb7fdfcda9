//! The checks of `--verify`, by arithmetic that shares no code with the library.
//!
//! An equation between integers also holds modulo any prime, where it takes only linear time to check.
//! A wrong result passes only if the prime divides its error, and few of the primes of 64 bits can.

use crate::operand::Integer;
use num_bigint::BigUint;
use std::cmp::Ordering;
use std::hash::{BuildHasher, RandomState};

/// A random prime of 64 bits, held in a `u128` so that products of residues fit. A wrong result of `n`
/// limbs passes one such prime with a chance of about `n / 2^57`.
#[derive(Clone, Copy)]
pub struct Prime(u128);

impl Prime {
    pub fn random() -> Self {
        // Fermat's test is enough, since the candidates are random.
        let is_prime = |&n: &u64| {
            [2u8, 3, 5, 7]
                .iter()
                .all(|&base| BigUint::from(base).modpow(&(n - 1).into(), &n.into()) == 1u8.into())
        };
        // Each `RandomState` has a new random key. The bits that are set make a candidate large and
        // odd.
        let mut candidates =
            std::iter::repeat_with(|| RandomState::new().hash_one(0) | 1 << 63 | 1);
        Self(candidates.find(is_prime).expect("the search has no end").into())
    }

    fn residue_of(self, limbs: &[u64]) -> u128 {
        limbs.iter().rfold(0, |residue, &limb| (residue << 64 | u128::from(limb)) % self.0)
    }

    /// Whether `whole = a b + rest` modulo this prime.
    pub fn confirms(self, whole: &[u64], a: &[u64], b: &[u64], rest: &[u64]) -> bool {
        self.residue_of(whole)
            == (self.residue_of(a) * self.residue_of(b) + self.residue_of(rest)) % self.0
    }

    /// Whether `digits` spell the number `limbs` modulo this prime. The radix is at most 16, so that 15
    /// digits at a time fit a word.
    pub fn confirms_digits(self, limbs: &[u64], digits: &str, radix: u32) -> bool {
        debug_assert!(radix <= 16);
        let residue = digits.as_bytes().chunks(15).try_fold(0, |residue, part| {
            let value = u64::from_str_radix(str::from_utf8(part).ok()?, radix).ok()?;
            Some((residue * u128::from(radix).pow(part.len() as u32) + u128::from(value)) % self.0)
        });
        residue == Some(self.residue_of(limbs))
    }
}

/// Compares numbers with no leading zeros.
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    debug_assert!(a.last() != Some(&0) && b.last() != Some(&0));
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// `2a`, with no leading zeros.
pub fn doubled(a: &[u64]) -> Vec<u64> {
    let limbs = a
        .iter()
        .chain([&0])
        .zip([&0].into_iter().chain(a))
        .map(|(high, low)| high << 1 | low >> 63);
    Integer::non_negative(limbs.collect()).limbs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_result_is_caught() {
        let prime = Prime::random();
        assert!(
            prime.confirms(&[5, 6], &[0, 2], &[3], &[5])
                && !prime.confirms(&[5, 7], &[0, 2], &[3], &[5])
        );
        assert!(prime.confirms_digits(&[0, 1], "18446744073709551616", 10));
        assert!(!prime.confirms_digits(&[0, 1], "18446744073709551617", 10));
        assert_eq!(doubled(&[u64::MAX]), [u64::MAX - 1, 1]);
    }
}
