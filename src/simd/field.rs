//! Lanes of residues modulo one of the transform's primes.
//!
//! # Ranges
//!
//! Residues are reduced lazily, and each kernel states its ranges in these two terms:
//!
//! - *centred k*: an integer `x` with `|x| <= k p`;
//! - *biased k*: `x + B` for such an `x`. The bias `B` is `8p` where the multiplier is unsigned,
//!   and 0 with doubles.
//!
//! No `k` may pass 8. Sums and differences add the `k`s, and biased plus or minus centred is biased.

use super::Words;
use crate::modular::tables::{Factor, PrimeTables};
use bytemuck::Pod;

/// An instruction set with its choice of modular arithmetic.
pub trait Isa: Words {
    type Field: Field<Vector = Self::Vector>;

    /// Arithmetic modulo the prime of this index.
    fn field(self, prime_index: usize) -> Self::Field;

    /// Encodes a constant below `2^cut` for [`Self::split_dot`].
    fn encode_digit(self, digit: u64, cut: u32) -> u64;

    /// Returns signed words `[low, high]` with `low + high 2^cut` equal to the sum of
    /// `values[i] digits[i]`, and both below 2^51 in size.
    ///
    /// There are at most 3 terms, `values` are canonical residues, and `cut <= 48`.
    fn split_dot(self, values: &[Self::Vector], digits: &[u64], cut: u32) -> [Self::Vector; 2];
}

/// Arithmetic modulo a prime `p` just under 2^48. A value of this type holds the constants as
/// vectors, so kernels take it by reference and copy it into registers.
pub trait Field: Copy + Send + Sync {
    type Vector: Pod + Send + Sync;
    const LANES: usize = size_of::<Self::Vector>() / 8;
    /// The layers in the widest butterfly that suits the register file: 2 or 3.
    const PASS_LAYERS: u32;

    fn vectorize<R>(&self, kernel: impl FnOnce() -> R) -> R;
    fn tables(&self) -> &'static PrimeTables;
    fn splat(&self, bits: u64) -> Self::Vector;

    fn add(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Centred k to biased k.
    fn bias(&self, x: Self::Vector) -> Self::Vector;
    /// Centred 8 to centred 1.
    fn fold(&self, x: Self::Vector) -> Self::Vector;
    /// Biased 8 to biased 1.
    fn fold_biased(&self, x: Self::Vector) -> Self::Vector;
    /// Centred 8 to `[0, p)`.
    fn canonical(&self, x: Self::Vector) -> Self::Vector;

    /// `y w`, centred 1. `y` is biased 8, or else lies in `[0, 8p]`.
    fn mul(&self, y: Self::Vector, w: Factor<Self::Vector>) -> Self::Vector;

    /// The factor `x / R`, for a nonzero result `x` of `mul`. `R` is [`PrimeTables::leaf_divisor`].
    fn factor(&self, x: Self::Vector) -> Factor<Self::Vector>;

    /// Reads the lanes of `a[i]` and `b[i]` as polynomials in `x`, and returns their products over
    /// `R`, modulo `x^LANES - w` for `i = 0` and `x^LANES + w` for `i = 1`. Biased 4 to centred 2.
    fn leaf_products(
        &self,
        a: &[Self::Vector; 2],
        b: [Self::Vector; 2],
        w: Factor<Self::Vector>,
    ) -> [Self::Vector; 2];

    /// The residues equal to words below 2^48.
    fn encode(&self, words: Self::Vector) -> Self::Vector;
    /// The words equal to canonical residues.
    fn decode(&self, x: Self::Vector) -> Self::Vector;

    #[inline(always)]
    fn splat_factor(&self, w: Factor<u64>) -> Factor<Self::Vector> {
        Factor { value: self.splat(w.value), quotient: self.splat(w.quotient) }
    }
}
