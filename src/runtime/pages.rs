//! Advice to Linux about the pages of an allocation. On other systems, nothing here does anything.

const SMALL_PAGE_WORDS: usize = 512;
const HUGE_PAGE_WORDS: usize = 512 * 512;
/// From this many bytes, an allocation asks for huge pages.
pub const HUGE_PAGES_FROM: usize = 4 << 20;

enum Advice {
    MapNow,
    UseHugePages,
    #[cfg(feature = "std")]
    FreeWhenShort,
}

/// Says how to map a new allocation. With small pages that are mapped one at a time, faults and TLB misses cost
/// a large product as much as its arithmetic.
///
/// From 4 MiB, this asks for huge pages. From 128 KiB, it has the small pages mapped in one call.
pub fn map_ahead(allocation: &mut [u64]) {
    let (page_words, advice) = match size_of_val(allocation) {
        ..0x2_0000 => return,
        0x2_0000..HUGE_PAGES_FROM => (SMALL_PAGE_WORDS, Advice::MapNow),
        _ => (HUGE_PAGE_WORDS, Advice::UseHugePages),
    };
    // SAFETY: neither advice changes a byte. A refusal does no harm but to `errno`, which a C caller gets back.
    super::buffer::in_allocator(|| unsafe { advise(allocation, page_words, advice) });
}

/// Lets the system take the pages whenever it runs short, and returns whether it has agreed.
///
/// # Safety
///
/// Any page may turn to zeros, so no word may be read until [`take_back`] has covered it. It may be freed.
#[cfg(feature = "std")]
pub unsafe fn offer(allocation: &mut [u64]) -> bool {
    // SAFETY: the caller's contract.
    has_addresses_to_spare()
        && unsafe { advise(allocation, HUGE_PAGE_WORDS, Advice::FreeWhenShort) }
}

/// Ends the offer of these words. Writing to a page does that, or else brings a new one if the old was taken.
pub fn take_back(words: &mut [u64]) {
    // The words need not start at a page, so the last may lie in one that the steps miss.
    let last = words.len().checked_sub(1);
    for index in (0..words.len()).step_by(SMALL_PAGE_WORDS).chain(last) {
        // SAFETY: the pointer comes from a reference.
        unsafe { core::ptr::write_volatile(&mut words[index], 0) };
    }
}

/// Pages that are offered still take addresses, which the system cannot take back.
#[cfg(feature = "std")]
fn has_addresses_to_spare() -> bool {
    #[cfg(all(target_os = "linux", not(miri)))]
    return usize::BITS == 64
        && [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().all(|resource| {
            let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
            // SAFETY: the call writes only `limit`.
            unsafe { libc::getrlimit(resource, &mut limit) };
            limit.rlim_cur == libc::RLIM_INFINITY
        });
    #[cfg(not(all(target_os = "linux", not(miri))))]
    false
}

/// Gives `advice` for the pages that lie wholly inside the allocation, and returns whether it was taken.
///
/// # Safety
///
/// The caller can bear what the advice does to the words.
#[cfg(all(feature = "std", target_os = "linux", not(miri)))]
unsafe fn advise(allocation: &mut [u64], page_words: usize, advice: Advice) -> bool {
    let advice = match advice {
        Advice::MapNow => libc::MADV_POPULATE_WRITE,
        Advice::UseHugePages => libc::MADV_HUGEPAGE,
        Advice::FreeWhenShort => libc::MADV_FREE,
    };
    let skip = (allocation.as_ptr().addr() / 8).wrapping_neg() % page_words;
    let bytes = allocation.len().saturating_sub(skip) / page_words * page_words * 8;
    // SAFETY: the range is ours, and the rest is the caller's contract.
    bytes > 0
        && unsafe { libc::madvise(allocation[skip..].as_mut_ptr().cast(), bytes, advice) } == 0
}

#[cfg(not(all(feature = "std", target_os = "linux", not(miri))))]
unsafe fn advise(_: &mut [u64], _: usize, _: Advice) -> bool {
    false
}
