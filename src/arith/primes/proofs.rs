//! The forms whose primality one power decides. Each `n` here is odd, and has two limbs or more.

use super::baillie_psw::first_non_residue;
use crate::arith::gcd::jacobi;
use crate::arith::limb_powers;
use crate::arith::natural::{bit_len, low_zero_bits, shifted_right};
use crate::base::error::Error;
use crate::product::multiplier::Multiplier;

/// `p`, if `n` is `2^p - 1`.
pub fn mersenne_exponent(n: &[u64]) -> Option<u64> {
    let (top, others) = n.split_last()?;
    (top & top.wrapping_add(1) == 0 && others.iter().all(|&limb| limb == u64::MAX))
        .then(|| bit_len(n))
}

/// For an odd prime `p`, `2^p - 1` is a prime exactly if `p - 2` steps of `x^2 - 2` take 4 to 0.
pub fn lucas_lehmer(multiplier: &mut Multiplier, n: &[u64], p: u64) -> Result<bool, Error> {
    if has_short_factor(multiplier, p)? {
        return Ok(false);
    }
    let modulus = multiplier.modulus(n)?;
    let (mut x, two) = (multiplier.residue(&[4], &modulus)?, multiplier.residue(&[2], &modulus)?);
    let mut unreported = 0;
    for _ in 2..p {
        multiplier.square_residue(&mut x)?;
        x.subtract(&two)?;
        multiplier.observer.tick_squares(1, n.len(), &mut unreported)?;
    }
    Ok(x.is_zero())
}

/// Each factor of `2^p - 1` is `2jp + 1`, and is 1 or -1 modulo 8. This tries as many as take about 1% of the test's time.
fn has_short_factor(multiplier: &mut Multiplier, p: u64) -> Result<bool, Error> {
    let last = (p.saturating_mul(p) >> 14).min(u64::MAX / 2 / p - 1);
    for factor in (1..=last).map(|j| 2 * j * p + 1).filter(|factor| matches!(factor % 8, 1 | 7)) {
        if limb_powers::modulo(2, p, factor) == 1 {
            return Ok(true);
        }
        multiplier.observer.tick(256)?;
    }
    Ok(false)
}

/// Whether `n` is `k 2^s + 1` with `k < 2^s`.
pub fn is_proth_number(n: &[u64]) -> bool {
    let twos =
        if n[0] == 1 { 64 + low_zero_bits(&n[1..]) } else { (n[0] - 1).trailing_zeros().into() };
    bit_len(n) <= 2 * twos
}

/// Such a number is a prime exactly if `a^((n - 1) / 2)` is -1, where `a` has the Jacobi symbol -1.
pub fn proth(multiplier: &mut Multiplier, n: &[u64]) -> Result<bool, Error> {
    let Some(base) = first_non_residue(multiplier, n, 3, |base| jacobi::of_short(&[base], n))?
    else {
        return Ok(false);
    };
    let modulus = multiplier.modulus(n)?;
    let mut x = multiplier.residue(&[base], &modulus)?;
    multiplier.raise_residue(&mut x, &shifted_right(n, 1)?)?;
    x.add(&multiplier.residue(&[1], &modulus)?)?;
    Ok(x.is_zero())
}
