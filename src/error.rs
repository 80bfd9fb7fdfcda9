//! The one error type.

use core::fmt;

/// Why an operation was refused. Its output is untouched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The output slice is not as long as the two operands together.
    #[non_exhaustive]
    OutputLength {
        /// The limbs that the product takes.
        expected: usize,
        /// The limbs that were given.
        found: usize,
    },
    /// The CPU cannot run the back end that was asked for.
    #[non_exhaustive]
    BackendUnavailable {
        /// The back end's name.
        name: &'static str,
    },
    /// The product would be longer than latticemul supports.
    #[non_exhaustive]
    TooLarge {
        /// The most limbs that a product may have.
        max_limbs: u64,
    },
    /// The allocator refused the scratch memory.
    #[non_exhaustive]
    OutOfMemory {
        /// The size of the request.
        bytes: u64,
    },
    /// A string names no back end, or no algorithm.
    #[non_exhaustive]
    UnknownName {
        /// What it should have named.
        kind: &'static str,
        /// The names that exist.
        expected: &'static str,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutputLength { expected, found } => {
                write!(f, "the output has {found} limbs, but the product takes {expected}")
            }
            Self::BackendUnavailable { name } => {
                write!(f, "this CPU cannot run the {name} back end")
            }
            Self::TooLarge { max_limbs } => {
                write!(f, "the product would pass the limit of {max_limbs} limbs")
            }
            Self::OutOfMemory { bytes } => {
                write!(f, "could not allocate {bytes} bytes of scratch memory")
            }
            Self::UnknownName { kind, expected } => {
                write!(f, "unknown {kind}: expected {expected}")
            }
        }
    }
}

impl core::error::Error for Error {}
