//! Theta-representations on vectors: one element to a lane, signed words for coefficients, `r = 2^47`.
//!
//! A *vector of elements* is `M` vectors, of which the `k`th holds coefficient `k` of one element in each lane. `M` is
//! the degree `m` as a compile-time constant.
//!
//! # The bound
//!
//! The [ranges](crate::theta#ranges) limit the norm `|X|`. The reduction of a product, `(X W - Q P) / r` with
//! `|Q| <= r / 2`, has a norm of at most `|P|_1 / 2 + m |X| |W| / r`, where `|P|_1` sums the sizes of `P`'s
//! coefficients. For lazy `X` and reduced `W` to give a reduced result, `B` must therefore satisfy
//!
//! ```text
//! |P|_1 / 2 + 4 m^2 B^2 / r <= B
//! ```
//!
//! A ring *fits the lanes* if [`reduced_bound`] finds such a `B`, and then `4 m^2 B <= r / 2`. So a lazy
//! element is also *loose*, which is `m |X| <= r / 2`. A loose `X` times a `W` within `2B` comes out within `2B`.
//!
//! # Files
//!
//! `product`, `rotation` and `convert` have the kernels, each for one vector of elements, and `bundle`
//! loads and stores those. `arrays` and `stages` run the kernels over arrays. `arithmetic` offers
//! `arrays` through the [`Arithmetic`](super::Arithmetic) interface.

mod arithmetic;
mod arrays;
pub mod bundle;
mod convert;
pub mod product;
mod rotation;
mod stages;

pub(super) use arrays::AnyDegree;
pub use stages::StageTwiddles;

use super::{BUNDLE, Poly, ThetaRing};
use crate::base::backend::Backend;
use crate::kronecker::elements::MAX_LIMBS;
use crate::simd::{Isa, Job, LOW_BITS, ROUNDS_ONCE, inlined};
use alloc::{vec, vec::Vec};
use convert::{Conversions, DIGIT_BITS, Term};
use product::PrecomputedPoly;

/// The words that are turned into multipliers at a time, on the stack. They are whole bundles at any degree.
pub(super) const RUN_WORDS: usize = 256;

/// A [`ThetaRing`] with the constants of its vector kernels.
#[derive(Clone, Debug)]
pub struct LaneRing {
    pub ring: ThetaRing,
    pub backend: Backend,
    /// `B`, the largest size of a coefficient of a reduced element.
    pub bound: u64,
    /// The coefficients of the reducer's two polynomials, as [`PrecomputedPoly`] describes them.
    reducer: Vec<Term>,
    /// A bundle of multipliers, of which the first is the polynomial 1. A product by that is a reduction.
    unit: Vec<u64>,
    pub conversions: Conversions,
}

/// Work that is compiled for each instruction set and each degree `M`.
pub(super) trait DegreeJob {
    fn run<I: Isa, const M: usize>(self, isa: I);
}

/// A job with the ring's degree.
struct WithDegree<J>(J, usize);

impl<J: DegreeJob> Job for WithDegree<J> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        match self.1 {
            2 => self.0.run::<I, 2>(isa),
            4 => self.0.run::<I, 4>(isa),
            8 => self.0.run::<_, 8>(isa.compact()),
            16 => self.0.run::<_, 16>(isa.compact()),
            _ => self.0.run::<_, 32>(isa.compact()),
        }
    }
}

impl LaneRing {
    /// Runs the version of `job` that is compiled for this ring's back end and degree.
    pub(super) fn dispatch(&self, job: impl DegreeJob) {
        self.backend.dispatch(WithDegree(job, self.ring.degree()));
    }

    /// As [`Self::dispatch`], for a job that forms no low products.
    pub(super) fn dispatch_without_ifma(&self, job: impl DegreeJob) {
        self.backend.dispatch_without_ifma(WithDegree(job, self.ring.degree()));
    }

    /// `None` if the ring does not fit the lanes.
    pub fn new(ring: &ThetaRing, backend: Backend) -> Option<Self> {
        let bound = reduced_bound(ring)?;
        // A rotation by `m` places negates `P`.
        let terms = words(&ring.p.rotated(ring.degree())).zip(words(&ring.j.centred(&ring.r)));
        let reducer: Vec<_> =
            terms.map(|(value, low)| Term::new(backend.encoding(), value, low)).collect();
        let mut unit = vec![0; 2 * BUNDLE * ring.degree()];
        unit[0] = Term::new(backend.encoding(), 1, 0).over_r;
        for (k, term) in reducer.iter().enumerate() {
            unit[(ring.degree() + k) * BUNDLE] = term.low;
        }
        let conversions = Conversions::new(ring, backend.encoding());
        Some(Self { ring: ring.clone(), backend, bound, reducer, unit, conversions })
    }

    /// The largest size of a coefficient of a loose element.
    pub fn loose_bound(&self) -> u64 {
        (1 << (LOW_BITS - 1)) / self.ring.degree() as u64
    }

    /// What a reduction multiplies by, in every lane.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn reducer<I: Isa, const M: usize>(&self, isa: I) -> PrecomputedPoly<I::Vector, M> {
        isa.vectorize(inlined!(|| {
            let mut reducer = PrecomputedPoly { over_r: [isa.splat(0); M], low: [isa.splat(0); M] };
            for (k, term) in self.reducer[..M].iter().enumerate() {
                reducer.over_r[k] = isa.splat(term.over_r);
                reducer.low[k] = isa.splat(term.low);
            }
            reducer
        }))
    }
}

/// The bound `B` on the lanes, or `None` if the ring does not fit them.
///
/// It is the least `B` for which a lazy element times a reduced one comes out reduced, raised if need be
/// so that a conversion from limbs comes out within `2B`.
pub fn reduced_bound(ring: &ThetaRing) -> Option<u64> {
    // The kernels need `r` to be exactly 2^47, and have room for `MAX_LIMBS` limbs.
    if ring.r.bits() != u64::from(LOW_BITS) + 1
        || ring.r.trailing_zeros() != Some(LOW_BITS.into())
        || ring.q.limbs() > MAX_LIMBS
        || !ROUNDS_ONCE
    {
        return None;
    }
    let m = ring.degree() as u128;
    let r = 1u128 << LOW_BITS;
    // The term `Q P / r` can reach `|P|_1 / 2`. With 2 more, any `F` with `|F| <= 2r` reduces to within
    // this as well.
    let least = u128::try_from(ring.p.one_norm()).ok()? / 2 + 2;
    // `B = least + 4 m^2 B^2 / r` has a solution only if `16 m^2 least <= r`. The margin allows for
    // rounding up, so that the iteration below ends.
    if 16 * m * m * least + 64 * m * m > r {
        return None;
    }
    let mut bound = least;
    while bound < least + (4 * m * m * bound * bound).div_ceil(r) {
        bound = least + (4 * m * m * bound * bound).div_ceil(r);
    }
    // A conversion sums each digit times a constant of norm at most `least`, and reduces that sum.
    let digits = u128::from(ring.q.0.bits().div_ceil(DIGIT_BITS.into()));
    let converted = least + ((digits * least) << DIGIT_BITS).div_ceil(r);
    let bound = bound.max(converted.div_ceil(2));
    (8 * m * m * bound <= r && least + (4 * m * m * bound * bound).div_ceil(r) <= bound)
        .then_some(bound as u64)
}

/// The coefficients of `poly` as signed words. They must fit.
pub(super) fn words(poly: &Poly) -> impl Iterator<Item = i64> + Clone + use<> {
    poly.0
        .iter()
        .map(|x| i64::try_from(x).expect("the ring fits the lanes"))
        .collect::<Vec<_>>()
        .into_iter()
}

/// Whether each of these signed words is at most `bound` in size. Debug assertions check ranges with it.
pub(super) fn is_within(coefficients: &[u64], bound: u64) -> bool {
    coefficients.iter().all(|&x| (x as i64).unsigned_abs() <= bound)
}
