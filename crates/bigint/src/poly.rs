//! Products of polynomials whose coefficients are [`BigInt`]s, lowest first.
//!
//! num-bigint has no such module, so the patch does not export this one.

use crate::engine::or_panic;
use crate::{BigInt, BigUint, Sign};
use alloc::{vec, vec::Vec};
use latticemul::limbs::add_limb;
use latticemul::poly::{self, Wide};
use num_integer::Integer;

/// As `try_arith`, for a function of `latticemul::poly` whose output is its first argument. An error is a panic.
macro_rules! call {
    ($function:ident($out:ident $(, $argument:expr)*)) => {
        or_panic(match $out.len() {
            #[cfg(feature = "rayon")]
            crate::engine::THREADS_FROM.. => {
                crate::engine::with_threads(|multiplier| multiplier.$function(&mut $out $(, $argument)*))
            }
            _ => poly::$function(&mut $out $(, $argument)*),
        })
    };
}

/// The `a.len() + b.len() - 1` coefficients of `a b`, or none if either is empty.
///
/// Every coefficient takes as much time and memory as the largest.
///
/// ```
/// use latticemul_bigint::{BigInt, poly};
///
/// let big = BigInt::from(10).pow(30);
/// let product = poly::mul(&[big.clone(), 1.into()], &[big.clone(), (-1).into()]);
/// assert_eq!(product, [&big * &big, 0.into(), (-1).into()]);
/// ```
///
/// # Panics
///
/// If the coefficients, at that size, cannot fit in memory.
pub fn mul(a: &[BigInt], b: &[BigInt]) -> Vec<BigInt> {
    let flattened = |coefficients: &[BigInt]| {
        let bits = coefficients.iter().map(BigInt::bits).max().unwrap_or(0);
        let width = (bits / 64) as usize + 1;
        let mut limbs = zeros(coefficients.len(), width);
        for (out, x) in limbs.chunks_exact_mut(width).zip(coefficients) {
            write(out, x.magnitude());
            if x.sign() == Sign::Minus {
                negate(out);
            }
        }
        (limbs, width)
    };
    let (first, second) = (flattened(a), (!core::ptr::eq(a, b)).then(|| flattened(b)));
    let [x, y] = [&first, second.as_ref().unwrap_or(&first)]
        .map(|(limbs, width)| or_panic(Wide::new(limbs, *width)));
    let width = x.product_width(y);
    let mut product = zeros(product_len(a, b), width);
    call!(mul_wide(product, x, y));
    let signed = |limbs: &mut [u64]| {
        let is_negative = limbs[width - 1] >> 63 == 1;
        if is_negative {
            negate(limbs);
        }
        BigInt::from_biguint(
            if is_negative { Sign::Minus } else { Sign::Plus },
            BigUint::of_limbs(limbs),
        )
    };
    product.chunks_exact_mut(width).map(signed).collect()
}

/// As [`mul`], with each coefficient reduced to below `modulus`. The operands' coefficients may be any integers.
///
/// ```
/// use latticemul_bigint::{BigUint, poly};
///
/// let product = poly::mul_mod(&[(-1).into(), 12.into()], &[3.into()], &10u8.into());
/// assert_eq!(product, [7u8, 6].map(BigUint::from));
/// ```
///
/// # Panics
///
/// As [`mul`], and if `modulus` is zero.
pub fn mul_mod(a: &[BigInt], b: &[BigInt], modulus: &BigUint) -> Vec<BigUint> {
    assert!(*modulus != BigUint::ZERO, "attempt to multiply polynomials modulo zero");
    let (width, signed_modulus) = (modulus.limbs().len(), BigInt::from(modulus.clone()));
    let flattened = |coefficients: &[BigInt]| {
        let mut limbs = zeros(coefficients.len(), width);
        for (out, x) in limbs.chunks_exact_mut(width).zip(coefficients) {
            if x.sign() != Sign::Minus && x.magnitude() < modulus {
                write(out, x.magnitude());
            } else {
                write(out, x.mod_floor(&signed_modulus).magnitude());
            }
        }
        limbs
    };
    let (first, second) = (flattened(a), (!core::ptr::eq(a, b)).then(|| flattened(b)));
    let mut product = zeros(product_len(a, b), width);
    call!(mul_mod_wide(product, &first, second.as_ref().unwrap_or(&first), modulus.limbs()));
    product.chunks_exact(width).map(BigUint::of_limbs).collect()
}

/// The limbs of `count` coefficients. A few operands of modest size can ask for more than a 32-bit target can count.
fn zeros(count: usize, width: usize) -> Vec<u64> {
    vec![0; count.checked_mul(width).expect("the polynomial is too large for any memory")]
}

fn product_len(a: &[BigInt], b: &[BigInt]) -> usize {
    if a.is_empty() || b.is_empty() { 0 } else { a.len() + b.len() - 1 }
}

/// Copies the limbs of `x` to the start of `out`.
fn write(out: &mut [u64], x: &BigUint) {
    out[..x.limbs().len()].copy_from_slice(x.limbs());
}

/// In two's complement.
fn negate(limbs: &mut [u64]) {
    limbs.iter_mut().for_each(|limb| *limb = !*limb);
    add_limb(limbs, 1);
}

#[test]
#[should_panic = "too large"]
fn a_count_of_limbs_never_wraps() {
    zeros(usize::MAX / 2 + 2, 2);
}
