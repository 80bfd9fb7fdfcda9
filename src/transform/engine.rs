//! What a public `Transform` runs on: the recursion, or the wide schedule.

use crate::base::error::Error;
use crate::runtime::workers::Workers;
use core::fmt;

/// The operations of a `Transform`, on data that it has checked: `len` canonical elements in natural
/// order, each in exactly as many limbs as `q` needs. An error leaves the data untouched.
///
/// `Display` writes the lines that explain the schedule, each after a newline.
pub trait Engine: fmt::Display + Send + Sync {
    /// Replaces a polynomial's coefficients by its values at `shift root^k`.
    fn forward(&self, data: &mut [u64]) -> Result<(), Error>;
    /// Undoes `forward`, the division by `len` included.
    fn inverse(&self, data: &mut [u64]) -> Result<(), Error>;
    /// Replaces `a` by `a b` modulo `x^len - shift^len`.
    fn convolve(&self, a: &mut [u64], b: &[u64]) -> Result<(), Error>;
}

/// Ends an engine's last line with its threads, if it has several.
pub fn write_threads(f: &mut fmt::Formatter<'_>, workers: Workers) -> fmt::Result {
    if workers.count() > 1 { write!(f, ", {} threads", workers.count()) } else { Ok(()) }
}
