//! Choosing `S`, `m` and `q'` for each level, and building the levels.
//!
//! The paper's formulas recurse only at lengths that no computer can hold. These choices keep the
//! conditions that correctness needs: `2m` and `2S` divide `L`, and `q'` tells the coefficients of a
//! bivariate product apart.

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

const MAX_DEGREE: usize = 32;
/// Longer short transforms outgrow the second level of cache.
const MAX_SHORT_LOG: u32 = 10;

/// One level's parameters.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub len: usize,
    pub ring: ThetaRing,
    /// The recursive calls: length `S` modulo `q' = p'^power`, on each coefficient of a block.
    pub short: Problem,
    pub prime: u64,
    pub power: u32,
}

/// The levels of a transform, from the top.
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

/// The cheapest `S` up to the square root of `len` that has room for `below` more levels.
fn short_len(len: usize, below: u32) -> usize {
    let (log, least) = (len.ilog2(), 1 << below);
    // A layer of short transforms, against one of radix 2.
    let cost = |short_log: &u32| log / short_log * (24 + short_log) + log % short_log * 10;
    1 << (least..=(log / 2).min(MAX_SHORT_LOG)).min_by_key(cost).unwrap_or(least)
}

impl Level {
    /// Takes the least `m` that makes `q'` a word, or failing that the largest.
    fn choose(problem: &Problem, short_len: usize) -> Self {
        let most = (problem.len / 2).min(MAX_DEGREE);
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

    /// Step 5. A coefficient of a bivariate product is at most `S m B^2`, and may have either sign.
    pub fn new(problem: &Problem, short_len: usize, degree: usize) -> Self {
        let theta = problem.root_of_order(2 * degree);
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
        let (mut q, mut power) = (BigUint::from(prime), 1);
        while q <= range {
            (q, power) = (q * prime, power + 1);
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
/// Newton's step is `x - x (x^order - 1) / order`.
fn hensel_lift(root: u64, order: usize, q: &BigModulus) -> BigUint {
    let (mut x, reciprocal) = (BigUint::from(root), q.reciprocal(order));
    loop {
        let excess = q.pow(&x, order) - 1u8;
        if excess == BigUint::ZERO {
            return x;
        }
        x = q.mul(&x, &(&q.0 + 1u8 - q.mul(&excess, &reciprocal)));
    }
}

/// The levels as a tree, each line after `indent`.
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
