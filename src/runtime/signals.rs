//! Holding signals back, so that no handler can jump out of the allocator or the dynamic loader and
//! leave its lock taken. This does nothing outside Linux.

use core::cell::Cell;

std::thread_local! {
    /// Whether this thread is working for a caller whose signal handlers may jump. A jump leaves it set, which
    /// only costs time.
    static MAY_JUMP: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` for such a caller. Signals stay open, as the system would otherwise give those that are meant for
/// this thread to another.
pub fn where_handlers_may_jump<R>(work: impl FnOnce() -> R) -> R {
    let before = MAY_JUMP.replace(true);
    let result = work();
    MAY_JUMP.set(before);
    result
}

#[inline]
pub fn may_jump() -> bool {
    MAY_JUMP.get()
}

/// Runs `work`, which enters the allocator. Inside [`where_handlers_may_jump`], signals wait for it.
#[inline]
pub fn in_allocator<R>(work: impl FnOnce() -> R) -> R {
    let _signals = may_jump().then(Deferred::new);
    work()
}

/// While a value of this type lives, the thread's signals are blocked, except for those of faults.
/// Dropping it restores the mask that the thread had, and the signals that waited then arrive. It restores
/// `errno` too, which the calls in between may set.
pub struct Deferred {
    #[cfg(target_os = "linux")]
    previous_mask: libc::sigset_t,
    #[cfg(target_os = "linux")]
    errno: core::ffi::c_int,
}

#[cfg(target_os = "linux")]
impl Deferred {
    pub fn new() -> Self {
        use libc::{SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP};
        // SAFETY: a signal set is plain bits, and each call gets pointers to live ones.
        unsafe {
            let mut mask = core::mem::zeroed();
            let mut previous_mask = core::mem::zeroed();
            libc::sigfillset(&mut mask);
            // A fault cannot wait: were its signal blocked, it would kill the process.
            for fault in [SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP] {
                libc::sigdelset(&mut mask, fault);
            }
            libc::pthread_sigmask(libc::SIG_BLOCK, &mask, &mut previous_mask);
            Self { previous_mask, errno: *libc::__errno_location() }
        }
    }
}

#[cfg(not(target_os = "linux"))]
impl Deferred {
    pub fn new() -> Self {
        Self {}
    }
}

impl Drop for Deferred {
    fn drop(&mut self) {
        // SAFETY: the set is one that this thread had, and `errno` is this thread's own.
        #[cfg(target_os = "linux")]
        unsafe {
            *libc::__errno_location() = self.errno;
            libc::pthread_sigmask(libc::SIG_SETMASK, &self.previous_mask, core::ptr::null_mut())
        };
    }
}
