//! The stand-ins for GMP's other functions on limbs, which MPFR and PARI call.
//!
//! Each computes in memory of its own, and writes only when it is done. So any overlap that GMP allows is safe, and a
//! call that fails can still go back. They give `None` for that.

use super::crossovers::has_few_steps;
use super::stand_in::{limbs, stand_ins};
use super::text::radix;
use crate::arith::divide::div_rem;
use crate::arith::gcd::{Signed, gcd, gcd_and_cofactor};
use crate::arith::natural::shifted_left;
use crate::arith::radix::{from_radix, to_radix};
use crate::arith::sqrt::sqrt_rem;
use crate::interop::foreign::compute;
use crate::limbs::without_leading_zeros;
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Buffer, Limbs, with_capacity};
use core::ffi::{c_int, c_long};
use core::slice;

stand_ins! {
    fn __gmpn_tdiv_qr(
        quotient: *mut u64, remainder: *mut u64, fraction_len: c_long, a: *const u64, a_len: c_long,
        d: *const u64, d_len: c_long
    ) -> (),
    d_len.min(a_len - d_len + 1), from division in Six,
    |_| if fraction_len == 0 { divide(quotient, remainder, (a, a_len), (d, d_len)) } else { None };

    fn __gmpn_divrem(
        quotient: *mut u64, fraction_len: c_long, a: *mut u64, a_len: c_long, d: *const u64, d_len: c_long
    ) -> u64,
    d_len.min(a_len + fraction_len - d_len + 1), from division in Six,
    |_| divide_in_place(quotient, fraction_len, (a, a_len), (d, d_len));

    fn __gmpn_sqrtrem(root: *mut u64, remainder: *mut u64, a: *const u64, len: c_long) -> c_long,
    len, from square_root in Six, |_| square_root(root, remainder, (a, len));

    fn __gmpn_get_str(out: *mut u8, base: c_int, a: *mut u64, len: c_long) -> usize,
    len, from writing in Six, |_| to_digits(out, base, limbs(a, len));

    // A limb holds about 19 decimal digits.
    fn __gmpn_set_str(out: *mut u64, digits: *const u8, len: usize, base: c_int) -> c_long,
    len.div_ceil(19) as c_long, from reading in Six,
    |_| from_digits(out, slice::from_raw_parts(digits, len), base);

    fn __gmpn_gcd(out: *mut u64, a: *mut u64, a_len: c_long, b: *mut u64, b_len: c_long) -> c_long,
    b_len, from gcd in Six,
    |_| if has_few_steps(limbs(a, a_len), limbs(b, b_len)) {
        None
    } else {
        compute(|m| gcd(m, limbs(a, a_len), limbs(b, b_len)), |gcd| write(out, &gcd, gcd.len())).ok()
    };

    fn __gmpn_gcdext(
        gcd: *mut u64, cofactor: *mut u64, cofactor_size: *mut c_long, a: *mut u64, a_len: c_long,
        b: *mut u64, b_len: c_long
    ) -> c_long,
    b_len, from gcd in Six, |_| extended_gcd(gcd, cofactor, cofactor_size, (a, a_len), (b, b_len));
}

/// An operand that an output may overlap, so that no slice of it may outlast the computing.
type Operand = (*const u64, c_long);

/// Writes `limbs` and then zeros, `len` in all, and returns that.
///
/// # Safety
///
/// `out` has room for them, and no slice of it is used afterwards.
unsafe fn write(out: *mut u64, limbs: &[u64], len: usize) -> c_long {
    assert!(limbs.len() <= len);
    // SAFETY: the caller's contract, and `limbs` are our own memory.
    unsafe {
        out.copy_from_nonoverlapping(limbs.as_ptr(), limbs.len());
        out.add(limbs.len()).write_bytes(0, len - limbs.len());
    }
    len as c_long
}

/// Whether the operand's top limb is zero, which GMP's contracts rule out.
///
/// # Safety
///
/// The operand has its limbs.
unsafe fn has_leading_zero((start, len): Operand) -> bool {
    // SAFETY: the caller's contract.
    unsafe { limbs(start, len) }.last().is_none_or(|&top| top == 0)
}

/// # Safety
///
/// The contract of `mpn_tdiv_qr`.
unsafe fn divide(quotient: *mut u64, remainder: *mut u64, a: Operand, d: Operand) -> Option<()> {
    // SAFETY: the caller's contract gives each array these lengths.
    unsafe {
        if a.1 < d.1 || has_leading_zero(d) {
            return None;
        }
        let deliver = |(q, r): (Limbs, Limbs)| {
            write(quotient, &q, (a.1 - d.1 + 1) as usize);
            write(remainder, &r, d.1 as usize);
        };
        compute(|multiplier| div_rem(multiplier, limbs(a.0, a.1), limbs(d.0, d.1)), deliver).ok()
    }
}

/// # Safety
///
/// The contract of `mpn_divrem`.
unsafe fn divide_in_place(
    quotient: *mut u64,
    fraction_len: c_long,
    a: (*mut u64, c_long),
    d: Operand,
) -> Option<u64> {
    // SAFETY: the caller's contract gives each array these lengths.
    unsafe {
        if a.1 < d.1 || has_leading_zero(d) {
            return None;
        }
        let divide = |multiplier: &mut Multiplier| {
            let dividend = shifted_left(limbs(a.0, a.1), 64 * fraction_len as u64)?;
            div_rem(multiplier, &dividend, limbs(d.0, d.1))
        };
        // The quotient's top limb is returned, and not written.
        let deliver = |(q, r): (Limbs, Limbs)| {
            let len = (a.1 + fraction_len - d.1) as usize;
            write(quotient, &q[..len.min(q.len())], len);
            write(a.0, &r, d.1 as usize);
            q.get(len).copied().unwrap_or(0)
        };
        compute(divide, deliver).ok()
    }
}

/// # Safety
///
/// The contract of `mpn_sqrtrem`.
unsafe fn square_root(root: *mut u64, remainder: *mut u64, a: Operand) -> Option<c_long> {
    // SAFETY: the caller's contract gives each array these lengths, or more.
    unsafe {
        if has_leading_zero(a) {
            return None;
        }
        let deliver = |(s, r): (Limbs, Limbs)| {
            write(root, &s, (a.1 as usize).div_ceil(2));
            if remainder.is_null() { r.len() as c_long } else { write(remainder, &r, r.len()) }
        };
        compute(|multiplier| sqrt_rem(multiplier, limbs(a.0, a.1)), deliver).ok()
    }
}

/// Writes the values of the digits, and not their characters.
///
/// # Safety
///
/// The contract of `mpn_get_str`.
unsafe fn to_digits(out: *mut u8, base: c_int, a: &[u64]) -> Option<usize> {
    let radix = radix(base).filter(|_| a.last().is_some_and(|&top| top != 0))?;
    let deliver = |text: Buffer<u8>| {
        for (index, character) in text.iter().copied().enumerate() {
            let value = if character <= b'9' { character - b'0' } else { character - b'a' + 10 };
            // SAFETY: the caller has room for the digits of any number of this length.
            unsafe { out.add(index).write(value) };
        }
        text.len()
    };
    compute(|multiplier| to_radix(multiplier, a, radix), deliver).ok()
}

/// With leading zeros among the digits, GMP may write leading zero limbs too, so that is left to it.
///
/// # Safety
///
/// The contract of `mpn_set_str`.
unsafe fn from_digits(out: *mut u64, values: &[u8], base: c_int) -> Option<c_long> {
    let radix = radix(base).filter(|_| values.first().is_some_and(|&first| first != 0))?;
    let read = |multiplier: &mut Multiplier| {
        let mut text: Buffer<u8> = with_capacity(values.len())?;
        // A value past the last letter becomes a character that is no digit.
        text.extend(
            values
                .iter()
                .map(|&value| if value < 10 { b'0' + value } else { value.min(36) + (b'a' - 10) }),
        );
        from_radix(multiplier, &text, radix)
    };
    // SAFETY: the caller has room for any number of so many digits.
    compute(read, |limbs| unsafe { write(out, &limbs, limbs.len()) }).ok()
}

/// # Safety
///
/// The contract of `mpn_gcdext`.
unsafe fn extended_gcd(
    gcd: *mut u64,
    cofactor: *mut u64,
    cofactor_size: *mut c_long,
    a: Operand,
    b: Operand,
) -> Option<c_long> {
    // SAFETY: the caller's contract gives the outputs at least the length of `b`, which neither result passes.
    unsafe {
        if has_leading_zero(b) || has_few_steps(limbs(a.0, a.1), limbs(b.0, b.1)) {
            return None;
        }
        let deliver = |(limbs, Signed { size, is_negative }): (Limbs, _)| {
            let len = write(cofactor, &size, size.len());
            cofactor_size.write(if is_negative { -len } else { len });
            write(gcd, &limbs, limbs.len())
        };
        let work = |multiplier: &mut _| {
            gcd_and_cofactor(multiplier, without_leading_zeros(limbs(a.0, a.1)), limbs(b.0, b.1))
        };
        compute(work, deliver).ok()
    }
}
