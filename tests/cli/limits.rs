//! The command under the limits that `ulimit` sets.

use crate::shell::{Shell, printed};
use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::OpenOptionsExt;

/// What the script prints, and what it shows on a terminal that is its standard error.
fn on_a_terminal(script: &str) -> (String, String) {
    use rustix::pty::{OpenptFlags, openpt, ptsname, unlockpt};
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    unlockpt(&screen).unwrap();
    let name = ptsname(&screen, Vec::new()).unwrap().into_string().unwrap();
    let terminal = File::options().write(true).custom_flags(libc::O_NOCTTY).open(name).unwrap();
    let reader = std::thread::spawn(move || {
        let mut shown = Vec::new();
        // A terminal ends with an error, once its last writer has closed it.
        File::from(screen).read_to_end(&mut shown).unwrap_err();
        String::from_utf8_lossy(&shown).into_owned()
    });
    let output = Shell::new().unprivileged(script).env("TERM", "xterm").stderr(terminal).output();
    (printed(output.unwrap()), reader.join().unwrap())
}

#[test]
fn long_work_shows_a_bar_that_advances_and_short_work_none() {
    // A machine is taken to be too fast for a job if the bar was drawn only a few times.
    let jobs = (25..30).map(|log| format!("exec latticemul calc 3^2^{log} --threads 1 --summary"));
    let mut shown = jobs.map(|job| on_a_terminal(&job).1);
    let shown = shown.find(|shown| shown.matches('%').count() >= 8).expect("a bar is drawn");
    let mut percents: Vec<u32> = shown
        .split('%')
        .filter_map(|frame| frame.rsplit([' ', ']']).next()?.parse().ok())
        .collect();
    percents.dedup();
    assert!(
        percents.is_sorted() && percents.len() >= 6 && percents[percents.len() - 1] >= 70,
        "{shown}"
    );
    assert!(
        shown.contains("to digits, ") && shown.contains(" left") && shown.ends_with("\x1b[2K"),
        "{shown:?}"
    );
    assert_eq!(on_a_terminal("exec latticemul calc 3^1000").1, "");
}

#[test]
fn with_no_threads_it_answers_and_shows_no_progress() {
    let job = "exec latticemul calc 3^2^26 --threads 2";
    let (expected, shown) = on_a_terminal(job);
    assert!(shown.contains('%'), "{shown}");
    let (answer, shown) = on_a_terminal(&format!("ulimit -u 1; {job}"));
    assert_eq!(shown, "");
    assert!(answer == expected);
}

/// The least `ulimit -v`, in KiB and to within 256, under which the system can start the command.
fn least_address_space(shell: &Shell) -> usize {
    let starts = |limit: &usize| {
        let script = format!("ulimit -v {limit}; exec latticemul --version");
        matches!(shell.command(&script).output().unwrap().status.code(), Some(0 | 3))
    };
    (1024..1 << 20).step_by(256).find(starts).unwrap() + 256
}

#[test]
fn running_out_of_memory_at_any_stage_is_exit_code_3() {
    let shell = Shell::new();
    fs::write(shell.path("digits"), "7".repeat(1_000_000)).unwrap();
    // These take far more memory to read than their value does.
    fs::write(shell.path("groups"), "12 ".repeat(300_000)).unwrap();
    fs::write(shell.path("wide"), "7\0".repeat(1_000_000)).unwrap();
    let least = least_address_space(&shell);
    for job in [
        "square @digits --verify",
        "square - --input raw --raw < digits",
        "sqrt @groups --remainder",
        "div @wide 3^900000 --threads 2",
        "square 3^50000 --algorithm lattice",
        "square 3^30 --algorithm paper",
    ] {
        let expected = shell.command(&format!("latticemul {job}")).output().unwrap().stdout;
        let limits = std::iter::successors(Some(0), |extra| Some(extra + 128 + extra / 8));
        let failures = limits.take_while(|extra| {
            fs::write(shell.path("out"), "old").unwrap();
            let script = format!("ulimit -v {}; exec latticemul {job} -o out", least + extra);
            let output = shell.command(&script).output().unwrap();
            let (message, out) =
                (String::from_utf8_lossy(&output.stderr), fs::read(shell.path("out")).unwrap());
            match output.status.code() {
                Some(0) => assert!(out == expected, "{script}"),
                Some(3) => {
                    assert!(message.contains("memory") && out == b"old", "{script}: {message}")
                }
                _ => panic!("{script}: {}: {message}", output.status),
            }
            !output.status.success()
        });
        assert!(failures.count() > 0, "{job} never ran out");
    }
    assert_eq!(shell.prints("ls -A"), "bin\ndigits\ngroups\nout\nwide\n");
}

#[test]
fn a_small_stack_is_not_grown_past_its_limit() {
    assert_eq!(Shell::new().prints("ulimit -s 256 -v 1000000; latticemul mul 2 3"), "6\n");
}

#[test]
fn the_check_before_the_work_sees_the_address_space() {
    for job in ["latticemul square 3^1000000000", "tr '\\0' 7 < /dev/zero | latticemul square -"] {
        let output = Shell::new().command(&format!("ulimit -v 200000; {job}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(message.contains("would need about") && message.contains("ulimit -v"), "{message}");
        assert_eq!(output.status.code(), Some(3));
    }
}

/// By the paper's recursion, each of these conversions, operands and checks would take minutes.
#[test]
fn the_algorithm_is_for_the_operation_alone() {
    let shell = Shell::new();
    fs::write(shell.path("digits"), "7".repeat(40_000)).unwrap();
    for job in ["calc @digits", "mul 3^100000 0", "calc 'gcd(@digits, @digits)' --verify"] {
        let expected = shell.prints(&format!("latticemul {job}"));
        assert!(
            shell.prints(&format!("ulimit -t 5; latticemul {job} --algorithm paper")) == expected
        );
    }
    // The operation itself still takes it, and so runs out of that time or of memory.
    for job in ["square @digits", "calc @digits*@digits"] {
        let script = format!("ulimit -c 0 -t 1 -v 1000000; latticemul {job}");
        assert!(shell.command(&script).output().unwrap().status.success());
        let by_paper = shell.command(&format!("{script} --algorithm paper --levels 2")).output();
        assert!(!by_paper.unwrap().status.success(), "{job}");
    }
}

/// Its time on the CPU is limited, since a busy machine stretches the time on the clock.
#[test]
fn tune_keeps_to_its_time_and_says_what_it_left() {
    let report = Shell::new().prints("ulimit -t 2; latticemul tune --seconds 1");
    let rows = report
        .lines()
        .filter(|row| row.contains("kept the defaults: ") || row.ends_with("  tuned"));
    assert_eq!(rows.count(), 7 * latticemul::Backend::available().count(), "{report}");
}
