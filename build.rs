//! Computes the small-modulus tables with the code in `src/modular/` and writes them as Rust source.
//!
//! Only integer arithmetic decides a value, and the output is text, so it depends neither on the
//! host nor on the target.

#[allow(dead_code, reason = "the library uses the rest")]
#[path = "src/modular/mod.rs"]
mod modular;

use modular::primes::{check_kernel_bounds, find_primes};
use modular::tables::{CrtTables, Encoding, PrimeTables};
use std::{env, error::Error, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=src/modular");

    let primes = find_primes();
    for prime in primes {
        check_kernel_bounds(prime).map_err(|bound| format!("modulus {prime} {bound}"))?;
    }
    let encoded = |encoding| -> Vec<_> {
        (0..primes.len()).map(|index| PrimeTables::new(&primes, index, encoding)).collect()
    };
    // The derived `Debug` form of these plain structs is their Rust literal.
    let source = format!(
        "pub static CRT: CrtTables = {:?};\n\
         pub static SHOUP: [PrimeTables; PRIME_COUNT] = {:?};\n\
         pub static DOUBLE: [PrimeTables; PRIME_COUNT] = {:?};\n",
        CrtTables::new(&primes),
        encoded(Encoding::Shoup),
        encoded(Encoding::Double),
    );
    let out_dir = env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?;
    Ok(fs::write(Path::new(&out_dir).join("tables.rs"), source)?)
}
