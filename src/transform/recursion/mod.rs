//! The paper's recursion. `convolution` and `multivariate` are its section 4, and serve the driver.
//! Section 3 is:
//!
//! - `levels` chooses S, m and q' for each level;
//! - `long` is steps 1 and 2, the conversions and Cooley-Tukey;
//! - `bluestein` is step 3;
//! - `bivariate` is steps 4 to 6, and makes the recursive calls;
//! - `base_case` ends the recursion.

mod base_case;
mod bivariate;
mod bluestein;
pub mod convolution;
mod dft;
pub(super) mod engine;
pub mod levels;
mod long;
pub mod multivariate;

#[cfg(test)]
pub mod tally;
#[cfg(test)]
mod tests;
