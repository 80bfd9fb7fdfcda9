//! Quotients and remainders.

use super::BigUint;
use crate::engine::{arith, with_zeros};
use crate::errors::zero_divisor;
use crate::operators::{Buffered, Operation, op};
use core::cmp::Ordering;
use latticemul::limbs::{div_limb_assign, rem_limb};

/// The quotient and the remainder. Where only one is used, the compiler drops the other.
#[inline(always)]
fn small_div_rem(a: u128, b: u128) -> (u128, u128) {
    if (a | b) >> 64 != 0 {
        let quotient = if a < b { 0 } else { a.checked_div(b).unwrap_or_else(|| zero_divisor()) };
        (quotient, a - quotient * b)
    } else if b == 0 {
        zero_divisor()
    } else {
        ((a as u64 / b as u64).into(), (a as u64 % b as u64).into())
    }
}

/// How a division is done, where an operand is large.
enum Shape {
    QuotientIsZero,
    Equal,
    ByLimb(u64),
    Long,
}

#[inline(always)]
fn shape(a: &BigUint, b: &BigUint) -> Shape {
    match b.limb() {
        Some(0) => zero_divisor(),
        Some(limb) => Shape::ByLimb(limb),
        None => match a.cmp(b) {
            Ordering::Less => Shape::QuotientIsZero,
            Ordering::Equal => Shape::Equal,
            Ordering::Greater => Shape::Long,
        },
    }
}

/// Writes the quotient and the remainder to `scratch`, which has one limb more than `a`, and returns both.
#[inline]
fn divide_in<'r>(scratch: &'r mut [u64], a: &BigUint, b: &BigUint) -> (&'r [u64], &'r [u64]) {
    let (remainder, quotient) = scratch.split_at_mut(b.limbs().len());
    arith!(a.limbs().len(), div_rem_into(quotient, remainder, a.limbs(), b.limbs()));
    (quotient, remainder)
}

/// Returns the remainder. A divisor of 1 skips the division, since reducing a fraction in lowest terms divides by 1.
#[inline(always)]
fn divide_by_limb(quotient: &mut [u64], limb: u64) -> u64 {
    if limb == 1 { 0 } else { div_limb_assign(quotient, limb) }
}

impl BigUint {
    #[inline]
    pub(crate) fn quotient_and_remainder(&self, divisor: &Self) -> (Self, Self) {
        let (Some(a), Some(b)) = (self.small(), divisor.small()) else {
            return large_div_rem(self, divisor);
        };
        let (quotient, remainder) = small_div_rem(a, b);
        (Self::of_small(quotient), Self::of_small(remainder))
    }
}

fn large_div_rem(a: &BigUint, b: &BigUint) -> (BigUint, BigUint) {
    match shape(a, b) {
        Shape::QuotientIsZero => (BigUint::ZERO, a.clone()),
        Shape::Equal => (BigUint::ONE, BigUint::ZERO),
        Shape::ByLimb(limb) => {
            let mut quotient = a.limbs().to_vec();
            let remainder = divide_by_limb(&mut quotient, limb);
            (BigUint::of_vec(quotient), remainder.into())
        }
        Shape::Long => with_zeros(a.limbs().len() + 1, |scratch| {
            let (quotient, remainder) = divide_in(scratch, a, b);
            (BigUint::of_limbs(quotient), BigUint::of_limbs(remainder))
        }),
    }
}

impl Operation<op::Div> for BigUint {
    #[inline]
    fn of(a: &Self, b: &Self) -> Self {
        match (a.small(), b.small()) {
            (Some(a), Some(b)) => Self::of_small(small_div_rem(a, b).0),
            (Some(_), None) => Self::ZERO,
            _ => large_quotient(a, b),
        }
    }

    #[inline]
    fn assign(a: &mut Self, b: &Self) {
        if !a.change_small(|a| Some(b.small().map_or(0, |b| small_div_rem(a, b).0))) {
            divide_large(a, b);
        }
    }
}

fn large_quotient(a: &BigUint, b: &BigUint) -> BigUint {
    match shape(a, b) {
        Shape::QuotientIsZero => BigUint::ZERO,
        Shape::Equal => BigUint::ONE,
        Shape::ByLimb(limb) => {
            BigUint::edited(a.limbs(), |quotient| _ = divide_by_limb(quotient, limb))
        }
        Shape::Long => {
            with_zeros(a.limbs().len() + 1, |scratch| BigUint::of_limbs(divide_in(scratch, a, b).0))
        }
    }
}

fn divide_large(a: &mut BigUint, b: &BigUint) {
    match shape(a, b) {
        Shape::QuotientIsZero => *a = BigUint::ZERO,
        Shape::Equal => *a = BigUint::ONE,
        Shape::ByLimb(limb) => a.edit(0, |quotient| _ = divide_by_limb(quotient, limb)),
        Shape::Long => {
            with_zeros(a.limbs().len() + 1, |scratch| a.assign_limbs(divide_in(scratch, a, b).0))
        }
    }
}

impl Operation<op::Rem> for BigUint {
    #[inline]
    fn of(a: &Self, b: &Self) -> Self {
        match a.small() {
            Some(a) => Self::of_small(b.small().map_or(a, |b| small_div_rem(a, b).1)),
            None => large_remainder(a, b),
        }
    }

    #[inline]
    fn assign(a: &mut Self, b: &Self) {
        if !a.change_small(|a| Some(b.small().map_or(a, |b| small_div_rem(a, b).1))) {
            reduce_large(a, b);
        }
    }

    #[inline(always)]
    fn into_left(mut a: Self, b: &Self) -> Self {
        if a.is_small() || b.is_small() {
            return &a % b;
        }
        reduce_large(&mut a, b);
        a
    }
}

fn large_remainder(a: &BigUint, b: &BigUint) -> BigUint {
    match shape(a, b) {
        Shape::QuotientIsZero => a.clone(),
        Shape::Equal => BigUint::ZERO,
        Shape::ByLimb(limb) if limb.is_power_of_two() => (a.limbs()[0] & (limb - 1)).into(),
        Shape::ByLimb(limb) => rem_limb(a.limbs(), limb).into(),
        Shape::Long => {
            with_zeros(a.limbs().len() + 1, |scratch| BigUint::of_limbs(divide_in(scratch, a, b).1))
        }
    }
}

fn reduce_large(a: &mut BigUint, b: &BigUint) {
    match shape(a, b) {
        Shape::QuotientIsZero => {}
        Shape::Equal => *a = BigUint::ZERO,
        Shape::ByLimb(_) => *a = large_remainder(a, b),
        Shape::Long => {
            with_zeros(a.limbs().len() + 1, |scratch| a.assign_limbs(divide_in(scratch, a, b).1))
        }
    }
}
