//! The NTT's primes, and what the kernels assume of them.
//!
//! The primes lie just under 2^48, although lanes of 52 bits would allow 2^50. Values may then reach `16p`, so sums
//! grow for several layers, and a radix-8 butterfly folds only one of its eight inputs.

use super::word::is_prime;

/// The most primes that a product uses.
pub const PRIME_COUNT: usize = 4;
/// Every prime is just below `2^PRIME_BITS`.
pub const PRIME_BITS: u32 = 48;
/// Every prime has a root of unity of order `2^TWO_ADICITY`.
pub const TWO_ADICITY: u32 = 32;

/// The largest primes below `2^PRIME_BITS` that are 1 modulo `2^TWO_ADICITY`, largest first.
pub fn find_primes() -> [u64; PRIME_COUNT] {
    let mut candidate = (1 << PRIME_BITS) + 1;
    core::array::from_fn(|_| {
        loop {
            candidate -= 1 << TWO_ADICITY;
            if is_prime(candidate) {
                return candidate;
            }
        }
    })
}

/// Checks all that the kernels assume of a prime. The error completes a sentence about `p`, and names
/// the first assumption that it breaks.
pub fn check_kernel_bounds(p: u64) -> Result<(), &'static str> {
    if !is_prime(p) {
        Err("is not prime")
    } else if (p - 1).trailing_zeros() < TWO_ADICITY {
        Err("lacks the roots of unity of the longest transform")
    } else if p >= 1 << PRIME_BITS {
        Err("is too large: 16p must fit 52 bits, and 8p must round exactly as a double")
    } else if ((1 << PRIME_BITS) - p) * 256 > p {
        Err("is too far below 2^48: folds take a shift by 48 bits for a division by p")
    } else {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_broken_bound_is_named() {
        let prime_from = |start: u64| (start..).map(|k| (k << 32) + 1).find(|&p| is_prime(p));
        let complaint = |p| check_kernel_bounds(p).unwrap_err();
        assert!(find_primes().iter().all(|&p| check_kernel_bounds(p).is_ok()));
        assert!(complaint((1 << 32) + 1).contains("not prime"));
        assert!(complaint((1 << 48) - 59).contains("roots of unity"));
        assert!(complaint(prime_from(1 << 16).unwrap()).contains("too large"));
        assert!(complaint(prime_from(1 << 15).unwrap()).contains("too far below"));
    }
}
