//! Calls whose results have any length, and go to the header's `latticemul_result`.

use super::context;
use super::pointers::{addresses, operand, overlap};
use super::status::{INVALID_ARGUMENT, NO_INVERSE, OK, OUTPUT_TOO_SHORT, TOO_LARGE, refusing};
use crate::arith::at_once;
use crate::arith::gcd::Signed;
use crate::arith::natural::Borrowed;
use crate::base::error::Error;
use crate::limbs::{without_leading_zeros, zero_filled};
use crate::product::multiplier::Multiplier;
use crate::product::plan::check_size;
use crate::runtime::buffer::Limbs;
use core::ffi::c_int;
use core::mem::MaybeUninit;
use core::ptr::null_mut;

/// The results of a call, or `None` if there is no inverse.
pub type Results<T, const COUNT: usize> = Option<[T; COUNT]>;

/// The same if they are found with no set-up, and otherwise `None`.
pub type AtOnce<'a, const COUNT: usize> = Option<Results<Borrowed<'a>, COUNT>>;

/// Limbs on the stack, for the results that are found at once.
pub struct Stack<'a>(&'a mut [MaybeUninit<u64>]);

impl<'a> Stack<'a> {
    /// Work that needs more takes a multiplier, whose set-up then costs little beside it.
    const LIMBS: usize = 400;

    #[inline(always)]
    pub fn zeros(&mut self, len: usize) -> Option<&'a mut [u64]> {
        self.0.split_off_mut(..len).map(zero_filled)
    }

    #[inline(always)]
    pub fn two_limbs(&mut self) -> Option<&'a mut at_once::TwoLimbs> {
        self.zeros(2)?.first_chunk_mut()
    }
}

/// The header's `latticemul_result`.
#[repr(C)]
pub struct Output {
    limbs: *mut u64,
    capacity: usize,
    len: usize,
    is_negative: c_int,
}

/// Checks the pointers, finds the results, and writes them. `refusal` is the status for an argument that `work` refuses.
/// An output that is null is skipped, but one at least must be wanted.
///
/// `at_once` is tried first, since the set-up for `work` takes longer than GMP does for trivial operands. Only its first
/// result may lie in an operand.
///
/// # Safety
///
/// Each output that is not null has its first two fields set. Each pointer to limbs that is not null has its
/// number of them.
#[inline(always)]
pub unsafe fn run<const OUTPUTS: usize, const OPERANDS: usize>(
    outputs: [*mut Output; OUTPUTS],
    operands: [(*const u64, usize); OPERANDS],
    refusal: c_int,
    at_once: impl for<'a> FnOnce([&'a [u64]; OPERANDS], Stack<'a>) -> AtOnce<'a, OUTPUTS>,
    work: impl FnOnce(&mut Multiplier, [&[u64]; OPERANDS]) -> Result<Results<Signed, OUTPUTS>, Error>
    + Send,
) -> c_int {
    // SAFETY: the contract is the same.
    unsafe { run_growing(0, outputs, operands, refusal, at_once, work) }
}

/// The same, where the result may have about `result_len` limbs, and so be far longer than the operands.
///
/// # Safety
///
/// As [`run`].
#[inline(always)]
pub unsafe fn run_growing<const OUTPUTS: usize, const OPERANDS: usize>(
    result_len: usize,
    outputs: [*mut Output; OUTPUTS],
    operands: [(*const u64, usize); OPERANDS],
    refusal: c_int,
    at_once: impl for<'a> FnOnce([&'a [u64]; OPERANDS], Stack<'a>) -> AtOnce<'a, OUTPUTS>,
    work: impl FnOnce(&mut Multiplier, [&[u64]; OPERANDS]) -> Result<Results<Signed, OUTPUTS>, Error>
    + Send,
) -> c_int {
    if operands.iter().any(|&(_, len)| check_size(len, 0).is_err()) {
        return TOO_LARGE;
    } else if operands.iter().any(|&(limbs, len)| addresses(limbs, len).is_none())
        || outputs.iter().all(|output| output.is_null())
        || outputs.iter().any(|output| !output.is_aligned())
    {
        return INVALID_ARGUMENT;
    }
    let buffers = outputs.map(|output| match output.is_null() {
        true => (null_mut(), 0),
        // SAFETY: it is aligned and not null, and these fields are set.
        false => unsafe { ((*output).limbs, (*output).capacity) },
    });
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
        let wanted = || (0..OUTPUTS).filter(|&index| !outputs[index].is_null());
        let all_fit = wanted().all(|index| results[index].0.len() <= buffers[index].1);
        for index in wanted() {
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
        // The work borrows this array. The slices themselves must be no argument of a call that overwrites them.
        let operands = &operands.map(read);
        if let Some(results) = at_once(*operands, Stack(&mut stack)) {
            let as_pointer = |result: Borrowed| (&raw const *result.size, result.is_negative);
            return Ok(write(results.map(|results| results.map(as_pointer))));
        }
        let deliver = |results: Results<Signed, OUTPUTS>| {
            let as_pointer = |result: &Signed| (&raw const *result.size, result.is_negative);
            write(results.as_ref().map(|results| results.each_ref().map(as_pointer)))
        };
        let len = operands.iter().fold(result_len, |len, operand| len.max(operand.len()));
        context::compute(len, |multiplier| work(multiplier, *operands), deliver)
    };
    refusing(refusal, answer)
}

pub fn natural(limbs: Limbs) -> Results<Signed, 1> {
    Some([limbs.into()])
}

pub fn naturals((first, second): (Limbs, Limbs)) -> Results<Signed, 2> {
    Some([first.into(), second.into()])
}
