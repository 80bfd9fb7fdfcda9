//! Pairs on which Euclid's algorithm ends almost at once: those where `q a - p b` fits a limb, for small `p` and `q`.
//!
//! That covers `x` and `x + 2`, `5x` and `7x`, and with `q = 0` any pair in which one number has at most one limb. The
//! ratio `p / q` is a convergent of the top bits, and one pass confirms it. With the convergent `p' / q'` before it, the
//! pair has the same gcd as these two:
//!
//! ```text
//! rest    = |q  a - p  b|        one limb
//! partner = |q' a - p' b|        nearly as long as a
//! ```
//!
//! Nothing here allocates, uses doubles or needs a multiplier, so the C library can call it with no set-up.

use super::words::{self, LimbCofactors};
use crate::arith::natural::{Borrowed, bit_len};
use crate::limbs::kernels::{self, Source};
use crate::limbs::short_division::halves;
use crate::limbs::{
    add_assign, add_limb, div_limb_assign, rem_limb, shifted_pair, sub_assign,
    without_leading_zeros, without_zeros,
};

/// The largest `p` that is looked for. It is small because every pair with no relation pays for the search too: with
/// this limit, about five short divisions.
const MAX_NUMERATOR: u32 = 1 << 8;

/// The number `q larger - p smaller`.
#[derive(Clone, Copy)]
struct Combination {
    p: u32,
    q: u32,
    is_negative: bool,
}

impl Combination {
    /// Its size, if it has the sign that it claims. That comes in two's complement, with one limb more than `larger`.
    #[inline(always)]
    fn limbs(self, larger: &[u64], smaller: &[u64]) -> impl Iterator<Item = u64> {
        let mut carry = 0i128;
        (0..larger.len() + 1).map(move |index| {
            let term = |limbs: &[u64], factor: u32| {
                (u128::from(limbs.get(index).copied().unwrap_or(0)) * u128::from(factor)) as i128
            };
            let difference = term(larger, self.q) - term(smaller, self.p);
            let sum = carry + if self.is_negative { -difference } else { difference };
            carry = sum >> 64;
            sum as u64
        })
    }
}

const LARGER: Combination = Combination { p: 0, q: 1, is_negative: false };
const MINUS_SMALLER: Combination = Combination { p: 1, q: 0, is_negative: true };

pub struct Relation<'a> {
    /// These are ordered by their lengths and top limbs alone.
    larger: &'a [u64],
    smaller: &'a [u64],
    /// Whether the caller's first operand is `smaller`.
    is_swapped: bool,
    rest: u64,
    of_rest: Combination,
    of_partner: Combination,
}

/// Whose cofactors are wanted, of the caller's two operands.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    First,
    Both,
}

impl<'a> Relation<'a> {
    /// Neither operand has leading zeros.
    #[inline(always)]
    pub fn find(a: &'a [u64], b: &'a [u64]) -> Option<Self> {
        let mut relation = Self::guess(a, b)?;
        if relation.smaller.len() > 1 {
            relation.confirm()?;
        }
        Some(relation)
    }

    /// Whether the top bits suggest a relation. This takes constant time, and the operands may have leading zeros.
    #[cfg(all(feature = "gmp-preload", any(target_arch = "x86_64", target_arch = "aarch64")))]
    #[inline]
    pub fn is_likely(a: &'a [u64], b: &'a [u64]) -> bool {
        // Equal tops are tested first, which needs no division. GMP's functions call one another, so one gcd may ask
        // three times.
        a.len() == b.len() && a.last_chunk::<2>() == b.last_chunk()
            || Self::guess(without_leading_zeros(a), without_leading_zeros(b)).is_some()
    }

    /// Past one limb, `rest` and its sign are still to be found.
    #[inline(always)]
    fn guess(a: &'a [u64], b: &'a [u64]) -> Option<Self> {
        let is_swapped = (a.len(), a.last()) < (b.len(), b.last());
        let (larger, smaller) = if is_swapped { (b, a) } else { (a, b) };
        let rest = smaller.first().copied().unwrap_or(0);
        let mut relation =
            Self { larger, smaller, is_swapped, rest, of_rest: MINUS_SMALLER, of_partner: LARGER };
        if smaller.len() <= 1 {
            return Some(relation);
        }
        // The partner must be far above any limb, or else the cofactors might not be the least.
        let len = larger.len();
        if len > smaller.len() + 1 || bit_len(smaller) <= 96 {
            return None;
        }
        let shift = larger[len - 1].leading_zeros();
        let top = |limbs: &[u64]| {
            let high = limbs.get(len - 1).copied().unwrap_or(0);
            (shifted_pair(high, limbs[len - 2], shift) >> 32) as u32
        };
        let (mut partner, mut rest) = (top(larger), top(smaller));
        loop {
            let Self { of_rest: last, of_partner: before, .. } = relation;
            let quotient =
                partner.checked_div(rest).filter(|&quotient| quotient <= MAX_NUMERATOR)?;
            (partner, rest) = (rest, partner % rest);
            let (p, q) = (before.p + quotient * last.p, before.q + quotient * last.q);
            if p > MAX_NUMERATOR {
                return None;
            }
            relation.of_partner = last;
            relation.of_rest = Combination { p, q, is_negative: before.is_negative };
            // The bits that were dropped change a combination by less than `p`. The partner's top is at least 2^31 / 2p,
            // so its sign is sure.
            if rest <= p {
                return Some(relation);
            }
        }
    }

    /// Finds `rest` and its sign, or fails if that has more than one limb.
    fn confirm(&mut self) -> Option<()> {
        // Of the low limbs that are zero in both, one is enough to show that `rest` is zero.
        let zeros = |limbs| without_zeros(limbs).0.saturating_sub(1);
        let skipped = zeros(self.larger).min(zeros(self.smaller));
        let (larger, smaller) = (&self.larger[skipped..], &self.smaller[skipped..]);
        let mut limbs = Combination { is_negative: false, ..self.of_rest }.limbs(larger, smaller);
        let [low, above] = [limbs.next()?, limbs.next()?];
        let is_negative = above == u64::MAX && low != 0;
        self.of_rest.is_negative = is_negative;
        self.rest = if is_negative { low.wrapping_neg() } else { low };
        ((is_negative || above == 0) && limbs.all(|limb| limb == above)).then_some(())
    }

    /// The partner, if it is one of the operands.
    #[inline]
    fn partner_as_operand(&self) -> Option<&'a [u64]> {
        match self.of_partner {
            Combination { p: 0, .. } => Some(self.larger),
            Combination { q: 0, .. } => Some(self.smaller),
            _ => None,
        }
    }

    /// `out` is as long as `larger`.
    fn write_partner(&self, out: &mut [u64]) {
        match self.partner_as_operand() {
            Some(operand) => out[..operand.len()].copy_from_slice(operand),
            None => out
                .iter_mut()
                .zip(self.of_partner.limbs(self.larger, self.smaller))
                .for_each(|(out, limb)| *out = limb),
        }
    }

    /// The zero limbs that [`Self::gcd`] needs.
    #[inline]
    pub fn gcd_scratch_len(&self) -> usize {
        if self.rest == 0 && self.partner_as_operand().is_none() { self.larger.len() } else { 1 }
    }

    #[inline]
    pub fn gcd(&self, scratch: &'a mut [u64]) -> &'a [u64] {
        if self.rest == 0 {
            return self.partner_as_operand().unwrap_or_else(|| {
                self.write_partner(scratch);
                without_leading_zeros(scratch)
            });
        }
        // What divides `rest` and the larger also divides `p` times the smaller.
        scratch[0] = words::gcd_with_limb(self.larger, self.rest);
        if self.of_rest.p > 1 {
            scratch[0] = words::gcd_with_limb(self.smaller, scratch[0]);
        }
        &scratch[..1]
    }

    /// The length of the partner's quotient by `rest`, or 0 where the cofactors do not depend on it.
    #[inline]
    fn quotient_len(&self, wanted: Wanted) -> usize {
        let wants_only_a_limb = wanted == Wanted::First && !self.is_swapped && self.of_rest.q == 0;
        if self.rest <= 1 || wants_only_a_limb { 0 } else { self.larger.len() }
    }

    /// The zero limbs that [`Self::cofactors`] needs.
    #[inline]
    pub fn cofactors_scratch_len(&self, wanted: Wanted) -> usize {
        let len = self.quotient_len(wanted);
        self.gcd_scratch_len() + len + 2 + if self.of_rest.q == 0 { 2 } else { len + 2 }
    }

    /// The gcd, and the cofactors that [`ExtendedGcd`](crate::arith::ExtendedGcd) describes. One that is not wanted means
    /// nothing.
    #[inline]
    pub fn cofactors(&self, wanted: Wanted, scratch: &'a mut [u64]) -> [Borrowed<'a>; 3] {
        let (gcd, scratch) = scratch.split_at_mut(self.gcd_scratch_len());
        let len = self.quotient_len(wanted);
        let (of_smaller, of_larger) = scratch.split_at_mut(len + 2);
        let Self { of_rest, of_partner, .. } = *self;
        let (gcd, is_first_negative) = if self.rest > 0 {
            let residue = if len > 0 {
                self.write_partner(&mut of_smaller[..len]);
                div_limb_assign(&mut of_smaller[..len], self.rest)
            } else if self.rest > 1 {
                rem_limb(self.larger, self.rest)
            } else {
                0
            };
            // If the partner is `k rest + residue`, and `residue` and `rest` have the cofactors `s` and `t`, then the
            // partner and `rest` have `s` and `t - k s`.
            let LimbCofactors { gcd: limb, sizes: [s, t], is_first_negative } =
                LimbCofactors::of(residue, self.rest);
            scale(&mut of_smaller[..len + 1], s);
            add_limb(of_smaller, t);
            // Each cofactor of an operand is then the sum of two terms, whose sizes add unless `rest` has overshot.
            let combine =
                if of_rest.is_negative == of_partner.is_negative { sub_assign } else { add_assign };
            let finish = |size: &mut [u64], in_rest: u32, in_partner: u32| {
                scale(size, in_rest.into());
                let (high, low) = halves(u128::from(s) * u128::from(in_partner));
                combine(size, &[low, high]);
            };
            if of_rest.q == 0 {
                of_larger[0] = s;
            } else {
                of_larger.copy_from_slice(of_smaller);
                finish(of_larger, of_rest.q, of_partner.q);
                finish(of_smaller, of_rest.p, of_partner.p);
            }
            gcd[0] = limb;
            (&gcd[..1], is_first_negative == of_rest.is_negative)
        } else if self.smaller.is_empty() {
            of_larger[0] = (!self.larger.is_empty()).into();
            (self.larger, false)
        } else {
            // The operands are `p` and `q` times their gcd, and so have the same cofactors as those.
            let of_ratio = LimbCofactors::of(of_rest.p.into(), of_rest.q.into());
            [of_larger[0], of_smaller[0]] = of_ratio.sizes;
            (self.gcd(gcd), of_ratio.is_first_negative)
        };
        let s = Borrowed::new(of_larger, is_first_negative);
        let t = Borrowed::new(of_smaller, !is_first_negative);
        if self.is_swapped { [gcd.into(), t, s] } else { [gcd.into(), s, t] }
    }

    /// Whether the operands plainly have a common factor, or else are both zero.
    #[inline]
    pub fn rules_out_an_inverse(&self) -> bool {
        if self.rest == 0 {
            self.larger != [1]
        } else {
            (self.larger[0] | self.smaller[0]).is_multiple_of(2)
        }
    }
}

/// `x *= limb`, where the top limb of `x` is zero.
#[inline]
fn scale(x: &mut [u64], limb: u64) {
    if limb != 1
        && let [low @ .., top] = x
    {
        *top = kernels::mul_limb(low, Source::Output, limb);
    }
}
