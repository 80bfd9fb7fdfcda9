//! Scratch memory that starts at a cache line, so that no vector straddles two.
//!
//! An allocation that fails is an [`Error`], and does not abort. [`Aligned`] is one allocation of a
//! fixed size, and [`Scratch`] replaces its own with a larger one when it must.

use super::allocation::Allocation;
use super::pages;
use crate::base::error::Error;
use core::ops::{Deref, DerefMut, Range};

/// The words in a cache line, which is also the widest vector.
pub const LINE_WORDS: usize = 8;

/// How many of `words` come before the start of a cache line.
pub fn words_to_line(words: &[u64]) -> usize {
    (words.as_ptr().addr() / 8).wrapping_neg() % LINE_WORDS
}

/// Zeroed words, from the start of a cache line.
#[derive(Default)]
pub struct Aligned {
    allocation: Allocation,
    /// The part of the allocation that is handed out. Up to seven words are skipped to align it.
    words: Range<usize>,
}

impl Aligned {
    pub fn new(words: u64) -> Result<Self, Error> {
        let padded = words.saturating_add(LINE_WORDS as u64 - 1);
        let allocation = usize::try_from(padded).ok().and_then(Allocation::zeroed);
        let mut allocation =
            allocation.ok_or(Error::OutOfMemory { bytes: words.saturating_mul(8) })?;
        pages::map_ahead(&mut allocation);
        let skip = words_to_line(&allocation);
        Ok(Self { allocation, words: skip..skip + words as usize })
    }
}

impl Deref for Aligned {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        &self.allocation[self.words.clone()]
    }
}

impl DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        &mut self.allocation[self.words.clone()]
    }
}

/// Memory that is kept between products, and grows to the largest need.
///
/// After [`Self::offer_back`], the allocation may be longer than the words that are handed out. The system may
/// take the pages of the rest, and nothing reads them.
#[derive(Default)]
pub struct Scratch(Aligned);

impl Scratch {
    pub const EMPTY: Self = Self(Aligned { allocation: Allocation::EMPTY, words: 0..0 });

    /// Whether [`Self::get`] can give that many words without allocating.
    #[inline]
    pub fn holds(&self, words: u64) -> bool {
        words <= self.0.words.len() as u64
    }

    /// The bytes that are ready for use, which leaves out any on offer.
    #[inline]
    pub fn bytes(&self) -> usize {
        8 * self.0.words.len()
    }

    /// The most words that it can give without allocating, which includes any on offer.
    pub fn capacity(&self) -> u64 {
        self.0.allocation.len().saturating_sub(LINE_WORDS - 1) as u64
    }

    /// Lends `words` aligned words, growing if need be. Their contents are left over from earlier use.
    #[inline]
    pub fn get(&mut self, words: u64) -> Result<&mut [u64], Error> {
        if !self.holds(words) {
            self.grow(words)?;
        }
        Ok(&mut self.0[..words as usize])
    }

    /// The words that are ready for use.
    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.0
    }

    #[cold]
    fn grow(&mut self, words: u64) -> Result<(), Error> {
        let Aligned { allocation, words: ready } = &mut self.0;
        if words <= (allocation.len() - ready.start) as u64 {
            let end = ready.start + words as usize;
            pages::take_back(&mut allocation[ready.end..end]);
            ready.end = end;
        } else {
            // The old allocation is freed first, so that the two never take memory together.
            *self = Self::EMPTY;
            self.0 = Aligned::new(words)?;
        }
        Ok(())
    }

    /// Gives up the memory. If the system agrees to take its pages only when it runs short, they are left in
    /// place for a later need.
    #[cfg(feature = "std")]
    pub fn offer_back(&mut self) {
        self.0.words.end = self.0.words.start;
        // SAFETY: no word is handed out now, and `grow` takes back each that it adds.
        if !unsafe { pages::offer(&mut self.0.allocation) } {
            *self = Self::EMPTY;
        }
    }
}

/// Scratch that an object keeps for its next call, although its methods take `&self`. A call that finds
/// it in use allocates its own. So does every call without `std`, which has the lock.
#[cfg(feature = "lattice")]
#[derive(Default)]
pub struct Reusable(#[cfg(feature = "std")] std::sync::Mutex<Scratch>);

#[cfg(feature = "lattice")]
impl Reusable {
    /// Runs `work` on `words` aligned words, whose contents are left over from earlier use.
    pub fn with<R>(&self, words: usize, work: impl FnOnce(&mut [u64]) -> R) -> Result<R, Error> {
        #[cfg(feature = "std")]
        if let Ok(mut kept) = self.0.try_lock() {
            return kept.get(words as u64).map(work);
        }
        Scratch::default().get(words as u64).map(work)
    }
}
