//! Residues modulo `2^31 < p < 2^50`, as doubles. It needs a fused multiply-add.
//!
//! A product is found as in `simd::doubles`. A multiplier has `|w| <= p/2 + 1`, and a quotient within 2^-53 of `w / p`.
//! With `|y| <= k p`, the product is then within `(1/2 + k/8) p` of 0. Its quotient must be below 2^51, so `k` must be
//! below 4.
//!
//! A forward pass folds its first input to `0.51p`, and has at most two layers. From inputs within `2.35p`, the first
//! layer's products are within `0.8p`. The second layer so multiplies values within `3.15p`, which gives `0.9p`, and the
//! outputs are within `2.21p`. The inverse folds every sum, and multiplies differences within `1.8p`.

use super::DirectField;
use crate::base::modular::direct::LaneFormat;
use crate::base::modular::tables::{Precomputed, PrimeTables};
use crate::simd::{Field, Reals, ResidueRange, Ring, WrappedLeaves, lanes, operations};

#[derive(Clone, Copy)]
pub struct DoubleField<'a, I: Reals> {
    isa: I,
    tables: &'a PrimeTables,
    p: I::Vector,
    reciprocal: I::Vector,
}

impl<'a, I: Reals> DoubleField<'a, I> {
    #[cfg_attr(optimised, inline(always))]
    pub fn new(isa: I, tables: &'a PrimeTables) -> Self {
        debug_assert!(I::IS_SIMD && (31..50).contains(&tables.prime.ilog2()));
        let p = tables.prime as f64;
        Self { isa, tables, p: isa.splat(p.to_bits()), reciprocal: isa.splat((1.0 / p).to_bits()) }
    }

    /// `x - q p` for a multiple `q` of `2^k` near `x / p`: at most `2^(k-1) p + |x| / 2^53` in size.
    #[cfg_attr(optimised, inline(always))]
    fn reduce(&self, x: I::Vector, k: u32) -> I::Vector {
        self.isa.minus_product(x, self.isa.round_product(x, self.reciprocal, k), self.p)
    }
}

impl<I: Reals> Ring for DoubleField<'_, I> {
    type Vector = I::Vector;
    const PASS_LAYERS: u32 = 2;
    const STARTS_AHEAD: bool = true;
    const HAS_LAZY_PASSES: bool = false;

    operations! {
        vectorize<R>(&self, kernel: impl FnOnce() -> R) -> R => self.isa.vectorize(kernel);
        splat(&self, bits: u64) => self.isa.splat(bits);
        add(&self, a, b) => self.reduce(self.isa.fadd(a, b), 0);
        sub(&self, a, b) => self.reduce(self.isa.fsub(a, b), 0);
        sum_and_difference(&self, x, t) -> [I::Vector; 2] => [self.isa.fadd(x, t), self.isa.fsub(x, t)];
        biased_difference(&self, x, y) => self.isa.fsub(x, y);
        bias(&self, x) => x;
        unbias(&self, x) => self.reduce(x, 0);
        fold(&self, x) => x;
        fold_biased(&self, x) => self.reduce(x, 0);
        mul(&self, y, w: Precomputed<I::Vector>) => self.isa.modular_product(y, w, self.p);
        encode(&self, words) => self.isa.real_of_unsigned(words);
        decode(&self, x) => self.isa.nearest_word(x);
    }

    #[cfg_attr(optimised, inline(always))]
    fn canonical(&self, x: I::Vector) -> I::Vector {
        let isa = self.isa;
        // The sign is that of the integer, since a zero may be a negative double.
        isa.fadd(x, isa.and(isa.where_negative(isa.nearest_word(x), u64::MAX), self.p))
    }

    fn is_within(&self, x: &I::Vector, range: ResidueRange) -> bool {
        let p = self.tables.prime as f64;
        let allowed = match range {
            ResidueRange::Canonical => 0.0..p,
            ResidueRange::Centred(_) => -0.9 * p..0.9 * p,
            ResidueRange::Biased(_) => -2.35 * p..2.35 * p,
        };
        let mut reals = lanes(x).iter().map(|&bits| f64::from_bits(bits));
        reals.all(|real| real as i64 as f64 == real && allowed.contains(&real))
    }
}

impl<I: Reals> Field for DoubleField<'_, I> {
    operations! {
        tables(&self) -> &PrimeTables => self.tables;
    }

    /// The quotient is at most about a half, and rounds twice.
    #[cfg_attr(optimised, inline(always))]
    fn precompute(&self, x: I::Vector) -> Precomputed<I::Vector> {
        let value = self.reduce(x, 0);
        Precomputed { value, quotient: self.isa.fmul(value, self.reciprocal) }
    }

    /// All four vectors are within `0.8p`.
    #[cfg_attr(optimised, inline(always))]
    fn wrap_leaves(
        &self,
        b: [I::Vector; 2],
        w: Precomputed<I::Vector>,
    ) -> WrappedLeaves<I::Vector> {
        let negated = self.isa.xor(self.mul(b[1], w), self.splat(1 << 63));
        WrappedLeaves {
            plain: [self.reduce(b[0], 0), self.reduce(b[1], 0)],
            wrapped: [self.mul(b[0], w), negated],
        }
    }

    /// With `a` folded, eight terms stay within `3.3 p^2 < 2^102`. So the sum is cut at 2^51, and its low part is at most
    /// 2^50 for each term, which a double holds exactly. The high part reduces to `1.42p` by an even quotient. With four
    /// lanes the low part can be added to that as it is, and with eight it is folded first.
    #[cfg_attr(optimised, inline(always))]
    fn leaf_products(&self, a: &[I::Vector; 2], b: WrappedLeaves<I::Vector>) -> [I::Vector; 2] {
        const CUT: u32 = 51;
        let isa = self.isa;
        // From memory a coefficient is broadcast by the load itself, where a register would take a shuffle.
        let a = [self.reduce(a[0], 0), self.reduce(a[1], 0)];
        let mut products = b.plain;
        let sums = b.exact_sums(isa, core::hint::black_box(&a), CUT);
        for i in 0..2 {
            let high = self.reduce(isa.fsub(sums[i].high, isa.rounder(CUT)), 1);
            let low = if I::LANES == 4 { sums[i].low } else { self.reduce(sums[i].low, 0) };
            products[i] = self.add(high, low);
        }
        products
    }
}

impl<I: Reals> DirectField for DoubleField<'_, I> {
    const FORMAT: LaneFormat = LaneFormat::Doubles;
}
