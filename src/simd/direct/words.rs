//! Residues modulo `p < 2^62`, as 64-bit integers. Centred values are in `[0, 2p)`, and biased ones in `[0, 4p)`.

use super::DirectField;
use crate::base::halves::wide_product;
use crate::base::modular::direct::LaneFormat;
use crate::base::modular::tables::{Precomputed, PrimeTables};
use crate::simd::{
    Field, Halves, MAX_LANES, ResidueRange, Ring, WrappedLeaves, inlined, lanes, load, operations,
};

#[derive(Clone, Copy)]
pub struct WordField<'a, I: Halves> {
    isa: I,
    tables: &'a PrimeTables,
    p: I::Vector,
    twice_p: I::Vector,
}

/// The vector that has `lane(l)` in each lane `l`, for work that only the scalar multiplier can do.
#[cfg_attr(optimised, inline(always))]
fn each_lane<I: Halves>(lane: impl Fn(usize) -> u64) -> I::Vector {
    let mut words = [0; MAX_LANES];
    for l in 0..I::LANES {
        words[l] = lane(l);
    }
    load(&words)
}

#[cfg_attr(optimised, inline(always))]
fn high_product(a: u64, b: u64) -> u64 {
    (wide_product(a, b) >> 64) as u64
}

impl<'a, I: Halves> WordField<'a, I> {
    #[cfg_attr(optimised, inline(always))]
    pub fn new(isa: I, tables: &'a PrimeTables) -> Self {
        debug_assert!(tables.prime < 1 << 62);
        Self { isa, tables, p: isa.splat(tables.prime), twice_p: isa.splat(2 * tables.prime) }
    }
}

impl<I: Halves> Ring for WordField<'_, I> {
    type Vector = I::Vector;
    const PASS_LAYERS: u32 = 2;
    const HAS_LAZY_PASSES: bool = false;

    operations! {
        vectorize<R>(&self, kernel: impl FnOnce() -> R) -> R => self.isa.vectorize(kernel);
        splat(&self, bits: u64) => self.isa.splat(bits);
        add(&self, a, b) => self.unbias(self.isa.add(a, b));
        sub(&self, a, b) => self.unbias(self.biased_difference(a, b));
        bias(&self, x) => x;
        unbias(&self, x) => self.isa.reduce_words(x, self.twice_p);
        fold(&self, x) => x;
        fold_biased(&self, x) => x;
        canonical(&self, x) => self.isa.reduce_words(x, self.p);
        biased_difference(&self, x, y) => self.isa.sub(self.isa.add(x, self.twice_p), y);
        encode(&self, words) => words;
        decode(&self, x) => x;
    }

    #[cfg_attr(optimised, inline(always))]
    fn sum_and_difference(&self, x: I::Vector, t: I::Vector) -> [I::Vector; 2] {
        let x = self.unbias(x);
        [self.isa.add(x, t), self.biased_difference(x, t)]
    }

    /// For any word `y`, Shoup's quotient is short of `y w / p` by less than 2. Vectors build it from three products of
    /// halves, and lose up to 2 more, so there `y w - q p` is in `[0, 4p)` before it is reduced.
    #[cfg_attr(optimised, inline(always))]
    fn mul(&self, y: I::Vector, w: Precomputed<I::Vector>) -> I::Vector {
        let isa = self.isa;
        if const { !I::IS_SIMD } {
            return each_lane::<I>(|l| {
                let q = high_product(lanes(&y)[l], lanes(&w.quotient)[l]);
                let product = lanes(&y)[l].wrapping_mul(lanes(&w.value)[l]);
                product.wrapping_sub(q.wrapping_mul(self.tables.prime))
            });
        }
        let down = inlined!(|x| isa.shr(x, isa.splat(32)));
        let up = inlined!(|x| isa.shl(x, isa.splat(32)));
        let swapped = inlined!(|x| isa.or(down(x), up(x)));
        let (y_high, quotient_high) = (isa.high_half(y), isa.high_half(w.quotient));
        let middle = isa.add(
            down(isa.mul_low_halves(y_high, w.quotient)),
            down(isa.mul_low_halves(y, quotient_high)),
        );
        let q = isa.add(isa.mul_low_halves(y_high, quotient_high), middle);
        let low = isa.sub(isa.mul_low_halves(y, w.value), isa.mul_low_halves(q, self.p));
        // The two halves of `cross` both belong in the high half of the result.
        let cross =
            isa.sub_halves(isa.mul_halves(y, swapped(w.value)), isa.mul_halves(q, swapped(self.p)));
        self.unbias(isa.add(low, up(isa.add_halves(cross, isa.high_half(cross)))))
    }

    fn is_within(&self, x: &I::Vector, range: ResidueRange) -> bool {
        let multiple = match range {
            ResidueRange::Canonical => 1,
            ResidueRange::Centred(_) => 2,
            ResidueRange::Biased(_) => 4,
        };
        lanes(x).iter().all(|&word| word < multiple * self.tables.prime)
    }
}

impl<I: Halves> Field for WordField<'_, I> {
    operations! {
        tables(&self) -> &PrimeTables => self.tables;
    }

    /// As for halves, with 2^64 in place of 2^32.
    #[cfg_attr(optimised, inline(always))]
    fn precompute(&self, x: I::Vector) -> Precomputed<I::Vector> {
        let (x, minus_inverse) = (self.canonical(x), self.tables.two_adic_inverse.wrapping_neg());
        let quotient = |l: usize| lanes(&x)[l].wrapping_mul(minus_inverse);
        Precomputed {
            value: each_lane::<I>(|l| high_product(quotient(l), self.tables.prime) + 1),
            quotient: each_lane::<I>(quotient),
        }
    }

    /// All four vectors are at most `p`.
    #[cfg_attr(optimised, inline(always))]
    fn wrap_leaves(
        &self,
        b: [I::Vector; 2],
        w: Precomputed<I::Vector>,
    ) -> WrappedLeaves<I::Vector> {
        let negated = self.isa.sub(self.p, self.canonical(self.mul(b[1], w)));
        WrappedLeaves {
            plain: [self.canonical(self.unbias(b[0])), self.canonical(self.unbias(b[1]))],
            wrapped: [self.canonical(self.mul(b[0], w)), negated],
        }
    }

    /// These take the scalar multiplier. Eight products of at most `p^2` sum to less than `2p 2^64`, so Montgomery's
    /// reduction takes a high word below `p` from one below `2p`.
    #[cfg_attr(optimised, inline(always))]
    fn leaf_products(&self, a: &[I::Vector; 2], b: WrappedLeaves<I::Vector>) -> [I::Vector; 2] {
        let PrimeTables { prime: p, two_adic_inverse, .. } = *self.tables;
        let reduced = inlined!(|x| self.canonical(self.unbias(x)));
        let operands =
            [[reduced(a[0]), b.wrapped[0], b.plain[0]], [reduced(a[1]), b.wrapped[1], b.plain[1]]];
        let mut products = [[0; MAX_LANES]; 2];
        // The multiplier reads words from memory faster than it can be handed them from vector registers.
        for (products, operands) in products.iter_mut().zip(core::hint::black_box(&operands)) {
            let (a, b) = bytemuck::cast_slice::<_, u64>(operands).split_at(I::LANES);
            for l in 0..I::LANES {
                let sum: u128 =
                    (0..I::LANES).map(|k| wide_product(a[k], b[I::LANES + l - k])).sum();
                let multiple = high_product((sum as u64).wrapping_mul(two_adic_inverse), p);
                products[l] = (sum >> 64) as u64 + p - multiple;
            }
        }
        [self.unbias(load(&products[0])), self.unbias(load(&products[1]))]
    }
}

impl<I: Halves> DirectField for WordField<'_, I> {
    const FORMAT: LaneFormat = LaneFormat::Words;
}
