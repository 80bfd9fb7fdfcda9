//! Products. All go through `latticemul_try_mul`, which checks the pointers and returns a status. The forms without `try` abort
//! where that fails.

use super::context;
use super::pointers::{addresses, operand, overlap};
use super::status::{INVALID_ARGUMENT, OK, TOO_LARGE, guarded, message};
use crate::interop::foreign;
use crate::product::plan::check_size;
use core::ffi::c_int;
use core::slice;

/// Writes `a * b` to `out`, and returns a status. No panic reaches the caller.
///
/// # Safety
///
/// Each pointer that is not null has its number of limbs: `a_len + b_len` for `out`.
#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_try_mul(
    out: *mut u64,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
) -> c_int {
    if check_size(a_len, b_len).is_err() {
        return TOO_LARGE;
    }
    let len = a_len + b_len;
    let (Some(written), Some(first), Some(second)) =
        (addresses(out, len), addresses(a, a_len), addresses(b, b_len))
    else {
        return INVALID_ARGUMENT;
    };
    // The operands may overlap each other, but not the output.
    if [first, second].iter().any(|read| overlap(read, &written)) {
        return INVALID_ARGUMENT;
    } else if len == 0 {
        return OK;
    }
    // SAFETY: `out` is aligned and not null, and the caller vouches for its length. It overlaps neither
    // operand, and its limbs are `MaybeUninit`.
    let out = unsafe { slice::from_raw_parts_mut(out.cast(), len) };
    // SAFETY: the operands have addresses, and the caller vouches for their lengths.
    let (a, b) = unsafe { (operand(a, a_len), operand(b, b_len)) };
    guarded(|| {
        if !foreign::try_schoolbook(out, a, b) {
            context::mul(out, a, b)?;
        }
        Ok(OK)
    })
}

/// # Safety
///
/// As [`latticemul_try_mul`].
#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_try_sqr(out: *mut u64, a: *const u64, len: usize) -> c_int {
    // SAFETY: the contract is the same.
    unsafe { latticemul_try_mul(out, a, len, a, len) }
}

/// Writes `a * b` to `out`, and returns its top limb as GMP's `mpn_mul` does. Aborts on any failure.
///
/// # Safety
///
/// As [`latticemul_try_mul`].
#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_mul(
    out: *mut u64,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
) -> u64 {
    // SAFETY: the contract is the same.
    let status = unsafe { latticemul_try_mul(out, a, a_len, b, b_len) };
    if status != OK {
        std::eprintln!("latticemul: {}", message(status).to_string_lossy());
        std::process::abort();
    }
    // SAFETY: the top limb of `out` has just been written.
    (a_len + b_len).checked_sub(1).map_or(0, |top| unsafe { *out.add(top) })
}

/// # Safety
///
/// As [`latticemul_try_mul`].
#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_mul_n(out: *mut u64, a: *const u64, b: *const u64, len: usize) {
    // SAFETY: the contract is the same.
    unsafe { latticemul_mul(out, a, len, b, len) };
}

/// # Safety
///
/// As [`latticemul_try_mul`].
#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_sqr(out: *mut u64, a: *const u64, len: usize) {
    // SAFETY: the contract is the same.
    unsafe { latticemul_mul(out, a, len, a, len) };
}
