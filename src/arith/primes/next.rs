//! The next prime. A window of odd candidates is sieved, and those that are left are tested in order.

use super::{is_prime_limb, with_remainders, without_small_factors};
use crate::arith::natural::{bit_len, copied, padded, trimmed};
use crate::arith::sieve::Sieve;
use crate::base::error::Error;
use crate::limbs::{add_limb, compare, without_leading_zeros};
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Buffer, Limbs, zeroed};

/// The largest prime of one limb.
const LAST_LIMB_PRIME: u64 = u64::MAX - 58;

/// The work of [`crate::arith::next_prime`].
pub fn next_prime(multiplier: &mut Multiplier, n: &[u64]) -> Result<Limbs, Error> {
    let n = without_leading_zeros(n);
    if compare(n, &[LAST_LIMB_PRIME]).is_lt() {
        // Trial division of one limb takes a single product for each prime, which a sieve cannot beat.
        let mut candidate = n.first().map_or(2, |&n| if n < 2 { 2 } else { (n + 1) | 1 });
        while !is_prime_limb(multiplier, candidate)? {
            candidate += 2;
        }
        return copied(&[candidate]);
    }
    let bits = bit_len(n);
    // A prime `p` rules out one in `p` of the tests. Their count grows with the bits, and the cost of each about as their square.
    let bound = (bits.saturating_pow(3) / 4096).clamp(1 << 9, 1 << 27);
    let sieve = Sieve::up_to(bound, &mut multiplier.observer)?;
    // The window spans about six average gaps.
    let mut is_composite: Buffer<u8> = zeroed(usize::try_from(2 * bits).unwrap_or(usize::MAX))?;
    let mut candidate = padded(n, n.len() + 1)?;
    add_limb(&mut candidate, 1 + n[0] % 2);
    loop {
        is_composite.fill(0);
        with_remainders(
            multiplier,
            without_leading_zeros(&candidate),
            sieve.odd_primes(3..=bound),
            |primes, rests| {
                for (&prime, &rest) in primes.iter().zip(rests) {
                    // The first multiple is this far on, or if that is odd, a prime further.
                    let gap = if rest == 0 { 0 } else { prime - rest };
                    let mut index = ((gap + gap % 2 * prime) / 2) as usize;
                    while let Some(mark) = is_composite.get_mut(index) {
                        *mark = 1;
                        index += prime as usize;
                    }
                }
                true
            },
        )?;
        for &mark in is_composite.iter() {
            if mark == 0
                && without_small_factors(multiplier, without_leading_zeros(&candidate))?
                    .is_probable_prime()
            {
                return Ok(trimmed(candidate));
            }
            add_limb(&mut candidate, 2);
        }
    }
}
