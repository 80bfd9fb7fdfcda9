//! What the command, the benchmarks and the fuzz targets need of the private layers. Any release may
//! change or remove it.

pub mod kernels;

pub use crate::base::text::decode as decode_text;
#[cfg(all(assembly_kernels, target_arch = "x86_64"))]
pub use crate::runtime::cpu::assume_adx;

/// Each key of a tuning file's section for `backend`, with its built-in value.
#[cfg(feature = "cli")]
pub fn default_settings(backend: crate::Backend) -> impl Iterator<Item = (&'static str, usize)> {
    crate::runtime::tables::tuning().settings(backend)
}
