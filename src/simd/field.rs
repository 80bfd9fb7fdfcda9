//! Lanes of residues modulo a `p` below 2^48. The [direct](super::direct) fields take wider ones, and have their own ranges.
//!
//! Residues are reduced lazily, so each operation states its [ranges](ResidueRange).
//!
//! A *precomputed multiplier* is a constant `w`, stored with an approximation of `w / p` that saves a division in each
//! product. To *fold* a residue is to reduce it in part, here to centred 1 or biased 1.

use super::ResidueRange;
use crate::base::modular::tables::{Precomputed, PrimeTables, SHOUP_BITS};
use bytemuck::Pod;

/// What a [`Ring`] is built from: the tables of one of the NTT's primes, or any number from 2.
pub trait RingModulus: Copy + Send + Sync + 'static {
    /// Whether `p` is so near 2^48 that a shift by 48 bits can stand in for a division by it. If not,
    /// the integer back ends fold by multiplying by 1.
    const IS_NEAR_2_48: bool;

    fn value(self) -> u64;

    /// The multiplier 1 for the integer back ends. Its quotient `2^52 / p` is 16 for any `p` near 2^48.
    #[cfg_attr(optimised, inline(always))]
    fn shoup_one(self) -> Precomputed<u64> {
        Precomputed {
            value: 1,
            quotient: if Self::IS_NEAR_2_48 { 16 } else { (1 << SHOUP_BITS) / self.value() },
        }
    }
}

impl RingModulus for &'static PrimeTables {
    const IS_NEAR_2_48: bool = true;

    #[cfg_attr(optimised, inline(always))]
    fn value(self) -> u64 {
        self.prime
    }
}

impl RingModulus for u64 {
    const IS_NEAR_2_48: bool = false;

    #[cfg_attr(optimised, inline(always))]
    fn value(self) -> u64 {
        self
    }
}

/// The modular arithmetic that butterflies need.
///
/// A value of this type holds its constants as vectors. Kernels take it by reference, and then copy it
/// (`let f = *f`) so that the constants stay in registers.
pub trait Ring: Copy + Send + Sync {
    type Vector: Pod + Send + Sync;
    const LANES: usize = size_of::<Self::Vector>() / 8;
    /// The layers in the widest butterfly that suits the register file: 2 or 3.
    const PASS_LAYERS: u32;
    /// Whether a loop should start each butterfly before it finishes the last. That pays where one butterfly
    /// has too few independent instructions to fill the CPU, and registers are left for another's.
    const STARTS_AHEAD: bool = false;
    /// Whether a forward pass may leave its fold to the next one.
    const HAS_LAZY_PASSES: bool = true;

    /// Runs `kernel` with the instruction set enabled.
    fn vectorize<R>(&self, kernel: impl FnOnce() -> R) -> R;
    /// Puts the same bits in every lane. They must already be in the back end's encoding.
    fn splat(&self, bits: u64) -> Self::Vector;

    /// The sum, not reduced: the `k`s of the two ranges add up. Only `a` may be biased, and in code that a
    /// [direct](super::direct) field runs, only as [`Self::bias`] has left it.
    fn add(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The difference, with the same ranges as [`Self::add`].
    fn sub(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Input range: centred k. Output range: biased k.
    fn bias(&self, x: Self::Vector) -> Self::Vector;
    /// Input range: centred 8. Output range: centred 1.
    fn fold(&self, x: Self::Vector) -> Self::Vector;
    /// Input range: biased 8. Output range: biased 1.
    fn fold_biased(&self, x: Self::Vector) -> Self::Vector;
    /// Input range: centred 8. Output range: canonical.
    fn canonical(&self, x: Self::Vector) -> Self::Vector;

    /// `[x + t, x - t]`, for a biased `x` and a centred `t`. Both are biased, with the two `k`s added up.
    #[cfg_attr(optimised, inline(always))]
    fn sum_and_difference(&self, x: Self::Vector, t: Self::Vector) -> [Self::Vector; 2] {
        [self.add(x, t), self.sub(x, t)]
    }
    /// `x - y`, for centred values. It is biased, with the two `k`s added up.
    #[cfg_attr(optimised, inline(always))]
    fn biased_difference(&self, x: Self::Vector, y: Self::Vector) -> Self::Vector {
        self.sub(self.bias(x), y)
    }
    /// Input range: biased k. Output range: centred k.
    #[cfg_attr(optimised, inline(always))]
    fn unbias(&self, x: Self::Vector) -> Self::Vector {
        self.sub(x, self.bias(self.splat(0)))
    }

    /// The product `y w`. Input range: biased 8, or else `[0, 8p]`. Output range: centred 1.
    fn mul(&self, y: Self::Vector, w: Precomputed<Self::Vector>) -> Self::Vector;

    /// Converts plain words that are canonical, or below 2^48, to the back end's encoding, without reducing them.
    fn encode(&self, words: Self::Vector) -> Self::Vector;
    /// Converts canonical residues to plain words. With doubles, a centred one becomes a signed word.
    fn decode(&self, x: Self::Vector) -> Self::Vector;

    /// Whether every lane of `x` lies in `range`. This is for debug assertions: it reads the lanes one
    /// by one, and needs no [`Self::vectorize`].
    fn is_within(&self, x: &Self::Vector, range: ResidueRange) -> bool;

    #[cfg_attr(optimised, inline(always))]
    fn splat_multiplier(&self, w: Precomputed<u64>) -> Precomputed<Self::Vector> {
        Precomputed { value: self.splat(w.value), quotient: self.splat(w.quotient) }
    }
}

/// A ring with the NTT's tables. Its modulus is one of the engine's primes, just under 2^48, unless it is a direct field.
///
/// `R` is the constant [`PrimeTables::leaf_divisor`]. It is 1 with doubles. Integers use Montgomery's reduction, by 2^52 for
/// the engine's primes.
pub trait Field: Ring {
    /// Whether the registers hold the products of two sibling leaves at once.
    const SIBLINGS_IN_STEP: bool = true;

    fn tables(&self) -> &PrimeTables;

    /// Makes the multiplier `x / R` in each lane. `x` must be no multiple of `p`. Input range: centred 1.
    fn precompute(&self, x: Self::Vector) -> Precomputed<Self::Vector>;

    /// The multiplier `y w / R`, which must be no multiple of `p`. Input range: biased 1.
    #[cfg_attr(optimised, inline(always))]
    fn precompute_product(
        &self,
        y: Self::Vector,
        w: Precomputed<Self::Vector>,
    ) -> Precomputed<Self::Vector> {
        self.precompute(self.mul(y, w))
    }

    /// `x` as an operand of [`Ring::mul`] and [`Isa::split_dot`](super::Isa::split_dot): canonical where the
    /// multiplier is unsigned, and unchanged with doubles. Input range: centred 3.
    #[cfg_attr(optimised, inline(always))]
    fn inner_digit(&self, x: Self::Vector) -> Self::Vector {
        self.canonical(x)
    }

    /// The residue of `x` in `[-d, p - d)`. `d` is 0 where every [`Self::inner_digit`] is canonical, and
    /// else [`TOP_DIGIT_SLACK`](crate::base::modular::tables::TOP_DIGIT_SLACK). Input range: centred 4.
    #[cfg_attr(optimised, inline(always))]
    fn top_digit(&self, x: Self::Vector) -> Self::Vector {
        self.canonical(x)
    }

    /// The residue of `low + 2^48 high`, for plain words below 2^48. `weight` is [`PrimeTables::high_part`].
    ///
    /// Output range: biased 3. The low part is below `2p`, and the product is centred 1.
    #[cfg_attr(optimised, inline(always))]
    fn chunk_residue(
        &self,
        low: Self::Vector,
        high: Self::Vector,
        weight: Precomputed<Self::Vector>,
    ) -> Self::Vector {
        self.add(self.bias(self.encode(low)), self.mul(self.encode(high), weight))
    }

    /// Readies two sibling leaves of the NTT for [`Self::leaf_products`]. They are polynomials in `X`, whose
    /// lanes are the coefficients, lowest first: `b[0]` modulo `X^LANES - w`, and `b[1]` modulo `X^LANES + w`.
    ///
    /// Input range: biased 4.
    fn wrap_leaves(
        &self,
        b: [Self::Vector; 2],
        w: Precomputed<Self::Vector>,
    ) -> WrappedLeaves<Self::Vector>;

    /// Each `a[i] b[i] / R`, by schoolbook: each coefficient of `a` multiplies `b` moved up by that many lanes.
    ///
    /// Input range: biased 4. Output range: centred 2.
    fn leaf_products(
        &self,
        a: &[Self::Vector; 2],
        b: WrappedLeaves<Self::Vector>,
    ) -> [Self::Vector; 2];
}

/// Two sibling leaves, in the ranges that suit the back end's products.
#[derive(Clone, Copy)]
pub struct WrappedLeaves<V> {
    pub plain: [V; 2],
    /// The leaves times `w` and `-w`. A lane that is moved past the top comes back at the bottom from here.
    pub wrapped: [V; 2],
}
