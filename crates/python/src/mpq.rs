//! The methods of `mpq`.

use crate::int::Int;
use crate::objects::{Argument, Mpq, Number, integer, plain, support, text, to_plain};
use crate::operators::{Arithmetic, with_operators};
use crate::ratio::{Borrowed, Ratio};
use crate::results::{Float, Object, Tuple};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyType};

impl Mpq {
    /// Rounded toward zero.
    pub fn truncated(&self, py: Python) -> PyResult<Int> {
        if self.0.numerator.is_negative() { self.__ceil__(py) } else { self.__floor__(py) }
    }

    fn with_sign(&self, is_negative: bool) -> PyResult<Ratio> {
        Ok(Ratio {
            numerator: self.0.numerator.with_sign(is_negative)?,
            denominator: self.0.denominator.try_clone()?,
        })
    }
}

/// The quotient, if both are our numbers or Python's exact ones.
fn exact_quotient(top: &Object, bottom: &Object) -> PyResult<Option<Ratio>> {
    let (py, top, bottom) = (top.py(), Number::of(top)?, Number::of(bottom)?);
    top.as_ratio().zip(bottom.as_ratio()).map(|(top, bottom)| top.div(py, bottom)).transpose()
}

with_operators! { Mpq [] {
    #[new]
    #[pyo3(signature = (numerator = Argument::Absent, denominator = None), text_signature = "(numerator=0, denominator=None)")]
    fn new<'py>(py: Python<'py>, numerator: Argument<'py>, denominator: Option<&Object<'py>>) -> PyResult<Bound<'py, Self>> {
        let Argument::Given(top) = numerator else { return Bound::new(py, Self(Ratio::whole(Int::default()))) };
        let exact = match (Number::of(&top)?, denominator) {
            (_, Some(bottom)) => exact_quotient(&top, bottom)?,
            (Number::Integer(value), None) => Some(Ratio::whole(value.into_owned()?)),
            _ if top.is_exact_instance_of::<Self>() => return Ok(top.cast_exact()?.clone()),
            _ => None,
        };
        match exact {
            Some(ratio) => Bound::new(py, Self(ratio)),
            None => Ok(support(py, "to_rational")?.call1((top, denominator))?.cast_into()?),
        }
    }

    fn __neg__(&self) -> PyResult<Ratio> {
        self.with_sign(!self.0.numerator.is_negative())
    }

    fn __abs__(&self) -> PyResult<Ratio> {
        self.with_sign(false)
    }

    fn __bool__(&self) -> bool {
        !self.0.numerator.is_zero()
    }

    fn __hash__(&self, py: Python) -> PyResult<isize> {
        self.0.borrowed().hash(py)
    }

    fn __int__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        to_plain(py, &self.truncated(py)?)
    }

    fn __float__(&self, py: Python) -> PyResult<Float> {
        self.0.numerator.quotient_to_float(py, &self.0.denominator).map(Float)
    }

    fn __trunc__(&self, py: Python) -> PyResult<Int> {
        self.truncated(py)
    }

    fn __floor__(&self, py: Python) -> PyResult<Int> {
        self.0.numerator.div_floor(py, &self.0.denominator)
    }

    fn __ceil__(&self, py: Python) -> PyResult<Int> {
        Ok(self.0.numerator.div_floor(py, &self.0.denominator.with_sign(true)?)?.negated_if(true))
    }

    #[pyo3(signature = (ndigits = None, /))]
    fn __round__<'py>(&self, py: Python<'py>, ndigits: Option<&Object>) -> PyResult<Object<'py>> {
        let nearest = |ratio: &Ratio| ratio.numerator.div_nearest(py, &ratio.denominator);
        let Some(places) = ndigits.map(integer).transpose()? else { return nearest(&self.0)?.into_pyobject(py) };
        let scale = Borrowed::whole(&10.into()).pow(py, &places)?;
        let scaled = nearest(&self.0.borrowed().mul(py, scale.borrowed())?)?;
        Borrowed::whole(&scaled).div(py, scale.borrowed())?.into_pyobject(py)
    }

    fn __str__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let top = text(py, &self.0.numerator, 10)?.into_any();
        if self.is_integer() { Ok(top) } else { top.add("/")?.add(text(py, &self.0.denominator, 10)?) }
    }

    fn __repr__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let parts = (text(py, &self.0.numerator, 10)?, text(py, &self.0.denominator, 10)?);
        PyString::new(py, "mpq({},{})").call_method1("format", parts)
    }

    #[pyo3(signature = (spec, /))]
    fn __format__<'py>(slf: &Bound<'py, Self>, spec: &Bound<'py, PyString>) -> PyResult<Object<'py>> {
        if spec.is_empty()? { slf.get().__str__(slf.py()) } else { plain(slf)?.call_method1("__format__", (spec,)) }
    }

    /// A pickle holds the two parts as `mpz`. Later releases must go on reading it.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, Tuple<Int, 2>)> {
        Ok((py.get_type::<Self>(), self.as_integer_ratio()?))
    }

    fn __sizeof__(&self) -> usize {
        size_of::<pyo3::ffi::PyObject>() + size_of::<Self>() + self.0.numerator.heap_bytes() + self.0.denominator.heap_bytes()
    }

    #[getter]
    fn numerator(&self) -> PyResult<Int> {
        self.0.numerator.try_clone()
    }

    #[getter]
    fn denominator(&self) -> PyResult<Int> {
        self.0.denominator.try_clone()
    }

    /// The numerator and the denominator, which is positive.
    fn as_integer_ratio(&self) -> PyResult<Tuple<Int, 2>> {
        Ok(Tuple([self.numerator()?, self.denominator()?]))
    }

    /// Whether the denominator is 1.
    fn is_integer(&self) -> bool {
        self.0.borrowed().is_whole()
    }

    /// The closest rational whose denominator is at most `max_denominator`.
    #[pyo3(signature = (max_denominator = Argument::Absent), text_signature = "($self, max_denominator=1000000)")]
    fn limit_denominator<'py>(slf: &Bound<'py, Self>, max_denominator: Argument<'py>) -> PyResult<Object<'py>> {
        let closest = match max_denominator {
            Argument::Given(bound) => plain(slf)?.call_method1("limit_denominator", (plain(&bound)?,)),
            Argument::Absent => plain(slf)?.call_method0("limit_denominator"),
        };
        slf.get_type().call1((closest?,))
    }

    /// The exact value of a float or an integer.
    #[classmethod]
    #[pyo3(signature = (value, /))]
    fn from_float<'py>(class: &Bound<'py, PyType>, value: &Object<'py>) -> PyResult<Object<'py>> {
        class.call1((support(class.py(), "Fraction")?.call_method1("from_float", (plain(value)?,))?,))
    }

    /// The exact value of a `Decimal` or an integer.
    #[classmethod]
    #[pyo3(signature = (value, /))]
    fn from_decimal<'py>(class: &Bound<'py, PyType>, value: &Object<'py>) -> PyResult<Object<'py>> {
        class.call1((support(class.py(), "Fraction")?.call_method1("from_decimal", (plain(value)?,))?,))
    }
}}
