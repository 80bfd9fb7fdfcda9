//! Exact sums of products of digits, from which arithmetic on numbers of several digits is built.

use super::Reals;

/// The most products in one [`DigitProducts::DigitSum`].
pub const DIGIT_SUM_TERMS: usize = 16;

/// A *digit* is an unsigned number of [`Self::DIGIT_BITS`] bits.
pub trait DigitProducts: Reals {
    /// 52 for the integer multipliers, and 48 for doubles.
    const DIGIT_BITS: u32;
    type DigitSum: Copy;
    /// How many sums are best kept open at once: at least 5.
    const DIGIT_SUMS: usize;

    /// Encodes the low digit of each word as an operand of a product, as `Encoding::integer` does a constant digit.
    #[cfg_attr(optimised, inline(always))]
    fn digit_operand(self, words: Self::Vector) -> Self::Vector {
        self.low_digit(words)
    }

    fn no_digit_products(self) -> Self::DigitSum;
    fn plus_digit_product(
        self,
        sum: Self::DigitSum,
        a: Self::Vector,
        b: Self::Vector,
    ) -> Self::DigitSum;

    /// The sum as signed words `[low, high]`, which stand for `low + high 2^DIGIT_BITS`.
    ///
    /// For `n` products, each is below `max(n 2^52, 2^53)`. One sum's `low` plus any other's `high` is never negative.
    fn digit_parts(self, sum: Self::DigitSum) -> [Self::Vector; 2];

    /// The low digit of each word.
    #[cfg_attr(optimised, inline(always))]
    fn low_digit(self, words: Self::Vector) -> Self::Vector {
        self.and(words, self.splat((1 << Self::DIGIT_BITS) - 1))
    }

    /// The low digit of `words` times the operand `b`, modulo the radix, as an operand.
    #[cfg_attr(optimised, inline(always))]
    fn low_digit_product(self, words: Self::Vector, b: Self::Vector) -> Self::Vector {
        let a = self.digit_operand(words);
        let [low, _] = self.digit_parts(self.plus_digit_product(self.no_digit_products(), a, b));
        self.digit_operand(low)
    }
}
