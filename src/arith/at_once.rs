//! Results that are a constant, an operand, a limb or two, or a power of two.
//!
//! Like [`Relation`](super::gcd::Relation), these allocate nothing, use no doubles and need no multiplier, so the C
//! library can call them with no set-up. Each gives `None` for any other case, errors included. No operand has leading
//! zeros, and no result does.

use super::natural::{bit_len, low_zero_bits};
use crate::limbs::short_division::halves;
use crate::limbs::{compare, sub_limb, without_leading_zeros};

/// Memory for a result that is neither a constant nor an operand.
pub type TwoLimbs = [u64; 2];

#[inline(always)]
pub fn limbs_of(value: u128, limbs: &mut TwoLimbs) -> &[u64] {
    (limbs[1], limbs[0]) = halves(value);
    without_leading_zeros(limbs)
}

#[inline(always)]
pub fn pow_mod<'a>(
    base: &'a [u64],
    exponent: &[u64],
    modulus: &[u64],
    limbs: &'a mut TwoLimbs,
) -> Option<&'a [u64]> {
    let power: &[u64] = match (base, exponent, modulus) {
        (_, _, []) => return None,
        (_, _, [1]) => &[],
        (_, [], _) => &[1],
        ([] | [1], _, _) | (_, [1], _) => base,
        (&[base], &[exponent @ ..128], _) if u64::from(base.ilog2()) * exponent < 128 => {
            limbs_of(u128::from(base).checked_pow(exponent as u32)?, limbs)
        }
        _ => return None,
    };
    (power.len() < modulus.len() || compare(power, modulus).is_lt()).then_some(power)
}

/// The gcd and the two cofactors, if an operand is zero.
#[inline(always)]
pub fn cofactors<'a>(a: &'a [u64], b: &'a [u64]) -> Option<[&'a [u64]; 3]> {
    match (a, b) {
        ([], []) => Some([&[]; 3]),
        (_, []) => Some([a, &[1], &[]]),
        ([], _) => Some([b, &[], &[1]]),
        _ => None,
    }
}

/// Whether `a` is its own root, with no remainder.
#[inline(always)]
pub fn is_own_root(a: &[u64], degree: u32) -> bool {
    degree == 1 || degree > 0 && a.is_empty()
}

/// A root that is `2^log`.
#[derive(Clone, Copy)]
pub struct BinaryRoot {
    log: u64,
    degree: u64,
}

impl BinaryRoot {
    /// The root, if it is 1, if it is plainly 2, or if `a` is the exact power of a power of two.
    #[inline(always)]
    pub fn of(a: &[u64], degree: u32) -> Option<Self> {
        let (top_bit, degree) = (bit_len(a).checked_sub(1)?, u64::from(degree));
        // `2^(3 degree / 2)` is below `3^degree`.
        let log = if top_bit < degree + degree / 2 {
            (top_bit >= degree).into()
        } else if low_zero_bits(a) == top_bit && top_bit.checked_rem(degree)? == 0 {
            top_bit / degree
        } else {
            return None;
        };
        Some(Self { log, degree })
    }

    #[inline(always)]
    pub fn limb_count(self) -> usize {
        (self.log / 64) as usize + 1
    }

    /// `root` starts as [`Self::limb_count`] zeros, and `remainder` as a copy of `a`.
    #[inline(always)]
    pub fn write(self, root: &mut [u64], remainder: &mut [u64]) {
        root[self.limb_count() - 1] = 1 << (self.log % 64);
        let power_log = self.log * self.degree;
        sub_limb(&mut remainder[(power_log / 64) as usize..], 1 << (power_log % 64));
    }
}
