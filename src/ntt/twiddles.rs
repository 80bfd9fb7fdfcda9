//! The twiddles under one node of the transform's tree.
//!
//! Node `j` uses `w[j]`, and its children are nodes `2j` and `2j + 1`. So `l` layers below it the
//! twiddles are `w[2^l j + t] = w[2^l j] w[t]` for `t < 2^l`. Past the stored ones, that product
//! generates them a vector at a time, for about 2% of the transform's work. No table grows with the
//! operands, and the first call has none to build.

use super::butterfly::{Direction, Heap};
use crate::base::modular::tables::{Factor, STORED_TWIDDLES, TwiddleTable};
use crate::simd::{Field, MAX_LANES, Ring, lanes, load};

/// The most layers that one [`Twiddles`] spans.
pub const MAX_LAYERS: u32 = 8;
/// Generated layer `l` starts at `l` whole vectors, until it outgrows one.
const LAYER_STARTS: [usize; MAX_LAYERS as usize + 1] = [0, 8, 16, 24, 32, 48, 80, 144, 272];
const BUFFER_LEN: usize = LAYER_STARTS[MAX_LAYERS as usize];

/// Room for generated twiddles.
#[repr(align(64))]
pub struct TwiddleBuffer(Factor<[u64; BUFFER_LEN]>);

impl TwiddleBuffer {
    pub fn new() -> Self {
        Self(Factor { value: [0; BUFFER_LEN], quotient: [0; BUFFER_LEN] })
    }
}

/// The twiddles of some layers of a subtree.
#[derive(Clone, Copy)]
pub struct Twiddles<'a> {
    words: Factor<&'a [u64]>,
    /// The subtree's node, where `words` is the stored table.
    stored_node: Option<usize>,
}

/// The twiddles of consecutive nodes in one layer.
#[derive(Clone, Copy)]
pub struct Layer<'a>(Factor<&'a [u64]>);

#[inline(always)]
pub fn table<D: Direction>(f: &impl Field) -> &'static TwiddleTable {
    if D::INVERSE { &f.tables().inverse } else { &f.tables().forward }
}

impl<'a> Twiddles<'a> {
    /// Those under `node` and the nodes after it, as far as they are stored.
    #[inline(always)]
    pub fn stored<D: Direction>(f: &impl Field, node: usize) -> Self {
        let first = &table::<D>(f).first;
        Self {
            words: Factor { value: &first.value, quotient: &first.quotient },
            stored_node: Some(node),
        }
    }

    /// Those under `node`, from a table of the caller's.
    #[cfg(feature = "lattice")]
    pub fn from_table(words: Factor<&'a [u64]>, node: usize) -> Self {
        Self { words, stored_node: Some(node) }
    }

    /// Those of `layers` layers, from `node` down.
    #[inline(always)]
    pub fn under<D: Direction>(
        f: &impl Field,
        node: usize,
        layers: u32,
        buffer: &'a mut TwiddleBuffer,
    ) -> Self {
        if (node + 1) << (layers - 1) <= STORED_TWIDDLES {
            return Self::stored::<D>(f, node);
        }
        generate(f, table::<D>(f), node, layers, buffer);
        Self {
            words: Factor { value: &buffer.0.value, quotient: &buffer.0.quotient },
            stored_node: None,
        }
    }

    /// The first `count` twiddles that lie `depth` layers down.
    #[inline(always)]
    pub fn layer(&self, depth: u32, count: usize) -> Layer<'a> {
        let start = self.stored_node.map_or(LAYER_STARTS[depth as usize], |node| node << depth);
        Layer(Factor {
            value: &self.words.value[start..][..count],
            quotient: &self.words.quotient[start..][..count],
        })
    }

    /// The layers that `count` butterflies of radix `R` use, from `depth` down.
    #[inline(always)]
    pub fn for_radix<const R: usize>(&self, depth: u32, count: usize) -> [Layer<'a>; 3] {
        let mut layers = [self.layer(depth, count); 3];
        for l in 1..R.ilog2() {
            layers[l as usize] = self.layer(depth + l, count << l);
        }
        layers
    }
}

impl Layer<'_> {
    #[inline(always)]
    pub fn get<F: Ring>(&self, f: &F, index: usize) -> Factor<F::Vector> {
        f.splat_factor(Factor { value: self.0.value[index], quotient: self.0.quotient[index] })
    }
}

/// The twiddles of butterfly `index`, from the layers of [`Twiddles::for_radix`].
#[inline(always)]
pub fn heap<F: Ring, const R: usize>(f: &F, layers: &[Layer; 3], index: usize) -> Heap<F, R> {
    let mut heap = [layers[0].get(f, index); R];
    for k in 2..R {
        let l = k.ilog2() as usize;
        heap[k] = layers[l].get(f, (index << l) + k - (1 << l));
    }
    heap
}

fn generate<F: Field>(
    f: &F,
    table: &TwiddleTable,
    node: usize,
    layers: u32,
    buffer: &mut TwiddleBuffer,
) {
    const { assert!(MAX_LAYERS as usize == MAX_LANES) };
    f.vectorize(
        #[inline(always)]
        move || {
            let f = *f;
            // R w[2^l node] for every l at once, biased 1: a product over the bits of `node`.
            let mut roots = [0; MAX_LANES];
            for (part, roots) in roots.chunks_exact_mut(F::LANES).enumerate() {
                let mut product = f.bias(f.splat(f.tables().leaf_divisor.value));
                let mut bits = node;
                while bits != 0 {
                    let at = bits.trailing_zeros() as usize + part * F::LANES;
                    product = f.bias(f.mul(product, load_factor(&table.bit_roots, at)));
                    bits &= bits - 1;
                }
                roots.copy_from_slice(lanes(&product));
            }
            for l in 0..layers as usize {
                for vector in 0..(1usize << l).div_ceil(F::LANES) {
                    let t = vector * F::LANES;
                    let w = f.factor(f.mul(f.splat(roots[l]), load_factor(&table.first, t)));
                    let at = LAYER_STARTS[l] + t;
                    buffer.0.value[at..][..F::LANES].copy_from_slice(lanes(&w.value));
                    buffer.0.quotient[at..][..F::LANES].copy_from_slice(lanes(&w.quotient));
                }
            }
        },
    )
}

#[inline(always)]
fn load_factor<V: bytemuck::Pod, const N: usize>(words: &Factor<[u64; N]>, at: usize) -> Factor<V> {
    Factor { value: load(&words.value[at..]), quotient: load(&words.quotient[at..]) }
}
