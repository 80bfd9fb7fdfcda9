//! Modular powers for a modulus that is used once. Their time depends on the operands, so they are not for secrets.
//!
//! `shortcuts` answers for trivial bases and short powers. A power of few products divides each by the whole modulus.
//! Otherwise the odd part and the power of two are raised apart, as they are in a kept modulus.

use super::ring::{Form, Ring};
use super::{shortcuts, two_adic};
use crate::arith::at_once;
use crate::arith::divide::remainder;
use crate::arith::natural::{
    bit_len, checked_modulus, copied, low_zero_bits, shifted_right, trimmed,
};
use crate::arith::temporaries::with_zeros;
use crate::base::error::Error;
use crate::limbs::{compare, without_leading_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use crate::product::reservation::Reservation;
use crate::runtime::buffer::{Limbs, zeroed};

/// The work of [`crate::arith::pow_mod`].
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
        return power_in(Form::divided, multiplier, base, exponent, modulus);
    }
    match low_zero_bits(modulus) {
        0 => power_in(Form::fastest, multiplier, base, exponent, modulus),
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
        None => power_in(Form::fastest, multiplier, base, exponent, &odd)?,
    };
    if compare(&power, &residue).is_eq() {
        return Ok(residue);
    }
    with_zeros(len, |inverse| {
        two_adic::invert(multiplier, inverse, &odd)?;
        two_adic::join(multiplier, &mut power, &residue, [&odd, inverse], twos)
    })?;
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

/// The power in the form that `choose` gives. The modulus is above 1, and the exponent is not zero.
fn power_in(
    choose: fn(&mut Reservation, &[u64], usize) -> Result<Form, Error>,
    multiplier: &mut Multiplier,
    base: &[u64],
    exponent: &[u64],
    modulus: &[u64],
) -> Result<Limbs, Error> {
    // The first squares of a short base stay below the modulus, so they are not counted as uses of a divisor.
    let free_squares = (modulus.len() / base.len().max(1)).max(1).ilog2();
    let uses = bit_len(exponent).saturating_sub(u64::from(free_squares) + 1).min(1 << 16) as usize;
    let multiplier = &mut Reservation::new(multiplier);
    let ring = Ring { modulus, form: &choose(multiplier, modulus, uses)? };
    let mut power = zeroed(modulus.len())?;
    ring.with_scratch(multiplier, 0, |multiplier, [x, scratch, _]| {
        ring.read(multiplier, x, base)?;
        ring.raise(multiplier, x, exponent, scratch)?;
        ring.write(&mut power, x, scratch);
        Ok(())
    })?;
    Ok(trimmed(power))
}
