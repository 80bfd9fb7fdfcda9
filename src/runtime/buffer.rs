//! Memory from the allocator, for all the arithmetic that C callers reach.
//!
//! A [`Buffer`] differs from a `Vec` in two ways. Running out of memory is an [`Error`], and does not abort. And it
//! enters the allocator only through [`in_allocator`], so that a C caller's signal handler cannot jump out of there.

use crate::base::error::Error;
use alloc::vec::Vec;
use core::alloc::Layout;
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

#[cfg(any(feature = "capi", feature = "gmp-preload"))]
pub use super::signals::in_allocator;

/// Without the C interfaces, no caller can jump.
#[cfg(not(any(feature = "capi", feature = "gmp-preload")))]
#[inline(always)]
pub fn in_allocator<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[derive(Default)]
pub struct Buffer<T>(Vec<T>);

/// A number that owns its limbs.
pub type Limbs = Buffer<u64>;

fn out_of_memory<T>(len: usize) -> Error {
    Error::OutOfMemory { bytes: (len as u64).saturating_mul(size_of::<T>() as u64) }
}

/// An empty buffer with room for `len` elements.
#[inline]
pub fn with_capacity<T>(len: usize) -> Result<Buffer<T>, Error> {
    // `try_reserve_exact` would do, but its path is the one for growing, and takes as long as `malloc`.
    let layout = Layout::array::<T>(len).map_err(|_| out_of_memory::<T>(len))?;
    if layout.size() == 0 {
        return Ok(Buffer::EMPTY);
    }
    if let Some(buffer) = spare(layout) {
        return Ok(buffer);
    }
    // SAFETY: the size is not zero.
    let start = in_allocator(|| unsafe { alloc::alloc::alloc(layout) });
    let start = NonNull::new(start).ok_or(out_of_memory::<T>(len))?;
    // SAFETY: the global allocator has just given this block, with the layout of `len` elements.
    Ok(Buffer(unsafe { Vec::from_raw_parts(start.cast().as_ptr(), 0, len) }))
}

/// An empty buffer in one of the thread's spare blocks, if that is how this layout, which is not empty, is served.
#[inline(always)]
fn spare<T>(layout: Layout) -> Option<Buffer<T>> {
    #[cfg(any(feature = "capi", feature = "gmp-preload"))]
    if size_of::<T>().is_power_of_two()
        && let Some((start, bytes)) = super::spare_blocks::take(layout)
    {
        // SAFETY: the block is the global allocator's, with the alignment of `T`, and its size is whole elements.
        return Some(Buffer(unsafe {
            Vec::from_raw_parts(start.cast().as_ptr(), 0, bytes / size_of::<T>())
        }));
    }
    let _ = layout;
    None
}

/// A buffer of `len` zeros.
#[inline]
pub fn zeroed<T: bytemuck::Zeroable + Clone>(len: usize) -> Result<Buffer<T>, Error> {
    /// glibc's `calloc` bypasses the cache that serves `malloc` up to this size.
    const CACHED_BYTES: usize = 1024;
    if len > CACHED_BYTES / size_of::<T>() {
        return by_calloc(len);
    }
    let mut buffer = with_capacity(len)?;
    // The compiler would turn an allocation and a fill back into `calloc`, if it could see both.
    core::hint::black_box(buffer.as_ptr());
    buffer.0.resize(len, T::zeroed());
    Ok(buffer)
}

/// As [`zeroed`]. Fresh pages are not touched.
#[inline]
pub fn by_calloc<T: bytemuck::Zeroable + Clone>(len: usize) -> Result<Buffer<T>, Error> {
    if let Some(mut buffer) = Layout::array::<T>(len).ok().filter(|_| len > 0).and_then(spare) {
        buffer.0.resize(len, T::zeroed());
        return Ok(buffer);
    }
    in_allocator(|| bytemuck::try_zeroed_vec(len)).map(Buffer).map_err(|()| out_of_memory::<T>(len))
}

impl<T> Buffer<T> {
    pub const EMPTY: Self = Self(Vec::new());

    /// For a caller in Rust.
    #[inline(always)]
    pub fn into_vec(mut self) -> Vec<T> {
        core::mem::take(&mut self.0)
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    pub fn remove_first(&mut self, count: usize) {
        self.0.drain(..count);
    }

    /// Appends elements, for which there must be room.
    #[inline(always)]
    pub fn extend(&mut self, elements: impl ExactSizeIterator<Item = T>) {
        debug_assert!(self.0.len() + elements.len() <= self.0.capacity());
        self.0.extend(elements);
    }

    /// As [`Self::extend`].
    #[inline(always)]
    pub fn extend_from_slice(&mut self, elements: &[T])
    where
        T: Copy,
    {
        debug_assert!(self.0.len() + elements.len() <= self.0.capacity());
        self.0.extend_from_slice(elements);
    }

    /// Makes room for `len` elements in all. If it must grow, it at least doubles.
    #[inline]
    pub fn reserve(&mut self, len: usize) -> Result<(), Error>
    where
        T: Copy,
    {
        if len > self.0.capacity() {
            let mut larger = with_capacity(len.max(2 * self.0.capacity()))?;
            larger.extend_from_slice(self);
            *self = larger;
        }
        Ok(())
    }
}

#[cfg(any(feature = "capi", feature = "gmp-preload"))]
impl<T> Drop for Buffer<T> {
    #[inline(always)]
    fn drop(&mut self) {
        const { assert!(!core::mem::needs_drop::<T>()) };
        if self.0.capacity() > 0 {
            self.free();
        }
    }
}

#[cfg(any(feature = "capi", feature = "gmp-preload"))]
impl<T> Buffer<T> {
    #[inline(never)]
    fn free(&mut self) {
        let mut vector = core::mem::take(&mut self.0);
        let Ok(layout) = Layout::array::<T>(vector.capacity()) else { return };
        let block = vector.as_mut_ptr().cast();
        // SAFETY: a vector's block has this layout, and the vector is forgotten if that is kept.
        if layout.size() == 0 || unsafe { super::spare_blocks::keep(block, layout) } {
            core::mem::forget(vector);
        } else {
            in_allocator(|| drop(vector));
        }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
