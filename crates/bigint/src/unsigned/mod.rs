//! [`BigUint`]: how it holds its limbs.
//!
//! Each operation has a path for *small* values, below 2^128, which its callers inline. The path for *large* ones is a
//! call, and works on slices of limbs.

mod bits;
mod comparisons;
mod division;
mod integer;
pub mod logic;
mod powers;
mod products;
mod shifts;
mod sums;

use crate::operators::Buffered;
use alloc::vec::Vec;
use num_traits::{Unsigned, bounds::LowerBounded};

/// An integer from zero up, of any size.
pub struct BigUint(Storage);

/// Each value has one form, so that equal values have equal storage.
#[derive(PartialEq, Eq)]
enum Storage {
    /// The low limb and the high one. A `u128` would make the type larger, by its alignment.
    Small([u64; 2]),
    /// Three limbs or more, of which the top one is not zero.
    Large(Vec<u64>),
}

impl BigUint {
    // The constants are literals, since a reference to the result of a call would not be `'static`.

    /// 0.
    pub const ZERO: Self = Self(Storage::Small([0, 0]));
    /// 1.
    pub const ONE: Self = Self(Storage::Small([1, 0]));

    /// `From<u32>`, for use in constants.
    #[inline]
    pub const fn new_const(n: u32) -> Self {
        Self::of_small(n as u128)
    }

    #[inline(always)]
    pub(crate) const fn of_small(value: u128) -> Self {
        Self(Storage::Small([value as u64, (value >> 64) as u64]))
    }

    /// Takes limbs that may have leading zeros.
    #[inline(always)]
    pub(crate) fn of_vec(mut limbs: Vec<u64>) -> Self {
        settle(&mut limbs).map_or(Self(Storage::Large(limbs)), Self::of_small)
    }

    /// Copies limbs that may have leading zeros.
    #[inline]
    pub(crate) fn of_limbs(limbs: &[u64]) -> Self {
        let limbs = trimmed(limbs);
        small_value(limbs).map_or_else(|| Self(Storage::Large(limbs.to_vec())), Self::of_small)
    }

    /// Has `fill` write to `len` zero limbs. A few are on the stack, since their value may well be small.
    #[inline]
    pub(crate) fn filled(len: usize, fill: impl FnOnce(&mut [u64])) -> Self {
        if len <= 4 {
            let mut limbs = [0; 4];
            fill(&mut limbs[..len]);
            return match limbs {
                [low, high, 0, 0] => Self(Storage::Small([low, high])),
                [.., top] => {
                    let mut limbs = Vec::from(limbs);
                    limbs.truncate(3 + usize::from(top != 0));
                    Self(Storage::Large(limbs))
                }
            };
        }
        let mut limbs = crate::engine::zeros(len);
        fill(&mut limbs);
        Self::of_vec(limbs)
    }

    /// Copies `limbs` to a buffer with room for one more, and has `change` work on that.
    #[inline(always)]
    pub(crate) fn edited(limbs: &[u64], change: impl FnOnce(&mut Vec<u64>)) -> Self {
        let mut copy = Vec::with_capacity(limbs.len() + 1);
        copy.extend_from_slice(limbs);
        change(&mut copy);
        Self::of_vec(copy)
    }

    /// Has `change` work on this number's own limbs, and leave any leading zeros. A small number first gets a buffer
    /// for `len` limbs.
    #[inline]
    pub(crate) fn edit<R>(&mut self, len: usize, change: impl FnOnce(&mut Vec<u64>) -> R) -> R {
        if let Storage::Small(_) = self.0 {
            self.move_to_heap(len);
        }
        let Storage::Large(limbs) = &mut self.0 else { unreachable!("the limbs were just moved") };
        let outcome = change(limbs);
        if let Some(value) = settle(limbs) {
            *self = Self::of_small(value);
        }
        outcome
    }

    fn move_to_heap(&mut self, len: usize) {
        let mut limbs = Vec::with_capacity(len.max(3));
        limbs.extend(self.limbs().iter().copied());
        self.0 = Storage::Large(limbs);
    }

    /// Takes the value of `limbs`, which may have leading zeros, and keeps the buffer if both values are large.
    #[inline]
    pub(crate) fn assign_limbs(&mut self, limbs: &[u64]) {
        let limbs = trimmed(limbs);
        match small_value(limbs) {
            Some(value) => *self = Self::of_small(value),
            None => self.edit(limbs.len(), |own| {
                own.clear();
                own.extend_from_slice(limbs);
            }),
        }
    }

    /// Has `change` give the new value of a small number. Returns false if it does not, or the number is large.
    #[inline(always)]
    pub(crate) fn change_small(&mut self, change: impl FnOnce(u128) -> Option<u128>) -> bool {
        let Storage::Small(limbs) = &mut self.0 else { return false };
        let Some(value) = change(joined(*limbs)) else { return false };
        *limbs = [value as u64, (value >> 64) as u64];
        true
    }

    #[inline(always)]
    pub(crate) fn small(&self) -> Option<u128> {
        match self.0 {
            Storage::Small(limbs) => Some(joined(limbs)),
            Storage::Large(_) => None,
        }
    }

    /// The value, if it fits one limb.
    #[inline(always)]
    pub(crate) fn limb(&self) -> Option<u64> {
        match self.0 {
            Storage::Small([low, 0]) => Some(low),
            _ => None,
        }
    }

    /// The limbs, without leading zeros.
    #[inline(always)]
    pub(crate) fn limbs(&self) -> &[u64] {
        match &self.0 {
            Storage::Small(limbs @ [low, high]) => {
                &limbs[..usize::from(low | high != 0) + usize::from(*high != 0)]
            }
            Storage::Large(limbs) => limbs,
        }
    }

    /// The limbs, with leading zeros to make at least two. They are quicker to find than [`Self::limbs`].
    #[inline(always)]
    pub(crate) fn padded_limbs(&self) -> &[u64] {
        match &self.0 {
            Storage::Small(limbs) => limbs,
            Storage::Large(limbs) => limbs,
        }
    }

    /// The lowest limb.
    #[inline(always)]
    fn low_limb(&self) -> u64 {
        match &self.0 {
            Storage::Small([low, _]) => *low,
            Storage::Large(limbs) => limbs.first().copied().unwrap_or(0),
        }
    }

    /// The limbs that the heap buffer has room for.
    #[inline]
    fn capacity(&self) -> usize {
        match &self.0 {
            Storage::Small(_) => 0,
            Storage::Large(limbs) => limbs.capacity(),
        }
    }
}

impl Buffered for BigUint {
    #[inline(always)]
    fn heap_len(&self) -> usize {
        match &self.0 {
            Storage::Small(_) => 0,
            Storage::Large(limbs) => limbs.len(),
        }
    }

    #[inline(always)]
    fn is_small(&self) -> bool {
        self.small().is_some()
    }
}

/// Drops the leading zeros, and returns the value if it is small.
#[inline(always)]
fn settle(limbs: &mut Vec<u64>) -> Option<u128> {
    if limbs.last() == Some(&0) {
        limbs.truncate(trimmed(limbs).len());
    }
    let value = small_value(limbs);
    if value.is_none() && limbs.capacity() > 4 * limbs.len() + 32 {
        // A short remainder of a long number must not keep all its memory. The vector goes by value, so that the
        // caller's can stay in registers.
        #[cold]
        fn shrunk(limbs: Vec<u64>) -> Vec<u64> {
            limbs.into_boxed_slice().into_vec()
        }
        *limbs = shrunk(core::mem::take(limbs));
    }
    value
}

/// Appends a limb that was carried out, unless it is zero. As in [`settle`], a vector that must grow goes by value.
#[inline(always)]
fn push_carry(limbs: &mut Vec<u64>, carry: u64) {
    #[cold]
    fn grown(mut limbs: Vec<u64>, carry: u64) -> Vec<u64> {
        limbs.push(carry);
        limbs
    }
    if carry != 0 && limbs.len() == limbs.capacity() {
        *limbs = grown(core::mem::take(limbs), carry);
    } else if carry != 0 {
        limbs.push(carry);
    }
}

#[inline(always)]
fn joined([low, high]: [u64; 2]) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

#[inline(always)]
fn small_value(limbs: &[u64]) -> Option<u128> {
    match *limbs {
        [_, _, _, ..] => None,
        [low, high] => Some(joined([low, high])),
        [low] => Some(low.into()),
        [] => Some(0),
    }
}

#[inline]
fn trimmed(limbs: &[u64]) -> &[u64] {
    &limbs[..limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)]
}

impl Clone for BigUint {
    #[inline]
    fn clone(&self) -> Self {
        Self(match &self.0 {
            Storage::Small(limbs) => Storage::Small(*limbs),
            Storage::Large(limbs) => Storage::Large(limbs.clone()),
        })
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        match (&mut self.0, &source.0) {
            (Storage::Large(own), Storage::Large(limbs)) => own.clone_from(limbs),
            _ => *self = source.clone(),
        }
    }
}

impl LowerBounded for BigUint {
    fn min_value() -> Self {
        Self::ZERO
    }
}

impl Unsigned for BigUint {}
