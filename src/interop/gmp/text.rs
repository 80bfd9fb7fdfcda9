//! Conversion between GMP's integers and strings. Each function gives `None` to hand the call back.

use super::mpz::{self, Mpz};
use super::stand_in::Call;
use crate::arith::gcd::Signed;
use crate::arith::radix::{from_radix, to_radix};
use crate::interop::foreign;
use crate::runtime::buffer::Buffer;
use core::ffi::{CStr, c_char, c_int};

/// The radix, if it is ours. GMP has digits past 36 too, and takes linear time for a power of two.
pub fn radix(base: c_int) -> Option<u32> {
    u32::try_from(base).ok().filter(|radix| (3..=36).contains(radix) && !radix.is_power_of_two())
}

/// Lends `deliver` the digits of `integer`, and its sign. A negative `base` asks for upper case.
///
/// # Safety
///
/// `integer` is initialised.
unsafe fn with_digits<R>(
    base: c_int,
    integer: *const Mpz,
    deliver: impl FnOnce([&[u8]; 2]) -> R,
) -> Option<R> {
    let radix = radix(base.checked_abs()?)?;
    // SAFETY: the caller's contract.
    let (limbs, is_negative) = unsafe { mpz::parts(integer) };
    let deliver = |mut digits: Buffer<u8>| {
        if base < 0 {
            digits.make_ascii_uppercase();
        }
        deliver([&b"-"[..is_negative.into()], &digits])
    };
    foreign::compute(|multiplier| to_radix(multiplier, limbs, radix), deliver).ok()
}

/// # Safety
///
/// The contract of `mpz_get_str`.
pub unsafe fn get(
    caller: Call,
    out: *mut c_char,
    base: c_int,
    integer: *const Mpz,
) -> Option<*mut c_char> {
    let allocate = mpz::allocation_function(caller)?;
    let write = |[sign, digits]: [&[u8]; 2]| {
        let len = sign.len() + digits.len();
        // SAFETY: the caller's buffer has room for the sign, the digits and a zero. So has a new one, which is of the
        // very size that GMP's manual has the program free. GMP's allocation functions never return null.
        unsafe {
            let out: *mut u8 = if out.is_null() { allocate(len + 1) } else { out.cast() };
            out.copy_from_nonoverlapping(sign.as_ptr(), sign.len());
            out.add(sign.len()).copy_from_nonoverlapping(digits.as_ptr(), digits.len());
            out.add(len).write(0);
            out.cast()
        }
    };
    // SAFETY: the caller's contract.
    unsafe { with_digits(base, integer, write) }
}

/// # Safety
///
/// The contract of `mpz_out_str`.
pub unsafe fn print(stream: *mut libc::FILE, base: c_int, integer: *const Mpz) -> Option<usize> {
    unsafe extern "C" {
        static stdout: *mut libc::FILE;
        fn pthread_setcancelstate(state: c_int, previous: *mut c_int) -> c_int;
    }
    // SAFETY: the stream is the caller's, or the C library's own, and each part has its length.
    let write = |parts: [&[u8]; 2]| unsafe {
        let stream = if stream.is_null() { stdout } else { stream };
        // Cancelling the thread during the write would unwind through our frames. 1 turns that off.
        let mut state = 0;
        pthread_setcancelstate(1, &mut state);
        let written = parts.map(|part| libc::fwrite(part.as_ptr().cast(), 1, part.len(), stream));
        pthread_setcancelstate(state, &mut state);
        if libc::ferror(stream) == 0 { written[0] + written[1] } else { 0 }
    };
    // SAFETY: the caller's contract.
    unsafe { with_digits(base, integer, write) }
}

/// Takes only plain digits after an optional minus sign. White space, prefixes and faults are left to GMP.
///
/// # Safety
///
/// The contract of `mpz_set_str`.
pub unsafe fn set(caller: Call, out: *mut Mpz, text: *const c_char, base: c_int) -> Option<c_int> {
    // SAFETY: the caller's contract.
    let text = unsafe { CStr::from_ptr(text) }.to_bytes();
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    let radix = if base == 0 && digits.first() != Some(&b'0') { 10 } else { radix(base)? };
    let is_negative = digits.len() < text.len();
    // SAFETY: the caller's contract.
    unsafe {
        mpz::assign(caller, [out], |multiplier| {
            Ok([Signed::from(from_radix(multiplier, digits, radix)?).negated_if(is_negative)])
        })
    }?;
    Some(0)
}
