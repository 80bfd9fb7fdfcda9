//! The user's choice of method.

use crate::base::names::display_and_parse_by_name;

/// Which method multiplies. Every method gives the same results.
///
/// Its name, as [`Display`](core::fmt::Display) writes it and [`FromStr`](core::str::FromStr) reads
/// it, is the variant's in lower case.
///
/// ```
/// use latticemul::{Algorithm, Multiplier};
///
/// let mut product = [0; 2];
/// Multiplier::new().with_algorithm(Algorithm::Ntt).mul(&mut product, &[6], &[7])?;
/// assert_eq!(product, [42, 0]);
/// # Ok::<(), latticemul::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Whatever is fastest at each size.
    #[default]
    Auto,
    /// The word-size number-theoretic transform, however short the operands.
    Ntt,
    /// Harvey and van der Hoeven's recursion through theta-representations. It is many times slower than `Auto` at
    /// every size that a computer can hold. A `Multiplier` keeps its tables for the next product of about the same
    /// size. Its arrays fail with an error, but building those tables uses num-bigint, which aborts if memory runs out.
    #[cfg(feature = "lattice")]
    Lattice,
    /// That recursion under the paper's own top level: six variables and chunks of `lg n` bits. It is
    /// slower still, and takes operands of at most 65,536 limbs, or 1,088 on a 32-bit target.
    #[cfg(feature = "lattice")]
    Paper,
}

impl Algorithm {
    const ALL: &[Self] = &[
        Self::Auto,
        Self::Ntt,
        #[cfg(feature = "lattice")]
        Self::Lattice,
        #[cfg(feature = "lattice")]
        Self::Paper,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Ntt => "ntt",
            #[cfg(feature = "lattice")]
            Self::Lattice => "lattice",
            #[cfg(feature = "lattice")]
            Self::Paper => "paper",
        }
    }
}

display_and_parse_by_name!(
    Algorithm,
    kind: "algorithm",
    expected: if cfg!(feature = "lattice") { "auto, ntt, lattice or paper" } else { "auto or ntt" },
);
