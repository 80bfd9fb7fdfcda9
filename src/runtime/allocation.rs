//! Where scratch gets its words.
//!
//! A request for huge pages belongs to the addresses, and no advice takes it back. On the allocator's heap it would
//! outlast the scratch, and swell whatever the host put there next. So for a C caller, such scratch is a mapping of its
//! own. A Rust caller's always comes from the global allocator, which the program may have chosen to count or limit.

use super::buffer::{Limbs, by_calloc};
use core::ops::{Deref, DerefMut};

#[derive(Default)]
pub struct Allocation {
    /// Empty if there is a mapping.
    heap: Limbs,
    #[cfg(all(any(feature = "capi", feature = "gmp-preload"), target_os = "linux"))]
    mapping: Option<mapping::Mapping>,
}

impl Allocation {
    pub const EMPTY: Self = Self::on_heap(Limbs::EMPTY);

    const fn on_heap(heap: Limbs) -> Self {
        Self {
            heap,
            #[cfg(all(any(feature = "capi", feature = "gmp-preload"), target_os = "linux"))]
            mapping: None,
        }
    }

    /// `len` zeros, or `None` if there is no memory for them.
    pub fn zeroed(len: usize) -> Option<Self> {
        #[cfg(all(any(feature = "capi", feature = "gmp-preload"), target_os = "linux"))]
        if len >= super::pages::HUGE_PAGES_FROM / 8 && super::signals::may_jump() {
            return Some(Self { heap: Limbs::EMPTY, mapping: Some(mapping::Mapping::new(len)?) });
        }
        by_calloc(len).ok().map(Self::on_heap)
    }
}

impl Deref for Allocation {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        #[cfg(all(any(feature = "capi", feature = "gmp-preload"), target_os = "linux"))]
        if let Some(mapping) = &self.mapping {
            return mapping.words();
        }
        &self.heap
    }
}

impl DerefMut for Allocation {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        #[cfg(all(any(feature = "capi", feature = "gmp-preload"), target_os = "linux"))]
        if let Some(mapping) = &mut self.mapping {
            return mapping.words_mut();
        }
        &mut self.heap
    }
}

#[cfg(all(any(feature = "capi", feature = "gmp-preload"), target_os = "linux"))]
mod mapping {
    use crate::runtime::signals::Deferred;
    use core::ptr::{NonNull, null_mut};

    /// Private pages straight from the system, which start as zeros.
    pub struct Mapping(NonNull<[u64]>);

    // SAFETY: it owns its words, as a `Box` does.
    unsafe impl Send for Mapping {}
    // SAFETY: likewise.
    unsafe impl Sync for Mapping {}

    impl Mapping {
        pub fn new(len: usize) -> Option<Self> {
            let bytes = core::alloc::Layout::array::<u64>(len).ok()?.size();
            let access = libc::PROT_READ | libc::PROT_WRITE;
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            // This gives the caller its `errno` back after a refusal.
            let _signals = Deferred::new();
            // SAFETY: a new mapping at an address of the system's choice touches no other memory.
            let start = unsafe { libc::mmap(null_mut(), bytes, access, flags, -1, 0) };
            let start = NonNull::new(start).filter(|_| start != libc::MAP_FAILED)?;
            Some(Self(NonNull::slice_from_raw_parts(start.cast(), len)))
        }

        pub fn words(&self) -> &[u64] {
            // SAFETY: the words are mapped, aligned and initialised, and are borrowed as `self` is.
            unsafe { self.0.as_ref() }
        }

        pub fn words_mut(&mut self) -> &mut [u64] {
            // SAFETY: as for `words`.
            unsafe { self.0.as_mut() }
        }
    }

    impl Drop for Mapping {
        fn drop(&mut self) {
            // SAFETY: this is the whole of a mapping that nothing borrows any longer.
            unsafe { libc::munmap(self.0.as_ptr().cast(), 8 * self.0.len()) };
        }
    }
}
