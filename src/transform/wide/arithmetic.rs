//! What the wide schedule asks of the arithmetic modulo `q`.

use crate::base::error::Error;
use crate::kronecker::elements::{InputRows, OutputRows};
use crate::runtime::scratch::Aligned;
use core::fmt;
use num_bigint::BigUint;

/// Operations on *strips*: arrays of bundles of 8 elements, which hold word 0 of each element, then word 1, and so on.
///
/// Each arithmetic defines two ranges. *Tight* elements come from a conversion or a product, and a DFT takes them to
/// *slack* ones, which include them. `Display` names the arithmetic.
pub trait StripArithmetic: fmt::Display + Send + Sync {
    /// The words in an element.
    fn element_words(&self) -> usize;

    /// Converts a row of canonical residues to each bundle of `strip`. Output range: tight.
    fn read(&self, strip: &mut [u64], rows: InputRows);
    /// Converts each bundle of `strip` to a row of canonical residues, and may spoil it. Input range: slack.
    fn write(&self, rows: OutputRows, strip: &mut [u64]);

    /// Takes the DFT of each lane, from natural to bit-reversed order. The strip is no longer than the arithmetic was
    /// made for. Input range: tight. Output range: slack.
    fn dft(&self, strip: &mut [u64]);

    /// Prepares `values` for [`Self::scale_rows`].
    fn scalars(&self, values: &[BigUint]) -> Result<Aligned, Error>;
    /// Multiplies bundle `k` by scalar `k`. Input range: slack. Output range: tight.
    fn scale_rows(&self, strip: &mut [u64], scalars: &[u64]);

    /// Writes the elements of `strip` as *precomputed multipliers*, which take twice as many words, and may spoil them.
    /// Input range: slack.
    fn precompute(&self, multipliers: &mut [u64], strip: &mut [u64]);
    /// Multiplies each element by the multiplier in the same place. Input range: slack. Output range: tight.
    fn mul_precomputed(&self, strip: &mut [u64], multipliers: &[u64]);

    /// Multiplies each element by that of `other`, which it may spoil. `scratch` is as long as either.
    /// Input range: slack. Output range: tight.
    fn mul(&self, strip: &mut [u64], other: &mut [u64], scratch: &mut [u64]) {
        let words = strip.len() / 2;
        for (strip, other) in strip.chunks_exact_mut(words).zip(other.chunks_exact_mut(words)) {
            self.precompute(scratch, other);
            self.mul_precomputed(strip, scratch);
        }
    }
}
