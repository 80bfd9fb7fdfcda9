//! What `core` has only in versions of Rust that are newer than our least.

use crate::base::halves::wide_product;
use core::mem::MaybeUninit;

/// The low and the high limb of `a b`.
#[inline(always)]
pub fn wide_mul(a: u64, b: u64) -> (u64, u64) {
    mul_add(a, b, 0)
}

/// The low and the high limb of `a b + addend`.
#[inline(always)]
pub fn mul_add(a: u64, b: u64, addend: u64) -> (u64, u64) {
    mul_add_two(a, b, addend, 0)
}

/// The low and the high limb of `a b + first + second`, which is at most `2^128 - 1`.
#[inline(always)]
pub fn mul_add_two(a: u64, b: u64, first: u64, second: u64) -> (u64, u64) {
    let sum = wide_product(a, b) + u128::from(first) + u128::from(second);
    (sum as u64, (sum >> 64) as u64)
}

/// Marks the branch that calls it as rare.
#[cold]
#[inline]
pub fn cold_path() {}

/// # Safety
///
/// Every element has been written.
#[inline(always)]
pub unsafe fn assume_init<T>(elements: &mut [MaybeUninit<T>]) -> &mut [T] {
    // SAFETY: the two types have one layout, and the caller vouches for the values.
    unsafe { &mut *(core::ptr::from_mut(elements) as *mut [T]) }
}

#[test]
fn the_largest_operands_just_fill_two_limbs() {
    assert_eq!(wide_mul(u64::MAX, u64::MAX), (1, u64::MAX - 1));
    assert_eq!(mul_add(u64::MAX, u64::MAX, u64::MAX), (0, u64::MAX));
    assert_eq!(mul_add_two(u64::MAX, u64::MAX, u64::MAX, u64::MAX), (u64::MAX, u64::MAX));
}
