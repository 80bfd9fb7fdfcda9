//! Fibonacci's and Lucas's numbers, by doubling the index. With `f = F(k)`, `g = F(k - 1)` and `e = (-1)^k`:
//!
//! ```text
//! F(2k - 1) = f^2 + g^2       F(2k + 1) = 4f^2 - g^2 + 2e = (2f + g)(2f - g) + 2e       F(2k) = f (f + 2g)
//! L(2k) = L(k)^2 - 2e         L(2k + 1) = 5g (2f + g) - 4e
//! ```
//!
//! So each step takes two squares, and the last one product.

use super::natural::{check_room, of_double_limb, trimmed};
use super::temporaries::with_temporary;
use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::limbs::short_division::halves;
use crate::limbs::{
    add_assign, add_signed_limb, mul_limb_assign, sub_assign, sub_from, without_leading_zeros,
};
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Limbs, zeroed};
use core::mem::swap;

/// Every Fibonacci number that fits two limbs.
static SHORT: [u128; 187] = {
    let mut numbers = [0; _];
    numbers[1] = 1;
    let mut n = 2;
    while n < numbers.len() {
        numbers[n] = numbers[n - 1] + numbers[n - 2];
        n += 1;
    }
    numbers
};
/// The last index whose Lucas number fits two limbs.
const LAST_SHORT_LUCAS: u64 = 184;

/// The work of [`super::fibonacci()`].
#[inline]
pub fn fibonacci(multiplier: &mut Multiplier, n: u64) -> Result<Limbs, Error> {
    match usize::try_from(n).ok().and_then(|n| SHORT.get(n)) {
        Some(0) => Ok(Limbs::EMPTY),
        Some(&short) => of_double_limb(short),
        None => long_fibonacci(multiplier, n),
    }
}

fn long_fibonacci(multiplier: &mut Multiplier, n: u64) -> Result<Limbs, Error> {
    let mut out = output(n)?;
    with_pair(multiplier, n / 2, |multiplier, [f, g, spare]| {
        if n.is_multiple_of(2) {
            kernels::add(spare, Source::Limbs(f), Source::Limbs(g));
            add_assign(spare, g);
            return product(multiplier, &mut out, f, spare, 0).map(drop);
        }
        mul_limb_assign(f, 2);
        kernels::add(spare, Source::Limbs(f), Source::Limbs(g));
        sub_assign(f, g);
        product(multiplier, &mut out, f, spare, 2 * sign(n / 2)).map(drop)
    })?;
    Ok(trimmed(out))
}

/// The work of [`super::lucas`].
#[inline]
pub fn lucas(multiplier: &mut Multiplier, n: u64) -> Result<Limbs, Error> {
    if n <= LAST_SHORT_LUCAS { of_double_limb(short_lucas(n)) } else { long_lucas(multiplier, n) }
}

fn long_lucas(multiplier: &mut Multiplier, n: u64) -> Result<Limbs, Error> {
    let mut out = output(n)?;
    let squares = n.trailing_zeros().min((n / LAST_SHORT_LUCAS).ilog2() + 1);
    let start = n >> squares;
    // The squares go to `out` and to the spare limbs in turn, and end in `out`.
    let mut few = [0; 16];
    let mut many;
    let spare: &mut [u64] = if squares == 0 || room(n / 2) <= few.len() {
        &mut few
    } else {
        many = zeroed(room(n / 2))?;
        &mut many
    };
    let (mut from, mut to) =
        if squares.is_multiple_of(2) { (&mut out[..], spare) } else { (spare, &mut out[..]) };
    let mut len = if start <= LAST_SHORT_LUCAS {
        (from[1], from[0]) = halves(short_lucas(start));
        1 + usize::from(from[1] != 0)
    } else {
        with_pair(multiplier, start / 2, |multiplier, [f, g, _]| {
            mul_limb_assign(f, 2);
            add_assign(f, g);
            mul_limb_assign(g, 5);
            product(multiplier, from, f, g, -4 * sign(start / 2))
        })?
    };
    for shift in (1..squares + 1).rev() {
        let square = &mut to[..2 * len];
        multiplier.square(square, &from[..len])?;
        add_signed_limb(square, -2 * sign(n >> shift));
        len = without_leading_zeros(square).len();
        swap(&mut from, &mut to);
    }
    out.truncate(len);
    Ok(out)
}

#[inline]
fn short_lucas(n: u64) -> u128 {
    (n as usize).checked_sub(1).map_or(2, |before| SHORT[before + 1] + 2 * SHORT[before])
}

/// `(-1)^k`.
fn sign(k: u64) -> i64 {
    1 - 2 * (k % 2) as i64
}

/// The limbs for either number of index `n`, as a product of factors that each have a few bits more than half of it. A limb holds
/// 92.18 steps of the index.
fn room(n: u64) -> usize {
    (n / 92) as usize + 5
}

#[inline(always)]
fn output(n: u64) -> Result<Limbs, Error> {
    check_room(n / 93)?;
    zeroed(room(n))
}

/// Writes `a b + offset` to the start of `out`, and returns its length without leading zeros.
#[inline]
fn product(
    multiplier: &mut Multiplier,
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
    offset: i64,
) -> Result<usize, Error> {
    let [a, b] = [a, b].map(without_leading_zeros);
    let out = &mut out[..a.len() + b.len()];
    multiplier.mul(out, a, b)?;
    add_signed_limb(out, offset);
    Ok(without_leading_zeros(out).len())
}

/// Lends `work` `F(k)`, `F(k - 1)` and spare limbs, for `k` from 1. All have one length, with room for 5 times the first.
#[inline(always)]
fn with_pair<R>(
    multiplier: &mut Multiplier,
    k: u64,
    work: impl FnOnce(&mut Multiplier, [&mut [u64]; 3]) -> Result<R, Error>,
) -> Result<R, Error> {
    let room = room(k);
    with_temporary(multiplier, 3 * room, |multiplier, scratch| {
        let (mut f, scratch) = scratch.split_at_mut(room);
        let (g, mut spare) = scratch.split_at_mut(room);
        let doublings = (k / SHORT.len() as u64).checked_ilog2().map_or(0, |log| log + 1);
        let start = (k >> doublings) as usize;
        ((f[1], f[0]), (g[1], g[0])) = (halves(SHORT[start]), halves(SHORT[start - 1]));
        let mut len = 2;
        for shift in (0..doublings).rev() {
            multiplier.square(&mut spare[..2 * len], &f[..len])?;
            multiplier.square(&mut f[..2 * len], &g[..len])?;
            len = 2 * len + 1;
            (spare[len - 1], f[len - 1]) = (0, 0);
            let [f_squared, g_squared, below] = [&mut spare[..len], &mut f[..len], &mut g[..len]];
            kernels::add(below, Source::Limbs(f_squared), Source::Limbs(g_squared));
            let above = f_squared;
            mul_limb_assign(above, 4);
            sub_assign(above, g_squared);
            add_signed_limb(above, 2 * sign(k >> shift >> 1));
            // `F(2k)` is the difference of its neighbours, and replaces the one that is not wanted.
            if k >> shift & 1 == 1 {
                sub_from(below, above);
            } else {
                sub_assign(above, below);
            }
            swap(&mut f, &mut spare);
            len = without_leading_zeros(&f[..len]).len();
        }
        (f[len], g[len]) = (0, 0);
        work(multiplier, [&mut f[..=len], &mut g[..=len], &mut spare[..=len]])
    })
}
