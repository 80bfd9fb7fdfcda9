//! Every form of every binary operator: by value, by reference and in place, with big operands and primitive ones.
//!
//! A type implements [`Operation`] or [`Shift`] once for each operator, and `operator!` writes the forms. A primitive
//! becomes a big integer first, which is free: it fits two limbs, and the compiler sees through them.

use crate::{BigInt, BigUint};
use core::iter::{Product, Sum};
use core::ops::*;

/// The operators, as types.
pub mod op {
    pub struct Add;
    pub struct Sub;
    pub struct Mul;
    pub struct Div;
    pub struct Rem;
    pub struct BitAnd;
    pub struct BitOr;
    pub struct BitXor;
    pub struct Shl;
    pub struct Shr;
}

/// What decides whose buffer is worth reusing.
pub trait Buffered {
    /// The limbs that are on the heap.
    fn heap_len(&self) -> usize;

    /// Whether there are none.
    fn is_small(&self) -> bool;
}

/// The operator `Op`, by which of its operands' buffers are free to hold the result.
pub trait Operation<Op>: Buffered + Sized {
    fn of(a: &Self, b: &Self) -> Self;

    fn assign(a: &mut Self, b: &Self);

    #[inline(always)]
    fn into_left(mut a: Self, b: &Self) -> Self {
        // A small result is built in registers. Moving one that was just changed in memory would stall the CPU.
        if a.is_small() {
            return Self::of(&a, b);
        }
        Self::assign(&mut a, b);
        a
    }

    #[inline(always)]
    fn into_right(a: &Self, b: Self) -> Self {
        Self::of(a, &b)
    }

    #[inline(always)]
    fn into_either(a: Self, b: Self) -> Self {
        Self::into_left(a, &b)
    }
}

/// The methods of [`Operation`] that swap the operands, for an operator whose order does not matter.
macro_rules! commutative {
    ($op:ty) => {
        #[inline(always)]
        fn into_right(a: &Self, b: Self) -> Self {
            use $crate::operators::Buffered;
            if b.is_small() || a.heap_len() > b.heap_len() {
                return <Self as Operation<$op>>::of(a, &b);
            }
            <Self as Operation<$op>>::into_left(b, a)
        }

        #[inline(always)]
        fn into_either(a: Self, b: Self) -> Self {
            use $crate::operators::Buffered;
            if b.is_small() || a.heap_len() >= b.heap_len() {
                return <Self as Operation<$op>>::into_left(a, &b);
            }
            <Self as Operation<$op>>::into_left(b, &a)
        }
    };
}
pub(crate) use commutative;

/// The shift `Op`.
pub trait Shift<Op>: Buffered + Sized {
    fn of(a: &Self, bits: u64) -> Self;

    fn assign(a: &mut Self, bits: u64);

    /// As [`Operation::into_left`].
    #[inline(always)]
    fn into_left(mut a: Self, bits: u64) -> Self {
        if a.is_small() {
            return Self::of(&a, bits);
        }
        Self::assign(&mut a, bits);
        a
    }
}

/// No number has 2^64 bits, so any longer shift does what that one would.
#[inline(always)]
fn shift_count<P: Default + PartialOrd + TryInto<u64>>(count: P) -> u64 {
    assert!(count >= P::default(), "attempt to shift by a negative amount");
    count.try_into().unwrap_or(u64::MAX)
}

macro_rules! operator {
    // An operator between two big integers, and then between one and each primitive of a kind.
    ($names:tt for $big:ident $(and $kind:ident)?) => {
        operator!(@big $names $big);
        $(for_primitives!($kind, operator!(@primitive $names $big));)?
    };
    ($names:tt for $big:ident by any count) => {
        for_primitives!(all, operator!(@shift $names $big));
    };

    (@big [$op:ident $method:ident $assign:ident $assign_method:ident] $big:ident) => {
        operator!(@forms $op $method $big: |a, b| {
            &$big, &$big => <$big as Operation<op::$op>>::of(a, b);
            $big, &$big => <$big as Operation<op::$op>>::into_left(a, b);
            &$big, $big => <$big as Operation<op::$op>>::into_right(a, b);
            $big, $big => <$big as Operation<op::$op>>::into_either(a, b);
        });
        operator!(@in_place $assign $assign_method $big: |a, b| {
            &$big => <$big as Operation<op::$op>>::assign(a, b);
            $big => a.$assign_method(&b);
        });
    };
    (@primitive [$op:ident $method:ident $assign:ident $assign_method:ident] $big:ident $small:ident) => {
        operator!(@forms $op $method $big: |a, b| {
            $big, $small => a.$method(&$big::from(b));
            &$big, $small => a.$method(&$big::from(b));
            $big, &$small => a.$method(*b);
            &$big, &$small => a.$method(*b);
            $small, $big => (&$big::from(a)).$method(b);
            $small, &$big => (&$big::from(a)).$method(b);
            &$small, $big => (*a).$method(b);
            &$small, &$big => (*a).$method(b);
        });
        operator!(@in_place $assign $assign_method $big: |a, b| {
            $small => a.$assign_method(&$big::from(b));
        });
    };
    (@shift [$op:ident $method:ident $assign:ident $assign_method:ident] $big:ident $count:ident) => {
        operator!(@forms $op $method $big: |a, b| {
            $big, $count => <$big as Shift<op::$op>>::into_left(a, shift_count(b));
            &$big, $count => <$big as Shift<op::$op>>::of(a, shift_count(b));
            $big, &$count => a.$method(*b);
            &$big, &$count => a.$method(*b);
        });
        operator!(@in_place $assign $assign_method $big: |a, b| {
            $count => <$big as Shift<op::$op>>::assign(a, shift_count(b));
            &$count => a.$assign_method(*b);
        });
    };

    (@forms $op:ident $method:ident $big:ident: |$a:ident, $b:ident| {$($left:ty, $right:ty => $body:expr;)*}) => {$(
        impl $op<$right> for $left {
            type Output = $big;

            #[inline(always)]
            fn $method(self, $b: $right) -> $big {
                let $a = self;
                $body
            }
        }
    )*};
    (@in_place $op:ident $method:ident $big:ident: |$a:ident, $b:ident| {$($right:ty => $body:expr;)*}) => {$(
        impl $op<$right> for $big {
            #[inline(always)]
            fn $method(&mut self, $b: $right) {
                let $a = self;
                $body
            }
        }
    )*};
}

macro_rules! all_operators {
    ($big:ident, $primitives:ident) => {
        operator!([Add add AddAssign add_assign] for $big and $primitives);
        operator!([Sub sub SubAssign sub_assign] for $big and $primitives);
        operator!([Mul mul MulAssign mul_assign] for $big and $primitives);
        operator!([Div div DivAssign div_assign] for $big and $primitives);
        operator!([Rem rem RemAssign rem_assign] for $big and $primitives);
        operator!([BitAnd bitand BitAndAssign bitand_assign] for $big);
        operator!([BitOr bitor BitOrAssign bitor_assign] for $big);
        operator!([BitXor bitxor BitXorAssign bitxor_assign] for $big);
        operator!([Shl shl ShlAssign shl_assign] for $big by any count);
        operator!([Shr shr ShrAssign shr_assign] for $big by any count);

        impl<T> Sum<T> for $big where $big: Add<T, Output = $big> {
            fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
                terms.fold(Self::ZERO, <Self as Add<T>>::add)
            }
        }

        impl<T> Product<T> for $big where $big: Mul<T, Output = $big> {
            fn product<I: Iterator<Item = T>>(factors: I) -> Self {
                crate::product_tree::product(factors)
            }
        }
    };
}

all_operators!(BigUint, unsigned);
all_operators!(BigInt, all);

/// `primitive %= big`. As in num-bigint, a divisor that does not fit the type changes nothing, even where it is the
/// size of the type's minimum.
macro_rules! primitive_remainder {
    ($small:ident) => {
        impl RemAssign<&BigUint> for $small {
            #[inline(always)]
            fn rem_assign(&mut self, divisor: &BigUint) {
                match $small::try_from(divisor) {
                    Ok(0) => crate::errors::zero_divisor(),
                    Ok(divisor) => *self %= divisor,
                    Err(_) => {}
                }
            }
        }

        impl RemAssign<BigUint> for $small {
            #[inline(always)]
            fn rem_assign(&mut self, divisor: BigUint) {
                *self %= &divisor;
            }
        }
    };
}
for_primitives!(all, primitive_remainder!());
