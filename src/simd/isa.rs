//! An instruction set with its choice of multiplier: 52-bit integers, doubles or 64-bit integers.

use super::{DigitProducts, Field, Halves, Ring};
use crate::base::modular::tables::{Encoding, PrimeTables};
use crate::runtime::tables::prime_tables;

/// Sums of [`Isa::plus_low_product`] are known modulo 2 to this power.
pub const LOW_BITS: u32 = 47;

/// All that a kernel may ask of a back end. Beside modular arithmetic, it has two kinds of sums of
/// products that depend on the multiplier: exact ones for the CRT ([`Self::split_dot`]), and *low
/// products*, known only modulo `2^LOW_BITS`, for theta-representations.
pub trait Isa: DigitProducts + Halves {
    /// How residues and multipliers are stored in lanes, and so which tables this back end reads.
    const ENCODING: Encoding;
    type Ring: Ring<Vector = Self::Vector> + 'static;
    type Field: Field<Vector = Self::Vector> + 'static;
    /// A sum of at most 64 products modulo `2^LOW_BITS`, none of whose partial sums passes 2^99 in size.
    type LowSum: Copy;
    /// How many such sums the register file holds at once: 4 or 8.
    const LOW_SUMS: usize;
    /// The same back end, for large kernels in which no value moves between lanes. Without SIMD it has two lanes, since
    /// four would make twice the code, and spill more registers.
    type Compact: Isa;

    fn compact(self) -> Self::Compact;

    /// Arithmetic modulo any number from 2 to below 2^48. However small that is, [`Ring::mul`] takes any integer below
    /// 2^51 in size with doubles, and any unsigned one below 2^52 with the other multipliers.
    fn ring(self, modulus: u64) -> Self::Ring;
    /// Arithmetic modulo the prime of `tables`, which must be in [`Self::ENCODING`].
    fn prime_field(self, tables: &'static PrimeTables) -> Self::Field;

    /// Arithmetic modulo the NTT's prime of this index.
    #[cfg_attr(optimised, inline(always))]
    fn field(self, prime_index: usize) -> Self::Field {
        self.prime_field(prime_tables(Self::ENCODING, prime_index))
    }

    /// Encodes a constant below `2^cut` for [`Self::split_dot`].
    fn encode_digit(self, digit: u64, cut: u32) -> u64;

    /// The exact sum of `values[i] digits[i]`, as signed words `[low, high]` that stand for
    /// `low + high 2^cut`. Both are below 2^51 in size.
    ///
    /// There are 1 to 3 terms, `digits` come from [`Self::encode_digit`], and `cut <= 48`. `values` are
    /// canonical residues. With doubles they may be any whose sizes add up to at most `7p`.
    fn split_dot(self, values: &[Self::Vector], digits: &[u64], cut: u32) -> [Self::Vector; 2];

    /// The residue of least size, as a double. `f` is the arithmetic modulo `p`. Input range: centred 8.
    ///
    /// With doubles, a fold rounds an estimate of `x / p` that is off by at most 2^-50. As `p` is odd and below 2^48,
    /// `x / p` is further than that from any half, so the fold finds the nearest multiple.
    #[cfg_attr(optimised, inline(always))]
    fn least_real(
        self,
        f: &impl Ring<Vector = Self::Vector>,
        x: Self::Vector,
        p: u64,
    ) -> Self::Vector {
        match Self::ENCODING {
            Encoding::Double => f.fold(x),
            Encoding::Shoup => self.real_of(self.least_word(f.canonical(x), p)),
        }
    }

    /// Encodes signed words as residues or as operands of products, as [`Encoding::integer`] does constants.
    #[cfg_attr(optimised, inline(always))]
    fn low_operand(self, words: Self::Vector) -> Self::Vector {
        if Self::ENCODING == Encoding::Double { self.real_of(words) } else { words }
    }
    /// The empty sum.
    fn no_low_products(self) -> Self::LowSum;
    /// Adds the product `a b` to a sum.
    fn plus_low_product(self, sum: Self::LowSum, a: Self::Vector, b: Self::Vector) -> Self::LowSum;
    /// The sum's residue modulo `2^LOW_BITS` as a double, at most `2^(LOW_BITS-1)` in size.
    fn low_residue(self, sum: Self::LowSum) -> Self::Vector;
}
