//! The seam: what the driver asks of a convolution, whichever way that is computed.

mod word_size;

pub use word_size::BaseCase;

use crate::base::error::Error;
use crate::kronecker::Chunks;
use crate::simd::Isa;

/// The second operand of a convolution.
pub enum Second<'a, I: Isa> {
    /// The first again.
    Same,
    /// One that is used once, with room for its transform.
    Fresh(&'a Chunks<'a, I>, &'a mut [I::Vector]),
    /// What [`Convolution::prepare`] left.
    Prepared(&'a [I::Vector]),
}

/// Products of polynomials of one [`Shape`](crate::ntt::Shape), modulo any of the primes.
pub trait Convolution<I: Isa>: Send {
    /// Does what it can in advance for an operand that will be used many times.
    fn prepare(&mut self, field: &I::Field, out: &mut [I::Vector], operand: &Chunks<I>);

    /// Writes the coefficients of the product times `2^layers / R`, centred 2.
    fn convolve(
        &mut self,
        field: &I::Field,
        out: &mut [I::Vector],
        first: &Chunks<I>,
        second: Second<I>,
    ) -> Result<(), Error>;
}
