//! Products.

use super::{BigUint, push_carry};
use crate::engine::{self, STACK_LIMBS, with_zeros};
use crate::operators::{Operation, op};
use alloc::vec::Vec;
use latticemul::limbs::mul_limb_assign;

impl Operation<op::Mul> for BigUint {
    #[inline]
    fn of(a: &Self, b: &Self) -> Self {
        match a.small().and_then(|a| small_product(a, b.small()?)) {
            Some(product) => Self::of_small(product),
            None => large_product(a, b),
        }
    }

    #[inline]
    fn assign(a: &mut Self, b: &Self) {
        if !a.change_small(|a| small_product(a, b.small()?)) {
            multiply_large(a, b);
        }
    }

    #[inline]
    fn into_right(a: &Self, b: Self) -> Self {
        b * a
    }

    #[inline]
    fn into_either(a: Self, b: Self) -> Self {
        if a.small().is_some() { b * &a } else { a * &b }
    }
}

/// Factors of one limb, the usual case, skip the check for overflow and take one product of limbs.
#[inline(always)]
fn small_product(a: u128, b: u128) -> Option<u128> {
    if (a | b) >> 64 == 0 {
        Some(u128::from(a as u64) * u128::from(b as u64))
    } else {
        a.checked_mul(b)
    }
}

fn large_product(a: &BigUint, b: &BigUint) -> BigUint {
    match (a.limbs(), b.limbs()) {
        ([], _) | (_, []) => BigUint::ZERO,
        (long, &[limb]) | (&[limb], long) => BigUint::edited(long, |product| scale(product, limb)),
        (a, b) => {
            // Long equal factors are passed as one slice, since only then does latticemul take its faster square.
            let b = if a.len() > 16 && a[0] == b[0] && a == b { a } else { b };
            BigUint::filled(a.len() + b.len(), |product| engine::mul(product, a, b))
        }
    }
}

fn multiply_large(a: &mut BigUint, b: &BigUint) {
    let len = a.limbs().len() + b.limbs().len();
    match *b.limbs() {
        [limb] => a.edit(3, |product| scale(product, limb)),
        // A product cannot overwrite its factor, so it is formed on the stack and copied back.
        [_, _, ..] if len <= STACK_LIMBS.min(a.capacity()) => with_zeros(len, |product| {
            engine::mul(product, a.limbs(), b.limbs());
            a.assign_limbs(product);
        }),
        _ => *a = large_product(a, b),
    }
}

#[inline(always)]
fn scale(product: &mut Vec<u64>, limb: u64) {
    if limb != 1 {
        let top = mul_limb_assign(product, limb);
        push_carry(product, top);
    }
}
