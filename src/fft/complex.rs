//! Lanes of complex numbers, and the butterflies on them.
//!
//! Errors are relative, in units of `u = 2^-53`, and for a fused multiply-add. `bound.rs` adds them up, with
//! and without one, and so must follow any change to the operations here or to their order.

use super::twiddles::Powers;
use crate::simd::Reals;

/// A vector of real parts, and one of imaginary parts.
pub type Complex<R> = [<R as crate::simd::Words>::Vector; 2];

/// `w`, `w^2` and `w^3` in every lane, for a node that is a remainder modulo `X^(4m) - w^4`.
pub type Twiddles<R> = [Complex<R>; 3];

#[cfg_attr(optimised, inline(always))]
pub fn splat<R: Reals>(isa: R, [re, im]: [f64; 2]) -> Complex<R> {
    [isa.splat(re.to_bits()), isa.splat(im.to_bits())]
}

#[cfg_attr(optimised, inline(always))]
pub fn splat_twiddles<R: Reals>(isa: R, w: &Powers) -> Twiddles<R> {
    [splat(isa, w[0]), splat(isa, w[1]), splat(isa, w[2])]
}

/// `a + b`. Error: 1.
#[cfg_attr(optimised, inline(always))]
pub fn sum<R: Reals>(isa: R, a: Complex<R>, b: Complex<R>) -> Complex<R> {
    [isa.fadd(a[0], b[0]), isa.fadd(a[1], b[1])]
}

/// `[a + b, a - b]`. Error: 1.
#[cfg_attr(optimised, inline(always))]
fn sum_and_difference<R: Reals>(isa: R, a: Complex<R>, b: Complex<R>) -> [Complex<R>; 2] {
    [sum(isa, a, b), [isa.fsub(a[0], b[0]), isa.fsub(a[1], b[1])]]
}

/// `[a + i b, a - i b]`. Error: 1.
#[cfg_attr(optimised, inline(always))]
fn with_quarter_turn<R: Reals>(isa: R, a: Complex<R>, b: Complex<R>) -> [Complex<R>; 2] {
    [[isa.fsub(a[0], b[1]), isa.fadd(a[1], b[0])], [isa.fadd(a[0], b[1]), isa.fsub(a[1], b[0])]]
}

/// `a b`, for a real `a`. Error: 1.
#[cfg_attr(optimised, inline(always))]
pub fn scaled<R: Reals>(isa: R, a: R::Vector, b: Complex<R>) -> Complex<R> {
    [isa.fmul(a, b[0]), isa.fmul(a, b[1])]
}

/// `sum + a b`, for a real `a`. Error: 1.
#[cfg_attr(optimised, inline(always))]
pub fn plus_scaled<R: Reals>(isa: R, sum: Complex<R>, a: R::Vector, b: Complex<R>) -> Complex<R> {
    [isa.plus_product(sum[0], a, b[0]), isa.plus_product(sum[1], a, b[1])]
}

/// `sum + i a b`, for a real `a`. Error: 1.
#[cfg_attr(optimised, inline(always))]
pub fn plus_turned<R: Reals>(isa: R, sum: Complex<R>, a: R::Vector, b: Complex<R>) -> Complex<R> {
    [isa.minus_product(sum[0], a, b[1]), isa.plus_product(sum[1], a, b[0])]
}

/// `a b`. Error: 2, as it rounds `Re(a) b` and then the whole, and neither is larger than the result.
#[cfg_attr(optimised, inline(always))]
pub fn product<R: Reals>(isa: R, a: Complex<R>, b: Complex<R>) -> Complex<R> {
    plus_turned(isa, scaled(isa, a[0], b), a[1], b)
}

/// `a / w`, for `w` on the unit circle. Error: 2, like [`product`].
#[cfg_attr(optimised, inline(always))]
fn quotient<R: Reals>(isa: R, a: Complex<R>, w: Complex<R>) -> Complex<R> {
    let [re, im] = scaled(isa, w[0], a);
    [isa.plus_product(re, w[1], a[1]), isa.minus_product(im, w[1], a[0])]
}

/// The four children of a node, from one coefficient of each of its quarters. Each value passes through at
/// most one twiddle and two sums.
#[cfg_attr(optimised, inline(always))]
pub fn forward<R: Reals>(isa: R, x: [Complex<R>; 4], w: &Twiddles<R>) -> [Complex<R>; 4] {
    let x2 = product(isa, x[2], w[1]);
    four_point_sums(isa, [x[0], product(isa, x[1], w[0]), x2, product(isa, x[3], w[2])])
}

/// [`forward`], for coefficients that are real.
#[cfg_attr(optimised, inline(always))]
pub fn forward_real<R: Reals>(isa: R, x: [R::Vector; 4], w: &Twiddles<R>) -> [Complex<R>; 4] {
    let x0 = [x[0], isa.splat((-0.0f64).to_bits())];
    four_point_sums(
        isa,
        [x0, scaled(isa, x[1], w[0]), scaled(isa, x[2], w[1]), scaled(isa, x[3], w[2])],
    )
}

/// Result `k` is the sum of `i^(jk) x[j]`.
#[cfg_attr(optimised, inline(always))]
fn four_point_sums<R: Reals>(isa: R, x: [Complex<R>; 4]) -> [Complex<R>; 4] {
    let even = sum_and_difference(isa, x[0], x[2]);
    let odd = sum_and_difference(isa, x[1], x[3]);
    let [y0, y2] = sum_and_difference(isa, even[0], odd[0]);
    let [y1, y3] = with_quarter_turn(isa, even[1], odd[1]);
    [y0, y1, y2, y3]
}

/// The inverse of [`forward`], times 4. Each value passes through two sums and at most one twiddle.
#[cfg_attr(optimised, inline(always))]
pub fn inverse<R: Reals>(isa: R, y: [Complex<R>; 4], w: &Twiddles<R>) -> [Complex<R>; 4] {
    let [x0, x3, x2, x1] = four_point_sums(isa, y);
    [x0, quotient(isa, x1, w[0]), quotient(isa, x2, w[1]), quotient(isa, x3, w[2])]
}

/// The remainders modulo `X^m - w` and `X^m + w`. Each value passes through at most one twiddle and a sum.
#[cfg_attr(optimised, inline(always))]
pub fn forward_pair<R: Reals>(isa: R, x: [Complex<R>; 2], w: Complex<R>) -> [Complex<R>; 2] {
    sum_and_difference(isa, x[0], product(isa, x[1], w))
}

/// The inverse of [`forward_pair`], times 2.
#[cfg_attr(optimised, inline(always))]
pub fn inverse_pair<R: Reals>(isa: R, y: [Complex<R>; 2], w: Complex<R>) -> [Complex<R>; 2] {
    let [sum, difference] = sum_and_difference(isa, y[0], y[1]);
    [sum, quotient(isa, difference, w)]
}
