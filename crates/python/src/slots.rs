//! What stands in front of PyO3's own slots for the operators of `mpz`.
//!
//! Short numbers take a shortcut, since PyO3's way in costs more than their arithmetic. And `pow(2, 3, mpz(5))` reaches the slot
//! for powers with neither operand an `mpz`, which PyO3 would decline.
//!
//! Python calls each `extern` function here on an attached thread, with live objects.

use crate::allocation::{allocate, value_of};
use crate::int::{Int, Short};
use crate::objects::{Mpz, short_of_plain};
use crate::results::Tuple;
use pyo3::basic::CompareOp;
use pyo3::ffi::{self, PyNumberMethods, PyObject};
use pyo3::prelude::*;
use std::ffi::c_int;
use std::sync::OnceLock;

/// The value of a short `mpz` or `int`.
///
/// # Safety
///
/// The thread is attached, and the object is live.
#[inline(always)]
unsafe fn short(object: *mut PyObject) -> Option<Short> {
    // SAFETY: the caller vouches for both.
    unsafe {
        match value_of(object) {
            Some(value) => value.short(),
            None => short_of_plain(
                Borrowed::from_ptr(Python::assume_attached(), object)
                    .cast_exact()
                    .ok()
                    .as_deref()?,
            ),
        }
    }
}

/// Puts a shortcut in each of those slots. Where it gives `None`, the slot's own function follows.
macro_rules! shortcuts {
    ($slots:ident: $($slot:ident = $shortcut:expr,)*) => {$({
        static ORIGINAL: OnceLock<ffi::binaryfunc> = OnceLock::new();

        unsafe extern "C" fn $slot(left: *mut PyObject, right: *mut PyObject) -> *mut PyObject {
            let shortcut: fn(Short, Short) -> Option<Short> = $shortcut;
            // SAFETY: the thread is attached and the objects are live, which is all that the original needs too.
            unsafe {
                if let Some(a) = short(left) && let Some(b) = short(right) && let Some(result) = shortcut(a, b) {
                    return allocate(Python::assume_attached(), result);
                }
                ORIGINAL.wait()(left, right)
            }
        }

        ORIGINAL.get_or_init(|| $slots.$slot.replace($slot).expect(MISSING));
    })*};
}

const MISSING: &str = "mpz has this operator";
static DIV_MOD: OnceLock<ffi::binaryfunc> = OnceLock::new();
static POWER: OnceLock<ffi::ternaryfunc> = OnceLock::new();
static COMPARE: OnceLock<ffi::richcmpfunc> = OnceLock::new();

/// Runs while the module is imported.
pub fn install(py: Python) {
    // SAFETY: the type is on the heap, so it owns its table of slots, and no other thread has reached it yet.
    let (slots, compare_slot): (&mut PyNumberMethods, _) = unsafe {
        let class = py.get_type::<Mpz>().as_type_ptr();
        (&mut *(*class).tp_as_number, &mut (*class).tp_richcompare)
    };
    shortcuts! { slots:
        nb_add = Short::add,
        nb_subtract = Short::sub,
        nb_multiply = Short::mul,
        nb_floor_divide = |a, b| Some(a.div_mod(b)?.0),
        nb_remainder = |a, b| Some(a.div_mod(b)?.1),
        nb_lshift = Short::shifted_left,
        nb_rshift = Short::shifted_right,
        nb_and = Short::and,
    }
    slots.nb_bool = Some(is_true);
    DIV_MOD.get_or_init(|| slots.nb_divmod.replace(div_mod).expect(MISSING));
    POWER.get_or_init(|| slots.nb_power.replace(power).expect(MISSING));
    COMPARE.get_or_init(|| compare_slot.replace(compare).expect(MISSING));
}

unsafe extern "C" fn is_true(object: *mut PyObject) -> c_int {
    // SAFETY: the object is live.
    unsafe { value_of(object) }.is_some_and(|value| !value.is_zero()).into()
}

unsafe extern "C" fn div_mod(left: *mut PyObject, right: *mut PyObject) -> *mut PyObject {
    // SAFETY: the thread is attached, and the objects are live.
    unsafe {
        let Some(pair) = short(left).zip(short(right)).and_then(|(a, b)| a.div_mod(b)) else {
            return DIV_MOD.wait()(left, right);
        };
        let py = Python::assume_attached();
        let made = Tuple([Int::from(pair.0), pair.1.into()]).into_pyobject(py);
        made.map_or_else(|_| ffi::PyErr_NoMemory(), Bound::into_ptr)
    }
}

unsafe extern "C" fn compare(
    left: *mut PyObject,
    right: *mut PyObject,
    code: c_int,
) -> *mut PyObject {
    // SAFETY: the thread is attached, and the objects are live.
    unsafe {
        if let (Some(a), Some(b), Some(operator)) =
            (short(left), short(right), CompareOp::from_raw(code))
        {
            return ffi::Py_NewRef(if operator.matches(a.compare(b)) {
                ffi::Py_True()
            } else {
                ffi::Py_False()
            });
        }
        COMPARE.wait()(left, right, code)
    }
}

unsafe extern "C" fn power(
    base: *mut PyObject,
    exponent: *mut PyObject,
    modulus: *mut PyObject,
) -> *mut PyObject {
    // SAFETY: the thread is attached, and the objects are live. The call returns a new reference or null.
    unsafe {
        if ffi::PyLong_Check(base) == 0 || ffi::PyLong_Check(exponent) == 0 {
            return POWER.wait()(base, exponent, modulus);
        }
        let own =
            ffi::PyObject_CallOneArg(Python::assume_attached().get_type::<Mpz>().as_ptr(), base);
        if own.is_null() {
            return own;
        }
        let power = POWER.wait()(own, exponent, modulus);
        ffi::Py_DECREF(own);
        power
    }
}
