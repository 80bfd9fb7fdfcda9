//! The product modulo one node's polynomial: a whole subtree, down to its leaves and back.
//!
//! The walk is depth first, so each level of cache sees a block once. A block that fits the first
//! level takes its last forward layers, its leaf products and its first inverse layers together.

use super::butterfly::{Forward, Inverse};
use super::pass::passes;
use super::twiddles::{MAX_LAYERS, TwiddleBuffer, Twiddles};
use crate::simd::Field;

/// The most vectors in a block that is finished layer by layer.
pub const BLOCK_LEN: usize = 1 << MAX_LAYERS;

/// What a polynomial is multiplied by, as far as both have come down the tree.
pub enum Partner<'a, V> {
    /// Nothing: it stops at the leaves, to serve later as [`Partner::Transformed`].
    None,
    Itself,
    /// Another that has come as far, and is transformed beside it.
    Alongside(&'a mut [V]),
    /// Another that is already at the leaves.
    Transformed(&'a [V]),
}

impl<V> Partner<'_, V> {
    /// The parts that start every `pitch` vectors, each of up to `len`.
    pub fn parts(&mut self, pitch: usize, len: usize) -> impl Iterator<Item = Partner<'_, V>> {
        let mut rest = match self {
            Self::None => Partner::None,
            Self::Itself => Partner::Itself,
            Self::Alongside(other) => Partner::Alongside(other),
            Self::Transformed(other) => Partner::Transformed(other),
        };
        core::iter::from_fn(move || {
            Some(match &mut rest {
                Partner::None => Partner::None,
                Partner::Itself => Partner::Itself,
                Partner::Alongside(rest) => {
                    let left = rest.len();
                    Partner::Alongside(&mut rest.split_off_mut(..pitch.min(left))?[..len.min(left)])
                }
                Partner::Transformed(rest) => {
                    let left = rest.len();
                    Partner::Transformed(&rest.split_off(..pitch.min(left))?[..len.min(left)])
                }
            })
        })
    }
}

/// Replaces `data`, the remainder at `node`, by its product with `partner` times `data.len() / R`.
/// Biased 4 to centred 2. `block_layers` is more than a pass has, and at most [`MAX_LAYERS`].
pub fn multiply<F: Field>(
    f: &F,
    data: &mut [F::Vector],
    mut partner: Partner<F::Vector>,
    node: usize,
    block_layers: u32,
    buffer: &mut TwiddleBuffer,
) {
    let (len, height) = (data.len(), data.len().ilog2());
    let layers = if height <= block_layers { height } else { F::PASS_LAYERS };
    let twiddles = Twiddles::under::<Forward>(f, node, layers, buffer);
    descend(f, data, &mut partner, height, layers, &twiddles);
    if layers < height {
        let child_len = len >> layers;
        let children = data.chunks_exact_mut(child_len).zip(partner.parts(child_len, child_len));
        for (k, (child, partner)) in children.enumerate() {
            multiply(f, child, partner, (node << layers) + k, block_layers, buffer);
        }
    }
    if !matches!(partner, Partner::None) {
        let twiddles = Twiddles::under::<Inverse>(f, node, layers, buffer);
        passes::<F, Inverse>(f, data, height, layers, &twiddles);
    }
}

/// As [`multiply`], for consecutive nodes of `2^height` vectors whose twiddles are all stored.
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
    passes::<F, Forward>(f, data, height, layers, twiddles);
    if layers == height {
        match partner {
            Partner::None => {}
            Partner::Itself => leaves(f, data, None, height, twiddles),
            Partner::Alongside(other) => leaves(f, data, Some(other), height, twiddles),
            Partner::Transformed(other) => leaves(f, data, Some(other), height, twiddles),
        }
    }
}

/// Multiplies each leaf by that of `other`, or by itself. Sibling leaves have opposite twiddles.
pub fn leaves<F: Field>(
    f: &F,
    data: &mut [F::Vector],
    other: Option<&[F::Vector]>,
    height: u32,
    twiddles: &Twiddles,
) {
    f.vectorize(
        #[inline(always)]
        move || {
            let f = *f;
            let pairs = data.as_chunks_mut::<2>().0;
            let layer = twiddles.layer(height - 1, pairs.len());
            if let Some(other) = other {
                let other = &other.as_chunks::<2>().0[..pairs.len()];
                for j in 0..pairs.len() {
                    pairs[j] = f.leaf_products(&other[j], pairs[j], layer.get(&f, j));
                }
            } else {
                for j in 0..pairs.len() {
                    pairs[j] = f.leaf_products(&pairs[j], pairs[j], layer.get(&f, j));
                }
            }
        },
    )
}
