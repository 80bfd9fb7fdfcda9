//! Operations that take one pass over their limbs: sums, differences, shifts and comparisons.

use super::kernels::{self, Source};
use super::without_leading_zeros;
use core::cmp::Ordering;

const Y_IS_LONGER: &str = "latticemul: the second number is longer than the first";

/// `x += y`. Returns the carry out of `x`.
///
/// # Panics
///
/// If `y` is longer than `x`.
#[inline]
pub fn add_assign(x: &mut [u64], y: &[u64]) -> bool {
    let (low, high) = x.split_at_mut_checked(y.len()).expect(Y_IS_LONGER);
    let carry = kernels::add(low, Source::Output, Source::Limbs(y));
    add_limb(high, carry.into())
}

/// `x -= y`. Returns the borrow out of `x`.
///
/// # Panics
///
/// If `y` is longer than `x`.
#[inline]
pub fn sub_assign(x: &mut [u64], y: &[u64]) -> bool {
    let (low, high) = x.split_at_mut_checked(y.len()).expect(Y_IS_LONGER);
    let borrow = kernels::sub(low, Source::Output, Source::Limbs(y));
    sub_limb(high, borrow.into())
}

/// `x = y - x`. Returns the borrow out of `x`.
///
/// # Panics
///
/// Unless they have the same length.
#[inline]
pub fn sub_from(x: &mut [u64], y: &[u64]) -> bool {
    assert!(x.len() == y.len(), "latticemul: the numbers differ in length");
    kernels::sub(x, Source::Limbs(y), Source::Output)
}

/// `x += limb`. Returns whether anything is carried out of `x`, which may be empty.
#[inline]
pub fn add_limb(x: &mut [u64], limb: u64) -> bool {
    ripple(x, limb, u64::overflowing_add)
}

/// `x -= limb`. Returns whether anything is borrowed from beyond `x`, which may be empty.
#[inline]
pub fn sub_limb(x: &mut [u64], limb: u64) -> bool {
    ripple(x, limb, u64::overflowing_sub)
}

/// `x += limb`, for an `x` that is not empty. Returns what is carried out, from -1 to 1.
#[inline]
pub(crate) fn add_signed_limb(x: &mut [u64], limb: i64) -> i64 {
    if limb < 0 {
        -i64::from(sub_limb(x, limb.unsigned_abs()))
    } else {
        add_limb(x, limb as u64).into()
    }
}

/// `x = -x`, in two's complement.
#[inline]
pub fn negate(x: &mut [u64]) {
    x.iter_mut().for_each(|limb| *limb = !*limb);
    add_limb(x, 1);
}

/// The first step is taken even for a zero, because a branch on a carry would be mispredicted.
#[inline(always)]
fn ripple(x: &mut [u64], mut carry: u64, step: impl Fn(u64, u64) -> (u64, bool)) -> bool {
    for limb in x {
        let overflowed;
        (*limb, overflowed) = step(*limb, carry);
        if !overflowed {
            return false;
        }
        carry = 1;
    }
    carry != 0
}

/// `out = x + y`, where `out` is as long as `x`, and `y` is no longer. Returns the carry.
#[inline]
pub fn add(out: &mut [u64], x: &[u64], y: &[u64]) -> bool {
    let (low, high) = out.split_at_mut(y.len());
    let carry = kernels::add(low, Source::Limbs(&x[..y.len()]), Source::Limbs(y));
    copy_few(high, &x[y.len()..]);
    add_limb(high, carry.into())
}

/// `out = x - y`, where `out` is as long as `x`, and `y` is no longer. Returns the borrow.
#[inline]
pub fn sub(out: &mut [u64], x: &[u64], y: &[u64]) -> bool {
    let (low, high) = out.split_at_mut(y.len());
    let borrow = kernels::sub(low, Source::Limbs(&x[..y.len()]), Source::Limbs(y));
    copy_few(high, &x[y.len()..]);
    sub_limb(high, borrow.into())
}

/// `out = |x - y|`, where `out` is as long as `x`, and `y` is no longer. Returns whether `x < y`.
pub fn distance(out: &mut [u64], x: &[u64], y: &[u64]) -> bool {
    let (x_low, x_high) = x.split_at(y.len());
    let (low, high) = out.split_at_mut(y.len());
    let is_negative = x_high.iter().all(|&limb| limb == 0) && is_less(x_low, y);
    let (larger, smaller) = core::hint::select_unpredictable(is_negative, (y, x_low), (x_low, y));
    let borrow = kernels::sub(low, Source::Limbs(larger), Source::Limbs(smaller));
    copy_few(high, x_high);
    sub_limb(high, borrow.into());
    is_negative
}

/// Whether `x < y`, for numbers of the same length. The top limbs nearly always decide, with no branch on
/// the outcome.
#[inline(always)]
pub fn is_less(x: &[u64], y: &[u64]) -> bool {
    #[cold]
    fn by_all_limbs(x: &[u64], y: &[u64]) -> bool {
        x.iter().rev().lt(y.iter().rev())
    }
    if x.last() == y.last() { by_all_limbs(x, y) } else { x.last() < y.last() }
}

/// A copy that is often of no limb or one, and then spares the call to `memcpy`.
#[inline(always)]
fn copy_few(to: &mut [u64], from: &[u64]) {
    match (to, from) {
        ([], []) => {}
        ([to], [from]) => *to = *from,
        (to, from) => to.copy_from_slice(from),
    }
}

/// Compares two numbers, either of which may have leading zeros.
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    let a = without_leading_zeros(a);
    let b = without_leading_zeros(b);
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// The top limb of `[low, high] << bits`, for `bits < 64`.
#[inline(always)]
pub fn shifted_pair(high: u64, low: u64, bits: u32) -> u64 {
    // `low` is shifted in two steps, because one shift by `64 - bits` would overflow if `bits` is 0.
    high << bits | low >> 1 >> (63 - bits)
}

/// `out = a << bits`, for `bits < 64` and `a` as long as `out`. Returns the bits that are shifted out.
///
/// Shifts carry nothing, so the compiler turns these loops into vector instructions.
pub fn shift_left(out: &mut [u64], a: &[u64], bits: u32) -> u64 {
    debug_assert!(bits < 64 && out.len() == a.len());
    if bits == 0 || a.is_empty() {
        out.copy_from_slice(a);
        return 0;
    }
    out[0] = a[0] << bits;
    for (out, (high, low)) in out[1..].iter_mut().zip(a[1..].iter().zip(a)) {
        *out = high << bits | low >> (64 - bits);
    }
    a[a.len() - 1] >> (64 - bits)
}

/// `out = a >> bits`, for `bits < 64` and `a` as long as `out`.
pub fn shift_right(out: &mut [u64], a: &[u64], bits: u32) {
    debug_assert!(bits < 64 && out.len() == a.len());
    if bits == 0 || a.is_empty() {
        return out.copy_from_slice(a);
    }
    for (out, (high, low)) in out.iter_mut().zip(a[1..].iter().zip(a)) {
        *out = low >> bits | high << (64 - bits);
    }
    out[a.len() - 1] = a[a.len() - 1] >> bits;
}

/// `x <<= bits`. Returns the bits that are shifted out, as the next limb.
///
/// # Panics
///
/// Unless `bits` is below 64.
#[inline]
pub fn shift_left_assign(x: &mut [u64], bits: u32) -> u64 {
    assert!(bits < 64, "latticemul: the shift is not below 64");
    if bits == 0 {
        return 0;
    }
    let mut carried = 0;
    for limb in x {
        (*limb, carried) = (*limb << bits | carried, *limb >> (64 - bits));
    }
    carried
}

/// `x >>= bits`.
///
/// # Panics
///
/// Unless `bits` is below 64.
#[inline]
pub fn shift_right_assign(x: &mut [u64], bits: u32) {
    assert!(bits < 64, "latticemul: the shift is not below 64");
    if bits == 0 || x.is_empty() {
        return;
    }
    for i in 0..x.len() - 1 {
        x[i] = x[i] >> bits | x[i + 1] << (64 - bits);
    }
    x[x.len() - 1] >>= bits;
}
