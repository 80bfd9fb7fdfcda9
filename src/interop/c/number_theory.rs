//! The C library's gcds, modular powers, roots and factorials.

use super::{INTERNAL_ERROR, INVALID_ARGUMENT, NO_INVERSE, OK, OUT_OF_MEMORY, OUTPUT_TOO_SHORT};
use super::{TOO_LARGE, ZERO_DEGREE, ZERO_MODULUS, addresses, operand, overlap};
use crate::arith::gcd::{self, Relation, Signed, Wanted};
use crate::arith::natural::Borrowed;
use crate::arith::{at_once, factorial, modular_power, root};
use crate::base::error::Error;
use crate::interop::foreign;
use crate::limbs::{sub, without_leading_zeros, zero_filled};
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use crate::runtime::buffer::Limbs;
use core::ffi::c_int;
use core::mem::MaybeUninit;
use core::panic::AssertUnwindSafe;

/// The results of a call, or `None` if there is no inverse.
type Results<T, const COUNT: usize> = Option<[T; COUNT]>;

/// The same if they are found with no set-up, and otherwise `None`.
type AtOnce<'a, const COUNT: usize> = Option<Results<Borrowed<'a>, COUNT>>;

/// Limbs on the stack, for the results that are found at once.
struct Stack<'a>(&'a mut [MaybeUninit<u64>]);

impl<'a> Stack<'a> {
    /// Work that needs more takes a multiplier, whose set-up then costs little beside it.
    const LIMBS: usize = 400;

    #[inline(always)]
    fn zeros(&mut self, len: usize) -> Option<&'a mut [u64]> {
        self.0.split_off_mut(..len).map(zero_filled)
    }

    #[inline(always)]
    fn two_limbs(&mut self) -> Option<&'a mut at_once::TwoLimbs> {
        self.zeros(2)?.first_chunk_mut()
    }
}

/// The header's `latticemul_result`.
#[repr(C)]
struct Output {
    limbs: *mut u64,
    capacity: usize,
    len: usize,
    is_negative: c_int,
}

/// Checks the pointers, finds the results, and writes them. `refusal` is the status for an argument that `work` refuses.
///
/// `at_once` is tried first, since the set-up for `work` takes longer than GMP does for trivial operands. Only its first
/// result may lie in an operand.
///
/// # Safety
///
/// Each output that is not null has its first two fields set. Each pointer to limbs that is not null has its
/// number of them.
#[inline(always)]
unsafe fn run<const OUTPUTS: usize, const OPERANDS: usize>(
    outputs: [*mut Output; OUTPUTS],
    operands: [(*const u64, usize); OPERANDS],
    refusal: c_int,
    at_once: impl for<'a> FnOnce([&'a [u64]; OPERANDS], Stack<'a>) -> AtOnce<'a, OUTPUTS>,
    work: impl FnOnce(&mut Multiplier, [&[u64]; OPERANDS]) -> Result<Results<Signed, OUTPUTS>, Error>,
) -> c_int {
    if operands.iter().any(|&(_, len)| check_size(len, 0).is_err()) {
        return TOO_LARGE;
    } else if operands.iter().any(|&(limbs, len)| addresses(limbs, len).is_none())
        || outputs.iter().any(|output| output.is_null() || !output.is_aligned())
    {
        return INVALID_ARGUMENT;
    }
    // SAFETY: the outputs are aligned and not null, and these fields are set.
    let buffers = outputs.map(|output| unsafe { ((*output).limbs, (*output).capacity) });
    let ranges = buffers.map(|(limbs, capacity)| addresses(limbs, capacity));
    for (index, range) in ranges.iter().enumerate() {
        let Some(range) = range else { return INVALID_ARGUMENT };
        if ranges[..index].iter().flatten().any(|other| overlap(other, range)) {
            return INVALID_ARGUMENT;
        }
    }
    // SAFETY: the operands have addresses, and the caller vouches for their lengths. Nothing is written until the
    // results are known.
    let read = |(limbs, len)| without_leading_zeros(unsafe { operand(limbs, len) });
    // The results come as pointers, because an output may overlap the operand that one lies in.
    let write = |results: Results<(*const [u64], bool), OUTPUTS>| {
        let Some(results) = results else { return NO_INVERSE };
        let all_fit = (0..OUTPUTS).all(|index| results[index].0.len() <= buffers[index].1);
        for index in 0..OUTPUTS {
            let ((limbs, is_negative), output) = (results[index], outputs[index]);
            // SAFETY: the output and its limbs were checked above. The first result is read as the first output is
            // written, and the others are our own memory.
            unsafe {
                if all_fit && !limbs.is_empty() {
                    buffers[index].0.copy_from(limbs.cast(), limbs.len());
                }
                (*output).len = limbs.len();
                (*output).is_negative = is_negative.into();
            }
        }
        if all_fit { OK } else { OUTPUT_TOO_SHORT }
    };
    let answer = || {
        let mut stack = [MaybeUninit::uninit(); Stack::LIMBS];
        let operands = operands.map(read);
        if let Some(results) = at_once(operands, Stack(&mut stack)) {
            let as_pointer = |result: Borrowed| (&raw const *result.size, result.is_negative);
            return Ok(write(results.map(|results| results.map(as_pointer))));
        }
        let deliver = |results: Results<Signed, OUTPUTS>| {
            let as_pointer = |result: &Signed| (&raw const *result.size, result.is_negative);
            write(results.as_ref().map(|results| results.each_ref().map(as_pointer)))
        };
        foreign::compute(|multiplier| work(multiplier, operands), deliver)
    };
    match std::panic::catch_unwind(AssertUnwindSafe(answer)) {
        Ok(Ok(status)) => status,
        Ok(Err(Error::OutOfMemory { .. })) => OUT_OF_MEMORY,
        Ok(Err(Error::TooLarge { .. })) => TOO_LARGE,
        Ok(Err(Error::InvalidArgument { .. })) => refusal,
        _ => INTERNAL_ERROR,
    }
}

fn natural(limbs: Limbs) -> Results<Signed, 1> {
    Some([limbs.into()])
}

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
        modular_power::pow_mod(multiplier, base, exponent, modulus).map(natural)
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
        let (root, remainder) = root::root_rem(multiplier, a, degree)?;
        Ok(Some([root.into(), remainder.into()]))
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
    unsafe { run([factorial], [], INTERNAL_ERROR, |[], stack| factorial_at_once(n, stack), work) }
}
