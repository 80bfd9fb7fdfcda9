//! Small values need no heap, and in-place operators reuse their buffers.

use latticemul_bigint::{BigInt, BigUint};
use num_integer::Integer;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::fmt::Write;
use std::hint::black_box;

struct Counting;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

// SAFETY: each call goes to the system's allocator unchanged. The default `realloc` calls `alloc`, and so is counted.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps `alloc`'s contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from `alloc` above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations_in(work: impl FnOnce()) -> usize {
    let before = ALLOCATIONS.get();
    work();
    ALLOCATIONS.get() - before
}

#[test]
fn two_limbs_need_no_heap() {
    let mut text = String::with_capacity(200);
    let count = allocations_in(|| {
        let a = black_box(BigInt::from(u128::MAX - 58));
        let b = black_box(BigInt::from(-0x1234_5678_9abc_def0i64));
        black_box([
            &a + &b,
            &b - 7,
            &b * &b,
            &a / &b,
            &a % &b,
            &a >> 3,
            &b << 60,
            &a & &b,
            &a | &b,
            &b ^ &b,
            !&b,
        ]);
        black_box([
            a.clone(),
            a.gcd(&b),
            b.lcm(&b),
            a.div_floor(&b),
            a.sqrt(),
            b.cbrt(),
            BigInt::from(3).pow(80),
        ]);
        black_box([
            BigUint::from_slice(&[1, 2, 3, 4, 0]),
            BigUint::from_bytes_be(&[9; 16]),
            BigUint::from_bytes_le(&[0; 32]),
        ]);
        black_box(BigUint::parse_bytes(&[b'f'; 32], 16).unwrap());
        write!(text, "{a}").unwrap();
        assert_eq!(text.parse(), Ok(a));
    });
    assert_eq!(count, 0);
    assert_eq!(allocations_in(|| drop(black_box(BigUint::from(u128::MAX) + 1u8))), 1);
}

#[test]
fn operators_in_place_keep_their_buffers() {
    for len in [4, 30, 100] {
        let ones = (BigInt::ONE << (64 * len)) - 1;
        let [b, modulus]: [BigInt; 2] = [&ones / 7, &ones - 58];
        let mut a: BigInt = &ones / 11;
        let mut round = || {
            a += &b;
            a -= &modulus;
            a *= u64::MAX;
            a /= 12345;
            a <<= 70;
            a >>= 67;
            a ^= &b;
            a |= &b;
            a &= &ones;
            a *= &b;
            a %= &modulus;
            a *= &modulus;
            a /= &b;
            a = std::mem::take(&mut a) % &modulus + &b;
        };
        // The first rounds grow the buffer.
        assert_ne!(allocations_in(|| (0..3).for_each(|_| round())), 0);
        assert_eq!(allocations_in(|| (0..10).for_each(|_| round())), 0, "{len} limbs");
    }
}

#[test]
fn the_types_are_no_larger_than_num_bigints() {
    if cfg!(target_pointer_width = "64") {
        assert_eq!(size_of::<BigUint>(), size_of::<num_bigint::BigUint>());
        assert_eq!(size_of::<Option<BigInt>>(), size_of::<Option<num_bigint::BigInt>>());
    } else {
        assert!(size_of::<BigUint>() <= 24);
    }
}
