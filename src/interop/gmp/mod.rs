//! The library for `LD_PRELOAD`, which speeds up programs that use GMP without rebuilding them.
//!
//! It exports *stand-ins*: functions with the names of GMP's, which the dynamic loader binds in their place. A
//! stand-in computes long results itself, and hands short ones back to the *original*, which is GMP's own function. A
//! process may have loaded several GMPs, so the original depends on who calls. A *route* records it for one range of
//! callers' addresses.
//!
//! ```text
//! caller -> stand-in -> the caller's route -+- short, unusual, or failed here -> the original
//!                                           +- long -> our arithmetic
//! ```
//!
//! | module | its job |
//! | --- | --- |
//! | `products`, `naturals`, `integers` | the stand-ins: for products of limbs, for the other `mpn` functions, for `mpz` |
//! | `stand_in`, `crossovers` | what they all share, and the sizes that they hand back |
//! | `mpz`, `text` | GMP's integers and its allocator; its digits |
//! | `routes`, `search` | remembering routes, and finding an original |
//! | `loader`, `fork_guard` | the dynamic loader, made safe beside `fork` |
//! | `hooks`, `report` | the start and the end of the process |
//!
//! Only x86-64 and AArch64 have vector back ends, so elsewhere the library stands in for nothing.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod crossovers;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod fork_guard;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod hooks;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod integers;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod loader;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod mpz;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod naturals;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod products;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod report;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod routes;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod search;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod stand_in;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod text;

use core::ffi::c_ulong;
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

static LONG_PRODUCTS: AtomicU64 = AtomicU64::new(0);

/// How many products of 2,048 limbs or more the stand-ins for products have computed in this process.
#[unsafe(no_mangle)]
extern "C" fn latticemul_preload_count() -> c_ulong {
    LONG_PRODUCTS.load(Relaxed)
}
