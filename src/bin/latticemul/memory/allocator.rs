//! A global allocator that ends the process with a message and our exit code where Rust would abort.

use crate::failure::Kind;
use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, IsTerminal, Write};

struct ExitWhenFull;

#[global_allocator]
static ALLOCATOR: ExitWhenFull = ExitWhenFull;

// SAFETY: every request goes to `System` unchanged, and nothing here unwinds.
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, allocation: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s, and `allocation` came from there.
        granted(unsafe { System.realloc(allocation, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, allocation: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is `System`'s, and `allocation` came from there.
        unsafe { System.dealloc(allocation, layout) }
    }
}

/// Passes on what the system allocated, or exits if it refused the request for `bytes`.
#[inline]
fn granted(allocation: *mut u8, bytes: usize) -> *mut u8 {
    if allocation.is_null() { exit(bytes) } else { allocation }
}

/// Reports the failed request and ends the process. This must not allocate.
#[cold]
fn exit(bytes: usize) -> ! {
    // The lock is never released, so only the first thread to run out reports it.
    let mut stderr = io::stderr().lock();
    let erase_progress = if stderr.is_terminal() { "\r\x1b[K" } else { "" };
    let _ =
        writeln!(stderr, "{erase_progress}latticemul: could not allocate {bytes} bytes of memory");
    crate::output::discard_draft();
    // SAFETY: `_exit` has no preconditions. Unlike `exit`, it runs no destructor that might allocate.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::_exit(Kind::Resources as i32)
    }
    #[cfg(not(target_os = "linux"))]
    std::process::exit(Kind::Resources as i32)
}
