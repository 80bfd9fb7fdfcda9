//! The C library: the functions of `include/latticemul.h`, which has their full contracts.
//!
//! All the products go through `latticemul_try_mul`, which checks the pointers and returns a status.
//! The forms without `try` abort where that fails. `number_theory` has the other functions.

mod number_theory;

use super::foreign;
use crate::base::error::Error;
use crate::product::plan::check_size;
use core::ffi::{CStr, c_char, c_int};
use core::ops::Range;
use core::panic::AssertUnwindSafe;
use core::slice;

// The statuses, as the header numbers them.
const OK: c_int = 0;
const INVALID_ARGUMENT: c_int = 1;
const TOO_LARGE: c_int = 2;
const OUT_OF_MEMORY: c_int = 3;
const INTERNAL_ERROR: c_int = 4;
const OUTPUT_TOO_SHORT: c_int = 5;
const ZERO_MODULUS: c_int = 6;
const ZERO_DEGREE: c_int = 7;
const NO_INVERSE: c_int = 8;

/// The addresses of the bytes of `len` limbs at `pointer`. `None` if they would wrap around, or if
/// there are any and the pointer is null or misaligned.
fn addresses(pointer: *const u64, len: usize) -> Option<Range<usize>> {
    let is_usable = len == 0 || (!pointer.is_null() && pointer.is_aligned());
    is_usable.then_some(pointer.addr()..pointer.addr().checked_add(len.checked_mul(8)?)?)
}

#[inline(always)]
fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

/// # Safety
///
/// The pointer has [`addresses`], and that many limbs, which do not change while the slice is in use.
#[inline(always)]
unsafe fn operand<'a>(pointer: *const u64, len: usize) -> &'a [u64] {
    // SAFETY: an operand that has any limbs is aligned and not null, and the caller vouches for its length.
    if len == 0 { &[] } else { unsafe { slice::from_raw_parts(pointer, len) } }
}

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
    match std::panic::catch_unwind(AssertUnwindSafe(|| foreign::mul(out, a, b))) {
        Ok(Ok(())) => OK,
        Ok(Err(Error::OutOfMemory { .. })) => OUT_OF_MEMORY,
        _ => INTERNAL_ERROR,
    }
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

#[unsafe(no_mangle)]
extern "C" fn latticemul_release_scratch() {
    let _signals = foreign::Deferred::new();
    crate::product::free_functions::release_scratch();
}

#[unsafe(no_mangle)]
extern "C" fn latticemul_status_message(status: c_int) -> *const c_char {
    message(status).as_ptr()
}

fn message(status: c_int) -> &'static CStr {
    match status {
        OK => c"success",
        INVALID_ARGUMENT => {
            c"a pointer is null or misaligned, or an output overlaps what it must not"
        }
        TOO_LARGE => c"the product would pass the size limit",
        OUT_OF_MEMORY => c"could not allocate scratch memory",
        INTERNAL_ERROR => c"internal error",
        OUTPUT_TOO_SHORT => c"an output has too few limbs for its result",
        ZERO_MODULUS => c"the modulus is zero",
        ZERO_DEGREE => c"the degree of the root is zero",
        NO_INVERSE => c"the number and the modulus have a common factor",
        _ => c"unknown status",
    }
}
