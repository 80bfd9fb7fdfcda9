//! What comes before a plan: checking the lengths, skipping zero limbs, and the products that need no plan.
//!
//! Every way in calls [`try_tiny`], and then [`try_short`] or its two halves. Each `try_` function either writes the
//! product and returns true, or writes nothing. It declines an output of the wrong length, which the plan then reports.

use super::plan::check_size;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::tuning::Parameters;
use crate::limbs::kernels::{self, BAND_LIMBS};
use crate::limbs::quadratic::{self, MAX_SHORT, Quadratic};
use crate::limbs::recursive::Recursive;
use crate::limbs::{Operands, by_length, schoolbook, without_zeros, zero_filled};
use core::mem::MaybeUninit;

/// Checks that an output of `found` limbs is as long as both operands, and that it is not too large.
pub fn check_output(found: usize, a_len: usize, b_len: usize) -> Result<(), Error> {
    if found != a_len + b_len {
        return Err(Error::OutputLength { expected: a_len + b_len, found });
    }
    check_size(a_len, b_len)
}

/// Whether either operand has zero limbs that are worth skipping. One at the top is not: many products have one, and it
/// costs less than the detour.
#[inline(always)]
pub fn have_zeros(a: &[u64], b: &[u64]) -> bool {
    matches!(a, [] | [0, ..] | [.., 0, 0]) || matches!(b, [] | [0, ..] | [.., 0, 0])
}

/// Has `multiply` form the product of the operands without the zero limbs at their ends, in that part of `out`. The
/// zeros around it are written last, so an error leaves them untouched. `out` is as long as both operands.
#[inline]
pub fn between_zeros<E>(
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
    multiply: impl FnOnce(&mut [u64], Operands) -> Result<(), E>,
) -> Result<(), E> {
    let (a_zeros, a_rest) = without_zeros(a);
    let (b_zeros, b_rest) = if core::ptr::eq(a, b) { (a_zeros, a_rest) } else { without_zeros(b) };
    let (low, rest) = out.split_at_mut(a_zeros + b_zeros);
    let (product, high) = rest.split_at_mut(a_rest.len() + b_rest.len());
    multiply(product, Operands::new(a_rest, b_rest))?;
    for zeros in [low, high].into_iter().filter(|zeros| !zeros.is_empty()) {
        zeros.fill(0);
    }
    Ok(())
}

/// For operands so short that the product is the same on every back end. Callers inline it.
#[inline(always)]
pub fn try_tiny(out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    out.len() == a.len() + b.len() && quadratic::try_mul_tiny(out, a, b)
}

/// As [`try_tiny`], for a square.
#[inline(always)]
pub fn try_tiny_square(out: &mut [u64], a: &[u64]) -> bool {
    out.len() == 2 * a.len() && quadratic::try_square_tiny(out, a)
}

/// For every other product that `Algorithm::Auto` gives to schoolbook, or whose scratch fits on the stack.
#[inline(always)]
pub fn try_short(
    backend: Backend,
    parameters: &Parameters,
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> bool {
    try_one_kernel(backend, parameters, out, a, b) || try_others(backend, parameters, out, a, b)
}

/// The first half of [`try_short`]: products that one call of a kernel computes whole. It needs no stack frame, and
/// uses no doubles.
#[inline(always)]
pub fn try_one_kernel(
    backend: Backend,
    parameters: &Parameters,
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> bool {
    let (long, short) = by_length(a, b);
    if out.len() != a.len() + b.len() {
        false
    } else if short.len() == 1 {
        // One row takes less time than looking for zeros, or at the tuning, could save.
        kernels::try_mul_by_rows(out, short, long)
    } else if short.len() > parameters.schoolbook_max || have_zeros(long, short) {
        false
    } else if core::ptr::eq(a, b) {
        a.len() < parameters.square_vector_from && kernels::try_square(out, a)
    } else if long.len().wrapping_mul(short.len()) < parameters.vector_from.pow(2) {
        // Below this many limb products, the scalar kernel is always chosen. Lengths whose product wraps have none.
        kernels::try_mul_by_rows(out, short, long)
    } else {
        // IFMA is so fast that the tests in the second half would add a tenth to its time.
        let takes_ifma = backend == Backend::Avx512Ifma
            && short.len() >= parameters.vector_from
            && long.len() <= parameters.schoolbook_max;
        takes_ifma.then(|| quadratic::mul_on_ifma(out, long, short)).is_some()
    }
}

/// The second half of [`try_short`].
#[inline(always)]
pub fn try_others(
    backend: Backend,
    parameters: &Parameters,
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> bool {
    let (long, short) = by_length(a, b);
    if out.len() != a.len() + b.len() || check_size(a.len(), b.len()).is_err() {
        return false;
    } else if have_zeros(long, short) {
        return try_between_zeros(backend, parameters, out, a, b);
    } else if short.len() <= 3 && long.len() > BAND_LIMBS {
        // No tuning takes vectors or a transform to so short an operand.
        schoolbook::mul_narrow(out, long, short);
    } else if is_quadratic(parameters, long.len(), short.len()) {
        Quadratic::new(backend, parameters).mul(out, long, short);
    } else {
        let operands = Operands::new(a, b);
        return long.len() <= MAX_SHORT && try_on_the_stack(backend, parameters, out, operands);
    }
    true
}

/// Whether schoolbook takes operands of these lengths. If so, [`try_short`] does not decline them.
#[inline(always)]
pub fn is_quadratic(parameters: &Parameters, long: usize, short: usize) -> bool {
    short <= parameters.schoolbook_max
        && (long <= parameters.schoolbook_max || short < parameters.transform_from)
}

/// Schoolbook on what lies between the operands' zeros, which in a power of two is one limb.
#[inline(never)]
fn try_between_zeros(
    backend: Backend,
    parameters: &Parameters,
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> bool {
    let multiply = |out: &mut [u64], operands: Operands| {
        let (long, short) = operands.long_and_short();
        is_quadratic(parameters, long.len(), short.len())
            .then(|| Quadratic::new(backend, parameters).mul(out, long, short))
            .ok_or(())
    };
    between_zeros(out, a, b, multiply).is_ok()
}

/// Splits operands of at most [`MAX_SHORT`] limbs, unless they may take a transform.
#[inline(never)]
fn try_on_the_stack(
    backend: Backend,
    parameters: &Parameters,
    out: &mut [u64],
    operands: Operands,
) -> bool {
    let (long, short) = operands.long_and_short();
    let transform_from = match operands {
        Operands::Square(_) => parameters.ntt.square.min(parameters.fft.square),
        Operands::Pair { .. } => parameters.transform_from,
    };
    if short.len() >= transform_from {
        return false;
    }
    let recursive = Recursive::new(backend, parameters);
    let mut stack = [MaybeUninit::uninit(); Recursive::most_scratch(MAX_SHORT)];
    let scratch = zero_filled(&mut stack[..recursive.scratch_len(long.len(), short.len())]);
    recursive.mul(out, operands, scratch);
    true
}
