//! The whole `latticemul` process, against a C program that does the same with GMP. Its first argument is the path of
//! the `latticemul` binary, and any others are passed on to that.

use latticemul_peers::report::Report;
use latticemul_peers::timing::{Entry, entry, race};
use std::path::Path;
use std::{env, error::Error, fs, process::Command};

const ROUNDS: u32 = 3;

fn main() -> Result<(), Box<dyn Error>> {
    latticemul_peers::tuned_gmp::require();
    let arguments: Vec<_> = env::args().skip(1).collect();
    let (ours, options) =
        arguments.split_first().ok_or("give the path of the latticemul binary")?;
    let ours = fs::canonicalize(ours)?;
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    let theirs = folder.join("gmp_command");
    compile_against_gmp(&theirs)?;
    for name in ["a", "b"] {
        let digits: Vec<_> = (0..10_000_000).map(|_| fastrand::u8(b'0'..=b'9')).collect();
        fs::write(folder.join(name), digits)?;
    }

    let mut report =
        Report::new("Whole process", &["latticemul", "GMP", "latticemul on all cores"], &[1]);
    for (label, our_job, their_job) in [
        ("a product of two files of 10^7 digits", "mul @a @b", "mul a b"),
        ("2^136279841-1", "calc 2^136279841-1", "mersenne 136279841"),
    ] {
        let with_threads =
            |threads| format!("{our_job} --threads {threads} {} -o", options.join(" "));
        let mut entries = [
            process(&ours, &with_threads(1), folder, "one"),
            process(&theirs, their_job, folder, "gmp"),
            process(&ours, &with_threads(0), folder, "all"),
        ];
        report.push(label, 0, race(&mut entries, ROUNDS));
    }
    Ok(())
}

/// Builds `gmp_command.c` on the GMP that this program is linked to.
fn compile_against_gmp(program: &Path) -> Result<(), Box<dyn Error>> {
    let gmp = Path::new(env!("GMP_OUT_DIR"));
    let mut cc = Command::new("cc");
    cc.args(["-O2", "-march=native", "-Wall", "-Wextra", "-Werror", "-I"]).arg(gmp.join("include"));
    cc.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/src/gmp_command.c")).arg(gmp.join("lib/libgmp.a"));
    if cc.arg("-o").arg(program).status()?.success() { Ok(()) } else { Err("cc failed".into()) }
}

/// A contender that runs in `folder`, and writes the file `output`, whose name follows its other `arguments`.
fn process(program: &Path, arguments: &str, folder: &Path, output: &str) -> Option<Entry<'static>> {
    let mut command = Command::new(program);
    command.current_dir(folder).args(arguments.split_whitespace()).arg(output);
    Some(entry(
        folder.join(output),
        move |_| assert!(command.status().unwrap().success()),
        |path| fs::read(path).unwrap().into_iter().map(u64::from).collect(),
    ))
}
