//! Exact products of polynomials, modulo any number or over the integers.
//!
//! A polynomial is a slice of coefficients, lowest first. No call needs a root of unity, a plan or a power of two.
//!
//! ```
//! use latticemul::poly;
//!
//! // (1 + 2x)(3 + 4x + 5x^2) modulo 10
//! let mut product = [0; 4];
//! poly::mul_mod(&mut product, &[1, 2], &[3, 4, 5], 10)?;
//! assert_eq!(product, [3, 0, 3, 0]);
//! # Ok::<(), latticemul::Error>(())
//! ```
//!
//! | job | call |
//! | --- | --- |
//! | a product modulo a word | [`mul_mod`], [`mul_mod_u32`] |
//! | the same modulo 2^64; a low, middle, cyclic or negacyclic product | [`mul_part`] |
//! | the inverse of a series, and division | [`inverse_series`], [`div_rem_mod`] |
//! | spectra to keep, multiply and sum | [`domain`], [`spectrum`], [`sum_of_products`] |
//! | an exact product of machine integers | [`mul_exact`] |
//! | an exact product of signed integers of any width | [`mul_wide`] |
//! | a product modulo a number of many limbs | [`mul_mod_wide`] |
//!
//! Each is also a method of [`Multiplier`](crate::Multiplier), for threads, a memory limit or an observer.
//!
//! # Errors
//!
//! Every call can fail with [`Error::TooLarge`] and [`Error::OutOfMemory`], and a multiplier's also with
//! [`Error::MemoryLimit`] and [`Error::Stopped`]. After any error but the last, the output is untouched.
//!
//! A call under a modulus fails with [`Error::InvalidArgument`] if that is zero or too large for the coefficients' type,
//! and with [`Error::CoefficientNotReduced`] if a coefficient is not below it. An output of the wrong length gives
//! [`Error::CoefficientCount`].
//!
//! Zeros at the top count towards a length. The product by an empty polynomial is empty, and a part of it that has a length
//! of its own is all zeros.

mod exact;
mod kronecker;
mod part;
mod product;
mod series;
mod spectra;
mod wide;

pub use exact::Integer;
pub use part::Part;
pub use product::Word;
pub use spectra::{Domain, Spectrum};
pub use wide::Wide;

use crate::base::error::Error;
use crate::product::per_thread::with_multiplier;

/// Writes `a b` modulo `modulus` to `out`, which has `a.len() + b.len() - 1` coefficients. The modulus may be any word but
/// zero.
pub fn mul_mod(out: &mut [u64], a: &[u64], b: &[u64], modulus: u64) -> Result<(), Error> {
    with_multiplier(|multiplier| multiplier.mul_mod(out, a, b, modulus))
}

/// As [`mul_mod`], on `u32` coefficients.
pub fn mul_mod_u32(out: &mut [u32], a: &[u32], b: &[u32], modulus: u32) -> Result<(), Error> {
    with_multiplier(|multiplier| multiplier.mul_mod_u32(out, a, b, modulus))
}

/// Writes a [`Part`] of `a b` to `out`. The modulus is from 1 to 2^64, or on `u32` to 2^32.
///
/// ```
/// use latticemul::poly::{self, Part};
///
/// // x^2 times x is -1 modulo x^3 + 1.
/// let mut product = [0u64; 3];
/// poly::mul_part(&mut product, &[0, 0, 1], &[0, 1], 1 << 64, Part::Negacyclic(3))?;
/// assert_eq!(product, [u64::MAX, 0, 0]);
/// # Ok::<(), latticemul::Error>(())
/// ```
pub fn mul_part<T: Word>(
    out: &mut [T],
    a: &[T],
    b: &[T],
    modulus: u128,
    part: Part,
) -> Result<(), Error> {
    with_multiplier(|multiplier| multiplier.mul_part(out, a, b, modulus, part))
}

/// Fills `out` with the first coefficients of the series `1 / a`. The modulus is as for [`mul_part`].
///
/// ```
/// // 1 / (1 - x - x^2) generates the Fibonacci numbers.
/// let mut series = [0u32; 8];
/// latticemul::poly::inverse_series(&mut series, &[1, 99, 99], 100)?;
/// assert_eq!(series, [1, 1, 2, 3, 5, 8, 13, 21]);
/// # Ok::<(), latticemul::Error>(())
/// ```
///
/// # Errors
///
/// Also [`Error::NotInvertible`] if the constant coefficient shares a factor with the modulus. That of an empty `a` is 0.
pub fn inverse_series<T: Word>(out: &mut [T], a: &[T], modulus: u128) -> Result<(), Error> {
    with_multiplier(|multiplier| multiplier.inverse_series(out, a, modulus))
}

/// Divides `a` by `b`. The modulus is as for [`mul_part`].
///
/// `remainder` has `b.len() - 1` coefficients. `quotient` has `a.len() - remainder.len()`, or none if `a` is shorter.
///
/// ```
/// // x^3 + 5 = (x^2 - 2x + 4)(x + 2) - 3
/// let (mut quotient, mut remainder) = ([0u64; 3], [0]);
/// latticemul::poly::div_rem_mod(&mut quotient, &mut remainder, &[5, 0, 0, 1], &[2, 1], 7)?;
/// assert_eq!((quotient, remainder), ([4, 5, 1], [4]));
/// # Ok::<(), latticemul::Error>(())
/// ```
///
/// # Errors
///
/// Also [`Error::DivisionByZero`] if `b` is empty, and [`Error::NotInvertible`] if its last coefficient shares a factor
/// with the modulus. So `b` must have no zeros at its top.
pub fn div_rem_mod<T: Word>(
    quotient: &mut [T],
    remainder: &mut [T],
    a: &[T],
    b: &[T],
    modulus: u128,
) -> Result<(), Error> {
    with_multiplier(|multiplier| multiplier.div_rem_mod(quotient, remainder, a, b, modulus))
}

/// Plans the spectra for sums of products, whose two operands have at most `lengths` coefficients. The modulus is from 1
/// to 2^64. The length of `part`, and where it starts, follow `lengths`, even for shorter operands.
///
/// A sum may have any number of terms. It takes one inverse transform for each `terms` of them, where `terms` is
/// clamped to `1..=16`.
///
/// ```
/// use latticemul::poly::{self, Part};
///
/// let domain = poly::domain([2, 2], 2, 101, Part::Whole)?;
/// let a = poly::spectrum(&domain, &[1u64, 2])?;
/// let b = poly::spectrum(&domain, &[3u64, 4])?;
/// let mut sum = [0u64; 3];
/// poly::sum_of_products(&mut sum, &[[&a, &b], [&a, &a]])?;
/// assert_eq!(sum, [3 + 1, 10 + 4, 8 + 4]);
/// # Ok::<(), latticemul::Error>(())
/// ```
pub fn domain(
    lengths: [usize; 2],
    terms: usize,
    modulus: u128,
    part: Part,
) -> Result<Domain, Error> {
    with_multiplier(|multiplier| multiplier.domain(lengths, terms, modulus, part))
}

/// Transforms `a`, to serve as either operand of products in a [`domain`].
///
/// # Errors
///
/// Also [`Error::InvalidArgument`] if `a` is longer than both of the domain's lengths.
pub fn spectrum<T: Word>(domain: &Domain, a: &[T]) -> Result<Spectrum, Error> {
    with_multiplier(|multiplier| multiplier.spectrum(domain, a))
}

/// Writes the sum of the pairs' products to `out`, which has the length of their [`domain`]'s part. An empty sum is zero.
///
/// # Errors
///
/// Also [`Error::InvalidArgument`] if the spectra are of different domains, or if both in a pair are longer than the
/// domain's shorter length.
pub fn sum_of_products<T: Word>(out: &mut [T], pairs: &[[&Spectrum; 2]]) -> Result<(), Error> {
    with_multiplier(|multiplier| multiplier.sum_of_products(out, pairs))
}

/// Writes `a b` over the integers to `out`, whose [type](Integer) is wide enough that nothing wraps.
///
/// ```
/// let mut product = [0; 3];
/// latticemul::poly::mul_exact(&mut product, &[i32::MIN, 1], &[i32::MIN, -1])?;
/// assert_eq!(product, [1 << 62, 0, -1]);
/// # Ok::<(), latticemul::Error>(())
/// ```
pub fn mul_exact<T: Integer>(out: &mut [T::Sum], a: &[T], b: &[T]) -> Result<(), Error> {
    with_multiplier(|multiplier| multiplier.mul_exact(out, a, b))
}

/// Writes `a b` over the integers to `out`, in the form of a [`Wide`]. Its width is `out.len()` over the number of
/// coefficients, and is at least [`Wide::product_width`].
///
/// ```
/// use latticemul::poly::{self, Wide};
///
/// // (2^64 - x)^2
/// let a = Wide::new(&[0, 1, u64::MAX, u64::MAX], 2)?;
/// let width = a.product_width(a);
/// let mut square = vec![0; 3 * width];
/// poly::mul_wide(&mut square, a, a)?;
/// assert_eq!(square, [0, 0, 1, 0, u64::MAX - 1, u64::MAX, 1, 0, 0]);
/// # Ok::<(), latticemul::Error>(())
/// ```
///
/// # Errors
///
/// Also [`Error::OutputLength`] if `out` has no such width.
pub fn mul_wide(out: &mut [u64], a: Wide, b: Wide) -> Result<(), Error> {
    with_multiplier(|multiplier| multiplier.mul_wide(out, a, b))
}

/// Writes `a b` modulo a number of any length to `out`. Each coefficient of all three has as many limbs as `modulus`.
///
/// ```
/// // (2^64 + x)^2 modulo 2^64 + 1
/// let (a, mut square) = ([0, 1, 1, 0], [0; 6]);
/// latticemul::poly::mul_mod_wide(&mut square, &a, &a, &[1, 1])?;
/// assert_eq!(square, [1, 0, u64::MAX, 0, 1, 0]);
/// # Ok::<(), latticemul::Error>(())
/// ```
///
/// # Errors
///
/// Also [`Error::InvalidArgument`] if an operand is not whole coefficients. An output of the wrong length gives
/// [`Error::OutputLength`].
pub fn mul_mod_wide(out: &mut [u64], a: &[u64], b: &[u64], modulus: &[u64]) -> Result<(), Error> {
    with_multiplier(|multiplier| multiplier.mul_mod_wide(out, a, b, modulus))
}
