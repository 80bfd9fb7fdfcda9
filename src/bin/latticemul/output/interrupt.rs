//! Holding back Ctrl-C and its kin while a file is half written.
//!
//! At all other times such a signal ends the process at once. While a [`Deferral`] lives, it is only recorded. The
//! writer then tidies up, and the end of the deferral delivers the signal, so the shell sees the usual cause of death.

use signal_hook::{consts, flag, low_level};
use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

#[cfg(unix)]
const SIGNALS: [c_int; 4] = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP, consts::SIGQUIT];
#[cfg(not(unix))]
const SIGNALS: [c_int; 2] = [consts::SIGINT, consts::SIGTERM];

#[derive(Default)]
struct Flags {
    is_fatal: Arc<AtomicBool>,
    /// The last signal that came, or 0.
    received: Arc<AtomicUsize>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags::default();
    flags.is_fatal.store(true, SeqCst);
    for signal in SIGNALS.into_iter().filter(|&signal| !is_ignored(signal)) {
        // Recording comes first, so that no signal slips between a handler and the end of a deferral. Where the system
        // refuses a handler, the signal keeps its usual effect.
        let _ = flag::register_usize(signal, Arc::clone(&flags.received), signal as usize)
            .and_then(|_| flag::register_conditional_default(signal, Arc::clone(&flags.is_fatal)));
    }
    flags
});

/// Whether the parent has had us ignore `signal`, as `nohup` does. A handler would undo that.
#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`. With a null new action, the call only writes the old one to it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}

/// Only one may live at a time.
pub struct Deferral(());

impl Deferral {
    pub fn start() -> Self {
        let was_fatal = FLAGS.is_fatal.swap(false, SeqCst);
        debug_assert!(was_fatal);
        Self(())
    }

    /// Fails if a signal is waiting.
    pub fn check(&self) -> io::Result<()> {
        if FLAGS.received.load(SeqCst) == 0 { Ok(()) } else { Err(io::Error::other("interrupted")) }
    }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        FLAGS.is_fatal.store(true, SeqCst);
        if let signal @ 1.. = FLAGS.received.load(SeqCst) {
            let _ = low_level::emulate_default_handler(signal as c_int);
        }
    }
}
