//! Numbers below 2^256, as values that can stay in registers. An operation gives `None` where it leaves the work to [`Int`].

use super::Int;
use std::cmp::Ordering;

/// Zero may have either sign.
#[derive(Clone, Copy)]
pub struct Short {
    is_negative: bool,
    high: u128,
    low: u128,
}

#[inline(always)]
fn joined(low: u64, high: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

impl Int {
    #[inline(always)]
    pub fn short(&self) -> Option<Short> {
        let (low, high) = match *self.limbs() {
            [a] => (a.into(), 0),
            [a, b] => (joined(a, b), 0),
            [] => (0, 0),
            [a, b, c] => (joined(a, b), c.into()),
            [a, b, c, d] => (joined(a, b), joined(c, d)),
            _ => return None,
        };
        Some(Short { is_negative: self.is_negative, high, low })
    }
}

impl From<Short> for Int {
    #[inline(always)]
    fn from(value: Short) -> Self {
        Self::of_short(value.is_negative, value.limbs())
    }
}

impl From<i128> for Short {
    #[inline(always)]
    fn from(value: i128) -> Self {
        Self { is_negative: value < 0, high: 0, low: value.unsigned_abs() }
    }
}

impl Short {
    #[inline(always)]
    fn limbs(self) -> [u64; 4] {
        [self.low as u64, (self.low >> 64) as u64, self.high as u64, (self.high >> 64) as u64]
    }

    #[inline(always)]
    fn size(self) -> (u128, u128) {
        (self.high, self.low)
    }

    #[inline(always)]
    fn is_below_zero(self) -> bool {
        self.is_negative && self.size() != (0, 0)
    }

    /// As a count of bits to shift by.
    #[inline(always)]
    fn count(self) -> Option<u32> {
        (!self.is_negative && self.size() < (0, 128)).then_some(self.low as u32)
    }

    /// The floor of a number with this sign, whose size is this and a fraction. It is not raised to 2^256.
    #[inline(always)]
    fn floor(self, has_fraction: bool) -> Self {
        let (low, carry) = self.low.overflowing_add((self.is_negative && has_fraction).into());
        Self { low, high: self.high + u128::from(carry), ..self }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { is_negative: !self.is_negative, ..self }
    }

    #[inline(always)]
    pub fn compare(self, other: Self) -> Ordering {
        match (self.is_below_zero(), other.is_below_zero()) {
            (false, false) => self.size().cmp(&other.size()),
            (true, true) => other.size().cmp(&self.size()),
            (this, that) => that.cmp(&this),
        }
    }

    #[inline(always)]
    pub fn add(self, other: Self) -> Option<Self> {
        if self.is_negative == other.is_negative {
            let (low, carry) = self.low.overflowing_add(other.low);
            let high = self.high.checked_add(other.high)?.checked_add(carry.into())?;
            return Some(Self { high, low, ..self });
        }
        let (large, small) = if self.size() < other.size() { (other, self) } else { (self, other) };
        let (low, borrow) = large.low.overflowing_sub(small.low);
        Some(Self { high: large.high - small.high - u128::from(borrow), low, ..large })
    }

    #[inline(always)]
    pub fn sub(self, other: Self) -> Option<Self> {
        self.add(other.negated())
    }

    #[inline(always)]
    pub fn mul(self, other: Self) -> Option<Self> {
        let ([a, b, 0, 0], [c, d, 0, 0]) = (self.limbs(), other.limbs()) else { return None };
        // A product of two limbs leaves room to add two more.
        let product = |x: u64, y: u64| u128::from(x) * u128::from(y);
        let first = product(a, c);
        let second = product(a, d) + (first >> 64);
        let third = product(b, c) + u128::from(second as u64);
        Some(Self {
            is_negative: self.is_negative != other.is_negative,
            high: product(b, d) + (second >> 64) + (third >> 64),
            low: joined(first as u64, third as u64),
        })
    }

    /// The quotient, rounded down, and the remainder, which has the sign of the divisor.
    #[inline(always)]
    pub fn div_mod(self, divisor: Self) -> Option<(Self, Self)> {
        let (0, size @ 1..) = divisor.size() else { return None };
        let (high, low) = if self.high == 0 {
            (0, self.low / size)
        } else if size >> 64 == 0 {
            let [a, b, ..] = self.limbs();
            let high = self.high / size;
            let upper = joined(b, (self.high - high * size) as u64);
            let middle = upper / size;
            (high, middle << 64 | (joined(a, (upper - middle * size) as u64) / size))
        } else {
            return None;
        };
        let rest = self.low.wrapping_sub(low.wrapping_mul(size));
        let is_negative = self.is_negative != divisor.is_negative;
        Some((
            Self { is_negative, high, low }.floor(rest != 0),
            Self { low: if is_negative && rest != 0 { size - rest } else { rest }, ..divisor },
        ))
    }

    #[inline(always)]
    pub fn shifted_left(self, count: Self) -> Option<Self> {
        let count = count.count().filter(|&count| count <= self.high.leading_zeros())?;
        let high = self.high << count | self.low >> 1 >> (127 - count);
        Some(Self { high, low: self.low << count, ..self })
    }

    /// Rounds down.
    #[inline(always)]
    pub fn shifted_right(self, count: Self) -> Option<Self> {
        let count = count.count()?;
        let low = self.low >> count | self.high << 1 << (127 - count);
        Some(
            Self { high: self.high >> count, low, ..self }.floor(self.low.trailing_zeros() < count),
        )
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Option<Self> {
        let (high, low) = (self.high & other.high, self.low & other.low);
        (!self.is_negative && !other.is_negative).then_some(Self { high, low, ..self })
    }
}
