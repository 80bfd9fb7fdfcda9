//! Sums and differences of limb slices.

/// `x += y` for `y` no longer than `x`. Returns the carry out of `x`.
pub fn add_assign(x: &mut [u64], y: &[u64]) -> bool {
    ripple(x, y, u64::overflowing_add)
}

/// `x -= y` for `y` no longer than `x`. Returns the borrow out of `x`.
pub fn sub_assign(x: &mut [u64], y: &[u64]) -> bool {
    ripple(x, y, u64::overflowing_sub)
}

#[inline(always)]
fn ripple(x: &mut [u64], y: &[u64], op: impl Fn(u64, u64) -> (u64, bool)) -> bool {
    let (low, high) = x.split_at_mut(y.len());
    let mut carry = false;
    for (x, &y) in low.iter_mut().zip(y) {
        let (partial, first) = op(*x, y);
        let (result, second) = op(partial, carry.into());
        (*x, carry) = (result, first | second);
    }
    for x in high {
        if !carry {
            break;
        }
        (*x, carry) = op(*x, 1);
    }
    carry
}
