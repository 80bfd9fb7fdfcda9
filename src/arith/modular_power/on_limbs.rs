//! Powers by Montgomery's products on 64-bit multipliers.
//!
//! For a modulus `m` of `n` limbs, `R` is `2^(64n)`, and `x` is held as any number below `R` that is `x R` modulo `m`.

use super::windows::raise;
use crate::arith::divide::div_rem_into;
use crate::arith::natural::trimmed;
use crate::arith::temporaries::with_temporary;
use crate::base::error::Error;
use crate::base::modular::word::WordModulus;
use crate::limbs::word_montgomery::{mul_in_registers, reduce};
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Limbs, zeroed};

/// As [`super::odd_power`].
pub fn power(
    multiplier: &mut Multiplier,
    base: &[u64],
    exponent: &[u64],
    modulus: &[u64],
) -> Result<Limbs, Error> {
    let n = modulus.len();
    let inverse = WordModulus(modulus[0]).two_adic_inverse().wrapping_neg();
    let mut limbs = zeroed(3 * n)?;
    let (x, product) = limbs.split_at_mut(n);
    with_temporary(multiplier, n + 2 * base.len() + 1, |multiplier, scratch| {
        let (scaled, quotient) = scratch.split_at_mut(n + base.len());
        scaled[..n].fill(0);
        scaled[n..].copy_from_slice(base);
        div_rem_into(multiplier, quotient, x, scaled, modulus)
    })?;
    match n {
        1 => raise_in_registers::<1>(multiplier, x, exponent, modulus, inverse),
        2 => raise_in_registers::<2>(multiplier, x, exponent, modulus, inverse),
        3 => raise_in_registers::<3>(multiplier, x, exponent, modulus, inverse),
        4 => raise_in_registers::<4>(multiplier, x, exponent, modulus, inverse),
        _ => raise(multiplier, x, exponent, |multiplier, x, y| {
            match y {
                Some(y) => multiplier.mul(product, x, y)?,
                None => multiplier.square(product, x)?,
            }
            reduce(x, product, modulus, inverse);
            Ok(())
        }),
    }?;
    // Reducing the power itself leaves at most the modulus.
    product[..n].copy_from_slice(x);
    product[n..].fill(0);
    reduce(x, product, modulus, inverse);
    let len = if x == modulus { 0 } else { n };
    limbs.truncate(len);
    Ok(trimmed(limbs))
}

#[inline(never)]
fn raise_in_registers<const N: usize>(
    multiplier: &mut Multiplier,
    x: &mut [u64],
    exponent: &[u64],
    modulus: &[u64],
    inverse: u64,
) -> Result<(), Error> {
    fn fixed<const N: usize>(limbs: &[u64]) -> &[u64; N] {
        limbs.first_chunk().expect("a residue has N limbs")
    }
    let modulus = *fixed(modulus);
    raise(
        multiplier,
        x,
        exponent,
        #[inline(always)]
        |_, x, y| {
            let product = mul_in_registers::<N>(fixed(x), fixed(y.unwrap_or(x)), modulus, inverse);
            x[..N].copy_from_slice(&product);
            Ok(())
        },
    )
}
