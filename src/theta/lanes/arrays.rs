//! The loops that run the vector kernels over arrays of bundles.
//!
//! A kernel takes one element for each lane. A bundle of [multipliers](product::PrecomputedPoly) takes twice the words.
//!
//! The methods of [`LaneRing`] give each operation's [ranges](crate::theta#ranges).

use super::bundle::{
    IN_ORDER, load_elements, load_multipliers, splat_multiplier, store_elements, transpose, update,
};
use super::convert::ConversionBuffer;
use super::{DegreeJob, LaneRing, product};
use crate::kronecker::elements::{InputRows, OutputRows};
use crate::simd::{Isa, Job, inlined, load, store};
use crate::theta::BUNDLE;

/// The operations whose loops over the coefficients unroll, and so need code for each degree.
pub enum ArrayOperation<'a, 'rows> {
    /// Converts residues in `[0, q)` to elements.
    Represent { out: &'a mut [u64], rows: InputRows<'a> },
    /// Converts elements, whose coefficients are at most `size`, to residues in `[0, q)`.
    Evaluate { rows: OutputRows<'a, 'rows>, x: &'a [u64], size: u64 },
    /// Divides each element by `r`.
    Reduce(&'a mut [u64]),
    /// Writes each element as a multiplier.
    Precompute { out: &'a mut [u64], x: &'a [u64] },
    /// Multiplies each element by a multiplier, over `r`. With `row_log`, all those of row `k` take multiplier `k`, and
    /// a row has 2 to that power bundles. Without, each takes the multiplier in its own place.
    Scale { x: &'a mut [u64], multipliers: &'a [u64], row_log: Option<u32> },
}

/// An operation with its ring, as a job that is compiled for each instruction set and degree.
pub struct ByDegree<'a, 'rows>(pub &'a LaneRing, pub ArrayOperation<'a, 'rows>);

impl DegreeJob for ByDegree<'_, '_> {
    fn run<I: Isa, const M: usize>(self, isa: I) {
        let Self(ring, operation) = self;
        let limbs = ring.conversions.limbs();
        let words = BUNDLE * M;
        let reducer = ring.reducer::<I, M>(isa);
        match operation {
            ArrayOperation::Represent { out, rows } => {
                let buffer = &mut ConversionBuffer::new();
                update(
                    isa,
                    out,
                    inlined!(move |_, bundle, lane| {
                        let residues = &rows.row(bundle, limbs)[lane * limbs..];
                        ring.conversions.represent(isa, residues, &reducer, buffer)
                    }),
                )
            }
            ArrayOperation::Evaluate { mut rows, x, size } => isa.vectorize(inlined!(move || {
                let mut buffer = ConversionBuffer::new();
                for index in 0..x.len() / (I::LANES * M) {
                    let bundle = index * I::LANES / BUNDLE;
                    let lane = index * I::LANES % BUNDLE;
                    let elements = load_elements::<I, M>(isa, &x[bundle * words..][..words], lane);
                    let residues = &mut rows.row(bundle, limbs)[lane * limbs..];
                    ring.conversions.evaluate(isa, residues, &elements, size, &mut buffer);
                }
            })),
            // Large degrees reduce by multiplying by 1, which saves code. Only set-up and the widest lifts come here.
            ArrayOperation::Reduce(x) if const { M >= 16 } => {
                let row_log = Some(usize::BITS - 1);
                ByDegree(ring, ArrayOperation::Scale { x, multipliers: &ring.unit, row_log })
                    .run::<I, M>(isa)
            }
            ArrayOperation::Reduce(x) => {
                update(isa, x, inlined!(move |x, _, _| product::reduce(isa, x, &reducer)))
            }
            ArrayOperation::Precompute { out, x } => isa.vectorize(inlined!(move || {
                for index in 0..x.len() / (I::LANES * M) {
                    let bundle = index * I::LANES / BUNDLE;
                    let lane = index * I::LANES % BUNDLE;
                    let w = load_elements(isa, &x[bundle * words..][..words], lane);
                    let multiplier = product::precompute(isa, &w, &reducer);
                    let (over_r, low) = out[2 * bundle * words..][..2 * words].split_at_mut(words);
                    store_elements(over_r, lane, &multiplier.over_r);
                    store_elements(low, lane, &multiplier.low);
                }
            })),
            ArrayOperation::Scale { x, multipliers, row_log } => update(
                isa,
                x,
                inlined!(move |x, bundle, lane| {
                    let multiplier = match row_log {
                        Some(row_log) => splat_multiplier(isa, multipliers, bundle >> row_log),
                        None => load_multipliers(isa, &multipliers[2 * bundle * words..], lane),
                    };
                    product::mul(isa, x, &multiplier, &reducer)
                }),
            ),
        }
    }
}

/// The operations that need no code for each degree.
pub enum AnyDegree<'a> {
    /// Fills bundle `places[j]` of `out` with element `j` of each of the `BUNDLE` bundles in `square`.
    Transpose { out: &'a mut [u64], places: [usize; BUNDLE], square: &'a [u64] },
    /// Replaces the arrays by their sum and difference. Input range: reduced. Output range: within `2B`.
    AddSub(&'a mut [u64], &'a mut [u64]),
    /// Writes each coefficient's residue in `[0, modulus)`. Input range: reduced, with `2B < modulus`.
    Embed { residues: &'a mut [u64], x: &'a [u64], modulus: u64 },
    /// Writes the integers of least size that have these canonical residues, as doubles.
    Centre { out: &'a mut [u64], residues: &'a [u64], modulus: u64 },
}

impl Job for AnyDegree<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        isa.vectorize(inlined!(move || match self {
            Self::Transpose { out, places, square } => {
                let degree = square.len() / (BUNDLE * BUNDLE);
                let bundles = IN_ORDER;
                transpose(isa, (out, places), (square, bundles), degree);
            }
            Self::AddSub(x, y) => {
                for (x, y) in x.chunks_exact_mut(I::LANES).zip(y.chunks_exact_mut(I::LANES)) {
                    let u = load(x);
                    let v = load(y);
                    store(x, isa.add(u, v));
                    store(y, isa.sub(u, v));
                }
            }
            Self::Embed { residues, x, modulus } => {
                for (out, x) in residues.chunks_exact_mut(I::LANES).zip(x.chunks_exact(I::LANES)) {
                    store(out, isa.add(load(x), isa.where_negative(load(x), modulus)));
                }
            }
            Self::Centre { out, residues, modulus } => {
                for (out, x) in out.chunks_exact_mut(I::LANES).zip(residues.chunks_exact(I::LANES))
                {
                    store(out, isa.real_of(isa.least_word(load(x), modulus)));
                }
            }
        }))
    }
}
