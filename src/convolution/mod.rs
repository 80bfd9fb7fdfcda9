//! The seam: what the driver asks of a convolution, whichever way that is computed.
//!
//! The driver hands over two operands, cut into chunks, and gets back the coefficients of their product
//! modulo one prime. The seam is a whole convolution rather than a transform, so that each method is
//! free to fuse its passes and to keep its intermediate values in any order. [`NttConvolution`] is the NTT,
//! and the paper's recursion implements the same trait.

mod by_ntt;

pub use by_ntt::NttConvolution;

use crate::base::error::Error;
use crate::kronecker::Chunks;
use crate::ntt::Terms;
use crate::simd::Isa;

/// The second operand of a convolution: the plan's short one, which the NTT calls the `Partner`.
pub enum Second<'a, I: Isa> {
    /// The first operand again, for a square.
    Same,
    /// An operand that is used once, with room for one polynomial, which the convolution overwrites.
    Fresh(&'a Chunks<'a, I>, &'a mut [I::Vector]),
    /// What [`Convolution::prepare`] left for the same prime and shape.
    Prepared(&'a [I::Vector]),
}

/// Products of polynomials of one [`Shape`](crate::ntt::Shape), modulo any of the primes.
pub trait Convolution<I: Isa>: Send {
    /// Does what it can in advance for an operand that will be used many times, and leaves that in
    /// `out`.
    fn prepare(&mut self, field: &I::Field, out: &mut [I::Vector], operand: &Chunks<I>);

    /// Writes the coefficients of the product to `out`, times `2^layers / R`. `layers` is the shape's,
    /// and `R` is the constant by which the back end's leaf products come out divided. The CRT takes
    /// both out.
    ///
    /// Output range: centred 2. See [`ResidueRange`](crate::simd::ResidueRange).
    fn convolve(
        &mut self,
        field: &I::Field,
        out: &mut [I::Vector],
        first: &Chunks<I>,
        second: Second<I>,
    ) -> Result<(), Error>;

    /// As [`Self::convolve`], for a sum of products of what [`Self::prepare`] left.
    fn sum(&mut self, _field: &I::Field, _out: &mut [I::Vector], _terms: Terms) {
        unreachable!("the planner gives sums to the NTT alone");
    }
}
