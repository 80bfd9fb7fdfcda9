//! Powers that need few products or none, however long their exponent or their modulus.

use crate::arith::divide::remainder;
use crate::arith::natural::{bit_len, copied, times};
use crate::arith::power::pow;
use crate::base::error::Error;
use crate::limbs::{compare, rem_limb, without_zeros};
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::Limbs;

/// The power, if `base` is 0, 1 or one less than `modulus`, which is above 1. The exponent is not zero, and no operand
/// has leading zeros.
#[inline]
pub fn of_trivial_base(
    base: &[u64],
    exponent: &[u64],
    modulus: &[u64],
) -> Result<Option<Limbs>, Error> {
    match base {
        [] => Ok(Some(Limbs::EMPTY)),
        [1] => copied(base).map(Some),
        _ if !is_one_less(base, modulus) => Ok(None),
        _ => copied(if exponent[0] % 2 == 1 { base } else { &[1] }).map(Some),
    }
}

/// Whether `a + 1` is `b`. Neither is zero or has leading zeros.
#[inline]
fn is_one_less(a: &[u64], b: &[u64]) -> bool {
    if a[0].wrapping_add(1) != b[0] {
        return false;
    }
    let (zeros, rest) = without_zeros(b);
    let Some((low, high)) = a.split_at_checked(zeros) else { return false };
    let (&next, above) = high.split_first().unwrap_or((&0, &[]));
    next == rest[0] - 1 && *above == rest[1..] && low.iter().all(|&limb| limb == u64::MAX)
}

/// The power, if even unreduced it is no longer than a product of two residues.
#[inline]
pub fn of_short_power(
    multiplier: &mut Multiplier,
    base: &[u64],
    exponent: &[u64],
    modulus: &[u64],
) -> Result<Option<Limbs>, Error> {
    let &[exponent] = exponent else { return Ok(None) };
    if bit_len(base).saturating_mul(exponent) > 2 * bit_len(modulus) {
        return Ok(None);
    }
    let power = pow(multiplier, base, exponent)?;
    if compare(&power, modulus).is_lt() {
        return Ok(Some(power));
    }
    remainder(multiplier, &power, modulus).map(Some)
}

/// Whether the power is zero modulo `odd` because it has all the factors of that, as `10^e` has those of `5^k`.
///
/// No prime divides `odd` more often than it has bits, so the power `2^j` past that count decides. Those squares would
/// be wasted on most operands. So they are tried only for a round modulus, which has 3, 5 or 7 as a factor eight
/// times, and a base that has the same factor.
pub fn vanishes(
    multiplier: &mut Multiplier,
    base: &[u64],
    exponent: &[u64],
    odd: &[u64],
) -> Result<bool, Error> {
    const PRIMES: [u64; 3] = [3, 5, 7];
    const ROUND: u64 = (PRIMES[0] * PRIMES[1] * PRIMES[2]).pow(8);
    let squares = bit_len(odd).next_power_of_two().ilog2();
    if odd.len() == 1 || bit_len(exponent) <= squares.into() {
        return Ok(false);
    }
    let of_odd = rem_limb(odd, ROUND);
    let is_shared = |&p: &u64| of_odd.is_multiple_of(p.pow(8)) && rem_limb(base, p) == 0;
    if !PRIMES.iter().any(is_shared) {
        return Ok(false);
    }
    let mut power = remainder(multiplier, base, odd)?;
    for _ in 0..squares {
        let square = times(multiplier, &power, &power)?;
        power = remainder(multiplier, &square, odd)?;
    }
    Ok(power.is_empty())
}
