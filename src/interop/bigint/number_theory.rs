//! Gcds and residues of num-bigint's numbers, with their signs.

use super::copies::with_each;
use super::sealed::Integer;
use crate::arith::gcd::words;
use crate::limbs::from_limbs;
use crate::product::free_functions::or_panic;
use num_bigint::{BigInt, BigUint, Sign};

pub fn gcd(a: &BigUint, b: &BigUint) -> BigUint {
    if let (Ok(a), Ok(b)) = (a.try_into(), b.try_into()) {
        return words::gcd(a, b).into();
    }
    from_limbs(&or_panic(with_each([a, b], |multiplier, [a, b]| multiplier.gcd(a, b))))
}

pub fn extended_gcd(
    (a_sign, a): (Sign, &BigUint),
    (b_sign, b): (Sign, &BigUint),
) -> (BigUint, BigInt, BigInt) {
    let found = or_panic(with_each([a, b], |multiplier, [a, b]| multiplier.extended_gcd(a, b)));
    let signed = |sign: Sign, size: &[u64], is_negative: bool| {
        BigInt::from_biguint(if is_negative { -sign } else { sign }, from_limbs(size))
    };
    (
        from_limbs(&found.gcd),
        signed(a_sign, &found.a_cofactor, found.a_cofactor_is_negative),
        signed(b_sign, &found.b_cofactor, found.b_cofactor_is_negative),
    )
}

/// The number that is `size` with this `sign` modulo `modulus`, and lies between zero and that. `size` is below
/// the modulus's.
pub fn residue<T: Integer>(sign: Sign, size: &[u64], modulus: &T) -> T {
    let (modulus_sign, modulus) = modulus.parts();
    let is_across = !size.is_empty() && sign != modulus_sign;
    T::from_parts(
        modulus_sign,
        if is_across { modulus - from_limbs(size) } else { from_limbs(size) },
    )
}
