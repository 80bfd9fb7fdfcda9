//! Holding signals back, so that no handler can jump out of the allocator or the dynamic loader and
//! leave its lock taken. This does nothing outside Linux.

/// While a value of this type lives, the thread's signals are blocked, except for those of faults.
/// Dropping it restores the mask that the thread had, and the signals that waited then arrive.
pub struct Deferred {
    #[cfg(target_os = "linux")]
    previous_mask: libc::sigset_t,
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
            Self { previous_mask }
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
        // SAFETY: the set is one that this thread had, and the call writes nothing.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::pthread_sigmask(libc::SIG_SETMASK, &self.previous_mask, core::ptr::null_mut())
        };
    }
}
