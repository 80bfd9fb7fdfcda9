//! Products and the rest of `arith`, for callers in other languages.
//!
//! Such a caller may pass an output that is not initialised, may have changed the rounding mode, and
//! may leave a product by `longjmp` from a signal handler. So the output is zeroed before it is used,
//! `float_state` sets and restores the mode, and scratch comes from the workspace's `slots`, which a jump does not lose.

mod float_state;

pub use crate::runtime::signals::Deferred;
pub use float_state::in_default_float_state;

use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::convolution::Lengths;
use crate::limbs::{Operands, by_length, quadratic::Quadratic, without_zeros, zero_filled};
use crate::product::driver;
use crate::product::multiplier::Multiplier;
use crate::product::plan::{Plan, Settings};
use crate::product::shortcuts::{
    between_zeros, have_zeros, is_quadratic, try_one_kernel, try_others, try_tiny,
};
use crate::runtime::observer::Watch;
use crate::runtime::workspace::slots;
use crate::runtime::{signals, tables};
use core::mem::MaybeUninit;

/// Runs functions of `arith` on a multiplier of their own, and then has `deliver` take the outcome, in the caller's
/// floating-point state. All memory that either holds must be in [buffers](crate::runtime::buffer). A jump then loses
/// that, as one out of GMP does, and harms nothing else.
pub fn compute<T, R>(
    work: impl FnOnce(&mut Multiplier) -> Result<T, Error>,
    deliver: impl FnOnce(T) -> R,
) -> Result<R, Error> {
    let on_a_multiplier = || {
        let mut multiplier = Multiplier::new();
        multiplier.workspace.uses_slots = true;
        work(&mut multiplier)
    };
    signals::where_handlers_may_jump(|| in_default_float_state(on_a_multiplier).map(deliver))
}

/// Writes `a * b` to `out`, which is as long as both. An error leaves it untouched.
#[inline]
pub fn mul(out: &mut [MaybeUninit<u64>], a: &[u64], b: &[u64]) -> Result<(), Error> {
    if try_schoolbook(out, a, b) {
        Ok(())
    } else {
        mul_by_plan(&Settings::new(Backend::best()), u64::MAX, out, a, b)
    }
}

/// The part of [`mul`] that needs no scratch. It either multiplies and returns true, or writes nothing.
#[inline]
pub fn try_schoolbook(out: &mut [MaybeUninit<u64>], a: &[u64], b: &[u64]) -> bool {
    let backend = Backend::best();
    let parameters = tables::parameters(backend);
    let (long, short) = by_length(a, b);
    // The output is zeroed only once nothing can fail, and schoolbook cannot.
    if !is_quadratic(parameters, long.len(), short.len()) {
        return false;
    }
    let out = zero_filled(out);
    if try_tiny(out, a, b) || try_one_kernel(backend, parameters, out, a, b) {
        return true;
    }
    // Only doubles need the floating-point state. Skipping zeros may change the method, so that case takes it too.
    let may_use_doubles = backend != Backend::Avx512Ifma
        && (Quadratic::new(backend, parameters).uses_vectors(long, short) || have_zeros(a, b));
    let mut multiply = || try_others(backend, parameters, out, a, b);
    let is_done = if may_use_doubles { in_default_float_state(multiply) } else { multiply() };
    assert!(is_done);
    true
}

/// The path for products that may need scratch, of at most `limit` words. It is not inlined, to keep `mul` small.
#[inline(never)]
pub fn mul_by_plan(
    settings: &Settings,
    limit: u64,
    out: &mut [MaybeUninit<u64>],
    a: &[u64],
    b: &[u64],
) -> Result<(), Error> {
    let plan = plan(settings, limit, a, b)?;
    slots::with_scratch(plan.scratch_words(), |scratch| run(&plan, zero_filled(out), a, b, scratch))
}

/// Forms the product of the `operands` in memory of our own, and lends it to `read`. `read` may overwrite the
/// operands. Rust forbids that for as long as a reference to them is an argument of a call, so they come from a closure.
pub fn with_product<'a>(
    operands: impl FnOnce() -> [&'a [u64]; 2],
    read: impl FnOnce(&mut [u64]),
) -> Result<(), Error> {
    let [a, b] = operands();
    let plan = plan(&Settings::new(Backend::best()), u64::MAX, a, b)?;
    let len = a.len() + b.len();
    slots::with_scratch(plan.scratch_words() + len as u64, |words| {
        let (scratch, product) = words.split_at_mut(words.len() - len);
        run(&plan, product, a, b, scratch).map(|()| read(product))
    })
}

/// Plans the product of the operands without the zero limbs at their ends, as `run` will see them.
fn plan(settings: &Settings, limit: u64, a: &[u64], b: &[u64]) -> Result<Plan, Error> {
    let operands = Operands::new(without_zeros(a).1, without_zeros(b).1);
    Plan::new(settings, Lengths::of(operands), limit)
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
        between_zeros(out, a, b, |out, operands| {
            driver::multiply(plan, out, operands, scratch, &Watch::default())
        })
    })
}
