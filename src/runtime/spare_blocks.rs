//! Small blocks of memory that a thread keeps for callers whose signal handlers may jump.
//!
//! For such a caller, each visit to the allocator takes two system calls, which is as long as a product of 50 limbs. So
//! small blocks have sizes that are powers of two, and a few of each size are kept. A *shelf* holds one block, and is
//! emptied or filled in one atomic step. A handler may therefore interrupt at any point, and a jump loses at most the
//! block in hand.

use super::signals::{in_allocator, may_jump};
use alloc::alloc::{Layout, alloc, dealloc};
use core::cell::Cell;
use core::ptr::{NonNull, null_mut};
use core::sync::atomic::{AtomicPtr, Ordering::Relaxed};

/// The largest block has 2 to this power bytes. A thread so keeps at most 2 MiB.
const MAX_SIZE_LOG: usize = 17;
type Shelves = [AtomicPtr<u8>; 4];

std::thread_local! {
    /// By the logarithm of the size, and then for bytes and for limbs, which are aligned differently.
    static SHELVES: [[Shelves; 2]; MAX_SIZE_LOG + 1] =
        const { [const { [const { [const { AtomicPtr::new(null_mut()) }; _] }; _] }; _] };
    /// Whether `OWNER` will free the blocks. Its first use allocates, and so must be while signals wait.
    static IS_OWNED: Cell<bool> = const { Cell::new(false) };
    static OWNER: Owner = const { Owner };
}

struct Owner;

impl Drop for Owner {
    fn drop(&mut self) {
        IS_OWNED.set(false);
        release();
    }
}

const ALIGNS: [usize; 2] = [1, align_of::<u64>()];

/// The indices of the shelves for blocks of exactly this layout, if there are any.
#[inline]
fn place(layout: Layout) -> Option<(usize, usize)> {
    let log = layout.size().trailing_zeros() as usize;
    let kind = ALIGNS.iter().position(|&align| align == layout.align())?;
    (layout.size().is_power_of_two() && log <= MAX_SIZE_LOG).then_some((log, kind))
}

/// A block from the global allocator with room for `layout`, which is not empty, and that block's size. `None` if the
/// caller cannot jump, the block is large, or memory has run out.
#[inline]
pub fn take(layout: Layout) -> Option<(NonNull<u8>, usize)> {
    if !may_jump() {
        return None;
    }
    let layout =
        Layout::from_size_align(layout.size().checked_next_power_of_two()?, layout.align()).ok()?;
    let (log, kind) = place(layout)?;
    let kept = SHELVES.with(|all| {
        all[log][kind].iter().find_map(|shelf| NonNull::new(shelf.swap(null_mut(), Relaxed)))
    });
    let allocate = || {
        IS_OWNED.set(OWNER.try_with(|_| ()).is_ok());
        // SAFETY: the size is not zero.
        NonNull::new(unsafe { alloc(layout) })
    };
    Some((kept.or_else(|| in_allocator(allocate))?, layout.size()))
}

/// Keeps a block if there is a shelf for it, and returns whether there was.
///
/// # Safety
///
/// The block is from the global allocator, with this layout. If it is kept, the caller no longer owns it.
#[inline]
pub unsafe fn keep(block: *mut u8, layout: Layout) -> bool {
    let Some((log, kind)) = place(layout).filter(|_| may_jump() && IS_OWNED.get()) else {
        return false;
    };
    SHELVES.with(|all| {
        all[log][kind]
            .iter()
            .any(|shelf| shelf.compare_exchange(null_mut(), block, Relaxed, Relaxed).is_ok())
    })
}

/// Frees this thread's blocks.
pub fn release() {
    let _signals = super::signals::Deferred::new();
    SHELVES.with(|all| {
        for (log, kinds) in all.iter().enumerate() {
            for (shelves, align) in kinds.iter().zip(ALIGNS) {
                for block in
                    shelves.iter().filter_map(|shelf| NonNull::new(shelf.swap(null_mut(), Relaxed)))
                {
                    // SAFETY: a shelf holds only blocks of its own layout, which nothing else owns.
                    unsafe {
                        dealloc(block.as_ptr(), Layout::from_size_align_unchecked(1 << log, align))
                    };
                }
            }
        }
    });
}
