//! The public functions for symbols, primes, perfect powers and sequences, and the same as methods.

use super::natural::Borrowed;
use super::primes::{self, Primality};
use super::{
    binomial as binomials, fibonacci as sequences, gcd::jacobi as symbols, perfect_power, square,
};
use crate::base::error::Error;
use crate::limbs::without_leading_zeros;
use crate::product::multiplier::Multiplier;
use crate::product::per_thread::with_multiplier;
use crate::runtime::buffer::Limbs;
use alloc::vec::Vec;

/// The Jacobi symbol `(a / n)`, which is 1, 0 or -1. For a prime `n`, it is 1 if `a` is a square that is not 0.
///
/// # Errors
///
/// [`Error::InvalidArgument`] if `n` is even.
pub fn jacobi(a: &[u64], n: &[u64]) -> Result<i8, Error> {
    with_multiplier(|multiplier| multiplier.jacobi(a, n))
}

/// The Kronecker symbol `(a / b)`, which extends Jacobi's to all integers. Each comes as its size and its sign.
///
/// ```
/// // -3 is a square modulo 7.
/// assert_eq!(latticemul::arith::kronecker(&[3], true, &[7], false), Ok(1));
/// ```
pub fn kronecker(
    a: &[u64],
    a_is_negative: bool,
    b: &[u64],
    b_is_negative: bool,
) -> Result<i8, Error> {
    with_multiplier(|multiplier| multiplier.kronecker(a, a_is_negative, b, b_is_negative))
}

/// Whether `n` is a prime, by trial division and the test of Baillie, Pomerance, Selfridge and Wagstaff.
///
/// That test is a proof below 2^64. Lucas and Lehmer's test proves `2^p - 1`, and Proth's proves `k 2^s + 1` with `k < 2^s`.
/// Nothing is random, so the answer never changes.
///
/// ```
/// use latticemul::arith::{Primality, primality};
///
/// assert_eq!(primality(&[u64::MAX, u64::MAX >> 1]), Ok(Primality::Prime)); // 2^127 - 1
/// assert_eq!(primality(&[13, 1]), Ok(Primality::ProbablePrime)); // 2^64 + 13
/// assert_eq!(primality(&[561]), Ok(Primality::NotPrime));
/// ```
#[inline]
pub fn primality(n: &[u64]) -> Result<Primality, Error> {
    with_multiplier(|multiplier| multiplier.primality(n))
}

/// The least number above `n` that [`primality`] calls a prime or a probable prime.
pub fn next_prime(n: &[u64]) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.next_prime(n))
}

/// Whether `a` is a square, as 0 and 1 are.
#[inline]
pub fn is_square(a: &[u64]) -> Result<bool, Error> {
    square::at_once(a)
        .map_or_else(|| with_multiplier(|multiplier| square::by_root(multiplier, a)), Ok)
}

/// Whether the number of this size and sign is `x^k`, for integers `x` and `k >= 2`. So are 0, 1, -1 and -8, but not -4.
pub fn is_perfect_power(a: &[u64], is_negative: bool) -> Result<bool, Error> {
    with_multiplier(|multiplier| multiplier.is_perfect_power(a, is_negative))
}

/// The Fibonacci number of index `n`. They start 0, 1, 1, 2. One that would be too large is refused at once.
pub fn fibonacci(n: u64) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.fibonacci(n))
}

/// The same for Lucas's numbers, which start 2, 1, 3, 4.
pub fn lucas(n: u64) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.lucas(n))
}

/// The ways to choose `k` things from `n`, which is 0 if `k` is the larger. One that would be too large is refused at once.
pub fn binomial(n: &[u64], k: u64) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.binomial(n, k))
}

/// The product of the primes up to `n`. One that would be too large is refused at once.
pub fn primorial(n: u64) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.primorial(n))
}

impl Multiplier {
    /// As [`arith::jacobi`](jacobi).
    #[inline]
    pub fn jacobi(&mut self, a: &[u64], n: &[u64]) -> Result<i8, Error> {
        if n.first().is_none_or(|low| low % 2 == 0) {
            return Err(Error::InvalidArgument {
                cause: "the Jacobi symbol's second number is even",
            });
        }
        symbols::of_odd(self, without_leading_zeros(a), without_leading_zeros(n))
    }

    /// As [`arith::kronecker`](kronecker).
    pub fn kronecker(
        &mut self,
        a: &[u64],
        a_is_negative: bool,
        b: &[u64],
        b_is_negative: bool,
    ) -> Result<i8, Error> {
        symbols::kronecker(self, Borrowed::new(a, a_is_negative), Borrowed::new(b, b_is_negative))
    }

    /// As [`arith::primality`](primality).
    pub fn primality(&mut self, n: &[u64]) -> Result<Primality, Error> {
        primes::primality(self, n)
    }

    /// As [`arith::next_prime`](next_prime).
    pub fn next_prime(&mut self, n: &[u64]) -> Result<Vec<u64>, Error> {
        primes::next_prime(self, n).map(Limbs::into_vec)
    }

    /// As [`arith::is_square`](is_square).
    #[inline]
    pub fn is_square(&mut self, a: &[u64]) -> Result<bool, Error> {
        square::is_square(self, a)
    }

    /// As [`arith::is_perfect_power`](is_perfect_power).
    pub fn is_perfect_power(&mut self, a: &[u64], is_negative: bool) -> Result<bool, Error> {
        perfect_power::is_perfect_power(self, a, is_negative)
    }

    /// As [`arith::fibonacci`](fibonacci).
    #[inline]
    pub fn fibonacci(&mut self, n: u64) -> Result<Vec<u64>, Error> {
        sequences::fibonacci(self, n).map(Limbs::into_vec)
    }

    /// As [`arith::lucas`](lucas).
    #[inline]
    pub fn lucas(&mut self, n: u64) -> Result<Vec<u64>, Error> {
        sequences::lucas(self, n).map(Limbs::into_vec)
    }

    /// As [`arith::binomial`](binomial).
    #[inline]
    pub fn binomial(&mut self, n: &[u64], k: u64) -> Result<Vec<u64>, Error> {
        binomials::binomial(self, n, k).map(Limbs::into_vec)
    }

    /// As [`arith::primorial`](primorial).
    #[inline]
    pub fn primorial(&mut self, n: u64) -> Result<Vec<u64>, Error> {
        super::primorial::primorial(self, n).map(Limbs::into_vec)
    }
}
