//! Sums and differences of limb slices.

/// `x += y` for `y` no longer than `x`. Returns the carry out of `x`.
pub fn add_assign(x: &mut [u64], y: &[u64]) -> bool {
    ripple::<false>(x, y)
}

/// `x -= y` for `y` no longer than `x`. Returns the borrow out of `x`.
pub fn sub_assign(x: &mut [u64], y: &[u64]) -> bool {
    ripple::<true>(x, y)
}

#[inline(always)]
fn ripple<const SUBTRACT: bool>(x: &mut [u64], y: &[u64]) -> bool {
    let (low, high) = x.split_at_mut(y.len());
    let ((x_blocks, x_rest), (y_blocks, y_rest)) = (low.as_chunks_mut::<8>(), y.as_chunks::<8>());
    let mut carry = 0;
    // Within a block, the carry stays in the flag.
    for (x, y) in x_blocks.iter_mut().zip(y_blocks) {
        (0..8).for_each(|i| carry = step::<SUBTRACT>(&mut x[i], y[i], carry));
    }
    x_rest.iter_mut().zip(y_rest).for_each(|(x, &y)| carry = step::<SUBTRACT>(x, y, carry));
    for x in high {
        if carry == 0 {
            break;
        }
        carry = step::<SUBTRACT>(x, 0, carry);
    }
    carry != 0
}

/// Adds or subtracts with a carry. Only these intrinsics reliably compile to a chain of `adc`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn step<const SUBTRACT: bool>(x: &mut u64, y: u64, carry: u8) -> u8 {
    use core::arch::x86_64::{_addcarry_u64, _subborrow_u64};
    if SUBTRACT { _subborrow_u64(carry, *x, y, x) } else { _addcarry_u64(carry, *x, y, x) }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub fn step<const SUBTRACT: bool>(x: &mut u64, y: u64, carry: u8) -> u8 {
    let (result, carry) =
        if SUBTRACT { x.borrowing_sub(y, carry != 0) } else { x.carrying_add(y, carry != 0) };
    *x = result;
    carry.into()
}
