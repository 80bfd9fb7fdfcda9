//! The part of a memory limit that one operation sets aside for its spectra and tables.

use super::multiplier::Multiplier;
use crate::runtime::workspace::Reserved;
use core::ops::{Deref, DerefMut};

/// A multiplier that can reserve memory. Dropping it returns that memory to the budget, so it must outlive whatever was
/// allocated under it.
pub struct Reservation<'m> {
    multiplier: &'m mut Multiplier,
    before: Reserved,
}

impl<'m> Reservation<'m> {
    #[inline]
    pub fn new(multiplier: &'m mut Multiplier) -> Self {
        Self { before: multiplier.workspace.reserved, multiplier }
    }

    /// Sets `words` aside if the limit allows, and says whether it did. It leaves the `scratch_words` that using them
    /// takes, and enough for ordinary products of `product_len` limbs to stay fast.
    #[inline]
    pub fn try_reserve(&mut self, words: u64, scratch_words: u64, product_len: usize) -> bool {
        self.workspace.try_reserve(words, scratch_words.max(3 * product_len as u64 / 2))
    }
}

impl Drop for Reservation<'_> {
    #[inline]
    fn drop(&mut self) {
        self.multiplier.workspace.reserved = self.before;
    }
}

impl Deref for Reservation<'_> {
    type Target = Multiplier;

    #[inline]
    fn deref(&self) -> &Multiplier {
        self.multiplier
    }
}

impl DerefMut for Reservation<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Multiplier {
        self.multiplier
    }
}
