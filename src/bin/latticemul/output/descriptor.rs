//! Paths that name an open descriptor: `/dev/fd/N` and `/proc/PID/fd/N`.

use super::{Destination, folder_of, is_named_pipe};
use rustix::fs::{OFlags, fcntl_getfl};
use std::fs::{self, File};
use std::io;
use std::os::fd::{BorrowedFd, RawFd};
use std::path::Path;

/// The destination behind the descriptor that `name` stands for, or `None` if `name` is no such path.
pub fn open(name: &Path) -> io::Result<Option<Destination>> {
    let number = name.file_name().and_then(|number| number.to_str()?.parse::<RawFd>().ok());
    let Some((number, folder)) = number.zip(fs::canonicalize(folder_of(name)).ok()) else {
        return Ok(None);
    };
    let is_own = if folder.starts_with("/proc") && folder.ends_with("fd") {
        fs::canonicalize("/proc/self").is_ok_and(|own| folder.starts_with(own))
    } else if folder == Path::new("/dev/fd") {
        true
    } else {
        return Ok(None);
    };
    // Only a descriptor that is open has an entry.
    fs::symlink_metadata(name)?;
    Ok(Some(if is_own {
        // SAFETY: the descriptor is open, and no other thread of this program closes any.
        Destination::Stream(duplicate(unsafe { BorrowedFd::borrow_raw(number) })?)
    } else {
        reopen(name, &folder.with_file_name("fdinfo").join(number.to_string()))?
    }))
}

/// Duplicates one of our own descriptors. Unlike the file opened anew, the duplicate shares the
/// position in the file, and appends if the original does.
fn duplicate(descriptor: BorrowedFd) -> io::Result<File> {
    if !fcntl_getfl(descriptor)?.intersects(OFlags::WRONLY | OFlags::RDWR) {
        return Err(io::Error::other("the descriptor is not open for writing"));
    }
    descriptor.try_clone_to_owned().map(File::from)
}

/// Opens the file behind another process's descriptor, which cannot be shared. `info` is the
/// descriptor's entry in `fdinfo`, whose flags say in octal whether it appends.
fn reopen(name: &Path, info: &Path) -> io::Result<Destination> {
    let flags = fs::read_to_string(info)?
        .lines()
        .find_map(|line| u32::from_str_radix(line.strip_prefix("flags:")?.trim(), 8).ok());
    let appends =
        flags.is_some_and(|flags| OFlags::from_bits_retain(flags).contains(OFlags::APPEND));
    let file_type = fs::metadata(name)?.file_type();
    if is_named_pipe(file_type) {
        return Ok(Destination::NamedPipe);
    }
    let file = File::options().write(true).append(appends).open(name)?;
    Ok(if file_type.is_file() && !appends {
        Destination::HeldFile(file)
    } else {
        Destination::Stream(file)
    })
}
