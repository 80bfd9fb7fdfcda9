//! Fast arithmetic on num-bigint's types.
//!
//! num-bigint shows no slice of its limbs, so operands are copied out and results in. Short ones go to
//! num-bigint itself, where the copies would cost more than they save. The constants below say where.

mod copies;
mod number_theory;
mod sealed;

use crate::arith;
use crate::base::error::Error;
use crate::limbs::from_limbs;
use crate::product::free_functions::or_panic;
use alloc::{string::String, vec::Vec};
use copies::{div_rem, len, mul, pow, with_each, with_limbs};
use num_bigint::{BigInt, BigUint, Sign};

/// A product is ours if both operands have at least this many limbs.
const MUL_FROM_LIMBS: usize = 6;
/// A product of many factors is ours if they have this many limbs together.
const PRODUCT_FROM_LIMBS: usize = 256;
/// A division is ours if the dividend has this many limbs.
const DIVIDE_FROM_LIMBS: usize = 10;
/// Writing digits is ours if the number has this many limbs.
const WRITE_FROM_LIMBS: usize = 3;
/// Any decimal number with fewer digits than this fits a `u128`.
const U128_DIGITS: usize = 39;

/// Fast arithmetic on num-bigint's [`BigUint`] and [`BigInt`].
///
/// ```
/// use latticemul::FastOps;
/// use num_bigint::BigUint;
///
/// let a = BigUint::from(3u8).fast_pow(100_000);
/// let square = a.fast_mul(&a);
/// assert_eq!(square.fast_sqrt_rem()?, (a, BigUint::ZERO));
/// assert_eq!(square.fast_to_radix(10)?.len(), 95_425);
/// # Ok::<(), latticemul::Error>(())
/// ```
///
/// The methods that return no `Result` panic if memory runs out, or past 2^33 limbs.
pub trait FastOps: Sized + sealed::Integer {
    /// `self * other`.
    #[must_use]
    fn fast_mul(&self, other: &Self) -> Self;

    /// `self * self`.
    #[must_use]
    fn fast_square(&self) -> Self {
        self.fast_mul(self)
    }

    /// `self^exponent`.
    #[must_use]
    fn fast_pow(&self, exponent: u64) -> Self {
        let (sign, base) = self.parts();
        let sign = if exponent.is_multiple_of(2) { Sign::Plus } else { sign };
        Self::from_parts(sign, pow(base, exponent))
    }

    /// The product of all the `factors`.
    fn fast_product(factors: &[Self]) -> Self {
        let magnitudes = factors.iter().map(|factor| factor.parts().1);
        let product = if magnitudes.clone().map(len).sum::<usize>() < PRODUCT_FROM_LIMBS {
            magnitudes.product()
        } else {
            from_limbs(&or_panic(arith::product(
                &magnitudes
                    .map(|factor| factor.iter_u64_digits().collect::<Vec<_>>())
                    .collect::<Vec<_>>(),
            )))
        };
        Self::from_parts(
            factors.iter().fold(Sign::Plus, |sign, factor| sign * factor.parts().0),
            product,
        )
    }

    /// The quotient, rounded toward zero, and the remainder, as `/` and `%` give them.
    ///
    /// # Errors
    ///
    /// As [`arith::div_rem`].
    #[inline]
    fn fast_div_rem(&self, divisor: &Self) -> Result<(Self, Self), Error> {
        let (a_sign, a) = self.parts();
        let (b_sign, b) = divisor.parts();
        let (quotient, remainder) =
            if let (Ok(a), Ok(b @ 1..)) = (u128::try_from(a), u128::try_from(b)) {
                ((a / b).into(), (a % b).into())
            } else if len(a) < DIVIDE_FROM_LIMBS && len(b) > 0 {
                num_integer::Integer::div_rem(a, b)
            } else {
                div_rem(a, b)?
            };
        Ok((Self::from_parts(a_sign * b_sign, quotient), Self::from_parts(a_sign, remainder)))
    }

    /// The largest `s` with `s^2 <= self`, and `self - s^2`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] for a negative number, or as [`arith::sqrt_rem`].
    #[inline]
    fn fast_sqrt_rem(&self) -> Result<(Self, Self), Error> {
        let (sign, a) = self.parts();
        let (root, remainder) = if sign == Sign::Minus {
            return Err(Error::InvalidArgument { cause: "a negative number has no square root" });
        } else if let Ok(word) = u64::try_from(a) {
            let root = word.isqrt();
            (root.into(), (word - root * root).into())
        } else if let Ok(small) = u128::try_from(a) {
            let root = small.isqrt();
            (root.into(), (small - root * root).into())
        } else {
            let (root, remainder) = with_limbs(a, |multiplier, a| multiplier.sqrt_rem(a))?;
            (from_limbs(&root), from_limbs(&remainder))
        };
        Ok((Self::from_parts(Sign::Plus, root), Self::from_parts(Sign::Plus, remainder)))
    }

    /// The root of this degree, rounded toward zero, and `self` less its power.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] for an even root of a negative number, or as [`arith::root_rem`].
    fn fast_root_rem(&self, degree: u32) -> Result<(Self, Self), Error> {
        let (sign, a) = self.parts();
        if sign == Sign::Minus && degree > 0 && degree.is_multiple_of(2) {
            return Err(Error::InvalidArgument {
                cause: "a negative number has no root of even degree",
            });
        }
        let (root, remainder) = with_limbs(a, |multiplier, a| multiplier.root_rem(a, degree))?;
        Ok((
            Self::from_parts(sign, from_limbs(&root)),
            Self::from_parts(sign, from_limbs(&remainder)),
        ))
    }

    /// The greatest common divisor, which is never negative.
    #[must_use]
    fn fast_gcd(&self, other: &Self) -> Self {
        Self::from_parts(Sign::Plus, number_theory::gcd(self.parts().1, other.parts().1))
    }

    /// The greatest common divisor, and then `s` and `t` for which it is `self s + other t`. Their sizes are those
    /// of [`arith::ExtendedGcd`].
    fn fast_extended_gcd(&self, other: &Self) -> (Self, BigInt, BigInt) {
        let (gcd, s, t) = number_theory::extended_gcd(self.parts(), other.parts());
        (Self::from_parts(Sign::Plus, gcd), s, t)
    }

    /// The inverse modulo `modulus`, if there is one. It has the sign of `modulus`, as that of `modinv` does.
    ///
    /// # Errors
    ///
    /// As [`arith::inverse_mod`].
    fn fast_inverse_mod(&self, modulus: &Self) -> Result<Option<Self>, Error> {
        let (sign, a) = self.parts();
        let inverse =
            with_each([a, modulus.parts().1], |multiplier, [a, m]| multiplier.inverse_mod(a, m))?;
        Ok(inverse.map(|inverse| number_theory::residue(sign, &inverse, modulus)))
    }

    /// `self^exponent` modulo `modulus`. It has the sign of `modulus`, as that of `modpow` does. This is not
    /// constant-time.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] for a negative exponent, or as [`arith::pow_mod`].
    fn fast_pow_mod(&self, exponent: &Self, modulus: &Self) -> Result<Self, Error> {
        let (sign, base) = self.parts();
        let (Sign::Plus | Sign::NoSign, exponent) = exponent.parts() else {
            return Err(Error::InvalidArgument { cause: "the exponent is negative" });
        };
        let operands = [base, exponent, modulus.parts().1];
        let power = with_each(operands, |multiplier, [b, e, m]| multiplier.pow_mod(b, e, m))?;
        Ok(number_theory::residue(if exponent.bit(0) { sign } else { Sign::Plus }, &power, modulus))
    }

    /// `n!`.
    fn fast_factorial(n: u64) -> Self {
        Self::from_parts(Sign::Plus, from_limbs(&or_panic(arith::factorial(n))))
    }

    /// The digits in `radix`, after a `-` if the number is negative.
    ///
    /// # Errors
    ///
    /// As [`arith::to_radix`].
    #[inline]
    fn fast_to_radix(&self, radix: u32) -> Result<String, Error> {
        let (sign, a) = self.parts();
        let mut text = if len(a) < WRITE_FROM_LIMBS && (2..=36).contains(&radix) {
            a.to_str_radix(radix)
        } else {
            with_limbs(a, |multiplier, a| multiplier.to_radix(a, radix))?
        };
        if sign == Sign::Minus {
            text.insert(0, '-');
        }
        Ok(text)
    }

    /// Reads digits in `radix`, after an optional `+`, or for a `BigInt` a `-`.
    ///
    /// # Errors
    ///
    /// As [`arith::from_radix`].
    #[inline]
    fn fast_from_radix(text: &str, radix: u32) -> Result<Self, Error> {
        let sign = if Self::IS_SIGNED && text.starts_with('-') { Sign::Minus } else { Sign::Plus };
        let start = usize::from(sign == Sign::Minus || text.starts_with('+'));
        let digits = &text[start..];
        // The parser of `u128` would also take a second sign, so that is ruled out here. It does not
        // give the position of a bad digit, so whatever it refuses is read again by ours.
        let is_plain =
            digits.len() < U128_DIGITS && (2..=36).contains(&radix) && !digits.starts_with('+');
        let magnitude = match is_plain.then(|| u128::from_str_radix(digits, radix).ok()).flatten() {
            Some(magnitude) => magnitude.into(),
            None => match arith::from_radix(digits, radix) {
                Err(Error::BadDigit { position }) => {
                    return Err(Error::BadDigit { position: start + position });
                }
                limbs => from_limbs(&limbs?),
            },
        };
        Ok(Self::from_parts(sign, magnitude))
    }
}

impl FastOps for BigUint {
    #[inline]
    fn fast_mul(&self, other: &Self) -> Self {
        if is_short(self, other) { self * other } else { mul(self, other) }
    }
}

impl FastOps for BigInt {
    #[inline]
    fn fast_mul(&self, other: &Self) -> Self {
        let a = self.magnitude();
        let b = other.magnitude();
        if is_short(a, b) {
            self * other
        } else {
            Self::from_biguint(self.sign() * other.sign(), mul(a, b))
        }
    }
}

/// Whether num-bigint's own product is the faster, because an operand has few limbs. It skips low zero
/// limbs, so they do not count.
#[inline]
fn is_short(a: &BigUint, b: &BigUint) -> bool {
    let has_few =
        |x: &BigUint| x.iter_u64_digits().take(len(x) - MUL_FROM_LIMBS + 1).all(|limb| limb == 0);
    len(a) < MUL_FROM_LIMBS || len(b) < MUL_FROM_LIMBS || has_few(a) || has_few(b)
}
