//! Chooses the wide schedule's parameters: the `m` coefficients of a theta-representation, and the
//! sides of the matrix that the data is read as.

use crate::base::backend::Backend;
use crate::simd::LOW_BITS;
use crate::theta::{BUNDLE, LaneRing, ReductionRadix, ThetaRing};
use crate::transform::problem::Problem;

/// The ring of the least degree `m` whose coefficients fit the lanes. It is `None` if no degree fits,
/// or if the length is below 64, since each side of the matrix must fill a bundle of 8.
pub fn choose_ring(problem: &Problem, backend: Backend) -> Option<LaneRing> {
    // The lanes need `8 m^2 B <= 2^47`, where the bound `B` on a coefficient is about `q^(1/m)`. This
    // estimate saves the search for a short vector at degrees that are too low.
    let may_fit = |m: &usize| {
        problem.q.0.bits() / *m as u64 + u64::from(2 * m.ilog2() + 3) <= LOW_BITS.into()
    };
    let mut degrees =
        [2, 4, 8, 16, 32].into_iter().filter(|_| problem.len >= BUNDLE * BUNDLE).filter(may_fit);
    degrees.find_map(|m| {
        let theta = problem.root_of_order(2 * m);
        LaneRing::new(&ThetaRing::new(&problem.q, &theta, m, ReductionRadix::PowerOfTwo), backend)
    })
}

/// The sides `[n1, n2]` of the matrix, with `n1 n2 = len` and `8 <= n1 <= n2`. `len` is at least 64.
///
/// It takes the fewest rounds of butterflies of radix `2 degree`, and then the most even sides.
pub fn choose_sides(len: usize, degree: usize) -> [usize; 2] {
    let log = len.ilog2();
    let radix_log = degree.ilog2() + 1;
    let rank =
        |&first: &u32| (first.div_ceil(radix_log) + (log - first).div_ceil(radix_log), log - first);
    // Each worker holds 16 columns of length `n2`. With `n1` below 64 those would rival the data in
    // size, so that is allowed only where `len` is too short for more. `n1` is also at least about the
    // cube root of `len`.
    let least_log = (log / 2).min(6).max(log / 3);
    let first_log = (least_log..=log / 2).min_by_key(rank).expect("both sides fill a bundle");
    [1 << first_log, len >> first_log]
}
