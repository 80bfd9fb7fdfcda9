//! Powers, plain and modular, and modular inverses.

use super::Int;
use crate::engine::{self, Cost};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

impl Int {
    /// The power by the size of `exponent`.
    pub fn pow(&self, py: Python, exponent: &Self) -> PyResult<Self> {
        // A longer exponent has a result only for 0, 1 and -1, for which its size makes no difference.
        let (count, is_negative) = (exponent.clamped_size(), self.is_negative && exponent.is_odd());
        let bits = self.bits().saturating_mul(count);
        if let (Some(size), ..=128) = (self.short_size(), bits.max(count)) {
            return Ok(Self::of_size(is_negative, size.pow(count as u32)));
        }
        Ok(Self::new(
            is_negative,
            engine::run(py, Cost::of_bits(bits), |multiplier| multiplier.pow(self.limbs(), count))?,
        ))
    }

    /// The inverse modulo the size of `modulus`, which is not zero. It is never negative.
    pub fn inverse(&self, py: Python, modulus: &Self) -> PyResult<Option<Self>> {
        let (a, m) = (self.limbs(), modulus.limbs());
        let cost = Cost::product(a.len().max(m.len()), m.len()).times(16);
        let Some(size) = engine::run(py, cost, |multiplier| multiplier.inverse_mod(a, m))? else {
            return Ok(None);
        };
        let inverse = Self::new(self.is_negative, size);
        Ok(Some(if inverse.is_negative {
            inverse.sum(modulus, modulus.is_negative)?
        } else {
            inverse
        }))
    }

    /// As Python's `pow` of three arguments, so the result has the sign of the modulus.
    pub fn pow_mod(&self, py: Python, exponent: &Self, modulus: &Self) -> PyResult<Self> {
        if modulus.is_zero() {
            return Err(PyValueError::new_err("the modulus of a power is zero"));
        }
        let no_inverse = || PyValueError::new_err("the base has no inverse under this modulus");
        let inverse = exponent
            .is_negative
            .then(|| self.inverse(py, modulus)?.ok_or_else(no_inverse))
            .transpose()?;
        let base = inverse.as_ref().unwrap_or(self);
        let [b, e, m] = [base, exponent, modulus].map(Self::limbs);
        let cost =
            Cost::product(b.len().max(m.len()) + 2, m.len() + 2).times(2 * exponent.bits() + 1);
        let size = engine::run(py, cost, |multiplier| multiplier.pow_mod(b, e, m))?;
        let power = Self::new(base.is_negative && exponent.is_odd(), size);
        if power.is_zero() || power.is_negative == modulus.is_negative {
            Ok(power)
        } else {
            power.add(modulus)
        }
    }
}
