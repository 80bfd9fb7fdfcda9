//! Aligned memory, whose allocation may fail.

use crate::base::error::Error;
use alloc::vec::Vec;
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
    block: Vec<u64>,
    words: Range<usize>,
}

impl Aligned {
    pub fn new(words: u64) -> Result<Self, Error> {
        let padded = words.saturating_add(LINE_WORDS as u64 - 1);
        let block = usize::try_from(padded).ok().and_then(|len| bytemuck::try_zeroed_vec(len).ok());
        #[allow(unused_mut, reason = "only Linux takes advice")]
        let mut block: Vec<u64> =
            block.ok_or(Error::OutOfMemory { bytes: words.saturating_mul(8) })?;
        #[cfg(all(feature = "std", target_os = "linux", not(miri)))]
        advise(&mut block);
        let skip = words_to_line(&block);
        Ok(Self { block, words: skip..skip + words as usize })
    }
}

impl Deref for Aligned {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        &self.block[self.words.clone()]
    }
}

impl DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        &mut self.block[self.words.clone()]
    }
}

/// Memory that is kept between products, and grows to the largest need.
#[derive(Default)]
pub struct Scratch(Aligned);

impl Scratch {
    pub const EMPTY: Self = Self(Aligned { block: Vec::new(), words: 0..0 });

    /// Whether [`Self::get`] can give that many words without allocating.
    #[inline]
    pub fn holds(&self, words: u64) -> bool {
        words <= self.0.words.len() as u64
    }

    pub fn bytes(&self) -> usize {
        8 * self.0.words.len()
    }

    /// `words` aligned words, holding whatever they held.
    #[inline]
    pub fn get(&mut self, words: u64) -> Result<&mut [u64], Error> {
        if !self.holds(words) {
            // The old block goes first, so that the two never count together.
            *self = Self::EMPTY;
            self.0 = Aligned::new(words)?;
        }
        Ok(&mut self.0[..words as usize])
    }
}

/// Memory that a shared object keeps for its next call. Calls that overlap allocate their own.
#[cfg(feature = "lattice")]
#[derive(Default)]
pub struct Reusable(#[cfg(feature = "std")] std::sync::Mutex<Scratch>);

#[cfg(feature = "lattice")]
impl Reusable {
    pub fn with<R>(&self, words: usize, work: impl FnOnce(&mut [u64]) -> R) -> Result<R, Error> {
        #[cfg(feature = "std")]
        if let Ok(mut kept) = self.0.try_lock() {
            return kept.get(words as u64).map(work);
        }
        Scratch::default().get(words as u64).map(work)
    }
}

/// With small pages, faults and TLB misses cost a large product as much as its arithmetic. A block
/// too short for huge pages has its small ones mapped in one call.
#[cfg(all(feature = "std", target_os = "linux", not(miri)))]
fn advise(block: &mut [u64]) {
    let (page_words, advice) = match size_of_val(block) {
        ..0x2_0000 => return,
        0x2_0000..0x40_0000 => (512, libc::MADV_POPULATE_WRITE),
        _ => (512 * 512, libc::MADV_HUGEPAGE),
    };
    let skip = (block.as_ptr().addr() / 8).wrapping_neg() % page_words;
    let bytes = (block.len() - skip) / page_words * page_words * 8;
    // SAFETY: the range is ours, and neither advice changes a byte of it. A refusal does no harm.
    unsafe { libc::madvise(block[skip..].as_mut_ptr().cast(), bytes, advice) };
}
