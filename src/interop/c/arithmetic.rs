//! The C library's division, square roots, powers, text and polynomials.
//!
//! An output may overlap an operand. So the work borrows an array of the operands, which are then no argument of the call that
//! overwrites them.

use super::context;
use super::pointers::{addresses, checked, operand};
use super::results::{AtOnce, Output, Stack, natural, naturals, run, run_growing};
use super::status::{BAD_DIGIT, BAD_RADIX, INTERNAL_ERROR, INVALID_ARGUMENT, OK, OUTPUT_TOO_SHORT};
use super::status::{TOO_LARGE, ZERO_MODULUS, guarded, refusing};
use crate::arith::natural::Borrowed;
use crate::arith::{divide, power, radix, sqrt};
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use crate::runtime::buffer::{Buffer, Limbs, zeroed};
use core::ffi::c_int;

/// The short divisions, which use no doubles. No result lies in an operand.
#[inline(always)]
fn division_at_once<'a>([a, b]: [&'a [u64]; 2], mut stack: Stack<'a>) -> AtOnce<'a, 2> {
    let (quotient, remainder) =
        (stack.zeros((a.len() + 1).checked_sub(b.len())?)?, stack.zeros(b.len())?);
    divide::try_without_scratch(quotient, remainder, a, b)
        .then(|| Some([&*quotient, remainder].map(Borrowed::from)))
}

/// # Safety
///
/// As [`run`], for this and each function below. Text has as many bytes as its length or its capacity says.
#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_div_rem(
    quotient: *mut Output,
    remainder: *mut Output,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
) -> c_int {
    let work = |multiplier: &mut Multiplier, [a, b]: [&[u64]; 2]| {
        divide::div_rem(multiplier, a, b).map(naturals)
    };
    // SAFETY: the contract is the same.
    unsafe {
        run([quotient, remainder], [(a, a_len), (b, b_len)], INTERNAL_ERROR, division_at_once, work)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_sqrt_rem(
    root: *mut Output,
    remainder: *mut Output,
    a: *const u64,
    len: usize,
) -> c_int {
    let work =
        |multiplier: &mut Multiplier, [a]: [&[u64]; 1]| sqrt::sqrt_rem(multiplier, a).map(naturals);
    // SAFETY: the contract is the same.
    unsafe { run([root, remainder], [(a, len)], INTERNAL_ERROR, |_, _| None, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_pow(
    power: *mut Output,
    base: *const u64,
    len: usize,
    exponent: u64,
) -> c_int {
    let work = |multiplier: &mut Multiplier, [base]: [&[u64]; 1]| {
        power::pow(multiplier, base, exponent).map(natural)
    };
    let power_len = len.saturating_mul((exponent / 2).try_into().unwrap_or(usize::MAX));
    // SAFETY: the contract is the same.
    unsafe { run_growing(power_len, [power], [(base, len)], INTERNAL_ERROR, |_, _| None, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_from_string(
    number: *mut Output,
    text: *const u8,
    len: usize,
    radix: u32,
) -> c_int {
    if !(2..=36).contains(&radix) {
        return BAD_RADIX;
    } else if check_size(len / 64, 0).is_err() {
        return TOO_LARGE;
    } else if addresses(text, len).is_none() {
        return INVALID_ARGUMENT;
    }
    // SAFETY: it has addresses, and the caller vouches for its length. Nothing is written until it has been read.
    let operands = unsafe { [operand(text, len)] };
    let work = |multiplier: &mut Multiplier, []: [&[u64]; 0]| {
        radix::from_radix(multiplier, operands.as_slice()[0], radix).map(natural)
    };
    // SAFETY: the contract is the same.
    unsafe { run_growing(len / 16, [number], [], BAD_DIGIT, |_, _| None, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_to_string(
    text: *mut u8,
    capacity: usize,
    text_len: *mut usize,
    a: *const u64,
    len: usize,
    radix: u32,
) -> c_int {
    // SAFETY: the caller vouches for its length. Nothing is written until it has been read.
    let operands = match unsafe { checked(a, len) } {
        Ok(a) => [a],
        Err(status) => return status,
    };
    if addresses(text, capacity).is_none() || !text_len.is_aligned() {
        return INVALID_ARGUMENT;
    }
    // SAFETY: both outputs were checked above, and the digits and their terminator fit.
    let deliver = |digits: Buffer<u8>| unsafe {
        if !text_len.is_null() {
            text_len.write(digits.len());
        }
        if digits.len() >= capacity {
            return OUTPUT_TOO_SHORT;
        }
        text.copy_from_nonoverlapping(digits.as_ptr(), digits.len());
        text.add(digits.len()).write(0);
        OK
    };
    refusing(BAD_RADIX, || {
        context::compute(
            len,
            |multiplier| radix::to_radix(multiplier, operands.as_slice()[0], radix),
            deliver,
        )
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_poly_mul_mod(
    out: *mut u64,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
    modulus: u64,
) -> c_int {
    if check_size(a_len, b_len).is_err() {
        return TOO_LARGE;
    }
    let len = if a_len.min(b_len) == 0 { 0 } else { a_len + b_len - 1 };
    if [(out.cast_const(), len), (a, a_len), (b, b_len)]
        .iter()
        .any(|&(start, len)| addresses(start, len).is_none())
    {
        return INVALID_ARGUMENT;
    } else if modulus == 0 {
        return ZERO_MODULUS;
    }
    // SAFETY: they have addresses, and the caller vouches for their lengths. Nothing is written until they have been read.
    let operands = unsafe { [operand(a, a_len), operand(b, b_len)] };
    // The caller's output may not be initialised, and may overlap an operand.
    let work = |multiplier: &mut Multiplier| {
        let (&[a, b], mut product): (_, Limbs) = (&operands, zeroed(len)?);
        multiplier.mul_mod(&mut product, a, b, modulus).map(|()| product)
    };
    let deliver = |product: Limbs| {
        if len > 0 {
            // SAFETY: `out` has addresses for this length, and the product is our own memory.
            unsafe { out.copy_from_nonoverlapping(product.as_ptr(), len) };
        }
        OK
    };
    guarded(|| context::compute(len, work, deliver))
}
