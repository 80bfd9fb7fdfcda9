//! What a fast product buys: division, roots, powers, gcds, primes, factorials and radix conversion.
//!
//! All take quasi-linear time. A modular power does for each bit of its exponent, and a test of primality for each bit of its
//! number. That time depends on the
//! operands, so none is for secrets. Operands are little-endian limbs, and may have leading zeros. Results
//! have none, so zero is empty. Each function is also a method of [`Multiplier`], for a choice of
//! back end or threads.
//!
//! ```
//! use latticemul::arith;
//!
//! let power = arith::pow(&[10], 60)?;
//! let (root, _) = arith::sqrt_rem(&power)?;
//! let (quotient, remainder) = arith::div_rem(&root, &arith::from_radix("7", 10)?)?;
//! assert_eq!(arith::to_radix(&quotient, 10)?, "142857".repeat(5));
//! assert_eq!(remainder, [1]);
//! # Ok::<(), latticemul::Error>(())
//! ```
//!
//! Besides the errors that each function names, any can fail with [`Error::TooLarge`] or
//! [`Error::OutOfMemory`]. The methods can also fail with [`Error::MemoryLimit`], as their products do, or with
//! [`Error::Stopped`].

pub(crate) mod at_once;
mod barrett;
mod binomial;
pub(crate) mod divide;
pub(crate) mod factorial;
mod fibonacci;
pub(crate) mod gcd;
pub(crate) mod kept_divisor;
mod limb_lists;
mod limb_powers;
mod logarithm;
pub(crate) mod long_division;
mod methods;
pub(crate) mod modular;
pub(crate) mod natural;
mod number_theory;
mod perfect_power;
pub(crate) mod power;
mod primes;
mod primorial;
pub(crate) mod radix;
mod reciprocal;
pub(crate) mod root;
mod sieve;
mod small_factors;
pub(crate) mod sqrt;
mod square;
mod stack_division;
pub(crate) mod temporaries;

pub use number_theory::{
    binomial, fibonacci, is_perfect_power, is_square, jacobi, kronecker, lucas,
};
pub use number_theory::{next_prime, primality, primorial};
pub use primes::Primality;

#[cfg(doc)]
use crate::Multiplier;
use crate::base::error::Error;
use crate::product::per_thread::with_multiplier;
use alloc::{string::String, vec::Vec};

/// The gcd of two numbers `a` and `b`, and cofactors `s` and `t` with `a s + b t` equal to it.
///
/// The cofactors are those that GMP gives. As a rule, `|s| < b / 2gcd` and `|t| < a / 2gcd`. Where there are no
/// such, `s` is 0 if `a` is 0 or equals `b`, and `t` is then 1 unless `b` is 0. Otherwise `s` is 1 if `b` is 0 or
/// twice the gcd, and `t` is 1 if `a` is twice the gcd.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExtendedGcd {
    /// The greatest common divisor.
    pub gcd: Vec<u64>,
    /// The size of `s`.
    pub a_cofactor: Vec<u64>,
    /// Whether `s` is below zero.
    pub a_cofactor_is_negative: bool,
    /// The size of `t`.
    pub b_cofactor: Vec<u64>,
    /// Whether `t` is below zero.
    pub b_cofactor_is_negative: bool,
}

/// The quotient and the remainder of `a / b`.
///
/// # Errors
///
/// [`Error::DivisionByZero`].
pub fn div_rem(a: &[u64], b: &[u64]) -> Result<(Vec<u64>, Vec<u64>), Error> {
    with_multiplier(|multiplier| multiplier.div_rem(a, b))
}

/// As [`div_rem`], into the caller's limbs, so that short operands allocate nothing. The results keep their leading
/// zeros.
///
/// ```
/// let (mut quotient, mut remainder) = ([0; 2], [0; 2]);
/// latticemul::arith::div_rem_into(&mut quotient, &mut remainder, &[5, 0, 1], &[0, 2])?;
/// assert_eq!((quotient, remainder), ([1 << 63, 0], [5, 0]));
/// # Ok::<(), latticemul::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::DivisionByZero`]; [`Error::InvalidArgument`] unless `b` has no leading zero and is no longer than `a`,
/// `quotient` has `a.len() - b.len() + 1` limbs, and `remainder` is as long as `b`. Those leave the outputs untouched,
/// but the other errors may not.
pub fn div_rem_into(
    quotient: &mut [u64],
    remainder: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> Result<(), Error> {
    // WebAssembly's short divisions are too slow for this shortcut to repay its code.
    if !cfg!(target_family = "wasm") && divide::try_without_scratch(quotient, remainder, a, b) {
        return Ok(());
    }
    with_multiplier(|multiplier| multiplier.div_rem_into(quotient, remainder, a, b))
}

/// The largest `s` with `s^2 <= a`, and `a - s^2`.
pub fn sqrt_rem(a: &[u64]) -> Result<(Vec<u64>, Vec<u64>), Error> {
    with_multiplier(|multiplier| multiplier.sqrt_rem(a))
}

/// The largest `s` with `s^degree <= a`, and `a - s^degree`.
///
/// # Errors
///
/// [`Error::InvalidArgument`] if `degree` is zero.
pub fn root_rem(a: &[u64], degree: u32) -> Result<(Vec<u64>, Vec<u64>), Error> {
    with_multiplier(|multiplier| multiplier.root_rem(a, degree))
}

/// The greatest common divisor. That of `a` and zero is `a`.
pub fn gcd(a: &[u64], b: &[u64]) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.gcd(a, b))
}

/// The greatest common divisor, and the least cofactors that make it from `a` and `b`.
///
/// ```
/// // 240 * -9 + 46 * 47 = 2
/// let found = latticemul::arith::extended_gcd(&[240], &[46])?;
/// assert_eq!([found.gcd, found.a_cofactor, found.b_cofactor], [[2], [9], [47]]);
/// assert!(found.a_cofactor_is_negative && !found.b_cofactor_is_negative);
/// # Ok::<(), latticemul::Error>(())
/// ```
pub fn extended_gcd(a: &[u64], b: &[u64]) -> Result<ExtendedGcd, Error> {
    with_multiplier(|multiplier| multiplier.extended_gcd(a, b))
}

/// The `x` below `modulus` for which `a x` is 1 modulo it, or `None` if the two have a common factor. Modulo 1,
/// it is zero.
///
/// # Errors
///
/// [`Error::InvalidArgument`] if `modulus` is zero.
pub fn inverse_mod(a: &[u64], modulus: &[u64]) -> Result<Option<Vec<u64>>, Error> {
    with_multiplier(|multiplier| multiplier.inverse_mod(a, modulus))
}

/// `base^exponent` modulo `modulus`, which may be even. `0^0` is 1, before it is reduced.
///
/// This is not constant-time: its time and its memory accesses reveal the exponent.
///
/// # Errors
///
/// [`Error::InvalidArgument`] if `modulus` is zero.
pub fn pow_mod(base: &[u64], exponent: &[u64], modulus: &[u64]) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.pow_mod(base, exponent, modulus))
}

/// `n!`. One that would be too large is refused at once.
pub fn factorial(n: u64) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.factorial(n))
}

/// `base^exponent`. `0^0` is 1.
pub fn pow(base: &[u64], exponent: u64) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.pow(base, exponent))
}

/// The product of all the `factors`, or 1 if there are none.
pub fn product<T: AsRef<[u64]>>(factors: &[T]) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.product(factors))
}

/// The digits of `a`, most significant first, with lower-case letters past 9.
///
/// # Errors
///
/// [`Error::InvalidArgument`] unless `radix` is from 2 to 36.
pub fn to_radix(a: &[u64], radix: u32) -> Result<String, Error> {
    with_multiplier(|multiplier| multiplier.to_radix(a, radix))
}

/// The number with these ASCII `digits`, in either case, and with no sign or separators.
///
/// # Errors
///
/// [`Error::BadDigit`]; [`Error::InvalidArgument`] if there are no digits, or unless `radix` is from
/// 2 to 36.
pub fn from_radix(digits: impl AsRef<[u8]>, radix: u32) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.from_radix(digits.as_ref(), radix))
}

/// The values of the digits of `a`, most significant first. Zero has one digit.
///
/// ```
/// assert_eq!(latticemul::arith::to_digits(&[3725], 60), Ok(vec![1, 2, 5]));
/// ```
///
/// # Errors
///
/// [`Error::InvalidArgument`] unless `radix` is from 2 to 256.
pub fn to_digits(a: &[u64], radix: u32) -> Result<Vec<u8>, Error> {
    with_multiplier(|multiplier| multiplier.to_digits(a, radix))
}

/// The number whose `digits` have these values, most significant first.
///
/// ```
/// assert_eq!(latticemul::arith::from_digits(&[1, 2, 5], 60), Ok(vec![3725]));
/// ```
///
/// # Errors
///
/// [`Error::BadDigit`] if a value is not below `radix`; [`Error::InvalidArgument`] if there are no digits, or unless
/// `radix` is from 2 to 256.
pub fn from_digits(digits: &[u8], radix: u32) -> Result<Vec<u64>, Error> {
    with_multiplier(|multiplier| multiplier.from_digits(digits, radix))
}
