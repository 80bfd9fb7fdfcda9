//! Arithmetic on little-endian limbs, and the products too short for a transform.

mod carry;
pub mod karatsuba;
pub mod schoolbook;

pub use carry::{add_assign, sub_assign};

/// The factors of a product.
#[derive(Clone, Copy)]
pub enum Operands<'a> {
    Pair { long: &'a [u64], short: &'a [u64] },
    Square(&'a [u64]),
}

impl<'a> Operands<'a> {
    /// Orders `a` and `b`, and sees a square where they are the very same slice.
    #[inline]
    pub fn new(a: &'a [u64], b: &'a [u64]) -> Self {
        if core::ptr::eq(a, b) {
            Self::Square(a)
        } else if a.len() >= b.len() {
            Self::Pair { long: a, short: b }
        } else {
            Self::Pair { long: b, short: a }
        }
    }

    #[inline]
    pub fn long_and_short(self) -> (&'a [u64], &'a [u64]) {
        match self {
            Self::Pair { long, short } => (long, short),
            Self::Square(a) => (a, a),
        }
    }
}
