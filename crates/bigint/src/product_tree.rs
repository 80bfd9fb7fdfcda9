//! The product of an iterator's items, by a tree that is built as they come.
//!
//! Short factors are gathered into a *leaf*, one by one. Full leaves go on a stack, where each entry is more than twice
//! as long as the one above it. So products are about balanced, and the stack holds no more than the result will.

use crate::{BigInt, BigUint};
use alloc::vec::Vec;
use core::any::type_name;
use core::ops::Mul;
use num_traits::One;

/// A leaf is full with more than this many limbs. Shorter products take schoolbook, whose cost no order lowers.
const LEAF_LIMBS: usize = 32;

pub trait Factor: One {
    fn limb_count(&self) -> usize;
}

impl Factor for BigUint {
    #[inline]
    fn limb_count(&self) -> usize {
        self.limbs().len()
    }
}

impl Factor for BigInt {
    #[inline]
    fn limb_count(&self) -> usize {
        self.magnitude().limbs().len()
    }
}

#[inline]
pub fn product<B: Factor + Mul<T, Output = B>, T>(factors: impl Iterator<Item = T>) -> B {
    let mut stack = Vec::new();
    let leaf = factors.fold(B::one(), |leaf, factor| {
        let leaf = leaf * factor;
        if leaf.limb_count() <= LEAF_LIMBS || !is_integer::<T>() {
            return leaf;
        }
        push(&mut stack, leaf);
        B::one()
    });
    // A leaf that is zero never fills, so it lasts to the end.
    stack.into_iter().rfold(leaf, <B as Mul>::mul)
}

fn push<B: Factor>(stack: &mut Vec<B>, mut node: B) {
    while let Some(below) = stack.pop_if(|below| below.limb_count() <= 2 * node.limb_count()) {
        node = below * node;
    }
    stack.push(node);
}

/// Whether `T` is a primitive or one of our integers, or a reference to one. A program may also define a product by a
/// type of its own, such as a fraction, which need not be associative and so must be taken in order. `TypeId` cannot
/// tell, since `T` may borrow.
fn is_integer<T>() -> bool {
    let name = type_name::<T>().trim_start_matches('&');
    name == type_name::<BigUint>() || name == type_name::<BigInt>() || !name.contains(':')
}
