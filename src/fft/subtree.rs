//! The product modulo one node's polynomial: a whole subtree, down to its leaves and back.
//!
//! The walk is depth first until a node is a *block*, which fits the first level of cache, and is then
//! taken a pass at a time. Every pass is of radix 4, but for one of radix 2 next to the leaves where the
//! number of layers is odd.

use super::complex::{
    Complex, StoredTwiddles, first_child, forward, forward_pair, inverse, inverse_pair,
    plus_scaled, plus_turned, product, scaled, splat, splat_twiddles, stored_twiddles,
};
use crate::ntt::sweep::{next_parts, sweep};
use crate::ntt::{Partner, Terms};
use crate::simd::{Reals, inlined, lanes};

/// The most bytes in a block. Its partner takes as many again.
const BLOCK_BYTES: usize = 16384;

/// Replaces `data`, the remainder at `node`, by its product with `partner` times `data.len()`. With
/// [`Partner::None`] it stops at the leaves. `data` has a power of two of vectors, at least 2.
pub fn multiply<R: Reals>(
    isa: R,
    data: &mut [Complex<R>],
    mut partner: Partner<Complex<R>>,
    node: usize,
) {
    let len = data.len();
    if size_of_val(data) <= BLOCK_BYTES {
        return multiply_block(isa, data, partner, node);
    }
    if let Partner::Alongside(other) = &mut partner {
        pass::<R, false>(isa, other, len / 4, node);
    }
    if partner.has_first() {
        pass::<R, false>(isa, data, len / 4, node);
    }
    let children = data.chunks_exact_mut(len / 4).zip(partner.parts(len / 4, len / 4));
    for (k, (child, partner)) in children.enumerate() {
        multiply(isa, child, partner, first_child(node) + k);
    }
    if !matches!(partner, Partner::None) {
        pass::<R, true>(isa, data, len / 4, node);
    }
}

/// [`multiply`], where the partner's four quarters lie apart in memory.
pub fn multiply_by_rows<R: Reals>(
    isa: R,
    data: &mut [Complex<R>],
    rows: &mut [&mut [Complex<R>]; 4],
    node: usize,
) {
    let row_len = data.len() / 4;
    isa.vectorize(inlined!(|| {
        let w = splat_twiddles(isa, &stored_twiddles(node, 1)[0]);
        sweep(
            next_parts(rows.iter_mut().map(|row| &mut **row)),
            inlined!(|x| *x = forward(isa, *x, &w)),
        );
    }));
    pass::<R, false>(isa, data, row_len, node);
    for (k, (child, row)) in data.chunks_exact_mut(row_len).zip(rows).enumerate() {
        multiply(isa, child, Partner::Alongside(row), first_child(node) + k);
    }
    pass::<R, true>(isa, data, row_len, node);
}

fn multiply_block<R: Reals>(
    isa: R,
    data: &mut [Complex<R>],
    mut partner: Partner<Complex<R>>,
    node: usize,
) {
    if let Partner::Alongside(other) = &mut partner {
        descend(isa, other, node);
    }
    if partner.has_first() {
        descend(isa, data, node);
    }
    // The leaves' parents have 2 or 4 children, and are the nodes from `first` on.
    let passes = (data.len().ilog2() - 1) / 2;
    let mut node_len = data.len() >> (2 * passes);
    let mut first = (0..passes).fold(node, |node, _| first_child(node));
    if matches!(partner, Partner::None) {
        return;
    } else if node_len == 2 {
        leaves::<R, 2>(isa, data, &partner, first);
        pair_pass::<R, true>(isa, data, first);
    } else {
        leaves::<R, 4>(isa, data, &partner, first);
        pass::<R, true>(isa, data, 1, first);
    }
    while node_len < data.len() {
        first = (first - 1) / 4;
        pass::<R, true>(isa, data, node_len, first);
        node_len *= 4;
    }
}

/// Takes a block down to its leaves.
fn descend<R: Reals>(isa: R, data: &mut [Complex<R>], mut first: usize) {
    let mut node_len = data.len();
    while node_len > 4 {
        node_len /= 4;
        pass::<R, false>(isa, data, node_len, first);
        first = first_child(first);
    }
    if node_len == 2 {
        pair_pass::<R, false>(isa, data, first);
    } else {
        pass::<R, false>(isa, data, 1, first);
    }
}

/// One pass of radix 4 over consecutive nodes from `first` on, each of `4 stride` vectors.
pub fn pass<R: Reals, const INVERSE: bool>(
    isa: R,
    data: &mut [Complex<R>],
    stride: usize,
    first: usize,
) {
    isa.vectorize(
        inlined!(move || {
            let twiddles = stored_twiddles(first, data.len() >> (4 * stride).trailing_zeros());
            // The shortest strides are unrolled, since so short a loop costs as much to set up as to run.
            match stride {
                1 => return short_pass::<R, INVERSE, 4>(isa, data, twiddles),
                2 => return short_pass::<R, INVERSE, 8>(isa, data, twiddles),
                4 => return short_pass::<R, INVERSE, 16>(isa, data, twiddles),
                _ => {}
            }
            let mut parts = data.chunks_exact_mut(stride);
            for w in twiddles {
                let w = splat_twiddles(isa, w);
                sweep(
                    next_parts(&mut parts),
                    inlined!(|x| *x = if INVERSE { inverse(isa, *x, &w) } else { forward(isa, *x, &w) }),
                );
            }
        }),
    )
}

/// [`pass`], for nodes of `LEN` vectors.
#[cfg_attr(optimised, inline(always))]
fn short_pass<R: Reals, const INVERSE: bool, const LEN: usize>(
    isa: R,
    data: &mut [Complex<R>],
    twiddles: &[StoredTwiddles],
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

/// One pass of radix 2 over consecutive nodes of two vectors, from `first` on.
fn pair_pass<R: Reals, const INVERSE: bool>(isa: R, data: &mut [Complex<R>], first: usize) {
    isa.vectorize(inlined!(move || {
        let twiddles = stored_twiddles(first, data.len() / 2);
        for (x, w) in data.as_chunks_mut().0.iter_mut().zip(twiddles) {
            let w = splat(isa, w[1]);
            *x = if INVERSE { inverse_pair(isa, *x, w) } else { forward_pair(isa, *x, w) };
        }
    }))
}

/// Multiplies each leaf by that of `partner`. The leaves' parents have `RADIX` children, and
/// are the nodes from `first` on.
fn leaves<R: Reals, const RADIX: usize>(
    isa: R,
    data: &mut [Complex<R>],
    partner: &Partner<Complex<R>>,
    first: usize,
) {
    if let Partner::Sum(terms) = partner {
        return summed_leaves::<R, RADIX>(isa, data, *terms, first);
    }
    let other = partner.vectors();
    isa.vectorize(inlined!(move || {
        let siblings = data.as_chunks_mut::<RADIX>().0;
        let twiddles = stored_twiddles(first, siblings.len());
        if let Some(other) = other {
            for ((x, y), w) in siblings.iter_mut().zip(other.as_chunks().0).zip(twiddles) {
                *x = leaf_products(isa, y, *x, splat(isa, w[usize::from(RADIX == 2)]));
            }
        } else {
            for (x, w) in siblings.iter_mut().zip(twiddles) {
                *x = leaf_products(isa, x, *x, splat(isa, w[usize::from(RADIX == 2)]));
            }
        }
    }))
}

/// As [`leaves`], but overwrites `data` with a sum of products. Each term after the first rounds it once.
fn summed_leaves<R: Reals, const RADIX: usize>(
    isa: R,
    data: &mut [Complex<R>],
    terms: Terms,
    first: usize,
) {
    isa.vectorize(inlined!(move || {
        let twiddles = stored_twiddles(first, data.len() / RADIX);
        for (index, [a, b]) in terms.leaves::<Complex<R>>(data.len()).enumerate() {
            let factors = a.as_chunks().0.iter().zip(b.as_chunks().0).zip(twiddles);
            for (sums, ((a, b), w)) in data.as_chunks_mut::<RADIX>().0.iter_mut().zip(factors) {
                let mut x = leaf_products(isa, a, *b, splat(isa, w[usize::from(RADIX == 2)]));
                if index > 0 {
                    for k in 0..RADIX {
                        x[k] = [isa.fadd(sums[k][0], x[k][0]), isa.fadd(sums[k][1], x[k][1])];
                    }
                }
                *sums = x;
            }
        }
    }))
}

/// The products of `RADIX` sibling leaves. Leaf `k` is a polynomial modulo `X^LANES - w i^(4k / RADIX)`.
///
/// Each coefficient of `a` multiplies `b` moved up by that many lanes. The lanes that pass the top come
/// back at the bottom, from `wrapped`. A term passes through at most one twiddle, and `2 LANES` roundings
/// of the sum. Without a fused multiply-add, its own products round too.
#[cfg_attr(optimised, inline(always))]
fn leaf_products<R: Reals, const RADIX: usize>(
    isa: R,
    a: &[Complex<R>; RADIX],
    mut b: [Complex<R>; RADIX],
    w: Complex<R>,
) -> [Complex<R>; RADIX] {
    let sign = isa.splat(1 << 63);
    let negated = [isa.xor(w[0], sign), isa.xor(w[1], sign)];
    let turns = [w, [negated[1], w[0]], negated, [w[1], negated[0]]];
    for k in 0..RADIX {
        let wrapped = product(isa, b[k], turns[4 * k / RADIX]);
        let [re, im] = [lanes(&a[k][0]), lanes(&a[k][1])];
        let mut sum = plus_turned(isa, scaled(isa, isa.splat(re[0]), b[k]), isa.splat(im[0]), b[k]);
        for power in 1..R::LANES {
            let shifted =
                [isa.slide(wrapped[0], b[k][0], power), isa.slide(wrapped[1], b[k][1], power)];
            sum = plus_scaled(isa, sum, isa.splat(re[power]), shifted);
            sum = plus_turned(isa, sum, isa.splat(im[power]), shifted);
        }
        b[k] = sum;
    }
    b
}
