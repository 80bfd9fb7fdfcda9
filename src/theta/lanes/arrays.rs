//! The loops that run the vector kernels over arrays of bundles.
//!
//! A *bundle* is `BUNDLE * M` words: coefficient 0 of each of its `BUNDLE` elements, then coefficient 1
//! of each, and so on. A kernel takes a *vector of elements*, which is one element for each lane.
//!
//! The [ranges](crate::theta#ranges) limit the size of each coefficient: to the ring's bound `B` if
//! *reduced*, and to `4mB` if *lazy*.

use super::bundle::{load_elements, store_elements, store_transposed};
use super::convert::Workspace;
use super::product::{self, Diagonals};
use super::{DegreeJob, LaneRing, Term};
use crate::simd::{Isa, Job, load, store};
use crate::theta::BUNDLE;

/// The operations whose loops over the coefficients unroll, and so need code for each degree.
pub enum ArrayOperation<'a> {
    /// Converts residues in `[0, q)` to elements. Output range: within `2B`.
    Represent { out: &'a mut [u64], residues: &'a [u64] },
    /// Converts elements to residues in `[0, q)`. Input range: lazy.
    Evaluate { residues: &'a mut [u64], x: &'a [u64] },
    /// Divides each element by `r`. Input range: coefficients of size at most `2r`.
    /// Output range: reduced.
    Reduce(&'a mut [u64]),
    /// Takes as coefficients the integers of least size with these residues modulo `modulus`, which is
    /// below `2r`, and divides each element by `r`. Output range: reduced.
    Lift { out: &'a mut [u64], residues: &'a [u64], modulus: u64 },
    /// Multiplies each element of the first array by that of the second, over `r`.
    /// Input range: the first lazy, the second reduced. Output range: reduced.
    Mul(&'a mut [u64], &'a [u64]),
    /// Cuts the array into equal rows, and multiplies each by its own scalar, over `r`. A scalar is the
    /// `2M` terms of its [`Diagonals`]. Input range: lazy. Output range: reduced.
    Scale(&'a mut [u64], &'a [Term]),
}

/// An operation with its ring, as a job that is compiled for each instruction set and degree.
pub struct ByDegree<'a>(pub &'a LaneRing, pub ArrayOperation<'a>);

impl DegreeJob for ByDegree<'_> {
    fn run<I: Isa, const M: usize>(self, isa: I) {
        let Self(ring, operation) = self;
        let reducer = Diagonals::<I, M>::new(isa, &ring.reducer);
        match operation {
            ArrayOperation::Represent { out, residues } => {
                let room = &mut Workspace::new();
                let limbs = ring.conversions.limbs();
                update(
                    isa,
                    out,
                    #[inline(always)]
                    move |_, bundle, lane| {
                        ring.conversions.represent(
                            isa,
                            &residues[(bundle * BUNDLE + lane) * limbs..],
                            &reducer,
                            room,
                        )
                    },
                )
            }
            ArrayOperation::Evaluate { residues, x } => isa.vectorize(
                #[inline(always)]
                move || {
                    let mut room = Workspace::new();
                    let limbs = ring.conversions.limbs();
                    for (index, residues) in residues.chunks_exact_mut(I::LANES * limbs).enumerate()
                    {
                        let bundle = index * I::LANES / BUNDLE;
                        let lane = index * I::LANES % BUNDLE;
                        let elements = load_elements::<I, M>(
                            isa,
                            &x[bundle * BUNDLE * M..][..BUNDLE * M],
                            lane,
                        );
                        ring.conversions.evaluate(isa, residues, &elements, &mut room);
                    }
                },
            ),
            ArrayOperation::Lift { out, residues, modulus } => update(
                isa,
                out,
                #[inline(always)]
                move |_, bundle, lane| {
                    let mut f =
                        load_elements(isa, &residues[bundle * BUNDLE * M..][..BUNDLE * M], lane);
                    for k in 0..M {
                        // This is negative just where the residue is above half the modulus.
                        let above_half = isa.sub(isa.splat(modulus / 2), f[k]);
                        f[k] = isa.sub(f[k], where_negative(isa, above_half, modulus));
                    }
                    product::reduce(&f, &reducer)
                },
            ),
            ArrayOperation::Scale(x, scalars) => {
                // A row has `2^row_log` bundles: the `x.len() / (BUNDLE M)` bundles, shared among the
                // `scalars.len() / 2M` scalars.
                let row_log = (x.len() / BUNDLE * 2 / scalars.len()).ilog2();
                update(
                    isa,
                    x,
                    #[inline(always)]
                    move |x, bundle, _| {
                        product::combine(
                            x,
                            &Diagonals::<I, M>::new(isa, &scalars[2 * M * (bundle >> row_log)..]),
                            &reducer,
                        )
                    },
                )
            }
            ArrayOperation::Reduce(x) => update(
                isa,
                x,
                #[inline(always)]
                move |x, _, _| product::reduce(x, &reducer),
            ),
            ArrayOperation::Mul(x, y) => update(
                isa,
                x,
                #[inline(always)]
                move |x, bundle, lane| {
                    product::mul_over_r(
                        x,
                        &load_elements(isa, &y[bundle * BUNDLE * M..][..BUNDLE * M], lane),
                        &reducer,
                    )
                },
            ),
        }
    }
}

/// `word` in the lanes where `x` is negative, and zero elsewhere.
#[inline(always)]
fn where_negative<I: Isa>(isa: I, x: I::Vector, word: u64) -> I::Vector {
    isa.and(isa.sub(isa.splat(0), isa.shr(x, isa.splat(63))), isa.splat(word))
}

/// Replaces each vector of elements by what `op` makes of it. `op` is also told the index of the bundle,
/// and that of the vector's first element within the bundle.
fn update<I: Isa, const M: usize>(
    isa: I,
    array: &mut [u64],
    mut op: impl FnMut(&[I::Vector; M], usize, usize) -> [I::Vector; M],
) {
    isa.vectorize(
        #[inline(always)]
        move || {
            for (index, bundle) in array.chunks_exact_mut(BUNDLE * M).enumerate() {
                for lane in (0..BUNDLE / I::LANES).map(|part| part * I::LANES) {
                    let elements = op(&load_elements(isa, bundle, lane), index, lane);
                    store_elements(bundle, lane, &elements);
                }
            }
        },
    )
}

/// The operations that need no code for each degree.
pub enum AnyDegree<'a> {
    /// Swaps element `j` of bundle `i` with element `i` of bundle `j`, in each run of `BUNDLE` bundles.
    Transpose { x: &'a mut [u64], degree: usize },
    /// Replaces the arrays by their sum and difference. Input range: reduced. Output range: within `2B`.
    AddSub(&'a mut [u64], &'a mut [u64]),
    /// Writes each coefficient's residue in `[0, modulus)`. Input range: reduced, with `2B < modulus`.
    Embed { residues: &'a mut [u64], x: &'a [u64], modulus: u64 },
}

impl Job for AnyDegree<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        isa.vectorize(
            #[inline(always)]
            move || match self {
                Self::Transpose { x, degree } => {
                    for bundles in x.as_chunks_mut::<BUNDLE>().0.chunks_exact_mut(BUNDLE * degree) {
                        for k in 0..degree {
                            let mut square = [[0; BUNDLE]; BUNDLE];
                            for i in 0..BUNDLE {
                                square[i] = bundles[i * degree + k];
                            }
                            store_transposed(isa, &mut bundles[k..], degree, &square);
                        }
                    }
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
                    for (out, x) in
                        residues.chunks_exact_mut(I::LANES).zip(x.chunks_exact(I::LANES))
                    {
                        store(out, isa.add(load(x), where_negative(isa, load(x), modulus)));
                    }
                }
            },
        )
    }
}
