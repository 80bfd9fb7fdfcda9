//! Running the command from bash, in a temporary folder.

use std::os::unix::{fs::PermissionsExt, process::CommandExt};
use std::process::{Command, Output};
use std::{fs, path::PathBuf};

/// The customary ID of the user and the group `nobody`.
pub const NOBODY: u32 = 65534;

pub fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

/// A folder that any user may write in. Its `bin` has a copy of the command that any user may run.
pub struct Shell(tempfile::TempDir);

impl Shell {
    pub fn new() -> Self {
        let shell = Self(tempfile::tempdir().unwrap());
        fs::set_permissions(shell.0.path(), fs::Permissions::from_mode(0o777)).unwrap();
        // Were this process to write the copy, another test's fork could keep it busy.
        let mut install = Command::new("install");
        install.args(["-D", env!("CARGO_BIN_EXE_latticemul")]).arg(shell.path("bin/latticemul"));
        assert!(install.status().unwrap().success());
        shell
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, script: &str) -> Command {
        let mut bash = Command::new("bash");
        bash.args(["-c", &format!("set -e; PATH=$PWD/bin:/usr/bin:/bin; {script}")]);
        bash.current_dir(self.0.path());
        bash
    }

    /// Root is bound neither by permissions nor by the limit on processes.
    pub fn unprivileged(&self, script: &str) -> Command {
        let mut bash = self.command(script);
        if is_root() {
            bash.uid(NOBODY).gid(NOBODY);
        }
        bash
    }

    #[track_caller]
    pub fn prints(&self, script: &str) -> String {
        printed(self.command(script).output().unwrap())
    }
}

#[track_caller]
pub fn printed(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
