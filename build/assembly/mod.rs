//! Writes the scalar kernels in assembly, because LLVM keeps no carry in a flag across a loop, and never
//! emits two carry chains at once.
//!
//! `routines` and `montgomery` describe each kernel once, in the steps that `machine` defines. `x86_64` and `aarch64`
//! spell those steps. This file wraps the outcome in naked Rust functions, which
//! `src/limbs/kernels/assembly.rs` includes and gives safe signatures.
//!
//! The kernels cannot panic. `unwind` describes their frames all the same, for profilers and debuggers.

mod aarch64;
mod machine;
mod montgomery;
mod routines;
mod unwind;
mod x86_64;

pub use unwind::Unwind;

use machine::{Code, Machine, Sign};
use montgomery::{Factors, fused_product, reduction};
use routines::{Output, add_row, band, by_limb, linear, product, rows, square};
use std::cell::Cell;
use std::ops::RangeInclusive;

// The library has the same constants, and the tables below do not compile unless they agree.
/// The most limbs of a sum that x86-64's registers hold beside a row's pointers.
const BAND_LIMBS: usize = 8;
/// The widest row with no loop.
const ROW_LIMBS: usize = 40;
/// The longest square with no loop. Its code grows as the square of this, and here takes 9 kB.
const UNROLLED_SQUARE_LIMBS: usize = 24;
/// The longest modulus whose reduction is one kernel. Vectors take over before that.
const REDUCTION_LIMBS: usize = 28;

/// The Rust source of every kernel, or `None` if this architecture has no assembly.
pub fn source(architecture: &str, unwind: Unwind) -> Option<String> {
    match architecture {
        "x86_64" => Some(source_for::<x86_64::X86>(unwind)),
        "aarch64" => Some(source_for::<aarch64::Arm>(unwind)),
        _ => None,
    }
}

// The parameters and the result of each kind of kernel.
const LINEAR: &str = "(_: *mut u64, _: *const u64, _: *const u64, _: usize) -> u64";
const BY_LIMB: &str = "(_: *mut u64, _: *const u64, _: u64, _: usize) -> u64";
const ROW: &str = "(_: *mut u64, _: *const u64, _: u64) -> u64";
const BAND: &str = "(_: *mut u64, _: *const u64, _: *const u64, _: usize)";
const PRODUCT: &str = "(_: *mut u64, _: *const u64, _: *const u64)";
const SQUARE: &str = "(_: *mut u64, _: *const u64)";
const REDUCTION: &str = "(_: *mut u64, _: *mut u64, _: *const u64, _: u64) -> u64";
const FUSED: &str = "(_: *mut u64, _: *const u64, _: *const u64, _: *mut u64)";

fn source_for<M: Machine>(unwind: Unwind) -> String {
    let abi = M::ABI;
    let frames = Cell::new(0);
    let text = |code: Code| {
        let name = format!("latticemul_frame_{}", frames.replace(frames.get() + 1));
        format!("{}\n{}", unwind.describe(&name, M::frame(code)).join("\n"), M::AFTER_RETURN)
    };
    let [start, end] = unwind.around_function();
    let mut source = String::new();
    let mut define = |name: &str, signature: &str, body: String| {
        source += &format!(
            "#[unsafe(naked)]\n#[allow(named_asm_labels)]\nunsafe extern {abi:?} fn {name}{signature} {{\n\
             core::arch::naked_asm!(\"\n{start}\n{}\n{body}\n{end}\n\")\n}}\n",
            M::ENTRY
        );
    };
    define("add", LINEAR, text(linear::<M>(Sign::Plus)));
    define("sub", LINEAR, text(linear::<M>(Sign::Minus)));
    define("mul_limb", BY_LIMB, text(by_limb::<M>(Output::Overwrite, Sign::Plus)));
    define("add_mul_limb", BY_LIMB, text(by_limb::<M>(Output::Accumulate, Sign::Plus)));
    define("sub_mul_limb", BY_LIMB, text(by_limb::<M>(Output::Accumulate, Sign::Minus)));
    define("add_band", BAND, text(band::<M>(BAND_LIMBS, Output::Accumulate)));
    for width in 1..=ROW_LIMBS {
        define(&format!("add_row_{width}"), ROW, text(add_row::<M>(width)));
    }
    for width in 2..=BAND_LIMBS {
        define(&format!("band_{width}"), BAND, text(band::<M>(width, Output::Overwrite)));
    }
    for width in BAND_LIMBS + 1..=ROW_LIMBS {
        define(&format!("rows_{width}"), BAND, text(rows::<M>(width)));
    }
    for (a, b) in (1..=BAND_LIMBS).flat_map(|a| (1..=BAND_LIMBS).map(move |b| (a, b))) {
        let mut body = text(product::<M>(a, b));
        // A square is told apart here, where only equal lengths pay for the test.
        if a == b {
            body = format!("{}\n{body}\n4:\n{}", M::JUMP_IF_SQUARE, text(square::<M>(a)));
        }
        define(&format!("product_{a}_{b}"), PRODUCT, body);
    }
    for len in 1..=UNROLLED_SQUARE_LIMBS {
        define(&format!("square_{len}"), SQUARE, text(square::<M>(len)));
    }
    for len in 2..=BAND_LIMBS {
        define(&format!("fused_product_{len}"), FUSED, text(fused_product::<M>(len, Factors::Two)));
        define(
            &format!("fused_square_{len}"),
            FUSED,
            text(fused_product::<M>(len, Factors::Square)),
        );
    }
    for len in BAND_LIMBS + 1..=REDUCTION_LIMBS {
        define(&format!("reduction_{len}"), REDUCTION, text(reduction::<M>(len)));
    }

    let products = |a| list(1..=BAND_LIMBS, |b| format!("product_{a}_{b}"));
    let function = format!("unsafe extern {abi:?} fn");
    source
        + &format!(
            "static ADD_ROWS: [{function}{ROW}; ROW_LIMBS] = {};\n\
             static BANDS: [{function}{BAND}; BAND_LIMBS - 1] = {};\n\
             static ROWS: [{function}{BAND}; ROW_LIMBS - BAND_LIMBS] = {};\n\
             static PRODUCTS: [[{function}{PRODUCT}; BAND_LIMBS]; BAND_LIMBS] = {};\n\
             static SQUARES: [{function}{SQUARE}; UNROLLED_SQUARE_LIMBS] = {};\n\
             static FUSED: [[{function}{FUSED}; 2]; BAND_LIMBS - 1] = {};\n\
             static REDUCTIONS: [{function}{REDUCTION}; REDUCTION_LIMBS - BAND_LIMBS] = {};\n",
            list(1..=ROW_LIMBS, |width| format!("add_row_{width}")),
            list(2..=BAND_LIMBS, |width| format!("band_{width}")),
            list(BAND_LIMBS + 1..=ROW_LIMBS, |width| format!("rows_{width}")),
            list(1..=BAND_LIMBS, products),
            list(1..=UNROLLED_SQUARE_LIMBS, |len| format!("square_{len}")),
            list(2..=BAND_LIMBS, |len| format!("[fused_square_{len}, fused_product_{len}]")),
            list(BAND_LIMBS + 1..=REDUCTION_LIMBS, |len| format!("reduction_{len}")),
        )
}

fn list(lengths: RangeInclusive<usize>, entry: impl Fn(usize) -> String) -> String {
    format!("[{}]", lengths.map(entry).collect::<Vec<_>>().join(", "))
}
