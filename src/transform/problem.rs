//! What a DFT is asked to compute: its modulus, length and root, its coset, and its direction.

use crate::theta::BigModulus;
use num_bigint::BigUint;

/// The DFTs modulo `q` of the `width` columns of a matrix of `len` rows, which is stored row by row.
/// `len` and `width` are powers of two.
#[derive(Clone, Debug)]
pub struct Problem {
    pub q: BigModulus,
    pub len: usize,
    /// A principal root of unity of order `len`: `root^(len/2) = -1`, unless `len` is 1.
    pub root: BigUint,
    pub width: usize,
}

impl Problem {
    pub fn elements(&self) -> usize {
        self.len * self.width
    }

    /// The principal root of unity of an order that divides `len`.
    pub fn root_of_order(&self, order: usize) -> BigUint {
        debug_assert!(self.len.is_multiple_of(order));
        self.q.pow(&self.root, self.len / order)
    }
}

/// The points `shift root^k` at which a DFT evaluates a polynomial.
pub struct Coset {
    pub shift: BigUint,
    /// The inverse of `shift` modulo `q`.
    pub unshift: BigUint,
}

impl Coset {
    /// The powers of the root themselves.
    pub fn unshifted() -> Self {
        Self { shift: 1u8.into(), unshift: 1u8.into() }
    }
}

/// Which way data is going.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DftDirection {
    /// From a polynomial's coefficients to its values.
    Forward,
    /// From its values back to its coefficients.
    Inverse,
}
