//! The C library's gcds, modular powers, roots, factorials and test of primality.

use super::context;
use super::pointers::{checked, is_usable};
use super::results::{AtOnce, Output, Stack, natural, naturals, run, run_growing};
use super::status::{INTERNAL_ERROR, INVALID_ARGUMENT, OK, ZERO_DEGREE, ZERO_MODULUS, guarded};
use crate::arith::gcd::{self, Relation, Wanted};
use crate::arith::natural::Borrowed;
use crate::arith::{Primality, at_once, factorial, modular, root};
use crate::limbs::sub;
use crate::product::multiplier::Multiplier;
use core::ffi::c_int;

#[inline(always)]
fn gcd_at_once<'a>([a, b]: [&'a [u64]; 2], mut stack: Stack<'a>) -> AtOnce<'a, 1> {
    let gcd = gcd::words::try_gcd(a, b, stack.two_limbs()?).or_else(|| {
        let relation = Relation::find(a, b)?;
        Some(relation.gcd(stack.zeros(relation.gcd_scratch_len())?))
    })?;
    Some(Some([gcd.into()]))
}

#[inline(always)]
fn cofactors_at_once<'a>([a, b]: [&'a [u64]; 2], mut stack: Stack<'a>) -> AtOnce<'a, 3> {
    if let Some(results) = at_once::cofactors(a, b) {
        return Some(Some(results.map(Borrowed::from)));
    }
    let relation = Relation::find(a, b)?;
    let scratch = stack.zeros(relation.cofactors_scratch_len(Wanted::Both))?;
    Some(Some(relation.cofactors(Wanted::Both, scratch)))
}

#[inline(always)]
fn inverse_at_once<'a>([a, modulus]: [&'a [u64]; 2], mut stack: Stack<'a>) -> AtOnce<'a, 1> {
    let relation = Relation::find(a, modulus).filter(|_| !modulus.is_empty())?;
    if relation.rules_out_an_inverse() {
        return Some(None);
    }
    let scratch = stack.zeros(relation.cofactors_scratch_len(Wanted::First))?;
    let [gcd, mut inverse, _] = relation.cofactors(Wanted::First, scratch);
    if inverse.is_negative && gcd.size == [1] {
        let residue = stack.zeros(modulus.len())?;
        sub(residue, modulus, inverse.size);
        inverse = (&*residue).into();
    }
    Some((gcd.size == [1]).then_some([inverse]))
}

#[inline(always)]
fn power_at_once<'a>(
    [base, exponent, modulus]: [&'a [u64]; 3],
    mut stack: Stack<'a>,
) -> AtOnce<'a, 1> {
    Some(Some([at_once::pow_mod(base, exponent, modulus, stack.two_limbs()?)?.into()]))
}

#[inline(always)]
fn root_at_once<'a>(a: &'a [u64], degree: u32, mut stack: Stack<'a>) -> AtOnce<'a, 2> {
    if at_once::is_own_root(a, degree) {
        return Some(Some([a, &[]].map(Borrowed::from)));
    }
    let binary = at_once::BinaryRoot::of(a, degree)?;
    let (root, remainder) = (stack.zeros(binary.limb_count())?, stack.zeros(a.len())?);
    remainder.copy_from_slice(a);
    binary.write(root, remainder);
    Some(Some([&*root, remainder].map(Borrowed::from)))
}

#[inline(always)]
fn factorial_at_once(n: u64, mut stack: Stack<'_>) -> AtOnce<'_, 1> {
    Some(Some([at_once::limbs_of(factorial::within_two_limbs(n)?, stack.two_limbs()?).into()]))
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
        run([gcd], [(a, a_len), (b, b_len)], INTERNAL_ERROR, gcd_at_once, |m, [a, b]| {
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
    unsafe { run([gcd, s, t], [(a, a_len), (b, b_len)], INTERNAL_ERROR, cofactors_at_once, work) }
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
    unsafe {
        run([inverse], [(a, a_len), (modulus, modulus_len)], ZERO_MODULUS, inverse_at_once, work)
    }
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
        modular::pow_mod(multiplier, base, exponent, modulus).map(natural)
    };
    // SAFETY: the contract is the same.
    unsafe { run([power], operands, ZERO_MODULUS, power_at_once, work) }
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
        root::root_rem(multiplier, a, degree).map(naturals)
    };
    let outputs = [root, remainder];
    // SAFETY: the contract is the same.
    unsafe {
        run(outputs, [(a, len)], ZERO_DEGREE, |[a], stack| root_at_once(a, degree, stack), work)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_factorial(factorial: *mut Output, n: u64) -> c_int {
    let work = |multiplier: &mut Multiplier, []: [&[u64]; 0]| {
        factorial::factorial(multiplier, n).map(natural)
    };
    // SAFETY: the contract is the same.
    unsafe {
        run_growing(
            (n / 4).try_into().unwrap_or(usize::MAX),
            [factorial],
            [],
            INTERNAL_ERROR,
            |[], stack| factorial_at_once(n, stack),
            work,
        )
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_primality(answer: *mut c_int, n: *const u64, len: usize) -> c_int {
    // SAFETY: the caller vouches for its length.
    let n = match unsafe { checked(n, len) } {
        Ok(n) if is_usable(answer) => n,
        Ok(_) => return INVALID_ARGUMENT,
        Err(status) => return status,
    };
    guarded(|| {
        let found =
            match context::compute(len, |multiplier| multiplier.primality(n), |found| found)? {
                Primality::NotPrime => 0,
                Primality::ProbablePrime => 1,
                Primality::Prime => 2,
            };
        // SAFETY: it is aligned and not null, and `n` is no longer read.
        unsafe { answer.write(found) };
        Ok(OK)
    })
}
