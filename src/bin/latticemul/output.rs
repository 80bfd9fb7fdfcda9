//! Writing a result, whole or not at all.

use crate::failure::{Failure, Kind};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A reader that has gone away wants no more, and that is no failure.
pub fn to_stdout(parts: &[&[u8]]) -> Result<(), Failure> {
    match write_all(&mut io::stdout().lock(), parts) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Kind::Resources.because(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

fn write_all(sink: &mut impl Write, parts: &[&[u8]]) -> io::Result<()> {
    parts.iter().try_for_each(|part| sink.write_all(part))?;
    sink.flush()
}

/// Fails now, and not after the work, if `path` cannot be written.
pub fn probe(path: &Path) -> Result<(), Failure> {
    let outcome = match fs::metadata(path) {
        Ok(file) if file.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(file) if !file.is_file() => Ok(()),
        _ => draft(path).map(drop),
    };
    outcome.map_err(|error| failure(path, &error))
}

pub fn to_file(path: &Path, parts: &[&[u8]]) -> Result<(), Failure> {
    let write = || {
        // A device or a pipe cannot be replaced.
        if fs::metadata(path).is_ok_and(|file| !file.is_file()) {
            return write_all(&mut fs::File::create(path)?, parts);
        }
        let (mut draft, target) = draft(path)?;
        write_all(&mut draft, parts)?;
        draft.as_file().sync_all()?;
        draft.persist(target).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| failure(path, &error))
}

/// An empty file beside the one that `path` leads to, with its permissions.
fn draft(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    let draft = tempfile::Builder::new()
        .prefix(".latticemul")
        .make_in(folder, |name| fs::File::create_new(name))?;
    if let Ok(old) = fs::metadata(&target) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok((draft, target))
}

fn failure(path: &Path, error: &io::Error) -> Failure {
    Kind::Resources.because(format!("{}: {error}", path.display()))
}
