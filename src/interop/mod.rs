//! Other libraries' types and calling conventions.

#[cfg(feature = "num-bigint")]
pub mod bigint;
#[cfg(feature = "capi")]
mod c;
#[cfg(any(feature = "capi", all(feature = "gmp-preload", target_os = "linux")))]
#[allow(dead_code, unused_imports, reason = "the C library and the stand-ins each use a part")]
mod foreign;
#[cfg(all(feature = "gmp-preload", target_os = "linux", target_pointer_width = "64"))]
mod gmp;
