//! Greatest common divisors, cofactors and modular inverses, by Euclid's algorithm.
//!
//! A *step* takes a multiple of one number off the other, and leaves both positive. So the two never trade
//! places, and they end equal to their gcd. Any run of steps is a matrix with no negative entry and determinant 1:
//!
//! ```text
//! ┌ a ┐   ┌ m00  m01 ┐ ┌ a' ┐          a' = m11 a - m01 b
//! └ b ┘ = └ m10  m11 ┘ └ b' ┘          b' = m00 b - m10 a
//! ```
//!
//! **The lemma** (Möller, *On Schönhage's algorithm and subquadratic integer gcd computation*, 2008). Let steps
//! leave two numbers below `N` both at least `F`, their *floor*. Then the entries of a row add up to less than
//! `N / F`. So if those numbers were the top of a longer pair, whose other bits are worth less than `W`, the same
//! steps leave that pair above `W (F - N / F)`. They are steps of the whole, provided that `F^2 > N`.
//!
//! `relation` answers where there are very few steps. Otherwise `words` finds steps from one limb or two, `pair` takes
//! them, `reduce` recurses on longer tops, and `matrix` multiplies by the steps that those give.
//! `jacobi` follows the steps for their symbol. `β` is 2^64.

pub mod jacobi;
mod matrix;
mod pair;
mod reduce;
mod relation;
pub mod words;

pub use relation::{Relation, Wanted};

use super::at_once;
use super::divide::{div_rem, div_rem_into};
use super::natural::{Borrowed, copied, low_zero_bits, negated, shifted_left, times};
use super::temporaries::with_zeros;
use crate::base::error::Error;
use crate::limbs::short_division::{halves, joined};
use crate::limbs::{add_assign, by_length, compare, shift_right, shift_right_assign, sub_assign};
use crate::limbs::{without_leading_zeros, without_zeros};
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::Limbs;
use pair::Pair;
use reduce::Reducer;

/// A number with a sign. Zero is not negative.
#[derive(Default)]
pub struct Signed {
    pub size: Limbs,
    pub is_negative: bool,
}

impl From<Limbs> for Signed {
    fn from(size: Limbs) -> Self {
        Self { size, is_negative: false }
    }
}

impl Signed {
    /// Changes the sign, if `is_negated`.
    #[inline]
    pub fn negated_if(self, is_negated: bool) -> Self {
        Self { is_negative: self.is_negative != is_negated && !self.size.is_empty(), ..self }
    }

    #[inline]
    fn copied(Borrowed { size, is_negative }: Borrowed) -> Result<Self, Error> {
        Ok(Self { size: copied(size)?, is_negative })
    }
}

/// The work of [`super::gcd()`].
pub fn gcd(multiplier: &mut Multiplier, a: &[u64], b: &[u64]) -> Result<Limbs, Error> {
    let (long, short) = by_length(without_leading_zeros(a), without_leading_zeros(b));
    if short.is_empty() {
        return copied(long);
    } else if let Some(gcd) = words::try_gcd(long, short, &mut [0; 2]) {
        return copied(gcd);
    } else if let Some(relation) = Relation::find(long, short) {
        return match relation.gcd_scratch_len() {
            1 => copied(relation.gcd(&mut [0])),
            len => with_zeros(len, |scratch| copied(relation.gcd(scratch))),
        };
    }
    // Factors of two come out by shifts, which makes short work of a number that has many.
    let twos = low_zero_bits(long).min(low_zero_bits(short));
    let (long, short) = by_length(without_zeros(long).1, without_zeros(short).1);
    let len = short.len().max(2);
    with_zeros(2 * len + long.len(), |scratch| {
        let (scratch, quotient) = scratch.split_at_mut(2 * len);
        let (a, b) = scratch.split_at_mut(len);
        let odd = &mut b[..short.len()];
        shift_right(odd, short, short[0].trailing_zeros());
        let odd = without_leading_zeros(odd);
        if long.len() > odd.len() {
            let quotient = &mut quotient[..long.len() - odd.len() + 1];
            div_rem_into(multiplier, quotient, &mut a[..odd.len()], long, odd)?;
        } else {
            a[..long.len()].copy_from_slice(long);
        }
        match without_zeros(a) {
            (_, []) => return shifted_left(odd, twos),
            (zeros, rest) => {
                let bits = rest[0].trailing_zeros();
                a.rotate_left(zeros);
                shift_right_assign(a, bits);
            }
        }
        // Both are now odd, and neither is zero.
        let mut pair = Pair::new(scratch);
        Reducer { multiplier, tally: () }.finish(&mut pair, &mut [], 2)?;
        if let Some(index) = pair.single_limb() {
            let limb = words::gcd_with_limb(pair.number(1 - index), pair.limbs[index][0]);
            return shifted_left(&[limb], twos);
        } else if pair.len <= 2 {
            let [a, b] = pair.limbs.each_ref().map(|limbs| joined(limbs[1], limbs[0]));
            (pair.limbs[0][1], pair.limbs[0][0]) = halves(words::double_gcd(a, b));
        }
        shifted_left(pair.number(0), twos)
    })
}

/// The gcd, and the cofactor of `a` that [`ExtendedGcd`](super::ExtendedGcd) describes. Neither operand has
/// leading zeros.
pub fn gcd_and_cofactor(
    multiplier: &mut Multiplier,
    a: &[u64],
    b: &[u64],
) -> Result<(Limbs, Signed), Error> {
    match Relation::find(a, b) {
        Some(relation) => by_relation(&relation, Wanted::First).map(|(gcd, s, _)| (gcd, s)),
        None if a.len() > b.len() => {
            // Multiples of `b` do not change the cofactor.
            let rest = div_rem(multiplier, a, b)?.1;
            gcd_and_cofactor(multiplier, &rest, b)
        }
        None => cofactor_by_steps(multiplier, a, b),
    }
}

/// The gcd and the two cofactors, of which one that is not wanted is zero.
#[inline]
fn by_relation(relation: &Relation, wanted: Wanted) -> Result<(Limbs, Signed, Signed), Error> {
    with_zeros(relation.cofactors_scratch_len(wanted), |scratch| {
        let [gcd, s, t] = relation.cofactors(wanted, scratch);
        let t = if wanted == Wanted::Both { Signed::copied(t)? } else { Signed::default() };
        Ok((copied(gcd.size)?, Signed::copied(s)?, t))
    })
}

/// As [`gcd_and_cofactor`], where `a` is no longer than `b`, and is not zero.
fn cofactor_by_steps(
    multiplier: &mut Multiplier,
    a: &[u64],
    b: &[u64],
) -> Result<(Limbs, Signed), Error> {
    with_cofactors(multiplier, a, b, |gcd, [m10, m11]| {
        let takes_m10 = compare(m10, m11).is_lt();
        let size = copied(if takes_m10 { m10 } else { m11 })?;
        Ok((copied(gcd)?, Signed::from(size).negated_if(takes_m10)))
    })
}

/// Lends `read` the gcd and `[m10, m11]`, where `-m10` and `m11` are both cofactors of `a`. Their sizes add up to `b / gcd`.
/// `a` is no longer than `b`, and is not zero.
#[inline(always)]
fn with_cofactors<R>(
    multiplier: &mut Multiplier,
    a: &[u64],
    b: &[u64],
    read: impl FnOnce(&[u64], [&[u64]; 2]) -> Result<R, Error>,
) -> Result<R, Error> {
    with_zeros(4 * b.len() + 2, |scratch| {
        let (numbers, row) = scratch.split_at_mut(2 * b.len());
        numbers[..a.len()].copy_from_slice(a);
        numbers[b.len()..].copy_from_slice(b);
        let mut pair = Pair::new(numbers);
        let mut rows = [Pair::unit_row(row, 1)];
        Reducer { multiplier, tally: () }.finish(&mut pair, &mut rows, 0)?;
        read(pair.number(0), [0, 1].map(|column| rows[0].number(column)))
    })
}

/// Writes the inverse of `a` to `out` and returns true, if there is one. `a` is below `modulus`, and all are as long.
pub fn invert_into(
    multiplier: &mut Multiplier,
    out: &mut [u64],
    a: &[u64],
    modulus: &[u64],
) -> Result<bool, Error> {
    out.fill(0);
    if without_leading_zeros(a).is_empty() {
        return Ok(modulus == [1]);
    }
    with_cofactors(multiplier, a, modulus, |gcd, [_, m11]| {
        out[..m11.len()].copy_from_slice(m11);
        Ok(gcd == [1])
    })
}

/// The work of [`super::extended_gcd`]: the gcd, and the cofactors of `a` and of `b`.
pub fn extended_gcd(
    multiplier: &mut Multiplier,
    a: &[u64],
    b: &[u64],
) -> Result<(Limbs, Signed, Signed), Error> {
    let [a, b] = [a, b].map(without_leading_zeros);
    if let Some([gcd, s, t]) = at_once::cofactors(a, b) {
        return Ok((copied(gcd)?, copied(s)?.into(), copied(t)?.into()));
    } else if let Some(relation) = Relation::find(a, b) {
        return by_relation(&relation, Wanted::Both);
    }
    let (long, short) = by_length(a, b);
    let (gcd, first, second) = extended_by_steps(multiplier, long, short)?;
    Ok(if a.len() >= b.len() { (gcd, first, second) } else { (gcd, second, first) })
}

/// The longer number has the shorter cofactor, so the steps find that one, and a division gives the other.
fn extended_by_steps(
    multiplier: &mut Multiplier,
    long: &[u64],
    short: &[u64],
) -> Result<(Limbs, Signed, Signed), Error> {
    let (gcd, first) = if long.len() > short.len() {
        let (quotient, rest) = div_rem(multiplier, long, short)?;
        match *rest {
            [] => return Ok((copied(short)?, Signed::default(), copied(&[1])?.into())),
            [1] => {
                return Ok((rest, copied(&[1])?.into(), Signed::from(quotient).negated_if(true)));
            }
            _ => gcd_and_cofactor(multiplier, &rest, short)?,
        }
    } else {
        cofactor_by_steps(multiplier, long, short)?
    };
    if first.size.is_empty() {
        return Ok((gcd, first, copied(&[1])?.into()));
    }
    let mut excess = times(multiplier, long, &first.size)?;
    let step = if first.is_negative { add_assign } else { sub_assign };
    step(&mut excess, &gcd);
    let (size, _) = div_rem(multiplier, &excess, short)?;
    let second = Signed::from(size).negated_if(!first.is_negative);
    Ok((gcd, first, second))
}

/// The work of [`super::inverse_mod`].
pub fn inverse_mod(
    multiplier: &mut Multiplier,
    a: &[u64],
    modulus: &[u64],
) -> Result<Option<Limbs>, Error> {
    let modulus = super::natural::checked_modulus(modulus)?;
    let a = without_leading_zeros(a);
    let cofactor = match Relation::find(a, modulus) {
        Some(relation) if relation.rules_out_an_inverse() => None,
        Some(relation) => with_zeros(relation.cofactors_scratch_len(Wanted::First), |scratch| {
            let [gcd, cofactor, _] = relation.cofactors(Wanted::First, scratch);
            (gcd.size == [1]).then(|| Signed::copied(cofactor)).transpose()
        })?,
        None if (a[0] | modulus[0]).is_multiple_of(2) => None,
        None => {
            let (gcd, cofactor) = match a.len() > modulus.len() {
                true => gcd_and_cofactor(multiplier, a, modulus)?,
                false => cofactor_by_steps(multiplier, a, modulus)?,
            };
            (*gcd == [1]).then_some(cofactor)
        }
    };
    let least_residue =
        |Signed { size, is_negative }| if is_negative { negated(size, modulus) } else { Ok(size) };
    cofactor.map(least_residue).transpose()
}
