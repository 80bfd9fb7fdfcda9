//! The C library's gcds, modular powers, roots and factorials.

use super::{INTERNAL_ERROR, INVALID_ARGUMENT, NO_INVERSE, OK, OUT_OF_MEMORY, OUTPUT_TOO_SHORT};
use super::{TOO_LARGE, ZERO_DEGREE, ZERO_MODULUS, addresses};
use crate::arith::gcd::{self, Signed};
use crate::arith::{factorial, modular_power, root};
use crate::base::error::Error;
use crate::interop::foreign;
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use crate::runtime::buffer::Limbs;
use core::ffi::c_int;
use core::panic::AssertUnwindSafe;
use core::slice;

/// The header's `latticemul_result`.
#[repr(C)]
struct Output {
    limbs: *mut u64,
    capacity: usize,
    len: usize,
    is_negative: c_int,
}

/// Checks the pointers, runs `work` on the operands, and writes its results. `work` gives `None` if there is no
/// inverse. `refusal` is the status for an argument that it refuses.
///
/// # Safety
///
/// Each output that is not null has its first two fields set. Each pointer to limbs that is not null has its
/// number of them.
unsafe fn run<const OUTPUTS: usize, const OPERANDS: usize>(
    outputs: [*mut Output; OUTPUTS],
    operands: [(*const u64, usize); OPERANDS],
    refusal: c_int,
    work: impl FnOnce(&mut Multiplier, [&[u64]; OPERANDS]) -> Result<Option<[Signed; OUTPUTS]>, Error>,
) -> c_int {
    if operands.iter().any(|&(_, len)| check_size(len, 0).is_err()) {
        return TOO_LARGE;
    } else if operands.iter().any(|&(limbs, len)| addresses(limbs, len).is_none())
        || outputs.iter().any(|output| output.is_null() || !output.is_aligned())
    {
        return INVALID_ARGUMENT;
    }
    // SAFETY: the outputs are aligned and not null, and these fields are set.
    let rooms = outputs.map(|output| unsafe { ((*output).limbs, (*output).capacity) });
    let ranges = rooms.map(|(limbs, capacity)| addresses(limbs, capacity));
    for (index, range) in ranges.iter().enumerate() {
        let Some(range) = range else { return INVALID_ARGUMENT };
        if ranges[..index]
            .iter()
            .flatten()
            .any(|other| other.start.max(range.start) < other.end.min(range.end))
        {
            return INVALID_ARGUMENT;
        }
    }
    let compute = |multiplier: &mut Multiplier| {
        let read = |(limbs, len)| {
            // SAFETY: an operand that has any limbs is aligned and not null, and the caller vouches for its
            // length. Nothing is written until `work` has returned.
            if len == 0 { &[] } else { unsafe { slice::from_raw_parts(limbs, len) } }
        };
        work(multiplier, operands.map(read))
    };
    let deliver = |results: Option<[Signed; OUTPUTS]>| {
        let Some(results) = results else { return NO_INVERSE };
        let all_fit =
            results.iter().zip(rooms).all(|(result, (_, capacity))| result.size.len() <= capacity);
        for (Signed { size: limbs, is_negative }, output) in results.into_iter().zip(outputs) {
            // SAFETY: the output and its limbs were checked above, and the result is our own memory.
            unsafe {
                (*output).len = limbs.len();
                (*output).is_negative = is_negative.into();
                if all_fit && !limbs.is_empty() {
                    (*output).limbs.copy_from_nonoverlapping(limbs.as_ptr(), limbs.len());
                }
            }
        }
        if all_fit { OK } else { OUTPUT_TOO_SHORT }
    };
    match std::panic::catch_unwind(AssertUnwindSafe(|| foreign::compute(compute, deliver))) {
        Ok(Ok(status)) => status,
        Ok(Err(Error::OutOfMemory { .. })) => OUT_OF_MEMORY,
        Ok(Err(Error::TooLarge { .. })) => TOO_LARGE,
        Ok(Err(Error::InvalidArgument { .. })) => refusal,
        _ => INTERNAL_ERROR,
    }
}

fn natural(limbs: Limbs) -> Option<[Signed; 1]> {
    Some([limbs.into()])
}

/// # Safety
///
/// As [`run`], for this and each function below.
#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_gcd(
    gcd: *mut Output,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
) -> c_int {
    // SAFETY: the contract is the same.
    unsafe {
        run([gcd], [(a, a_len), (b, b_len)], INTERNAL_ERROR, |m, [a, b]| {
            gcd::gcd(m, a, b).map(natural)
        })
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_extended_gcd(
    gcd: *mut Output,
    s: *mut Output,
    t: *mut Output,
    a: *const u64,
    a_len: usize,
    b: *const u64,
    b_len: usize,
) -> c_int {
    let work = |multiplier: &mut Multiplier, [a, b]: [&[u64]; 2]| {
        let (gcd, s, t) = gcd::extended_gcd(multiplier, a, b)?;
        Ok(Some([gcd.into(), s, t]))
    };
    // SAFETY: the contract is the same.
    unsafe { run([gcd, s, t], [(a, a_len), (b, b_len)], INTERNAL_ERROR, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_inverse_mod(
    inverse: *mut Output,
    a: *const u64,
    a_len: usize,
    modulus: *const u64,
    modulus_len: usize,
) -> c_int {
    let work = |multiplier: &mut Multiplier, [a, modulus]: [&[u64]; 2]| {
        Ok(gcd::inverse_mod(multiplier, a, modulus)?.and_then(natural))
    };
    // SAFETY: the contract is the same.
    unsafe { run([inverse], [(a, a_len), (modulus, modulus_len)], ZERO_MODULUS, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_pow_mod(
    power: *mut Output,
    base: *const u64,
    base_len: usize,
    exponent: *const u64,
    exponent_len: usize,
    modulus: *const u64,
    modulus_len: usize,
) -> c_int {
    let operands = [(base, base_len), (exponent, exponent_len), (modulus, modulus_len)];
    let work = |multiplier: &mut Multiplier, [base, exponent, modulus]: [&[u64]; 3]| {
        modular_power::pow_mod(multiplier, base, exponent, modulus).map(natural)
    };
    // SAFETY: the contract is the same.
    unsafe { run([power], operands, ZERO_MODULUS, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_root_rem(
    root: *mut Output,
    remainder: *mut Output,
    a: *const u64,
    len: usize,
    degree: u32,
) -> c_int {
    let work = |multiplier: &mut Multiplier, [a]: [&[u64]; 1]| {
        let (root, remainder) = root::root_rem(multiplier, a, degree)?;
        Ok(Some([root.into(), remainder.into()]))
    };
    // SAFETY: the contract is the same.
    unsafe { run([root, remainder], [(a, len)], ZERO_DEGREE, work) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_factorial(factorial: *mut Output, n: u64) -> c_int {
    // SAFETY: the contract is the same.
    unsafe {
        run([factorial], [], INTERNAL_ERROR, |multiplier, []| {
            factorial::factorial(multiplier, n).map(natural)
        })
    }
}
