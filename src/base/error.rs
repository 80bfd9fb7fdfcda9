//! The one error type.

use core::fmt;

/// Why an operation was refused or stopped. Its output is untouched, unless it was stopped or its own documentation
/// says otherwise.
///
/// ```
/// use latticemul::{Error, Multiplier};
///
/// let error = Multiplier::new().mul(&mut [0], &[6], &[7]).unwrap_err();
/// assert!(matches!(error, Error::OutputLength { expected: 2, .. }));
/// ```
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
    /// The product cannot be computed within the memory limit that was set.
    #[non_exhaustive]
    MemoryLimit {
        /// The least scratch that would serve.
        needed_bytes: u64,
    },
    /// The scratch slice is shorter than the plan asks for.
    #[non_exhaustive]
    ScratchLength {
        /// The limbs that the product needs.
        expected: usize,
        /// The limbs that were given.
        found: usize,
    },
    /// The divisor is zero.
    DivisionByZero,
    /// A character or a value is no digit in the radix.
    #[non_exhaustive]
    BadDigit {
        /// The first such one's offset, in bytes.
        position: usize,
    },
    /// An argument breaks a condition of the function that it was given to.
    #[non_exhaustive]
    InvalidArgument {
        /// Which argument, and which condition.
        cause: &'static str,
    },
    /// A transform's data is not as long as its elements together.
    #[non_exhaustive]
    DataLength {
        /// The limbs that the elements take.
        expected: usize,
        /// The limbs that were given.
        found: usize,
    },
    /// An element of a transform's data is not below the modulus.
    #[non_exhaustive]
    ElementNotReduced {
        /// The index of the first such element.
        index: usize,
    },
    /// A transform is too short for the levels of recursion that were asked for.
    #[non_exhaustive]
    TooShortToRecurse {
        /// The transform's length.
        len: usize,
        /// The levels that were asked for.
        levels: u32,
    },
    /// A tuning file is damaged.
    #[non_exhaustive]
    BadTuning {
        /// The first line that is wrong, counting from 1.
        line: usize,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// A string names no back end, or no algorithm.
    #[non_exhaustive]
    UnknownName {
        /// What it should have named.
        kind: &'static str,
        /// The names that exist.
        expected: &'static str,
    },
    /// The [observer](crate::Multiplier::with_observer) stopped the work. An output slice then holds arbitrary limbs.
    Stopped,
    /// A polynomial's output slice has the wrong length.
    #[non_exhaustive]
    CoefficientCount {
        /// The coefficients that the result has.
        expected: usize,
        /// The coefficients that there is room for.
        found: usize,
    },
    /// A polynomial's coefficient is not below the modulus.
    #[non_exhaustive]
    CoefficientNotReduced {
        /// Which operand has it: 0 for the first, and 1 for the second.
        operand: usize,
        /// The index of the first such coefficient.
        index: usize,
    },
    /// A divisor's leading coefficient, or a series' constant one, has no inverse.
    #[non_exhaustive]
    NotInvertible {
        /// The coefficient, which shares a factor with the modulus.
        coefficient: u64,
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
                write!(f, "could not allocate {bytes} bytes of memory")
            }
            Self::MemoryLimit { needed_bytes } => write!(
                f,
                "the memory limit is below the {needed_bytes} bytes that this product needs"
            ),
            Self::ScratchLength { expected, found } => {
                write!(f, "the scratch has {found} limbs, but the product needs {expected}")
            }
            Self::DivisionByZero => f.write_str("division by zero"),
            Self::BadDigit { position } => {
                write!(f, "the character at offset {position} is not a digit in this radix")
            }
            Self::InvalidArgument { cause } => f.write_str(cause),
            Self::DataLength { expected, found } => {
                write!(f, "the data has {found} limbs, but the transform takes {expected}")
            }
            Self::ElementNotReduced { index } => {
                write!(f, "element {index} is not below the modulus")
            }
            Self::TooShortToRecurse { len, levels } => write!(
                f,
                "length {len} is too short for {levels} levels of recursion: each level takes the \
                 length down to its square root, and the last needs 4, so they need 2^(2^{levels})"
            ),
            Self::BadTuning { line, cause } => write!(f, "line {line}: {cause}"),
            Self::UnknownName { kind, expected } => {
                write!(f, "unknown {kind}: expected {expected}")
            }
            Self::Stopped => f.write_str("the observer stopped the work"),
            Self::CoefficientCount { expected, found } => {
                write!(f, "the output has {found} coefficients, but the result takes {expected}")
            }
            Self::CoefficientNotReduced { operand, index } => {
                write!(f, "coefficient {index} of operand {operand} is not below the modulus")
            }
            Self::NotInvertible { coefficient } => {
                write!(f, "the coefficient {coefficient} has no inverse under this modulus")
            }
        }
    }
}

impl core::error::Error for Error {}
