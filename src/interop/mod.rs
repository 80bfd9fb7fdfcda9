//! Other libraries' types and calling conventions.

#[cfg(feature = "num-bigint")]
pub mod bigint;
#[cfg(feature = "capi")]
mod c;
#[cfg(any(
    feature = "capi",
    all(feature = "gmp-preload", target_os = "linux", target_pointer_width = "64")
))]
mod foreign;
#[cfg(all(feature = "gmp-preload", target_os = "linux", target_pointer_width = "64"))]
mod gmp;
