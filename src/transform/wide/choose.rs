//! Chooses the wide schedule's arithmetic.

use super::arithmetic::StripArithmetic;
use super::montgomery::{MontgomeryStrips, digit_count};
use super::theta::ThetaStrips;
use super::words::WordStrips;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::simd::LOW_BITS;
use crate::theta::{BUNDLE, LaneRing, ReductionRadix, ThetaRing};
use crate::transform::problem::Problem;
use crate::transform::schedule::Method;
use alloc::boxed::Box;

/// The sides `[n1, n2]` of the matrix, with `n1 n2 = len` and `n1 <= n2`. They are as near equal as can be, which takes
/// the least scratch, and leaves the most twiddles to rotations.
pub fn sides(len: usize) -> [usize; 2] {
    let first = 1 << (len.ilog2() / 2);
    [first, len / first]
}

/// The arithmetic that `method` asks for, or the fastest if that does not fit the modulus. It is `None` if none does,
/// or if the length is below 64, since each side of the matrix must fill a bundle of 8.
pub fn arithmetic(
    problem: &Problem,
    method: Method,
    backend: Backend,
) -> Result<Option<Box<dyn StripArithmetic>>, Error> {
    if problem.len < BUNDLE * BUNDLE {
        return Ok(None);
    }
    let q = &problem.q;
    let max_len = sides(problem.len)[1];
    let root = problem.root_of_order(max_len);
    if (method == Method::Fastest || q.word().is_some())
        && let Some(words) = WordStrips::new(q, max_len, &root, backend)?
    {
        return Ok(Some(Box::new(words)));
    }
    let digits = digit_count(q, backend);
    let is_wanted = |degree: usize| match (method, digits) {
        (Method::Theta, _) => true,
        (Method::Fastest, Some(digits)) => theta_wins(problem, backend, degree, digits),
        _ => false,
    };
    if let Some(lanes) = least_ring(problem, backend, is_wanted) {
        return Ok(Some(Box::new(ThetaStrips::new(lanes, max_len, root)?)));
    }
    if digits.is_some() {
        return Ok(Some(Box::new(MontgomeryStrips::new(q, max_len, root, backend)?)));
    }
    Ok(None)
}

/// Whether theta-representations of this degree beat Montgomery's products on so many digits.
///
/// - Doubles, by timings on `avx2`, take them at degree 2, where they are faster. They also take them near the widest
///   modulus of degree 16, and on the four limbs for which degree 8 unrolls its conversions. DFTs are level there, and
///   convolutions, which convert less, are faster.
/// - IFMA takes them where timings show a win: on the one limb for which degree 2 unrolls its conversions, and at degree
///   16 where Montgomery's products do not unroll.
/// - `scalar` also takes them past 5 digits and on 32-bit targets, since its Montgomery's products unroll only that
///   far, and need a 64-bit multiplier.
fn theta_wins(problem: &Problem, backend: Backend, degree: usize, digits: usize) -> bool {
    match (backend, degree) {
        (Backend::Avx512Ifma, 16) => digits >= 10 && (1 << 8..=1 << 15).contains(&problem.len),
        (Backend::Avx512Ifma, _) => degree == 2 && problem.q.limbs() == 1,
        (_, 2) => true,
        (Backend::Scalar, _) => usize::BITS < 64 || digits > (degree / 2).max(5),
        (_, 8) => digits == 6 && problem.q.limbs() == 4 && problem.len >= 1 << 13,
        (_, 16) => digits >= 11 && (1 << 10..=1 << 15).contains(&problem.len),
        _ => false,
    }
}

/// The ring of the least wanted degree `m` whose coefficients fit the lanes.
fn least_ring(
    problem: &Problem,
    backend: Backend,
    is_wanted: impl Fn(usize) -> bool,
) -> Option<LaneRing> {
    // The lanes need `8 m^2 B <= 2^47`, where the bound `B` on a coefficient is about `q^(1/m)`. This
    // estimate saves the search for a short vector at degrees that are too low.
    let may_fit =
        |m: usize| problem.q.0.bits() / m as u64 + u64::from(2 * m.ilog2() + 3) <= LOW_BITS.into();
    [2, 4, 8, 16, 32].into_iter().filter(|&m| may_fit(m) && is_wanted(m)).find_map(|m| {
        let theta = problem.root_of_order(2 * m);
        LaneRing::new(&ThetaRing::new(&problem.q, &theta, m, ReductionRadix::PowerOfTwo), backend)
    })
}
