//! The distributions, for each version of rand.

use crate::{BigInt, BigUint};

/// The distribution of numbers below a power of two in size.
#[derive(Clone, Copy, Debug)]
pub struct RandomBits {
    bits: u64,
}

impl RandomBits {
    /// For numbers below `2^bits` in size.
    #[inline]
    pub fn new(bits: u64) -> Self {
        Self { bits }
    }
}

/// What rand's `Uniform` uses for a range of [`BigUint`].
#[derive(Clone, Debug)]
pub struct UniformBigUint {
    base: BigUint,
    len: BigUint,
}

/// What rand's `Uniform` uses for a range of [`BigInt`].
#[derive(Clone, Debug)]
pub struct UniformBigInt {
    base: BigInt,
    len: BigUint,
}

impl UniformBigUint {
    /// For `low..high`, or `low..=high`, unless that is empty.
    fn between(low: &BigUint, high: &BigUint, is_inclusive: bool) -> Option<Self> {
        (low < high || is_inclusive && low == high)
            .then(|| Self { base: low.clone(), len: high - low + u8::from(is_inclusive) })
    }
}

impl UniformBigInt {
    /// As [`UniformBigUint::between`].
    fn between(low: &BigInt, high: &BigInt, is_inclusive: bool) -> Option<Self> {
        (low < high || is_inclusive && low == high).then(|| Self {
            base: low.clone(),
            len: (high - low).into_parts().1 + u8::from(is_inclusive),
        })
    }
}

/// Implements the traits of one version. The module that calls it names them, with the `Outcome` of making a sampler,
/// and the function `outcome` that gives one.
macro_rules! distributions {
    ($unsigned:ident, $signed:ident, $below:ident) => {
        distributions!(BigUint, UniformBigUint, $unsigned, $below);
        distributions!(BigInt, UniformBigInt, $signed, $below);
    };
    ($big:ident, $sampler:ident, $by_bits:ident, $below:ident) => {
        impl Distribution<$big> for RandomBits {
            fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> $big {
                rng.$by_bits(self.bits)
            }
        }

        impl SampleUniform for $big {
            type Sampler = $sampler;
        }

        impl UniformSampler for $sampler {
            type X = $big;

            fn new<L: SampleBorrow<$big>, H: SampleBorrow<$big>>(low: L, high: H) -> Outcome<Self> {
                outcome(Self::between(low.borrow(), high.borrow(), false))
            }

            fn new_inclusive<L: SampleBorrow<$big>, H: SampleBorrow<$big>>(
                low: L,
                high: H,
            ) -> Outcome<Self> {
                outcome(Self::between(low.borrow(), high.borrow(), true))
            }

            fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> $big {
                $big::from(rng.$below(&self.len)) + &self.base
            }
        }
    };
}

#[cfg(feature = "rand")]
mod version_0_8 {
    use super::*;
    use crate::{RandBigInt, integrations::random::EMPTY_RANGE};
    use rand::Rng;
    use rand::distributions::Distribution;
    use rand::distributions::uniform::{SampleBorrow, SampleUniform, UniformSampler};

    type Outcome<T> = T;

    fn outcome<T>(sampler: Option<T>) -> T {
        sampler.expect(EMPTY_RANGE)
    }

    distributions!(gen_biguint, gen_bigint, gen_biguint_below);
}

#[cfg(any(feature = "rand_0_9", feature = "rand_0_10"))]
macro_rules! later_version {
    ($module:ident, $rand:ident, $extension:ident) => {
        mod $module {
            use super::*;
            use crate::$extension;
            use $rand::Rng;
            use $rand::distr::Distribution;
            use $rand::distr::uniform::{Error, SampleBorrow, SampleUniform, UniformSampler};

            type Outcome<T> = Result<T, Error>;

            fn outcome<T>(sampler: Option<T>) -> Outcome<T> {
                sampler.ok_or(Error::EmptyRange)
            }

            distributions!(random_biguint, random_bigint, random_biguint_below);
        }
    };
}
#[cfg(feature = "rand_0_9")]
later_version!(version_0_9, rand_0_9, BigRng09);
#[cfg(feature = "rand_0_10")]
later_version!(version_0_10, rand_0_10, BigRng010);
