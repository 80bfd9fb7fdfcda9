//! Products, powers and inverses modulo a power of two. `β` is 2^64.

use super::windows::raise;
use crate::arith::temporaries::{with_temporary, with_zeros};
use crate::base::error::Error;
use crate::base::modular::word::WordModulus;
use crate::limbs::kernels::{self, Source};
use crate::limbs::short_division::{halves, joined};
use crate::limbs::{add_assign, compare, sub_assign, without_leading_zeros};
use crate::product::multiplier::Multiplier;

/// Writes `base^exponent` modulo `2^bits` to `x`, which just holds so many, and is all zeros. The exponent is not zero.
pub fn power(
    multiplier: &mut Multiplier,
    x: &mut [u64],
    base: &[u64],
    exponent: &[u64],
    bits: u64,
) -> Result<(), Error> {
    let len = x.len();
    let is_odd = base.first().is_some_and(|low| low % 2 == 1);
    if !is_odd && compare(exponent, &[bits]).is_ge() {
        return Ok(());
    }
    // Each square of an odd number takes it a bit closer to 1 or -1, so only the exponent's lowest bits count.
    let exponent_bits = if is_odd { bits - settled_bits(base).min(bits - 1) } else { bits };
    let exponent = &exponent[..exponent.len().min(exponent_bits.div_ceil(64) as usize)];
    with_temporary(multiplier, 2 * len + exponent.len(), |multiplier, scratch| {
        let (scratch, reduced) = scratch.split_at_mut(2 * len);
        reduced.copy_from_slice(exponent);
        truncate(reduced, exponent_bits);
        let exponent = without_leading_zeros(reduced);
        if exponent.is_empty() {
            x[0] = 1;
            return Ok(());
        }
        x.iter_mut().zip(base).for_each(|(limb, &low)| *limb = low);
        raise(multiplier, x, exponent, |multiplier, x, y| multiply(multiplier, x, y, scratch))
    })?;
    truncate(x, bits);
    Ok(())
}

/// Replaces `x` by `x y` modulo `β^len`, or with no `y` by its square. `scratch` is twice as long.
#[inline(always)]
pub fn multiply(
    multiplier: &mut Multiplier,
    x: &mut [u64],
    y: Option<&[u64]>,
    scratch: &mut [u64],
) -> Result<(), Error> {
    match (&*x, y.unwrap_or(x)) {
        (&[a], &[b]) => x[0] = a.wrapping_mul(b),
        (&[a0, a1], &[b0, b1]) => {
            (x[1], x[0]) = halves(joined(a1, a0).wrapping_mul(joined(b1, b0)))
        }
        (a, b) => {
            low_product(multiplier, scratch, a, b)?;
            x.copy_from_slice(&scratch[..x.len()]);
        }
    }
    Ok(())
}

/// The CRT for `odd 2^bits`. `x` has the residue modulo the power of two, and as many limbs as `odd` and `inverse` together.
/// It is replaced by the number that is also `residue` modulo `odd`. `inverse` is from [`invert`], and just holds `bits`.
pub fn join(
    multiplier: &mut Multiplier,
    x: &mut [u64],
    residue: &[u64],
    [odd, inverse]: [&[u64]; 2],
    bits: u64,
) -> Result<(), Error> {
    let len = inverse.len();
    // Find the multiple of `odd` that takes one residue to the other, modulo the power of two.
    sub_assign(&mut x[..len], &residue[..len.min(residue.len())]);
    with_zeros(2 * len, |multiple| {
        multiplier.mul(multiple, &x[..len], inverse)?;
        let multiple = &mut multiple[..len];
        truncate(multiple, bits);
        multiplier.mul(x, odd, multiple)
    })?;
    add_assign(x, residue);
    Ok(())
}

/// The greatest `k` for which `odd` is 1 or -1 modulo `2^k`, or for 1 itself, more than any modulus has bits.
///
/// The square of such a number is 1 modulo `2^(k + 1)`. So modulo `2^bits`, its order divides `2^max(bits - k, 1)`.
fn settled_bits(odd: &[u64]) -> u64 {
    let pattern = if odd[0] & 2 == 0 { 0 } else { u64::MAX };
    let limbs = [odd[0] & !1 | pattern & 1].into_iter().chain(odd[1..].iter().copied()).chain([0]);
    let first_change = limbs.enumerate().find(|&(_, limb)| limb != pattern);
    first_change.map_or(u64::MAX, |(index, limb)| {
        64 * index as u64 + u64::from((limb ^ pattern).trailing_zeros())
    })
}

/// Writes `a b` modulo `β^len` to the start of `scratch`, which is twice as long as either.
///
/// Where no transform would be used, this multiplies the lower seven tenths of both, and adds the two cross products
/// that reach below `β^len`. That takes about two thirds of the time of the whole product.
#[inline]
fn low_product(
    multiplier: &mut Multiplier,
    scratch: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> Result<(), Error> {
    let len = a.len();
    if len < 10 || len >= 2 * multiplier.settings.parameters.fft.balanced {
        return multiplier.mul(scratch, a, b);
    }
    let corner = 3 * len / 10;
    let cut = len - corner;
    let (product, corners) = scratch.split_at_mut(2 * cut);
    multiplier.mul(product, &a[..cut], &b[..cut])?;
    multiplier.mul(corners, &a[cut..], &b[..corner])?;
    add_assign(&mut product[cut..len], &corners[..corner]);
    if !core::ptr::eq(a, b) {
        multiplier.mul(corners, &b[cut..], &a[..corner])?;
    }
    add_assign(&mut product[cut..len], &corners[..corner]);
    Ok(())
}

/// Clears the bits from `bits` on, in `limbs` that just hold so many, or fewer.
pub fn truncate(limbs: &mut [u64], bits: u64) {
    if let Some(top) = limbs.get_mut((bits / 64) as usize) {
        *top &= (1 << (bits % 64)) - 1;
    }
}

/// Writes the inverse of `odd` modulo `β^len` to `inverse`, which has that many limbs.
pub fn invert(multiplier: &mut Multiplier, inverse: &mut [u64], odd: &[u64]) -> Result<(), Error> {
    let len = inverse.len();
    inverse.fill(0);
    inverse[0] = WordModulus(odd[0]).two_adic_inverse();
    if len == 1 {
        return Ok(());
    }
    with_temporary(multiplier, 3 * len, |multiplier, scratch| {
        let (product, step) = scratch.split_at_mut(2 * len);
        (0..len.next_power_of_two().ilog2()).rev().try_for_each(|level| {
            // If `odd y` is `1 + e β^known`, then `y - y e β^known` is right to twice as many limbs.
            let wanted = len.div_ceil(1 << level);
            let (low, high) = inverse[..wanted].split_at_mut(wanted.div_ceil(2));
            let odd = &odd[..wanted.min(odd.len())];
            let product = &mut product[..odd.len() + low.len()];
            multiplier.mul(product, odd, low)?;
            let error = &product[low.len()..wanted.min(product.len())];
            let step = &mut step[..high.len() + error.len()];
            multiplier.mul(step, &low[..high.len()], error)?;
            kernels::sub(high, Source::Output, Source::Limbs(&step[..high.len()]));
            Ok(())
        })
    })
}
