//! Asking for memory before it is needed.

/// Starts to bring the `bytes` that lie `distance` bytes after `place` into the second level of cache. They need
/// not exist. Only x86-64 takes the hint.
#[cfg_attr(optimised, inline(always))]
pub fn prefetch<T>(place: &T, distance: usize, bytes: usize) {
    for offset in (0..bytes).step_by(64) {
        let _line = core::ptr::from_ref(place).cast::<i8>().wrapping_add(distance + offset);
        #[cfg(all(target_arch = "x86_64", target_feature = "sse", not(miri)))]
        // SAFETY: the target has SSE, and a prefetch reads nothing and never faults.
        unsafe {
            core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T1 }>(_line);
        }
    }
}
