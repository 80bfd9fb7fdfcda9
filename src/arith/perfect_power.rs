//! Whether a number is a perfect power. It is enough to try the degrees that are primes.
//!
//! Small factors come first, since the degree divides the count of each. Then each degree `k` has a cheap test:
//!
//! | root | test |
//! | --- | --- |
//! | short enough for doubles | the estimate's power must have the right lowest limb |
//! | longer | the number must be a `k`-th power modulo primes that are 1 modulo `k`, and one remainder tree serves many degrees |
//!
//! A root is taken only for a degree that passes.

use super::gcd::words::gcd;
use super::limb_lists::remainders;
use super::natural::{bit_len, low_zero_bits, shifted_right};
use super::primes::is_prime_limb;
use super::root::{ESTIMATED_BITS, estimate, root_rem};
use super::sieve::Sieve;
use super::square::is_square;
use super::temporaries::with_zeros;
use super::{limb_powers, power, small_factors};
use crate::base::error::Error;
use crate::limbs::{rem_limb, without_leading_zeros};
use crate::product::multiplier::Multiplier;

/// The work of [`super::is_perfect_power`].
pub fn is_perfect_power(
    multiplier: &mut Multiplier,
    a: &[u64],
    is_negative: bool,
) -> Result<bool, Error> {
    let a = without_leading_zeros(a);
    if matches!(a, [] | [1]) {
        return Ok(true);
    }
    let twos = low_zero_bits(a);
    let Some((multiple, least_root)) = bounds(a, twos) else { return Ok(false) };
    let bits = bit_len(a) - twos;
    if bits == 1 {
        return Ok(!is_negative || !twos.is_power_of_two());
    } else if !is_negative && multiple % 2 == 0 && is_square(multiplier, a)? {
        return Ok(true);
    }
    let shifted = (twos > 0).then(|| shifted_right(a, twos)).transpose()?;
    let odd = shifted.as_deref().unwrap_or(a);
    let last =
        (bits / u64::from(least_root.ilog2())).min(if multiple == 0 { u64::MAX } else { multiple });
    let sieve = Sieve::up_to(last, &mut multiplier.observer)?;
    let degrees = |range| sieve.odd_primes(range).filter(|&k| multiple == 0 || multiple % k == 0);
    // The least degrees are the likeliest, so they do not wait for the others' remainders.
    let last_long = last.min((bits - 1) / ESTIMATED_BITS);
    let mut first = 3;
    while first <= last_long {
        let range = first..=last_long.min(first.saturating_mul(first) / 3);
        if has_long_root(multiplier, odd, degrees(range.clone()).count(), degrees(range.clone()))? {
            return Ok(true);
        }
        first = range.end() + 1;
    }
    for k in degrees(last_long + 1..=last) {
        // The estimate is the root or 1 more, and the root is odd.
        let root = (estimate(odd, k, 0) - 1) | 1;
        if limb_powers::wrapping(root, k) == odd[0] && *power::pow(multiplier, &[root], k)? == *odd
        {
            return Ok(true);
        }
        multiplier.observer.tick(64)?;
    }
    Ok(false)
}

/// A multiple of every possible degree, which is 0 if nothing is known, and a lower bound on the root of the odd part. `None` if
/// no degree is possible.
fn bounds(a: &[u64], twos: u64) -> Option<(u64, u64)> {
    // More primes leave fewer degrees to try, of which a longer number has more.
    let bound = (8 * a.len() as u64).next_power_of_two().clamp(128, small_factors::LIMIT);
    let (mut multiple, mut least_root) = (twos, bound);
    let rules_all_out = |prime: u64| {
        least_root = least_root.min(prime);
        // A count that is too large for a limb stays unknown.
        let mut rest = match *a {
            [limb] => limb,
            _ => rem_limb(a, prime.pow(64 / (prime.ilog2() + 1))),
        };
        let mut count = 0;
        while rest != 0 && rest % prime == 0 {
            (rest, count) = (rest / prime, count + 1);
        }
        multiple = gcd(multiple, count);
        (multiple == 1).then_some(())
    };
    (twos != 1 && small_factors::find_map(a, bound, rules_all_out).is_none())
        .then_some((multiple, least_root))
}

/// Whether `a` has an exact root for one of these `count` degrees.
fn has_long_root(
    multiplier: &mut Multiplier,
    a: &[u64],
    count: usize,
    all: impl Iterator<Item = u64>,
) -> Result<bool, Error> {
    /// Each round takes for degree `k` the first prime `2jk + 1` from this `j`. A wrong degree passes a round with a chance of
    /// `1 / k`, unless the number is like `n! + 1`, which is 1 modulo every small prime. So the later primes are large.
    const ROUNDS: [u64; 8] = [1, 64, 256, 1 << 22, 1 << 23, 1 << 24, 1 << 25, 1 << 26];
    // Finding a prime is worth its time only if it may save a long root.
    let rounds = match a.len() {
        ..8 => 1,
        8..1000 => 3,
        _ => ROUNDS.len(),
    };
    with_zeros(3 * count, |scratch| {
        let (degrees, scratch) = scratch.split_at_mut(count);
        let (primes, residues) = scratch.split_at_mut(count);
        degrees.iter_mut().zip(all).for_each(|(degree, k)| *degree = k);
        let mut left = count;
        for &start in &ROUNDS[..rounds] {
            for (prime, &k) in primes.iter_mut().zip(&degrees[..left]) {
                *prime = 2 * start * k + 1;
                while !is_prime_limb(multiplier, *prime)? {
                    *prime += 2 * k;
                }
            }
            remainders(multiplier, &mut residues[..left], a, &primes[..left])?;
            for index in 0..core::mem::take(&mut left) {
                let (k, prime, residue) = (degrees[index], primes[index], residues[index]);
                if limb_powers::modulo(residue, (prime - 1) / k, prime) <= 1 {
                    degrees[left] = k;
                    left += 1;
                }
            }
        }
        for &k in &degrees[..left] {
            let k = k.try_into().map_err(|_| Error::TooLarge { max_limbs: 1 << 31 })?;
            if root_rem(multiplier, a, k)?.1.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    })
}
