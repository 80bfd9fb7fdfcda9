//! The bottom layer: errors, names, text encodings, word-size number theory, short vectors and tuning.
//!
//! `build.rs` compiles this folder too, in order to compute the library's tables. So nothing here may
//! use those tables, or any other layer.

pub mod backend;
pub mod error;
pub mod halves;
#[allow(dead_code, reason = "`build.rs` and the library each use a part")]
pub mod modular;
pub mod names;
#[cfg(feature = "lattice")]
pub mod short_vector;
pub mod text;
pub mod tuning;
