//! Giving a plain file new contents, and changing nothing else about it.
//!
//! The safest way is to write a *draft* beside the file and rename it, so that the file is at all times
//! either the old or the new. But the draft must then pass for the file, with the same owner,
//! permissions and attributes, and the file must have no other hard link. Failing that, the file is
//! overwritten in place.

use super::draft::Draft;
use super::interrupt::Deferral;
use super::write_all;
use std::fs::File;
use std::io;
use std::path::Path;

/// Checks that a file called `name` could be created, by making a draft beside it and removing that.
pub fn probe_new(name: &Path) -> io::Result<()> {
    // `file_name` overlooks a final `/` or `/.`, with which the name could only be a folder's.
    let text = name.as_os_str().as_encoded_bytes();
    if !name.file_name().is_some_and(|last| text.ends_with(last.as_encoded_bytes())) {
        return Err(io::Error::other("this is not the name of a file"));
    }
    Draft::beside(name, &mut File::options()).map(drop)
}

/// Creates the file `name`, which appears only once it is whole.
pub fn create(name: &Path, parts: &[&[u8]]) -> io::Result<()> {
    filled(Draft::beside(name, &mut File::options())?, parts)?.rename_to(name)
}

/// Gives the file `name` new contents. `old` is that file, open for writing.
pub fn replace(old: File, name: &Path, parts: &[&[u8]]) -> io::Result<()> {
    let Some(draft) = lookalike(&old, name) else { return overwrite(old, parts) };
    // A file that is mounted by itself, as in a container, cannot be renamed over.
    filled(draft, parts)?.rename_to(name).or_else(|_| overwrite(old, parts))
}

/// Writes over `file` in place. On Linux the room is reserved first, so that a full disk leaves the old
/// contents. Ctrl-C waits until the new ones are whole.
pub fn overwrite(mut file: File, parts: &[&[u8]]) -> io::Result<()> {
    let _deferral = Deferral::start();
    let len = checked_len(parts)?;
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{FallocateFlags, fallocate};
        use rustix::io::Errno;
        // Any other error says that the file system cannot reserve room.
        if let Err(full @ (Errno::NOSPC | Errno::DQUOT | Errno::FBIG)) =
            fallocate(&file, FallocateFlags::KEEP_SIZE, 0, len)
        {
            // Cutting the file to its own length frees what was reserved past its end.
            file.set_len(file.metadata()?.len())?;
            return Err(full.into());
        }
    }
    write_all(&mut file, parts)?;
    file.set_len(len)?;
    file.sync_all()
}

/// The bytes in `parts`. Fails if they pass `ulimit -f`, which would kill the process in the middle of
/// writing them.
fn checked_len(parts: &[&[u8]]) -> io::Result<u64> {
    let len = parts.iter().map(|part| part.len() as u64).sum();
    #[cfg(unix)]
    if rustix::process::getrlimit(rustix::process::Resource::Fsize)
        .current
        .is_some_and(|most| len > most)
    {
        return Err(io::Error::other("the result passes the limit on a file's size (ulimit -f)"));
    }
    Ok(len)
}

/// Writes `parts` to the draft, and waits until they are on the disk. Ctrl-C stops that.
fn filled(mut draft: Draft, parts: &[&[u8]]) -> io::Result<Draft> {
    const BYTES_BETWEEN_CHECKS: usize = 1 << 22;
    checked_len(parts)?;
    for chunk in parts.iter().flat_map(|part| part.chunks(BYTES_BETWEEN_CHECKS)) {
        write_all(&mut draft.file, &[chunk])?;
        draft.deferral.check()?;
    }
    draft.file.sync_all()?;
    draft.deferral.check().map(|()| draft)
}

/// A draft with the owner, permissions and attributes of `old`, if it can have them and `old` has no
/// other name.
#[cfg(unix)]
fn lookalike(old: &File, name: &Path) -> Option<Draft> {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
    let metadata = old.metadata().ok().filter(|metadata| metadata.nlink() == 1)?;
    // Nobody else may open the draft before it has its permissions.
    let draft = Draft::beside(name, File::options().mode(0o600)).ok()?;
    fchown(&draft.file, Some(metadata.uid()), Some(metadata.gid())).ok()?;
    draft.file.set_permissions(metadata.permissions()).ok()?;
    #[cfg(any(target_os = "linux", target_vendor = "apple"))]
    if extended_attributes(old).ok()? != extended_attributes(&draft.file).ok()? {
        return None;
    }
    Some(draft)
}

/// Outside Unix there is never such a draft: a new file would lack the old one's access list and links.
#[cfg(not(unix))]
fn lookalike(_: &File, _: &Path) -> Option<Draft> {
    None
}

/// The names and values of the file's extended attributes. On Linux, access control lists are among
/// them.
#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn extended_attributes(file: &File) -> io::Result<std::collections::BTreeMap<Vec<u8>, Vec<u8>>> {
    use rustix::fs::{fgetxattr, flistxattr};
    const MAX_BYTES: usize = 1 << 16;
    let mut names = vec![0; MAX_BYTES];
    let len = match flistxattr(file, &mut names) {
        Err(rustix::io::Errno::NOTSUP) => 0,
        outcome => outcome?,
    };
    let mut value = vec![0; MAX_BYTES];
    let names = names[..len].split(|&byte| byte == 0).filter(|name| !name.is_empty());
    names
        .map(|name| {
            let len = fgetxattr(file, name, &mut value)?;
            Ok((name.to_vec(), value[..len].to_vec()))
        })
        .collect()
}
