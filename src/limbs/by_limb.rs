//! Products, quotients and remainders by one limb. `β` is 2^64.

use super::kernels::{self, ADD, Source, chain};
use super::primitives::wide_mul;
use super::short_division::{LimbDivisor, divide_pair};
use super::{shifted_pair, small_divisor};

/// Whether to divide limb by limb with no reciprocal. Finding one costs more than it saves on so few limbs, and on any
/// number of them in an unoptimised build.
#[inline(always)]
fn are_few(limbs: usize) -> bool {
    !cfg!(optimised) || limbs <= if cfg!(target_arch = "x86_64") { 8 } else { 2 }
}

/// `x *= limb`. Returns the limb that is carried out.
#[inline]
pub fn mul_limb_assign(x: &mut [u64], limb: u64) -> u64 {
    kernels::mul_limb(x, Source::Output, limb)
}

/// `x /= divisor`. Returns the remainder.
///
/// # Panics
///
/// If `divisor` is zero.
#[inline]
pub fn div_limb_assign(x: &mut [u64], divisor: u64) -> u64 {
    assert!(divisor != 0, "latticemul: the divisor is zero");
    if !are_few(x.len()) {
        return small_divisor::divide_in_place(x, divisor);
    }
    // Without optimisation, an iterator takes longer than the division.
    let (mut lower, mut rest) = (x, 0);
    while let [below @ .., limb] = lower {
        (*limb, rest) = divide_pair(rest, *limb, divisor);
        lower = below;
    }
    rest
}

/// `a % divisor`, which is quicker to find than the quotient.
///
/// # Panics
///
/// If `divisor` is zero.
#[inline]
pub fn rem_limb(a: &[u64], divisor: u64) -> u64 {
    assert!(divisor != 0, "latticemul: the divisor is zero");
    if !are_few(a.len()) {
        return rem_by_reciprocal(a, divisor);
    }
    let (mut lower, mut rest) = (a, 0);
    while let [below @ .., limb] = lower {
        rest = divide_pair(rest, *limb, divisor).1;
        lower = below;
    }
    rest
}

fn rem_by_reciprocal(a: &[u64], divisor: u64) -> u64 {
    // The remainder by the normalised divisor is found first, since that is a multiple.
    let shift = divisor.leading_zeros();
    let normalised = LimbDivisor::new(divisor << shift);
    let rest = match a.len() {
        ..12 => limb_by_limb(a, normalised),
        12..64 => by_runs::<3>(a, normalised),
        _ => by_runs::<8>(a, normalised),
    };
    normalised.div_rem(shifted_pair(0, rest, shift), rest << shift).1 >> shift
}

#[inline(always)]
fn limb_by_limb(a: &[u64], divisor: LimbDivisor) -> u64 {
    a.iter().rev().fold(0, |rest, &limb| divisor.div_rem(rest, limb).1)
}

/// Each limb of a quotient waits for the one before. Without one, the limbs of a *run* can each be multiplied by
/// the residue of their weight, all at once.
///
/// The sum so far has three limbs. It takes `RUN + 2` products below `β^2` and one limb, so it keeps to three.
fn by_runs<const RUN: usize>(a: &[u64], divisor: LimbDivisor) -> u64 {
    let mut weight = 1;
    let mut next_weight = || {
        weight = divisor.div_rem(weight, 0).1;
        weight
    };
    // The residues of `β` to `β^RUN`, and of the two powers after those.
    let weights: [u64; RUN] = core::array::from_fn(|_| next_weight());
    let upper_weights = [weights[RUN - 1], next_weight(), next_weight()];
    let (runs, top) = a.as_chunks::<RUN>();
    let mut sum = [limb_by_limb(top, divisor), 0, 0];
    for run in runs.iter().rev() {
        let mut next = [run[0], 0, 0];
        let mut add = |limb: u64, weight: u64| {
            let (low, high) = wide_mul(limb, weight);
            chain::<ADD, 3>(&mut next, &[low, high, 0], 0);
        };
        for index in 1..RUN {
            add(run[index], weights[index - 1]);
        }
        for index in 0..3 {
            add(sum[index], upper_weights[index]);
        }
        sum = next;
    }
    limb_by_limb(&sum, divisor)
}
