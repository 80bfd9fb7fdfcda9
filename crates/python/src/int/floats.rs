//! To doubles, rounded to the nearest, and of two to the even one.

use super::Int;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;

const MANTISSA_BITS: i64 = f64::MANTISSA_DIGITS as i64;
/// That of the least double above zero.
const LEAST_EXPONENT: i64 = f64::MIN_EXP as i64 - MANTISSA_BITS;
/// Rounding needs a bit below the mantissa, and one more that is set if any lower one is.
const GUARD_BITS: i64 = 2;

impl Int {
    pub fn to_float(&self) -> PyResult<f64> {
        let dropped = self.bits().saturating_sub((MANTISSA_BITS + GUARD_BITS) as u64);
        let top = self.size_shifted_right(dropped, false)?.clamped_size();
        rounded(self.is_negative, top | u64::from(self.twos() < dropped), dropped as i64)
    }

    pub fn quotient_to_float(&self, py: Python, divisor: &Self) -> PyResult<f64> {
        let is_negative = self.is_negative != divisor.is_negative;
        if divisor.is_zero() {
            return Err(super::division_by_zero());
        } else if self.bits().max(divisor.bits()) <= MANTISSA_BITS as u64 {
            let size = self.clamped_size() as f64 / divisor.clamped_size() as f64;
            return Ok(if is_negative { -size } else { size });
        }
        // The scaled quotient has 55 or 56 bits, unless the result is subnormal.
        let excess = self.bits() as i64 - divisor.bits() as i64;
        let exponent = (excess - MANTISSA_BITS).max(LEAST_EXPONENT) - GUARD_BITS;
        let scaled = |a: &Self, count: i64| {
            Ok::<_, PyErr>(a.shifted_left(count.max(0) as u64)?.negated_if(a.is_negative))
        };
        let (quotient, rest) = scaled(self, -exponent)?.div_mod(py, &scaled(divisor, exponent)?)?;
        rounded(is_negative, quotient.clamped_size() | u64::from(!rest.is_zero()), exponent)
    }
}

/// The double for `size 2^exponent`. Unless that is exact, `size` has both guard bits, and its lowest is set.
fn rounded(is_negative: bool, size: u64, exponent: i64) -> PyResult<f64> {
    let dropped = (i64::from(64 - size.leading_zeros()) - MANTISSA_BITS)
        .max(LEAST_EXPONENT - exponent)
        .max(0);
    let (kept, twice_rest, unit) =
        (size >> dropped, (size & ((1 << dropped) - 1)) << 1, 1 << dropped);
    let kept = kept + u64::from(twice_rest + kept % 2 > unit);
    // Each half of the exponent is that of a normal double, and both products are exact.
    let exponent = (exponent + dropped).min(2 * (f64::MAX_EXP as i64 - 1));
    let power_of_two = |exponent: i64| f64::from_bits(((1023 + exponent) as u64) << 52);
    let size = kept as f64 * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2);
    if size.is_infinite() {
        return Err(PyOverflowError::new_err("the number is too large for a float"));
    }
    Ok(if is_negative { -size } else { size })
}
