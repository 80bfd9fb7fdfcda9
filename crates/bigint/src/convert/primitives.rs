//! To and from the primitive types, and between the two big ones.

use crate::{BigInt, BigUint, Sign, TryFromBigIntError};
use num_traits::{FromPrimitive, Signed, ToPrimitive};

/// A value that may be a [`BigUint`].
pub trait ToBigUint {
    /// The value without any fraction, or `None` if that is negative or is not finite.
    fn to_biguint(&self) -> Option<BigUint>;
}

/// A value that may be a [`BigInt`].
pub trait ToBigInt {
    /// The value without any fraction, or `None` if it is not finite.
    fn to_bigint(&self) -> Option<BigInt>;
}

const OUT_OF_RANGE: TryFromBigIntError<()> = TryFromBigIntError { original: () };

impl From<BigUint> for BigInt {
    #[inline]
    fn from(value: BigUint) -> Self {
        Self::with_sign(Sign::Plus, value)
    }
}

impl TryFrom<BigInt> for BigUint {
    type Error = TryFromBigIntError<BigInt>;

    #[inline]
    fn try_from(value: BigInt) -> Result<Self, Self::Error> {
        if value.is_negative() {
            Err(TryFromBigIntError { original: value })
        } else {
            Ok(value.into_parts().1)
        }
    }
}

impl TryFrom<&BigInt> for BigUint {
    type Error = TryFromBigIntError<()>;

    #[inline]
    fn try_from(value: &BigInt) -> Result<Self, Self::Error> {
        value.to_biguint().ok_or(OUT_OF_RANGE)
    }
}

macro_rules! from_unsigned {
    ($small:ident) => {
        impl From<$small> for BigUint {
            #[inline]
            fn from(value: $small) -> Self {
                Self::of_small(value as u128)
            }
        }

        impl From<$small> for BigInt {
            #[inline]
            fn from(value: $small) -> Self {
                BigUint::from(value).into()
            }
        }
    };
}
for_primitives!(unsigned, from_unsigned!());
from_unsigned!(bool);

macro_rules! from_signed {
    ($small:ident) => {
        impl TryFrom<$small> for BigUint {
            type Error = TryFromBigIntError<()>;

            #[inline]
            fn try_from(value: $small) -> Result<Self, Self::Error> {
                u128::try_from(value).map(Self::of_small).map_err(|_| OUT_OF_RANGE)
            }
        }

        impl From<$small> for BigInt {
            #[inline]
            fn from(value: $small) -> Self {
                Self::of_parts(Sign::of(value.cmp(&0)), value.unsigned_abs().into())
            }
        }
    };
}
for_primitives!(signed, from_signed!());

/// Implements [`ToBigUint`] and [`ToBigInt`] by these expressions.
macro_rules! to_big {
    ($source:ident) => {
        to_big!($source, |value| BigInt::from(*value).into_biguint(), Some((*value).into()));
    };
    ($source:ident, |$value:ident| $unsigned:expr, $signed:expr) => {
        impl ToBigUint for $source {
            #[inline]
            fn to_biguint(&self) -> Option<BigUint> {
                let $value = self;
                $unsigned
            }
        }

        impl ToBigInt for $source {
            #[inline]
            fn to_bigint(&self) -> Option<BigInt> {
                let $value = self;
                $signed
            }
        }
    };
}
for_primitives!(all, to_big!());
to_big!(f32, |value| BigUint::from_f32(*value), BigInt::from_f32(*value));
to_big!(f64, |value| BigUint::from_f64(*value), BigInt::from_f64(*value));
to_big!(BigUint, |value| Some(value.clone()), Some(value.clone().into()));
to_big!(BigInt, |value| BigInt::to_biguint(value), Some(value.clone()));

impl BigUint {
    #[inline(always)]
    fn narrowed<P: TryFrom<u128> + TryFrom<i128>>(&self) -> Option<P> {
        if size_of::<P>() <= 8 { u128::from(self.limb()?) } else { self.small()? }.try_into().ok()
    }

    #[inline]
    fn of_signed(value: BigInt) -> Option<Self> {
        value.into_biguint()
    }
}

impl BigInt {
    #[inline(always)]
    fn narrowed<P: TryFrom<u128> + TryFrom<i128>>(&self) -> Option<P> {
        let size = if size_of::<P>() <= 8 {
            self.magnitude().limb()?.into()
        } else {
            self.magnitude().small()?
        };
        if self.is_negative() && P::try_from(-1i128).is_err() {
            None
        } else if self.is_negative() {
            0i128.checked_sub_unsigned(size)?.try_into().ok()
        } else {
            size.try_into().ok()
        }
    }

    #[inline]
    fn of_signed(value: BigInt) -> Option<Self> {
        Some(value)
    }
}

macro_rules! with_primitives {
    ($big:ident) => {
        for_primitives!(all, with_primitives!($big));

        impl ToPrimitive for $big {
            with_primitives!(@to to_i64 i64, to_u64 u64, to_i128 i128, to_u128 u128);

            #[inline]
            fn to_f32(&self) -> Option<f32> {
                Some(self.nearest_f32())
            }

            #[inline]
            fn to_f64(&self) -> Option<f64> {
                Some(self.nearest_f64())
            }
        }

        impl FromPrimitive for $big {
            with_primitives!(@from from_i64 i64, from_u64 u64, from_i128 i128, from_u128 u128);

            #[inline]
            fn from_f64(value: f64) -> Option<Self> {
                Self::whole_part(value)
            }
        }
    };
    (@to $($method:ident $small:ident),*) => {$(
        #[inline]
        fn $method(&self) -> Option<$small> {
            self.narrowed()
        }
    )*};
    (@from $($method:ident $small:ident),*) => {$(
        #[inline]
        fn $method(value: $small) -> Option<Self> {
            Self::of_signed(value.into())
        }
    )*};
    ($big:ident $small:ident) => {
        impl TryFrom<&$big> for $small {
            type Error = TryFromBigIntError<()>;

            #[inline]
            fn try_from(value: &$big) -> Result<Self, Self::Error> {
                value.narrowed().ok_or(OUT_OF_RANGE)
            }
        }

        impl TryFrom<$big> for $small {
            type Error = TryFromBigIntError<$big>;

            #[inline]
            fn try_from(value: $big) -> Result<Self, Self::Error> {
                value.narrowed().ok_or(TryFromBigIntError { original: value })
            }
        }
    };
}
with_primitives!(BigUint);
with_primitives!(BigInt);
