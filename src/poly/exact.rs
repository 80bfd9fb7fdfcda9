//! Exact products of machine integers.

use super::part::{Part, check_count};
use crate::base::error::Error;
use crate::product::{multiplier::Multiplier, plan::check_size};
use crate::word_poly::{CoefficientRing, Destination, Slice, SliceMut, Window};
use bytemuck::Pod;

pub(super) mod sealed {
    pub trait Integer: bytemuck::Pod {
        const IS_SIGNED: bool;

        /// A bound on the sizes of `coefficients`. This bound chooses the algorithm, and their type does not.
        fn largest(coefficients: &[Self]) -> u64;
    }
}

/// The type of a coefficient of [`mul_exact`](super::mul_exact). No other type can implement it.
///
/// | operands | product |
/// | --- | --- |
/// | `u32`, `i32` | `u128`, `i128` |
/// | `u64`, `i64` | `[u64; 3]`: limbs, lowest first, and for `i64` in two's complement |
pub trait Integer: sealed::Integer {
    /// The type that holds any coefficient of a product.
    type Sum: Pod;
}

macro_rules! integers {
    ($($integer:ty => $sum:ty),*) => {$(
        impl sealed::Integer for $integer {
            const IS_SIGNED: bool = <$integer>::MIN != 0;

            fn largest(coefficients: &[Self]) -> u64 {
                if !Self::IS_SIGNED {
                    return coefficients.iter().fold(0, |ones, x| ones | x) as u64;
                }
                // A coefficient is in `[-2^b, 2^b)` if no bit above `b` differs from the one below it.
                let changes = coefficients.iter().fold(0, |changes, x| changes | x ^ x << 1);
                (Self::BITS - 1).checked_sub(changes.leading_zeros()).map_or(0, |bits| 1 << bits)
            }
        }
        impl Integer for $integer {
            type Sum = $sum;
        }
    )*};
}
integers!(u32 => u128, i32 => i128, u64 => [u64; 3], i64 => [u64; 3]);

impl Multiplier {
    /// As [`poly::mul_exact`](super::mul_exact).
    pub fn mul_exact<T: Integer>(
        &mut self,
        out: &mut [T::Sum],
        a: &[T],
        b: &[T],
    ) -> Result<(), Error> {
        check_count(Part::Whole.window(a.len(), b.len())?.1, out.len())?;
        let (words, width) = (bytemuck::cast_slice_mut(out), size_of::<T::Sum>() / 8);
        self.mul_integers(words, width, [a, b], [a, b].map(T::largest))?;
        if cfg!(target_endian = "big") && width == 2 {
            words.chunks_exact_mut(2).for_each(<[u64]>::reverse);
        }
        Ok(())
    }

    /// Writes the whole product to `out`. Each coefficient fits `width` limbs, which is at most 3. `largest` bounds the
    /// sizes in each operand.
    pub(super) fn mul_integers<T: Integer>(
        &mut self,
        out: &mut [u64],
        width: usize,
        [a, b]: [&[T]; 2],
        largest: [u64; 2],
    ) -> Result<(), Error> {
        check_size(a.len(), b.len())?;
        let signed_bits = T::IS_SIGNED.then_some(8 * size_of::<T>() as u32);
        let ring = CoefficientRing::Integers { signed_bits, largest, width };
        let destination = Destination::new(SliceMut::U64(out), ring, Window::From(0));
        self.with_driver(|driver| driver.multiply(destination, Slice::new(a), Slice::new(b)))
    }
}
