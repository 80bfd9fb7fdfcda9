//! The product of the primes up to a bound.

use super::limb_lists::{check_product_room, product_of};
use super::natural::of_double_limb;
use super::sieve::{Sieve, is_small_prime};
use super::small_factors;
use crate::base::error::Error;
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::Limbs;

/// Every primorial that fits two limbs.
static SHORT: [u128; 103] = {
    let mut primorials = [1; _];
    let mut n = 2;
    while n < primorials.len() {
        let is_prime = n == 2 || n % 2 == 1 && is_small_prime(n);
        primorials[n] = primorials[n - 1] * if is_prime { n as u128 } else { 1 };
        n += 1;
    }
    primorials
};

/// The work of [`super::primorial()`].
#[inline]
pub fn primorial(multiplier: &mut Multiplier, n: u64) -> Result<Limbs, Error> {
    match usize::try_from(n).ok().and_then(|n| SHORT.get(n)) {
        Some(&short) => of_double_limb(short),
        None => by_sieve(multiplier, n),
    }
}

fn by_sieve(multiplier: &mut Multiplier, n: u64) -> Result<Limbs, Error> {
    // It has about `n / ln 2` bits, and here more than `n`.
    let likely_bits = n.saturating_add(n / 2);
    check_product_room(n, likely_bits)?;
    let (packed, first_unpacked) = small_factors::packed_up_to(n);
    let sieve = Sieve::up_to(n, &mut multiplier.observer)?;
    product_of(
        multiplier,
        packed.chain(sieve.odd_primes(first_unpacked..=n)).chain([2]),
        likely_bits,
    )
}
