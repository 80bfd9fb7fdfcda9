//! What a public `Transform` runs on: the recursion, or the wide schedule.

use crate::base::error::Error;
use core::fmt;

/// The operations on checked data. An error leaves the data untouched.
pub trait Engine: fmt::Display + Send + Sync {
    fn forward(&self, data: &mut [u64]) -> Result<(), Error>;
    fn inverse(&self, data: &mut [u64]) -> Result<(), Error>;
    fn convolve(&self, a: &mut [u64], b: &[u64]) -> Result<(), Error>;
}
