//! Signed integers: a sign beside the limbs that the library works on.

use latticemul::limbs::{add_assign, add_limb, shift_left_assign, shift_right_assign, sub_assign};
use std::cmp::Ordering;

/// Its limbs have no leading zeros, and zero is never negative.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Integer {
    pub is_negative: bool,
    pub limbs: Vec<u64>,
}

impl Integer {
    pub fn new(is_negative: bool, mut limbs: Vec<u64>) -> Self {
        limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1));
        Self { is_negative: is_negative && !limbs.is_empty(), limbs }
    }

    pub fn non_negative(limbs: Vec<u64>) -> Self {
        let is_negative = false;
        Self::new(is_negative, limbs)
    }

    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        let limb = |bytes: &[u8]| bytes.iter().rfold(0, |limb, &byte| limb << 8 | u64::from(byte));
        Self::non_negative(bytes.chunks(8).map(limb).collect())
    }

    /// The bytes of its size. High zero bytes are dropped, but zero itself has one byte.
    pub fn to_le_bytes(&self) -> Vec<u8> {
        let mut bytes: Vec<_> = self.limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect();
        bytes.resize(self.bits().div_ceil(8).max(1) as usize, 0);
        bytes
    }

    pub fn is_zero(&self) -> bool {
        self.limbs.is_empty()
    }

    pub fn is_odd(&self) -> bool {
        self.limbs.first().is_some_and(|low| low % 2 == 1)
    }

    pub fn bits(&self) -> u64 {
        self.limbs
            .last()
            .map_or(0, |top| 64 * self.limbs.len() as u64 - u64::from(top.leading_zeros()))
    }

    /// Its size, if that fits a limb.
    pub fn small_size(&self) -> Option<u64> {
        (self.limbs.len() <= 1).then(|| self.limbs.first().copied().unwrap_or(0))
    }

    /// `--verify` relies on this, so it does not call the library.
    pub fn compare_sizes(&self, other: &Self) -> Ordering {
        let by_limbs = || self.limbs.iter().rev().cmp(other.limbs.iter().rev());
        self.limbs.len().cmp(&other.limbs.len()).then_with(by_limbs)
    }

    pub fn with_sign(self, is_negative: bool) -> Self {
        Self::new(is_negative, self.limbs)
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.sum(other, other.is_negative)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.sum(other, !other.is_negative)
    }

    /// Unless it is zero, the result must fit in memory.
    pub fn shifted_left(&self, bits: u64) -> Self {
        if self.is_zero() {
            return Self::default();
        }
        let zeros = (bits / 64) as usize;
        let mut limbs = vec![0; zeros + self.limbs.len() + 1];
        limbs[zeros..][..self.limbs.len()].copy_from_slice(&self.limbs);
        shift_left_assign(&mut limbs[zeros..], (bits % 64) as u32);
        Self::new(self.is_negative, limbs)
    }

    /// Rounds down. It has at least that many `bits`.
    pub fn shifted_right(&self, bits: u64) -> Self {
        let (dropped, kept) = self.limbs.split_at((bits / 64) as usize);
        let mut limbs = [kept, &[0]].concat();
        let is_inexact =
            limbs[0] & ((1 << (bits % 64)) - 1) != 0 || dropped.iter().any(|&limb| limb != 0);
        shift_right_assign(&mut limbs, (bits % 64) as u32);
        add_limb(&mut limbs, (self.is_negative && is_inexact).into());
        Self::new(self.is_negative, limbs)
    }

    /// Adds the size of `other`, with the sign given.
    fn sum(&self, other: &Self, is_other_negative: bool) -> Self {
        let (large, small, is_negative) = if self.compare_sizes(other).is_ge() {
            (self, other, self.is_negative)
        } else {
            (other, self, is_other_negative)
        };
        let combine = if self.is_negative == is_other_negative { add_assign } else { sub_assign };
        // The zero limb on top takes any carry.
        let mut limbs = [&large.limbs[..], &[0]].concat();
        combine(&mut limbs, &small.limbs);
        Self::new(is_negative, limbs)
    }
}

impl From<u64> for Integer {
    fn from(value: u64) -> Self {
        Self::non_negative(vec![value])
    }
}
