//! Logarithms and powers of two in doubles, which `core` does not have.

use core::f64::consts::{LN_2, LOG2_E, SQRT_2};

/// The logarithm to base 2 of an `x` from 1 to 2, to within 2^-50.
pub fn log2_mantissa(x: f64) -> f64 {
    // `ln x = 2 atanh z`. Here `|z| < 0.172`, so ten terms of that series leave less than 2^-56.
    let (whole, x) = if x > SQRT_2 { (1.0, x / 2.0) } else { (0.0, x) };
    let z = (x - 1.0) / (x + 1.0);
    whole
        + 2.0
            * LOG2_E
            * z
            * polynomial(
                z * z,
                [1.0, 3.0, 5.0, 7.0, 9.0, 11.0, 13.0, 15.0, 17.0, 19.0].map(f64::recip),
            )
}

/// `2^x` for an `x` from 0 to 1, to within 2^-50 of itself.
pub fn exp2_fraction(x: f64) -> f64 {
    // Taylor's series, of which the terms after these come to less than 2^-57.
    const COEFFICIENTS: [f64; 18] = {
        let mut coefficients = [1.0; _];
        let mut k = 1;
        while k < coefficients.len() {
            coefficients[k] = coefficients[k - 1] / k as f64;
            k += 1;
        }
        coefficients
    };
    polynomial(x * LN_2, COEFFICIENTS)
}

/// The value at `x`, for an even number of coefficients, lowest first. The even and the odd terms take Horner's rule
/// side by side.
#[inline(always)]
fn polynomial<const TERMS: usize>(x: f64, coefficients: [f64; TERMS]) -> f64 {
    let step = |[even, odd]: [f64; 2], pair: &[f64; 2]| {
        [even * (x * x) + pair[0], odd * (x * x) + pair[1]]
    };
    let [even, odd] = coefficients.as_chunks().0.iter().rev().fold([0.0; 2], step);
    even + x * odd
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_are_within_their_bounds() {
        for x in (0..=1 << 16).map(|k| f64::from(k) / 65536.0) {
            assert!((log2_mantissa(1.0 + x) - (1.0 + x).log2()).abs() < 0.5f64.powi(50), "{x}");
            assert!((exp2_fraction(x) / x.exp2() - 1.0).abs() < 0.5f64.powi(50), "{x}");
        }
    }
}
