//! Makes and frees the objects of `mpz`. PyO3's own way costs more than the arithmetic of short numbers does.

use crate::int::Int;
use crate::objects::Mpz;
use pyo3::exceptions::PyImportError;
use pyo3::ffi::{self, PyObject, PyTypeObject};
use pyo3::prelude::*;
use std::ffi::c_ulong;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

/// All that an `mpz` holds, as [`install`] checks.
#[repr(C)]
struct Layout {
    header: PyObject,
    value: Int,
}

/// It is set while the module is imported, and PyO3 keeps the type for good.
static TYPE: AtomicPtr<PyTypeObject> = AtomicPtr::new(std::ptr::null_mut());

/// From here on, every `mpz` must come from [`allocate`], and none from `Bound::new`.
pub fn install(py: Python) -> PyResult<()> {
    let sample = Bound::new(py, Mpz(Int::default()))?;
    let class = sample.get_type().as_type_ptr();
    let offset = (&raw const sample.get().0).addr() - sample.as_ptr().addr();
    drop(sample);
    // SAFETY: the type is live, it has no objects, and no other thread has reached it yet.
    unsafe {
        if offset != std::mem::offset_of!(Layout, value)
            || (*class).tp_basicsize != size_of::<Layout>() as isize
        {
            return Err(PyImportError::new_err("this version of PyO3 has another layout for mpz"));
        }
        // An `mpz` refers to no other object, so the cycle collector need not know of it. The flags are atomic on some builds.
        *(&raw mut (*class).tp_flags).cast::<c_ulong>() &= !ffi::Py_TPFLAGS_HAVE_GC;
        (*class).tp_free = Some(ffi::PyObject_Free);
        (*class).tp_dealloc = Some(free);
    }
    TYPE.store(class, Relaxed);
    Ok(())
}

/// The value, if the object is an `mpz`.
///
/// # Safety
///
/// The object is live for `'a`.
#[inline(always)]
pub unsafe fn value_of<'a>(object: *mut PyObject) -> Option<&'a Int> {
    // SAFETY: an object of that type has this layout, and its value never changes.
    unsafe {
        (ffi::Py_TYPE(object) == TYPE.load(Relaxed)).then(|| &(*object.cast::<Layout>()).value)
    }
}

/// A new `mpz`, or null with an exception set.
#[inline(always)]
pub fn allocate(_: Python, value: impl Into<Int>) -> *mut PyObject {
    // SAFETY: the thread is attached. The memory has the size of the layout, and both its fields are written.
    unsafe {
        let object = ffi::PyObject_Malloc(size_of::<Layout>()).cast::<Layout>();
        if object.is_null() {
            return ffi::PyErr_NoMemory();
        }
        (&raw mut (*object).value).write(value.into());
        ffi::PyObject_Init(object.cast(), TYPE.load(Relaxed))
    }
}

unsafe extern "C" fn free(object: *mut PyObject) {
    // SAFETY: Python calls this once for each `mpz`, on an attached thread. It came from `allocate`.
    // Each holds a reference to its type.
    unsafe {
        let class = ffi::Py_TYPE(object);
        (&raw mut (*object.cast::<Layout>()).value).drop_in_place();
        ffi::PyObject_Free(object.cast());
        ffi::Py_DECREF(class.cast());
    }
}
