//! Plans: plain data that says how a product of given lengths is computed, and in how much scratch.
//!
//! `choose` makes a [`Plan`] from the user's [`Settings`] and the operands' [`Lengths`]. It leaves the choice and the sizes
//! of a transform to the [engine](convolution), and those of the paper's recursion to `lattice`.

mod algorithm;
mod choose;
mod display;
#[cfg(feature = "lattice")]
mod lattice;
mod settings;

pub use algorithm::Algorithm;
pub use choose::LONG_LIMBS;
#[cfg(feature = "lattice")]
pub use lattice::{LatticePlan, widest_chunk};
pub use settings::Settings;

use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::convolution::{self, Lengths};
use crate::limbs::{quadratic::MAX_SHORT, recursive::Recursive};
use crate::runtime::{scratch::LINE_WORDS, workers::Workers};

/// The most limbs in a product: 2^39 bits. On a 32-bit target, what one allocation can hold.
pub const MAX_PRODUCT_LIMBS: u64 = if usize::BITS >= 64 { 1 << 33 } else { isize::MAX as u64 / 8 };

/// A product of two pieces that has at most this many limbs is formed on the stack.
pub const STACK_PIECE_LIMBS: usize = 2 * MAX_SHORT;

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
    /// The methods on limbs, which the FFT also uses for a short low product.
    pub(crate) recursive: Recursive,
    pub(crate) lengths: Lengths,
    pub(crate) cut: Option<Cut>,
    /// How the operands are multiplied or, if they are cut up, each pair of parts.
    pub(crate) method: Method,
}

/// How the operands are cut up before any method sees them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    /// To save memory, into pieces of at most these many limbs: the long operand's, and the short one's.
    Pieces([usize; 2]),
    /// The long operand, into one range for each thread.
    Ranges(Workers),
}

/// The method that a plan has settled on, with its sizes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(
    clippy::large_enum_variant,
    reason = "a plan is plain data, and making one allocates nothing"
)]
pub(crate) enum Method {
    /// Schoolbook, or Karatsuba's or Toom's method above it.
    Limbs,
    /// The engine's FFT or NTT.
    Convolution(convolution::Plans),
    /// Convolutions by the paper's recursion.
    #[cfg(feature = "lattice")]
    Lattice(LatticePlan),
}

/// Fails if the product of operands of these lengths would pass [`MAX_PRODUCT_LIMBS`].
#[inline]
pub fn check_size(a_len: usize, b_len: usize) -> Result<(), Error> {
    if (a_len as u64).saturating_add(b_len as u64) > MAX_PRODUCT_LIMBS {
        Err(Error::TooLarge { max_limbs: MAX_PRODUCT_LIMBS })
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
            words => usize::try_from(words + LINE_WORDS as u64 - 1).unwrap_or(usize::MAX),
        }
    }

    /// The greatest lengths that the method meets: the long operand's, and the short one's.
    #[inline]
    fn part_limbs(&self) -> [usize; 2] {
        let Lengths { long, short, .. } = self.lengths;
        match self.cut {
            None => [long, short],
            Some(Cut::Pieces(limbs)) => limbs,
            Some(Cut::Ranges(workers)) => [long.div_ceil(workers.count()), short],
        }
    }

    /// The words of aligned scratch that the driver needs: the method's own, and then the product of two pieces,
    /// or of a range's overlap. Each range has its own.
    #[inline(never)]
    pub(crate) fn scratch_words(&self) -> u64 {
        let [long, short] = self.part_limbs();
        let words = match &self.method {
            Method::Limbs => self.recursive.scratch_len(long, short) as u64,
            Method::Convolution(plans) => plans.scratch_words(),
            #[cfg(feature = "lattice")]
            Method::Lattice(plan) => plan.scratch_words(),
        };
        match self.cut {
            None => words,
            Some(Cut::Pieces(_)) if long + short <= STACK_PIECE_LIMBS => words,
            Some(Cut::Pieces(_)) => words + (long + short) as u64,
            Some(Cut::Ranges(workers)) => {
                (words + 2 * short as u64).next_multiple_of(LINE_WORDS as u64)
                    * workers.count() as u64
            }
        }
    }
}
