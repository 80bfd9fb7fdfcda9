//! The recursion of Harvey and van der Hoeven's paper.
//!
//! It reduces a DFT of length `L` modulo `q` to DFTs of a much shorter length `S` modulo a much smaller `q'`. To make
//! the numbers smaller, it holds each residue in [theta-representation](crate::theta), as `m` coefficients of about
//! `q^(1/m)`. Products of those wrap around modulo `y^m + 1`, and need no padding.
//!
//! One *level* is the six steps of the paper's section 3:
//!
//! ```text
//! a DFT of length L modulo q
//!   | 1. convert each element to theta-representation          long
//!   | 2. Cooley-Tukey                                          long, layer
//!   v
//! layers of L / S DFTs of length S modulo q
//!   | 3. Bluestein's chirp                                     bluestein
//!   v
//! for each, a product by a fixed H modulo q and x^S - 1
//!   | 4. read each element as its polynomial in y              bivariate
//!   v
//! a product in Z[x, y] / (x^S - 1, y^m + 1)
//!   | 5. reduce modulo a q' above twice any coefficient        bivariate
//!   v
//! the same product modulo q'
//!   | 6. DFTs in x, products modulo y^m + 1, inverse DFTs      bivariate, or at the last level bivariate_ntt
//!   v
//! 2m DFTs of length S modulo q': the next level, or the base case
//! ```
//!
//! Results go back up the same way. Every step works on a *bundle* of 8 elements at once, one in each
//! lane, and a *batch* is the bundles that it is given at a time.
//!
//! - `levels` chooses `S`, `m` and `q'` for each level, and builds the levels.
//! - `dft` is what a level offers to the one above, and `base_case` ends the recursion where the NTT cannot.
//! - `engine` puts the recursion behind the public `Transform`.
//! - `grid`, `cyclic` and `multivariate` are the paper's section 4, which multiplies integers with it.

pub(super) mod base_case;
mod bivariate;
mod bivariate_ntt;
mod bluestein;
mod cyclic;
mod dft;
pub(super) mod engine;
pub mod grid;
mod layer;
pub mod levels;
mod long;
pub mod multivariate;

#[cfg(test)]
pub mod tally;
#[cfg(test)]
mod tests;

use crate::base::{backend::Backend, error::Error};
use alloc::boxed::Box;
use grid::{Grid, GridProducts, ScaledPrime};

impl Grid {
    /// Precomputes the products on this grid, for chunks of up to `chunk_bits` bits. In one variable, each prime must
    /// make the top level narrow.
    pub fn build(
        self,
        primes: &[ScaledPrime],
        chunk_bits: u32,
        backend: Backend,
    ) -> Result<Box<dyn GridProducts>, Error> {
        Ok(match self.variables {
            1 => Box::new(cyclic::CyclicProducts::new(self, primes, chunk_bits, backend)?),
            _ => Box::new(multivariate::MultivariateProducts::new(self, primes, backend)?),
        })
    }
}
