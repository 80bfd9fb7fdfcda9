//! The data of the two classes, and the ways between Python's objects and our numbers.

use crate::allocation::{allocate, value_of};
use crate::int::{Int, Short, zeros};
use crate::ratio::{Borrowed, Ratio};
use crate::results::{Object, owned};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyFloat, PyInt, PyString};
use pyo3::{ffi, intern};
use std::ops::Deref;

/// An immutable integer of any size, which behaves as `int` does.
///
/// It is made from whatever `int` takes. Text may have any length, and a base up to 62.
#[pyclass(frozen, immutable_type, module = "latticemul", name = "mpz")]
pub struct Mpz(pub Int);

/// An immutable rational number, which behaves as `fractions.Fraction` does, and is made from whatever that takes.
#[pyclass(frozen, immutable_type, module = "latticemul", name = "mpq")]
pub struct Mpq(pub Ratio);

impl<'py> IntoPyObject<'py> for Int {
    type Target = PyAny;
    type Output = Object<'py>;
    type Error = PyErr;

    #[inline]
    fn into_pyobject(self, py: Python<'py>) -> PyResult<Object<'py>> {
        owned(py, || allocate(py, self))
    }
}

impl<'py> IntoPyObject<'py> for Ratio {
    type Target = PyAny;
    type Output = Object<'py>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Object<'py>> {
        Bound::new(py, Mpq(self)).map(Bound::into_any)
    }
}

/// A number that lies in one of our objects, or was converted from another.
pub enum Held<'a, T> {
    Borrowed(&'a T),
    Owned(T),
}

impl<T> Deref for Held<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Self::Borrowed(value) => value,
            Self::Owned(value) => value,
        }
    }
}

impl Held<'_, Int> {
    pub fn into_owned(self) -> PyResult<Int> {
        match self {
            Self::Borrowed(value) => value.try_clone(),
            Self::Owned(value) => Ok(value),
        }
    }
}

/// An optional argument for which `None` is a mistake, and does not mean the default.
pub enum Argument<'py> {
    Given(Object<'py>),
    Absent,
}

impl<'py> FromPyObject<'_, 'py> for Argument<'py> {
    type Error = PyErr;

    fn extract(object: pyo3::Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self::Given(object.to_owned()))
    }
}

/// A function of `latticemul._support`, which has what is rare and easier to say in Python.
pub fn support<'py>(py: Python<'py>, name: &str) -> PyResult<Object<'py>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    MODULE
        .get_or_try_init(py, || py.import("latticemul._support").map(Bound::unbind))?
        .bind(py)
        .getattr(name)
}

/// The value of any object that has `__index__`.
#[inline(always)]
pub fn integer<'a>(object: &'a Object) -> PyResult<Held<'a, Int>> {
    // SAFETY: the object is live while it is borrowed.
    if let Some(value) = unsafe { value_of(object.as_ptr()) } {
        Ok(Held::Borrowed(value))
    } else if let Ok(plain) = object.cast::<PyInt>() {
        of_plain(plain).map(Held::Owned)
    } else {
        of_index(object).map(Held::Owned)
    }
}

#[cold]
fn of_index(object: &Object) -> PyResult<Int> {
    // SAFETY: the object is live, and the thread is attached.
    of_plain(owned(object.py(), || unsafe { ffi::PyNumber_Index(object.as_ptr()) })?.cast()?)
}

/// The value of an `int` that fits a word, or else whether it is negative.
#[inline(always)]
fn word_of(plain: &Bound<PyInt>) -> Result<i64, bool> {
    let mut overflow = 0;
    // SAFETY: it is a live `int`, for which this cannot fail.
    let value = unsafe { ffi::PyLong_AsLongLongAndOverflow(plain.as_ptr(), &mut overflow) };
    if overflow == 0 { Ok(value) } else { Err(overflow < 0) }
}

#[inline(always)]
pub fn short_of_plain(plain: &Bound<PyInt>) -> Option<Short> {
    word_of(plain).ok().map(|word| i128::from(word).into())
}

#[inline(always)]
fn of_plain(plain: &Bound<PyInt>) -> PyResult<Int> {
    word_of(plain)
        .map_or_else(|is_negative| of_long_plain(plain, is_negative), |word| Ok(word.into()))
}

/// The methods are those of `int` itself, which a subclass cannot change.
fn of_long_plain(plain: &Bound<PyInt>, is_negative: bool) -> PyResult<Int> {
    if let Ok(value) = plain.extract::<i128>() {
        return Ok(Short::from(value).into());
    }
    let py = plain.py();
    let size = py.get_type::<PyInt>().call_method1(intern!(py, "__abs__"), (plain,))?;
    let len = size.call_method0(intern!(py, "bit_length"))?.extract::<u64>()?.div_ceil(64);
    let bytes = size.call_method1(intern!(py, "to_bytes"), (8 * len, intern!(py, "little")))?;
    let mut limbs = zeros(len)?;
    let words = bytes.cast::<PyBytes>()?.as_bytes().as_chunks().0;
    limbs.iter_mut().zip(words).for_each(|(limb, &bytes)| *limb = u64::from_le_bytes(bytes));
    Ok(Int::new(is_negative, limbs))
}

/// The same number as an `int`.
#[inline]
pub fn to_plain<'py>(py: Python<'py>, value: &Int) -> PyResult<Object<'py>> {
    if let Ok(size) = i64::try_from(value.clamped_size()) {
        // SAFETY: the thread is attached.
        return owned(py, || unsafe {
            ffi::PyLong_FromLongLong(if value.is_negative() { -size } else { size })
        });
    }
    let bytes = PyBytes::new_with(py, size_of_val(value.limbs()), |bytes| {
        bytes
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(value.limbs())
            .for_each(|(bytes, limb)| *bytes = limb.to_le_bytes());
        Ok(())
    })?;
    let size = py
        .get_type::<PyInt>()
        .call_method1(intern!(py, "from_bytes"), (bytes, intern!(py, "little")))?;
    if value.is_negative() { size.neg() } else { Ok(size) }
}

/// An `int` for an `mpz`, a `Fraction` for an `mpq`, and any other object as it is.
pub fn plain<'py>(object: &Object<'py>) -> PyResult<Object<'py>> {
    let py = object.py();
    if let Ok(own) = object.cast_exact::<Mpz>() {
        to_plain(py, &own.get().0)
    } else if let Ok(own) = object.cast_exact::<Mpq>() {
        let Ratio { numerator, denominator } = &own.get().0;
        support(py, "fraction_of_coprime")?
            .call1((to_plain(py, numerator)?, to_plain(py, denominator)?))
    } else {
        Ok(object.clone())
    }
}

/// PyO3's usual way to make a string panics if memory runs out.
pub fn text<'py>(py: Python<'py>, value: &Int, base: i64) -> PyResult<Bound<'py, PyString>> {
    PyString::from_bytes(py, &value.to_text(py, base)?)
}

/// What an operator makes of an object.
pub enum Number<'a> {
    Integer(Held<'a, Int>),
    Rational(Held<'a, Ratio>),
    /// A float or the like, which must meet an `int` or a `Fraction` in place of ours.
    Inexact,
    /// Its own type decides.
    Unknown,
}

impl<'a> Number<'a> {
    #[inline]
    pub fn of(object: &'a Object) -> PyResult<Self> {
        if let Ok(own) = object.cast_exact::<Mpz>() {
            Ok(Self::Integer(Held::Borrowed(&own.get().0)))
        } else if let Ok(plain) = object.cast::<PyInt>() {
            Ok(Self::Integer(Held::Owned(of_plain(plain)?)))
        } else if let Ok(own) = object.cast_exact::<Mpq>() {
            Ok(Self::Rational(Held::Borrowed(&own.get().0)))
        } else {
            Self::of_stranger(object)
        }
    }

    fn of_stranger(object: &'a Object) -> PyResult<Self> {
        let py = object.py();
        if object.is_instance_of::<PyFloat>() {
            return Ok(Self::Inexact);
        }
        Ok(
            match support(py, "kind_of")?
                .call1((object.get_type(),))?
                .cast::<PyString>()?
                .to_str()?
            {
                "integer" => Self::Integer(integer(object)?),
                "fraction" => {
                    let part = |name| integer(&object.getattr(name)?)?.into_owned();
                    Self::Rational(Held::Owned(Ratio {
                        numerator: part("numerator")?,
                        denominator: part("denominator")?,
                    }))
                }
                "inexact" => Self::Inexact,
                _ => Self::Unknown,
            },
        )
    }

    pub fn as_ratio(&self) -> Option<Borrowed<'_>> {
        match self {
            Self::Integer(value) => Some(Borrowed::whole(value)),
            Self::Rational(value) => Some(value.borrowed()),
            Self::Inexact | Self::Unknown => None,
        }
    }
}
