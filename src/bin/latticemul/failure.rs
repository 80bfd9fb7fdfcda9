//! What goes to standard error: why the command fails, with the exit code for it, and remarks on work that goes on.

use latticemul::Error;
use std::fmt;
use std::io::{self, Write};

/// A class of failures. Its discriminant is the exit code.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// An operand or a file that cannot be read, or an operation that has no result.
    BadInput = 1,
    /// Arguments that do not go together. clap exits with this code too.
    Usage = 2,
    /// Too little memory, a back end that the CPU lacks, or output that cannot be written.
    Resources = 3,
    /// A check has found a result to be wrong.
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
    /// The failure to read the input `name`. That is bad input, unless memory ran out.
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

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn report(message: impl fmt::Display) {
    let _ = writeln!(io::stderr(), "latticemul: {message}");
}

/// Says how something that could be understood in two ways was understood.
pub fn note(message: impl fmt::Display) {
    report(format_args!("note: {message}"));
}

/// Says that the user has probably made a mistake.
pub fn warn(message: impl fmt::Display) {
    report(format_args!("warning: {message}"));
}
