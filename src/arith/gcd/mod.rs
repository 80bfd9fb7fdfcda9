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
//! `words` finds steps from one limb or two, `pair` takes them, `reduce` recurses on longer tops, and `matrix`
//! multiplies by the steps that those give. `β` is 2^64.

mod matrix;
mod pair;
mod reduce;
pub mod words;

use super::divide::{div_rem, div_rem_into, remainder};
use super::natural::{
    copied, low_zero_bits, negated, of_double_limb, shifted_left, times, trimmed,
};
use super::room::with_zeros;
use crate::base::error::Error;
use crate::limbs::kernels::{self, Source};
use crate::limbs::short_division::{halves, joined};
use crate::limbs::{
    add_assign, add_limb, by_length, compare, shift_right, shift_right_assign, sub_assign,
};
use crate::limbs::{without_leading_zeros, without_zeros};
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Limbs, zeroed};
use pair::Pair;
use reduce::Reducer;
use words::LimbCofactors;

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

    fn of_limb(size: u64, is_negative: bool) -> Result<Self, Error> {
        Ok(Self::from(copied(without_leading_zeros(&[size]))?).negated_if(is_negative))
    }
}

/// The work of [`super::gcd()`].
pub fn gcd(multiplier: &mut Multiplier, a: &[u64], b: &[u64]) -> Result<Limbs, Error> {
    let (long, short) = by_length(without_leading_zeros(a), without_leading_zeros(b));
    match (long, short) {
        (_, []) => return copied(long),
        (&[a], &[b]) => return copied(&[words::gcd(a, b)]),
        (_, &[limb]) => return copied(&[words::gcd(crate::limbs::rem_limb(long, limb), limb)]),
        (&[a0, a1], &[b0, b1]) => {
            return of_double_limb(words::double_gcd(joined(a1, a0), joined(b1, b0)));
        }
        _ => {}
    }
    // Factors of two come out by shifts, which makes short work of a number that has many.
    let twos = low_zero_bits(long).min(low_zero_bits(short));
    let (long, short) = by_length(without_zeros(long).1, without_zeros(short).1);
    let len = short.len().max(2);
    with_zeros(2 * len + long.len(), |room| {
        let (room, quotient) = room.split_at_mut(2 * len);
        let (a, b) = room.split_at_mut(len);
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
        let mut pair = Pair::new(room);
        Reducer::new(multiplier).finish(&mut pair, &mut [], 2)?;
        if pair.len <= 2 {
            let [a, b] = pair.limbs.each_ref().map(|limbs| joined(limbs[1], limbs[0]));
            (pair.limbs[0][1], pair.limbs[0][0]) = halves(words::double_gcd(a, b));
        }
        if twos == 0 { copied(pair.number(0)) } else { shifted_left(pair.number(0), twos) }
    })
}

/// The gcd, and the cofactor of `a` that [`ExtendedGcd`](super::ExtendedGcd) describes. Neither operand has
/// leading zeros.
pub fn gcd_and_cofactor(
    multiplier: &mut Multiplier,
    a: &[u64],
    b: &[u64],
) -> Result<(Limbs, Signed), Error> {
    if b.is_empty() {
        let size = copied(&[1][..a.len().min(1)])?;
        return Ok((copied(a)?, Signed { size, is_negative: false }));
    }
    // Multiples of `b` do not change the cofactor.
    let reduced = (a.len() > b.len()).then(|| remainder(multiplier, a, b)).transpose()?;
    let a = reduced.as_deref().unwrap_or(a);
    if a.is_empty() {
        return Ok((copied(b)?, Signed::default()));
    }
    if let (&[a], &[b]) = (a, b) {
        let LimbCofactors { gcd, sizes: [size, _], is_first_negative } = LimbCofactors::of(a, b);
        return Ok((copied(&[gcd])?, Signed::of_limb(size, is_first_negative)?));
    }
    with_zeros(4 * b.len() + 2, |room| {
        let (numbers, row) = room.split_at_mut(2 * b.len());
        numbers[..a.len()].copy_from_slice(a);
        numbers[b.len()..].copy_from_slice(b);
        let mut pair = Pair::new(numbers);
        let mut rows = [Pair::unit_row(row, 1)];
        Reducer::new(multiplier).finish(&mut pair, &mut rows, 0)?;
        // Both numbers are now the gcd, so `-m10` and `m11` are both cofactors. Their sizes add up to `b / gcd`.
        let [m10, m11] = [0, 1].map(|column| rows[0].number(column));
        let takes_m10 = compare(m10, m11).is_lt();
        let size = copied(if takes_m10 { m10 } else { m11 })?;
        Ok((copied(pair.number(0))?, Signed::from(size).negated_if(takes_m10)))
    })
}

/// The work of [`super::extended_gcd`]: the gcd, and the cofactors of `a` and of `b`.
pub fn extended_gcd(
    multiplier: &mut Multiplier,
    a: &[u64],
    b: &[u64],
) -> Result<(Limbs, Signed, Signed), Error> {
    let [a, b] = [a, b].map(without_leading_zeros);
    let (gcd, first, second) = match by_length(a, b) {
        (long, &[limb]) => extended_by_limb(multiplier, long, limb)?,
        (long, short) => extended_by_steps(multiplier, long, short)?,
    };
    Ok(if a.len() >= b.len() { (gcd, first, second) } else { (gcd, second, first) })
}

/// The longer number has the shorter cofactor, so the steps find that one, and a division gives the other.
fn extended_by_steps(
    multiplier: &mut Multiplier,
    long: &[u64],
    short: &[u64],
) -> Result<(Limbs, Signed, Signed), Error> {
    let (gcd, first) = gcd_and_cofactor(multiplier, long, short)?;
    if first.size.is_empty() || short.is_empty() {
        return Ok((gcd, first, Signed::of_limb((!short.is_empty()).into(), false)?));
    }
    let mut excess = times(multiplier, long, &first.size)?;
    let step = if first.is_negative { add_assign } else { sub_assign };
    step(&mut excess, &gcd);
    let (size, _) = div_rem(multiplier, &excess, short)?;
    let second = Signed::from(size).negated_if(!first.is_negative);
    Ok((gcd, first, second))
}

/// If `long` is `q limb + r`, and `r` and `limb` have the cofactors `s` and `t`, then `long` and `limb` have `s` and
/// `t - q s`.
fn extended_by_limb(
    multiplier: &mut Multiplier,
    long: &[u64],
    limb: u64,
) -> Result<(Limbs, Signed, Signed), Error> {
    let mut size = zeroed(long.len())?;
    let mut rest = [long[0]];
    if long.len() > 1 {
        div_rem_into(multiplier, &mut size, &mut rest, long, &[limb])?;
    }
    let LimbCofactors { gcd, sizes: [s, t], is_first_negative } = LimbCofactors::of(rest[0], limb);
    kernels::mul_limb(&mut size, Source::Output, s);
    add_limb(&mut size, t);
    let size = trimmed(size);
    let second = Signed::from(size).negated_if(!is_first_negative);
    Ok((copied(&[gcd])?, Signed::of_limb(s, is_first_negative)?, second))
}

/// The work of [`super::inverse_mod`].
pub fn inverse_mod(
    multiplier: &mut Multiplier,
    a: &[u64],
    modulus: &[u64],
) -> Result<Option<Limbs>, Error> {
    let modulus = super::natural::checked_modulus(modulus)?;
    let (gcd, cofactor) = gcd_and_cofactor(multiplier, without_leading_zeros(a), modulus)?;
    if *gcd != [1] {
        return Ok(None);
    } else if !cofactor.is_negative {
        return Ok(Some(cofactor.size));
    }
    negated(cofactor.size, modulus).map(Some)
}
