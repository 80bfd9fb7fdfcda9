//! Choosing `S`, `m` and `q'` for each level, and building the levels.
//!
//! A level reduces a DFT of length `L` modulo `q` to DFTs of length `S` modulo `q'`. It holds a residue
//! as `m` coefficients of size at most `B`, and the next level takes `S` and `q'` as its `L` and `q`.
//!
//! The paper's formulas recurse only at lengths that no computer can hold. These choices keep the
//! conditions that correctness needs:
//!
//! - `2m` divides `L`, so that a power `theta` of the root has `theta^m = -1`;
//! - `2S` divides `L`, so that Bluestein's chirp has its root of order `2S`;
//! - `q' > 2 S m B^2`, so that each coefficient of a bivariate product is known from its residue;
//! - `q'` is a power of a prime `p'` that is 1 modulo `S`, so that it has a root of order `S`.

use super::dft::Dft;
use super::{base_case, long};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::primes::PRIME_BITS;
use crate::runtime::tables::LEAST_PRIMES;
use crate::theta::lanes::reduced_bound;
use crate::theta::{BUNDLE, BigModulus, LaneRing, ReductionRadix, ThetaRing};
use crate::transform::problem::Problem;
use alloc::{boxed::Box, vec::Vec};
use core::fmt;
use num_bigint::BigUint;

/// The largest `m`. The vector kernels are compiled for degrees up to this.
const MAX_DEGREE: usize = 32;
/// The largest `lg S`, unless the levels below need more. Longer batches outgrow the second level of
/// cache.
const MAX_SHORT_LOG: u32 = 10;

/// One level's parameters.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    /// The paper's `L`.
    pub len: usize,
    /// The theta-representations modulo `q`, of degree `m`.
    pub ring: ThetaRing,
    /// The recursive DFTs, of length `S` modulo `q' = prime^power`. They have a column for each of the
    /// `m` coefficients of each element of a bundle.
    pub short: Problem,
    /// The paper's `p'`: the least prime that is 1 modulo `S`.
    pub prime: u64,
    /// The paper's `alpha'`.
    pub power: u32,
}

/// The parameters of `levels` levels, from the top. Each level at least halves `lg L`, and the base case
/// needs a length of 2, so a recursion needs `lg L >= 2^levels`.
pub(crate) fn choose(problem: &Problem, levels: u32) -> Result<Vec<Level>, Error> {
    if levels > 0
        && 1u32.checked_shl(levels).is_none_or(|least_log| problem.len.ilog2() < least_log)
    {
        return Err(Error::TooShortToRecurse { len: problem.len, levels });
    }
    let mut chosen: Vec<Level> = Vec::new();
    for below in (0..levels).rev() {
        let problem = chosen.last().map_or(problem, |level| &level.short);
        chosen.push(Level::choose(problem, short_len(problem.len, below)));
    }
    Ok(chosen)
}

/// Builds the DFT of `problem` from the `levels` that [`choose`] gave. A level runs on vectors if its
/// ring fits the lanes, and otherwise on integers of any size.
pub(crate) fn build(
    problem: &Problem,
    levels: &[Level],
    backend: Backend,
) -> Result<Box<dyn Dft>, Error> {
    let Some((level, below)) = levels.split_first() else {
        return base_case::build(problem, backend);
    };
    let recursive = build(&level.short, below, backend)?;
    match LaneRing::new(&level.ring, backend) {
        Some(lanes) => long::build(problem, lanes, &level.short, recursive, backend),
        None => long::build(problem, level.ring.clone(), &level.short, recursive, backend),
    }
}

/// The cheapest `S` up to the square root of `len` that is long enough for `below` more levels.
fn short_len(len: usize, below: u32) -> usize {
    let log = len.ilog2();
    let least = 1 << below;
    // There are `lg L / lg S` layers of short DFTs, each with an estimated cost of `24 + lg S`. The
    // remainder of that division is the layers of radix 2, which cost 10 each.
    let cost = |short_log: &u32| log / short_log * (24 + short_log) + log % short_log * 10;
    1 << (least..=(log / 2).min(MAX_SHORT_LOG)).min_by_key(cost).unwrap_or(least)
}

impl Level {
    /// Takes the least `m` that puts `q'` below 2^48, where the NTT works, or failing that the largest.
    fn choose(problem: &Problem, short_len: usize) -> Self {
        let most = (problem.len / 2).min(MAX_DEGREE);
        // Building a level searches for a short vector, so `m` is first tried on an estimate of
        // `lg(S m B^2)`, with `q^(1/m)` for `B`.
        let is_hopeful = |m: usize| {
            2 * problem.q.0.bits() / m as u64 + u64::from((m * short_len).ilog2())
                <= PRIME_BITS.into()
        };
        let mut hopeful = (1..most.ilog2())
            .map(|log| 1 << log)
            .filter(|&m| is_hopeful(m))
            .map(|m| Self::new(problem, short_len, m));
        hopeful
            .find(|level| level.short.q.word().is_some())
            .unwrap_or_else(|| Self::new(problem, short_len, most))
    }

    /// The level with `S = short_len` and `m = degree`, and step 5's choice of `q'`. A coefficient of a
    /// bivariate product is at most `S m B^2` in size and may have either sign, so `q'` is the least
    /// power of `p'` above twice that.
    pub fn new(problem: &Problem, short_len: usize, degree: usize) -> Self {
        debug_assert!(short_len >= 2 && problem.len.is_multiple_of(2 * short_len));
        let theta = problem.root_of_order(2 * degree);
        // The lanes need a ring that reduces by a power of two. If that ring does not fit them, the
        // level reduces by a prime, as the paper does. Each kind has its own bound `B`.
        let may_fit = problem.q.0.bits() / degree as u64 <= PRIME_BITS.into();
        let in_lanes =
            may_fit.then(|| ThetaRing::new(&problem.q, &theta, degree, ReductionRadix::PowerOfTwo));
        let (bound, ring) = in_lanes
            .and_then(|ring| Some((reduced_bound(&ring)?.into(), ring)))
            .unwrap_or_else(|| {
                let ring = ThetaRing::new(&problem.q, &theta, degree, ReductionRadix::Prime);
                (ring.bound.clone(), ring)
            });
        let range: BigUint = &bound * &bound * (2 * short_len * degree);
        let (prime, root) = LEAST_PRIMES[short_len.ilog2() as usize - 1];
        let mut q = BigUint::from(prime);
        let mut power = 1;
        while q <= range {
            q *= prime;
            power += 1;
        }
        let q = BigModulus(q);
        let short = Problem {
            root: hensel_lift(root, short_len, &q),
            q,
            len: short_len,
            width: degree * BUNDLE,
        };
        Self { len: problem.len, ring, short, prime, power }
    }
}

/// The root of `x^order - 1` modulo the prime power `q` that is `root` modulo its prime.
///
/// Newton's step is `x - x (x^order - 1) / order`. Each one doubles the power of the prime that divides
/// `x^order - 1`, so the loop ends.
fn hensel_lift(root: u64, order: usize, q: &BigModulus) -> BigUint {
    let mut x = BigUint::from(root);
    let reciprocal = q.reciprocal(order);
    loop {
        let excess = q.pow(&x, order) - 1u8;
        if excess == BigUint::ZERO {
            return x;
        }
        x = q.mul(&x, &(&q.0 + 1u8 - q.mul(&excess, &reciprocal)));
    }
}

/// Writes the levels and the base case as a tree. Each line starts with a newline and `indent`.
pub(crate) fn write_levels(
    f: &mut fmt::Formatter<'_>,
    problem: &Problem,
    levels: &[Level],
    indent: &str,
) -> fmt::Result {
    for (depth, Level { len, ring, short, prime, power }) in levels.iter().enumerate() {
        let path = if reduced_bound(ring).is_some() { "in lanes" } else { "multiword" };
        write!(f, "\n{indent}{:1$}└─ level {2}: L = {len}, ", "", 3 * depth, depth + 1)?;
        write!(
            f,
            "S = {}, m = {} ({path}), q' = {prime}^{power} ({} bits)",
            short.len,
            ring.degree(),
            short.q.0.bits()
        )?;
    }
    let short = levels.last().map_or(problem, |level| &level.short);
    let kind = if short.q.word().is_some() { "word-size NTT" } else { "multiword radix 2" };
    write!(f, "\n{indent}{:1$}└─ base case: {kind} of length {2}", "", 3 * levels.len(), short.len)
}
