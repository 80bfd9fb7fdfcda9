//! Results that are a constant, an operand, or a limb or two.
//!
//! Like [`Relation`](super::gcd::Relation), these allocate nothing, use no doubles and need no multiplier, so the C
//! library can call them with no set-up. Each gives `None` for any other case, errors included. No operand has leading
//! zeros, and no result does.

use super::gcd::words;
use super::natural::bit_len;
use crate::limbs::short_division::{halves, joined};
use crate::limbs::{compare, without_leading_zeros, without_zeros};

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

/// The gcd of two numbers of two limbs each, or of a limb with low zero limbs and a number with none.
#[inline(always)]
pub fn gcd<'a>(a: &[u64], b: &[u64], limbs: &'a mut TwoLimbs) -> Option<&'a [u64]> {
    let gcd = match (a, b) {
        (&[a0, a1], &[b0, b1]) => words::double_gcd(joined(a1, a0), joined(b1, b0)),
        (other @ [1..=u64::MAX, ..], shifted @ [0, ..])
        | (shifted @ [0, ..], other @ [1..=u64::MAX, ..]) => {
            let (_, &[limb]) = without_zeros(shifted) else { return None };
            let odd = words::gcd_with_limb(other, limb >> limb.trailing_zeros());
            u128::from(odd) << other[0].trailing_zeros()
        }
        _ => return None,
    };
    Some(limbs_of(gcd, limbs))
}

/// The root, if it is `a` itself or 1. The remainder is `a` less that.
#[inline(always)]
pub fn root(a: &[u64], degree: u32) -> Option<&[u64]> {
    match degree {
        0 => None,
        _ if degree == 1 || a.is_empty() => Some(a),
        _ => (bit_len(a) <= degree.into()).then_some(&[1]),
    }
}
