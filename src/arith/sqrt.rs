//! Square roots by Zimmermann's form of Newton's iteration, which keeps the remainder.
//!
//! Write `β` for 2^64, and split `a` as `top β^(2l) + a1 β^l + a0`, where `a1` and `a0` have `l` limbs
//! each, about a quarter of all. Recursion gives the root `s` of `top`, and its remainder `r`. Then:
//!
//! ```text
//! q, u      = the quotient and the remainder of (r β^l + a1) / 2s
//! root      = s β^l + q
//! remainder = u β^l + a0 - q^2
//! ```
//!
//! If that remainder is negative, the root is 1 too large. It is never further off, provided that `a`
//! is *normalised*: it has an even number of limbs, and one of its top two bits is set.

use super::divide::div_rem;
use super::natural::{is_negative, padded, shift_right, shifted_left, times, trimmed};
use crate::base::error::Error;
use crate::limbs::{add_assign, sub_assign, without_leading_zeros, zeroed};
use crate::product::multiplier::Multiplier;
use alloc::vec::Vec;

/// The work of [`super::sqrt_rem`].
pub fn sqrt_rem(multiplier: &mut Multiplier, a: &[u64]) -> Result<(Vec<u64>, Vec<u64>), Error> {
    let a = without_leading_zeros(a);
    let Some(top) = a.last() else { return Ok((Vec::new(), Vec::new())) };
    // Normalise by shifting left an even number of bits, `2t` in all.
    let limbs = a.len() % 2;
    let bits = top.leading_zeros() & !1;
    let scaled = shifted_left(a, limbs, bits)?;
    let (mut root, mut remainder) = normalised_sqrt_rem(multiplier, &scaled[..a.len() + limbs])?;

    // Undo the shift. With `a 4^t = s^2 + r`, the root of `a` is `s >> t`. If `low` is the last `t`
    // bits of `s`, its remainder is `(r + 2 low s - low^2) / 4^t`. That division is exact and
    // `low^2 < 4^t`, so leaving out `low^2` changes only bits that are shifted away.
    let t = 32 * limbs as u32 + bits / 2;
    let twice_low = 2 * (root[0] & ((1 << t) - 1));
    add_assign(&mut remainder, &trimmed(times(multiplier, &root, &[twice_low])?));
    shift_right(&mut root, t);
    shift_right(&mut remainder, t);
    shift_right(&mut remainder, t);
    Ok((trimmed(root), trimmed(remainder)))
}

/// For a normalised `a` of `2n` limbs, returns the root in `n + 1` limbs and the remainder in `n + 2`.
fn normalised_sqrt_rem(
    multiplier: &mut Multiplier,
    a: &[u64],
) -> Result<(Vec<u64>, Vec<u64>), Error> {
    debug_assert!(a.len().is_multiple_of(2) && a[a.len() - 1] >> 62 != 0);
    if let &[low, high] = a {
        let value = u128::from(high) << 64 | u128::from(low);
        let root = value.isqrt();
        let remainder = value - root * root;
        return Ok((
            padded(&[root as u64], 2)?,
            padded(&[remainder as u64, (remainder >> 64) as u64], 3)?,
        ));
    }
    let n = a.len() / 2;
    let l = a.len() / 4;
    let (s, r) = normalised_sqrt_rem(multiplier, &a[2 * l..])?;
    let mut dividend = padded(&a[l..2 * l], n + 2)?;
    dividend[l..].copy_from_slice(&r);
    let (q, u) = div_rem(multiplier, &dividend, &shifted_left(&s, 0, 1)?)?;

    let mut root = zeroed(n + 1)?;
    root[l..].copy_from_slice(&s);
    add_assign(&mut root, &q);
    let mut remainder = padded(&a[..l], n + 2)?;
    remainder[l..][..u.len()].copy_from_slice(&u);
    sub_assign(&mut remainder, &times(multiplier, &q, &q)?);
    // Lowering the root by 1 raises the remainder by the old root plus the new one.
    if is_negative(&remainder) {
        add_assign(&mut remainder, &root);
        sub_assign(&mut root, &[1]);
        add_assign(&mut remainder, &root);
    }
    Ok((root, remainder))
}
