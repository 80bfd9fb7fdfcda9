//! Theta-representations: section 2 of the paper.
//!
//! Given `theta` with `theta^m = -1` modulo `q`, a residue `u` is held as a polynomial `U` in
//! `Z[y] / (y^m + 1)` with `U(theta) = u` and coefficients of about `q^(1/m)`. A product's
//! coefficients are twice as long. Adding the right multiple of a `short_vector` `P`, which is zero
//! at `theta`, makes them divisible by some `r`; dividing by it brings them back, as in Montgomery's
//! method.
//!
//! `ring` follows the paper with integers of any size. `lanes` does the same on vectors, wherever the
//! coefficients fit. `batch` is the interface that they share.

mod batch;
pub mod lanes;
mod modulus;
mod multiword;
mod poly;
mod ring;

pub use crate::limbs::from_limbs;
pub use batch::{Arithmetic, BUNDLE};
pub use lanes::LaneRing;
pub use modulus::{BigModulus, write_limbs};
pub use poly::Poly;
pub use ring::{ReductionRadix, ThetaRing};

#[cfg(test)]
mod tests;
