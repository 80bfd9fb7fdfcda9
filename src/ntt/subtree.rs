//! The product modulo one node's polynomial: a whole subtree, down to its leaves and back.
//!
//! A node of `2^height` vectors that is larger than a block takes one pass of butterflies, which splits it into 4 or 8
//! children, and then finishes each child before it starts the next:
//!
//! ```text
//!  node     one forward pass                                              one inverse pass
//!                 │                                                              ^
//!                 v                                                              │
//!  blocks   [ forward layers, leaf products, inverse layers ] [ ... ] [ ... ] [ ... ]
//! ```
//!
//! As the walk is depth first, each level of cache loads a part of the data only once. The ranges are
//! those of [`ResidueRange`](crate::simd::ResidueRange), and `R` is the constant that a leaf product
//! divides by.

use super::butterfly::{Forward, Inverse};
use super::pass::passes;
use super::twiddles::{LayerTwiddles, MAX_LAYERS, TwiddleBuffer, Twiddles};
use super::{Partner, Terms};
use crate::base::error::Error;
use crate::runtime::observer::Watch;
use crate::simd::{Field, Ring, WrappedLeaves, inlined};

/// The most vectors that a block may have. A tuning may choose smaller blocks.
pub const BLOCK_LEN: usize = 1 << MAX_LAYERS;

/// Replaces `data`, the remainder at `node`, by its product with `partner` times `data.len() / R`.
/// Input range: biased 4. Output range: centred 2. With [`Partner::None`] it stops at the leaves, which
/// are biased 4.
///
/// `block_layers` is the height of a block: more than the layers of a pass, and at most [`MAX_LAYERS`].
pub fn multiply<F: Field>(
    f: &F,
    data: &mut [F::Vector],
    mut partner: Partner<F::Vector>,
    node: usize,
    block_layers: u32,
    buffer: &mut TwiddleBuffer,
    watch: &Watch,
) -> Result<(), Error> {
    debug_assert!(F::PASS_LAYERS < block_layers && block_layers <= MAX_LAYERS);
    let len = data.len();
    let height = data.len().ilog2();
    let layers = if height <= block_layers { height } else { F::PASS_LAYERS };
    let twiddles = Twiddles::under::<Forward>(f, node, layers, buffer);
    descend(f, data, &mut partner, height, layers, &twiddles);
    if layers < height {
        let child_len = len >> layers;
        let children = data.chunks_exact_mut(child_len).zip(partner.parts(child_len, child_len));
        for (k, (child, partner)) in children.enumerate() {
            multiply(f, child, partner, (node << layers) + k, block_layers, buffer, watch)?;
        }
    }
    if !matches!(partner, Partner::None) {
        // The forward twiddles are no longer needed, so the inverse ones take over the buffer.
        let twiddles = Twiddles::under::<Inverse>(f, node, layers, buffer);
        passes::<F, Inverse>(f, data, height, layers, &twiddles);
    }
    watch.poll()
}

/// As [`multiply`], for a run of consecutive nodes from `first_node` on, each of `2^height` vectors. All
/// the twiddles under them must be among the stored ones.
pub fn multiply_run<F: Field>(
    f: &F,
    data: &mut [F::Vector],
    mut partner: Partner<F::Vector>,
    first_node: usize,
    height: u32,
) {
    descend(f, data, &mut partner, height, height, &Twiddles::stored::<Forward>(f, first_node));
    if !matches!(partner, Partner::None) {
        passes::<F, Inverse>(f, data, height, height, &Twiddles::stored::<Inverse>(f, first_node));
    }
}

/// Takes both polynomials `layers` layers down, and multiplies them if that reaches the leaves.
fn descend<F: Field>(
    f: &F,
    data: &mut [F::Vector],
    partner: &mut Partner<F::Vector>,
    height: u32,
    layers: u32,
    twiddles: &Twiddles,
) {
    if let Partner::Alongside(other) = partner {
        passes::<F, Forward>(f, other, height, layers, twiddles);
    }
    if partner.has_first() {
        passes::<F, Forward>(f, data, height, layers, twiddles);
    }
    if layers == height {
        match partner {
            Partner::None => {}
            Partner::Itself => leaves(f, data, None, height, twiddles),
            Partner::Alongside(other) => leaves(f, data, Some(other), height, twiddles),
            Partner::Spectrum(other) => leaves(f, data, Some(other), height, twiddles),
            Partner::Sum(terms) => summed_leaves(f, data, *terms, height, twiddles),
        }
    }
}

/// Multiplies each leaf by that of `other`, or by itself, and divides by `R`. The leaves lie `height`
/// layers below the node of `twiddles`. Input range: biased 4. Output range: centred 2.
///
/// Two siblings are remainders modulo `X^LANES - w` and `X^LANES + w`, where `w` is their parent's
/// twiddle, so they are multiplied together.
pub fn leaves<F: Field>(
    f: &F,
    data: &mut [F::Vector],
    other: Option<&[F::Vector]>,
    height: u32,
    twiddles: &Twiddles,
) {
    f.vectorize(inlined!(move || {
        let f = *f;
        let pairs = data.as_chunks_mut::<2>().0;
        let layer = twiddles.layer(height - 1, pairs.len());
        match other.map(|other| &other.as_chunks::<2>().0[..pairs.len()]) {
            Some(other) => each_sibling(
                &f,
                pairs,
                layer,
                inlined!(|pairs, j| pairs[j]),
                inlined!(|_, j, b| f.leaf_products(&other[j], b)),
            ),
            None => each_sibling(
                &f,
                pairs,
                layer,
                inlined!(|pairs, j| pairs[j]),
                inlined!(|pairs, j, b| f.leaf_products(&pairs[j], b)),
            ),
        }
    }))
}

/// As [`leaves`], but overwrites `data` with a sum of products. Each product is centred 2, and the sum is
/// folded to centred 1 as it takes one, so any number of them stay in range.
fn summed_leaves<F: Field>(
    f: &F,
    data: &mut [F::Vector],
    terms: Terms,
    height: u32,
    twiddles: &Twiddles,
) {
    let mut terms = terms.leaves::<F::Vector>(data.len());
    let [a, b] = terms.next().expect("a sum has a term");
    data.copy_from_slice(a);
    leaves(f, data, Some(b), height, twiddles);
    for [a, b] in terms {
        f.vectorize(inlined!(|| {
            let f = *f;
            let sums = data.as_chunks_mut::<2>().0;
            let a = &a.as_chunks().0[..sums.len()];
            let b = &b.as_chunks().0[..sums.len()];
            each_sibling(
                &f,
                sums,
                twiddles.layer(height - 1, a.len()),
                inlined!(|_, j| a[j]),
                inlined!(|sums, j, a| {
                    let [even, odd] = f.leaf_products(&b[j], a);
                    [f.fold(f.add(sums[j][0], even)), f.fold(f.add(sums[j][1], odd))]
                }),
            )
        }))
    }
}

/// Two sibling leaves.
type Pair<F> = [<F as Ring>::Vector; 2];

/// Replaces each pair by its `products`. Both closures are given all the pairs and the index of one. `operands` returns
/// the leaves that are to be wrapped for it, and `products` is given those too, once they are.
#[cfg_attr(optimised, inline(always))]
fn each_sibling<F: Field>(
    f: &F,
    pairs: &mut [Pair<F>],
    layer: LayerTwiddles,
    operands: impl Copy + Fn(&[Pair<F>], usize) -> Pair<F>,
    products: impl Copy + Fn(&[Pair<F>], usize, WrappedLeaves<F::Vector>) -> Pair<F>,
) {
    if F::SIBLINGS_IN_STEP {
        siblings::<F, 0, 2>(f, pairs, layer, operands, products);
    } else {
        siblings::<F, 0, 1>(f, pairs, layer, operands, products);
        siblings::<F, 1, 2>(f, pairs, layer, operands, products);
    }
}

/// Replaces the siblings `FROM..TO` of each pair by their products. The compiler drops the work on any other.
#[cfg_attr(optimised, inline(always))]
fn siblings<F: Field, const FROM: usize, const TO: usize>(
    f: &F,
    pairs: &mut [Pair<F>],
    layer: LayerTwiddles,
    operands: impl Copy + Fn(&[Pair<F>], usize) -> Pair<F>,
    products: impl Copy + Fn(&[Pair<F>], usize, WrappedLeaves<F::Vector>) -> Pair<F>,
) {
    let last = pairs.len() - 1;
    let mut ahead = f.wrap_leaves(operands(pairs, 0), layer.get(f, 0));
    for j in 0..pairs.len() {
        let b = if F::STARTS_AHEAD {
            ahead
        } else {
            f.wrap_leaves(operands(pairs, j), layer.get(f, j))
        };
        // The last round wraps its own pair again, and drops that.
        let next = last.min(j + 1);
        ahead = f.wrap_leaves(operands(pairs, next), layer.get(f, next));
        let products = products(pairs, j, b);
        pairs[j][FROM..TO].copy_from_slice(&products[FROM..TO]);
    }
}
