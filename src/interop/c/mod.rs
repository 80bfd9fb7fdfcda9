//! The C library: the functions of `include/latticemul.h`, which has their full contracts.
//!
//! `products` has those with the contracts of GMP's. Most others give `results` their work, which checks the pointers, runs it
//! under the thread's `context`, and writes the outputs. `status` turns every error and panic into a status.

mod arithmetic;
mod context;
mod modular;
mod number_theory;
mod pointers;
mod products;
mod results;
mod status;

use core::ffi::c_char;

#[unsafe(no_mangle)]
extern "C" fn latticemul_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
