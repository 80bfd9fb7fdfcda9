//! What `latticemul-preload --report` prints as a process ends.
//!
//! The launcher puts its own process ID, which becomes the program's, in the environment. That process reports
//! in any case, and those that it starts only if they have a GMP. A process that ends by `_exit` or by a signal
//! says nothing.
//!
//! The routes show which GMPs' calls have reached us. Any other GMP is known only by its file's name, since asking the
//! loader for a library's symbols while the process ends may run that library's constructors again.

use super::loader::Object;
use super::routes::{REPORTER, Routes};
use crate::interop::foreign::Deferred;
use alloc::{collections::BTreeSet, format, string::String, vec::Vec};
use core::ffi::CStr;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::os::{fd::AsFd, unix::fs::MetadataExt};
use std::sync::{Mutex, OnceLock};
use std::{fs::File, io::Write};

static WAS_LAUNCHED: AtomicBool = AtomicBool::new(false);
/// A copy of standard error, which many programs close on their way out, and the identity of its file.
static STDERR: OnceLock<(File, Option<(u64, u64)>)> = OnceLock::new();
/// The paths of the GMPs that have been seen in the process, whether or not they are still loaded.
static LOADED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

const UNCOUNTED: &str =
    "forked workers are not counted, nor any that end by _exit, as those of Python's pools do";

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

fn is_reporter() -> bool {
    REPORTER.load(Relaxed) != 0 && REPORTER.load(Relaxed) == std::process::id()
}

/// Records the GMPs that are loaded now. This is due before any library is unloaded, as PHP's are before it ends.
pub fn note_loaded_gmps() {
    if !is_reporter() {
        return;
    }
    let _signals = Deferred::new();
    let objects = (1..).map_while(Object::at_index);
    let paths = objects.filter_map(|object| Some(object.path()?.to_string_lossy().into_owned()));
    let gmps = Vec::from_iter(paths.filter(|path| {
        let name = path.rsplit('/').next().unwrap_or(path);
        name.starts_with("libgmp.") || name.starts_with("libgmp-")
    }));
    if let Ok(mut loaded) = LOADED.lock() {
        loaded.extend(gmps);
    }
}

pub fn write(all_routes: impl Iterator<Item = &'static Routes>) {
    if !is_reporter() {
        return;
    }
    note_loaded_gmps();
    let mut bypassing = LOADED.lock().map(|loaded| loaded.clone()).unwrap_or_default();
    let mut libraries = BTreeSet::new();
    let mut counts = Vec::new();
    let mut total = 0;
    for routes in all_routes {
        routes.for_each(|route| {
            let Some(file) = file_of(route.original) else { return };
            let version =
                route.version.map_or("of no stated version".into(), CStr::to_string_lossy);
            bypassing.remove(&file);
            libraries.insert(format!("GMP {version} in {file}"));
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
    let was_launched = WAS_LAUNCHED.load(Relaxed);
    let mut lines = Vec::new();
    if !libraries.is_empty() {
        lines.push(format!("found {}", Vec::from_iter(libraries).join(", and ")));
    }
    lines.extend(bypassing.iter().map(|path| remedy_for(path)));
    if lines.is_empty() && !was_launched {
        return;
    } else if lines.is_empty() {
        lines.push("found no shared GMP in use".into());
    }
    let each = if total == 0 { String::new() } else { format!(": {}", counts.join(", ")) };
    lines.push(format!("took over {total} calls{each}"));
    lines.extend(was_launched.then(|| UNCOUNTED.into()));
    // The program may have closed the copy too, and opened a file of its own under the same number.
    if let Some((copy, at_start)) = STDERR.get()
        && identity(copy) == *at_start
    {
        let report: String = lines.iter().map(|line| format!("latticemul: {line}\n")).collect();
        let _ = (&*copy).write_all(report.as_bytes());
    }
}

/// The line for a GMP from which no call has come. It may also just have been idle.
fn remedy_for(path: &str) -> String {
    let quote = if path.contains(' ') { "'" } else { "" };
    format!(
        "the GMP in {path} was loaded, but any calls to it passed us by: run with --gmp {quote}{path}{quote}"
    )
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
