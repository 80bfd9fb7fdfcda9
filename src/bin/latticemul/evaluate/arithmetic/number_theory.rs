//! Primes, symbols and sequences, on signed integers.

use super::Arithmetic;
use crate::evaluate::bounds::Bounds;
use crate::expression::Operation;
use crate::failure::Failure;
use crate::integer::Integer;
use crate::memory;

impl Arithmetic {
    pub(super) fn is_prime(&mut self, n: &Integer) -> Result<Integer, Failure> {
        self.leave_unchecked("isprime");
        Ok(u64::from(!n.is_negative && self.multiplier.primality(&n.limbs)?.is_probable_prime())
            .into())
    }

    pub(super) fn next_prime(&mut self, n: &Integer) -> Result<Integer, Failure> {
        self.leave_unchecked("nextprime");
        Ok(Integer::non_negative(self.multiplier.next_prime(if n.is_negative {
            &[]
        } else {
            &n.limbs
        })?))
    }

    pub(super) fn jacobi(&mut self, a: &Integer, n: &Integer) -> Result<Integer, Failure> {
        self.leave_unchecked("jacobi");
        let symbol = self.multiplier.kronecker(&a.limbs, a.is_negative, &n.limbs, n.is_negative)?;
        Ok(Integer::new(symbol < 0, vec![symbol.unsigned_abs().into()]))
    }

    /// The recurrence runs backward too, where the signs alternate.
    pub(super) fn fibonacci(&mut self, n: &Integer) -> Result<Integer, Failure> {
        let index = n.small_size().unwrap_or(u64::MAX);
        let size = Integer::non_negative(self.multiplier.fibonacci(index)?);
        self.verify(|prime| prime.residue(&size) == prime.fibonacci(index))?;
        Ok(size.with_sign(n.is_negative && !n.is_odd()))
    }

    /// `n (n - 1) … (n - k + 1) / k!`, or 0 for a negative `k`.
    pub(super) fn binomial(&mut self, n: &Integer, k: &Integer) -> Result<Integer, Failure> {
        // For a negative `n`, those factors are the negatives of the ones for this.
        let top = if n.is_negative { k.minus(n).minus(&1.into()) } else { n.clone() };
        let rest = top.minus(k);
        if k.is_negative || rest.is_negative {
            return Ok(Integer::default());
        }
        let fewer = if rest.compare_sizes(k).is_lt() { &rest } else { k };
        // The bounds so far could not tell that `k` is close to `n`.
        memory::check(
            "the result",
            Bounds::of_result(Operation::Binomial, &[&top, fewer].map(Bounds::of)).low,
        )?;
        let fewer = fewer.small_size().unwrap_or(u64::MAX);
        let size = Integer::non_negative(self.multiplier.binomial(&top.limbs, fewer)?);
        self.verify(|prime| {
            prime.product(prime.residue(&size), prime.factorial(fewer))
                == prime.falling_product(&top, fewer)
        })?;
        Ok(size.with_sign(n.is_negative && k.is_odd()))
    }

    pub(super) fn primorial(&mut self, n: &Integer) -> Result<Integer, Failure> {
        let n = n.small_size().unwrap_or(u64::MAX);
        let primorial = Integer::non_negative(self.multiplier.primorial(n)?);
        self.verify(|prime| prime.residue(&primorial) == prime.primorial(n))?;
        Ok(primorial)
    }
}
