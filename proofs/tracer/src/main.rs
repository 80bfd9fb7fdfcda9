//! Prints what the proofs read, as JSON: traces of the vector kernels, and the assembly for both architectures.
//!
//! The modules below are the library's own files. Only the tokens differ: those of `token.rs` record each intrinsic,
//! and run none. So any x86-64 CPU can trace every x86-64 back end.

extern crate alloc;

#[path = "../../../build/assembly/mod.rs"]
mod assembly;
#[allow(dead_code, reason = "the library uses the rest")]
#[path = "../../../src/base/mod.rs"]
mod base;
#[allow(dead_code, reason = "the library uses the rest")]
#[path = "../../../src/fft"]
mod fft {
    pub mod complex;
    mod twiddles;
}
#[allow(dead_code, unused_imports, reason = "the library uses the rest")]
#[path = "../../../src/runtime/mod.rs"]
mod runtime;
#[allow(dead_code, unused_imports, reason = "the library uses the rest")]
#[path = "../../../src/simd/mod.rs"]
mod simd;
#[allow(dead_code, reason = "the library uses the rest")]
#[path = "../../../src/theta/lanes/product.rs"]
mod theta;

mod kernels;
mod recorder;

use assembly::Unwind;

fn main() {
    let sources = ["x86_64", "aarch64"].map(|architecture| {
        let sources = [Unwind::Dwarf, Unwind::Windows].map(|unwind| {
            assembly::source(architecture, unwind).expect("this architecture has assembly")
        });
        format!("{architecture:?}: {sources:?}")
    });
    let traces = kernels::trace_all();
    println!(r#"{{"assembly": {{{}}}, "traces": [{}]}}"#, sources.join(", "), traces.join(",\n"));
}
