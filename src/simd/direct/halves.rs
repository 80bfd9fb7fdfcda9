//! Residues modulo `p < 2^31`, in 32-bit halves of lanes.
//!
//! Write `H` for the `bound`: `2p` if the field is lazy, which takes `p < 2^30`, and otherwise `p`. Centred values are in
//! `[0, H)` and biased ones in `[0, 2H)`, so all fit 32 bits. The two halves of a lane share each multiplier.

use super::DirectField;
use crate::base::modular::direct::LaneFormat;
use crate::base::modular::tables::{Precomputed, PrimeTables};
use crate::simd::{Field, Halves, ResidueRange, Ring, WrappedLeaves, inlined, lanes, operations};

const BOTH_HALVES: u64 = 1 << 32 | 1;

#[derive(Clone, Copy)]
pub struct HalfField<'a, I: Halves, const IS_LAZY: bool> {
    isa: I,
    tables: &'a PrimeTables,
    p: I::Vector,
    bound: I::Vector,
    /// `1 / p` modulo 2^32.
    inverse: I::Vector,
}

impl<'a, I: Halves, const IS_LAZY: bool> HalfField<'a, I, IS_LAZY> {
    /// A sum of this many products of canonical residues is below `2H 2^32`, and so below 2^64.
    const SUM_TERMS: usize = if IS_LAZY { 16 } else { 4 };

    #[cfg_attr(optimised, inline(always))]
    pub fn new(isa: I, tables: &'a PrimeTables) -> Self {
        debug_assert!(tables.prime < 1 << (31 - u32::from(IS_LAZY)));
        let p = isa.splat(tables.prime * BOTH_HALVES);
        let inverse = isa.splat(u64::from(tables.two_adic_inverse as u32) * BOTH_HALVES);
        Self { isa, tables, p, bound: isa.add_halves(p, p), inverse }
    }

    #[cfg_attr(optimised, inline(always))]
    fn bound(&self) -> I::Vector {
        if IS_LAZY { self.bound } else { self.p }
    }

    /// From `[0, 2p)` to `[0, H)`.
    #[cfg_attr(optimised, inline(always))]
    fn centred(&self, x: I::Vector) -> I::Vector {
        if IS_LAZY { x } else { self.isa.reduce_halves(x, self.p) }
    }

    /// From `(-H, H)` to `[0, H)`. Read as unsigned, a negative value is the larger.
    #[cfg_attr(optimised, inline(always))]
    fn raised(&self, x: I::Vector) -> I::Vector {
        self.isa.min_halves(x, self.isa.add_halves(x, self.bound()))
    }

    /// The product of `a`, which is canonical and has its odd coefficients in `a[1]`, by a leaf and its wrapped form.
    ///
    /// The multiplier takes only low halves, so the even and the odd coefficients have a sum each. Each run of
    /// [`Self::SUM_TERMS`] products has its high half reduced below `H` before it meets another. Montgomery's reduction then
    /// takes a high half below `p` from one below `H`.
    #[cfg_attr(optimised, inline(always))]
    fn leaf_product(&self, a: &[I::Vector; 2], plain: I::Vector, wrapped: I::Vector) -> I::Vector {
        let isa = self.isa;
        let high_bound = isa.and(self.bound(), isa.splat(u64::MAX << 32));
        let run_lanes = (Self::SUM_TERMS / 2).min(I::LANES);
        let mut totals = [isa.splat(0); 2];
        let mut sums = totals;
        let mut moved = plain;
        for lane in 0..I::LANES {
            // Low halves of `moved` are the leaf moved up by `2 lane` coefficients, and high halves by one fewer.
            let next =
                if lane + 1 < I::LANES { isa.slide(wrapped, plain, lane + 1) } else { wrapped };
            let [even, odd] = [isa.splat(lanes(&a[0])[lane]), isa.splat(lanes(&a[1])[lane])];
            let dot =
                inlined!(|x, y| isa.add(isa.mul_low_halves(even, x), isa.mul_low_halves(odd, y)));
            sums[0] = isa.add(sums[0], dot(moved, isa.high_half(next)));
            sums[1] = isa.add(sums[1], dot(isa.high_half(moved), moved));
            moved = next;
            if (lane + 1) % run_lanes == 0 {
                for k in 0..2 {
                    totals[k] = if lane < run_lanes {
                        sums[k]
                    } else {
                        let reduced = inlined!(|x| isa.reduce_halves(x, high_bound));
                        isa.add(reduced(totals[k]), reduced(sums[k]))
                    };
                    sums[k] = isa.splat(0);
                }
            }
        }
        let multiple =
            inlined!(|x| isa.mul_low_halves(isa.mul_low_halves(x, self.inverse), self.p));
        let high = isa.high_halves(totals[0], totals[1]);
        // Eight products are below `2p 2^32` in the lazy field.
        let high = if IS_LAZY && I::LANES == 4 { high } else { self.unbias(high) };
        self.sub(high, isa.high_halves(multiple(totals[0]), multiple(totals[1])))
    }
}

impl<I: Halves, const IS_LAZY: bool> Ring for HalfField<'_, I, IS_LAZY> {
    type Vector = I::Vector;
    const PASS_LAYERS: u32 = 2;
    const STARTS_AHEAD: bool = true;
    const HAS_LAZY_PASSES: bool = false;

    operations! {
        vectorize<R>(&self, kernel: impl FnOnce() -> R) -> R => self.isa.vectorize(kernel);
        splat(&self, bits: u64) => self.isa.splat(bits);
        add(&self, a, b) => self.unbias(self.isa.add_halves(a, b));
        sub(&self, a, b) => self.raised(self.isa.sub_halves(a, b));
        bias(&self, x) => x;
        unbias(&self, x) => self.isa.reduce_halves(x, self.bound());
        fold(&self, x) => x;
        fold_biased(&self, x) => x;
        canonical(&self, x) => if IS_LAZY { self.isa.reduce_halves(x, self.p) } else { x };
        biased_difference(&self, x, y) => self.isa.sub_halves(self.isa.add_halves(x, self.bound()), y);
        encode(&self, words) => words;
        decode(&self, x) => x;
    }

    #[cfg_attr(optimised, inline(always))]
    fn sum_and_difference(&self, x: I::Vector, t: I::Vector) -> [I::Vector; 2] {
        let x = self.unbias(x);
        [self.isa.add_halves(x, t), self.biased_difference(x, t)]
    }

    /// For any `y` of 32 bits, Shoup's quotient is short of `y w / p` by less than 2, so `y w - q p` is in `[0, 2p)`.
    #[cfg_attr(optimised, inline(always))]
    fn mul(&self, y: I::Vector, w: Precomputed<I::Vector>) -> I::Vector {
        let isa = self.isa;
        let q = isa.high_products(y, w.quotient);
        self.centred(isa.sub_halves(isa.mul_halves(y, w.value), isa.mul_halves(q, self.p)))
    }

    fn is_within(&self, x: &I::Vector, range: ResidueRange) -> bool {
        let end = self.tables.prime
            << match range {
                ResidueRange::Canonical => 0,
                ResidueRange::Centred(_) => u32::from(IS_LAZY),
                ResidueRange::Biased(_) => u32::from(IS_LAZY) + 1,
            };
        bytemuck::cast_slice::<_, u32>(lanes(x)).iter().all(|&half| u64::from(half) < end)
    }
}

impl<I: Halves, const IS_LAZY: bool> Field for HalfField<'_, I, IS_LAZY> {
    operations! {
        tables(&self) -> &PrimeTables => self.tables;
    }

    /// The multiplier `w` has `x = w 2^32 mod p`, so `quotient p = w 2^32 - x`. Modulo 2^32 that gives the quotient, and
    /// the high half of `quotient p` is then `w - 1`.
    #[cfg_attr(optimised, inline(always))]
    fn precompute(&self, x: I::Vector) -> Precomputed<I::Vector> {
        let isa = self.isa;
        let quotient =
            isa.mul_halves(self.canonical(x), isa.sub_halves(isa.splat(0), self.inverse));
        let value = isa.add_halves(isa.high_products(quotient, self.p), isa.splat(BOTH_HALVES));
        Precomputed { value, quotient }
    }

    /// All four vectors are at most `p`, which is as good as canonical for the sums' bound.
    #[cfg_attr(optimised, inline(always))]
    fn wrap_leaves(
        &self,
        b: [I::Vector; 2],
        w: Precomputed<I::Vector>,
    ) -> WrappedLeaves<I::Vector> {
        let negated = self.isa.sub_halves(self.p, self.canonical(self.mul(b[1], w)));
        WrappedLeaves {
            plain: [self.canonical(self.unbias(b[0])), self.canonical(self.unbias(b[1]))],
            wrapped: [self.canonical(self.mul(b[0], w)), negated],
        }
    }

    #[cfg_attr(optimised, inline(always))]
    fn leaf_products(&self, a: &[I::Vector; 2], b: WrappedLeaves<I::Vector>) -> [I::Vector; 2] {
        let parts = inlined!(|x| {
            let x = self.canonical(self.unbias(x));
            [x, self.isa.high_half(x)]
        });
        // From memory a coefficient is broadcast by the load itself, where a register would take a shuffle.
        let a = [parts(a[0]), parts(a[1])];
        let a = core::hint::black_box(&a);
        [
            self.leaf_product(&a[0], b.plain[0], b.wrapped[0]),
            self.leaf_product(&a[1], b.plain[1], b.wrapped[1]),
        ]
    }
}

impl<I: Halves, const IS_LAZY: bool> DirectField for HalfField<'_, I, IS_LAZY> {
    const FORMAT: LaneFormat = LaneFormat::Halves;

    operations! {
        narrowed(&self, words: [I::Vector; 2]) => self.isa.unzip_halves(words[0], words[1])[0];
    }
}
