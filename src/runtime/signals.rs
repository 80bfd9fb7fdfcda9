//! Holding back the signals that hosts jump from, so that no jump can leave a lock of the allocator or the dynamic
//! loader taken. This does nothing outside Linux.

use core::cell::Cell;

/// The signals that wait: those for interrupts, for ending and for time limits.
///
/// No signal by which a runtime stops its threads may be here. A thread that waited for a lock with that signal blocked
/// could never be stopped, while the lock's holder already was. Collectors use `SIGPWR`, `SIGXCPU`, `SIGUSR1`,
/// `SIGUSR2`, `SIGURG` and the real-time signals, and profilers `SIGPROF`.
#[cfg(target_os = "linux")]
const HELD_BACK: [core::ffi::c_int; 6] =
    [libc::SIGINT, libc::SIGQUIT, libc::SIGHUP, libc::SIGTERM, libc::SIGALRM, libc::SIGVTALRM];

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

/// While a value of this type lives, the signals that hosts jump from are blocked for the thread.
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
        // SAFETY: a signal set is plain bits, and each call gets pointers to live ones.
        unsafe {
            let mut mask = core::mem::zeroed();
            let mut previous_mask = core::mem::zeroed();
            libc::sigemptyset(&mut mask);
            for signal in HELD_BACK {
                libc::sigaddset(&mut mask, signal);
            }
            libc::pthread_sigmask(libc::SIG_BLOCK, &mask, &mut previous_mask);
            Self { previous_mask, errno: *libc::__errno_location() }
        }
    }

    /// Lets the signals through, and leaves `errno` as it is now. This is for a wait that spans a call of the host's.
    pub fn end_keeping_errno(mut self) {
        // SAFETY: `errno` is this thread's own.
        self.errno = unsafe { *libc::__errno_location() };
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
