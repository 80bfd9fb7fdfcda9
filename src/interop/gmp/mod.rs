//! The library for `LD_PRELOAD`, which speeds up programs that use GMP without rebuilding them.
//!
//! It exports *stand-ins*: functions with the names of GMP's products, which the dynamic loader binds
//! in their place. A stand-in computes long products itself, and hands short ones back to the
//! *original*, which is GMP's own function. A process may have loaded several GMPs, so the original
//! depends on who calls. A *route* records it for one range of callers' addresses.
//!
//! ```text
//! caller -> stand-in -> the caller's route -+- short, or failed here -> the original
//!                                           +- long -> our product
//! ```
//!
//! `stand_ins` has the exported functions, `routes` remembers the routes, and `search` finds an
//! original. `loader` wraps the dynamic loader, and `fork_guard` makes that safe beside `fork`.
//!
//! Only x86-64 and AArch64 have vector back ends, so elsewhere the library stands in for nothing.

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
