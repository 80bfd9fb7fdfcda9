//! Loads and stores within bundles.
//!
//! A *vector of elements* is as many columns of a [bundle](crate::theta::batch) as a vector has lanes, so a back end
//! with 4 lanes takes two turns.

use super::product::PrecomputedPoly;
use crate::simd::{Isa, inlined, load, store};
use crate::theta::BUNDLE;

/// Loads the vector of elements that starts at element `lane` of `bundle`.
#[cfg_attr(optimised, inline(always))]
pub fn load_elements<I: Isa, const M: usize>(
    isa: I,
    bundle: &[u64],
    lane: usize,
) -> [I::Vector; M] {
    let words = &bundle[lane..][..(M - 1) * BUNDLE + I::LANES];
    let mut elements = [isa.splat(0); M];
    for k in 0..M {
        elements[k] = load(&words[k * BUNDLE..]);
    }
    elements
}

/// Element `index` of an array of bundles that start `step` words apart, in every lane.
#[cfg_attr(optimised, inline(always))]
pub fn splat_element<I: Isa, const M: usize>(
    isa: I,
    array: &[u64],
    step: usize,
    index: usize,
) -> [I::Vector; M] {
    let bundle = &array[index / BUNDLE * step..][..BUNDLE * M];
    let mut element = [isa.splat(0); M];
    for k in 0..M {
        element[k] = isa.splat(bundle[k * BUNDLE + index % BUNDLE]);
    }
    element
}

/// Loads a vector of multipliers from a bundle of them, which is a bundle of their doubles and then one of their low
/// operands.
#[cfg_attr(optimised, inline(always))]
pub fn load_multipliers<I: Isa, const M: usize>(
    isa: I,
    bundle: &[u64],
    lane: usize,
) -> PrecomputedPoly<I::Vector, M> {
    let (over_r, low) = bundle[..2 * BUNDLE * M].split_at(BUNDLE * M);
    PrecomputedPoly { over_r: load_elements(isa, over_r, lane), low: load_elements(isa, low, lane) }
}

/// Multiplier `index` of an array of bundles of them, in every lane.
#[cfg_attr(optimised, inline(always))]
pub fn splat_multiplier<I: Isa, const M: usize>(
    isa: I,
    multipliers: &[u64],
    index: usize,
) -> PrecomputedPoly<I::Vector, M> {
    let step = 2 * BUNDLE * M;
    PrecomputedPoly {
        over_r: splat_element(isa, multipliers, step, index),
        low: splat_element(isa, &multipliers[BUNDLE * M..], step, index),
    }
}

/// Stores a vector of elements from element `lane` of `bundle` on.
#[cfg_attr(optimised, inline(always))]
pub fn store_elements<V: bytemuck::Pod, const M: usize>(
    bundle: &mut [u64],
    lane: usize,
    elements: &[V; M],
) {
    let words = &mut bundle[lane..][..(M - 1) * BUNDLE + size_of::<V>() / 8];
    for k in 0..M {
        store(&mut words[k * BUNDLE..], elements[k]);
    }
}

/// The first `BUNDLE` bundles of an array.
pub const IN_ORDER: [usize; BUNDLE] = [0, 1, 2, 3, 4, 5, 6, 7];

/// Transposes `BUNDLE` bundles of elements of `words` words. Each side is an array, and the indices of its bundles.
#[cfg_attr(optimised, inline(always))]
pub fn transpose<I: Isa>(
    isa: I,
    (out, out_bundles): (&mut [u64], [usize; BUNDLE]),
    (x, x_bundles): (&[u64], [usize; BUNDLE]),
    words: usize,
) {
    let out = out.as_chunks_mut::<BUNDLE>().0;
    let x = x.as_chunks::<BUNDLE>().0;
    for from in (0..BUNDLE / I::LANES).map(|part| part * I::LANES) {
        let mut rows = [&x[..0]; BUNDLE];
        for i in 0..I::LANES {
            rows[i] = &x[x_bundles[from + i] * words..][..words];
        }
        for k in 0..words {
            // Each turn takes a square of as many bundles and lanes as a vector has lanes.
            for to in (0..BUNDLE / I::LANES).map(|part| part * I::LANES) {
                let mut square = [isa.splat(0); BUNDLE];
                for i in 0..I::LANES {
                    square[i] = load(&rows[i][k][to..]);
                }
                isa.transpose(&mut square);
                for j in 0..I::LANES {
                    store(&mut out[out_bundles[to + j] * words + k][from..], square[j]);
                }
            }
        }
    }
}

/// Replaces each vector of elements by what `op` makes of it. `op` is also told the index of the bundle,
/// and that of the vector's first element within the bundle.
pub fn update<I: Isa, const M: usize>(
    isa: I,
    array: &mut [u64],
    mut op: impl FnMut(&[I::Vector; M], usize, usize) -> [I::Vector; M],
) {
    isa.vectorize(inlined!(move || {
        for (index, bundle) in array.chunks_exact_mut(BUNDLE * M).enumerate() {
            for lane in (0..BUNDLE / I::LANES).map(|part| part * I::LANES) {
                let elements = op(&load_elements(isa, bundle, lane), index, lane);
                store_elements(bundle, lane, &elements);
            }
        }
    }))
}

/// An array as its bundles of `M` coefficients.
#[cfg_attr(optimised, inline(always))]
pub fn bundles<const M: usize>(array: &[u64]) -> &[[[u64; BUNDLE]; M]] {
    array.as_chunks().0.as_chunks().0
}

#[cfg_attr(optimised, inline(always))]
pub fn bundles_mut<const M: usize>(array: &mut [u64]) -> &mut [[[u64; BUNDLE]; M]] {
    array.as_chunks_mut().0.as_chunks_mut().0
}
