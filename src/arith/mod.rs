//! What a fast product buys: division, square roots, powers and radix conversion.
//!
//! All take quasi-linear time. Operands are little-endian limbs, and may have leading zeros. Results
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
//! [`Error::OutOfMemory`]. The methods can also fail with [`Error::MemoryLimit`], as their products do.

mod barrett;
pub(crate) mod divide;
mod folding;
pub(crate) mod long_division;
mod methods;
mod natural;
pub(crate) mod power;
mod radix;
mod reciprocal;
mod room;
mod short_division;
mod sqrt;

#[cfg(doc)]
use crate::Multiplier;
use crate::base::error::Error;
use crate::product::per_thread::with_multiplier;
use alloc::{string::String, vec::Vec};

/// The quotient and the remainder of `a / b`.
///
/// # Errors
///
/// [`Error::DivisionByZero`].
pub fn div_rem(a: &[u64], b: &[u64]) -> Result<(Vec<u64>, Vec<u64>), Error> {
    with_multiplier(|multiplier| multiplier.div_rem(a, b))
}

/// The largest `s` with `s^2 <= a`, and `a - s^2`.
pub fn sqrt_rem(a: &[u64]) -> Result<(Vec<u64>, Vec<u64>), Error> {
    with_multiplier(|multiplier| multiplier.sqrt_rem(a))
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
