//! What `-o` reaches, and what it keeps. Every link is a private one, in a temporary folder.

use crate::shell::{NOBODY, Shell, is_root, printed};
use std::fs;
use std::os::unix::fs::{MetadataExt, chown};

#[track_caller]
fn assert_prints(script: &str, expected: &str) {
    assert_eq!(Shell::new().prints(script), expected, "{script}");
}

#[test]
fn an_open_descriptor_is_written_through() {
    for target in ["/proc/self/fd/1", "/proc/thread-self/fd/1", "fds/1"] {
        let setup = format!("ln -s /proc/self/fd fds; ln -s {target} out; echo old > log;");
        let run = "latticemul mul 2 3 -o out";
        let appending = format!("{setup} {run} >> log; {run} >> log; cat log; readlink out");
        assert_prints(&appending, &format!("old\n6\n6\n{target}\n"));
        assert_prints(&format!("{setup} {{ echo a; {run}; echo b; }} > log; cat log"), "a\n6\nb\n");
        assert_prints(&format!("{setup} {run} | cat"), "6\n");
    }
    assert_prints(
        "ln -s /proc/self/fd/7 out; exec 7> gone 8< gone; rm gone; latticemul mul 2 3 -o out; cat <&8; ls",
        "6\nbin\nout\n",
    );
}

#[test]
fn a_socket_is_written_through() {
    use std::{io, os::fd::OwnedFd, os::unix::net::UnixStream};
    let (ours, theirs) = UnixStream::pair().unwrap();
    let shell = Shell::new();
    let script = "ln -s /proc/self/fd/1 out; latticemul mul 2 3 -o out";
    printed(shell.command(script).stdout(OwnedFd::from(theirs)).output().unwrap());
    assert_eq!(io::read_to_string(ours).unwrap(), "6\n");
}

#[test]
fn a_descriptor_that_does_not_block_gets_everything() {
    let (reader, writer) = std::io::pipe().unwrap();
    rustix::fs::fcntl_setfl(&writer, rustix::fs::OFlags::NONBLOCK).unwrap();
    let shell = Shell::new();
    let script =
        "ln -s /proc/self/fd/1 out; latticemul square 9^99999 -o out; latticemul square 9^99999";
    let mut child = shell.command(script).stdout(writer).spawn().unwrap();
    // A pipe holds less than one result, and reading it a byte at a time keeps it full.
    #[allow(clippy::unbuffered_bytes)]
    let count = std::io::Read::bytes(reader).count();
    assert!(child.wait().unwrap().success());
    assert_eq!(count, 2 * 190_848);
}

#[test]
fn a_folder_above_need_not_be_searchable() {
    let shell = Shell::new();
    let script = "mkdir -p closed/open; cd closed/open; chmod 0 ..; trap 'chmod 700 ..' EXIT
                  latticemul mul 2 3 -o new; exec 8< new; latticemul square @new -o new; cat - new <&8";
    assert_eq!(printed(shell.unprivileged(script).output().unwrap()), "6\n36\n");
}

#[test]
fn another_process_sees_what_goes_to_its_descriptor() {
    let script = |open| {
        format!(
            "echo old > log; exec 7{open}log 8< log; ln -s /proc/$$/fd/7 out
             (latticemul mul 2 3 -o out 7>&-); cat <&8"
        )
    };
    assert_prints(&script(">>"), "old\n6\n");
    assert_prints(&script("<>"), "6\n");
}

#[test]
fn links_stay_links() {
    assert_prints(
        "mkdir sub; ln -s sub/next out; ln -s new sub/next
         latticemul mul 2 3 -o out; cat sub/new; latticemul square @out -o out; cat sub/new
         readlink out sub/next; ls -A sub",
        "6\n36\nsub/next\nnew\nnew\nnext\n",
    );
    assert_prints(
        "echo 123456 > one; ln one two
         latticemul div @one 1000 -o one; cat two; latticemul square @two -o two; cat one",
        "123\n15129\n",
    );
}

#[test]
fn a_named_pipe_is_opened_once() {
    assert_prints("mkfifo out; latticemul mul 2 3 -o out & cat out; wait $!; test -p out", "6\n");
}

#[test]
fn owner_permissions_and_attributes_stay() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    let shell = Shell::new();
    let path = shell.path("out");
    shell.prints("echo old > out; chmod 640 out");
    if is_root() {
        chown(&path, Some(NOBODY), Some(NOBODY)).unwrap();
    }
    let identity =
        || fs::metadata(&path).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = identity();
    // A reader that opened the old file keeps all of it, so it was renamed over.
    assert_eq!(shell.prints("exec 8< out; latticemul mul 2 3 -o out; cat - out <&8"), "old\n6\n");
    assert_eq!(identity(), before);

    match setxattr(&path, "user.note", b"kept", XattrFlags::empty()) {
        Err(rustix::io::Errno::NOTSUP) => return eprintln!("skipped: no extended attributes here"),
        outcome => outcome.unwrap(),
    }
    assert_eq!(shell.prints("latticemul mul 3 3 -o out; cat out"), "9\n");
    assert_eq!(getxattr(&path, "user.note", &mut [0; 8]), Ok(4));
}

#[test]
fn a_file_that_may_be_written_but_not_replaced() {
    let shell = Shell::new();
    shell.prints(
        "mkdir closed; touch shared closed/out; chmod 666 shared closed/out; chmod 555 closed",
    );
    let script =
        "latticemul mul 2 3 -o shared; latticemul mul 2 4 -o closed/out; cat shared closed/out";
    assert_eq!(printed(shell.unprivileged(script).output().unwrap()), "6\n8\n");
    assert_eq!(shell.prints("chmod 755 closed; test -O shared; ls -A"), "bin\nclosed\nshared\n");
}

#[test]
fn what_cannot_be_written_is_refused_and_left_alone() {
    for (setup, name, cause) in [
        ("chmod 444 old", "old", "Permission denied"),
        ("ln -s out out", "out", "Too many levels"),
        ("mkfifo -m 444 out", "out", "Permission denied"),
        ("mkdir out", "out", "Is a directory"),
        (":", "new/", "not the name of a file"),
        ("ln -s missing/new out", "out", "No such file"),
        ("ln -s /proc/self/fd/77 out", "out", "No such file"),
        ("ln -s /proc/self/fd/7 out; exec 7< old", "out", "not open for writing"),
        ("ulimit -f 1", "old", "ulimit -f"),
        ("ulimit -f 1; ln old out", "out", "ulimit -f"),
    ] {
        let shell = Shell::new();
        let script = format!("echo 5 > old; {setup}; exec latticemul square 9^9999 -o {name}");
        let output = shell.unprivileged(&script).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(3) && message.contains(cause), "{setup}: {message}");
        assert_eq!(shell.prints("cat old; ls -AI out"), "5\nbin\nold\n", "{setup}");
    }
}
