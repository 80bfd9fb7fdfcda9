//! Results whose objects are made so that running out of memory is a `MemoryError`. PyO3's own conversions panic then.

use pyo3::prelude::*;
use pyo3::{IntoPyObjectExt, ffi};

pub type Object<'py> = Bound<'py, PyAny>;

/// Takes over a new reference that the C API has returned.
#[inline]
pub fn owned<'py>(
    py: Python<'py>,
    call: impl FnOnce() -> *mut ffi::PyObject,
) -> PyResult<Object<'py>> {
    // SAFETY: each caller's function returns a new reference, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(py, call()) }
}

/// An `int` that is not negative.
pub struct Count(pub u64);

pub struct Float(pub f64);

pub struct Tuple<T, const N: usize>(pub [T; N]);

impl<'py> IntoPyObject<'py> for Count {
    type Target = PyAny;
    type Output = Object<'py>;
    type Error = PyErr;

    #[inline]
    fn into_pyobject(self, py: Python<'py>) -> PyResult<Object<'py>> {
        // SAFETY: the thread is attached.
        owned(py, || unsafe { ffi::PyLong_FromUnsignedLongLong(self.0) })
    }
}

impl<'py> IntoPyObject<'py> for Float {
    type Target = PyAny;
    type Output = Object<'py>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Object<'py>> {
        // SAFETY: the thread is attached.
        owned(py, || unsafe { ffi::PyFloat_FromDouble(self.0) })
    }
}

impl<'py, T: IntoPyObject<'py>, const N: usize> IntoPyObject<'py> for Tuple<T, N> {
    type Target = PyAny;
    type Output = Object<'py>;
    type Error = PyErr;

    #[inline]
    fn into_pyobject(self, py: Python<'py>) -> PyResult<Object<'py>> {
        // SAFETY: the thread is attached.
        let tuple = owned(py, || unsafe { ffi::PyTuple_New(N as isize) })?;
        for (index, item) in (0..).zip(self.0) {
            let item = item.into_bound_py_any(py)?;
            // SAFETY: the tuple is new and has that place. It takes over the reference, and can be freed with places left empty.
            unsafe { ffi::PyTuple_SET_ITEM(tuple.as_ptr(), index, item.into_ptr()) };
        }
        Ok(tuple)
    }
}
