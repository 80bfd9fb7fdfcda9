//! Writes the scalar kernels in assembly, because LLVM keeps no carry in a flag across a loop, and never
//! emits two carry chains at once.
//!
//! `routines` describes each kernel once, in the steps that `machine` defines. `x86_64` and `aarch64`
//! spell those steps. This file wraps the outcome in naked Rust functions, which
//! `src/limbs/kernels/assembly.rs` includes and gives safe signatures.

mod aarch64;
mod machine;
mod routines;
mod x86_64;

use machine::{Code, Machine, Sign};
use routines::Output;

/// The most limbs of a sum that x86-64's registers hold beside a row's pointers. The library has the
/// same constant, and the tables below do not compile unless the two agree.
const BAND_LIMBS: usize = 8;

/// The Rust source of every kernel, or `None` if this architecture has no assembly.
pub fn source(architecture: &str) -> Option<String> {
    match architecture {
        "x86_64" => Some(source_for::<x86_64::X86>()),
        "aarch64" => Some(source_for::<aarch64::Arm>()),
        _ => None,
    }
}

// The parameters and the result of each kind of kernel.
const LINEAR: &str = "(_: *mut u64, _: *const u64, _: *const u64, _: usize) -> u64";
const BY_LIMB: &str = "(_: *mut u64, _: *const u64, _: u64, _: usize) -> u64";
const BAND: &str = "(_: *mut u64, _: *const u64, _: *const u64, _: usize)";
const PRODUCT: &str = "(_: *mut u64, _: *const u64, _: *const u64)";
const SQUARE: &str = "(_: *mut u64, _: *const u64)";

fn source_for<M: Machine>() -> String {
    let abi = M::ABI;
    let mut source = String::new();
    let mut define = |name: &str, signature: &str, code: Code| {
        let lines = M::framed(code).join("\n");
        source += &format!(
            "#[unsafe(naked)]\nunsafe extern {abi:?} fn {name}{signature} {{\n\
             core::arch::naked_asm!(\"\n{lines}\n\")\n}}\n"
        );
    };
    define("add", LINEAR, routines::linear::<M>(Sign::Plus));
    define("sub", LINEAR, routines::linear::<M>(Sign::Minus));
    define("mul_limb", BY_LIMB, routines::by_limb::<M>(Output::Overwrite, Sign::Plus));
    define("add_mul_limb", BY_LIMB, routines::by_limb::<M>(Output::Accumulate, Sign::Plus));
    define("sub_mul_limb", BY_LIMB, routines::by_limb::<M>(Output::Accumulate, Sign::Minus));
    define("add_band", BAND, routines::band::<M>(BAND_LIMBS, Output::Accumulate));
    for n in 1..=BAND_LIMBS {
        if n > 1 {
            define(&format!("band_{n}"), BAND, routines::band::<M>(n, Output::Overwrite));
        }
        define(&format!("square_{n}"), SQUARE, routines::square::<M>(n));
        for short in 1..=n {
            define(&format!("product_{n}_{short}"), PRODUCT, routines::product::<M>(n, short));
        }
    }

    let list = |first: usize, entry: &dyn Fn(usize) -> String| {
        format!("[{}]", (first..=BAND_LIMBS).map(entry).collect::<Vec<_>>().join(", "))
    };
    // The entries where `short` passes `long` only fill the table out, and are never called.
    let products = |long| list(1, &|short| format!("product_{long}_{}", short.min(long)));
    source
        + &format!(
            "static BANDS: [unsafe extern {abi:?} fn{BAND}; BAND_LIMBS - 1] = {};\n\
             static SQUARES: [unsafe extern {abi:?} fn{SQUARE}; BAND_LIMBS] = {};\n\
             static PRODUCTS: [[unsafe extern {abi:?} fn{PRODUCT}; BAND_LIMBS]; BAND_LIMBS] = {};\n",
            list(2, &|n| format!("band_{n}")),
            list(1, &|n| format!("square_{n}")),
            list(1, &products),
        )
}
