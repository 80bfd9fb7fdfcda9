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

use super::divide::divide_normalised;
use super::long_division::{Divisor, take_top_bit};
use super::natural::{copied, trimmed};
use super::temporaries::with_temporary;
use crate::base::error::Error;
use crate::limbs::short_division::{LimbDivisor, PairDivisor, halves, joined};
use crate::limbs::without_leading_zeros;
use crate::limbs::{add_assign, kernels, shift_left, shift_right_assign, sub_assign, sub_limb};
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Limbs, zeroed};

/// The work of [`super::sqrt_rem`].
pub fn sqrt_rem(multiplier: &mut Multiplier, a: &[u64]) -> Result<(Limbs, Limbs), Error> {
    let a = without_leading_zeros(a);
    match *a {
        [] => return Ok((Limbs::EMPTY, Limbs::EMPTY)),
        [limb] => {
            let root = root_of_limb(limb);
            return Ok((copied(&[root])?, copied(without_leading_zeros(&[limb - root * root]))?));
        }
        [low, high] => {
            let root = u128::from(root_of_double_limb(joined(high, low)));
            let (high, low) = halves(joined(high, low) - root * root);
            return Ok((copied(&[root as u64])?, copied(without_leading_zeros(&[low, high]))?));
        }
        _ => {}
    }
    let n = a.len().div_ceil(2);
    let mut root = zeroed(n)?;
    let remainder = with_temporary(multiplier, 3 * n, |multiplier, scratch| {
        let (scaled, scratch) = scratch.split_at_mut(2 * n);
        let (limbs, bits) = normalise(scaled, a);
        scaled[n] = normalised_sqrt_rem(multiplier, &mut root, scaled, scratch)?.into();

        // Undo the shift. With `a 4^t = s^2 + r`, the root of `a` is `s >> t`. If `low` is the last `t`
        // bits of `s`, its remainder is `(r + 2 low s - low^2) / 4^t`. That division is exact and
        // `low^2 < 4^t`, so leaving out `low^2` changes only bits that are shifted away. The sum is below
        // `2 (low + 1) β^n`, and so fits `n + 1` limbs.
        let t = 32 * limbs as u32 + bits / 2;
        if t > 0 {
            let twice_low = 2 * (root[0] & ((1 << t) - 1));
            scaled[n] += kernels::add_mul_limb(&mut scaled[..n], &root, twice_low);
            shift_right_assign(&mut root, t);
            shift_right_assign(&mut scaled[limbs..=n], bits);
        }
        copied(without_leading_zeros(&scaled[limbs..=n]))
    })?;
    Ok((trimmed(root), remainder))
}

/// Whether the root of `a`, which has three limbs or more and no leading zeros, leaves no remainder.
pub fn is_exact(multiplier: &mut Multiplier, a: &[u64]) -> Result<bool, Error> {
    let n = a.len().div_ceil(2);
    with_temporary(multiplier, 4 * n, |multiplier, scratch| {
        let (scaled, scratch) = scratch.split_at_mut(2 * n);
        let (root, scratch) = scratch.split_at_mut(n);
        normalise(scaled, a);
        Ok(!normalised_sqrt_rem(multiplier, root, scaled, scratch)?
            && without_leading_zeros(&scaled[..n]).is_empty())
    })
}

/// Shifts `a` left by an even number of bits, `2t`, to normalise it. Returns the whole limbs and the other bits of that shift.
#[inline(always)]
fn normalise(scaled: &mut [u64], a: &[u64]) -> (usize, u32) {
    let (limbs, bits) = (a.len() % 2, a[a.len() - 1].leading_zeros() & !1);
    scaled[0] = 0;
    shift_left(&mut scaled[limbs..], a, bits);
    (limbs, bits)
}

#[inline(always)]
pub fn root_of_limb(a: u64) -> u64 {
    // `core` has no root of a double. That of the rounded `a` is never below the whole part of the true one, nor more
    // than 1 above it.
    #[cfg(all(feature = "std", assembly_kernels))]
    {
        let root = ((a as f64).sqrt() as u32) as u64;
        root - u64::from(root * root > a)
    }
    #[cfg(not(all(feature = "std", assembly_kernels)))]
    a.isqrt()
}

/// One step of the same iteration, on halves of limbs. `a` is not zero.
#[inline]
pub fn root_of_double_limb(a: u128) -> u64 {
    let shift = a.leading_zeros() / 2;
    let a = a << (2 * shift);
    let (high, low) = halves(a);
    let s = root_of_limb(high);
    let root = (s << 32).saturating_add(((high - s * s) << 31 | low >> 33) / s);
    (root - u64::from(u128::from(root).pow(2) > a)) >> shift
}

/// Writes the root of a normalised `a`, which has twice as many limbs. The remainder is left in the low
/// half of `a`, but for its top bit, which is returned. `scratch` is as long as `root`.
///
/// The recursion is unrolled: each step doubles the top limbs of the root that are known.
fn normalised_sqrt_rem(
    multiplier: &mut Multiplier,
    root: &mut [u64],
    a: &mut [u64],
    scratch: &mut [u64],
) -> Result<bool, Error> {
    let n = root.len();
    debug_assert!(a.len() == 2 * n && a[2 * n - 1] >> 62 != 0);
    let top = joined(a[2 * n - 1], a[2 * n - 2]);
    root[n - 1] = root_of_double_limb(top);
    let (high, low) = halves(top - u128::from(root[n - 1]).pow(2));
    a[2 * n - 2] = low;
    let mut has_top_bit = high != 0;
    // Later steps never change the limbs that are known, so one reciprocal of the top two serves them all. Each long
    // step also starts its reciprocal from that of the step before.
    let (mut top_pair, mut reciprocal) = (None, Limbs::EMPTY);
    for level in (0..n.next_power_of_two().ilog2()).rev() {
        let start = n - n.div_ceil(1 << level);
        let root = &mut root[start..];
        let a = &mut a[2 * start..];
        let l = root.len() / 2;
        let (q, s) = root.split_at_mut(l);

        // `s` is normalised, so divide by it, and halve the quotient afterwards. Since `r` is at most
        // `2s`, taking `s` from it twice at most leaves it below `s`.
        let dividend = &mut a[l..2 * l + s.len()];
        if has_top_bit {
            sub_assign(&mut dividend[l..], s);
        }
        let q_top = u64::from(has_top_bit) + u64::from(take_top_bit(dividend, s));
        if let [limb] = *s {
            (q[0], dividend[0]) = LimbDivisor::new(limb).div_rem(dividend[1], dividend[0]);
        } else {
            let top = *top_pair.get_or_insert_with(|| PairDivisor::new(s));
            let divisor = &Divisor { limbs: s, top };
            divide_normalised(multiplier, q, dividend, divisor, &mut reciprocal, scratch)?;
        }
        has_top_bit = complete_step(multiplier, root, a, q_top)?;
    }
    Ok(has_top_bit)
}

/// The rest of a step, after the division by `s`. Its quotient is in the low half of `root`, with `q_top`
/// above it, and its remainder is in place in `a`. Returns the top bit of the new remainder.
#[inline(always)]
fn complete_step(
    multiplier: &mut Multiplier,
    root: &mut [u64],
    a: &mut [u64],
    q_top: u64,
) -> Result<bool, Error> {
    let l = root.len() / 2;
    let (remainder, spare) = a.split_at_mut(root.len());
    let (q, s) = root.split_at_mut(l);
    // Halving an odd quotient gives one `s` back to the remainder.
    let mut returned = q[0] & 1;
    if q_top == 2 {
        // `q` is `β^l`, which is sure to be 1 too large.
        q.fill(u64::MAX);
        returned += 2;
    } else {
        shift_right_assign(q, 1);
        q[l - 1] |= q_top << 63;
    }
    // The limb above the remainder, in two's complement.
    let mut top = 0;
    for _ in 0..returned {
        top += u64::from(add_assign(&mut remainder[l..], s));
    }
    let square = &mut spare[..2 * l];
    multiplier.square(square, q)?;
    top = top.wrapping_sub(sub_assign(remainder, square).into());
    // Lowering the root by 1 raises the remainder by twice the old root, less 1.
    if top == u64::MAX {
        top = top.wrapping_add(kernels::add_mul_limb(remainder, root, 2));
        top -= u64::from(sub_limb(remainder, 1));
        sub_limb(root, 1);
    }
    debug_assert!(top <= 1);
    Ok(top == 1)
}

#[test]
fn short_roots_are_right_beside_squares() {
    let roots = (0..64).flat_map(|bits| {
        [1 << bits, (1 << bits) + 1, u64::MAX >> bits, 0xB504_F333_F9DE_6484 >> bits]
    });
    for root in roots.chain(crate::common::random(1000, 1)).map(u128::from) {
        for a in [root * root - 1, root * root, root * root + root, root * root + 2 * root] {
            assert!(a == 0 || u128::from(root_of_double_limb(a)) == a.isqrt(), "{a}");
            assert!(
                u64::try_from(a).is_err() || u128::from(root_of_limb(a as u64)) == a.isqrt(),
                "{a}"
            );
        }
    }
}
