//! Theta-representations: residues modulo `q` as short polynomials, after section 2 of the paper.
//!
//! Let `m`, the *degree*, be a power of two, and let `theta^m = -1` modulo `q`. A residue `u` is held as
//! a polynomial `U` in `Z[y] / (y^m + 1)` with `U(theta) = u`, whose `m` signed coefficients are about
//! `q^(1/m)` in size. A product by a power of `theta` then only moves coefficients and changes signs.
//!
//! # Reduction
//!
//! The coefficients of a product `F` have twice as many bits. As in Montgomery's method, a *reduction*
//! subtracts a multiple of zero that makes them divisible by a fixed `r`, and then divides by `r`. The
//! zero is a short polynomial `P` with `P(theta) = 0` modulo `q`, and `J` is its inverse modulo `r`.
//!
//! ```text
//! q = 1009, m = 2, theta = 469          P = 28 + 15 y, r = 256, J = -36 + y
//!
//!                                   polynomial       its value at theta, modulo q
//! U                                40 +   21 y       808
//! V                                35 -   50 y       801
//! F = U V                        2450 - 1265 y       439 = 808 * 801
//! Q = F J modulo r                105 +  118 y
//! Q P                            1170 + 4879 y         0
//! F - Q P, a multiple of r       1280 - 6144 y       439
//! (F - Q P) / r, short again        5 -   24 y       857 = 439 / 256
//! ```
//!
//! So each reduction divides the value by `r`. Callers make up for that in their constants.
//!
//! # Ranges
//!
//! The *norm* `|U|` is the largest size of a coefficient, and `|U|_1` is the sum of the sizes. Each ring
//! has a *bound* `B`, a norm that the reduction of a product never exceeds. It is
//! [`Arithmetic::bound`]. An *element* is one residue in theta-representation, and it is
//!
//! | range | if its norm is at most | as it is after |
//! | --- | --- | --- |
//! | *reduced* | `B` | a reduction |
//! | *within `2B`* | `2B` | a conversion from limbs, or one sum of reduced elements |
//! | *lazy* | `4mB` | a sum of up to `2m` elements within `2B`, as in a DFT of length `2m` |
//! | *loose*, on lanes only | `2^46 / m` | several such DFTs with only rotations between them |
//!
//! Each range includes those above it. A residue has many representations, even among the reduced ones.
//!
//! # Files
//!
//! `ring` follows the paper with integers of any size, on the polynomials of `poly`. `batch` has the
//! interface to arrays of elements. `lanes` implements it on vectors, wherever the coefficients fit, and `narrow` more
//! cheaply where their products do too. `multiword` implements it everywhere else. `modulus` has plain residues, the
//! *standard representation*.

mod batch;
pub mod lanes;
mod modulus;
mod multiword;
pub mod narrow;
mod poly;
mod ring;

pub(crate) use crate::limbs::from_limbs;
pub use batch::{Arithmetic, BUNDLE, Pattern};
pub use lanes::LaneRing;
pub use modulus::{BigModulus, write_limbs};
pub use narrow::NarrowRing;
pub use poly::Poly;
pub use ring::{ReductionRadix, ThetaRing};

#[cfg(test)]
mod tests;
