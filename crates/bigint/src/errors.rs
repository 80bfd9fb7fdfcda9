//! The errors, and the panics that several operations share.
//!
//! Programs compare what an error prints, so both forms of that are as in num-bigint.

use core::{error::Error, fmt};

/// A string was not a number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseBigIntError {
    pub(crate) kind: ParseFault,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ParseFault {
    Empty,
    InvalidDigit,
}

impl ParseBigIntError {
    fn cause(&self) -> &'static str {
        match self.kind {
            ParseFault::Empty => "cannot parse integer from empty string",
            ParseFault::InvalidDigit => "invalid digit found in string",
        }
    }
}

impl fmt::Display for ParseBigIntError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.cause())
    }
}

impl Error for ParseBigIntError {
    fn description(&self) -> &str {
        self.cause()
    }
}

/// A number did not fit the type that it was converted to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TryFromBigIntError<T> {
    pub(crate) original: T,
}

const OUT_OF_RANGE: &str = "out of range conversion regarding big integer attempted";

impl<T> TryFromBigIntError<T> {
    /// Gives back the big integer, if the conversion took one by value. Otherwise `T` is `()`.
    pub fn into_original(self) -> T {
        self.original
    }
}

impl<T> fmt::Display for TryFromBigIntError<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(OUT_OF_RANGE)
    }
}

impl<T: fmt::Debug> Error for TryFromBigIntError<T> {
    fn description(&self) -> &str {
        OUT_OF_RANGE
    }
}

#[cold]
pub fn zero_divisor() -> ! {
    panic!("attempt to divide by zero")
}

#[cold]
pub fn negative_difference() -> ! {
    panic!("attempt to subtract a BigUint from a smaller one")
}
