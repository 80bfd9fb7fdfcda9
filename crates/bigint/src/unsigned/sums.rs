//! Sums and differences.

use super::{BigUint, comparisons::compare, push_carry};
use crate::errors::negative_difference;
use crate::operators::{Buffered, Operation, commutative, op};
use alloc::vec::Vec;
use core::cmp::Ordering;
use latticemul::limbs;
use num_traits::CheckedSub;

impl Operation<op::Add> for BigUint {
    #[inline]
    fn of(a: &Self, b: &Self) -> Self {
        match a.small().and_then(|a| a.checked_add(b.small()?)) {
            Some(sum) => Self::of_small(sum),
            None => large_sum(a, b),
        }
    }

    #[inline]
    fn assign(a: &mut Self, b: &Self) {
        if !a.change_small(|a| a.checked_add(b.small()?)) {
            add_large(a, b);
        }
    }

    commutative!(op::Add);
}

fn large_sum(a: &BigUint, b: &BigUint) -> BigUint {
    let (a, b) = (a.limbs(), b.limbs());
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    BigUint::edited(long, |sum| add_shorter(sum, short))
}

fn add_large(a: &mut BigUint, b: &BigUint) {
    let b = b.limbs();
    a.edit(b.len() + 1, |sum| {
        let (low, high) = b.split_at(b.len().min(sum.len()));
        if !high.is_empty() {
            sum.extend_from_slice(high);
        }
        add_shorter(sum, low);
    });
}

#[inline(always)]
fn add_shorter(sum: &mut Vec<u64>, b: &[u64]) {
    let carries = match *b {
        [limb] => limbs::add_limb(sum, limb),
        _ => limbs::add_assign(sum, b),
    };
    push_carry(sum, carries.into());
}

/// Returns whether `b` was the larger.
#[inline(always)]
fn subtract_shorter(difference: &mut [u64], b: &[u64]) -> bool {
    match *b {
        [limb] => limbs::sub_limb(difference, limb),
        _ => limbs::sub_assign(difference, b),
    }
}

impl BigUint {
    /// The size of `self - other`, and how the two compare.
    #[inline]
    pub(crate) fn distance(&self, other: &Self) -> (Self, Ordering) {
        match (self.small(), other.small()) {
            (Some(a), Some(b)) => (Self::of_small(a.abs_diff(b)), a.cmp(&b)),
            _ => {
                let order = self.cmp(other);
                let distance = match order {
                    Ordering::Less => other.minus_smaller(self),
                    Ordering::Equal => Self::ZERO,
                    Ordering::Greater => self.minus_smaller(other),
                };
                (distance, order)
            }
        }
    }

    fn minus_smaller(&self, smaller: &Self) -> Self {
        Self::edited(self.limbs(), |difference| _ = subtract_shorter(difference, smaller.limbs()))
    }

    /// As [`Self::distance`], in place.
    #[inline]
    pub(crate) fn assign_distance(&mut self, other: &Self) -> Ordering {
        match (self.small(), other.small()) {
            (Some(a), Some(b)) => {
                self.change_small(|_| Some(a.abs_diff(b)));
                a.cmp(&b)
            }
            _ => self.assign_large_distance(other),
        }
    }

    fn assign_large_distance(&mut self, other: &Self) -> Ordering {
        let b = other.limbs();
        self.edit(b.len(), |a| {
            let order = compare(a, b);
            if order.is_lt() {
                let (low, high) = b.split_at(a.len());
                let borrow = limbs::sub_from(a, low);
                if !high.is_empty() {
                    a.extend_from_slice(high);
                    limbs::sub_limb(&mut a[low.len()..], borrow.into());
                }
            } else {
                subtract_shorter(a, b);
            }
            order
        })
    }
}

impl Operation<op::Sub> for BigUint {
    #[inline]
    fn of(a: &Self, b: &Self) -> Self {
        a.checked_sub(b).unwrap_or_else(|| negative_difference())
    }

    #[inline]
    fn assign(a: &mut Self, b: &Self) {
        if !a.change_small(|a| a.checked_sub(b.small()?)) && a.assign_large_distance(b).is_lt() {
            negative_difference();
        }
    }

    #[inline]
    fn into_right(a: &Self, mut b: Self) -> Self {
        if b.is_small() || a.heap_len() > b.capacity() {
            return a - &b;
        } else if b.assign_distance(a).is_gt() {
            negative_difference();
        }
        b
    }
}

impl CheckedSub for BigUint {
    #[inline]
    fn checked_sub(&self, other: &Self) -> Option<Self> {
        match self.small() {
            Some(a) => a.checked_sub(other.small()?).map(Self::of_small),
            None => match self.cmp(other) {
                Ordering::Less => None,
                Ordering::Equal => Some(Self::ZERO),
                Ordering::Greater => Some(self.minus_smaller(other)),
            },
        }
    }
}
