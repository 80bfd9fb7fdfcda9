//! Plans: plain data that says how a product of given lengths is computed, and in how much scratch.
//!
//! `choose` makes a [`Plan`] from the user's [`Settings`] and the operands' [`Lengths`]. It leaves the
//! sizes of a convolution to `convolution`, and those of the paper's recursion to `lattice`.

mod algorithm;
mod choose;
mod convolution;
mod display;
#[cfg(feature = "lattice")]
mod lattice;
mod settings;

pub use algorithm::Algorithm;
pub use choose::plan_prepared;
#[cfg(test)]
pub use convolution::PRIME_CHOICES;
pub use convolution::{ConvolutionPlan, Lengths};
#[cfg(feature = "lattice")]
pub use lattice::PaperPlan;
pub use settings::Settings;

use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::limbs::recursive::Recursive;

/// The most limbs in a product: 2^39 bits. On a 32-bit target, what one allocation can hold.
pub const MAX_PRODUCT_LIMBS: u64 = if usize::BITS >= 64 { 1 << 33 } else { isize::MAX as u64 / 8 };

/// How a [`Multiplier`](crate::Multiplier) would compute a product.
///
/// [`Display`](core::fmt::Display) explains it, in a text for people that may change between releases.
///
/// ```
/// let plan = latticemul::Multiplier::new().plan(100_000, 100_000)?;
/// assert!(plan.scratch_bytes() <= 8 * 200_000 * 9 / 2);
/// println!("{plan}");
/// # Ok::<(), latticemul::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(crate) backend: Backend,
    pub(crate) lengths: Lengths,
    /// The most limbs in a piece of the long and of the short operand, if they are cut up to save
    /// memory.
    pub(crate) piece_limbs: Option<[usize; 2]>,
    /// How the operands are multiplied or, if they are cut up, each pair of pieces.
    pub(crate) method: Method,
}

/// The method that a plan has settled on, with its sizes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Schoolbook, or Karatsuba's or Toom's method above it.
    Limbs(Recursive),
    /// Convolutions modulo three or four primes, by the NTT.
    Convolution(ConvolutionPlan),
    /// The same convolutions, by the paper's recursion on that grid.
    #[cfg(feature = "lattice")]
    Lattice(ConvolutionPlan, crate::transform::recursion::multivariate::Grid),
    /// That recursion, under the paper's own choice of chunks and primes.
    #[cfg(feature = "lattice")]
    Paper(PaperPlan),
}

const TOO_LARGE: Error = Error::TooLarge { max_limbs: MAX_PRODUCT_LIMBS };

/// Fails if the product of operands of these lengths would pass [`MAX_PRODUCT_LIMBS`].
#[inline]
pub fn check_size(a_len: usize, b_len: usize) -> Result<(), Error> {
    if (a_len as u64).saturating_add(b_len as u64) > MAX_PRODUCT_LIMBS {
        Err(TOO_LARGE)
    } else {
        Ok(())
    }
}

impl Plan {
    /// The scratch memory that the product needs, in bytes.
    ///
    /// The recursion of `Algorithm::Lattice` and `Algorithm::Paper` allocates more as it runs.
    pub fn scratch_bytes(&self) -> u64 {
        8 * self.scratch_words()
    }

    /// The limbs of scratch that [`mul_with_scratch`](crate::Multiplier::mul_with_scratch) needs, at
    /// any alignment.
    pub fn scratch_limbs(&self) -> usize {
        match self.scratch_words() {
            0 => 0,
            words => usize::try_from(words + crate::runtime::scratch::LINE_WORDS as u64 - 1)
                .unwrap_or(usize::MAX),
        }
    }

    /// The words of aligned scratch that the driver needs: the method's own, and then, if the operands
    /// are cut up, room for the product of two pieces.
    #[inline]
    pub(crate) fn scratch_words(&self) -> u64 {
        let [long, short] = self.piece_limbs.unwrap_or([self.lengths.long, self.lengths.short]);
        let words = match &self.method {
            Method::Limbs(recursive) => recursive.scratch_len(long, short) as u64,
            Method::Convolution(plan) => plan.scratch_words(),
            #[cfg(feature = "lattice")]
            Method::Lattice(plan, _) => plan.scratch_words(),
            #[cfg(feature = "lattice")]
            Method::Paper(plan) => plan.scratch_words(),
        };
        words + if self.piece_limbs.is_some() { (long + short) as u64 } else { 0 }
    }
}
