//! The sign of a [`BigInt`](super::BigInt).

use core::cmp::Ordering;
use core::ops::{Mul, Neg};

/// Whether a number is below zero, zero, or above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    /// Below zero.
    Minus,
    /// Zero.
    NoSign,
    /// Above zero.
    Plus,
}

impl Sign {
    /// The sign of a number that compares so with zero.
    #[inline(always)]
    pub(crate) const fn of(order: Ordering) -> Self {
        match order {
            Ordering::Less => Self::Minus,
            Ordering::Equal => Self::NoSign,
            Ordering::Greater => Self::Plus,
        }
    }

    /// -1, 0 or 1.
    #[inline(always)]
    pub(crate) const fn unit(self) -> i8 {
        self as i8 - 1
    }
}

impl Neg for Sign {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        match self {
            Self::Minus => Self::Plus,
            Self::NoSign => Self::NoSign,
            Self::Plus => Self::Minus,
        }
    }
}

impl Mul for Sign {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::of((self.unit() * other.unit()).cmp(&0))
    }
}
