//! Lanes of doubles, held in the bits of [`Words::Vector`].
//!
//! Rounding and conversion both use one constant, the *rounder* `1.5 2^(52+k)`, whose last place is
//! worth `2^k`. Adding it to a number of size at most `2^(51+k)` gives a sum with the same last place.
//! So the addition rounds the number to the nearest multiple of `2^k`. Subtracting the rounder as a
//! double then leaves that multiple, and subtracting its bits as an integer leaves the multiple divided
//! by `2^k`.

use super::Words;
use crate::base::modular::tables::Precomputed;

/// Whether each operation on doubles rounds once, to 53 bits. The x87 and the 68881 round to 64 bits first, so on
/// their targets nothing relies on a rounder.
pub const ROUNDS_ONCE: bool =
    !cfg!(any(all(target_arch = "x86", not(target_feature = "sse2")), target_arch = "m68k"));

/// An instruction set's operations on doubles. They assume rounding to nearest.
pub trait Reals: Words {
    fn fadd(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn fsub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn fmul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `c + a b`, rounded once on the vector back ends and twice on the scalar one.
    fn plus_product(self, c: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `c - a b`, rounded likewise.
    fn minus_product(self, c: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// `1.5 2^(52+k)`, whose last place is `2^k`.
    #[cfg_attr(optimised, inline(always))]
    fn rounder(self, k: u32) -> Self::Vector {
        self.splat((1023 + 52 + u64::from(k)) << 52 | 1 << 51)
    }

    /// `a b` rounded to a multiple of `2^k`, for `|a b| <= 2^(51+k)`. It needs a fused multiply-add.
    #[cfg_attr(optimised, inline(always))]
    fn round_product(self, a: Self::Vector, b: Self::Vector, k: u32) -> Self::Vector {
        self.fsub(self.plus_product(self.rounder(k), a, b), self.rounder(k))
    }

    /// `y w - q p`, where `q` is `y` times the multiplier's quotient, rounded. It needs a fused multiply-add, and each ring
    /// that uses it shows that it is exact.
    #[cfg_attr(optimised, inline(always))]
    fn modular_product(
        self,
        y: Self::Vector,
        w: Precomputed<Self::Vector>,
        p: Self::Vector,
    ) -> Self::Vector {
        let q = self.round_product(y, w.quotient, 0);
        let rounded = self.fmul(y, w.value);
        let excess = self.minus_product(rounded, y, w.value);
        self.fsub(self.minus_product(rounded, q, p), excess)
    }

    /// The zero with which a sum should start. It is negative, since the compiler may drop the addition of only that
    /// one.
    #[cfg_attr(optimised, inline(always))]
    fn no_real(self) -> Self::Vector {
        self.splat(1 << 63)
    }

    /// The doubles equal to unsigned words below 2^52.
    #[cfg_attr(optimised, inline(always))]
    fn real_of_unsigned(self, words: Self::Vector) -> Self::Vector {
        let offset = self.splat((1023 + 52) << 52);
        self.fsub(self.or(words, offset), offset)
    }

    /// The doubles equal to signed words of size at most 2^51.
    #[cfg_attr(optimised, inline(always))]
    fn real_of(self, words: Self::Vector) -> Self::Vector {
        self.fsub(self.add(words, self.rounder(0)), self.rounder(0))
    }

    /// The signed words nearest to doubles of size at most 2^51.
    #[cfg_attr(optimised, inline(always))]
    fn nearest_word(self, x: Self::Vector) -> Self::Vector {
        self.sub(self.fadd(x, self.rounder(0)), self.rounder(0))
    }
}
