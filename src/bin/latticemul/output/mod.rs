//! Writing a result to standard output, or to whatever the shell's `>` would reach.
//!
//! Unlike `>`, this leaves a file alone until the result is whole. A path is first sorted into a
//! [`Destination`], and each kind is written in its own way. `plain_file` does that for ordinary files,
//! and `descriptor` recognises paths such as `/dev/fd/3`.
//!
//! A result is given as `parts`, which are written one after another, so its digits need not be copied.

#[cfg(unix)]
mod descriptor;
mod draft;
mod interrupt;
mod plain_file;

pub use draft::discard_draft;

use crate::failure::{Failure, Kind};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The most links in a row that Linux follows.
const MAX_LINKS: usize = 40;

pub fn to_stdout(parts: &[&[u8]]) -> Result<(), Failure> {
    report("standard output", write_all(&mut io::stdout().lock(), parts))
}

/// Fails now, and not after the work, if `path` cannot be written. Changes nothing.
pub fn probe(path: &Path) -> Result<(), Failure> {
    let outcome = Destination::of(path).and_then(|destination| match destination {
        Destination::NewFile(name) => plain_file::probe_new(&name),
        #[cfg(unix)]
        Destination::NamedPipe => Ok(rustix::fs::access(path, rustix::fs::Access::WRITE_OK)?),
        _ => Ok(()),
    });
    report(path.display(), outcome)
}

/// Writes `parts` to whatever `path` leads to.
pub fn to_file(path: &Path, parts: &[&[u8]]) -> Result<(), Failure> {
    let outcome = Destination::of(path).and_then(|destination| match destination {
        Destination::Stream(mut stream) => write_all(&mut stream, parts),
        Destination::NamedPipe => write_all(&mut File::options().write(true).open(path)?, parts),
        Destination::NewFile(name) => plain_file::create(&name, parts),
        Destination::OldFile(file, name) => plain_file::replace(file, &name, parts),
        #[cfg(unix)]
        Destination::HeldFile(file) => plain_file::overwrite(file, parts),
    });
    report(path.display(), outcome)
}

/// What a path leads to. A `PathBuf` here is the name at the end of its symbolic links, so that the
/// file is replaced and the links stay.
enum Destination {
    /// An open descriptor or a device.
    Stream(File),
    /// A named pipe, not yet open. Opening one waits for its reader, and closing it ends the reader's
    /// input, so it is opened only once, to write the result.
    NamedPipe,
    /// A name that no file has yet.
    NewFile(PathBuf),
    /// An ordinary file, open for writing but with its contents untouched.
    OldFile(File, PathBuf),
    /// An ordinary file that was named by the descriptor of another process. It is overwritten in
    /// place, since that process would not see a replacement.
    #[cfg(unix)]
    HeldFile(File),
}

impl Destination {
    fn of(path: &Path) -> io::Result<Self> {
        // The system follows the links before we do, because it may forbid following one in a shared
        // folder, and reading the links ourselves would get around that.
        let metadata = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            outcome => Some(outcome?),
        };
        let mut name = path.to_owned();
        for _ in 0..MAX_LINKS {
            #[cfg(unix)]
            if let Some(destination) = descriptor::open(&name)? {
                return Ok(destination);
            }
            let Ok(target) = fs::read_link(&name) else { break };
            name = folder_of(&name).join(target);
        }
        let open = || File::options().write(true).open(path);
        Ok(match metadata {
            None => Self::NewFile(name),
            Some(metadata) if metadata.is_file() => Self::OldFile(open()?, name),
            Some(metadata) if is_named_pipe(metadata.file_type()) => Self::NamedPipe,
            Some(_) => Self::Stream(open()?),
        })
    }
}

#[cfg(unix)]
fn is_named_pipe(file_type: fs::FileType) -> bool {
    std::os::unix::fs::FileTypeExt::is_fifo(&file_type)
}

#[cfg(not(unix))]
fn is_named_pipe(_: fs::FileType) -> bool {
    false
}

/// The folder that holds `name`, which is `.` for a bare name.
fn folder_of(name: &Path) -> &Path {
    name.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn write_all(sink: &mut impl Write, parts: &[&[u8]]) -> io::Result<()> {
    for mut rest in parts.iter().copied() {
        while !rest.is_empty() {
            match patiently(|| sink.write(rest))? {
                0 => return Err(io::ErrorKind::WriteZero.into()),
                count => rest = &rest[count..],
            }
        }
    }
    patiently(|| sink.flush())
}

/// Repeats `attempt` while it is interrupted or would have to wait. A descriptor that we inherit may be
/// in non-blocking mode, and be full for now.
fn patiently<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    use io::ErrorKind::{Interrupted, WouldBlock};
    loop {
        match attempt() {
            Err(error) if matches!(error.kind(), WouldBlock | Interrupted) => {
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
            outcome => return outcome,
        }
    }
}

/// Turns an error in writing to `name` into a failure. A broken pipe is none: its reader has gone away
/// and wants no more, as `head` does.
fn report(name: impl std::fmt::Display, outcome: io::Result<()>) -> Result<(), Failure> {
    match outcome {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Kind::Resources.because(format!("{name}: {error}")))
        }
        _ => Ok(()),
    }
}
