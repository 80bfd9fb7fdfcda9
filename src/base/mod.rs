//! The bottom layer: all that `build.rs` compiles too. So it uses nothing that `build.rs` generates.

pub mod backend;
pub mod error;
#[allow(dead_code, reason = "`build.rs` and the library each use a part")]
pub mod modular;
pub mod names;
#[cfg(feature = "lattice")]
pub mod short_vector;
pub mod text;
pub mod tuning;
