//! Other libraries' types and calling conventions.

#[cfg(feature = "num-bigint")]
pub mod bigint;
#[cfg(feature = "capi")]
mod c;
#[cfg(any(feature = "capi", all(feature = "gmp-preload", target_os = "linux")))]
#[allow(dead_code, unused_imports, reason = "the C library and the stand-ins each use a part")]
mod foreign;
#[cfg(all(feature = "gmp-preload", target_os = "linux", target_pointer_width = "64"))]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod gmp;

/// Only x86-64 and AArch64 have vector back ends, so elsewhere the library stands in for nothing.
#[cfg(all(feature = "gmp-preload", target_os = "linux", target_pointer_width = "64"))]
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
#[unsafe(no_mangle)]
extern "C" fn latticemul_preload_count() -> core::ffi::c_ulong {
    0
}
