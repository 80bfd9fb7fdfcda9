//! What the kernels run on: the CPU, the generated tables, memory, signals, threads, and a meter of their work.

mod allocation;
pub mod buffer;
pub mod cpu;
pub mod meter;
mod pages;
pub mod scratch;
#[cfg(any(feature = "capi", feature = "gmp-preload"))]
#[allow(dead_code, reason = "some targets have no stand-ins")]
pub mod signals;
#[cfg(any(feature = "capi", feature = "gmp-preload"))]
#[allow(dead_code, reason = "some targets have no stand-ins")]
pub mod spare_blocks;
pub mod tables;
pub mod workers;
