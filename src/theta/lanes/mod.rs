//! Theta-representations on vectors: one element to a lane, signed words for coefficients, `r = 2^47`.
//!
//! # Bounds
//!
//! A reduction of `X W` leaves at most `|P|_1 / 2 + m |X| |W| / r`. The bound `B` of a *reduced*
//! element is chosen so that this is at most `B` for reduced `W` and *lazy* `X`, which means
//! `|X| <= 4 m B`. A ring fits the lanes if such a `B` exists, and then `4 m^2 B <= r / 2`.

mod arrays;
pub mod convert;
pub mod product;
mod rotation;
mod stages;

use super::{Poly, ThetaRing};
use crate::base::backend::Backend;
use crate::base::modular::tables::Encoding;
use crate::kronecker::elements::{DIGIT_BITS, MAX_LIMBS};
use crate::simd::{Isa, Job, LOW_BITS};
use alloc::vec::Vec;
use convert::Conversions;

/// A constant of a kernel, in the two forms that the reduction needs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Term {
    /// The constant over `r`, as a double.
    pub over_r: u64,
    /// The operand of a low product.
    pub low: u64,
}

impl Term {
    pub fn new(encoding: Encoding, value: i64, low: i64) -> Self {
        Self {
            over_r: (value as f64 / (1u64 << LOW_BITS) as f64).to_bits(),
            low: encoding.integer(low),
        }
    }

    /// A polynomial's [`product::Diagonals`], from the value and the low operand of each coefficient.
    pub fn diagonals(
        encoding: Encoding,
        coefficients: impl Iterator<Item = (i64, i64)> + Clone,
    ) -> impl Iterator<Item = Self> {
        let negated = coefficients.clone().map(|(value, low)| (-value, -low));
        negated.chain(coefficients).map(move |(value, low)| Self::new(encoding, value, low))
    }
}

/// A [`ThetaRing`] with the constants of its vector kernels.
#[derive(Clone, Debug)]
pub struct LaneRing {
    pub ring: ThetaRing,
    pub backend: Backend,
    pub bound: u64,
    /// `-P / r` and `J`, each as the `2m` diagonals of its matrix: see [`product::Diagonals`].
    pub reducer: Vec<Term>,
    pub conversions: Conversions,
}

/// Work that is compiled for each instruction set and each degree `M`.
trait DegreeJob {
    fn run<I: Isa, const M: usize>(self, isa: I);
}

impl LaneRing {
    fn dispatch(&self, job: impl DegreeJob) {
        struct WithDegree<J>(J, usize);
        impl<J: DegreeJob> Job for WithDegree<J> {
            type Output = ();
            fn run<I: Isa>(self, isa: I) {
                match self.1 {
                    2 => self.0.run::<I, 2>(isa),
                    4 => self.0.run::<I, 4>(isa),
                    8 => self.0.run::<I, 8>(isa),
                    16 => self.0.run::<I, 16>(isa),
                    _ => self.0.run::<I, 32>(isa),
                }
            }
        }
        self.backend.dispatch(WithDegree(job, self.ring.degree()));
    }

    /// `None` if the coefficients do not fit.
    pub fn new(ring: &ThetaRing, backend: Backend) -> Option<Self> {
        let bound = reduced_bound(ring)?;
        let terms = words(&ring.p.rotated(ring.degree())).zip(words(&ring.j.centred(&ring.r)));
        let reducer = Term::diagonals(backend.encoding(), terms).collect();
        let conversions = Conversions::new(ring, backend.encoding(), bound);
        Some(Self { ring: ring.clone(), backend, bound, reducer, conversions })
    }
}

/// The least `B` of the module's bounds, if the conversion from digits also stays within `2B`.
pub fn reduced_bound(ring: &ThetaRing) -> Option<u64> {
    if ring.r.bits() != u64::from(LOW_BITS) + 1
        || ring.r.trailing_zeros() != Some(LOW_BITS.into())
        || ring.q.limbs() > MAX_LIMBS
    {
        return None;
    }
    let (m, r) = (ring.degree() as u128, 1u128 << LOW_BITS);
    // The 2 covers the reduction of a single word of up to 2r.
    let least = u128::try_from(ring.p.one_norm()).ok()? / 2 + 2;
    if 16 * m * m * least + 64 * m * m > r {
        return None;
    }
    let mut bound = least;
    while bound < least + (4 * m * m * bound * bound).div_ceil(r) {
        bound = least + (4 * m * m * bound * bound).div_ceil(r);
    }
    let digits = u128::from(ring.q.0.bits().div_ceil(DIGIT_BITS.into()));
    let converted = least + ((digits * least) << DIGIT_BITS).div_ceil(r);
    let bound = bound.max(converted.div_ceil(2));
    (8 * m * m * bound <= r && least + (4 * m * m * bound * bound).div_ceil(r) <= bound)
        .then_some(bound as u64)
}

fn words(poly: &Poly) -> impl Iterator<Item = i64> + Clone + use<> {
    poly.0
        .iter()
        .map(|x| i64::try_from(x).expect("the ring fits the lanes"))
        .collect::<Vec<_>>()
        .into_iter()
}
