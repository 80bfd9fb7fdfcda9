//! Exact sums of products of doubles, for instruction sets with a fused multiply-add.

use super::{Reals, WrappedLeaves, lanes};

/// An exact sum of products, as `high - rounder(k) + low`.
///
/// While the sum stays within `2^(51+k)`, `high` moves by multiples of `2^k`, and what each step
/// rounds off, at most `2^(k-1)`, goes to `low`.
#[derive(Clone, Copy)]
pub struct ExactSum<V> {
    pub high: V,
    pub low: V,
}

impl<V: Copy> ExactSum<V> {
    /// Starts the sum with the product `a b`.
    #[cfg_attr(optimised, inline(always))]
    pub fn new<D: Reals<Vector = V>>(isa: D, k: u32, a: V, b: V) -> Self {
        let high = isa.plus_product(isa.rounder(k), a, b);
        Self { high, low: isa.plus_product(isa.fsub(isa.rounder(k), high), a, b) }
    }

    /// Adds the product `a b`. The change in `high` is exact, so `a b` less that change is what was
    /// lost.
    #[cfg_attr(optimised, inline(always))]
    pub fn plus<D: Reals<Vector = V>>(self, isa: D, a: V, b: V) -> Self {
        let high = isa.plus_product(self.high, a, b);
        Self { high, low: isa.fadd(self.low, isa.plus_product(isa.fsub(self.high, high), a, b)) }
    }
}

impl<V: bytemuck::Pod> WrappedLeaves<V> {
    /// The coefficients of each `a[i]` times leaf `i`, as sums that are cut at `2^k`.
    #[cfg_attr(optimised, inline(always))]
    pub fn exact_sums<D: Reals<Vector = V>>(self, isa: D, a: &[V; 2], k: u32) -> [ExactSum<V>; 2] {
        let Self { plain, wrapped } = self;
        let mut sums = [
            ExactSum::new(isa, k, isa.splat(lanes(&a[0])[0]), plain[0]),
            ExactSum::new(isa, k, isa.splat(lanes(&a[1])[0]), plain[1]),
        ];
        for power in 1..D::LANES {
            for i in 0..2 {
                let shifted = isa.slide(wrapped[i], plain[i], power);
                sums[i] = sums[i].plus(isa, isa.splat(lanes(&a[i])[power]), shifted);
            }
        }
        sums
    }
}
