//! A file that is removed unless it is renamed.
//!
//! The tempfile crate makes its paths absolute, which fails under a folder that cannot be searched.

use super::folder_of;
use std::fs::{self, File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

pub struct Draft {
    pub file: File,
    path: PathBuf,
}

impl Draft {
    /// An empty one, in the folder of `name`.
    pub fn beside(name: &Path, options: &mut OpenOptions) -> io::Result<Self> {
        let random = RandomState::new().hash_one(());
        let path = folder_of(name).join(format!(".latticemul{random:016x}"));
        Ok(Self { file: options.write(true).create_new(true).open(&path)?, path })
    }

    pub fn rename_to(self, name: &Path) -> io::Result<()> {
        fs::rename(&self.path, name)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // After a rename, nothing has this name.
        let _ = fs::remove_file(&self.path);
    }
}
