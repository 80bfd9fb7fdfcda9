//! The memory limit and the observer, for every operation, under an allocator that counts.

mod budget;
mod observer;
mod operations;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

/// The test harness and the pool allocate smaller blocks than this at any time, so those are not counted.
const LEAST_COUNTED_BYTES: usize = 4096;
static LIVE_BYTES: AtomicUsize = AtomicUsize::new(0);
static PEAK_BYTES: AtomicUsize = AtomicUsize::new(0);

struct Counting;

fn counted(layout: Layout) -> usize {
    if layout.size() < LEAST_COUNTED_BYTES { 0 } else { layout.size() }
}

// SAFETY: every request goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let before = LIVE_BYTES.fetch_add(counted(layout), Relaxed);
        PEAK_BYTES.fetch_max(before + counted(layout), Relaxed);
        // SAFETY: the caller's contract is `System`'s.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE_BYTES.fetch_sub(counted(layout), Relaxed);
        // SAFETY: `block` came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The counts cover all threads, so tests take turns. Each frees its memory before it drops this.
fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

/// What `work` returns, and the most bytes that were live during it beyond those before.
fn with_peak<R>(work: impl FnOnce() -> R) -> (R, usize) {
    let before = LIVE_BYTES.load(Relaxed);
    PEAK_BYTES.store(before, Relaxed);
    (work(), PEAK_BYTES.load(Relaxed) - before)
}

fn live_bytes() -> usize {
    LIVE_BYTES.load(Relaxed)
}

/// A multiplier on one thread and, if there are threads, one on three.
fn with_each_thread_count(check: impl Fn(&dyn Fn() -> latticemul::Multiplier) + Sync) {
    check(&latticemul::Multiplier::new);
    #[cfg(feature = "rayon")]
    {
        use std::sync::LazyLock;
        static POOL: LazyLock<rayon::ThreadPool> =
            LazyLock::new(|| rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap());
        POOL.install(|| check(&|| latticemul::Multiplier::new().with_threads(3)));
    }
}
