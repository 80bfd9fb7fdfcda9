//! And, or and exclusive or, on magnitudes that may stand for negative numbers.
//!
//! In two's complement, `-m` is `!(m - 1)`. So a negative operand is its magnitude less 1, flipped by a *mask* of all
//! ones, and so is a negative result. The borrow and the carry stop at the first limb that is not zero, which leaves a
//! loop that the compiler can turn into vector instructions.

use super::BigUint;
use crate::operators::{Buffered, Operation, commutative, op};
use alloc::vec::Vec;
use latticemul::limbs::{add_limb, sub_limb};
use num_traits::PrimInt;

pub trait Logic {
    fn apply<T: PrimInt>(a: T, b: T) -> T;
}

/// Whether each operand is negative.
#[derive(Clone, Copy)]
pub struct Negatives(pub bool, pub bool);

impl Negatives {
    #[inline(always)]
    pub fn is_result_negative<Op: Logic>(self) -> bool {
        Op::apply::<u8>(self.0.into(), self.1.into()) == 1
    }

    /// Some bits of the result from those of each operand, where a negative number stands as its magnitude less 1.
    #[inline(always)]
    fn combine<Op: Logic, T: PrimInt>(self, a: T, b: T) -> T {
        let [a_mask, b_mask] = [self.0, self.1]
            .map(|is_negative| if is_negative { T::max_value() } else { T::zero() });
        Op::apply(a ^ a_mask, b ^ b_mask) ^ Op::apply(a_mask, b_mask)
    }

    /// Whether the limbs of the first operand that lie above the second pass to the result. If not, they vanish.
    #[inline(always)]
    fn keeps_first<Op: Logic>(self) -> bool {
        self.combine::<Op, u64>(1, 0) == 1
    }

    #[inline(always)]
    fn swapped(self) -> Self {
        Self(self.1, self.0)
    }

    #[inline(always)]
    fn small<Op: Logic>(self, a: u128, b: u128) -> Option<u128> {
        // The low limbs of a large `b` may be zero, and then borrow from those above.
        let (a, b) = (a - u128::from(self.0), b.wrapping_sub(self.1.into()));
        self.combine::<Op, _>(a, b).checked_add(self.is_result_negative::<Op>().into())
    }

    /// As [`Self::small`], where only the limbs of `b` that lie under `a` count.
    #[inline(always)]
    fn under<Op: Logic>(self, a: u128, b: &BigUint) -> Option<u128> {
        self.small::<Op>(a, super::joined(*b.padded_limbs().first_chunk()?))
    }
}

/// The magnitude of the result.
#[inline(always)]
pub fn of<Op: Logic>(a: &BigUint, b: &BigUint, signs: Negatives) -> BigUint {
    match a.small().and_then(|a| signs.small::<Op>(a, b.small()?)) {
        Some(result) => BigUint::of_small(result),
        None => of_large::<Op>(a, b, signs),
    }
}

/// As [`of`], in the place of `a`.
#[inline(always)]
pub fn assign<Op: Logic>(a: &mut BigUint, b: &BigUint, signs: Negatives) {
    if !a.change_small(|a| signs.small::<Op>(a, b.small()?)) {
        assign_large::<Op>(a, b, signs);
    }
}

fn of_large<Op: Logic>(a: &BigUint, b: &BigUint, signs: Negatives) -> BigUint {
    let (long, short, signs) =
        if a.heap_len() >= b.heap_len() { (a, b, signs) } else { (b, a, signs.swapped()) };
    let keeps_long = signs.keeps_first::<Op>();
    if !keeps_long
        && let Some(result) =
            short.small().and_then(|short| signs.swapped().under::<Op>(short, long))
    {
        return BigUint::of_small(result);
    } else if let Negatives(false, false) = signs {
        // Operands that are not negative have no borrow, so one pass writes the result.
        let (under, above) = long.padded_limbs().split_at(short.padded_limbs().len());
        let above = if keeps_long { above } else { &[] };
        let mut limbs = Vec::with_capacity(under.len() + above.len());
        limbs.extend(under.iter().zip(short.padded_limbs()).map(|(&a, &b)| Op::apply(a, b)));
        limbs.extend_from_slice(above);
        return BigUint::of_vec(limbs);
    }
    let (first, other, signs) =
        if keeps_long { (long, short, signs) } else { (short, long, signs.swapped()) };
    let mut result = first.clone();
    assign_large::<Op>(&mut result, other, signs);
    result
}

fn assign_large<Op: Logic>(a: &mut BigUint, b: &BigUint, signs: Negatives) {
    let mut len = b.limbs().len();
    if !signs.swapped().keeps_first::<Op>() {
        if a.change_small(|a| signs.under::<Op>(a, b)) {
            return;
        }
        len = len.min(a.limbs().len());
    }
    let b = &b.limbs()[..len];
    a.edit(b.len() + 1, |limbs| {
        if signs.0 {
            sub_limb(limbs, 1);
        }
        if !signs.keeps_first::<Op>() {
            limbs.truncate(b.len());
        }
        let (under, above) = b.split_at(b.len().min(limbs.len()));
        let mut borrows = signs.1;
        let mut pairs = limbs.iter_mut().zip(under);
        while borrows && let Some((limb, &other)) = pairs.next() {
            *limb = signs.combine::<Op, _>(*limb, other.wrapping_sub(1));
            borrows = other == 0;
        }
        pairs.for_each(|(limb, &other)| *limb = signs.combine::<Op, _>(*limb, other));
        if !above.is_empty() {
            limbs.extend_from_slice(above);
            sub_limb(&mut limbs[under.len()..], borrows.into());
        }
        if signs.is_result_negative::<Op>() && add_limb(limbs, 1) {
            limbs.push(1);
        }
    });
}

macro_rules! logic {
    ($op:ty, $operator:tt) => {
        impl Logic for $op {
            #[inline(always)]
            fn apply<T: PrimInt>(a: T, b: T) -> T {
                a $operator b
            }
        }

        impl Operation<$op> for BigUint {
            #[inline]
            fn of(a: &Self, b: &Self) -> Self {
                of::<$op>(a, b, Negatives(false, false))
            }

            #[inline]
            fn assign(a: &mut Self, b: &Self) {
                assign::<$op>(a, b, Negatives(false, false));
            }

            commutative!($op);
        }
    };
}
logic!(op::BitAnd, &);
logic!(op::BitOr, |);
logic!(op::BitXor, ^);
