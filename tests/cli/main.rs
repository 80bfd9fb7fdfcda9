//! The real binary, run as a user runs it.

mod expressions;
mod files;
#[cfg(target_os = "linux")]
mod habits;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(target_os = "linux")]
mod output;
#[cfg(target_os = "linux")]
mod shell;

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

/// The standard output and the standard error of a run that must succeed.
#[track_caller]
fn says(arguments: &[&str], input: &[u8]) -> (String, String) {
    let output = run(arguments, input);
    let remarks = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{remarks}");
    (String::from_utf8(output.stdout).unwrap(), remarks)
}

#[track_caller]
fn prints(arguments: &[&str], input: &[u8]) -> String {
    says(arguments, input).0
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
    assert_refused(&["mul", "-", "1"], b"", 1, "standard input:1:1: it is empty");
    assert_refused(&["mul", "-", "-"], b"1", 2, "only one operand");
    assert_refused(&["mul", "--hexx", "1"], b"", 2, "no such flag");
    assert_refused(&["div", "1", "0"], b"", 1, "division by zero");
    assert_refused(&["sqrt", "-4"], b"", 1, "negative");
    assert_refused(&["square", "2^-1"], b"", 1, "exponent is negative");
    assert_refused(&["mul", "-1", "1", "--raw"], b"", 1, "no sign");
    assert_refused(&["square", "9^99999999999999"], b"", 3, "it takes 36.04 TiB");
    assert_refused(&["square", "2", "-o", "no-such-folder/out"], b"", 3, "no-such-folder/out");
    assert_refused(&["mul", "1", "1", "--backend", "sse"], b"", 2, "unknown back end");
    let foreign = if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" };
    assert_refused(&["mul", "1", "1", "--backend", foreign], b"", 3, "cannot run");
}

#[test]
fn multiplies_through_the_recursion() {
    for algorithm in ["lattice", "paper"] {
        assert_eq!(
            prints(&["mul", "123456789", "987654321", "--algorithm", algorithm], b""),
            "121932631112635269\n"
        );
    }
    assert_eq!(prints(&["mul", "6", "7", "--algorithm", "lattice", "--levels", "2"], b""), "42\n");
    let deeper = prints(&["explain", "2^24", "--algorithm", "lattice", "--levels", "2"], b"");
    assert!(deeper.contains("level 2: L = 512"), "{deeper}");
}

#[test]
fn explains_plans_and_the_papers_formulas() {
    assert!(prints(&["explain", "2^27"], b"").contains("chunks of 84 bits, modulo 4 primes"));
    let lattice = prints(&["explain", "2^24", "16777216", "--algorithm", "lattice"], b"");
    assert!(lattice.contains("level 1: L = 262144, S = 512, m = 4 (in lanes)"), "{lattice}");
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
    assert_refused(&["explain", "2^(2^10)"], b"", 3, "limit");
    assert_refused(&["explain", "2^2^2^2^2^2"], b"", 2, "at most");
}

#[test]
fn squares_divides_and_takes_roots() {
    assert_eq!(prints(&["square", "-2^3", "--verify"], b""), "64\n");
    assert_eq!(prints(&["div", "-100", "7", "--remainder", "--verify"], b""), "-14\n-2\n");
    assert_eq!(prints(&["div", "10^5000", "10^4998", "--threads", "2"], b""), "100\n");
    assert_eq!(prints(&["sqrt", "0x120", "--remainder", "--verify", "--hex"], b""), "0x10\n0x20\n");
    assert_eq!(prints(&["mul", "-", "1", "--input", "hex"], b"Ff\n"), "255\n");
    assert_eq!(run(&["mul", "-", "256", "--input", "raw", "--raw"], &[1, 2, 0]).stdout, [0, 1, 2]);
    assert_eq!(run(&["square", "0", "--raw"], b"").stdout, [0]);
}

#[test]
fn the_readmes_first_command() {
    let summary = prints(&["mul", "3^10000000", "7^10000000", "--summary", "--verify"], b"");
    for fact in
        ["13,222,193", "88580717285933079884", "14458299358200000001", "back end", "multiply:"]
    {
        assert!(summary.contains(fact), "{summary}");
    }
}

#[test]
fn an_output_file_is_replaced_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("n.txt");
    let (name, operand) = (path.to_str().unwrap(), format!("@{}", path.display()));
    std::fs::write(&path, "12\n").unwrap();
    assert_eq!(prints(&["square", &operand, "-o", name], b""), "");
    assert_refused(&["div", &operand, "0", "-o", name], b"", 1, "division by zero");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "144\n");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_latticemul"));
    let mut child = command
        .args(["square", "7^500000"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn tune_writes_a_file_that_the_other_commands_take() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cpu.tuning");
    let name = path.to_str().unwrap();
    let report = prints(&["tune", "--seconds", "1", "-o", name], b"");
    let text = std::fs::read_to_string(&path).unwrap();
    for backend in latticemul::Backend::available() {
        assert!(report.contains(&format!("\n{backend} ")), "{report}");
        assert!(text.contains(&format!("[{backend}]\nschoolbook_max = ")), "{text}");
    }
    let product = ["mul", "3^50000", "7^50000"];
    assert!(prints(&[&product[..], &["--tuning", name]].concat(), b"") == prints(&product, b""));
    assert_refused(&["tune", "-o", "no-such-folder/out"], b"", 3, "no-such-folder/out");
    assert_refused(&["tune", "--tuning", name], b"", 2, "takes no --tuning");
}

#[test]
fn a_tuning_file_changes_the_plan_or_is_refused_with_its_line() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cpu.tuning");
    let explain = ["explain", "6400", "--tuning", path.to_str().unwrap()];
    assert_refused(&explain, b"", 1, "cpu.tuning: ");
    let text = "version = 1\navoid = avx512ifma, avx512, avx2, neon\n[scalar]\nntt_from = 99\nend";
    std::fs::write(&path, text).unwrap();
    let plan = prints(&explain, b"");
    assert!(plan.contains("on scalar") && plan.contains("NTT"), "{plan}");
    std::fs::write(&path, text.replace("99", "9")).unwrap();
    assert_refused(&explain, b"", 1, "cpu.tuning: line 4: ntt_from must be");
}

#[test]
fn bench_has_a_column_for_each_back_end() {
    let table = prints(&["bench", "--seconds", "1"], b"");
    let rows: Vec<Vec<_>> =
        table.lines().skip(2).map(|row| row.split_whitespace().collect()).collect();
    let names: Vec<_> =
        latticemul::Backend::available().map(|backend| backend.to_string()).collect();
    assert_eq!((rows[0][1], &rows[0][2..].join(" ")), ("num-bigint", &names.join(" ")));
    assert!(
        rows.len() == 9 && rows[1..].iter().all(|row| row.len() == 3 + 3 * names.len()),
        "{table}"
    );
}
