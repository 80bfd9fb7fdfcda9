//! Stages of a DFT in radix `2m`, over a strip of bundles.
//!
//! A *strip* is an array of bundles that holds `BUNDLE` DFTs side by side: bundle `i` has input `i` of
//! each. As `theta` has order `2m`, a DFT of up to `2m` points needs no products, and serves as the
//! butterfly. A *stage* is one pass of such butterflies. For a strip of `2m count` bundles with root
//! `w`:
//!
//! ```text
//! bundle j                ──┐               ┌── times w^(j k) ──> bundle j
//! bundle j + count        ──┤  DFT of 2m    ├── times w^(j k) ──> bundle j + count
//! ...                       │  points       │   ...
//! bundle j + (2m-1) count ──┘               └── times w^(j k) ──> bundle j + (2m-1) count
//! ```
//!
//! Here `j < count`, and line `t` carries the output `k` that is `t` with its bits reversed. Each run of
//! `count` bundles is then a shorter strip. The products by the twiddles `w^(j k)` also reduce the
//! sums. The last stage has no twiddles.
//!
//! Some twiddles are powers of `theta`: three in four if `count` is 2, and half if it is 4. Those are rotations, which
//! cost almost nothing but reduce nothing. So they can be taken only where the next stage's sums would still be
//! [loose](crate::theta#ranges).

use super::bundle::{bundles_mut, splat_multiplier, store_elements};
use super::{DegreeJob, LaneRing, is_within, product, rotation};
use crate::ntt::columns::reverse_bits;
use crate::simd::{Isa, inlined, load};
use crate::theta::BUNDLE;

/// The twiddles of a stage.
#[derive(Clone, Copy)]
pub struct StageTwiddles<'a> {
    /// Multipliers, of which number `i * step` is the `i`th power of the strip's root.
    pub powers: &'a [u64],
    pub step: usize,
    /// Whether the powers of `theta` among them are rotations.
    pub rotates: bool,
}

impl LaneRing {
    /// Splits the DFT of a strip of more than `2m` bundles into `2m` shorter ones, in bit-reversed order. The sums, up
    /// to `2m` times the inputs, must be loose. Those that are multiplied come out within `2B`.
    pub fn twiddled_stage(&self, strip: &mut [u64], twiddles: StageTwiddles) {
        let radix = 2 * self.ring.degree();
        debug_assert!(strip.len() > radix * BUNDLE * self.ring.degree());
        debug_assert!(is_within(strip, self.loose_bound() / radix as u64));
        self.dispatch(TwiddledStage { ring: self, strip, twiddles });
    }

    /// Transforms each run of `len` bundles into bit-reversed order. `len` is a power of two from 2 to `2m`. The sums,
    /// up to `len` times the inputs, must be loose.
    pub fn last_stage(&self, strip: &mut [u64], len: usize) {
        debug_assert!(len.is_power_of_two() && (2..=2 * self.ring.degree()).contains(&len));
        debug_assert!(is_within(strip, self.loose_bound() / len as u64));
        self.dispatch_without_ifma(LastStage { strip, len });
    }
}

struct TwiddledStage<'a> {
    ring: &'a LaneRing,
    strip: &'a mut [u64],
    twiddles: StageTwiddles<'a>,
}

impl DegreeJob for TwiddledStage<'_> {
    fn run<I: Isa, const M: usize>(self, isa: I) {
        let Self { ring, strip, twiddles: StageTwiddles { powers, step, rotates } } = self;
        isa.vectorize(inlined!(move || {
            let reducer = ring.reducer::<I, M>(isa);
            let strip = bundles_mut::<M>(strip);
            let count = strip.len() / (2 * M);
            // A butterfly's sums wait here. Its bundles lie a power of two apart, so in place they
            // would compete for the same sets of the cache.
            let mut held = [[[isa.splat(0); M]; M]; 2];
            let sums = held.as_flattened_mut();
            for index in 0..count * (BUNDLE / I::LANES) {
                let j = index / (BUNDLE / I::LANES);
                let lane = index % (BUNDLE / I::LANES) * I::LANES;
                rotation::dft(isa, sums, inlined!(|t, i| load(&strip[j + t * count][i][lane..])));
                for t in 0..2 * M {
                    let power = j * reverse_bits(t, M.ilog2() + 1);
                    // The strip's root to the power `count` is `theta`.
                    let x = if !rotates || power & (count - 1) != 0 {
                        let twiddle = splat_multiplier(isa, powers, power * step);
                        product::mul(isa, &sums[t], &twiddle, &reducer)
                    } else if power == 0 {
                        sums[t]
                    } else {
                        let mut rotated = [isa.splat(0); M];
                        for i in 0..product::rolled_if(M >= 16, M) {
                            let exponent = i + (power >> count.trailing_zeros());
                            rotation::set_coefficient(isa, &mut rotated, exponent, sums[t][i]);
                        }
                        rotated
                    };
                    store_elements(strip[j + t * count].as_flattened_mut(), lane, &x);
                }
            }
        }))
    }
}

struct LastStage<'a> {
    strip: &'a mut [u64],
    len: usize,
}

impl DegreeJob for LastStage<'_> {
    fn run<I: Isa, const M: usize>(self, isa: I) {
        let Self { strip, len } = self;
        let strip = bundles_mut::<M>(strip);
        isa.vectorize(inlined!(move || match len {
            // A constant length lets the loops unroll.
            2 if const { M <= 8 && I::IS_SIMD } => short_dfts(isa, strip, 2),
            4 if const { M >= 4 && M <= 8 && I::IS_SIMD } => short_dfts(isa, strip, 4),
            8 if const { M == 8 && I::IS_SIMD } => short_dfts(isa, strip, 8),
            _ if const { M <= 8 && I::IS_SIMD } => short_dfts(isa, strip, 2 * M),
            _ => short_dfts(isa, strip, len),
        }))
    }
}

/// Transforms each run of `len` bundles.
#[cfg_attr(optimised, inline(always))]
fn short_dfts<I: Isa, const M: usize>(isa: I, strip: &mut [[[u64; BUNDLE]; M]], len: usize) {
    let mut held = [[[isa.splat(0); M]; M]; 2];
    let sums = &mut held.as_flattened_mut()[..len];
    for index in 0..strip.len() / len * (BUNDLE / I::LANES) {
        let run = &mut strip[index / (BUNDLE / I::LANES) * len..][..len];
        let lane = index % (BUNDLE / I::LANES) * I::LANES;
        rotation::dft(isa, sums, inlined!(|t, i| load(&run[t][i][lane..])));
        for t in 0..len {
            store_elements(run[t].as_flattened_mut(), lane, &sums[t]);
        }
    }
}
