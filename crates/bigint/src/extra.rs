//! The operations that num-bigint does not have. The patch does not export this module.
//!
//! ```
//! use latticemul_bigint::{BigUint, extra::ExtraOps};
//!
//! let googol = BigUint::from(10u8).pow(100);
//! assert_eq!(googol.next_prime() - &googol, 267u32.into());
//! assert!(googol.is_perfect_power() && BigUint::fibonacci(12).is_square());
//! assert_eq!(BigUint::from_limbs([0, 1, 0]).as_limbs(), [0, 1]);
//! ```

use crate::engine::arith;
use crate::{BigInt, BigUint};
use alloc::vec::Vec;
use num_integer::Integer as _;

pub use latticemul::arith::Primality;

pub(crate) mod sealed {
    use crate::{BigInt, BigUint, Sign};

    pub trait Integer: Sized {
        /// Whether it is negative, and its size.
        fn parts(&self) -> (bool, &BigUint);
        /// An unsigned type is never asked for a negative number.
        fn from_parts(is_negative: bool, size: BigUint) -> Self;
    }

    impl Integer for BigUint {
        fn parts(&self) -> (bool, &BigUint) {
            (false, self)
        }
        fn from_parts(is_negative: bool, size: BigUint) -> Self {
            debug_assert!(!is_negative);
            size
        }
    }

    impl Integer for BigInt {
        fn parts(&self) -> (bool, &BigUint) {
            (self.sign() == Sign::Minus, self.magnitude())
        }
        fn from_parts(is_negative: bool, size: BigUint) -> Self {
            Self::from_biguint(if is_negative { Sign::Minus } else { Sign::Plus }, size)
        }
    }
}

/// More operations on [`BigUint`] and [`BigInt`]. None is constant-time.
///
/// Like the types' own operations, they panic if there is no result, if it is too large, or if memory runs out.
pub trait ExtraOps: sealed::Integer {
    /// The little-endian limbs of its size, without leading zeros. Nothing is copied.
    fn as_limbs(&self) -> &[u64] {
        self.parts().1.limbs()
    }

    /// The number with these little-endian limbs, which may have leading zeros. A vector is taken over.
    fn from_limbs(limbs: impl Into<Vec<u64>>) -> Self {
        with_sign(false, limbs.into())
    }

    /// The largest `s` with `s^2 <= self`, and `self - s^2`.
    ///
    /// # Panics
    ///
    /// If it is negative.
    fn sqrt_rem(&self) -> (Self, Self) {
        self.root_rem(2)
    }

    /// The root, rounded toward zero, and the remainder, which has the sign of `self`.
    ///
    /// # Panics
    ///
    /// If `degree` is zero, or is even and `self` is negative.
    fn root_rem(&self, degree: u32) -> (Self, Self) {
        let (is_negative, a) = signed_limbs(self);
        assert!(degree > 0, "attempt to take a root of degree zero");
        assert!(
            !is_negative || degree % 2 == 1,
            "attempt to take an even root of a negative number"
        );
        let (root, remainder) = arith!(a.len(), root_rem(a, degree));
        (with_sign(is_negative, root), with_sign(is_negative, remainder))
    }

    /// The gcd, and the least `s` and `t` for which `self s + other t` is that. They are the cofactors that GMP gives.
    fn gcd_and_cofactors(&self, other: &Self) -> (Self, BigInt, BigInt) {
        let [(a_is_negative, a), (b_is_negative, b)] = [self, other].map(signed_limbs);
        let found = arith!(a.len().max(b.len()), extended_gcd(a, b));
        (
            with_sign(false, found.gcd),
            with_sign(found.a_cofactor_is_negative != a_is_negative, found.a_cofactor),
            with_sign(found.b_cofactor_is_negative != b_is_negative, found.b_cofactor),
        )
    }

    /// The product of all the `factors`, by a tree, or 1 if there are none.
    fn product_of(factors: &[Self]) -> Self {
        let limbs: Vec<_> = factors.iter().map(Self::as_limbs).collect();
        let is_negative = factors.iter().filter(|factor| factor.parts().0).count() % 2 == 1;
        with_sign(
            is_negative,
            arith!(limbs.iter().map(|limbs| limbs.len()).sum::<usize>(), product(&limbs)),
        )
    }

    /// The Jacobi symbol `(self / n)`, which is 1, 0 or -1.
    ///
    /// # Panics
    ///
    /// Unless `n` is odd and positive.
    fn jacobi(&self, n: &Self) -> i8 {
        let (is_negative, size) = n.parts();
        assert!(
            !is_negative && size.is_odd(),
            "the Jacobi symbol's second number is not odd and positive"
        );
        self.kronecker(n)
    }

    /// The Kronecker symbol `(self / other)`, which extends Jacobi's to all integers.
    fn kronecker(&self, other: &Self) -> i8 {
        let [(a_is_negative, a), (b_is_negative, b)] = [self, other].map(signed_limbs);
        arith!(a.len().max(b.len()), kronecker(a, a_is_negative, b, b_is_negative))
    }

    /// As [`latticemul::arith::primality`]. No negative number is a prime.
    fn primality(&self) -> Primality {
        match signed_limbs(self) {
            (true, _) => Primality::NotPrime,
            (false, n) => arith!(2 * n.len(), primality(n)),
        }
    }

    /// The least prime or probable prime above it.
    #[must_use]
    fn next_prime(&self) -> Self {
        let n = if self.parts().0 { &[] } else { self.as_limbs() };
        with_sign(false, arith!(2 * n.len(), next_prime(n)))
    }

    /// Whether it is the square of an integer.
    fn is_square(&self) -> bool {
        let (is_negative, a) = signed_limbs(self);
        !is_negative && arith!(a.len(), is_square(a))
    }

    /// Whether it is `x^k`, for integers `x` and `k >= 2`.
    fn is_perfect_power(&self) -> bool {
        let (is_negative, a) = signed_limbs(self);
        arith!(a.len(), is_perfect_power(a, is_negative))
    }

    /// `self (self - 1) … (self - k + 1) / k!`, which is the ways to choose `k` things unless `self` is negative.
    #[must_use]
    fn binomial(&self, k: u64) -> Self {
        // The factors of a negative number are the negatives of those for this.
        let (is_negative, size) = self.parts();
        let top = is_negative.then(|| size + k - 1u8);
        let n = top.as_ref().unwrap_or(size).limbs();
        with_sign(
            is_negative && k % 2 == 1,
            arith!(limbs_for(k, 8).saturating_mul(n.len()), binomial(n, k)),
        )
    }

    /// `n!`.
    fn factorial(n: u64) -> Self {
        with_sign(false, arith!(limbs_for(n, 4), factorial(n)))
    }

    /// The product of the primes up to `n`.
    fn primorial(n: u64) -> Self {
        with_sign(false, arith!(limbs_for(n, 44), primorial(n)))
    }

    /// The Fibonacci number of index `n`. They start 0, 1, 1, 2.
    fn fibonacci(n: u64) -> Self {
        with_sign(false, arith!(limbs_for(n, 92), fibonacci(n)))
    }

    /// The same for Lucas's numbers, which start 2, 1, 3, 4.
    fn lucas(n: u64) -> Self {
        with_sign(false, arith!(limbs_for(n, 92), lucas(n)))
    }
}

impl ExtraOps for BigUint {}
impl ExtraOps for BigInt {}

pub(crate) fn signed_limbs(a: &impl sealed::Integer) -> (bool, &[u64]) {
    let (is_negative, size) = a.parts();
    (is_negative, size.limbs())
}

fn with_sign<T: sealed::Integer>(is_negative: bool, limbs: Vec<u64>) -> T {
    T::from_parts(is_negative, BigUint::of_vec(limbs))
}

/// About the length of a result that gains a limb for so many steps of `n`.
fn limbs_for(n: u64, steps_per_limb: u64) -> usize {
    usize::try_from(n / steps_per_limb).unwrap_or(usize::MAX)
}
