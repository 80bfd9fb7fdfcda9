//! An instruction set with its choice of multiplier: 52-bit integers, doubles or 64-bit integers.

use super::{Field, Reals, Ring};
use crate::base::modular::tables::{Encoding, PrimeTables};
use crate::runtime::tables::prime_tables;

/// Sums of [`Isa::low_product`] are known modulo 2 to this power.
pub const LOW_BITS: u32 = 47;

pub trait Isa: Reals {
    const ENCODING: Encoding;
    type Ring: Ring<Vector = Self::Vector>;
    type Field: Field<Vector = Self::Vector>;
    /// A sum of at most 64 products modulo `2^LOW_BITS`, whose sizes add up to at most 2^99.
    type LowSum: Copy;
    /// How many such sums the register file holds at once: 4 or 8.
    const LOW_SUMS: usize;

    /// Arithmetic modulo any odd number from 3 to 2^48.
    fn ring(self, modulus: u64) -> Self::Ring;
    fn prime_field(self, tables: &'static PrimeTables) -> Self::Field;

    /// Arithmetic modulo the prime of this index.
    #[inline(always)]
    fn field(self, prime_index: usize) -> Self::Field {
        self.prime_field(prime_tables(Self::ENCODING, prime_index))
    }

    /// Encodes a constant below `2^cut` for [`Self::split_dot`].
    fn encode_digit(self, digit: u64, cut: u32) -> u64;

    /// Returns signed words `[low, high]` with `low + high 2^cut` equal to the sum of
    /// `values[i] digits[i]`, and both below 2^51 in size.
    ///
    /// There are at most 3 terms, `values` are canonical residues, and `cut <= 48`.
    fn split_dot(self, values: &[Self::Vector], digits: &[u64], cut: u32) -> [Self::Vector; 2];

    /// Encodes signed words as operands of a low product, as [`Encoding::integer`] does constants.
    #[inline(always)]
    fn low_operand(self, words: Self::Vector) -> Self::Vector {
        if Self::ENCODING == Encoding::Double { self.real_of(words) } else { words }
    }
    fn low_product(self, a: Self::Vector, b: Self::Vector) -> Self::LowSum;
    fn plus_low_product(self, sum: Self::LowSum, a: Self::Vector, b: Self::Vector) -> Self::LowSum;
    /// The sum's residue as a double, at most `2^(LOW_BITS-1)` in size.
    fn low_residue(self, sum: Self::LowSum) -> Self::Vector;
}
