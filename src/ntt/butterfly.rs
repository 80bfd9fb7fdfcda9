//! Butterflies of radix 2, 4 and 8.
//!
//! One layer of a forward butterfly takes each pair `(x, y)` to `(x + w y, x - w y)`, for a twiddle `w`.
//! One layer of an inverse butterfly takes it to `(x + y, (x - y) / w)`. Radix 2, 4 and 8 do one, two
//! and three layers while the values stay in registers. Only AVX-512 has enough of those for radix 8.
//!
//! # Why nothing overflows
//!
//! The butterflies do not reduce sums modulo `p`, and keep to the [ranges](crate::simd::ResidueRange), in which any
//! `k <= 8` is safe. Each back end promises:
//!
//! | operation | input | output |
//! | --- | --- | --- |
//! | `add`, `sub` | centred or biased `j`, and centred `k` | centred or biased `j + k` |
//! | `bias` | centred `k` | biased `k` |
//! | `mul` by a twiddle | biased 8 | centred 1 |
//! | `fold`, `fold_biased` | centred or biased 8 | centred or biased 1 |
//!
//! So it is enough to follow `k` through a butterfly, and to see that it never passes 8 and ends no
//! larger than it began. Then any number of butterflies may follow each other.
//!
//! **Forward**, every value is biased. The product `w y` is centred 1 however large `y` was, so both
//! results have the `k` of `x` plus 1:
//!
//! ```text
//!                   x0  x1  x2  x3  x4  x5  x6  x7
//!  input             4   4   4   4   4   4   4   4
//!  fold x0           1   4   4   4   4   4   4   4
//!  pairs 4 apart     2   5   5   5   2   5   5   5
//!  pairs 2 apart     3   6   3   6   3   6   3   6
//!  pairs 1 apart     4   4   4   4   4   4   4   4
//! ```
//!
//! Radix 4 and radix 2 have fewer layers after the same fold, and end at 3 and at 2. With inputs of 6, the
//! values that are multiplied reach 6, 7 and 8, and the outputs are the same. So the pass before may be a *lazy*
//! one, which has up to two layers and does not fold.
//!
//! **Inverse**, every value is centred. A sum adds the two `k`s. So does the difference, which is then
//! biased and multiplied, and comes out as 1:
//!
//! ```text
//!                   x0  x1  x2  x3  x4  x5  x6  x7
//!  input             2   2   2   2   2   2   2   2
//!  pairs 1 apart     4   1   4   1   4   1   4   1
//!  pairs 2 apart     8   2   1   1   8   2   1   1
//!  fold x0, x4       1   2   1   1   1   2   1   1
//!  pairs 4 apart     2   4   2   2   1   1   1   1
//!  fold x1           2   1   2   2   1   1   1   1
//! ```
//!
//! Radix 4 is the first four columns as far as the first fold. Radix 2 folds `x0` after one layer.
//!
//! The tests in `ntt/tests.rs` repeat this argument by running the real code on ranges in place of
//! values. The [direct](crate::simd::direct) fields have less room, and keep these promises in another way.

use crate::base::modular::tables::Precomputed;
use crate::simd::Ring;

/// A butterfly's twiddles in the order of a binary heap. The `2^l` twiddles of its layer `l`, counted
/// from the top, start at index `2^l`. Index 0 is unused.
pub type Heap<F, const RADIX: usize> = [Precomputed<<F as Ring>::Vector>; RADIX];

/// The direction of the NTT, as a type, so that each loop is compiled for one kind of butterfly.
///
/// A butterfly comes in two steps, so that a loop can start one before it finishes the last. `RADIX` is 2, 4
/// or 8.
pub trait Direction {
    const INVERSE: bool;

    /// The first layer's products, and whatever else [`Self::finish`] needs beside `x`.
    fn start<F: Ring, const RADIX: usize>(
        f: &F,
        x: [F::Vector; RADIX],
        w: &Heap<F, RADIX>,
    ) -> [F::Vector; RADIX];

    /// The butterfly's outputs, from its inputs `x` and what [`Self::start`] made of them.
    fn finish<F: Ring, const RADIX: usize>(
        f: &F,
        x: [F::Vector; RADIX],
        started: [F::Vector; RADIX],
        w: &Heap<F, RADIX>,
    ) -> [F::Vector; RADIX];

    /// Applies one whole butterfly to `x` in place.
    #[cfg_attr(optimised, inline(always))]
    fn butterfly<F: Ring, const RADIX: usize>(
        f: &F,
        x: &mut [F::Vector; RADIX],
        w: &Heap<F, RADIX>,
    ) {
        *x = Self::finish(f, *x, Self::start(f, *x, w), w);
    }
}

/// Down the tree: each layer takes a polynomial modulo `X^(2h) - w^2` to its remainders modulo `X^h - w`
/// and `X^h + w`. Input range: biased 6. Output range: biased 4.
pub type Forward = Down<true>;

/// As [`Forward`], but with no fold, and only of radix 2 or 4. Input range: biased 4. Output range: biased 6.
pub type LazyForward = Down<false>;

pub struct Down<const FOLDS: bool>;

/// As [`Forward`] of radix 4, where the last two inputs count as zero, so that the first layer needs no work.
pub struct HalfEmptyForward;

/// Up the tree: each layer undoes a forward one, but leaves the values doubled. Its twiddles are the
/// inverses of the forward ones. Input range: centred 2. Output range: centred 2.
pub struct Inverse;

impl<const FOLDS: bool> Direction for Down<FOLDS> {
    const INVERSE: bool = false;

    #[cfg_attr(optimised, inline(always))]
    fn start<F: Ring, const RADIX: usize>(
        f: &F,
        mut x: [F::Vector; RADIX],
        w: &Heap<F, RADIX>,
    ) -> [F::Vector; RADIX] {
        for i in RADIX / 2..RADIX {
            x[i] = f.mul(x[i], w[1]);
        }
        x
    }

    /// Each output is `x[0]` plus or minus one product for each layer, so folding `x[0]` alone leaves at
    /// most biased 4. Every other value has gained at most 2 when it is multiplied.
    #[cfg_attr(optimised, inline(always))]
    fn finish<F: Ring, const RADIX: usize>(
        f: &F,
        mut x: [F::Vector; RADIX],
        products: [F::Vector; RADIX],
        w: &Heap<F, RADIX>,
    ) -> [F::Vector; RADIX] {
        if FOLDS {
            x[0] = f.fold_biased(x[0]);
        }
        for i in 0..RADIX / 2 {
            let product = products[i + RADIX / 2];
            [x[i], x[i + RADIX / 2]] = f.sum_and_difference(x[i], product);
        }
        if RADIX == 8 {
            forward_layer::<F, RADIX, 2>(f, &mut x, w);
        }
        if RADIX >= 4 {
            forward_layer::<F, RADIX, 1>(f, &mut x, w);
        }
        x
    }

    /// The same steps, but each product is used as soon as it is made, which needs fewer registers.
    #[cfg_attr(optimised, inline(always))]
    fn butterfly<F: Ring, const RADIX: usize>(
        f: &F,
        x: &mut [F::Vector; RADIX],
        w: &Heap<F, RADIX>,
    ) {
        if FOLDS {
            x[0] = f.fold_biased(x[0]);
        }
        forward_layer::<F, RADIX, 4>(f, x, w);
        forward_layer::<F, RADIX, 2>(f, x, w);
        forward_layer::<F, RADIX, 1>(f, x, w);
    }
}

impl Direction for HalfEmptyForward {
    const INVERSE: bool = false;

    #[cfg_attr(optimised, inline(always))]
    fn start<F: Ring, const RADIX: usize>(
        f: &F,
        mut x: [F::Vector; RADIX],
        w: &Heap<F, RADIX>,
    ) -> [F::Vector; RADIX] {
        const { assert!(RADIX == 4) };
        (x[1], x[3]) = (f.mul(x[1], w[2]), f.mul(x[1], w[3]));
        x
    }

    #[cfg_attr(optimised, inline(always))]
    fn finish<F: Ring, const RADIX: usize>(
        f: &F,
        mut x: [F::Vector; RADIX],
        products: [F::Vector; RADIX],
        _: &Heap<F, RADIX>,
    ) -> [F::Vector; RADIX] {
        let first = f.fold_biased(x[0]);
        for i in [0, 2] {
            [x[i], x[i + 1]] = f.sum_and_difference(first, products[i + 1]);
        }
        x
    }
}

impl Direction for Inverse {
    const INVERSE: bool = true;

    #[cfg_attr(optimised, inline(always))]
    fn start<F: Ring, const RADIX: usize>(
        f: &F,
        mut x: [F::Vector; RADIX],
        w: &Heap<F, RADIX>,
    ) -> [F::Vector; RADIX] {
        inverse_layer::<F, RADIX, 1>(f, &mut x, w);
        x
    }

    /// Sums double at each layer, and products return to centred 1. The sums of sums, centred 8, are
    /// folded after the second layer. Of the last layer's sums, only one can then pass centred 2.
    #[cfg_attr(optimised, inline(always))]
    fn finish<F: Ring, const RADIX: usize>(
        f: &F,
        _: [F::Vector; RADIX],
        mut x: [F::Vector; RADIX],
        w: &Heap<F, RADIX>,
    ) -> [F::Vector; RADIX] {
        inverse_layer::<F, RADIX, 2>(f, &mut x, w);
        x[0] = f.fold(x[0]);
        if RADIX == 8 {
            x[RADIX / 2] = f.fold(x[RADIX / 2]);
            inverse_layer::<F, RADIX, 4>(f, &mut x, w);
            x[1] = f.fold(x[1]);
        }
        x
    }
}

/// The forward layer that pairs values `STRIDE` apart. It does nothing if the radix is too small to have one.
///
/// The layer splits `nodes` nodes of `2 STRIDE` values, and each node has its own twiddle.
#[cfg_attr(optimised, inline(always))]
fn forward_layer<F: Ring, const RADIX: usize, const STRIDE: usize>(
    f: &F,
    x: &mut [F::Vector; RADIX],
    w: &Heap<F, RADIX>,
) {
    let nodes = RADIX / (2 * STRIDE);
    for pair in 0..nodes * STRIDE {
        let i = pair + pair / STRIDE * STRIDE;
        let product = f.mul(x[i + STRIDE], w[nodes + pair / STRIDE]);
        [x[i], x[i + STRIDE]] = f.sum_and_difference(x[i], product);
    }
}

/// The inverse of [`forward_layer`], times 2.
#[cfg_attr(optimised, inline(always))]
fn inverse_layer<F: Ring, const RADIX: usize, const STRIDE: usize>(
    f: &F,
    x: &mut [F::Vector; RADIX],
    w: &Heap<F, RADIX>,
) {
    let nodes = RADIX / (2 * STRIDE);
    for pair in 0..nodes * STRIDE {
        let i = pair + pair / STRIDE * STRIDE;
        let difference = f.biased_difference(x[i], x[i + STRIDE]);
        (x[i], x[i + STRIDE]) =
            (f.add(x[i], x[i + STRIDE]), f.mul(difference, w[nodes + pair / STRIDE]));
    }
}
