//! Plain arithmetic modulo one word, for precomputation.

/// A modulus of at least 2. Its methods return canonical residues: those from 0 to below the modulus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WordModulus(pub u64);

impl WordModulus {
    pub const fn mul(self, a: u64, b: u64) -> u64 {
        (a as u128 * b as u128 % self.0 as u128) as u64
    }

    #[inline(never)]
    pub const fn pow(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = 1;
        while exponent != 0 {
            if exponent % 2 == 1 {
                power = self.mul(power, base);
            }
            (base, exponent) = (self.mul(base, base), exponent / 2);
        }
        power
    }

    /// The inverse of a nonzero residue, for a prime modulus.
    pub const fn invert(self, a: u64) -> u64 {
        self.pow(a, self.0 - 2)
    }

    /// The inverse of an odd modulus modulo 2^64.
    pub const fn two_adic_inverse(self) -> u64 {
        debug_assert!(self.0 % 2 == 1);
        // This start is right to 5 bits, and each Newton step doubles the precision.
        let (mut x, mut bits) = (self.0.wrapping_mul(3) ^ 2, 5);
        while bits < 64 {
            x = x.wrapping_mul(2u64.wrapping_sub(self.0.wrapping_mul(x)));
            bits *= 2;
        }
        x
    }

    /// A primitive root of unity of order `2^log_order`, for an odd prime that has one.
    pub fn root_of_unity(self, log_order: u32) -> u64 {
        debug_assert!((self.0 - 1).trailing_zeros() >= log_order);
        // By Euler's criterion, a number is a square exactly if its power `(p - 1) / 2` is 1. The order
        // of any other has all the factors 2 of `p - 1`, so a power of it has the order wanted.
        let mut non_residue = 2;
        while self.pow(non_residue, self.0 / 2) == 1 {
            non_residue += 1;
        }
        self.pow(non_residue, (self.0 - 1) >> log_order)
    }
}

/// The primes that are 1 modulo `step`, from the least up.
pub fn primes_one_modulo(step: u64) -> impl Iterator<Item = u64> {
    (1..u64::MAX / step).map(move |k| k * step + 1).filter(|&n| is_prime(n))
}

/// Miller-Rabin to the first twelve prime bases, which no composite below 2^64 passes.
pub fn is_prime(n: u64) -> bool {
    const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    if n < 2 || BASES.iter().any(|&base| n.is_multiple_of(base)) {
        return BASES.contains(&n);
    }
    let modulus = WordModulus(n);
    let twos = (n - 1).trailing_zeros();
    BASES.iter().all(|&base| {
        let start = modulus.pow(base, (n - 1) >> twos);
        let squares = core::iter::successors(Some(start), |&x| Some(modulus.mul(x, x)));
        start == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn primality_agrees_with_trial_division_and_rejects_strong_pseudoprimes() {
        for n in 0..3000u64 {
            assert_eq!(is_prime(n), n >= 2 && (2..n).all(|d| n % d != 0), "{n}");
        }
        assert!(is_prime(u64::MAX - 58));
        assert!(!is_prime(149_491 * 747_451 * 34_233_211));
    }

    #[test]
    fn roots_have_their_full_order() {
        let modulus = WordModulus(65537);
        for log_order in 1..=16 {
            assert_eq!(modulus.pow(modulus.root_of_unity(log_order), 1 << (log_order - 1)), 65536);
        }
    }
}
