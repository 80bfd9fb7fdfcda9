//! Shifts and logic, as on an endless two's complement.

use super::{Int, padded, zeros};
use latticemul::limbs::{add_limb, shift_left_assign, shift_right_assign};
use pyo3::PyResult;

#[derive(Clone, Copy, PartialEq)]
pub enum Logic {
    And,
    Or,
    Xor,
}

/// In two's complement.
fn negate(limbs: &mut [u64]) {
    limbs.iter_mut().for_each(|limb| *limb = !*limb);
    add_limb(limbs, 1);
}

impl Int {
    /// The bits of its size.
    #[inline]
    pub fn bits(&self) -> u64 {
        self.limbs
            .last()
            .map_or(0, |top| 64 * self.limbs.len() as u64 - u64::from(top.leading_zeros()))
    }

    /// Its factors of two, or none for zero.
    #[inline]
    pub fn twos(&self) -> u64 {
        let lowest = self.limbs.iter().position(|&limb| limb != 0);
        lowest.map_or(0, |index| 64 * index as u64 + u64::from(self.limbs[index].trailing_zeros()))
    }

    /// A bit of its size.
    #[inline]
    pub fn size_bit(&self, index: u64) -> bool {
        index < self.bits() && self.limbs[(index / 64) as usize] >> (index % 64) & 1 == 1
    }

    /// The limbs of its two's complement, without end.
    #[inline]
    pub fn complement(&self) -> impl Iterator<Item = u64> {
        let (mask, mut carry) = (if self.is_negative { u64::MAX } else { 0 }, self.is_negative);
        self.limbs.iter().chain(std::iter::repeat(&0)).map(move |limb| {
            let sum;
            (sum, carry) = (limb ^ mask).overflowing_add(carry.into());
            sum
        })
    }

    /// The number with this two's complement, whose top bit is its sign.
    pub fn of_complement(limbs: &[u64]) -> PyResult<Self> {
        let (is_negative, mut size) =
            (limbs.last().is_some_and(|top| top >> 63 == 1), padded(limbs, limbs.len())?);
        if is_negative {
            negate(&mut size);
        }
        Ok(Self::new(is_negative, size))
    }

    pub fn logic(&self, logic: Logic, other: &Self) -> PyResult<Self> {
        let apply = |a: u64, b: u64| match logic {
            Logic::And => a & b,
            Logic::Or => a | b,
            Logic::Xor => a ^ b,
        };
        let is_negative = apply(self.is_negative.into(), other.is_negative.into()) == 1;
        // A mask that is not negative bounds the result, however long the other operand is.
        let masks =
            [self, other].into_iter().filter(|operand| logic == Logic::And && !operand.is_negative);
        let longest = self.limbs.len().max(other.limbs.len()) + usize::from(is_negative);
        let mut limbs = zeros(masks.fold(longest, |len, mask| len.min(mask.limbs.len())) as u64)?;
        let pairs = self.complement().zip(other.complement());
        limbs.iter_mut().zip(pairs).for_each(|(limb, (a, b))| *limb = apply(a, b));
        if is_negative {
            negate(&mut limbs);
        }
        Ok(Self::new(is_negative, limbs))
    }

    /// The index of the first bit from `start` on that has this value, in two's complement.
    pub fn scan(&self, value: bool, start: u64) -> Option<u64> {
        let (len, flip) = (self.limbs.len() as u64, if value { 0 } else { u64::MAX });
        if start / 64 > len {
            return (value == self.is_negative).then_some(start);
        }
        (0..len + 2).zip(self.complement()).skip((start / 64) as usize).find_map(|(index, limb)| {
            let found = (limb ^ flip) & u64::MAX << start.saturating_sub(64 * index);
            (found != 0).then(|| 64 * index + u64::from(found.trailing_zeros()))
        })
    }

    pub fn shifted_left(&self, count: u64) -> PyResult<Self> {
        if self.is_zero() {
            return Ok(Self::default());
        }
        let mut limbs = zeros(self.bits().saturating_add(count).div_ceil(64))?;
        let upper = &mut limbs[(count / 64) as usize..];
        upper[..self.limbs.len()].copy_from_slice(&self.limbs);
        shift_left_assign(upper, (count % 64) as u32);
        Ok(Self::new(self.is_negative, limbs))
    }

    /// Rounds down.
    pub fn shifted_right(&self, count: u64) -> PyResult<Self> {
        Ok(self
            .size_shifted_right(count, self.is_negative && self.twos() < count)?
            .negated_if(self.is_negative))
    }

    /// Its size without the lowest `count` bits, and 1 more if `is_raised`. Only a shift that drops something is raised.
    #[inline]
    pub fn size_shifted_right(&self, count: u64, is_raised: bool) -> PyResult<Self> {
        if count >= self.bits() {
            return Ok(i64::from(is_raised).into());
        } else if let Some(size) = self.short_size() {
            return Ok(Self::of_size(false, (size >> count) + u128::from(is_raised)));
        }
        let kept = &self.limbs[(count / 64) as usize..];
        let mut limbs =
            padded(kept, kept.len() + usize::from(is_raised && count.is_multiple_of(64)))?;
        shift_right_assign(&mut limbs, (count % 64) as u32);
        add_limb(&mut limbs, is_raised.into());
        Ok(Self::new(false, limbs))
    }
}
