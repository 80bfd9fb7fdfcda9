//! Powers in which each product is divided by the modulus. Barrett's method keeps the spectra of the modulus and of
//! its reciprocal for all of them.

use super::windows::raise;
use crate::arith::divide::remainder;
use crate::arith::kept_divisor::KeptDivisor;
use crate::arith::natural::{bit_len, padded, trimmed};
use crate::arith::temporaries::with_temporary;
use crate::base::error::Error;
use crate::limbs::{compare, without_leading_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::reservation::Reservation;
use crate::runtime::buffer::Limbs;

/// For any modulus of two limbs or more, and an exponent that is not zero. Neither has leading zeros.
pub fn power(
    multiplier: &mut Multiplier,
    base: &[u64],
    exponent: &[u64],
    modulus: &[u64],
) -> Result<Limbs, Error> {
    let n = modulus.len();
    let mut x = if compare(base, modulus).is_lt() {
        padded(base, n)?
    } else {
        remainder(multiplier, base, modulus)?
    };
    // The first squares of a short base stay below the modulus, so they are not counted as uses of the divisor.
    let free_squares = (n / without_leading_zeros(&x).len().max(1)).ilog2();
    let uses = bit_len(exponent).saturating_sub(u64::from(free_squares) + 1).min(1 << 16) as usize;
    if x.len() < n {
        x = padded(&x, n)?;
    }
    with_temporary(multiplier, 6 * n, |multiplier, scratch| {
        let (normalised, scratch) = scratch.split_at_mut(n);
        let (product, scratch) = scratch.split_at_mut(2 * n);
        let (shifted, quotient) = scratch.split_at_mut(2 * n);
        let multiplier = &mut Reservation::new(multiplier);
        let divisor = KeptDivisor::new(multiplier, normalised, modulus, n, uses)?;
        raise(multiplier, &mut x, exponent, |multiplier, x, y| {
            multiplier.mul(product, x, y.unwrap_or(x))?;
            // The product is below the square of the modulus, so it fits `2n` limbs even when it is shifted.
            let len = (without_leading_zeros(product).len() + 1).clamp(n, 2 * n);
            let shifted = &mut shifted[..len];
            divisor.load(shifted, &product[..len]);
            divisor.divide(multiplier, &mut quotient[..len - n], x, shifted, product)
        })
    })?;
    Ok(trimmed(x))
}
