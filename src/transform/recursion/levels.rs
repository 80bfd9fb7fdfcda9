//! Choosing `S`, `m` and `q'` for each level, and building the levels.
//!
//! A level takes the `S` and `q'` of the one above as its `L` and `q`. Its coefficients are at most `B` in size.
//!
//! The paper's formulas recurse only at lengths that no computer can hold. These choices keep the
//! conditions that correctness needs:
//!
//! - `2m` divides `L`, so that a power `theta` of the root has `theta^m = -1`;
//! - `2S` divides `L`, so that Bluestein's chirp has its root of order `2S`;
//! - `q' > 2 S m B^2`, so that each coefficient of a bivariate product is known from its residue;
//! - `q'` is a power of a prime `p'` that is 1 modulo `S`, so that it has a root of order `S`. At the last level
//!   it is 1 modulo `2m` too, so that `y^m + 1` splits.

use super::base_case::LimbDft;
use super::bivariate::{Bivariate, TimesH, hensel_lift};
use super::bivariate_ntt::BivariateNtt;
use super::bluestein::fixed_polynomial;
use super::dft::{Dft, Widened};
use super::long::Long;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::primes::PRIME_BITS;
use crate::runtime::tables::{LEAST_PRIMES, MAX_SHORT_LOG, PRIMES};
use crate::runtime::workers::Workers;
use crate::theta::lanes::reduced_bound;
use crate::theta::narrow::is_narrow;
use crate::theta::{
    Arithmetic, BUNDLE, BigModulus, LaneRing, NarrowRing, ReductionRadix, ThetaRing,
};
use crate::transform::problem::Problem;
use alloc::{boxed::Box, vec::Vec};
use core::fmt;
use num_bigint::BigUint;

/// The largest `m`. The vector kernels are compiled for degrees up to this.
const MAX_DEGREE: usize = 32;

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
    /// The paper's `p'`.
    pub prime: u64,
    /// The paper's `alpha'`.
    pub power: u32,
    /// Whether the base case comes next.
    is_last: bool,
}

/// Fails unless `len` is long enough for so many `levels`. Each level at least halves `lg L`, and the base case needs a
/// length of 2, so a recursion needs `lg L >= 2^levels`.
fn check_depth(len: usize, levels: u32) -> Result<(), Error> {
    if 1u32.checked_shl(levels).is_none_or(|least_log| len.ilog2() < least_log) {
        return Err(Error::TooShortToRecurse { len, levels });
    }
    Ok(())
}

/// The parameters of `levels` levels, from the top.
pub(crate) fn choose(problem: &Problem, levels: u32) -> Result<Vec<Level>, Error> {
    check_depth(problem.len, levels)?;
    let mut chosen: Vec<Level> = Vec::new();
    for below in (0..levels).rev() {
        let problem = chosen.last().map_or(problem, |level| &level.short);
        chosen.push(Level::choose(problem, 1 << cheapest_layers(problem.len, below).0, below == 0));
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
    let Some(level) = levels.first() else {
        return Ok(Box::new(LimbDft::new(problem, Workers::ONE)?));
    };
    // A batch needs a short DFT for each lane.
    if problem.elements() / level.short.len < BUNDLE {
        let inner = build(&Problem { width: BUNDLE, ..problem.clone() }, levels, backend)?;
        return Ok(Box::new(Widened::new(problem, inner)));
    }
    Ok(if level.is_narrow() {
        Box::new(build_narrow(problem, levels, backend)?)
    } else if let Some(lanes) = LaneRing::new(&level.ring, backend) {
        Box::new(build_on(lanes, problem, levels, backend)?)
    } else {
        Box::new(build_on(level.ring.clone(), problem, levels, backend)?)
    })
}

/// As [`build`], where the first level is narrow and `problem` fills a batch.
pub(super) fn build_narrow(
    problem: &Problem,
    levels: &[Level],
    backend: Backend,
) -> Result<Long<NarrowRing>, Error> {
    let level = &levels[0];
    let ring = NarrowRing::new(&level.ring, backend).expect("the level is narrow");
    if !level.is_last {
        return build_on(ring, problem, levels, backend);
    }
    let h = fixed_polynomial(&ring, problem, &level.short)?;
    let times_h = BivariateNtt::new(&ring, h, &level.short, level.prime)?;
    Long::new(problem, ring, level.short.len, Box::new(times_h))
}

/// Builds the first of `levels` on `arithmetic`, with the others behind the interface of a DFT in natural order.
fn build_on<A: Arithmetic>(
    arithmetic: A,
    problem: &Problem,
    levels: &[Level],
    backend: Backend,
) -> Result<Long<A>, Error> {
    let short = &levels[0].short;
    let h = fixed_polynomial(&arithmetic, problem, short)?;
    let recursive = build(short, &levels[1..], backend)?;
    let times_h: Box<dyn TimesH<A>> =
        Box::new(Bivariate::new(&arithmetic, &h, short, recursive, backend)?);
    Long::new(problem, arithmetic, short.len, times_h)
}

/// The cheapest `lg S`, up to half of `lg len`, that is enough for `below` more levels. With it comes the estimated
/// cost of the level for each element, in layers of the short DFTs.
pub(crate) fn cheapest_layers(len: usize, below: u32) -> (u32, u32) {
    /// What a layer of radix `S` costs beside its DFTs, and what one of radix 2 costs.
    const BLUESTEIN: u32 = 8;
    const RADIX_2: u32 = 4;
    let log = len.ilog2();
    let least = 1 << below;
    let cost = |short_log| log / short_log * (BLUESTEIN + short_log) + log % short_log * RADIX_2;
    let short_logs = least..=(log / 2).min(MAX_SHORT_LOG);
    let short_log = short_logs.min_by_key(|&short_log| cost(short_log)).unwrap_or(least);
    (short_log, cost(short_log))
}

impl Level {
    /// Takes the least `m` that makes the level narrow, or failing that the largest.
    fn choose(problem: &Problem, short_len: usize, is_last: bool) -> Self {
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
            .map(|m| Self::new(problem, short_len, m, is_last));
        hopeful
            .find(Self::is_narrow)
            .unwrap_or_else(|| Self::new(problem, short_len, most, is_last))
    }

    /// The level with `S = short_len` and `m = degree`, and step 5's choice of `q'`. A coefficient of a
    /// bivariate product is at most `S m B^2` in size and may have either sign, so `q'` is the least
    /// power of `p'` above twice that. Where only that rounding up would take it past a word, it is the NTT's
    /// largest prime.
    pub fn new(problem: &Problem, short_len: usize, degree: usize, is_last: bool) -> Self {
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
        let order = if is_last { short_len.max(2 * degree) } else { short_len };
        let least_prime = LEAST_PRIMES[order.ilog2() as usize - 1];
        let mut power = 1;
        while BigUint::from(least_prime).pow(power) <= range {
            power += 1;
        }
        let passes_a_word = BigUint::from(least_prime).pow(power).bits() > PRIME_BITS.into();
        let (prime, power) = match PRIMES[0] {
            prime if passes_a_word && range < prime.into() => (prime, 1),
            _ => (least_prime, power),
        };
        let q = BigModulus(BigUint::from(prime).pow(power));
        let root = hensel_lift(prime, short_len, &q);
        let short = Problem { root, q, len: short_len, width: degree * BUNDLE };
        Self { len: problem.len, ring, short, prime, power, is_last }
    }

    /// Whether the level runs on a [`NarrowRing`], with a `q'` that the NTT takes.
    pub fn is_narrow(&self) -> bool {
        self.short.q.word().is_some() && is_narrow(&self.ring)
    }
}

/// Writes the levels and the base case as a tree. Each line starts with a newline and `indent`.
pub(crate) fn write_levels(
    f: &mut fmt::Formatter<'_>,
    problem: &Problem,
    levels: &[Level],
    indent: &str,
) -> fmt::Result {
    for (depth, Level { len, ring, short, prime, power, .. }) in levels.iter().enumerate() {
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
    let is_ntt = levels.last().is_some_and(Level::is_narrow);
    let kind = if is_ntt { "word-size NTT" } else { "radix 2 on limbs" };
    write!(f, "\n{indent}{:1$}└─ base case: {kind} of length {2}", "", 3 * levels.len(), short.len)
}
