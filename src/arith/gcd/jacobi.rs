//! The Jacobi and Kronecker symbols.
//!
//! Euclid's steps keep both numbers positive, and the symbol then follows from their quotients modulo 4, in order. So half-gcd
//! gives it in quasi-linear time, as in Möller's *Efficient computation of the Jacobi symbol* (2019). Numbers of up to two limbs
//! take the binary algorithm.

use super::pair::Pair;
use super::reduce::Reducer;
use super::words::Tally;
use crate::arith::divide::div_rem_into;
use crate::arith::natural::{Borrowed, low_zero_bits, shifted_right};
use crate::arith::temporaries::with_zeros;
use crate::base::error::Error;
use crate::limbs::rem_limb;
use crate::limbs::short_division::joined;
use crate::product::multiplier::Multiplier;
use core::hint::select_unpredictable;

/// The work of [`crate::arith::kronecker`].
pub fn kronecker(multiplier: &mut Multiplier, a: Borrowed, b: Borrowed) -> Result<i8, Error> {
    if b.size.is_empty() {
        return Ok((a.size == [1]).into());
    }
    let (twos, low) = (low_zero_bits(b.size), a.size.first().copied().unwrap_or(0));
    if twos > 0 && low % 2 == 0 {
        return Ok(0);
    }
    let shifted = (twos > 0).then(|| shifted_right(b.size, twos)).transpose()?;
    let odd = shifted.as_deref().unwrap_or(b.size);
    let of_sign = a.is_negative && b.is_negative != (odd[0] % 4 == 3);
    let sign = Sign::minus_if(of_sign).times_twos((twos % 2) as u32, low);
    Ok(sign.value() * of_odd(multiplier, a.size, odd)?)
}

/// The Jacobi symbol `(a / n)`, for an odd `n`. Neither has leading zeros.
pub fn of_odd(multiplier: &mut Multiplier, a: &[u64], n: &[u64]) -> Result<i8, Error> {
    if let Some(symbol) = of_short(a, n) {
        return Ok(symbol);
    }
    let len = n.len();
    with_zeros(2 * len + (a.len() + 1).saturating_sub(len), |scratch| {
        let (numbers, quotient) = scratch.split_at_mut(2 * len);
        numbers[len..].copy_from_slice(n);
        if a.len() > len {
            div_rem_into(multiplier, quotient, &mut numbers[..len], a, n)?;
        } else {
            numbers[..a.len()].copy_from_slice(a);
        }
        let mut pair = Pair::new(numbers);
        if pair.number(0).is_empty() {
            return Ok(0);
        }
        let mut reducer = Reducer { multiplier, tally: State::new([pair.limbs[0][0], n[0]]) };
        reducer.finish(&mut pair, &mut [], 2)?;
        let (sign, below) = (reducer.tally.sign(), reducer.tally.denominator());
        // If neither is short, the two are equal, and are a common factor.
        Ok(sign.value() * of_short(pair.number(1 - below), pair.number(below)).unwrap_or(0))
    })
}

/// As [`of_odd`], if either has a single limb, or both at most two.
#[inline]
pub fn of_short(a: &[u64], n: &[u64]) -> Option<i8> {
    Some(match (a, n) {
        ([], _) => (n == [1]).into(),
        (_, &[n]) => of_limb(a, n, Sign::PLUS),
        (&[a], _) => {
            let odd = a >> a.trailing_zeros();
            of_limb(n, odd, Sign::PLUS.times_twos(a.trailing_zeros(), n[0]).swapped(odd, n[0]))
        }
        (&[a0, a1], &[n0, n1]) => of_double_limbs(joined(a1, a0), joined(n1, n0)),
        _ => return None,
    })
}

/// A sign, which is minus if bit 1 is set. The other bits mean nothing.
#[derive(Clone, Copy)]
struct Sign(u64);

impl Sign {
    const PLUS: Self = Self(0);

    const fn minus_if(is_minus: bool) -> Self {
        Self(2 * is_minus as u64)
    }

    /// Times `(2 / n)^count`. That is -1 if `n` is 3 or 5 modulo 8.
    #[inline(always)]
    fn times_twos(self, count: u32, n: u64) -> Self {
        Self(self.0 ^ u64::from(count << 1) & (n ^ n >> 1))
    }

    /// By quadratic reciprocity, two odd numbers change the sign as they trade places if both are 3 modulo 4.
    #[inline(always)]
    fn swapped(self, a: u64, n: u64) -> Self {
        Self(self.0 ^ a & n)
    }

    fn value(self) -> i8 {
        1 - (self.0 & 2) as i8
    }
}

/// `sign (a / n)`, for an odd `n`.
fn of_limb(a: &[u64], mut n: u64, sign: Sign) -> i8 {
    let a = match *a {
        // As in the gcd, a division pays only if it replaces many binary steps.
        [low] if low >> 16 <= n => low,
        _ => rem_limb(a, n),
    };
    if a == 0 {
        return sign.value() * i8::from(n == 1);
    }
    let (mut sign, mut a) = (sign.times_twos(a.trailing_zeros(), n), a >> a.trailing_zeros());
    while a != n {
        let zeros = (a ^ n).trailing_zeros();
        sign = select_unpredictable(a < n, sign.swapped(a, n), sign);
        (a, n) = (a.abs_diff(n) >> zeros, a.min(n));
        sign = sign.times_twos(zeros, n);
    }
    sign.value() * i8::from(n == 1)
}

/// The same loop on two limbs, until both numbers fit one. `a` is not zero.
fn of_double_limbs(a: u128, mut n: u128) -> i8 {
    let (mut sign, mut a) =
        (Sign::PLUS.times_twos(a.trailing_zeros(), n as u64), a >> a.trailing_zeros());
    while (a | n) >> 64 != 0 {
        let mut zeros = (a as u64 ^ n as u64).trailing_zeros();
        let (difference, is_below) = a.overflowing_sub(n);
        sign = select_unpredictable(is_below, sign.swapped(a as u64, n as u64), sign);
        n = select_unpredictable(is_below, a, n);
        a = select_unpredictable(is_below, difference.wrapping_neg(), difference);
        if zeros < 64 {
            a >>= zeros;
        } else if a == 0 {
            return 0;
        } else {
            zeros = a.trailing_zeros();
            a >>= zeros;
        }
        sign = sign.times_twos(zeros, n as u64);
    }
    of_limb(&[a as u64], n as u64, sign)
}

/// How the symbol that is wanted follows from the pair so far: it is a sign, times the symbol of one number over the other,
/// which is odd. From the lowest, the bits are the two numbers modulo 4, the index of that denominator, and the sign.
#[derive(Clone, Copy)]
struct State(u8);

impl State {
    /// The state after a step, by the index that is reduced, the quotient modulo 4, and the state before.
    const AFTER: [[[Self; 64]; 4]; 2] = {
        let mut table = [[[Self(0); 64]; 4]; 2];
        let mut entry = 0;
        while entry < 512 {
            let (reduced, quotient, before) = (entry / 256, entry / 64 % 4, entry % 64);
            table[reduced][quotient][before] = Self(before as u8).after(reduced, quotient);
            entry += 1;
        }
        table
    };

    /// The second number is the denominator.
    fn new([a, n]: [u64; 2]) -> Self {
        Self((a % 4 + 4 * (n % 4) + 16) as u8)
    }

    const fn denominator(self) -> usize {
        (self.0 >> 4 & 1) as usize
    }

    fn sign(self) -> Sign {
        Sign::minus_if(self.0 >> 5 == 1)
    }

    /// A numerator loses multiples of the denominator for free, so two odd numbers first trade places if need be. A
    /// denominator `n` can also lose an even numerator `a`. That changes the sign only if `a` is 2 and `n` is 3, modulo 4. Four
    /// such subtractions change nothing.
    const fn after(self, reduced: usize, quotient: usize) -> Self {
        let mut numbers = [self.0 & 3, self.0 >> 2 & 3];
        let (other, mut denominator, mut is_minus) =
            (numbers[1 - reduced], self.denominator(), self.0 >> 5 == 1);
        if denominator == reduced && other % 2 == 1 {
            is_minus ^= numbers[0] == 3 && numbers[1] == 3;
            denominator = 1 - reduced;
        }
        let mut count = 0;
        while count < quotient {
            is_minus ^= other == 2 && numbers[reduced] == 3;
            numbers[reduced] = (numbers[reduced] + 4 - other) % 4;
            count += 1;
        }
        Self(numbers[0] | numbers[1] << 2 | (denominator as u8) << 4 | (is_minus as u8) << 5)
    }
}

impl Tally for State {
    #[inline(always)]
    fn step(&mut self, reduced: usize, quotient: u64) {
        let table = &Self::AFTER;
        *self = table[reduced][quotient as usize % 4][usize::from(self.0) % 64];
    }
}
