//! The products of the tree's leaves, which are polynomials of one vector, by schoolbook.

use super::complex::{Complex, plus_scaled, plus_turned, product, scaled, splat, sum};
use super::twiddles::Powers;
use crate::ntt::{Partner, Terms};
use crate::simd::{Reals, inlined, lanes};

/// Multiplies each leaf by that of `partner`. Each of the `parents` has `RADIX` of them.
pub fn multiply<R: Reals, const RADIX: usize>(
    isa: R,
    data: &mut [Complex<R>],
    partner: &Partner<Complex<R>>,
    parents: &[Powers],
) {
    if let Partner::Sum(terms) = partner {
        return add_up::<R, RADIX>(isa, data, *terms, parents);
    }
    let other = partner.vectors();
    isa.vectorize(inlined!(move || {
        let siblings = data.as_chunks_mut::<RADIX>().0;
        if let Some(other) = other {
            for ((x, y), w) in siblings.iter_mut().zip(other.as_chunks().0).zip(parents) {
                *x = products(isa, y, *x, w);
            }
        } else {
            for (x, w) in siblings.iter_mut().zip(parents) {
                *x = products(isa, x, *x, w);
            }
        }
    }))
}

/// As [`multiply`], but overwrites `data` with a sum of products. Each term after the first rounds it once.
fn add_up<R: Reals, const RADIX: usize>(
    isa: R,
    data: &mut [Complex<R>],
    terms: Terms,
    parents: &[Powers],
) {
    isa.vectorize(inlined!(move || {
        for (index, [a, b]) in terms.leaves::<Complex<R>>(data.len()).enumerate() {
            let factors = a.as_chunks().0.iter().zip(b.as_chunks().0).zip(parents);
            for (sums, ((a, b), w)) in data.as_chunks_mut::<RADIX>().0.iter_mut().zip(factors) {
                let mut x = products(isa, a, *b, w);
                if index > 0 {
                    for k in 0..RADIX {
                        x[k] = sum(isa, sums[k], x[k]);
                    }
                }
                *sums = x;
            }
        }
    }))
}

/// The products of `RADIX` sibling leaves. Leaf `k` is a polynomial modulo `X^LANES - w i^(4k / RADIX)`.
///
/// Each coefficient of `a` multiplies `b` moved up by that many lanes. The lanes that pass the top come back at the
/// bottom, from `wrapped`. The terms are added in two halves, which the CPU can overlap. A term so passes through at
/// most one twiddle, and `LANES + 1` roundings of a sum. Without a fused multiply-add, its own products round too.
#[cfg_attr(optimised, inline(always))]
fn products<R: Reals, const RADIX: usize>(
    isa: R,
    a: &[Complex<R>; RADIX],
    mut b: [Complex<R>; RADIX],
    parent: &Powers,
) -> [Complex<R>; RADIX] {
    let w = splat(isa, parent[usize::from(RADIX == 2)]);
    let sign = isa.splat(1 << 63);
    let negated = [isa.xor(w[0], sign), isa.xor(w[1], sign)];
    let turns = [w, [negated[1], w[0]], negated, [w[1], negated[0]]];
    for k in 0..RADIX {
        let wrapped = product(isa, b[k], turns[4 * k / RADIX]);
        let [re, im] = [lanes(&a[k][0]), lanes(&a[k][1])];
        let mut halves = [b[k]; 2];
        for power in 0..R::LANES {
            let shifted =
                [isa.slide(wrapped[0], b[k][0], power), isa.slide(wrapped[1], b[k][1], power)];
            let (half, re) = (&mut halves[power % 2], isa.splat(re[power]));
            *half = if power < 2 {
                scaled(isa, re, shifted)
            } else {
                plus_scaled(isa, *half, re, shifted)
            };
            *half = plus_turned(isa, *half, isa.splat(im[power]), shifted);
        }
        b[k] = sum(isa, halves[0], halves[1]);
    }
    b
}
