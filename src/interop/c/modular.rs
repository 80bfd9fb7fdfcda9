//! The kept modulus and its residues, which a C caller holds by pointers.
//!
//! # Safety
//!
//! Each pointer to a modulus or a residue is null, or came from its `new` function and has not been freed. A modulus outlives its
//! residues, and no other thread uses a residue while one changes it. Other pointers are as for [`run`].

use super::context;
use super::pointers::{boxed, checked, free, is_usable};
use super::results::{Output, natural, naturals, run};
use super::status::{DIFFERENT_MODULI, INTERNAL_ERROR, INVALID_ARGUMENT, NO_INVERSE, OK};
use super::status::{ZERO_MODULUS, guarded, refusing};
use crate::arith::modular::Modulus;
use crate::base::error::Error;
use crate::interop::foreign::in_default_float_state;
use crate::product::multiplier::Multiplier;
use core::ffi::c_int;

/// The caller sees to it that the modulus lives long enough.
type Residue = crate::arith::modular::Residue<'static>;

/// Stores a pointer to what `make` gives. That runs on one thread, since a kept spectrum would ask for its threads in every
/// later call, whatever the context then.
///
/// # Safety
///
/// `out` is null, or can be written.
unsafe fn create<T: Send>(
    out: *mut *mut T,
    make: impl FnOnce(&mut Multiplier) -> Result<T, Error> + Send,
) -> c_int {
    if !is_usable(out) {
        return INVALID_ARGUMENT;
    }
    refusing(ZERO_MODULUS, || {
        let object = context::compute(0, make, boxed)??;
        // SAFETY: it is aligned and not null.
        unsafe { out.write(object) };
        Ok(OK)
    })
}

/// Has `work` change a residue, and gives the status that it returns.
///
/// # Safety
///
/// As the module says, for this and each function below.
unsafe fn change(
    x: *mut Residue,
    work: impl FnOnce(&mut Multiplier, &mut Residue) -> Result<c_int, Error> + Send,
) -> c_int {
    // SAFETY: it is null or live, and this thread's to change.
    let Some(x) = (unsafe { x.as_mut() }) else { return INVALID_ARGUMENT };
    guarded(|| {
        context::compute(
            x.modulus().limbs().len(),
            |multiplier| work(multiplier, x),
            |status| status,
        )
    })
}

/// Gives `work` two residues of one modulus. The second is `None` if it is the first.
#[inline(always)]
unsafe fn with_pair(
    x: *mut Residue,
    y: *const Residue,
    work: impl FnOnce(&mut Residue, Option<&Residue>) -> c_int,
) -> c_int {
    if x.is_null() || y.is_null() {
        return INVALID_ARGUMENT;
    }
    // SAFETY: both are live, `x` is this thread's to change, and `y` is borrowed only if it is another.
    let (y, x) = unsafe { ((y != x.cast_const()).then(|| &*y), &mut *x) };
    if y.is_some_and(|y| !core::ptr::eq(x.modulus(), y.modulus())) {
        DIFFERENT_MODULI
    } else {
        work(x, y)
    }
}

/// A sum or a difference. Neither needs a multiplier, but residues on vectors are held in doubles.
unsafe fn combine(
    x: *mut Residue,
    y: *const Residue,
    step: fn(&mut Residue, &Residue) -> Result<(), Error>,
) -> c_int {
    let work = |x: &mut Residue, y: Option<&Residue>| match y {
        Some(y) => guarded(|| in_default_float_state(|| step(x, y)).map(|()| OK)),
        // SAFETY: it is a reference.
        None => unsafe { change(x, |_, x| step(x, &x.try_clone()?).map(|()| OK)) },
    };
    // SAFETY: the contract is the same.
    unsafe { with_pair(x, y, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_modulus_new(
    modulus: *mut *mut Modulus,
    limbs: *const u64,
    len: usize,
) -> c_int {
    // SAFETY: the contracts are the same.
    unsafe {
        checked(limbs, len).map_or_else(
            |status| status,
            |limbs| create(modulus, |multiplier| multiplier.modulus(limbs)),
        )
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_modulus_free(modulus: *mut Modulus) {
    // SAFETY: the contract is the same.
    unsafe { free(modulus) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_modulus_div_rem(
    quotient: *mut Output,
    remainder: *mut Output,
    a: *const u64,
    len: usize,
    modulus: *const Modulus,
) -> c_int {
    // SAFETY: it is null or live.
    let Some(modulus) = (unsafe { modulus.as_ref() }) else { return INVALID_ARGUMENT };
    let work =
        |multiplier: &mut Multiplier, [a]: [&[u64]; 1]| modulus.divide(multiplier, a).map(naturals);
    // SAFETY: the contract is the same.
    unsafe { run([quotient, remainder], [(a, len)], INTERNAL_ERROR, |_, _| None, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_residue_new(
    x: *mut *mut Residue,
    modulus: *const Modulus,
) -> c_int {
    // SAFETY: the modulus is null or outlives the residue, and the contract for `x` is the same.
    unsafe {
        modulus.as_ref().map_or(INVALID_ARGUMENT, |modulus| create(x, |_| Residue::zero(modulus)))
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_residue_free(x: *mut Residue) {
    // SAFETY: the contract is the same.
    unsafe { free(x) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_residue_set(x: *mut Residue, a: *const u64, len: usize) -> c_int {
    // SAFETY: the contracts are the same.
    unsafe {
        checked(a, len).map_or_else(
            |status| status,
            |a| change(x, |multiplier, x| x.assign(multiplier, a).map(|()| OK)),
        )
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_residue_get(value: *mut Output, x: *const Residue) -> c_int {
    // SAFETY: it is null or live.
    let Some(x) = (unsafe { x.as_ref() }) else { return INVALID_ARGUMENT };
    let work = |multiplier: &mut Multiplier, []: [&[u64]; 0]| x.value(multiplier).map(natural);
    // SAFETY: the contract is the same.
    unsafe { run([value], [], INTERNAL_ERROR, |_, _| None, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_residue_copy(x: *mut Residue, y: *const Residue) -> c_int {
    let work = |x: &mut Residue, y: Option<&Residue>| {
        y.into_iter().for_each(|y| x.clone_from(y));
        OK
    };
    // SAFETY: the contract is the same.
    unsafe { with_pair(x, y, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_residue_equal(
    answer: *mut c_int,
    x: *const Residue,
    y: *const Residue,
) -> c_int {
    // SAFETY: each is null or live.
    let (Some(x), Some(y), true) =
        (unsafe { x.as_ref() }, unsafe { y.as_ref() }, is_usable(answer))
    else {
        return INVALID_ARGUMENT;
    };
    if !core::ptr::eq(x.modulus(), y.modulus()) {
        return DIFFERENT_MODULI;
    }
    // SAFETY: it is aligned and not null.
    unsafe { answer.write(in_default_float_state(|| x == y).into()) };
    OK
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_residue_add(x: *mut Residue, y: *const Residue) -> c_int {
    // SAFETY: the contract is the same.
    unsafe { combine(x, y, Residue::add) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_residue_sub(x: *mut Residue, y: *const Residue) -> c_int {
    // SAFETY: the contract is the same.
    unsafe { combine(x, y, Residue::subtract) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_residue_mul(x: *mut Residue, y: *const Residue) -> c_int {
    let work = |x: &mut Residue, y: Option<&Residue>| {
        if x.try_multiply_at_once(y) {
            return OK;
        }
        let multiply = |multiplier: &mut Multiplier, x: &mut Residue| match y {
            Some(y) => multiplier.multiply_residue(x, y).map(|()| OK),
            None => multiplier.square_residue(x).map(|()| OK),
        };
        // SAFETY: it is a reference.
        unsafe { change(x, multiply) }
    };
    // SAFETY: the contract is the same.
    unsafe { with_pair(x, y, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_residue_pow(
    x: *mut Residue,
    exponent: *const u64,
    len: usize,
) -> c_int {
    // SAFETY: the contracts are the same.
    unsafe {
        checked(exponent, len).map_or_else(
            |status| status,
            |exponent| {
                change(x, |multiplier, x| multiplier.raise_residue(x, exponent).map(|()| OK))
            },
        )
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_residue_invert(x: *mut Residue) -> c_int {
    // SAFETY: the contract is the same.
    unsafe {
        change(x, |multiplier, x| Ok(if multiplier.invert_residue(x)? { OK } else { NO_INVERSE }))
    }
}
