//! Remembering, for each library that calls a stand-in, which GMP its products go back to.
//!
//! A *stand-in* is our function with the name of one of GMP's, and the *original* is GMP's own. Finding
//! the original needs the dynamic loader, which is far slower than a short product. So the answer is
//! kept as a *route*, which covers all the addresses of the calling library.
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
use core::sync::atomic::{AtomicPtr, AtomicUsize};

/// The size of the range for a caller that is in no library, such as code generated at run time. No
/// page is smaller, so all the code in such a range has the same owner.
const PAGE_BYTES: usize = 4096;
/// The length of a route that serves all callers.
const EVERY_ADDRESS: usize = usize::MAX;

/// Where one stand-in sends the calls from one range of addresses.
pub struct Route {
    start: usize,
    /// The bytes in the range, or 0 once the route is forgotten.
    len: AtomicUsize,
    /// GMP's own function, or null if the process has none.
    pub original: *const (),
    /// The length from which we compute a product ourselves, in limbs of the shorter operand. It is
    /// `c_long::MIN` if `original` is null, so that no length is handed back.
    pub ours_from: c_long,
    older: *mut Route,
}

/// The routes of one stand-in.
pub struct Routes {
    symbol: &'static CStr,
    /// Gives a route's `ours_from`, for the GMP that it leads to.
    ours_from: fn(&Original) -> c_long,
    newest: AtomicPtr<Route>,
}

impl Routes {
    pub const fn new(symbol: &'static CStr, ours_from: fn(&Original) -> c_long) -> Self {
        Self { symbol, ours_from, newest: AtomicPtr::new(ptr::null_mut()) }
    }

    #[inline(always)]
    fn find(&self, is_wanted: impl Fn(&Route) -> bool) -> Option<&'static Route> {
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
    pub fn known(&self, caller: usize) -> Option<&'static Route> {
        self.find(|route| caller.wrapping_sub(route.start) < route.len.load(Relaxed))
    }

    /// Finds the route for `caller` by asking the loader, and keeps it even if there is no GMP.
    #[cold]
    pub fn look_up(&self, caller: usize) -> &'static Route {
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
            self.add(0, EVERY_ADDRESS, Some(found));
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
        let route = Route { start, len: len.into(), original, ours_from, older: ptr::null_mut() };
        let route = Box::into_raw(Box::new(route));
        self.newest.update(Release, Acquire, |older| {
            // SAFETY: no other thread sees the route until this update succeeds.
            unsafe { (*route).older = older };
            route
        });
        // SAFETY: it is never freed, nor written again but for its atomic field.
        unsafe { &*route }
    }

    /// Forgets the routes after a library may have been unloaded, since the next one may take its
    /// addresses. A route for all callers stays, because its GMP is never unloaded.
    pub fn forget(&self) {
        // No route is wanted, so this visits them all.
        self.find(|route| {
            if route.len.load(Relaxed) != EVERY_ADDRESS {
                route.len.store(0, Relaxed);
            }
            false
        });
    }
}
