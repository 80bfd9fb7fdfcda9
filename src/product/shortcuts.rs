//! What comes before a plan: checking the lengths, skipping zero limbs, and the products that need none.

use super::plan::check_size;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::limbs::quadratic::{self, Quadratic};
use crate::limbs::{Operands, without_zeros};
use crate::runtime::tables;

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

/// The quadratic product of a new `Multiplier`.
#[inline]
pub fn built_in_quadratic() -> Quadratic {
    let backend = Backend::best();
    Quadratic::new(backend, &tables::parameters(backend))
}

/// Computes the product and returns true, if it needs no plan and no scratch. It also returns false if
/// `out` has the wrong length, and leaves the caller's slower path to report that.
///
/// `quadratic` is a closure so that the tiniest products need not find the back end.
#[inline]
pub fn try_quadratic(
    quadratic: impl FnOnce() -> Quadratic,
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> bool {
    if out.len() != a.len() + b.len() {
        return false;
    }
    if quadratic::is_tiny(a.len(), b.len()) {
        quadratic::mul_portable(out, Operands::new(a, b));
        return true;
    }
    quadratic::try_mul(quadratic(), out, a, b)
}
