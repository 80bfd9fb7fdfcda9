//! Remembering, for each library that calls a stand-in, which GMP its calls go back to.
//!
//! Finding the original needs the dynamic loader, which is far slower than a short product. So the answer is kept as a
//! *route*, which covers all the addresses of the calling library.
//!
//! A process has few such libraries, so their routes form a list. It only grows, at its head, and so
//! threads and signal handlers read it without a lock. A route is never removed: it is *forgotten* by
//! making its range empty.
//!
//! ```text
//! newest -> [start, len, original] -older-> [start, len, original] -older-> null
//! ```

use super::loader::Object;
use super::search::{self, Original};
use crate::interop::foreign::Deferred;
use alloc::boxed::Box;
use core::ffi::{CStr, c_long};
use core::ptr;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicI64, AtomicPtr, AtomicU32, AtomicU64, AtomicUsize};

/// The size of the range for a caller that is in no library, such as code generated at run time. No
/// page is smaller, so all the code in such a range has the same owner.
const PAGE_BYTES: usize = 4096;
/// The length of a route that serves all callers.
const EVERY_ADDRESS: usize = usize::MAX;

/// The process that is to report its calls, or 0 if none are counted. A forked copy has its counts, and stays silent.
pub static REPORTER: AtomicU32 = AtomicU32::new(0);

/// Where one stand-in sends the calls from one range of addresses.
pub struct Route {
    start: usize,
    /// The bytes in the range, or 0 once the route is forgotten.
    len: AtomicUsize,
    /// GMP's own function, or null if the process has none.
    pub original: *const (),
    /// The size from which we compute a result ourselves, as the stand-in measures it. It is
    /// `c_long::MIN` if `original` is null, so that no size is handed back.
    pub ours_from: c_long,
    /// The version of the GMP that `original` is in, if it states one.
    pub version: Option<&'static CStr>,
    older: *mut Route,
}

/// The routes of one stand-in.
pub struct Routes {
    pub symbol: &'static CStr,
    /// Gives a route's `ours_from`, for the GMP that it leads to.
    ours_from: fn(&Original) -> c_long,
    newest: AtomicPtr<Route>,
    /// A copy of the route for all callers, which spares short calls the list: its `ours_from`, or `c_long::MIN` while
    /// there is none, and its original.
    everyones_from: AtomicI64,
    everyones_original: AtomicPtr<()>,
    /// The calls that were ours. They are counted only for a report, since threads would contend for this.
    pub calls: AtomicU64,
}

impl Routes {
    /// `symbol` ends with a zero byte.
    pub const fn new(symbol: &'static str, ours_from: fn(&Original) -> c_long) -> Self {
        let Ok(symbol) = CStr::from_bytes_with_nul(symbol.as_bytes()) else {
            panic!("it is a C string")
        };
        Self {
            symbol,
            ours_from,
            newest: AtomicPtr::new(ptr::null_mut()),
            everyones_from: AtomicI64::new(c_long::MIN),
            everyones_original: AtomicPtr::new(ptr::null_mut()),
            calls: AtomicU64::new(0),
        }
    }

    #[inline]
    pub fn count_call(&self) {
        if REPORTER.load(Relaxed) != 0 {
            self.calls.fetch_add(1, Relaxed);
        }
    }

    /// Visits every route, the forgotten ones too.
    pub fn for_each(&self, mut visit: impl FnMut(&Route)) {
        self.find(|route| {
            visit(route);
            false
        });
    }

    #[inline(always)]
    fn find(&self, mut is_wanted: impl FnMut(&Route) -> bool) -> Option<&'static Route> {
        let mut next = self.newest.load(Acquire);
        // SAFETY: a route is whole before it joins the list, and is never freed.
        while let Some(route) = unsafe { next.as_ref() } {
            if is_wanted(route) {
                return Some(route);
            }
            next = route.older;
        }
        None
    }

    /// The route for a call that returns to `caller`, if that has been looked up.
    #[inline(always)]
    fn known(&self, caller: usize) -> Option<&'static Route> {
        self.find(|route| caller.wrapping_sub(route.start) < route.len.load(Relaxed))
    }

    /// The original, if the route is known and hands this size back.
    #[inline(always)]
    pub fn handing_back(&self, caller: usize, size: c_long) -> Option<*const ()> {
        if size < self.everyones_from.load(Acquire) {
            return Some(self.everyones_original.load(Relaxed));
        }
        self.known(caller).filter(|route| size < route.ours_from).map(|route| route.original)
    }

    /// The route for a call that returns to `caller`.
    #[inline]
    pub fn of(&self, caller: usize) -> &'static Route {
        self.known(caller).unwrap_or_else(|| self.look_up(caller))
    }

    /// Finds the route for `caller` by asking the loader, and keeps it even if there is no GMP.
    #[cold]
    fn look_up(&self, caller: usize) -> &'static Route {
        let _signals = Deferred::new();
        let object = Object::containing(caller);
        let found = search::find(self.symbol, object.as_ref());
        let (start, len) = match object {
            Some(object) => (object.addresses.start, object.addresses.len()),
            None => (caller - caller % PAGE_BYTES, PAGE_BYTES),
        };
        self.add(start, len, found)
    }

    /// Routes all callers at once, if the program was linked to a GMP. They then never need the loader.
    pub fn look_up_at_start(&self) {
        if let Some(found) = search::find_at_start(self.symbol) {
            let route = self.add(0, EVERY_ADDRESS, Some(found));
            self.everyones_original.store(route.original.cast_mut(), Relaxed);
            self.everyones_from.store(route.ours_from, Release);
        }
    }

    /// Records that calls from the `len` bytes at `start` go back to `found`.
    fn add(&self, start: usize, len: usize, found: Option<Original>) -> &'static Route {
        let original = found.as_ref().map_or(ptr::null(), |found| found.address.as_ptr() as _);
        // A forgotten route is used again, or else each `dlclose` would lengthen the list.
        if let Some(route) = self.find(|route| route.start == start && route.original == original) {
            route.len.store(len, Relaxed);
            return route;
        }
        let ours_from = found.as_ref().map_or(c_long::MIN, self.ours_from);
        let version = found.and_then(|found| found.version);
        let route =
            Route { start, len: len.into(), original, ours_from, version, older: ptr::null_mut() };
        let route = Box::into_raw(Box::new(route));
        // The closure never declines, so this cannot fail.
        let _ = self.newest.fetch_update(Release, Acquire, |older| {
            // SAFETY: no other thread sees the route until this update succeeds.
            unsafe { (*route).older = older };
            Some(route)
        });
        // SAFETY: it is never freed, nor written again but for its atomic field.
        unsafe { &*route }
    }

    /// Forgets the routes after a library may have been unloaded, since the next one may take its
    /// addresses. A route for all callers stays, because its GMP is never unloaded.
    pub fn forget(&self) {
        self.for_each(|route| {
            if route.len.load(Relaxed) != EVERY_ADDRESS {
                route.len.store(0, Relaxed);
            }
        });
    }
}
