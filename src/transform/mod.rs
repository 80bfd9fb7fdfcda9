//! The paper's `Transform`: a discrete Fourier transform modulo any odd number.
//!
//! ```
//! use latticemul::transform::{Schedule, Transform};
//!
//! // 4 has order 4 modulo 17.
//! let transform = Transform::with_schedule(&[17], 4, &[4], Schedule::recursive(1))?;
//! let mut data = [1, 2, 3, 4];
//! transform.forward(&mut data)?;
//! assert_eq!(data, [10, 7, 15, 6]);
//! transform.inverse(&mut data)?;
//! assert_eq!(data, [1, 2, 3, 4]);
//! # Ok::<(), latticemul::Error>(())
//! ```

// `lattice` and `multivariate` are section 4 of the paper, and serve the driver. Section 3 is:
//
// - `schedule` chooses S, m and q' for each level;
// - `long` is steps 1 and 2, the conversions and Cooley-Tukey;
// - `bluestein` is step 3;
// - `bivariate` is steps 4 to 6, and makes the recursive calls;
// - `base_case` ends the recursion.
//
// `wide` is the faster schedule for wide moduli. `engine` and `public` put either behind one type.

mod base_case;
mod bivariate;
mod bluestein;
mod dft;
mod engine;
pub(crate) mod lattice;
mod long;
pub(crate) mod multivariate;
mod public;
pub(crate) mod schedule;
mod wide;

pub use {public::Transform, schedule::Schedule};

#[cfg(test)]
pub(crate) mod tally;
#[cfg(test)]
mod tests;
