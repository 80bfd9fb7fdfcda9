//! Square roots by Zimmermann's form of Newton's iteration, which keeps the remainder. `B` is 2^64.
//!
//! Let the top half of `a` have root `s` and remainder `r`. The next `l` limbs of the root are the
//! quotient `q` of `r B^l + a_1` by `2s`, or one less if the new remainder comes out negative.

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
    let (limbs, bits) = (a.len() % 2, top.leading_zeros() & !1);
    let scaled = shifted_left(a, limbs, bits)?;
    let (mut root, mut remainder) = normalised_sqrt_rem(multiplier, &scaled[..a.len() + limbs])?;

    // With `a 4^t = s^2 + r`, and `low` the last `t` bits of `s`, the root is `s >> t`. Its remainder
    // is `(r + 2 low s - low^2) / 4^t`, and leaving out `low^2 < 4^t` changes only bits that go.
    let t = 32 * limbs as u32 + bits / 2;
    let twice_low = 2 * (root[0] & ((1 << t) - 1));
    add_assign(&mut remainder, &trimmed(times(multiplier, &root, &[twice_low])?));
    shift_right(&mut root, t);
    shift_right(&mut remainder, t);
    shift_right(&mut remainder, t);
    Ok((trimmed(root), trimmed(remainder)))
}

/// For `2n` limbs with one of their top two bits set: `n + 1` limbs of root, `n + 2` of remainder.
fn normalised_sqrt_rem(
    multiplier: &mut Multiplier,
    a: &[u64],
) -> Result<(Vec<u64>, Vec<u64>), Error> {
    if let &[low, high] = a {
        let value = u128::from(high) << 64 | u128::from(low);
        let root = value.isqrt();
        let remainder = value - root * root;
        return Ok((
            padded(&[root as u64], 2)?,
            padded(&[remainder as u64, (remainder >> 64) as u64], 3)?,
        ));
    }
    let (n, l) = (a.len() / 2, a.len() / 4);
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
    if is_negative(&remainder) {
        add_assign(&mut remainder, &root);
        sub_assign(&mut root, &[1]);
        add_assign(&mut remainder, &root);
    }
    Ok((root, remainder))
}
