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

#[test]
fn supplied_scratch_needs_no_allocation() {
    let multiplier = Multiplier::new();
    for (long, short) in [(5, 5), (150, 140), (2000, 2000), (50_000, 1500)] {
        let (a, b, mut out) = (random(long, 1), random(short, 2), vec![7; long + short]);
        let mut scratch = vec![0; multiplier.plan(long, short).unwrap().scratch_limbs()];
        with_allocations(0, || multiplier.mul_with_scratch(&mut out, &a, &b, &mut scratch))
            .unwrap();
        assert_product_modulo_primes(&out, &a, &b);
    }
}

#[test]
fn each_allocation_can_fail_in_turn() {
    type Operation = fn(&mut Multiplier, &[u64]) -> Result<Vec<u64>, Error>;
    let operations: [Operation; 6] = [
        |m, a| m.div_rem(a, &a[..700]).map(|(quotient, _)| quotient),
        |m, a| m.sqrt_rem(a).map(|(root, _)| root),
        |m, a| m.pow(&a[..90], 21),
        |m, a| m.product(&[a, &a[5..], &a[..400]]),
        |m, a| m.to_radix(&a[..500], 10).and_then(|text| m.from_radix(text, 10)),
        |m, a| m.mul_u32(&mut [0; 4000], &[5; 2000], &[7; 2000]).and_then(|()| m.pow(a, 1)),
    ];
    let a = random(1500, 3);
    for operation in operations {
        let expected = operation(&mut Multiplier::new(), &a);
        let failures = (0..).take_while(|&allowed| {
            let mut multiplier = Multiplier::new();
            let outcome = with_allocations(allowed, || operation(&mut multiplier, &a));
            assert!(matches!(outcome, Err(Error::OutOfMemory { .. })) || outcome == expected);
            assert!(operation(&mut multiplier, &a) == expected);
            outcome.is_err()
        });
        assert!(failures.count() >= 2);
    }
}
