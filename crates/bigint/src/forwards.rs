//! The traits that both types implement in the same words, by forwarding to their operators and methods.

use crate::{BigInt, BigUint};
use num_integer::Roots;
use num_traits::{
    CheckedAdd, CheckedDiv, CheckedEuclid, CheckedMul, ConstOne, ConstZero, Euclid, One, Pow, Zero,
};

macro_rules! forwards {
    ($big:ident) => {
        impl Default for $big {
            #[inline]
            fn default() -> Self {
                Self::ZERO
            }
        }

        impl Zero for $big {
            #[inline]
            fn zero() -> Self {
                Self::ZERO
            }

            #[inline]
            fn is_zero(&self) -> bool {
                self.equals_limb(0)
            }
        }

        impl One for $big {
            #[inline]
            fn one() -> Self {
                Self::ONE
            }

            #[inline]
            fn is_one(&self) -> bool {
                self.equals_limb(1)
            }
        }

        impl ConstZero for $big {
            const ZERO: Self = Self::ZERO;
        }

        impl ConstOne for $big {
            const ONE: Self = Self::ONE;
        }

        impl CheckedAdd for $big {
            #[inline]
            fn checked_add(&self, other: &Self) -> Option<Self> {
                Some(self + other)
            }
        }

        impl CheckedMul for $big {
            #[inline]
            fn checked_mul(&self, other: &Self) -> Option<Self> {
                Some(self * other)
            }
        }

        impl CheckedDiv for $big {
            #[inline]
            fn checked_div(&self, divisor: &Self) -> Option<Self> {
                (!divisor.is_zero()).then(|| self / divisor)
            }
        }

        impl CheckedEuclid for $big {
            #[inline]
            fn checked_div_euclid(&self, divisor: &Self) -> Option<Self> {
                (!divisor.is_zero()).then(|| self.div_euclid(divisor))
            }

            #[inline]
            fn checked_rem_euclid(&self, divisor: &Self) -> Option<Self> {
                (!divisor.is_zero()).then(|| self.rem_euclid(divisor))
            }

            /// This one panics if `divisor` is zero, as num-bigint's does.
            #[inline]
            fn checked_div_rem_euclid(&self, divisor: &Self) -> Option<(Self, Self)> {
                Some(self.div_rem_euclid(divisor))
            }
        }

        impl Roots for $big {
            #[inline]
            fn nth_root(&self, n: u32) -> Self {
                self.nth_root(n)
            }
        }

        for_primitives!(unsigned, forwards!(@pow $big));
        forwards!(@pow $big: |exponent| BigUint => &exponent, &BigUint => exponent);
    };
    (@pow $big:ident $small:ident) => {
        forwards!(@pow $big: |exponent| $small => &exponent.into(), &$small => &(*exponent).into());
    };
    (@pow $big:ident: |$name:ident| $($exponent:ty => $as_big:expr),*) => {$(
        impl Pow<$exponent> for &$big {
            type Output = $big;

            #[inline]
            fn pow(self, $name: $exponent) -> $big {
                self.raised($as_big)
            }
        }

        impl Pow<$exponent> for $big {
            type Output = $big;

            #[inline]
            fn pow(self, $name: $exponent) -> $big {
                let exponent: &BigUint = $as_big;
                if exponent.is_one() { self } else { self.raised(exponent) }
            }
        }
    )*};
}

forwards!(BigUint);
forwards!(BigInt);

impl BigUint {
    #[inline]
    fn equals_limb(&self, limb: u64) -> bool {
        self.small() == Some(limb.into())
    }
}

impl BigInt {
    #[inline]
    fn equals_limb(&self, limb: u64) -> bool {
        match limb {
            0 => self.sign() == crate::Sign::NoSign,
            _ => self.sign() == crate::Sign::Plus && self.magnitude().equals_limb(limb),
        }
    }
}
