//! What the kernels run on: the CPU, the generated tables, memory, signals and threads, and the observer of their work.

mod allocation;
pub mod buffer;
pub mod cpu;
pub mod direct_tables;
pub mod observer;
mod pages;
pub mod scratch;
#[cfg(any(feature = "capi", feature = "gmp-preload"))]
#[allow(dead_code, reason = "on some targets the preload is empty")]
pub mod signals;
#[cfg(any(feature = "capi", feature = "gmp-preload"))]
#[allow(dead_code, reason = "on some targets the preload is empty")]
pub mod spare_blocks;
pub mod tables;
pub mod workers;
pub mod workspace;
