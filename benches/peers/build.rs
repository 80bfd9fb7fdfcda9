//! Refuses a FLINT that was configured without its fast products, and says where GMP was built.

use std::{env, fs};

fn main() {
    if !cfg!(feature = "gmp") {
        return;
    }
    let gmp = env::var("DEP_GMP_OUT_DIR").expect("gmp-mpfr-sys names its build");
    println!("cargo::rustc-env=GMP_OUT_DIR={gmp}");
    let folder = env::var("DEP_FLINT_INCLUDE_DIR").expect("flint3-sys names its headers");
    let path = format!("{folder}/flint/flint-config.h");
    println!("cargo::rerun-if-changed={path}");
    let config = fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
    for part in ["FLINT_HAVE_FFT_SMALL", "FLINT_HAVE_ASSEMBLY"] {
        if !config.lines().any(|line| line.starts_with(&format!("#define {part}"))) {
            println!(
                "cargo::error=FLINT was built without {part}. Run `cargo clean`, then build from \
                 benches/peers, so that its config.site applies."
            );
        }
    }
}
