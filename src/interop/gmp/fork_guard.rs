//! Keeping `fork` out of our walks over the loader's list of objects.
//!
//! A child that is forked during another thread's `dl_iterate_phdr` inherits glibc's lock, taken for
//! ever. So `fork` waits for our walks, which are short and allocate nothing.

use crate::interop::foreign::Deferred;
use core::cell::RefCell;
use core::mem::ManuallyDrop;

/// Held during each walk and each `fork`. It is pthread's mutex, because one handler of `fork` locks it
/// and another unlocks it.
static mut LOCK: libc::pthread_mutex_t = libc::PTHREAD_MUTEX_INITIALIZER;

std::thread_local! {
    /// Set while this thread holds the lock for a `fork`. It keeps signals waiting, so that no handler
    /// can jump away and leave the lock taken.
    static FORKING: ManuallyDrop<RefCell<Option<Deferred>>> =
        const { ManuallyDrop::new(RefCell::new(None)) };
}

/// Makes every `fork` take the lock first, and release it afterwards in both parent and child.
pub fn register() {
    extern "C" fn before() {
        let signals = Deferred::new();
        lock();
        FORKING.with(|forking| forking.replace(Some(signals)));
    }
    extern "C" fn after() {
        let signals = FORKING.with(|forking| forking.take());
        unlock();
        // Older versions of glibc report a failed `fork` with whatever `errno` the handlers leave.
        if let Some(signals) = signals {
            signals.end_keeping_errno();
        }
    }
    // SAFETY: the handlers are functions of this library, which the C library forgets if it is unloaded.
    unsafe { libc::pthread_atfork(Some(before), Some(after), Some(after)) };
}

/// Runs `work` while no other thread can fork.
pub fn while_no_fork<R>(work: impl FnOnce() -> R) -> R {
    // Another library's handler for `fork` may multiply. This thread then holds the lock already, and
    // must not wait for it.
    if FORKING.with(|forking| forking.borrow().is_some()) {
        return work();
    }
    lock();
    let result = work();
    unlock();
    result
}

fn lock() {
    // SAFETY: the mutex is initialised, and only pthread's functions touch it.
    unsafe { libc::pthread_mutex_lock(&raw mut LOCK) };
}

fn unlock() {
    // SAFETY: as for `lock`, which this thread has called.
    unsafe { libc::pthread_mutex_unlock(&raw mut LOCK) };
}
