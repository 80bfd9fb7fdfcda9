//! A sign and a magnitude: one view of both `BigUint` and `BigInt`, so that `FastOps` is written once.

use num_bigint::{BigInt, BigUint, Sign};

/// No other crate can name this trait, so none can implement `FastOps`.
pub trait Integer {
    const IS_SIGNED: bool;
    /// The sign and the magnitude. The sign of a `BigUint` is always `Plus`, even for zero.
    fn parts(&self) -> (Sign, &BigUint);
    /// The inverse of [`Self::parts`]. A `BigUint` ignores the sign.
    fn from_parts(sign: Sign, magnitude: BigUint) -> Self;
}

impl Integer for BigUint {
    const IS_SIGNED: bool = false;

    #[inline]
    fn parts(&self) -> (Sign, &BigUint) {
        (Sign::Plus, self)
    }
    #[inline]
    fn from_parts(_: Sign, magnitude: BigUint) -> Self {
        magnitude
    }
}

impl Integer for BigInt {
    const IS_SIGNED: bool = true;

    #[inline]
    fn parts(&self) -> (Sign, &BigUint) {
        (self.sign(), self.magnitude())
    }
    #[inline]
    fn from_parts(sign: Sign, magnitude: BigUint) -> Self {
        Self::from_biguint(sign, magnitude)
    }
}
