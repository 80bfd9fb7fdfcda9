//! What `latticemul-preload --report` prints as a process ends.
//!
//! The launcher puts its own process ID, which becomes the program's, in the environment. That process reports
//! in any case, and those that it starts only if they have a GMP. A process that ends by `_exit` or by a signal
//! says nothing.

use super::routes::Routes;
use alloc::{collections::BTreeSet, format, string::String, vec::Vec};
use core::ffi::CStr;
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::os::{fd::AsFd, unix::fs::MetadataExt};
use std::{fs::File, io::Write, sync::OnceLock};

/// The process that is to report, or 0. A copy of it that was forked has its counts, and stays silent.
static REPORTER: AtomicU32 = AtomicU32::new(0);
static WAS_LAUNCHED: AtomicBool = AtomicBool::new(false);
/// A copy of standard error, which many programs close on their way out, and the identity of its file.
static STDERR: OnceLock<(File, Option<(u64, u64)>)> = OnceLock::new();

pub fn read_environment() {
    if let Ok(launched) = std::env::var("LATTICEMUL_PRELOAD_REPORT") {
        REPORTER.store(std::process::id(), Relaxed);
        WAS_LAUNCHED.store(launched.parse() == Ok(std::process::id()), Relaxed);
        if let Ok(copy) = std::io::stderr().as_fd().try_clone_to_owned().map(File::from) {
            let identity = identity(&copy);
            STDERR.get_or_init(|| (copy, identity));
        }
    }
}

fn identity(file: &File) -> Option<(u64, u64)> {
    file.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()))
}

#[inline]
pub fn is_wanted() -> bool {
    REPORTER.load(Relaxed) != 0
}

pub fn write(all_routes: impl Iterator<Item = &'static Routes>) {
    if !is_wanted() || REPORTER.load(Relaxed) != std::process::id() {
        return;
    }
    let mut libraries = BTreeSet::new();
    let mut counts = Vec::new();
    let mut total = 0;
    for routes in all_routes {
        routes.for_each(|route| {
            let version =
                route.version.map_or("of no stated version".into(), CStr::to_string_lossy);
            libraries
                .extend(file_of(route.original).map(|file| format!("GMP {version} in {file}")));
        });
        let calls = routes.calls.load(Relaxed);
        if calls > 0 {
            total += calls;
            counts.push(format!(
                "{} {calls}",
                routes.symbol.to_string_lossy().trim_start_matches("__g")
            ));
        }
    }
    if libraries.is_empty() && !WAS_LAUNCHED.load(Relaxed) {
        return;
    }
    let found = if libraries.is_empty() {
        "no shared GMP in use".into()
    } else {
        Vec::from_iter(libraries).join(", and ")
    };
    let each = if total == 0 { String::new() } else { format!(": {}", counts.join(", ")) };
    // The program may have closed the copy too, and opened a file of its own under the same number.
    if let Some((copy, at_start)) = STDERR.get()
        && identity(copy) == *at_start
    {
        let report =
            format!("latticemul: found {found}\nlatticemul: took over {total} calls{each}\n");
        let _ = (&*copy).write_all(report.as_bytes());
    }
}

/// The path of the library that holds `address`.
fn file_of(address: *const ()) -> Option<String> {
    // SAFETY: the record is plain data, which the call fills. Its name is then a C string, and every library that
    // has an original stays loaded.
    unsafe {
        let mut info: libc::Dl_info = core::mem::zeroed();
        (libc::dladdr(address.cast(), &mut info) != 0)
            .then(|| CStr::from_ptr(info.dli_fname).to_string_lossy().into_owned())
    }
}
