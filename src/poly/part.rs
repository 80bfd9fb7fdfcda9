//! The parts of a product that a caller can ask for.

use crate::base::error::Error;
use crate::word_poly::Window;

/// Which coefficients of a product are wanted. The operands may have any lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// All `a.len() + b.len() - 1` of them.
    Whole,
    /// The lowest `n`: the product modulo `x^n`.
    Low(usize),
    /// Those that take every coefficient of the shorter operand: from index `short - 1` to `long - 1`. There are
    /// `long - short + 1`, or none if an operand is empty.
    Middle,
    /// The `n` of the product modulo `x^n - 1`.
    Cyclic(usize),
    /// The `n` of the product modulo `x^n + 1`.
    Negacyclic(usize),
}

impl Part {
    /// This part's window and length, for operands of these lengths.
    #[inline]
    pub(super) fn window(self, a: usize, b: usize) -> Result<(Window, usize), Error> {
        let (long, short) = (a.max(b), a.min(b));
        Ok(match self {
            Self::Whole | Self::Middle if short == 0 => (Window::From(0), 0),
            Self::Whole => (Window::From(0), long + short - 1),
            Self::Middle => (Window::From(short - 1), long - short + 1),
            Self::Low(len) => (Window::From(0), len),
            Self::Cyclic(0) | Self::Negacyclic(0) => {
                return Err(Error::InvalidArgument {
                    cause: "a product cannot wrap around at length 0",
                });
            }
            Self::Cyclic(len) => (Window::Wrapped { is_negacyclic: false }, len),
            Self::Negacyclic(len) => (Window::Wrapped { is_negacyclic: true }, len),
        })
    }
}

/// Fails unless an output of `found` coefficients has the `expected` number.
#[inline]
pub(super) fn check_count(expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::CoefficientCount { expected, found }) }
}
