//! The twiddles under one node of the NTT's tree.
//!
//! Node `j` splits by the root of unity `w[j]`, whatever its layer, and its children are nodes `2j` and `2j + 1`:
//!
//! ```text
//!  depth 0                     w[j]
//!  depth 1          w[2j]                w[2j+1]
//!  depth 2     w[4j]    w[4j+1]     w[4j+2]    w[4j+3]
//! ```
//!
//! `w[j]` is the product of one fixed root for each bit that is set in `j`. So at depth `l` the twiddles
//! are `w[2^l j + t] = w[2^l j] w[t]` for `t < 2^l`. The first [`STORED_TWIDDLES`] are in a table. Past
//! those, that product generates them a vector at a time, for about 2% of the NTT's work. No table grows
//! with the operands, and but on WebAssembly the first call has none to build.

use super::butterfly::{Direction, Heap};
use crate::base::modular::tables::{Precomputed, STORED_TWIDDLES, TwiddleTable};
use crate::simd::{Field, MAX_LANES, Ring, inlined, lanes, load};

/// The most layers that one [`Twiddles`] spans.
pub const MAX_LAYERS: u32 = 8;
/// Where each generated layer starts in a [`TwiddleBuffer`]. Layer `l` has `2^l` twiddles, but takes at
/// least the 8 words of the widest vector, since it is written in whole vectors.
const LAYER_STARTS: [usize; MAX_LAYERS as usize + 1] = [0, 8, 16, 24, 32, 48, 80, 144, 272];
const BUFFER_LEN: usize = LAYER_STARTS[MAX_LAYERS as usize];

/// A buffer for generated twiddles.
#[repr(align(64))]
pub struct TwiddleBuffer(Precomputed<[u64; BUFFER_LEN]>);

impl TwiddleBuffer {
    pub fn new() -> Self {
        Self(Precomputed { value: [0; BUFFER_LEN], quotient: [0; BUFFER_LEN] })
    }
}

/// The twiddles of some layers of a subtree.
#[derive(Clone, Copy)]
pub struct Twiddles<'a> {
    words: Precomputed<&'a [u64]>,
    /// The subtree's node, if `words` is a table of `w[j]` from `j = 0` on. `None` means that `words` is
    /// a [`TwiddleBuffer`], generated for this subtree alone.
    stored_node: Option<usize>,
}

/// The twiddles of consecutive nodes in one layer.
#[derive(Clone, Copy)]
pub struct LayerTwiddles<'a>(Precomputed<&'a [u64]>);

/// The stored twiddles of one direction, modulo the field's prime.
#[cfg_attr(optimised, inline(always))]
pub fn table<D: Direction>(f: &impl Field) -> &TwiddleTable {
    if D::INVERSE { &f.tables().inverse } else { &f.tables().forward }
}

impl<'a> Twiddles<'a> {
    /// The twiddles under `node` and the nodes after it, as far as they are stored.
    #[cfg_attr(optimised, inline(always))]
    pub fn stored<D: Direction>(f: &'a impl Field, node: usize) -> Self {
        let first = &table::<D>(f).first;
        Self::from_table(Precomputed { value: &first.value, quotient: &first.quotient }, node)
    }

    /// The twiddles under `node`, from a table of `w[j]`.
    #[cfg_attr(optimised, inline(always))]
    pub fn from_table(words: Precomputed<&'a [u64]>, node: usize) -> Self {
        Self { words, stored_node: Some(node) }
    }

    /// The twiddles of `layers` layers, from `node` down. Unless they are all stored, this generates
    /// them in `buffer`. `layers` is from 1 to [`MAX_LAYERS`].
    #[cfg_attr(optimised, inline(always))]
    pub fn under<D: Direction>(
        f: &'a impl Field,
        node: usize,
        layers: u32,
        buffer: &'a mut TwiddleBuffer,
    ) -> Self {
        debug_assert!((1..=MAX_LAYERS).contains(&layers));
        if (node + 1) << (layers - 1) <= STORED_TWIDDLES {
            return Self::stored::<D>(f, node);
        }
        generate(f, table::<D>(f), node, layers, buffer);
        Self {
            words: Precomputed { value: &buffer.0.value, quotient: &buffer.0.quotient },
            stored_node: None,
        }
    }

    /// The first `count` twiddles that lie `depth` layers down.
    #[cfg_attr(optimised, inline(always))]
    pub fn layer(&self, depth: u32, count: usize) -> LayerTwiddles<'a> {
        let start = self.stored_node.map_or(LAYER_STARTS[depth as usize], |node| node << depth);
        LayerTwiddles(Precomputed {
            value: &self.words.value[start..][..count],
            quotient: &self.words.quotient[start..][..count],
        })
    }

    /// The twiddles for one pass over `count` nodes that lie `depth` layers down: one entry for each
    /// layer of the butterfly. A radix below 8 does not use the last entries.
    #[cfg_attr(optimised, inline(always))]
    pub fn for_radix<const RADIX: usize>(
        &self,
        depth: u32,
        count: usize,
    ) -> [LayerTwiddles<'a>; 3] {
        let mut layers = [self.layer(depth, count); 3];
        for l in 1..RADIX.ilog2() {
            layers[l as usize] = self.layer(depth + l, count << l);
        }
        layers
    }
}

impl LayerTwiddles<'_> {
    /// The twiddle of node `index` among these, in every lane.
    #[cfg_attr(optimised, inline(always))]
    pub fn get<F: Ring>(&self, f: &F, index: usize) -> Precomputed<F::Vector> {
        let Precomputed { value, quotient } = self.0;
        f.splat_multiplier(Precomputed { value: value[index], quotient: quotient[index] })
    }
}

/// The twiddles that the butterflies of node `index` use, from the layers of [`Twiddles::for_radix`].
#[cfg_attr(optimised, inline(always))]
pub fn heap<F: Ring, const RADIX: usize>(
    f: &F,
    layers: &[LayerTwiddles; 3],
    index: usize,
) -> Heap<F, RADIX> {
    let mut heap = [layers[0].get(f, index); RADIX];
    for k in 2..RADIX {
        let l = k.ilog2() as usize;
        heap[k] = layers[l].get(f, (index << l) + k - (1 << l));
    }
    heap
}

/// Fills `buffer` with the twiddles of `layers` layers, from `node` down.
fn generate<F: Field>(
    f: &F,
    table: &TwiddleTable,
    node: usize,
    layers: u32,
    buffer: &mut TwiddleBuffer,
) {
    const { assert!(MAX_LAYERS as usize == MAX_LANES) };
    f.vectorize(inlined!(move || {
        let f = *f;
        // Lane `l` of `roots` becomes R w[2^l node], biased 1, where R is the constant that `Field::precompute`
        // divides by. Bit k of `node` contributes w[2^(k+l)], and those lie side by side in
        // `bit_roots`. So one product for each bit serves every l, each in its own lane.
        let mut roots = [f.bias(f.splat(f.tables().leaf_divisor.value)); 2];
        let mut bits = node;
        while bits != 0 {
            for part in 0..MAX_LANES / F::LANES {
                let at = bits.trailing_zeros() as usize + part * F::LANES;
                roots[part] = f.bias(f.mul(roots[part], load_multiplier(&table.bit_roots, at)));
            }
            bits &= bits - 1;
        }
        let roots: &[u64] = bytemuck::cast_slice(&roots);
        for l in 0..layers as usize {
            let (root, words) = (f.splat(roots[l]), LAYER_STARTS[l]..LAYER_STARTS[l + 1]);
            let values = buffer.0.value[words.clone()].chunks_exact_mut(F::LANES);
            let quotients = buffer.0.quotient[words].chunks_exact_mut(F::LANES);
            let stored = table
                .first
                .value
                .chunks_exact(F::LANES)
                .zip(table.first.quotient.chunks_exact(F::LANES));
            for ((value, quotient), stored) in values.zip(quotients).zip(stored) {
                let w = f.precompute_product(
                    root,
                    Precomputed { value: load(stored.0), quotient: load(stored.1) },
                );
                value.copy_from_slice(lanes(&w.value));
                quotient.copy_from_slice(lanes(&w.quotient));
            }
        }
    }))
}

/// A different precomputed multiplier in each lane: those from index `at` on.
#[cfg_attr(optimised, inline(always))]
fn load_multiplier<V: bytemuck::Pod, const N: usize>(
    words: &Precomputed<[u64; N]>,
    at: usize,
) -> Precomputed<V> {
    Precomputed { value: load(&words.value[at..]), quotient: load(&words.quotient[at..]) }
}
