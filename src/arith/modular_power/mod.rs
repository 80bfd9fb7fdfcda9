//! Modular powers. Their time depends on the operands, so they are not for secrets.
//!
//! `shortcuts` answers for trivial bases and short powers. Otherwise an even modulus is split into a power of two and an odd
//! part, and the CRT joins the two powers. `windows` orders the products. How each is reduced depends on the modulus:
//!
//! | modulus | reduction |
//! | --- | --- |
//! | a power of two | `two_adic` drops the high limbs |
//! | odd and short | `on_limbs`: Montgomery's method, a limb at a time |
//! | odd, from `vector_power_from` limbs | `on_vectors`: Montgomery's method, in the multiplier's radix throughout |
//! | odd, from `barrett_power_from` limbs, or for few products | `by_division`: Barrett's method, or division by halves |

mod by_division;
mod on_limbs;
#[cfg(any(x86_vectors, neon_vectors))]
mod on_vectors;
mod shortcuts;
mod two_adic;
mod windows;

use super::at_once;
use super::divide::remainder;
use super::natural::{bit_len, checked_modulus, copied, low_zero_bits, shifted_right, trimmed};
use super::temporaries::with_temporary;
use crate::base::error::Error;
use crate::limbs::{add_assign, compare, sub_assign, without_leading_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use crate::runtime::buffer::{Limbs, zeroed};

/// The work of [`super::pow_mod`].
pub fn pow_mod(
    multiplier: &mut Multiplier,
    base: &[u64],
    exponent: &[u64],
    modulus: &[u64],
) -> Result<Limbs, Error> {
    let modulus = checked_modulus(modulus)?;
    check_size(modulus.len(), modulus.len())?;
    let [base, exponent] = [base, exponent].map(without_leading_zeros);
    if let Some(power) = at_once::pow_mod(base, exponent, modulus, &mut [0; 2]) {
        return copied(power);
    } else if exponent == [1] {
        return remainder(multiplier, base, modulus);
    }
    let reduced = reduced_if_it_pays(multiplier, base, exponent, modulus)?;
    let base = reduced.as_deref().unwrap_or(base);
    if let Some(power) = shortcuts::of_trivial_base(base, exponent, modulus)? {
        return Ok(power);
    } else if let Some(power) = shortcuts::of_short_power(multiplier, base, exponent, modulus)? {
        return Ok(power);
    } else if has_few_products(base, exponent, modulus) {
        return by_division::power(multiplier, base, exponent, modulus);
    }
    match low_zero_bits(modulus) {
        0 => odd_power(multiplier, base, exponent, modulus),
        twos => even_power(multiplier, base, exponent, modulus, twos),
    }
}

/// Reduces a base that is not below the modulus, to see whether it is 0, 1 or -1. A power of only a few limb products
/// skips this, and leaves the base to its own first division.
#[inline]
fn reduced_if_it_pays(
    multiplier: &mut Multiplier,
    base: &[u64],
    exponent: &[u64],
    modulus: &[u64],
) -> Result<Option<Limbs>, Error> {
    const FEW_PRODUCTS: u64 = 200;
    let products = bit_len(exponent).saturating_mul((modulus.len() as u64).saturating_pow(2));
    let pays = products > FEW_PRODUCTS && compare(base, modulus).is_ge();
    pays.then(|| remainder(multiplier, base, modulus)).transpose()
}

/// For a modulus with `twos` factors of two, at least one, and an exponent that is not zero.
fn even_power(
    multiplier: &mut Multiplier,
    base: &[u64],
    exponent: &[u64],
    modulus: &[u64],
    twos: u64,
) -> Result<Limbs, Error> {
    let odd = shifted_right(modulus, twos)?;
    let len = twos.div_ceil(64) as usize;
    let mut power = zeroed(odd.len() + len)?;
    two_adic::power(multiplier, &mut power[..len], base, exponent, twos)?;
    if *odd == [1] {
        return Ok(trimmed(power));
    }
    let reduced = reduced_if_it_pays(multiplier, base, exponent, &odd)?;
    let base = reduced.as_deref().unwrap_or(base);
    let residue = match shortcuts::of_trivial_base(base, exponent, &odd)? {
        Some(residue) => residue,
        None if shortcuts::vanishes(multiplier, base, exponent, &odd)? => Limbs::EMPTY,
        None => odd_power(multiplier, base, exponent, &odd)?,
    };
    if compare(&power, &residue).is_eq() {
        return Ok(residue);
    }
    // Find the multiple of the odd part that takes one power to the other, modulo the power of two.
    sub_assign(&mut power[..len], &residue[..len.min(residue.len())]);
    with_temporary(multiplier, 3 * len, |multiplier, scratch| {
        let (inverse, multiple) = scratch.split_at_mut(len);
        two_adic::invert(multiplier, inverse, &odd)?;
        multiplier.mul(multiple, &power[..len], inverse)?;
        let multiple = &mut multiple[..len];
        two_adic::truncate(multiple, twos);
        multiplier.mul(&mut power, &odd, multiple)
    })?;
    add_assign(&mut power, &residue);
    Ok(trimmed(power))
}

/// Whether to reduce each product by plain division. That is chosen for so few products that converting to Montgomery's
/// form and back, or splitting an even modulus, would cost more than it saves.
fn has_few_products(base: &[u64], exponent: &[u64], modulus: &[u64]) -> bool {
    let most_bits = match modulus {
        [_] => return false,
        [low, ..] if low % 2 == 0 => {
            2 * u64::from(2 * low_zero_bits(modulus) <= bit_len(modulus) + 64)
        }
        _ if modulus.len() <= 8 => 3,
        _ => 4,
    };
    let bits = bit_len(exponent);
    // Division also wins if two thirds of the squares are still shorter than the modulus, and so need no reduction.
    // Montgomery's reduction is about three times as fast, but its form gives every square the full length.
    let short_squares = bit_len(modulus).ilog2().saturating_sub(bit_len(base).ilog2());
    bits <= most_bits || modulus.len() > 8 && 3 * u64::from(short_squares) >= 2 * bits
}

/// For an odd modulus above 1, and an exponent that is not zero.
fn odd_power(
    multiplier: &mut Multiplier,
    base: &[u64],
    exponent: &[u64],
    modulus: &[u64],
) -> Result<Limbs, Error> {
    let settings = &multiplier.settings;
    if modulus.len() >= settings.parameters.barrett_power_from {
        return by_division::power(multiplier, base, exponent, modulus);
    }
    #[cfg(any(x86_vectors, neon_vectors))]
    if modulus.len() >= settings.parameters.vector_power_from
        && settings.backend != crate::base::backend::Backend::Scalar
    {
        return on_vectors::power(multiplier, base, exponent, modulus);
    }
    on_limbs::power(multiplier, base, exponent, modulus)
}
