//! Butterflies of radix 2, 4 and 8, and the loop that sweeps one along rows of vectors.
//!
//! Between butterflies, forward values are biased 4 and inverse values are centred 2.

use crate::base::modular::tables::Factor;
use crate::simd::Ring;

/// A radix-`R` butterfly's twiddles in heap order: layer `l` starts at `2^l`, and 0 is unused.
pub type Heap<F, const R: usize> = [Factor<<F as Ring>::Vector>; R];

/// The direction of a transform.
pub trait Direction {
    const INVERSE: bool;
    fn butterfly<F: Ring, const R: usize>(f: &F, x: &mut [F::Vector; R], w: &Heap<F, R>);
}

/// From `x` modulo `X^(2h) - w^2` to its remainders modulo `X^h - w` and `X^h + w`, for each layer.
pub struct Forward;

/// The way back, doubled at each layer. Its twiddles are the inverses of the forward ones.
pub struct Inverse;

impl Direction for Forward {
    const INVERSE: bool = false;

    /// Each output is `x[0]` plus one product a layer, so folding `x[0]` alone leaves at most
    /// biased 4. The other inputs are multiplied by the time that they reach biased 6.
    #[inline(always)]
    fn butterfly<F: Ring, const R: usize>(f: &F, x: &mut [F::Vector; R], w: &Heap<F, R>) {
        x[0] = f.fold_biased(x[0]);
        forward_layer::<F, R, 4>(f, x, w);
        forward_layer::<F, R, 2>(f, x, w);
        forward_layer::<F, R, 1>(f, x, w);
    }
}

impl Direction for Inverse {
    const INVERSE: bool = true;

    /// Sums double at each layer, and products return to centred 1. The sums of sums, centred 8, are
    /// folded after the second layer. Of the last layer's sums, only one can then pass centred 2.
    #[inline(always)]
    fn butterfly<F: Ring, const R: usize>(f: &F, x: &mut [F::Vector; R], w: &Heap<F, R>) {
        inverse_layer::<F, R, 1>(f, x, w);
        inverse_layer::<F, R, 2>(f, x, w);
        x[0] = f.fold(x[0]);
        if R == 8 {
            x[R / 2] = f.fold(x[R / 2]);
            inverse_layer::<F, R, 4>(f, x, w);
            x[1] = f.fold(x[1]);
        }
    }
}

/// The layer that pairs values `GAP` apart, if the radix has one.
#[inline(always)]
fn forward_layer<F: Ring, const R: usize, const GAP: usize>(
    f: &F,
    x: &mut [F::Vector; R],
    w: &Heap<F, R>,
) {
    let groups = R / (2 * GAP);
    for pair in 0..groups * GAP {
        let i = pair + pair / GAP * GAP;
        let product = f.mul(x[i + GAP], w[groups + pair / GAP]);
        (x[i], x[i + GAP]) = (f.add(x[i], product), f.sub(x[i], product));
    }
}

#[inline(always)]
fn inverse_layer<F: Ring, const R: usize, const GAP: usize>(
    f: &F,
    x: &mut [F::Vector; R],
    w: &Heap<F, R>,
) {
    let groups = R / (2 * GAP);
    for pair in 0..groups * GAP {
        let i = pair + pair / GAP * GAP;
        let difference = f.sub(f.bias(x[i]), x[i + GAP]);
        (x[i], x[i + GAP]) = (f.add(x[i], x[i + GAP]), f.mul(difference, w[groups + pair / GAP]));
    }
}

/// Applies `op` to each column of `R` rows of equal length.
#[inline(always)]
pub fn sweep<V: Copy, const R: usize>(rows: [&mut [V]; R], op: impl Fn(&mut [V; R])) {
    let len = rows[0].len();
    for k in 1..R {
        assert!(rows[k].len() == len);
    }
    for column in 0..len {
        let mut x = [rows[0][column]; R];
        for k in 1..R {
            x[k] = rows[k][column];
        }
        op(&mut x);
        for k in 0..R {
            rows[k][column] = x[k];
        }
    }
}

/// Takes the next `R` rows.
#[inline(always)]
pub fn next_rows<'a, V, const R: usize>(
    mut rows: impl Iterator<Item = &'a mut [V]>,
) -> [&'a mut [V]; R] {
    let mut taken: [&mut [V]; R] = core::array::from_fn(|_| Default::default());
    for k in 0..R {
        taken[k] = rows.next().expect("a butterfly has all its rows");
    }
    taken
}
