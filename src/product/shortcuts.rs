//! What comes before a plan: checking the lengths, skipping zero limbs, and the products that need none.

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

/// Checks the lengths, and has `multiply` form the product of the operands without the zero limbs at
/// their ends. The zeros around that product are written last, so an error leaves them untouched.
pub fn between_zeros(
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
    multiply: impl FnOnce(&mut [u64], Operands) -> Result<(), Error>,
) -> Result<(), Error> {
    check_output(out.len(), a.len(), b.len())?;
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

/// Computes the product and returns true, if both operands are so short that it is the same on every
/// back end. It also returns false if `out` has the wrong length, and leaves the caller's slower path to
/// report that.
#[inline(always)]
pub fn try_tiny(out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    out.len() == a.len() + b.len() && quadratic::try_mul_tiny(out, a, b)
}

/// As [`try_tiny`], for a square.
#[inline(always)]
pub fn try_tiny_square(out: &mut [u64], a: &[u64]) -> bool {
    out.len() == 2 * a.len() && quadratic::try_square_tiny(out, a)
}

/// As [`try_tiny`], for the other products that one kernel computes whole. It needs no stack frame.
#[inline(always)]
pub fn try_unrolled(parameters: &Parameters, out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    let (long, short) = by_length(a, b);
    if out.len() != a.len() + b.len()
        || short.is_empty()
        || short.len() > parameters.schoolbook_max
        || either_has_a_low_zero(long, short)
    {
        false
    } else if core::ptr::eq(a, b) {
        a.len() < parameters.square_vector_from && kernels::try_square(out, a)
    } else {
        // Vectors never take fewer products of limbs than this. Lengths that wrap here have no kernel.
        long.len().wrapping_mul(short.len()) < parameters.vector_from.pow(2)
            && kernels::try_mul_by_rows(out, short, long)
    }
}

/// As [`try_tiny`], for the quadratic products on IFMA that need no further thought. They are so fast that the tests in
/// the other shortcuts would add a tenth to their time.
#[inline(always)]
pub fn try_ifma(
    backend: Backend,
    parameters: &Parameters,
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> bool {
    let (long, short) = by_length(a, b);
    let is_plain = backend == Backend::Avx512Ifma
        && short.len() >= parameters.vector_from
        && long.len() <= parameters.schoolbook_max
        && out.len() == a.len() + b.len()
        && !core::ptr::eq(a, b)
        && !matches!((a, b), ([0, ..] | [.., 0], _) | (_, [0, ..] | [.., 0]));
    if is_plain {
        quadratic::mul_on_ifma(out, long, short);
    }
    is_plain
}

/// As [`try_tiny`], for an operand so short that no tuning takes vectors or a transform to it.
#[inline(always)]
pub fn try_narrow(out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    let (long, short) = by_length(a, b);
    let is_narrow = matches!(short.len(), 1..=3)
        && out.len() == a.len() + b.len()
        && check_size(a.len(), b.len()).is_ok()
        && long.len() > BAND_LIMBS
        && !has_zeros(long);
    if is_narrow {
        schoolbook::mul_narrow(out, long, short);
    }
    is_narrow
}

/// As [`try_tiny`], for any product that `Algorithm::Auto` gives to schoolbook, or that is so short that
/// its scratch fits on the stack. Neither needs a plan.
#[inline(always)]
pub fn try_short(
    backend: Backend,
    parameters: &Parameters,
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> bool {
    let (long, short) = by_length(a, b);
    if out.len() != a.len() + b.len() {
        return false;
    }
    if long.len() <= parameters.schoolbook_max && either_has_a_low_zero(long, short) {
        return try_between_zeros(Quadratic::new(backend, parameters), out, a, b);
    }
    if is_quadratic(parameters, long, short) {
        Quadratic::new(backend, parameters).mul(out, long, short);
        return true;
    }
    long.len() <= MAX_SHORT && try_on_the_stack(backend, parameters, out, Operands::new(a, b))
}

/// Schoolbook on what lies between the operands' zeros, which in a power of two is one limb.
#[inline(never)]
fn try_between_zeros(quadratic: Quadratic, out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    let multiply = |out: &mut [u64], operands: Operands| {
        let (long, short) = operands.long_and_short();
        quadratic.mul(out, long, short);
        Ok(())
    };
    between_zeros(out, a, b, multiply).is_ok()
}

/// Splits operands of at most [`MAX_SHORT`] limbs, unless they have zeros to skip or may take a transform.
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
    if short.len() >= transform_from || has_zeros(long) || has_zeros(short) {
        return false;
    }
    let recursive = Recursive::new(backend, parameters);
    let mut room = [MaybeUninit::uninit(); Recursive::most_scratch(MAX_SHORT)];
    let scratch = zero_filled(&mut room[..recursive.scratch_len(long.len(), short.len())]);
    recursive.mul(out, operands, scratch);
    true
}

/// Whether schoolbook should take these operands as they are. Two or more zero limbs at an end are worth
/// a plan, which skips them, unless the product takes no longer than making one.
#[inline(always)]
pub fn is_quadratic(parameters: &Parameters, long: &[u64], short: &[u64]) -> bool {
    const QUICKER_THAN_A_PLAN: usize = 20;
    if long.len() <= parameters.schoolbook_max.min(QUICKER_THAN_A_PLAN) {
        return true;
    }
    short.len() <= parameters.schoolbook_max
        && (long.len() <= parameters.schoolbook_max || short.len() < parameters.transform_from)
        && check_size(long.len(), short.len()).is_ok()
        && !has_zeros(long)
        && !has_zeros(short)
}

#[inline(always)]
fn has_zeros(limbs: &[u64]) -> bool {
    matches!(limbs, [0, 0, ..] | [.., 0, 0])
}

#[inline(always)]
fn either_has_a_low_zero(a: &[u64], b: &[u64]) -> bool {
    matches!(a, [0, ..]) || matches!(b, [0, ..])
}
