//! A draft: a temporary file that is removed unless it is renamed.
//!
//! The tempfile crate would do, but it makes its paths absolute. That fails where a folder above the
//! current one cannot be searched.

use super::folder_of;
use super::interrupt::Deferral;
use std::fs::{self, File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

/// The path of the latest draft, in a form that can be removed without allocating.
#[cfg(unix)]
static LATEST: std::sync::Mutex<Option<std::ffi::CString>> = std::sync::Mutex::new(None);

/// Removes a draft that is being written, for an exit that runs no destructor and cannot allocate.
pub fn discard_draft() {
    #[cfg(unix)]
    if let Ok(Some(path)) = LATEST.try_lock().as_deref() {
        let _ = rustix::fs::unlink(path.as_c_str());
    }
}

pub struct Draft {
    pub file: File,
    path: PathBuf,
    /// Fields are dropped after the draft is removed, so Ctrl-C cannot leave it behind.
    pub deferral: Deferral,
}

impl Draft {
    /// Creates an empty draft with a random name, in the folder of `name` so that it can be renamed to
    /// that.
    pub fn beside(name: &Path, options: &mut OpenOptions) -> io::Result<Self> {
        let random = RandomState::new().hash_one(());
        let path = folder_of(name).join(format!(".latticemul{random:016x}"));
        #[cfg(unix)]
        if let Ok(mut latest) = LATEST.lock() {
            *latest = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()).ok();
        }
        let deferral = Deferral::start();
        Ok(Self { file: options.write(true).create_new(true).open(&path)?, path, deferral })
    }

    pub fn rename_to(self, name: &Path) -> io::Result<()> {
        fs::rename(&self.path, name)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // After a rename nothing has this name, and the removal fails harmlessly.
        let _ = fs::remove_file(&self.path);
    }
}
