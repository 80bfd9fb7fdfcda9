//! The free functions, which need no set-up and panic where a `Multiplier` returns an error.

use super::multiplier::WhenShort;
use super::per_thread::with_multiplier;
use super::shortcuts::{try_one_kernel, try_others, try_tiny, try_tiny_square};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::limbs::zero_filled;
use crate::runtime::tables;
use core::mem::MaybeUninit;

/// Writes `a * b` to `out`, on the best back end for this CPU.
///
/// Limbs are little-endian. Either operand may be the longer, be empty, or have leading zeros.
/// With `std`, each thread keeps up to 128 MiB of scratch for its next call, and on Linux more until the system
/// needs it; see [`release_scratch`].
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
/// [`Multiplier::mul`](crate::Multiplier::mul) returns these as errors.
#[inline]
#[track_caller]
pub fn mul(out: &mut [u64], a: &[u64], b: &[u64]) {
    if !try_tiny(out, a, b) {
        mul_beyond_tiny(out, a, b);
    }
}

/// The rest of [`mul`]. It is separate so that callers inline little.
#[track_caller]
fn mul_beyond_tiny(out: &mut [u64], a: &[u64], b: &[u64]) {
    let is_done = Backend::known_best().is_some_and(|backend| {
        try_one_kernel(backend, tables::usual_parameters(backend), out, a, b)
    });
    if !is_done {
        mul_by_tuning(out, a, b);
    }
}

/// The part of [`mul`] that needs a stack frame.
#[inline(never)]
#[track_caller]
fn mul_by_tuning(out: &mut [u64], a: &[u64], b: &[u64]) {
    let backend = Backend::best();
    if !try_others(backend, tables::parameters(backend), out, a, b) {
        mul_by_plan(out, a, b);
    }
}

/// The part of [`mul`] that needs this thread's multiplier.
#[inline(never)]
#[track_caller]
fn mul_by_plan(out: &mut [u64], a: &[u64], b: &[u64]) {
    or_panic(with_multiplier(|multiplier| multiplier.mul_by_plan(out, a, b, WhenShort::Refuse)));
}

/// Turns an error into a panic that names the caller's line.
#[track_caller]
pub fn or_panic<T>(outcome: Result<T, Error>) -> T {
    match outcome {
        Ok(value) => value,
        Err(error) => panic!("latticemul: {error}"),
    }
}

/// Writes `a * a` to `out`.
///
/// ```
/// let mut square = [0; 4];
/// latticemul::square(&mut square, &[0, 3]);
/// assert_eq!(square, [0, 0, 9, 0]);
/// ```
///
/// # Panics
///
/// As [`mul`].
#[inline]
#[track_caller]
pub fn square(out: &mut [u64], a: &[u64]) {
    if !try_tiny_square(out, a) {
        mul_beyond_tiny(out, a, a);
    }
}

/// As [`mul`], into memory that need not be initialised. Returns the product.
#[inline]
#[track_caller]
pub fn mul_uninit<'o>(out: &'o mut [MaybeUninit<u64>], a: &[u64], b: &[u64]) -> &'o mut [u64] {
    let out = zero_filled(out);
    mul(out, a, b);
    out
}

/// As [`mul`], on little-endian 32-bit limbs.
#[track_caller]
pub fn mul_u32(out: &mut [u32], a: &[u32], b: &[u32]) {
    or_panic(with_multiplier(|multiplier| multiplier.mul_u32(out, a, b)));
}

/// Frees all the memory that this thread keeps: for the free functions, for latticemul-bigint and for the C library.
pub fn release_scratch() {
    with_multiplier(|multiplier| multiplier.workspace.release());
    #[cfg(any(feature = "capi", feature = "gmp-preload"))]
    crate::runtime::workspace::slots::release();
}
