//! Division by a divisor of a few limbs, which stays in registers.
//!
//! A short quotient takes long division, each step of which waits for its estimate and then for a product. For a longer
//! one a step waits only for the product, because the remainder keeps a limb more than the divisor, and is not fully
//! reduced. Write `β` for 2^64, and let the normalised divisor `d` have `N` limbs. With the reciprocal `v` that makes
//! `residue` at most `d`:
//!
//! ```text
//! β^(N+1) = (β + v) d + residue
//! ```
//!
//! A step takes the remainder `high β^N + low`, and the next `limb` of the dividend:
//!
//! ```text
//! high β^(N+1) + low β + limb = high (β + v) d + (high residue + low β + limb)
//! ```
//!
//! The last bracket is the next remainder. It is below `β^(N+1) + d β`, so if it overflows, taking away
//! `d β` makes it fit. The parts of the quotient overlap, and are summed while the next step runs.

use super::kernels::{ADD, SUBTRACT, Source, chain, step};
use super::primitives::{cold_path, wide_mul};
use super::short_division::{LimbDivisor, PairDivisor, halves, joined};
use super::{add_limb, shift_left, shift_left_assign, shifted_pair};
use core::array::from_fn;
use core::hint::select_unpredictable;

/// Divides and returns true, if `b` is short enough for this method. `b` is no longer than `a`, and its
/// top limb is not zero. `remainder` is as long as `b`, and `quotient` has one limb more than the
/// difference in length.
#[inline]
pub fn try_divide(quotient: &mut [u64], remainder: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    #[inline(never)]
    fn by<const N: usize>(quotient: &mut [u64], remainder: &mut [u64], a: &[u64], b: &[u64]) {
        divide::<N>(quotient, remainder, Source::Limbs(a), b);
    }
    match b.len() {
        1 => by::<1>(quotient, remainder, a, b),
        2 => by::<2>(quotient, remainder, a, b),
        // WebAssembly leaves longer divisors to long division, since with no carry flag this gains nothing.
        _ if cfg!(target_family = "wasm") => return false,
        // These are the quotients that repay finding the residue. By four limbs none does.
        3 if quotient.len() > 14 => by::<3>(quotient, remainder, a, b),
        5 if quotient.len() > 48 => by::<5>(quotient, remainder, a, b),
        3 => divide_plainly::<3>(quotient, remainder, a, b),
        4 => divide_plainly::<4>(quotient, remainder, a, b),
        5 => divide_plainly::<5>(quotient, remainder, a, b),
        _ => return false,
    }
    true
}

/// As [`try_divide`] for a `b` of `N` limbs, by long division.
#[inline(never)]
fn divide_plainly<const N: usize>(
    quotient: &mut [u64],
    remainder: &mut [u64],
    a: &[u64],
    b: &[u64],
) {
    let b = &b[..N];
    let shift = b[N - 1].leading_zeros();
    let (mut quotient, top_limbs) = (&mut quotient[..=a.len() - N], &a[a.len() - N..]);
    let (divisor, mut rest): ([u64; N], [u64; N]);
    if shift == 0 {
        // The top limb of the quotient is 0 or 1, and needs no step.
        (divisor, rest) = (from_fn(|i| b[i]), from_fn(|i| top_limbs[i]));
        let is_below = chain::<SUBTRACT, N>(&mut rest, &divisor, 0);
        rest = from_fn(|i| select_unpredictable(is_below != 0, top_limbs[i], rest[i]));
        *quotient.split_off_last_mut().expect("the quotient has a limb") = (1 - is_below).into();
    } else {
        (divisor, rest) =
            (from_fn(|i| shifted(b, i, shift)), from_fn(|i| shifted(top_limbs, i + 1, shift)));
    }
    let top = PairDivisor::new(&divisor);
    for (index, limb) in quotient.iter_mut().enumerate().rev() {
        (*limb, rest) = long_step(&divisor, top, rest, shifted(a, index, shift));
    }
    write_shifted_back(remainder, rest, shift);
}

/// The quotient and the remainder of `upper β + limb`, for an `upper` below the normalised `divisor`.
#[inline(always)]
fn long_step<const N: usize>(
    divisor: &[u64; N],
    top: PairDivisor,
    upper: [u64; N],
    limb: u64,
) -> (u64, [u64; N]) {
    let mut low = from_fn(|i| if i == 0 { limb } else { upper[i - 1] });
    let mut estimate = top.estimate(joined(upper[N - 1], low[N - 1]));
    let (product, product_top) = times(*divisor, estimate);
    let borrow = chain::<SUBTRACT, N>(&mut low, &product, 0);
    if product_top + u64::from(borrow) > upper[N - 1] {
        cold_path();
        chain::<ADD, N>(&mut low, divisor, 0);
        estimate -= 1;
    }
    (estimate, low)
}

/// Limb `i` of `limbs << shift`.
#[inline(always)]
fn shifted(limbs: &[u64], i: usize, shift: u32) -> u64 {
    let limb = |i: usize| limbs.get(i).copied().unwrap_or(0);
    shifted_pair(limb(i), limb(i.wrapping_sub(1)), shift)
}

#[inline(always)]
fn write_shifted_back<const N: usize>(out: &mut [u64], limbs: [u64; N], shift: u32) {
    for (i, out) in out[..N].iter_mut().enumerate() {
        *out = limbs[i] >> shift | limbs.get(i + 1).map_or(0, |next| next << 1 << (63 - shift));
    }
}

/// `x /= divisor`, for an `x` that is not empty and a `divisor` that is not zero. Returns the remainder.
#[inline(never)]
pub fn divide_in_place(x: &mut [u64], divisor: u64) -> u64 {
    let mut remainder = [0];
    divide::<1>(x, &mut remainder, Source::Output, &[divisor]);
    remainder[0]
}

/// As [`try_divide`], for a `b` of `N` limbs. With one limb, the dividend may start in the quotient's place.
#[inline(always)]
fn divide<const N: usize>(
    quotient: &mut [u64],
    remainder: &mut [u64],
    dividend: Source,
    b: &[u64],
) {
    let a = match dividend {
        Source::Limbs(a) => a,
        Source::Output => &*quotient,
    };
    let b = &b[..N];
    let shift = b[N - 1].leading_zeros();
    let shifted = |limbs, i| shifted(limbs, i, shift);
    let divisor = ShortDivisor::<N>::new(from_fn(|i| shifted(b, i)));
    let last = quotient.len() - 1;
    let mut high = shifted(a, a.len());
    let mut low = from_fn(|i| shifted(a, last + i));
    // The quotient's low limbs start as those of the shifted dividend.
    match dividend {
        Source::Limbs(a) => shift_left(&mut quotient[..last], &a[..last], shift),
        Source::Output => shift_left_assign(&mut quotient[..last], shift),
    };
    // The two lowest limbs of the quotient so far. Those above them have been written.
    let mut upper = 0;
    let mut lower = 0;
    for index in (0..last).rev() {
        let weight = high;
        let overflow;
        (high, low, overflow) = divisor.take_limb(high, low, quotient[index]);
        let (part_low, mut middle) = wide_mul(weight, divisor.reciprocal);
        for (term, carry) in [(weight, overflow), (lower, 0)] {
            let carry = step::<ADD>(&mut middle, term, carry);
            if step::<ADD>(&mut upper, 0, carry) != 0 {
                carry_into(quotient, index + 3);
            }
        }
        // In the first step, `upper` lies above the quotient, and is zero.
        if let Some(limb) = quotient.get_mut(index + 2) {
            *limb = upper;
        }
        upper = middle;
        lower = part_low;
    }

    let (part, low) = divisor.div_rem(high, low);
    let (open, ripples) = joined(upper, lower).overflowing_add(part);
    (upper, quotient[0]) = halves(open);
    if let [_, second, rest @ ..] = quotient {
        *second = upper;
        add_limb(rest, ripples.into());
    }
    write_shifted_back(remainder, low, shift);
}

#[cold]
#[inline(never)]
fn carry_into(quotient: &mut [u64], index: usize) {
    add_limb(&mut quotient[index..], 1);
}

/// A normalised divisor, with the `v` and the `residue` that the top of this file defines.
struct ShortDivisor<const N: usize> {
    limbs: [u64; N],
    reciprocal: u64,
    residue: [u64; N],
    /// For the top two limbs, with a zero below if there is only one.
    top: PairDivisor,
}

impl<const N: usize> ShortDivisor<N> {
    #[inline(always)]
    fn new(limbs: [u64; N]) -> Self {
        let top = match limbs[..] {
            [limb] => LimbDivisor::new(limb).with_zero_below(),
            _ => PairDivisor::new(&limbs),
        };
        // The reciprocal of the top two limbs is `v` or `v + 1`. Modulo `β^(N+1)`, `residue` is minus
        // `(β + v) d`, and its top limb shows whether it came out negative.
        let (product, mut sign) = times(limbs, top.reciprocal);
        let mut residue = [0; N];
        let mut sum = product;
        let carry = (1..N).fold(0, |carry, i| step::<ADD>(&mut sum[i], limbs[i - 1], carry));
        step::<ADD>(&mut sign, limbs[N - 1], carry);
        let borrow = chain::<SUBTRACT, N>(&mut residue, &sum, 0);
        let is_over = N > 2 && sign.wrapping_add(borrow.into()) != 0;
        chain::<ADD, N>(&mut residue, &masked(limbs, is_over.into()), 0);
        Self { limbs, reciprocal: top.reciprocal - u64::from(is_over), residue, top }
    }

    /// One step. Returns the next `high` and `low`, and 1 if `d β` was taken away.
    #[inline(always)]
    fn take_limb(&self, high: u64, low: [u64; N], limb: u64) -> (u64, [u64; N], u8) {
        let (mut sum, mut top) = times(self.residue, high);
        let raised: [u64; N] = from_fn(|i| if i == 0 { limb } else { low[i - 1] });
        let carry = chain::<ADD, N>(&mut sum, &raised, 0);
        let overflow = step::<ADD>(&mut top, low[N - 1], carry);
        let plain: [u64; N] = from_fn(|i| if i + 1 < N { sum[i + 1] } else { top });
        let mut reduced = plain;
        chain::<SUBTRACT, N>(&mut reduced, &self.limbs, 0);
        let upper = |i: usize| select_unpredictable(overflow != 0, reduced[i], plain[i]);
        (upper(N - 1), from_fn(|i| if i == 0 { sum[0] } else { upper(i - 1) }), overflow)
    }

    /// The quotient, which is below `2β`, and the remainder of `high β^N + low`.
    #[inline(always)]
    fn div_rem(&self, high: u64, low: [u64; N]) -> (u128, [u64; N]) {
        let mut upper = from_fn(|i| if i + 1 < N { low[i + 1] } else { high });
        let is_below = chain::<SUBTRACT, N>(&mut upper, &self.limbs, 0);
        chain::<ADD, N>(&mut upper, &masked(self.limbs, is_below), 0);
        // A long divisor does not fit the registers. Its steps are faster if it all stays in memory, which this forces.
        let top = if N > 3 { *core::hint::black_box(&self.top) } else { self.top };
        let (limb, low) = long_step(&self.limbs, top, upper, low[0]);
        (joined((1 - is_below).into(), limb), low)
    }
}

/// The low limbs of `x * limb`, and the top one.
#[inline(always)]
fn times<const N: usize>(x: [u64; N], limb: u64) -> ([u64; N], u64) {
    let products = x.map(|x| wide_mul(x, limb));
    let mut low = products.map(|(low, _)| low);
    let mut top = products[N - 1].1;
    let carry = (1..N).fold(0, |carry, i| step::<ADD>(&mut low[i], products[i - 1].1, carry));
    step::<ADD>(&mut top, 0, carry);
    (low, top)
}

/// `x` if `bit` is 1, and zero if it is 0.
#[inline(always)]
fn masked<const N: usize>(x: [u64; N], bit: u8) -> [u64; N] {
    x.map(|limb| limb & u64::from(bit).wrapping_neg())
}
