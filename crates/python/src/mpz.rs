//! The methods of `mpz`.

use crate::functions;
use crate::int::{Int, Logic, ONE};
use crate::objects::{Argument, Mpq, Mpz, integer, support, text, to_plain};
use crate::operators::{Arithmetic, Bitwise, with_operators};
use crate::ratio::Borrowed;
use crate::results::{Count, Float, Object, Tuple};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyInt, PyString, PyTuple, PyType};

/// The value of `object`, if it is text.
fn of_text(object: &Object, base: i64) -> PyResult<Option<Int>> {
    let py = object.py();
    if let Ok(bytes) = object.cast::<PyBytes>() {
        Int::of_text(py, bytes.as_bytes(), base).map(Some)
    } else if object.is_instance_of::<PyString>() || object.is_instance_of::<PyByteArray>() {
        of_text(&support(py, "to_ascii")?.call1((object,))?, base)
    } else {
        Ok(None)
    }
}

with_operators! { Mpz [
    __and__ __rand__ bitwise(Bitwise::Logic(Logic::And)),
    __or__ __ror__ bitwise(Bitwise::Logic(Logic::Or)),
    __xor__ __rxor__ bitwise(Bitwise::Logic(Logic::Xor)),
    __lshift__ __rlshift__ bitwise(Bitwise::ShiftLeft),
    __rshift__ __rrshift__ bitwise(Bitwise::ShiftRight),
] {
    #[new]
    #[pyo3(signature = (value = Argument::Absent, /, base = None), text_signature = "(value=0, /, base=None)")]
    fn new<'py>(py: Python<'py>, value: Argument<'py>, base: Option<i64>) -> PyResult<Bound<'py, Self>> {
        let value = match value {
            Argument::Given(value) => value,
            Argument::Absent => PyInt::new(py, 0).into_any(),
        };
        let number = if let (Ok(own), None) = (value.cast_exact::<Self>(), base) {
            return Ok(own.clone());
        } else if value.is_exact_instance_of::<PyInt>() && base.is_none() {
            integer(&value)?.into_owned()?
        } else if let Some(number) = of_text(&value, base.unwrap_or(0))? {
            number
        } else if base.is_some() {
            return Err(PyTypeError::new_err("a base goes only with text"));
        } else if let Ok(ratio) = value.cast_exact::<Mpq>() {
            ratio.get().truncated(py)?
        } else {
            integer(&py.get_type::<PyInt>().call1((value,))?)?.into_owned()?
        };
        Ok(number.into_pyobject(py)?.cast_into()?)
    }

    fn __neg__(&self) -> PyResult<Int> {
        self.0.with_sign(!self.0.is_negative())
    }

    fn __abs__<'py>(slf: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        let value = &slf.get().0;
        if value.is_negative() { value.with_sign(false)?.into_pyobject(slf.py()) } else { Ok(slf.clone().into_any()) }
    }

    fn __invert__(&self) -> PyResult<Int> {
        Ok(self.0.add(&ONE)?.negated_if(true))
    }

    fn __bool__(&self) -> bool {
        !self.0.is_zero()
    }

    fn __hash__(&self, py: Python) -> PyResult<isize> {
        Borrowed::whole(&self.0).hash(py)
    }

    fn __index__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        to_plain(py, &self.0)
    }

    fn __int__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        to_plain(py, &self.0)
    }

    fn __float__(&self, _py: Python) -> PyResult<Float> {
        self.0.to_float().map(Float)
    }

    fn __trunc__(slf: Bound<Self>) -> Bound<Self> {
        slf
    }

    fn __floor__(slf: Bound<Self>) -> Bound<Self> {
        slf
    }

    fn __ceil__(slf: Bound<Self>) -> Bound<Self> {
        slf
    }

    #[pyo3(signature = (ndigits = None, /))]
    fn __round__<'py>(slf: &Bound<'py, Self>, ndigits: Option<&Object>) -> PyResult<Object<'py>> {
        let (py, value) = (slf.py(), &slf.get().0);
        let Some(places) = ndigits.map(integer).transpose()?.filter(|places| places.is_negative()) else {
            return Ok(slf.clone().into_any());
        };
        // A far larger unit than the number rounds it to zero, and need not be formed.
        if places.clamped_size() > value.bits() {
            return Int::default().into_pyobject(py);
        }
        let unit = Int::from(10).pow(py, &places)?;
        value.div_nearest(py, &unit)?.mul(py, &unit)?.into_pyobject(py)
    }

    fn __str__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        text(py, &self.0, 10)
    }

    fn __repr__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        PyString::new(py, "mpz({})").call_method1("format", (self.__str__(py)?,))
    }

    #[pyo3(signature = (spec, /))]
    fn __format__<'py>(slf: &Bound<'py, Self>, spec: &Bound<'py, PyString>) -> PyResult<Object<'py>> {
        support(slf.py(), "format_integer")?.call1((slf, spec))
    }

    /// A pickle holds hexadecimal text, which every protocol stores in linear time. Later releases must go on reading it.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Object<'py>, u8))> {
        Ok((py.get_type::<Self>(), (text(py, &self.0, 16)?.into_any(), 16)))
    }

    fn __sizeof__(&self) -> usize {
        size_of::<pyo3::ffi::PyObject>() + size_of::<Self>() + self.0.heap_bytes()
    }

    #[getter]
    fn numerator(slf: Bound<Self>) -> Bound<Self> {
        slf
    }

    #[getter]
    fn denominator(&self) -> Int {
        1.into()
    }

    /// The number itself, and 1.
    fn as_integer_ratio<'py>(slf: &Bound<'py, Self>) -> PyResult<Tuple<Object<'py>, 2>> {
        Ok(Tuple([slf.clone().into_any(), Int::from(1).into_pyobject(slf.py())?]))
    }

    /// True.
    fn is_integer(&self) -> bool {
        true
    }

    /// The bits of its absolute value.
    fn bit_length(&self) -> Count {
        Count(self.0.bits())
    }

    /// The ones among those bits.
    fn bit_count(&self) -> Count {
        Count(self.0.limbs().iter().map(|limb| u64::from(limb.count_ones())).sum())
    }

    /// The index of the first 0 from `start` on, in two's complement, or None.
    #[pyo3(signature = (start = 0, /))]
    fn bit_scan0(&self, start: u64) -> Option<Count> {
        self.0.scan(false, start).map(Count)
    }

    /// The index of the first 1 from `start` on, in two's complement, or None.
    #[pyo3(signature = (start = 0, /))]
    fn bit_scan1(&self, start: u64) -> Option<Count> {
        self.0.scan(true, start).map(Count)
    }

    /// Its sign and its digits, in a base from 2 to 62.
    #[pyo3(signature = (base = 10, /))]
    fn digits<'py>(slf: &Bound<'py, Self>, base: i64) -> PyResult<Bound<'py, PyString>> {
        functions::digits(slf, base)
    }

    /// As `int.to_bytes`.
    #[pyo3(signature = (*args, **kwargs))]
    fn to_bytes<'py>(&self, args: &Bound<'py, PyTuple>, kwargs: Option<&Bound<'py, PyDict>>) -> PyResult<Object<'py>> {
        to_plain(args.py(), &self.0)?.call_method("to_bytes", args, kwargs)
    }

    /// As `int.from_bytes`.
    #[classmethod]
    #[pyo3(signature = (*args, **kwargs))]
    fn from_bytes(class: &Bound<PyType>, args: &Bound<PyTuple>, kwargs: Option<&Bound<PyDict>>) -> PyResult<Int> {
        integer(&class.py().get_type::<PyInt>().call_method("from_bytes", args, kwargs)?)?.into_owned()
    }
}}
