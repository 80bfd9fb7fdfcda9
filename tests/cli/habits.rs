//! Threads, Ctrl-C, completions and the manual page.

use crate::prints;
use crate::shell::Shell;
use rustix::process::{Pid, Signal, kill_process};
use std::fs;
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{ExitStatus, Stdio};

/// How many threads the job has once its work is done. Its output must be more than a pipe holds, so that it waits.
fn threads_of(job: &str) -> usize {
    let shell = Shell::new();
    let mut child =
        shell.command(&format!("exec latticemul {job}")).stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let count = fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count();
    assert!(child.wait_with_output().unwrap().status.success());
    count
}

#[test]
fn only_long_work_starts_threads() {
    let cores = std::thread::available_parallelism().unwrap().get();
    assert_eq!(threads_of("calc 3^300000"), 1);
    assert_eq!(threads_of("calc 3^300000 --threads 2"), 1);
    assert_eq!(threads_of("calc '3^(300000+gcd(3^100000+1,10^9))'"), 1);
    assert_eq!(threads_of("calc 3^10000000"), 1 + cores);
    assert_eq!(threads_of("calc 3^10000000 --threads 1"), 1);
}

/// Runs a job that replaces the file `out`, after the shell's commands in `setup`, and sends it `signal` while it
/// writes its draft.
fn signalled_while_writing(shell: &Shell, setup: &str, signal: Signal) -> ExitStatus {
    let has_draft = || {
        let mut entries = fs::read_dir(shell.path("")).unwrap().map(Result::unwrap);
        entries.any(|entry| entry.file_name().as_encoded_bytes().starts_with(b".latticemul"))
    };
    // A test that runs in the background inherits a SIGINT that is ignored.
    let script = format!(
        "exec env --default-signal bash -c '{setup} exec latticemul calc 2^2^29 --raw -o out'"
    );
    let attempt = |_| {
        fs::write(shell.path("out"), "old").unwrap();
        let mut child = shell.command(&script).spawn().unwrap();
        while !has_draft() {
            child.try_wait().unwrap().is_none().then_some(())?;
        }
        let pid = Pid::from_child(&child);
        kill_process(pid, signal).unwrap();
        let was_in_time = has_draft();
        let status = child.wait().unwrap();
        assert!(!has_draft());
        was_in_time.then_some(status)
    };
    (0..20).find_map(attempt).expect("a draft was seen")
}

#[test]
fn ctrl_c_leaves_no_draft_and_no_part_of_a_result() {
    const RESULT_BYTES: u64 = (1 << 26) + 1;
    let shell = Shell::new();
    let len = || fs::metadata(shell.path("out")).unwrap().len();
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        assert_eq!(signalled_while_writing(&shell, "", signal).signal(), Some(signal.as_raw()));
        assert!(matches!(len(), 3 | RESULT_BYTES));
    }
    assert!(signalled_while_writing(&shell, "trap \"\" HUP;", Signal::HUP).success());
    assert_eq!(len(), RESULT_BYTES);
}

#[test]
fn ctrl_c_ends_the_work_before_the_draft_at_once() {
    let script = "timeout -s INT -k 5 --preserve-status 0.3 env --default-signal latticemul calc 3^3^18 -o out";
    assert_eq!(Shell::new().prints(&format!("{script} || echo $?; ls -A")), "130\nbin\n");
}

#[test]
fn bash_completes_subcommands_and_flags() {
    let complete = "COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _latticemul latticemul ${COMP_WORDS[-1]} ${COMP_WORDS[-2]}";
    let script = format!(
        "source <(latticemul completions bash); try() {{ COMP_WORDS=(\"$@\"); {complete}; echo ${{COMPREPLY[@]}}; }}
         try latticemul ca; try latticemul div --rem"
    );
    assert_eq!(Shell::new().prints(&script), "calc\n--remainder\n");
    for shell in ["zsh", "fish", "powershell", "elvish"] {
        assert!(prints(&["completions", shell], b"").contains("remainder"), "{shell}");
    }
}

#[test]
fn the_manual_page_has_each_subcommand() {
    let page = prints(&["man"], b"");
    assert!(
        page.contains(".TH latticemul 1")
            && page.contains("Exit codes")
            && page.contains("\\-\\-seconds")
    );
    for name in
        ["CALC", "MUL", "SQUARE", "DIV", "SQRT", "EXPLAIN", "TUNE", "BENCH", "COMPLETIONS", "MAN"]
    {
        assert!(page.contains(&format!(".SH \"LATTICEMUL {name}\"")), "{name}");
    }
}
