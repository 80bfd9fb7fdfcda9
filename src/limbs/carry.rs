//! Sums and differences of limb slices.

/// The values of the `IS_SUBTRACTION` parameters below, which stable Rust cannot give an enum's type.
pub const ADD: bool = false;
const SUBTRACT: bool = true;

/// `x += y` for `y` no longer than `x`. Returns the carry out of `x`.
pub fn add_assign(x: &mut [u64], y: &[u64]) -> bool {
    ripple::<ADD>(x, y)
}

/// `x -= y` for `y` no longer than `x`. Returns the borrow out of `x`.
pub fn sub_assign(x: &mut [u64], y: &[u64]) -> bool {
    ripple::<SUBTRACT>(x, y)
}

/// Adds `y` to the low limbs of `x`, or subtracts it, and passes the carry up for as long as there is
/// one.
#[inline(always)]
fn ripple<const IS_SUBTRACTION: bool>(x: &mut [u64], y: &[u64]) -> bool {
    let (low, high) = x.split_at_mut(y.len());
    let (x_eights, x_rest) = low.as_chunks_mut::<8>();
    let (y_eights, y_rest) = y.as_chunks::<8>();
    let mut carry = 0;
    // A loop's own counting overwrites the CPU's carry flag. Eight steps are unrolled, so that the
    // carry stays in the flag between them.
    for (x, y) in x_eights.iter_mut().zip(y_eights) {
        (0..8).for_each(|i| carry = step::<IS_SUBTRACTION>(&mut x[i], y[i], carry));
    }
    x_rest.iter_mut().zip(y_rest).for_each(|(x, &y)| carry = step::<IS_SUBTRACTION>(x, y, carry));
    for x in high {
        if carry == 0 {
            break;
        }
        carry = step::<IS_SUBTRACTION>(x, 0, carry);
    }
    carry != 0
}

/// Adds `y` and a `carry` of 0 or 1 to `x`, or subtracts both, and returns the new carry or borrow.
/// On x86-64, only these intrinsics reliably compile to a chain of `adc` or `sbb`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn step<const IS_SUBTRACTION: bool>(x: &mut u64, y: u64, carry: u8) -> u8 {
    use core::arch::x86_64::{_addcarry_u64, _subborrow_u64};
    if IS_SUBTRACTION { _subborrow_u64(carry, *x, y, x) } else { _addcarry_u64(carry, *x, y, x) }
}

/// Adds `y` and a `carry` of 0 or 1 to `x`, or subtracts both, and returns the new carry or borrow.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub fn step<const IS_SUBTRACTION: bool>(x: &mut u64, y: u64, carry: u8) -> u8 {
    let (result, carry) =
        if IS_SUBTRACTION { x.borrowing_sub(y, carry != 0) } else { x.carrying_add(y, carry != 0) };
    *x = result;
    carry.into()
}
