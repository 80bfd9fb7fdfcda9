//! Products and the rest of `arith`, for callers in other languages.
//!
//! Such a caller may pass an output that is not initialised, may have changed the rounding mode, and
//! may leave a product by `longjmp` from a signal handler. So the output is zeroed before it is used,
//! `float_state` sets and restores the mode, and `kept` lends scratch that a jump does not lose.

mod float_state;
mod kept;

pub use {crate::runtime::signals::Deferred, kept::release_scratch};

use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::limbs::quadratic::Quadratic;
use crate::limbs::{Operands, by_length, without_zeros, zero_filled};
use crate::product::driver;
use crate::product::multiplier::Multiplier;
use crate::product::plan::{Lengths, Plan, Settings};
use crate::product::shortcuts::{between_zeros, is_quadratic};
use crate::runtime::{signals, tables};
use core::mem::MaybeUninit;
use float_state::in_default_float_state;

/// Runs functions of `arith` on a multiplier of their own, and then has `deliver` take the outcome, in the caller's
/// floating-point state. All memory that either holds must be in [buffers](crate::runtime::buffer). A jump then loses
/// that, as one out of GMP does, and harms nothing else.
pub fn compute<T, R>(
    work: impl FnOnce(&mut Multiplier) -> Result<T, Error>,
    deliver: impl FnOnce(T) -> R,
) -> Result<R, Error> {
    signals::where_handlers_may_jump(|| {
        in_default_float_state(|| work(&mut Multiplier::new())).map(deliver)
    })
}

/// Writes `a * b` to `out`, which is as long as both. An error leaves it untouched.
#[inline]
pub fn mul(out: &mut [MaybeUninit<u64>], a: &[u64], b: &[u64]) -> Result<(), Error> {
    let backend = Backend::best();
    let parameters = tables::parameters(backend);
    let (long, short) = by_length(a, b);
    if !is_quadratic(parameters, long, short) {
        return mul_by_plan(out, a, b);
    }
    // Schoolbook needs no scratch, and needs care for the floating-point state only with doubles.
    let quadratic = Quadratic::new(backend, parameters);
    let out = zero_filled(out);
    if quadratic.uses_vectors(long, short) && backend != Backend::Avx512Ifma {
        in_default_float_state(|| quadratic.mul(out, long, short));
    } else {
        quadratic.mul(out, long, short);
    }
    Ok(())
}

/// The path for products that may need scratch. It is not inlined, to keep `mul` small.
#[inline(never)]
fn mul_by_plan(out: &mut [MaybeUninit<u64>], a: &[u64], b: &[u64]) -> Result<(), Error> {
    let plan = plan(a, b)?;
    kept::with_scratch(plan.scratch_words(), |scratch| run(&plan, zero_filled(out), a, b, scratch))
}

/// Forms the product of the `operands` in memory of our own, and lends it to `read`. They come from a closure so that
/// no reference to them is an argument, and `read` may overwrite them.
pub fn with_product<'a>(
    operands: impl FnOnce() -> [&'a [u64]; 2],
    read: impl FnOnce(&mut [u64]),
) -> Result<(), Error> {
    let [a, b] = operands();
    let plan = plan(a, b)?;
    let len = a.len() + b.len();
    kept::with_scratch(plan.scratch_words() + len as u64, |words| {
        let (scratch, product) = words.split_at_mut(words.len() - len);
        run(&plan, product, a, b, scratch).map(|()| read(product))
    })
}

/// Plans the product of the operands without the zero limbs at their ends, as `run` will see them.
fn plan(a: &[u64], b: &[u64]) -> Result<Plan, Error> {
    let operands = Operands::new(without_zeros(a).1, without_zeros(b).1);
    Plan::new(&Settings::new(Backend::best()), Lengths::of(operands))
}

/// Carries out `plan`. This allocates nothing and takes no lock, so a jump out of it leaves nothing to
/// clean up.
fn run(
    plan: &Plan,
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
    scratch: &mut [u64],
) -> Result<(), Error> {
    in_default_float_state(|| {
        between_zeros(out, a, b, |out, operands| driver::multiply(plan, out, operands, scratch))
    })
}
