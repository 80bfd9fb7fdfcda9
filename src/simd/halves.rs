//! Lanes that are read as two unsigned *halves* of 32 bits.

use super::Words;

/// An instruction set's operations on halves, from which it also builds products of whole words. Sums wrap.
pub trait Halves: Words {
    fn add_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The low 32 bits of the product of each pair of halves.
    fn mul_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The whole product of each lane's low halves.
    fn mul_low_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Reads each half as two numbers below 2^15, and adds up the products of the low ones and of the high ones.
    fn dot_quarters(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The low halves of `a` followed by those of `b`, and then the high halves likewise.
    fn unzip_halves(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    /// Moves each lane's high half down, and leaves junk in its place.
    #[cfg_attr(optimised, inline(always))]
    fn high_half(self, a: Self::Vector) -> Self::Vector {
        self.shr(a, self.splat(32))
    }

    /// Each lane's low half is the high half of `a`, and its high half is that of `b`.
    #[cfg_attr(optimised, inline(always))]
    fn high_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.or(self.shr(a, self.splat(32)), self.and(b, self.splat(u64::MAX << 32)))
    }

    /// The high 32 bits of the product of each half of `a` by the low half of `b`'s lane.
    #[cfg_attr(optimised, inline(always))]
    fn high_products(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.high_halves(self.mul_low_halves(a, b), self.mul_low_halves(self.high_half(a), b))
    }

    /// Each half of `x`, less that of `bound` if it is as large. It is below twice `bound`, which is at most 2^31.
    /// A bound of 0 leaves any `x` as it is.
    #[cfg_attr(optimised, inline(always))]
    fn reduce_halves(self, x: Self::Vector, bound: Self::Vector) -> Self::Vector {
        self.min_halves(x, self.sub_halves(x, bound))
    }

    /// The same for whole words, and a `bound` of at most 2^63.
    #[cfg_attr(optimised, inline(always))]
    fn reduce_words(self, x: Self::Vector, bound: Self::Vector) -> Self::Vector {
        let difference = self.sub(x, bound);
        self.add(difference, self.and(self.where_negative(difference, u64::MAX), bound))
    }
}
