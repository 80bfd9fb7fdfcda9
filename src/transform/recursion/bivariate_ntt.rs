//! Steps 4 to 6 at a narrow last level, where the DFTs modulo `q'` are the word-size NTT's.
//!
//! A product needs no natural order and no canonical residues, so the batch stays where it is. It goes down the NTT's
//! tree depth first, and each block is multiplied and comes back up while it is in the first level of cache.
//!
//! `q'` has a root of order `2m` too, so `y^m + 1` is node 1 of the same tree. The product of two polynomials in `y`
//! takes that subtree's `lg m` layers, and one product for each of its leaves.
//!
//! ```text
//! coefficients ─ lg S layers in x ─ lg m in y ─ times H's leaves ─ back up ─ integers of least size
//! ```
//!
//! The ranges are those of [`ResidueRange`](crate::simd::ResidueRange).

use super::bivariate::{BatchProduct, TimesH, assert_lifts, hensel_lift};
use crate::base::error::Error;
use crate::base::modular::tables::Precomputed;
use crate::base::modular::word::WordModulus;
use crate::ntt::butterfly::{Direction, Forward, Inverse};
use crate::ntt::columns::{BLOCK_WORDS, ColumnTwiddles, precompute_table};
use crate::ntt::pass::top_pass_layers;
use crate::ntt::sweep::{each_butterfly, next_parts, sweep};
use crate::ntt::twiddles::heap;
use crate::runtime::scratch::Aligned;
use crate::runtime::tables::PRIMES;
use crate::simd::{Isa, Job, Ring, inlined};
use crate::theta::{Arithmetic, BUNDLE, NarrowRing};
use crate::transform::problem::Problem;
use alloc::boxed::Box;

/// Multiplies batches by one `H`.
pub struct BivariateNtt {
    tree: Tree,
    /// The leaves of `H`, divided by the `S m` that the way up multiplies by.
    h: Precomputed<Aligned>,
}

/// The NTT of a batch, modulo `q`, which is the level's `q'`.
struct Tree {
    q: u64,
    /// `lg S`.
    layers: u32,
    degree: usize,
    forward: ColumnTwiddles,
    inverse: ColumnTwiddles,
}

impl BivariateNtt {
    /// `h` has `S` bundles. Bundle `j` has coefficient `j` of `H`, reduced, in every lane. `q'` is a power of `p`.
    pub fn new(ring: &NarrowRing, mut h: Aligned, short: &Problem, p: u64) -> Result<Self, Error> {
        assert_lifts(ring, short);
        let modulus = WordModulus(short.q.word().expect("a narrow level's q' is a word"));
        let degree = ring.ring().degree();
        let order = short.len.max(2 * degree);
        let root = u64::try_from(hensel_lift(p, order, &short.q)).expect("it is below q'");
        let encoding = ring.backend().encoding();
        let precompute = |residue| encoding.precompute(residue, modulus.0);
        let twiddles = |root| ColumnTwiddles::new(modulus.0, order, root, precompute);
        let tree = Tree {
            q: modulus.0,
            layers: short.len.ilog2(),
            degree,
            forward: twiddles(root)?,
            inverse: twiddles(modulus.pow(root, order as u64 - 1))?,
        };
        ring.backend().dispatch((Walk { tree: &tree, h: None }, &mut *h));
        let leaves = h.len() / BUNDLE;
        let scale = modulus.pow(modulus.0.div_ceil(2), leaves.ilog2().into());
        let scaled = h.iter().step_by(BUNDLE).map(|&leaf| modulus.mul(leaf, scale));
        Ok(Self { h: precompute_table(precompute, leaves, scaled.enumerate())?, tree })
    }
}

impl TimesH<NarrowRing> for BivariateNtt {
    fn runner<'a>(&'a self, ring: &'a NarrowRing) -> Result<BatchProduct<'a, NarrowRing>, Error> {
        Ok(Box::new(move |batch, multipliers, pattern| {
            ring.backend().dispatch((Walk { tree: &self.tree, h: Some(&self.h) }, &mut *batch));
            ring.reduce_long(batch, multipliers, pattern);
        }))
    }
}

/// Replaces the reduced coefficients of a batch by those of its products by `h`, as doubles. With no `h`, it leaves
/// the batch's own leaves, as canonical words.
#[derive(Clone, Copy)]
struct Walk<'a> {
    tree: &'a Tree,
    h: Option<&'a Precomputed<Aligned>>,
}

impl Job for (Walk<'_>, &mut [u64]) {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let (walk, batch) = self;
        let tree = walk.tree;
        let batch = bytemuck::cast_slice_mut(batch);
        // The NTT's own primes have a cheaper fold.
        if tree.q == PRIMES[0] {
            walk.whole(isa, &isa.vectorize(inlined!(|| isa.field(0))), batch);
        } else {
            walk.whole(isa, &isa.vectorize(inlined!(|| isa.ring(tree.q))), batch);
        }
    }
}

impl Walk<'_> {
    /// The top two layers have the twiddles 1, 1 and `i`, so they need just one product. They are done as the batch
    /// is encoded and decoded. A batch of two rows has only one layer, which is left to [`Self::node`].
    fn whole<I: Isa, F: Ring<Vector = I::Vector>>(self, isa: I, f: &F, batch: &mut [I::Vector]) {
        let tree = self.tree;
        let top_layers = if tree.layers >= 2 { 2 } else { 0 };
        let quarter = batch.len() / 4;
        f.vectorize(inlined!(|| {
            let f = *f;
            let i = tree.forward.under(1).layer(0, 1).get(&f, 0);
            sweep::<_, 4>(
                next_parts(batch.chunks_exact_mut(quarter)),
                // Input range: centred 1. Output range: biased 4.
                inlined!(|x| {
                    for k in 0..4 {
                        x[k] = isa.low_operand(x[k]);
                    }
                    if top_layers == 0 {
                        return *x = [f.bias(x[0]), f.bias(x[1]), f.bias(x[2]), f.bias(x[3])];
                    }
                    let first = f.bias(x[0]);
                    let (even, odd) = (f.add(first, x[2]), f.add(x[1], x[3]));
                    let difference = f.sub(first, x[2]);
                    let turned = f.mul(f.sub(f.bias(x[1]), x[3]), i);
                    *x = [
                        f.add(even, odd),
                        f.sub(even, odd),
                        f.add(difference, turned),
                        f.sub(difference, turned),
                    ];
                }),
            )
        }));
        for (node, data) in batch.chunks_exact_mut(batch.len() >> top_layers).enumerate() {
            self.node(f, data, tree.layers - top_layers, node);
        }
        if self.h.is_none() {
            return;
        }
        f.vectorize(inlined!(|| {
            let f = *f;
            let over_i = tree.inverse.under(1).layer(0, 1).get(&f, 0);
            sweep::<_, 4>(
                next_parts(batch.chunks_exact_mut(quarter)),
                // Input range: centred 2. The sums are at most centred 8.
                inlined!(|x| {
                    if top_layers > 0 {
                        let (even, odd) = (f.add(x[0], x[1]), f.add(x[2], x[3]));
                        let difference = f.sub(x[0], x[1]);
                        let turned = f.mul(f.sub(f.bias(x[2]), x[3]), over_i);
                        *x = [
                            f.add(even, odd),
                            f.add(difference, turned),
                            f.sub(even, odd),
                            f.sub(difference, turned),
                        ];
                    }
                    for k in 0..4 {
                        x[k] = isa.least_real(&f, x[k], tree.q);
                    }
                }),
            )
        }));
    }

    /// Multiplies `data`, the remainder at `node`, which has `2^layers` rows.
    /// Input range: biased 4. Output range: centred 2.
    fn node<F: Ring>(self, f: &F, data: &mut [F::Vector], layers: u32, node: usize) {
        let tree = self.tree;
        let is_block = data.len() * F::LANES <= BLOCK_WORDS || layers == 0;
        let step = if is_block { layers } else { top_pass_layers::<F>(layers) };
        tree.forward.passes::<F, Forward>(f, data, step, node);
        if is_block {
            self.in_y::<F, Forward>(f, data, &tree.forward);
            self.leaves(f, data, (node << layers) * tree.degree);
            if self.h.is_some() {
                self.in_y::<F, Inverse>(f, data, &tree.inverse);
            }
        } else {
            for (k, child) in data.chunks_exact_mut(data.len() >> step).enumerate() {
                self.node(f, child, layers - step, (node << step) + k);
            }
        }
        if self.h.is_some() {
            tree.inverse.passes::<F, Inverse>(f, data, step, node);
        }
    }

    /// Takes each of `rows` through the subtree of `y^m + 1`.
    fn in_y<F: Ring, D: Direction>(self, f: &F, rows: &mut [F::Vector], twiddles: &ColumnTwiddles) {
        #[cfg(test)]
        super::tally::base_case(rows.len() * F::LANES);
        let degree = self.tree.degree;
        let parts = BUNDLE / F::LANES;
        if degree != 4 {
            let rows = rows.chunks_exact_mut(degree * parts);
            return rows.for_each(|row| twiddles.passes::<F, D>(f, row, degree.ilog2(), 1));
        }
        // At the usual degree, the subtree is one butterfly, and one loop serves all the rows.
        f.vectorize(inlined!(move || {
            let f = *f;
            let parts = BUNDLE / F::LANES;
            let w = heap::<F, 4>(&f, &twiddles.under(1).for_radix::<4>(0, 1), 0);
            let start = |index: usize| index / parts * 4 * parts + index % parts;
            let count = rows.len() / 4;
            each_butterfly::<F, D, _, 4>(
                &f,
                rows,
                count,
                inlined!(|rows, index| {
                    let x = &rows[start(index)..][..=3 * parts];
                    ([x[0], x[parts], x[2 * parts], x[3 * parts]], w)
                }),
                inlined!(|rows, index, results| {
                    let x = &mut rows[start(index)..][..=3 * parts];
                    [x[0], x[parts], x[2 * parts], x[3 * parts]] = results;
                }),
            )
        }))
    }

    /// Multiplies the leaves in `data` by those of `H` from number `first` on.
    /// Input range: biased 4. Output range: centred 1.
    fn leaves<F: Ring>(self, f: &F, data: &mut [F::Vector], first: usize) {
        f.vectorize(inlined!(move || {
            let f = *f;
            let Some(h) = self.h else {
                for x in data {
                    *x = f.decode(f.canonical(f.sub(*x, f.bias(f.splat(0)))));
                }
                return;
            };
            let multipliers = h.value[first..].iter().zip(&h.quotient[first..]);
            for (leaf, (&value, &quotient)) in
                data.chunks_exact_mut(BUNDLE / F::LANES).zip(multipliers)
            {
                for x in leaf {
                    *x = f.mul(*x, f.splat_multiplier(Precomputed { value, quotient }));
                }
            }
        }))
    }
}
