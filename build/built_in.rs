//! What a build fixes about its CPU: the tuning, and whether it is the CPU that builds.

use crate::base::backend::Backend;
use crate::base::tuning::Tuning;
use std::path::{Path, PathBuf};
use std::{env, fs};

const DEFAULTS: &str = include_str!("../src/base/tuning/defaults.txt");
/// What lies over the defaults for each kind of CPU, in the order of `runtime::cpu::SplitVectors`.
const OVERLAYS: [&str; 3] = [
    DEFAULTS,
    include_str!("../src/base/tuning/split_avx2.txt"),
    include_str!("../src/base/tuning/split_avx512.txt"),
];
const UNOPTIMISED: &str = include_str!("../src/base/tuning/unoptimised.txt");

/// Rust source for the built-in tunings, for the parameters that they give each back end, and for
/// `IS_NATIVE_BUILD`. Each tuning is `LATTICEMUL_TUNING` over the defaults for one kind of CPU. With
/// `only_assembly_is_fast`, `unoptimised.txt` lies between the two.
pub fn constants(only_assembly_is_fast: bool) -> Result<String, String> {
    let parse = |text: &str| text.parse::<Tuning>().map_err(|error| format!("defaults: {error}"));
    let mut users = users_tuning()?;
    if only_assembly_is_fast {
        let sections = Backend::ALL.map(|backend| format!("[{}]\n{UNOPTIMISED}", backend.name()));
        users = users.over(&parse(&format!("version = 1\n{}end", sections.concat()))?);
    }
    let defaults = parse(DEFAULTS)?;
    let mut tunings = Vec::new();
    for overlay in OVERLAYS {
        tunings.push(users.over(&parse(overlay)?.over(&defaults)));
    }
    let parameters = Vec::from_iter(
        tunings.iter().map(|tuning| Backend::ALL.map(|backend| tuning.parameters(backend))),
    );
    let kinds = OVERLAYS.len();
    Ok(format!(
        "pub const IS_NATIVE_BUILD: bool = {};\n\
         static TUNINGS: [Tuning; {kinds}] = {tunings:?};\n\
         static PARAMETERS: [[Parameters; Backend::ALL.len()]; {kinds}] = {parameters:?};\n",
        is_native_build()
    ))
}

/// Reads the file that `LATTICEMUL_TUNING` names. Without one, the tuning sets nothing.
fn users_tuning() -> Result<Tuning, String> {
    println!("cargo::rerun-if-env-changed=LATTICEMUL_TUNING");
    let Some(name) = env::var_os("LATTICEMUL_TUNING").filter(|name| !name.is_empty()) else {
        return Ok(Tuning::default());
    };
    // Cargo runs this program in the crate's own folder, but a relative path should start from the
    // folder that the user is in. A shell leaves that in `PWD`.
    let path = env::var_os("PWD").map(PathBuf::from).unwrap_or_default().join(Path::new(&name));
    println!("cargo::rerun-if-changed={}", path.display());
    let bytes = fs::read(&path).map_err(|error| error.to_string());
    bytes
        .and_then(|bytes| Tuning::from_bytes(&bytes).map_err(|error| error.to_string()))
        .map_err(|cause| format!("LATTICEMUL_TUNING: {}: {cause}", path.display()))
}

/// Whether the library is compiled with `-C target-cpu=native`, so that it runs only on such a CPU.
fn is_native_build() -> bool {
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default().replace('_', "-");
    // Cargo separates the flags by 0x1F. If several name a CPU, rustc obeys the last.
    flags.rsplit('\x1f').find_map(|flag| Some(flag.split_once("target-cpu=")?.1)) == Some("native")
}
