//! What is to be transformed.

use crate::theta::BigModulus;
use num_bigint::BigUint;

/// The DFTs of the `width` columns of a matrix of `len` rows. Both are powers of two.
#[derive(Clone, Debug)]
pub struct Problem {
    pub q: BigModulus,
    pub len: usize,
    /// A principal root of unity of order `len`.
    pub root: BigUint,
    pub width: usize,
}

impl Problem {
    pub fn elements(&self) -> usize {
        self.len * self.width
    }

    /// The principal root of unity of an order that divides `len`.
    pub fn root_of_order(&self, order: usize) -> BigUint {
        self.q.pow(&self.root, self.len / order)
    }
}
