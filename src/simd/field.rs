//! Lanes of residues modulo an odd `p` below 2^48.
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

use crate::base::modular::tables::{Factor, PrimeTables, SHOUP_BITS};
use bytemuck::Pod;

/// What a [`Ring`] is built from.
pub trait RingModulus: Copy + Send + Sync + 'static {
    /// Whether a shift by 48 bits can stand in for a division. If not, integers fold by a product.
    const IS_NEAR_2_48: bool;

    fn value(self) -> u64;

    #[inline(always)]
    fn shoup_one(self) -> Factor<u64> {
        Factor {
            value: 1,
            quotient: if Self::IS_NEAR_2_48 { 16 } else { (1 << SHOUP_BITS) / self.value() },
        }
    }
}

impl RingModulus for &'static PrimeTables {
    const IS_NEAR_2_48: bool = true;

    #[inline(always)]
    fn value(self) -> u64 {
        self.prime
    }
}

impl RingModulus for u64 {
    const IS_NEAR_2_48: bool = false;

    #[inline(always)]
    fn value(self) -> u64 {
        self
    }
}

/// What butterflies need. A value of this type holds its constants as vectors, so kernels take it
/// by reference and copy it into registers.
pub trait Ring: Copy + Send + Sync + 'static {
    type Vector: Pod + Send + Sync;
    const LANES: usize = size_of::<Self::Vector>() / 8;
    /// The layers in the widest butterfly that suits the register file: 2 or 3.
    const PASS_LAYERS: u32;

    fn vectorize<R>(&self, kernel: impl FnOnce() -> R) -> R;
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

    /// The residues equal to words below 2^48.
    fn encode(&self, words: Self::Vector) -> Self::Vector;
    /// The words equal to canonical residues.
    fn decode(&self, x: Self::Vector) -> Self::Vector;

    #[inline(always)]
    fn splat_factor(&self, w: Factor<u64>) -> Factor<Self::Vector> {
        Factor { value: self.splat(w.value), quotient: self.splat(w.quotient) }
    }
}

/// A ring modulo one of the transform's primes, just under 2^48.
pub trait Field: Ring {
    fn tables(&self) -> &'static PrimeTables;

    /// The factor `x / R`, for `x` centred 1 and no multiple of `p`. `R` is [`PrimeTables::leaf_divisor`].
    fn factor(&self, x: Self::Vector) -> Factor<Self::Vector>;

    /// Reads the lanes of `a[i]` and `b[i]` as polynomials in `x`, and returns their products over
    /// `R`, modulo `x^LANES - w` for `i = 0` and `x^LANES + w` for `i = 1`. Biased 4 to centred 2.
    fn leaf_products(
        &self,
        a: &[Self::Vector; 2],
        b: [Self::Vector; 2],
        w: Factor<Self::Vector>,
    ) -> [Self::Vector; 2];
}
