//! Scratch memory that is kept between products.

use crate::error::Error;
use alloc::boxed::Box;

/// The words in a cache line, which is also the widest vector.
const LINE_WORDS: usize = 8;

#[derive(Default)]
pub struct Scratch(Box<[u64]>);

impl Scratch {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    /// `words` words from the start of a cache line, holding whatever they held.
    #[inline]
    pub fn get(&mut self, words: u64) -> Result<&mut [u64], Error> {
        if words == 0 {
            return Ok(&mut []);
        }
        let padded = words + LINE_WORDS as u64;
        if padded > self.0.len() as u64 {
            self.grow(padded)?;
        }
        let skip = (self.0.as_ptr().addr() / 8).wrapping_neg() % LINE_WORDS;
        Ok(&mut self.0[skip..][..words as usize])
    }

    #[cold]
    fn grow(&mut self, words: u64) -> Result<(), Error> {
        // The old block goes first, so that the two never count together.
        self.0 = Box::default();
        let block =
            usize::try_from(words).ok().and_then(|len| bytemuck::try_zeroed_slice_box(len).ok());
        self.0 = block.ok_or(Error::OutOfMemory { bytes: 8 * words })?;
        #[cfg(all(feature = "std", target_os = "linux", not(miri)))]
        ask_for_huge_pages(&mut self.0);
        Ok(())
    }
}

/// With small pages, faults and TLB misses cost a large product as much as its arithmetic.
#[cfg(all(feature = "std", target_os = "linux", not(miri)))]
fn ask_for_huge_pages(block: &mut [u64]) {
    const HUGE_PAGE_WORDS: usize = 2 << 20 >> 3;
    let skip = (block.as_ptr().addr() / 8).wrapping_neg() % HUGE_PAGE_WORDS;
    let pages = block.get_mut(skip..).unwrap_or_default().as_chunks_mut::<HUGE_PAGE_WORDS>().0;
    if !pages.is_empty() {
        // SAFETY: the range is ours, and this advice changes no byte of it. A refusal does no harm.
        unsafe {
            libc::madvise(pages.as_mut_ptr().cast(), size_of_val(pages), libc::MADV_HUGEPAGE)
        };
    }
}
