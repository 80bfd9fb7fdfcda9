//! Computes the library's constant tables, its built-in tuning and its assembly, and writes them as Rust
//! source.
//!
//! This program compiles `src/base/` as a module of its own, so the tables come from the library's
//! code. It writes `tables.rs` to `OUT_DIR`, and `src/runtime/tables.rs` includes that file.
//! `src/limbs/kernels/assembly.rs` does the same with `kernels.rs`.
//!
//! Only integer and IEEE arithmetic decide a value, and the output is text, so it depends neither on
//! the host nor on the target.

extern crate alloc;

#[path = "build/assembly/mod.rs"]
mod assembly;
#[allow(dead_code, reason = "the library uses the rest")]
#[path = "src/base/mod.rs"]
mod base;
#[path = "build/built_in.rs"]
mod built_in;
#[path = "build/fft_twiddles.rs"]
mod fft_twiddles;
#[cfg(feature = "lattice")]
#[path = "build/lattice.rs"]
mod lattice;

use assembly::Unwind;
use base::modular::direct::{LaneFormat, Root, SMALL_PRIMES, WELL_KNOWN_PRIMES};
use base::modular::primes::{check_kernel_bounds, find_primes};
use base::modular::tables::{CrtTables, Encoding, PrimeTables};
use std::{env, error::Error, fs, path::Path};

fn main() {
    // Without this line, a change to any file of the package would run this program again. Cargo still
    // does so when one of the modules above changes, since it then has to rebuild it.
    println!("cargo::rerun-if-changed=build.rs");
    set_vector_cfgs();
    let is_optimised = set_optimised_cfg();
    let written =
        write_kernels().and_then(|has_assembly| write_tables(has_assembly && !is_optimised));
    if let Err(error) = written {
        println!("cargo::error={error}");
    }
}

/// The value of the cfg `target_<key>`.
fn target(key: &str) -> String {
    env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default()
}

fn write_source(name: &str, source: &str) -> Result<(), Box<dyn Error>> {
    let out_dir = env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?;
    Ok(fs::write(Path::new(&out_dir).join(name), source)?)
}

/// Writes `kernels.rs` and sets the cfg `assembly_kernels`, if the target can run them, and returns whether it
/// can. They need 64-bit pointers. Miri runs no assembly, and an SGX enclave cannot ask the CPU what it has.
fn write_kernels() -> Result<bool, Box<dyn Error>> {
    println!("cargo::rustc-check-cfg=cfg(assembly_kernels)");
    let can_run = target("POINTER_WIDTH") == "64"
        && target("ENV") != "sgx"
        && env::var_os("CARGO_CFG_MIRI").is_none();
    let is_coff = matches!(&*target("OS"), "windows" | "uefi" | "cygwin");
    let unwind = if is_coff { Unwind::Windows } else { Unwind::Dwarf };
    let Some(source) = assembly::source(&target("ARCH"), unwind).filter(|_| can_run) else {
        return Ok(false);
    };
    println!("cargo::rustc-cfg=assembly_kernels");
    write_source("kernels.rs", &source)?;
    Ok(true)
}

/// Sets the cfg `x86_vectors` or `neon_vectors` where those back ends can be compiled. Targets for
/// operating systems' kernels and for firmware have no vector registers, and LLVM fails on any code
/// that uses them.
fn set_vector_cfgs() {
    let has = |wanted| target("FEATURE").split(',').any(|feature| feature == wanted);
    println!("cargo::rustc-check-cfg=cfg(x86_vectors, neon_vectors)");
    if target("ARCH") == "x86_64" && has("sse2") {
        println!("cargo::rustc-cfg=x86_vectors");
    } else if target("ARCH") == "aarch64" && target("ENDIAN") == "little" && has("neon") {
        println!("cargo::rustc-cfg=neon_vectors");
    }
}

/// Sets the cfg `optimised` and returns true, unless the library is compiled without optimisation, as in Cargo's `dev`
/// profile.
fn set_optimised_cfg() -> bool {
    println!("cargo::rustc-check-cfg=cfg(optimised)");
    let is_optimised = env::var("OPT_LEVEL").as_deref() != Ok("0");
    if is_optimised {
        println!("cargo::rustc-cfg=optimised");
    }
    is_optimised
}

/// Writes `tables.rs`. Fails if a prime breaks an assumption of the kernels, or a tuning is damaged.
fn write_tables(only_assembly_is_fast: bool) -> Result<(), Box<dyn Error>> {
    let primes = find_primes();
    for prime in primes {
        check_kernel_bounds(prime).map_err(|bound| format!("modulus {prime} {bound}"))?;
    }
    let encoded = |encoding| -> Vec<_> {
        (0..primes.len()).map(|index| PrimeTables::new(&primes, index, encoding)).collect()
    };
    // The derived `Debug` form of these plain structs is their Rust literal. So every type that it
    // names must be imported, under that name, by the file that includes this source.
    let mut source = format!(
        "#[allow(dead_code, reason = \"only the recursion and WebAssembly read it\")]\n\
         pub const PRIMES: [u64; PRIME_COUNT] = {primes:?};\n\
         pub static CRT: CrtTables = {:?};\n\
         #[cfg(any(test, not(all(target_family = \"wasm\", feature = \"std\"))))]\n\
         static SHOUP: [PrimeTables; PRIME_COUNT] = {:?};\n\
         static DOUBLE: [PrimeTables; PRIME_COUNT] = {:?};\n",
        CrtTables::new(&primes),
        encoded(Encoding::Shoup),
        encoded(Encoding::Double),
    );
    source.push_str(&well_known_tables(&PrimeTables::new(&primes, 0, Encoding::Shoup)));
    source.push_str(&built_in::constants(only_assembly_is_fast)?);
    source.push_str(&fft_twiddles::table());
    #[cfg(feature = "lattice")]
    source.push_str(&lattice::tables(primes[0]));
    write_source("tables.rs", &source)
}

/// The direct NTT's tables for the well-known primes, if it is compiled. Each is written over a copy of `any`.
fn well_known_tables(any: &PrimeTables) -> String {
    let primes =
        SMALL_PRIMES.iter().chain(&WELL_KNOWN_PRIMES).filter(|_| cfg!(feature = "direct-ntt"));
    let tables = Vec::from_iter(primes.map(|&prime| {
        let mut tables = *any;
        Root::of_prime(prime).fill(&mut tables, LaneFormat::Halves);
        tables
    }));
    format!("static WELL_KNOWN: [PrimeTables; {}] = {tables:?};\n", tables.len())
}
