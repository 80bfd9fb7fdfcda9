//! The real binary, run as a user runs it.

use std::io::Write;
use std::process::{Command, Output, Stdio};

fn run(arguments: &[&str], input: &[u8]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_latticemul"));
    let piped =
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    // A command that fails early may close its input first.
    child.stdin.take().unwrap().write_all(input).ok();
    child.wait_with_output().unwrap()
}

#[track_caller]
fn prints(arguments: &[&str], input: &[u8]) -> String {
    let output = run(arguments, input);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn assert_refused(arguments: &[&str], input: &[u8], code: i32, cause: &str) {
    let output = run(arguments, input);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(message.contains(cause), "{message}");
    assert_eq!((output.status.code(), output.stdout.len()), (Some(code), 0), "{message}");
}

#[test]
fn multiplies_signed_literals() {
    assert_eq!(prints(&["mul", "18446744073709551616", "-3"], b""), "-55340232221128654848\n");
    assert_eq!(prints(&["mul", "-0xff", "0xff", "--hex"], b""), "-0xfe01\n");
    assert_eq!(prints(&["mul", "--hex", "-7", "-7", "--backend", "scalar"], b""), "0x31\n");
    assert_eq!(prints(&["mul", "-5", "0"], b""), "0\n");
}

#[test]
fn reads_files_and_standard_input() {
    let path = format!("{}/nines.txt", env!("CARGO_TARGET_TMPDIR"));
    let nines = "9".repeat(20_000) + "\n";
    std::fs::write(&path, &nines).unwrap();
    let square = format!("{}8{}1\n", "9".repeat(19_999), "0".repeat(19_999));
    assert_eq!(prints(&["mul", &format!("@{path}"), "-"], nines.as_bytes()), square);
}

#[test]
fn names_the_cause_of_a_failure() {
    assert_refused(&["mul", "12z", "1"], b"", 1, "'z' is not a digit in base 10");
    assert_refused(&["mul", "@no-such-file", "1"], b"", 1, "no-such-file");
    assert_refused(&["mul", "-", "1"], b"", 1, "no digits");
    assert_refused(&["mul", "1", "1", "--backend", "sse"], b"", 2, "unknown back end");
    let foreign = if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" };
    assert_refused(&["mul", "1", "1", "--backend", foreign], b"", 1, "cannot run");
}

#[test]
fn multiplies_through_the_recursion() {
    for algorithm in ["lattice", "paper"] {
        assert_eq!(
            prints(&["mul", "123456789", "987654321", "--algorithm", algorithm], b""),
            "121932631112635269\n"
        );
    }
}

#[test]
fn explains_plans_and_the_papers_formulas() {
    assert!(prints(&["explain", "2^24"], b"").contains("chunks of 86 bits, modulo 4 primes"));
    let lattice = prints(&["explain", "2^24", "16777216", "--algorithm", "lattice"], b"");
    assert!(
        lattice.contains("level 1: L = 131072, S = 256, m = 4 (in lanes), q' = 257^5"),
        "{lattice}"
    );
    let small = prints(&["explain", "2^30", "--paper"], b"");
    assert!(
        small.contains("b = 30, t = 19, L = 2^6") && small.contains("do not recurse"),
        "{small}"
    );
    let huge = prints(&["explain", "2^(2^10)", "--paper"], b"");
    assert!(
        huge.contains("L = 2^170") && huge.contains("S = 2^64") && huge.contains("2 levels"),
        "{huge}"
    );
    assert_refused(&["explain", "2^(2^10)"], b"", 1, "limit");
    assert_refused(&["explain", "2^2^2^2^2^2"], b"", 2, "at most");
}
