//! Why the command fails, and the exit code for it.

use latticemul::Error;
use std::{fmt, io};

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    BadInput = 1,
    /// clap exits with this too.
    Usage = 2,
    /// Memory, the CPU, or the output.
    Resources = 3,
    WrongResult = 4,
}

#[derive(Debug)]
pub struct Failure {
    pub kind: Kind,
    pub message: String,
}

impl Kind {
    pub fn because(self, message: impl ToString) -> Failure {
        Failure { kind: self, message: message.to_string() }
    }
}

impl Failure {
    pub fn unreadable(name: impl fmt::Display, error: &io::Error) -> Self {
        let is_memory = error.kind() == io::ErrorKind::OutOfMemory;
        (if is_memory { Kind::Resources } else { Kind::BadInput })
            .because(format!("{name}: {error}"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::OutOfMemory { .. }
            | Error::TooLarge { .. }
            | Error::BackendUnavailable { .. } => Kind::Resources.because(error),
            _ => Kind::BadInput.because(error),
        }
    }
}
