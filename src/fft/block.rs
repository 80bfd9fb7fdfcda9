//! The product modulo a *block*: a node that fits the first level of cache, and is taken a pass at a time.
//!
//! Every pass is of radix 4, but for one of radix 2 next to the leaves where the number of layers is odd.

use super::complex::{
    Complex, forward, forward_pair, inverse, inverse_pair, splat, splat_twiddles,
};
use super::leaves;
use super::twiddles::{Powers, derive, first_child, stored};
use crate::ntt::Partner;
use crate::ntt::sweep::{next_parts, sweep};
use crate::simd::{Reals, inlined};
use core::ops::Range;

/// The most bytes in a block. Its partner takes as many again.
pub const MAX_BYTES: usize = 16384;
/// The most passes in a block, which has at most 256 vectors.
const MAX_PASSES: usize = 4;

/// For each of a block's passes, from the top, the twiddles of its nodes.
type Passes<'a> = [&'a [Powers]];

/// Memory for the twiddles of a block that has no stored ones. It is set up when a block first needs it.
pub type Derived = Option<[Powers; (1 << (2 * MAX_PASSES)) / 3]>;

/// As [`Convolver::multiply`](super::Convolver::multiply), for `nodes` that make one block: a single one, or the root's
/// four children.
pub fn multiply<R: Reals>(
    isa: R,
    data: &mut [Complex<R>],
    partner: Partner<Complex<R>>,
    nodes: Range<usize>,
    derived: &mut Derived,
) {
    let mut passes = [&[][..]; MAX_PASSES];
    let passes = &mut passes[..(data.len().ilog2() - nodes.len().ilog2()).div_ceil(2) as usize];
    let mut first = nodes.start;
    for depth in 0..passes.len() {
        match stored(first, nodes.len() << (2 * depth)) {
            Some(twiddles) => passes[depth] = twiddles,
            None => return multiply_deep(isa, data, partner, &passes[..depth], first, derived),
        }
        first = first_child(first);
    }
    multiply_with(isa, data, partner, passes)
}

/// [`multiply`], where only the `upper` passes have stored twiddles. The next one starts at the node `first`.
#[inline(never)]
fn multiply_deep<R: Reals>(
    isa: R,
    data: &mut [Complex<R>],
    partner: Partner<Complex<R>>,
    upper: &Passes,
    mut first: usize,
    derived: &mut Derived,
) {
    let mut free = &mut derived.get_or_insert_with(bytemuck::Zeroable::zeroed)[..];
    let mut passes = [&[][..]; MAX_PASSES];
    let passes = &mut passes[..data.len().ilog2().div_ceil(2) as usize];
    passes[..upper.len()].copy_from_slice(upper);
    for (depth, pass) in passes.iter_mut().enumerate().skip(upper.len()) {
        let twiddles;
        (twiddles, free) = free.split_at_mut(1 << (2 * depth));
        let are_pairs = data.len() == 2 * twiddles.len();
        isa.vectorize(inlined!(|| derive(twiddles, first, are_pairs)));
        (*pass, first) = (twiddles, first_child(first));
    }
    multiply_with(isa, data, partner, passes)
}

fn multiply_with<R: Reals>(
    isa: R,
    data: &mut [Complex<R>],
    mut partner: Partner<Complex<R>>,
    passes: &Passes,
) {
    if let Partner::Alongside(other) = &mut partner {
        passes.iter().for_each(|twiddles| pass::<R, false>(isa, other, twiddles));
    }
    if partner.has_first() {
        passes.iter().for_each(|twiddles| pass::<R, false>(isa, data, twiddles));
    }
    let parents = passes[passes.len() - 1];
    if matches!(partner, Partner::None) {
        return;
    } else if data.len() == 2 * parents.len() {
        leaves::multiply::<R, 2>(isa, data, &partner, parents);
    } else {
        leaves::multiply::<R, 4>(isa, data, &partner, parents);
    }
    passes.iter().rev().for_each(|twiddles| pass::<R, true>(isa, data, twiddles));
}

/// One pass over consecutive nodes, one for each of `twiddles`. Their number is a power of two.
#[inline(never)]
fn pass<R: Reals, const INVERSE: bool>(isa: R, data: &mut [Complex<R>], twiddles: &[Powers]) {
    isa.vectorize(inlined!(move || {
        // The shortest nodes are unrolled, since so short a loop costs as much to set up as to run.
        let node_len = match data.len() >> twiddles.len().trailing_zeros() {
            2 => return pair_pass::<R, INVERSE>(isa, data, twiddles),
            4 => return short_pass::<R, INVERSE, 4>(isa, data, twiddles),
            8 => return short_pass::<R, INVERSE, 8>(isa, data, twiddles),
            16 => return short_pass::<R, INVERSE, 16>(isa, data, twiddles),
            len => len,
        };
        let mut parts = data.chunks_exact_mut(node_len / 4);
        for w in twiddles {
            let w = splat_twiddles(isa, w);
            sweep(
                next_parts(&mut parts),
                inlined!(|x| *x = if INVERSE { inverse(isa, *x, &w) } else { forward(isa, *x, &w) }),
            );
        }
    }))
}

/// [`pass`], for nodes of `LEN` vectors.
#[cfg_attr(optimised, inline(always))]
fn short_pass<R: Reals, const INVERSE: bool, const LEN: usize>(
    isa: R,
    data: &mut [Complex<R>],
    twiddles: &[Powers],
) {
    let stride = LEN / 4;
    for (node, w) in data.as_chunks_mut::<LEN>().0.iter_mut().zip(twiddles) {
        let w = splat_twiddles(isa, w);
        for i in 0..stride {
            let x = [node[i], node[i + stride], node[i + 2 * stride], node[i + 3 * stride]];
            let y = if INVERSE { inverse(isa, x, &w) } else { forward(isa, x, &w) };
            for k in 0..4 {
                node[i + k * stride] = y[k];
            }
        }
    }
}

/// [`pass`] of radix 2, for nodes of two vectors.
#[cfg_attr(optimised, inline(always))]
fn pair_pass<R: Reals, const INVERSE: bool>(isa: R, data: &mut [Complex<R>], twiddles: &[Powers]) {
    for (x, w) in data.as_chunks_mut().0.iter_mut().zip(twiddles) {
        let w = splat(isa, w[1]);
        *x = if INVERSE { inverse_pair(isa, *x, w) } else { forward_pair(isa, *x, w) };
    }
}
