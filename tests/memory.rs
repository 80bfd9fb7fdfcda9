//! What happens under an allocator that counts, and that can refuse.

mod common;

use common::{assert_product_modulo_primes, random};
use latticemul::{Error, Multiplier};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// How many more of this thread's allocations succeed.
    static ALLOWED: Cell<usize> = const { Cell::new(usize::MAX) };
}

struct Rationed;

// SAFETY: every request goes to `System` unchanged, or is refused with null.
unsafe impl GlobalAlloc for Rationed {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(left) = ALLOWED.get().checked_sub(1) else { return std::ptr::null_mut() };
        ALLOWED.set(left);
        // SAFETY: the caller's contract is `System`'s.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `block` came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Rationed = Rationed;

fn with_allocations<R>(count: usize, work: impl FnOnce() -> R) -> R {
    ALLOWED.set(count);
    let result = work();
    ALLOWED.set(usize::MAX);
    result
}

#[test]
fn a_refused_allocation_is_an_error_and_scratch_is_reused() {
    for (long, short) in [(2000, 2000), (50_000, 1500)] {
        let (a, b) = (random(long, 1), random(short, 2));
        let mut out = vec![7; long + short];
        let mut multiplier = Multiplier::new();

        let error = with_allocations(0, || multiplier.mul(&mut out, &a, &b)).unwrap_err();
        assert!(matches!(error, Error::OutOfMemory { .. }), "{error}");
        assert!(out.iter().all(|&limb| limb == 7));

        with_allocations(1, || multiplier.mul(&mut out, &a, &b)).unwrap();
        with_allocations(0, || multiplier.mul(&mut out, &b, &a)).unwrap();
        assert_product_modulo_primes(&out, &a, &b);
    }
}
