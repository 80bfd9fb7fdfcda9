//! The library for `LD_PRELOAD`.
//!
//! `stand_ins` has the functions that take the place of GMP's. `routes` remembers which GMP each
//! caller's short products go back to, `search` finds that GMP, and `loader` wraps the dynamic loader.
//! Other CPUs than these two have no vector back end, so there the library stands in for nothing.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod fork_guard;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod loader;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod routes;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod search;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod stand_ins;

use core::ffi::c_ulong;
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

static LONG_PRODUCTS: AtomicU64 = AtomicU64::new(0);

/// How many products of 2,048 limbs or more the stand-ins have computed in this process.
#[unsafe(no_mangle)]
extern "C" fn latticemul_preload_count() -> c_ulong {
    LONG_PRODUCTS.load(Relaxed)
}
