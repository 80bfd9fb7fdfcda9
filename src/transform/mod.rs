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

// `convolution` is the seam to the driver; `lattice` and `multivariate` are section 4. The rest is
// section 3 of the paper:
//
// - `schedule` chooses S, m and q' for each level;
// - `long` is steps 1 and 2, the conversions and Cooley-Tukey;
// - `bluestein` is step 3;
// - `bivariate` is steps 4 to 6, and makes the recursive calls;
// - `base_case` ends the recursion.
//
// `wide` is the faster schedule for wide moduli. `engine` and `public` put either behind one type.

mod convolution;

pub(crate) use convolution::{BaseCase, Convolution, Second};

#[cfg(feature = "lattice")]
mod base_case;
#[cfg(feature = "lattice")]
mod bivariate;
#[cfg(feature = "lattice")]
mod bluestein;
#[cfg(feature = "lattice")]
mod dft;
#[cfg(feature = "lattice")]
mod engine;
#[cfg(feature = "lattice")]
pub(crate) mod lattice;
#[cfg(feature = "lattice")]
mod long;
#[cfg(feature = "lattice")]
pub(crate) mod multivariate;
#[cfg(feature = "lattice")]
mod public;
#[cfg(feature = "lattice")]
pub(crate) mod schedule;
#[cfg(feature = "lattice")]
mod wide;

#[cfg(feature = "lattice")]
pub use {public::Transform, schedule::Schedule};

#[cfg(all(test, feature = "lattice"))]
mod tests;
