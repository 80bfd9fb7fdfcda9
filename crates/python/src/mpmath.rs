//! The two functions by which mpmath rounds every result.
//!
//! Its number is a tuple of a sign of 0 or 1, an odd mantissa, an exponent of two, and the mantissa's bits. Zero has all four zero.

use crate::int::Int;
use crate::objects::{Mpz, integer, to_plain};
use crate::results::{Count, Object, Tuple};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyString};

type Float<'py> = Tuple<Object<'py>, 4>;

#[inline]
fn float<'py>(
    is_negative: bool,
    mantissa: Object<'py>,
    exponent: Object<'py>,
    bits: u64,
) -> PyResult<Float<'py>> {
    let py = mantissa.py();
    Ok(Tuple([
        Count(is_negative.into()).into_pyobject(py)?,
        mantissa,
        exponent,
        Count(bits).into_pyobject(py)?,
    ]))
}

/// Rounds `±|mantissa| 2^exponent` to `precision` bits, and takes the factors of two out of its mantissa.
fn rounded<'py>(
    is_negative: bool,
    mantissa: &Object<'py>,
    exponent: &Object<'py>,
    precision: u64,
    mode: Option<&Object>,
) -> PyResult<Float<'py>> {
    let (py, size) = (mantissa.py(), integer(mantissa)?);
    let twos = size.twos();
    let mut dropped = size.bits().saturating_sub(precision).max(twos);
    // Nearest, floor, ceiling, up and down. The last two are about the size.
    let is_raised = dropped > twos
        && match mode
            .map_or(Ok("d"), |mode| mode.cast::<PyString>().map_or(Ok(""), |mode| mode.to_str()))?
        {
            "n" => size.size_bit(dropped - 1) && (twos < dropped - 1 || size.size_bit(dropped)),
            "f" => is_negative,
            "c" => !is_negative,
            "u" => true,
            "d" => false,
            _ => {
                return Err(PyValueError::new_err("the rounding mode is none of n, f, c, u and d"));
            }
        };
    if dropped == 0
        && !size.is_zero()
        && !size.is_negative()
        && mantissa.is_exact_instance_of::<Mpz>()
        && exponent.is_exact_instance_of::<PyInt>()
    {
        return float(is_negative, mantissa.clone(), exponent.clone(), size.bits());
    }
    let mut odd = size.size_shifted_right(dropped, is_raised)?;
    if odd.is_zero() {
        return float(false, odd.into_pyobject(py)?, Count(0).into_pyobject(py)?, 0);
    } else if !odd.is_odd() {
        dropped += odd.twos();
        odd = odd.size_shifted_right(odd.twos(), false)?;
    }
    let (exponent, bits) =
        (integer(exponent)?.add(&Int::of_size(false, dropped.into()))?, odd.bits());
    float(is_negative, odd.into_pyobject(py)?, to_plain(py, &exponent)?, bits)
}

/// One below zero keeps no bits.
fn precision_of(object: &Object) -> PyResult<u64> {
    integer(object).map(|bits| if bits.is_negative() { 0 } else { bits.clamped_size() })
}

/// mpmath's `normalize`. The count of bits is found afresh.
#[pyfunction]
#[pyo3(signature = (sign, mantissa, exponent, _bits, precision, mode, /))]
pub fn _mpmath_normalize<'py>(
    sign: &Object,
    mantissa: &Object<'py>,
    exponent: &Object<'py>,
    _bits: &Object,
    precision: &Object,
    mode: &Object,
) -> PyResult<Float<'py>> {
    rounded(sign.is_truthy()?, mantissa, exponent, precision_of(precision)?, Some(mode))
}

/// mpmath's `from_man_exp`. With no precision, or with 0, it is exact.
#[pyfunction]
#[pyo3(signature = (man, exp, prec = None, rnd = None))]
pub fn _mpmath_create<'py>(
    man: &Object<'py>,
    exp: &Object<'py>,
    prec: Option<&Object>,
    rnd: Option<&Object>,
) -> PyResult<Float<'py>> {
    let precision =
        prec.map(precision_of).transpose()?.filter(|&bits| bits > 0).unwrap_or(u64::MAX);
    rounded(integer(man)?.is_negative(), man, exp, precision, rnd)
}
