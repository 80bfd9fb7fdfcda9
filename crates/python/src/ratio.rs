//! Rational numbers. Sums and products cancel before they multiply, by Henrici's method, so that their gcds stay short.

use crate::int::{Int, ONE, division_by_zero};
use pyo3::prelude::*;
use std::cmp::Ordering;

/// In lowest terms, with a positive denominator.
pub struct Ratio {
    pub numerator: Int,
    pub denominator: Int,
}

/// The same, in numbers that belong to something else.
#[derive(Clone, Copy, PartialEq)]
pub struct Borrowed<'a> {
    pub numerator: &'a Int,
    pub denominator: &'a Int,
}

impl Ratio {
    pub fn whole(numerator: Int) -> Self {
        Self { numerator, denominator: 1.into() }
    }

    pub fn borrowed(&self) -> Borrowed<'_> {
        Borrowed { numerator: &self.numerator, denominator: &self.denominator }
    }

    /// For numbers with no common factor, of which the second may be negative.
    fn of_coprime(numerator: Int, denominator: Int) -> Self {
        let is_negative = denominator.is_negative();
        Self {
            numerator: numerator.negated_if(is_negative),
            denominator: denominator.negated_if(is_negative),
        }
    }
}

/// `(a / common) factor`, where the division is exact.
fn rescaled(py: Python, a: &Int, common: &Int, factor: &Int) -> PyResult<Int> {
    if common.limbs() == [1] { a.mul(py, factor) } else { a.div_floor(py, common)?.mul(py, factor) }
}

impl<'a> Borrowed<'a> {
    pub fn whole(numerator: &'a Int) -> Self {
        Self { numerator, denominator: &ONE }
    }

    pub fn is_whole(self) -> bool {
        self.denominator.limbs() == [1]
    }

    /// `combine` is the sum or the difference of integers.
    pub fn sum(
        self,
        py: Python,
        other: Self,
        combine: fn(&Int, &Int) -> PyResult<Int>,
    ) -> PyResult<Ratio> {
        let common = self.denominator.gcd(py, other.denominator)?;
        let own_part = self.denominator.div_floor(py, &common)?;
        let top = combine(
            &rescaled(py, other.denominator, &common, self.numerator)?,
            &other.numerator.mul(py, &own_part)?,
        )?;
        // Only the common factor of the denominators can divide the sum.
        let shared = top.gcd(py, &common)?;
        let denominator = rescaled(py, other.denominator, &shared, &own_part)?;
        Ok(Ratio {
            numerator: if shared.limbs() == [1] { top } else { top.div_floor(py, &shared)? },
            denominator,
        })
    }

    /// The denominator of `other` may be negative.
    pub fn mul(self, py: Python, other: Self) -> PyResult<Ratio> {
        let (first, second) = (
            self.numerator.gcd(py, other.denominator)?,
            other.numerator.gcd(py, self.denominator)?,
        );
        let numerator =
            rescaled(py, self.numerator, &first, &other.numerator.div_floor(py, &second)?)?;
        let denominator =
            rescaled(py, self.denominator, &second, &other.denominator.div_floor(py, &first)?)?;
        Ok(Ratio::of_coprime(numerator, denominator))
    }

    pub fn div(self, py: Python, other: Self) -> PyResult<Ratio> {
        if other.numerator.is_zero() {
            return Err(division_by_zero());
        }
        self.mul(py, Self { numerator: other.denominator, denominator: other.numerator })
    }

    /// The quotient, rounded down.
    pub fn div_floor(self, py: Python, other: Self) -> PyResult<Int> {
        self.numerator
            .mul(py, other.denominator)?
            .div_floor(py, &other.numerator.mul(py, self.denominator)?)
    }

    /// That quotient, and the remainder.
    pub fn div_mod(self, py: Python, other: Self) -> PyResult<(Int, Ratio)> {
        let quotient = self.div_floor(py, other)?;
        let rest = self.sum(py, other.mul(py, Borrowed::whole(&quotient))?.borrowed(), Int::sub)?;
        Ok((quotient, rest))
    }

    pub fn pow(self, py: Python, exponent: &Int) -> PyResult<Ratio> {
        if exponent.is_negative() && self.numerator.is_zero() {
            return Err(division_by_zero());
        }
        // The longer part goes first, so that a power that is too large is refused at once.
        let (top, bottom) = if self.numerator.bits() > self.denominator.bits() {
            (self.numerator.pow(py, exponent)?, self.denominator.pow(py, exponent)?)
        } else {
            let bottom = self.denominator.pow(py, exponent)?;
            (self.numerator.pow(py, exponent)?, bottom)
        };
        Ok(if exponent.is_negative() {
            Ratio::of_coprime(bottom, top)
        } else {
            Ratio::of_coprime(top, bottom)
        })
    }

    pub fn compare(self, py: Python, other: Self) -> PyResult<Ordering> {
        if self.denominator == other.denominator
            || self.numerator.is_negative() != other.numerator.is_negative()
        {
            return Ok(self.numerator.cmp(other.numerator));
        }
        Ok(self
            .numerator
            .mul(py, other.denominator)?
            .cmp(&other.numerator.mul(py, self.denominator)?))
    }

    /// Python's hash of numbers: the size modulo a Mersenne prime, with the sign. Equal numbers of all types share it.
    pub fn hash(self, py: Python) -> PyResult<isize> {
        const PRIME: u64 = (1 << if isize::BITS == 64 { 61 } else { 31 }) - 1;
        const OF_INFINITY: u64 = 314_159;
        let mut size = match *self.numerator.limbs() {
            [limb] => limb % PRIME,
            ref limbs => latticemul::limbs::rem_limb(limbs, PRIME),
        };
        if !self.is_whole() {
            let times = |inverse: Int| {
                (u128::from(size) * u128::from(inverse.clamped_size()) % u128::from(PRIME)) as u64
            };
            size = self.denominator.inverse(py, &(PRIME as i64).into())?.map_or(OF_INFINITY, times);
        }
        Ok(match (self.numerator.is_negative(), size as isize) {
            // A hash of -1 would signal an error.
            (true, 1) => -2,
            (true, size) => -size,
            (false, size) => size,
        })
    }
}
