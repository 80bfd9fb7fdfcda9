//! The statuses, as the header numbers them.

use crate::base::error::Error;
use core::ffi::{CStr, c_char, c_int};
use core::panic::AssertUnwindSafe;

pub const OK: c_int = 0;
pub const INVALID_ARGUMENT: c_int = 1;
pub const TOO_LARGE: c_int = 2;
pub const OUT_OF_MEMORY: c_int = 3;
pub const INTERNAL_ERROR: c_int = 4;
pub const OUTPUT_TOO_SHORT: c_int = 5;
pub const ZERO_MODULUS: c_int = 6;
pub const ZERO_DEGREE: c_int = 7;
pub const NO_INVERSE: c_int = 8;
pub const DIVISION_BY_ZERO: c_int = 9;
pub const BAD_RADIX: c_int = 10;
pub const BAD_DIGIT: c_int = 11;
pub const MEMORY_LIMIT: c_int = 12;
pub const BAD_TUNING: c_int = 13;
pub const DIFFERENT_MODULI: c_int = 14;
pub const NOT_REDUCED: c_int = 15;

/// The status that `work` returns, or that of its error. No panic reaches the caller.
#[inline(always)]
pub fn guarded(work: impl FnOnce() -> Result<c_int, Error>) -> c_int {
    refusing(INTERNAL_ERROR, work)
}

/// The same, where `refusal` is the status for an argument that `work` refuses.
#[inline(always)]
pub fn refusing(refusal: c_int, work: impl FnOnce() -> Result<c_int, Error>) -> c_int {
    match std::panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(status)) => status,
        Ok(Err(Error::OutOfMemory { .. })) => OUT_OF_MEMORY,
        Ok(Err(Error::TooLarge { .. })) => TOO_LARGE,
        Ok(Err(Error::MemoryLimit { .. })) => MEMORY_LIMIT,
        Ok(Err(Error::DivisionByZero)) => DIVISION_BY_ZERO,
        Ok(Err(Error::BadDigit { .. })) => BAD_DIGIT,
        Ok(Err(Error::BadTuning { .. })) => BAD_TUNING,
        Ok(Err(Error::CoefficientNotReduced { .. })) => NOT_REDUCED,
        Ok(Err(Error::InvalidArgument { .. })) => refusal,
        _ => INTERNAL_ERROR,
    }
}

#[unsafe(no_mangle)]
extern "C" fn latticemul_status_message(status: c_int) -> *const c_char {
    message(status).as_ptr()
}

pub fn message(status: c_int) -> &'static CStr {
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
        DIVISION_BY_ZERO => c"division by zero",
        BAD_RADIX => c"the radix is not from 2 to 36",
        BAD_DIGIT => c"the text is empty, or has a character that is no digit in the radix",
        MEMORY_LIMIT => c"the context's memory limit is too low for this work",
        BAD_TUNING => c"the text is not that of a tuning file",
        DIFFERENT_MODULI => c"the residues have different moduli",
        NOT_REDUCED => c"a coefficient is not below the modulus",
        _ => c"unknown status",
    }
}
