//! Random numbers. Each version of rand is asked for the same bytes in the same order as by num-bigint, so that a seed
//! gives the same numbers.

use crate::{BigInt, BigUint, Sign};
use num_traits::Zero;

/// What differs between the versions.
trait Source {
    /// A number below `2^bits`.
    fn unsigned(&mut self, bits: u64) -> BigUint;

    /// A fair coin.
    fn toss(&mut self) -> bool;

    /// The bits to draw for a number below `bound`.
    fn bits_below(bound: &BigUint) -> u64;

    /// The sign that a toss of true stands for.
    const HEADS: Sign;

    fn signed(&mut self, bits: u64) -> BigInt {
        loop {
            let magnitude = self.unsigned(bits);
            let is_heads = self.toss();
            // Zero would come with either sign, and so twice as often as any other number.
            if !(magnitude.is_zero() && is_heads) {
                return BigInt::with_sign(
                    if is_heads { Self::HEADS } else { -Self::HEADS },
                    magnitude,
                );
            }
        }
    }

    fn below(&mut self, bound: &BigUint) -> BigUint {
        assert!(!bound.is_zero(), "{EMPTY_RANGE}");
        let bits = Self::bits_below(bound);
        loop {
            let number = self.unsigned(bits);
            if number < *bound {
                return number;
            }
        }
    }

    fn unsigned_between(&mut self, low: &BigUint, high: &BigUint) -> BigUint {
        assert!(low < high, "{EMPTY_RANGE}");
        if low.is_zero() { self.below(high) } else { self.below(&(high - low)) + low }
    }

    fn signed_between(&mut self, low: &BigInt, high: &BigInt) -> BigInt {
        assert!(low < high, "{EMPTY_RANGE}");
        match low.is_zero() {
            true => self.below(high.magnitude()).into(),
            false => BigInt::from(self.below((high - low).magnitude())) + low,
        }
    }
}

pub const EMPTY_RANGE: &str = "attempt to draw from an empty range";

/// Has `fill` write the little-endian bytes of a number with room for `bits` bits.
fn from_random_bytes(bits: u64, fill: impl FnOnce(&mut [u8])) -> BigUint {
    BigUint::filled(usize::try_from(bits.div_ceil(64)).unwrap_or(usize::MAX), |limbs| {
        fill(bytemuck::cast_slice_mut(limbs));
        limbs.iter_mut().for_each(|limb| *limb = u64::from_le(*limb));
    })
}

/// Declares an extension trait of `$rng`, whose methods have these names and draw from `$source`.
macro_rules! extension {
    (
        $(#[$doc:meta])* $name:ident $(: $parent:path)? , for $rng:path, by $source:ident,
        [$unsigned:ident $signed:ident $below:ident $unsigned_range:ident $signed_range:ident] $($more:item)*
    ) => {
        $(#[$doc])*
        pub trait $name $(: $parent)? {
            /// A number below `2^bit_size`. Each is equally likely.
            fn $unsigned(&mut self, bit_size: u64) -> BigUint;

            /// A number below `2^bit_size` in size. Each is equally likely.
            fn $signed(&mut self, bit_size: u64) -> BigInt;

            /// A number below `bound`. It panics if there is none.
            fn $below(&mut self, bound: &BigUint) -> BigUint;

            /// A number in `lbound..ubound`. It panics if there is none.
            fn $unsigned_range(&mut self, lbound: &BigUint, ubound: &BigUint) -> BigUint;

            /// A number in `lbound..ubound`. It panics if there is none.
            fn $signed_range(&mut self, lbound: &BigInt, ubound: &BigInt) -> BigInt;

            $($more)*
        }

        struct $source<'a, R: ?Sized>(&'a mut R);

        impl<R: $rng + ?Sized> $name for R {
            fn $unsigned(&mut self, bit_size: u64) -> BigUint {
                $source(self).unsigned(bit_size)
            }

            fn $signed(&mut self, bit_size: u64) -> BigInt {
                $source(self).signed(bit_size)
            }

            fn $below(&mut self, bound: &BigUint) -> BigUint {
                $source(self).below(bound)
            }

            fn $unsigned_range(&mut self, lbound: &BigUint, ubound: &BigUint) -> BigUint {
                $source(self).unsigned_between(lbound, ubound)
            }

            fn $signed_range(&mut self, lbound: &BigInt, ubound: &BigInt) -> BigInt {
                $source(self).signed_between(lbound, ubound)
            }
        }
    };
}

#[cfg(feature = "rand")]
extension! {
    /// Random big integers from any generator of rand 0.8.
    RandBigInt, for rand::Rng, by Rand08,
    [gen_biguint gen_bigint gen_biguint_below gen_biguint_range gen_bigint_range]
}

#[cfg(feature = "rand")]
impl<R: rand::Rng + ?Sized> Source for Rand08<'_, R> {
    const HEADS: Sign = Sign::Plus;

    /// Draws whole 32-bit digits, and keeps the high bits of the last.
    fn unsigned(&mut self, bits: u64) -> BigUint {
        from_random_bytes(bits, |bytes| {
            let bytes = &mut bytes[..4 * bits.div_ceil(32) as usize];
            if bits > 0 {
                self.0.fill(bytes);
            }
            if let Some(top) = bytes.last_chunk_mut() {
                *top = (u32::from_le_bytes(*top) >> (bits.wrapping_neg() % 32)).to_le_bytes();
            }
        })
    }

    fn bits_below(bound: &BigUint) -> u64 {
        bound.bits()
    }

    fn toss(&mut self) -> bool {
        self.0.r#gen()
    }
}

/// The trait for rand_core 0.9 or 0.10. It keeps the methods' older names too.
#[cfg(any(feature = "rand_core_0_9", feature = "rand_core_0_10"))]
macro_rules! core_extension {
    ($(#[$doc:meta])* $name:ident, $rng:path, $source:ident) => {
        extension! {
            $(#[$doc])* $name: $rng, for $rng, by $source,
            [random_biguint random_bigint random_biguint_below random_biguint_range random_bigint_range]
            core_extension!(gen_biguint is random_biguint(bit_size: u64) -> BigUint);
            core_extension!(gen_bigint is random_bigint(bit_size: u64) -> BigInt);
            core_extension!(gen_biguint_below is random_biguint_below(bound: &BigUint) -> BigUint);
            core_extension!(gen_biguint_range is random_biguint_range(lbound: &BigUint, ubound: &BigUint) -> BigUint);
            core_extension!(gen_bigint_range is random_bigint_range(lbound: &BigInt, ubound: &BigInt) -> BigInt);
        }

        impl<R: $rng + ?Sized> Source for $source<'_, R> {
            const HEADS: Sign = Sign::Minus;

            /// Draws whole bytes, and keeps the low bits of the last.
            fn unsigned(&mut self, bits: u64) -> BigUint {
                from_random_bytes(bits, |bytes| {
                    let bytes = &mut bytes[..bits.div_ceil(8) as usize];
                    self.0.fill_bytes(bytes);
                    if let Some(top) = bytes.last_mut() {
                        *top &= u8::MAX >> (bits.wrapping_neg() % 8);
                    }
                })
            }

            /// A power of two needs one bit fewer than it has.
            fn bits_below(bound: &BigUint) -> u64 {
                bound.trailing_zeros().filter(|zeros| zeros + 1 == bound.bits()).unwrap_or(bound.bits())
            }

            fn toss(&mut self) -> bool {
                self.0.next_u32() >> 31 == 1
            }
        }
    };
    ($old:ident is $new:ident($($argument:ident: $type:ty),*) -> $output:ident) => {
        #[doc = concat!("The older name of [`Self::", stringify!($new), "`].")]
        #[deprecated = "write `random_` in place of `gen_`"]
        fn $old(&mut self, $($argument: $type),*) -> $output {
            self.$new($($argument),*)
        }
    };
}

#[cfg(feature = "rand_core_0_9")]
core_extension! {
    /// Random big integers from any generator of rand_core 0.9.
    BigRng09, rand_core_0_9::RngCore, Core09
}

#[cfg(feature = "rand_core_0_10")]
core_extension! {
    /// Random big integers from any generator of rand_core 0.10.
    BigRng010, rand_core_0_10::Rng, Core010
}
