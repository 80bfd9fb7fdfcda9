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

mod engine;
mod problem;
mod public;
pub(crate) mod recursion;
mod residues;
mod schedule;
mod wide;
mod word_products;

pub use {public::Transform, schedule::Schedule};
