//! The free functions, and the multiplier that each thread keeps for them.

use crate::multiplier::{Multiplier, try_basecase};
use crate::simd::Backend;

/// Writes `a * b` to `out`, on the best back end for this CPU.
///
/// Limbs are little-endian. Either operand may be the longer, be empty, or have leading zeros.
/// With `std`, each thread keeps up to 64 MiB of scratch for its next call; see [`release_scratch`].
///
/// ```
/// let mut product = [0; 2];
/// latticemul::mul(&mut product, &[u64::MAX], &[2]);
/// assert_eq!(product, [u64::MAX - 1, 1]);
/// ```
///
/// # Panics
///
/// Unless `out.len() == a.len() + b.len()`, if that passes 2^33, or if memory runs out.
/// [`Multiplier::mul`] returns these as errors.
#[inline]
#[track_caller]
pub fn mul(out: &mut [u64], a: &[u64], b: &[u64]) {
    if !try_basecase(Backend::best, out, a, b) {
        mul_by_plan(out, a, b);
    }
}

#[track_caller]
fn mul_by_plan(out: &mut [u64], a: &[u64], b: &[u64]) {
    if let Err(error) = with_multiplier(|multiplier| multiplier.mul_by_plan(out, a, b)) {
        panic!("latticemul: {error}");
    }
}

/// Writes `a * a` to `out`.
///
/// # Panics
///
/// As [`mul`].
#[inline]
#[track_caller]
pub fn square(out: &mut [u64], a: &[u64]) {
    mul(out, a, a);
}

/// Frees the scratch that [`mul`] and [`square`] keep for this thread.
pub fn release_scratch() {
    with_multiplier(|multiplier| multiplier.scratch = Default::default());
}

#[cfg(feature = "std")]
fn with_multiplier<R>(mut work: impl FnMut(&mut Multiplier) -> R) -> R {
    const KEPT_BYTES: usize = 64 << 20;
    std::thread_local! {
        static KEPT: core::cell::RefCell<Multiplier> = Default::default();
    }
    let result = KEPT.try_with(|kept| {
        let mut multiplier = kept.try_borrow_mut().ok()?;
        let result = work(&mut multiplier);
        if multiplier.scratch.bytes() > KEPT_BYTES {
            multiplier.scratch = Default::default();
        }
        Some(result)
    });
    // The thread is ending, or the call came from inside another.
    result.ok().flatten().unwrap_or_else(|| work(&mut Multiplier::new()))
}

#[cfg(not(feature = "std"))]
fn with_multiplier<R>(mut work: impl FnMut(&mut Multiplier) -> R) -> R {
    work(&mut Multiplier::new())
}
