//! What long operations leave on the heap. The allocator's count is the whole process's, so there is one test.

use latticemul_bigint::BigUint;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

struct Counting;

static BYTES_IN_USE: AtomicUsize = AtomicUsize::new(0);

// SAFETY: each call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BYTES_IN_USE.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller keeps `alloc`'s contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        BYTES_IN_USE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the block came from `alloc` above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn release_scratch_frees_all_that_a_thread_keeps() {
    let a = (BigUint::ONE << 1_000_000u32) / 7u8;
    // The first product starts any pool of threads, whose memory stays.
    let short = &a >> 700_000u32;
    drop(&short * &short);
    latticemul::release_scratch();
    let before = BYTES_IN_USE.load(Relaxed);
    drop(&a * &a / &short);
    let kept = BYTES_IN_USE.load(Relaxed) - before;
    latticemul::release_scratch();
    let left = BYTES_IN_USE.load(Relaxed).saturating_sub(before);
    assert!(kept > 200_000 && left < kept / 10, "{kept} bytes were kept, and {left} are left");
}
