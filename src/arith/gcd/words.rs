//! Euclid's algorithm in registers: on one limb, and by Lehmer's method on the top two of longer numbers.

use crate::arith::at_once::{TwoLimbs, limbs_of};
use crate::limbs::{rem_limb, short_division::joined, without_zeros};
use core::hint::select_unpredictable;

/// A matrix of [steps](super), by rows. Where it is applied to a `Pair`, every entry is below 2^63, and so is
/// each row's sum.
pub type LimbMatrix = [[u64; 2]; 2];

pub const IDENTITY: LimbMatrix = [[1, 0], [0, 1]];

/// What is told of each step, in order.
pub trait Tally {
    /// The number at the index `reduced` has lost the other, times a quotient with this lowest limb. That may be zero.
    fn step(&mut self, reduced: usize, quotient: u64);
}

impl Tally for () {
    #[inline(always)]
    fn step(&mut self, _: usize, _: u64) {}
}

/// Stein's binary algorithm, which needs no division.
#[inline]
pub fn gcd(a: u64, b: u64) -> u64 {
    if a == 0 || b == 0 {
        return a | b;
    }
    let twos = (a | b).trailing_zeros();
    let mut a = a >> a.trailing_zeros();
    let mut b = b >> b.trailing_zeros();
    while a != b {
        // The low zeros of the difference are the bits that agree, so they are counted while it is formed.
        let zeros = (a ^ b).trailing_zeros();
        (a, b) = (a.abs_diff(b) >> zeros, a.min(b));
    }
    a << twos
}

/// The gcd of any number and a limb that is not zero.
#[inline]
pub fn gcd_with_limb(a: &[u64], limb: u64) -> u64 {
    match *a {
        _ if limb == 1 => 1,
        // Divide first only if `low` is over 16 bits longer, since only then does that replace many binary steps.
        [low] if low >> 16 <= limb => gcd(low, limb),
        _ => gcd(rem_limb(a, limb), limb),
    }
}

/// As [`gcd`], for two numbers of up to two limbs, neither of which is zero.
pub fn double_gcd(a: u128, b: u128) -> u128 {
    let twos = (a | b).trailing_zeros();
    let mut a = a >> a.trailing_zeros();
    let mut b = b >> b.trailing_zeros();
    while (a | b) >> 64 != 0 {
        let zeros = (a as u64 ^ b as u64).trailing_zeros();
        let (difference, is_below) = a.overflowing_sub(b);
        b = select_unpredictable(is_below, a, b);
        a = select_unpredictable(is_below, difference.wrapping_neg(), difference);
        if zeros < 64 {
            a >>= zeros;
        } else if a == 0 {
            return b << twos;
        } else {
            a >>= a.trailing_zeros();
        }
    }
    u128::from(gcd(a as u64, b as u64)) << twos
}

/// The gcd of two numbers of two limbs each, or of a limb with low zero limbs and a number with none. Otherwise `None`.
#[inline(always)]
pub fn try_gcd<'a>(a: &[u64], b: &[u64], limbs: &'a mut TwoLimbs) -> Option<&'a [u64]> {
    let gcd = match (a, b) {
        (&[a0, a1], &[b0, b1]) => double_gcd(joined(a1, a0), joined(b1, b0)),
        (other @ [1..=u64::MAX, ..], shifted @ [0, ..])
        | (shifted @ [0, ..], other @ [1..=u64::MAX, ..]) => {
            let (_, &[limb]) = without_zeros(shifted) else { return None };
            let odd = gcd_with_limb(other, limb >> limb.trailing_zeros());
            u128::from(odd) << other[0].trailing_zeros()
        }
        _ => return None,
    };
    Some(limbs_of(gcd, limbs))
}

/// The steps that reduce two words as far as they can go with both at least `floor`, which is not 0. The
/// entries of a row add up to at most the larger word over `floor`.
#[inline(always)]
pub fn steps([mut a, mut b]: [u64; 2], floor: u64, tally: &mut impl Tally) -> LimbMatrix {
    let [[mut m00, mut m01], [mut m10, mut m11]] = IDENTITY;
    if a.min(b) < floor {
        return IDENTITY;
    }
    // The last quotient is lowered by 1, which keeps its remainder from falling below the floor.
    loop {
        let quotient = a / b;
        a %= b;
        if a < floor {
            tally.step(0, quotient - 1);
            return [[m00, m01 + (quotient - 1) * m00], [m10, m11 + (quotient - 1) * m10]];
        }
        tally.step(0, quotient);
        m01 += quotient * m00;
        m11 += quotient * m10;

        let quotient = b / a;
        b %= a;
        if b < floor {
            tally.step(1, quotient - 1);
            return [[m00 + (quotient - 1) * m01, m01], [m10 + (quotient - 1) * m11, m11]];
        }
        tally.step(1, quotient);
        m00 += quotient * m01;
        m10 += quotient * m11;
    }
}

/// The gcd of two limbs, and their least cofactors, which have opposite signs.
pub struct LimbCofactors {
    pub gcd: u64,
    pub sizes: [u64; 2],
    pub is_first_negative: bool,
}

impl LimbCofactors {
    /// `b` is not zero.
    #[inline]
    pub fn of(a: u64, b: u64) -> Self {
        let [[m00, m01], [m10, m11]] = steps([a, b], 1, &mut ());
        let gcd = b.wrapping_mul(m00).wrapping_sub(a.wrapping_mul(m10));
        let is_first_negative = m10 < m11;
        Self {
            gcd,
            sizes: if is_first_negative { [m10, m00] } else { [m11, m01] },
            is_first_negative,
        }
    }
}

/// Steps that take about 60 bits off two double limbs. If there are any, both stay above 2^65.
///
/// Each half takes its steps from the top 64 bits, or from bit 33 up if that is fewer, with a floor of 2^33. By
/// the [lemma](super), that leaves more than 2^32.5 times the weight of the lowest bit that was taken.
#[inline(always)]
pub fn double_limb_steps(pair: [u128; 2], tally: &mut impl Tally) -> LimbMatrix {
    let mut on_top = |[a, b]: [u128; 2]| {
        let dropped = (64 - (((a | b) >> 64) as u64).leading_zeros()).max(33);
        steps([(a >> dropped) as u64, (b >> dropped) as u64], 1 << 33, tally)
    };
    let first @ [[m00, m01], [m10, m11]] = on_top(pair);
    let difference = |x: u128, u: u64, y: u128, v: u64| {
        x.wrapping_mul(u.into()).wrapping_sub(y.wrapping_mul(v.into()))
    };
    let [a, b] = pair;
    let second = on_top([difference(a, m11, b, m01), difference(b, m00, a, m10)]);
    first.map(|[u, v]| [u * second[0][0] + v * second[1][0], u * second[0][1] + v * second[1][1]])
}
