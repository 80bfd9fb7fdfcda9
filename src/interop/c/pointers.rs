//! The caller's pointers: checking them, and the objects that it holds by them.

use super::status::{INVALID_ARGUMENT, TOO_LARGE};
use crate::base::error::Error;
use crate::interop::foreign::Deferred;
use crate::product::plan::check_size;
use alloc::alloc::{Layout, alloc};
use alloc::boxed::Box;
use core::ffi::c_int;
use core::ops::Range;
use core::ptr::NonNull;
use core::slice;

/// The addresses of the bytes of `len` elements at `pointer`. `None` if they would wrap around, or if
/// there are any and the pointer is null or misaligned.
pub fn addresses<T>(pointer: *const T, len: usize) -> Option<Range<usize>> {
    (len == 0 || is_usable(pointer))
        .then_some(pointer.addr()..pointer.addr().checked_add(len.checked_mul(size_of::<T>())?)?)
}

#[inline(always)]
pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

/// # Safety
///
/// The pointer has [`addresses`], and that many elements, which do not change while the slice is in use.
#[inline(always)]
pub unsafe fn operand<'a, T>(pointer: *const T, len: usize) -> &'a [T] {
    // SAFETY: an operand that has any elements is aligned and not null, and the caller vouches for its length.
    if len == 0 { &[] } else { unsafe { slice::from_raw_parts(pointer, len) } }
}

/// The operand, or the status that refuses it.
///
/// # Safety
///
/// As [`operand`], unless it is refused.
pub unsafe fn checked<'a>(limbs: *const u64, len: usize) -> Result<&'a [u64], c_int> {
    check_size(len, 0).map_err(|_| TOO_LARGE)?;
    // SAFETY: it has addresses, and the caller vouches for the rest.
    addresses(limbs, len).map(|_| unsafe { operand(limbs, len) }).ok_or(INVALID_ARGUMENT)
}

#[inline(always)]
pub fn is_usable<T>(pointer: *const T) -> bool {
    !pointer.is_null() && pointer.is_aligned()
}

/// Moves `value` to the heap, for [`free`].
pub fn boxed<T>(value: T) -> Result<*mut T, Error> {
    const { assert!(size_of::<T>() > 0) };
    let _signals = Deferred::new();
    // SAFETY: the size is not zero.
    let block = NonNull::new(unsafe { alloc(Layout::new::<T>()) }.cast::<T>());
    let block = block.ok_or(Error::OutOfMemory { bytes: size_of::<T>() as u64 })?;
    // SAFETY: the block is new, and has the layout of `T`.
    unsafe { block.write(value) };
    Ok(block.as_ptr())
}

/// # Safety
///
/// `object` is null, or is from [`boxed`] and is not used again.
pub unsafe fn free<T>(object: *mut T) {
    if !object.is_null() {
        let _signals = Deferred::new();
        // SAFETY: the block is the global allocator's, with the layout of `T`, as a box's is.
        drop(unsafe { Box::from_raw(object) });
    }
}
