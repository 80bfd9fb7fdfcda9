//! Every choice of primes and chunks, at the largest coefficients that the planner allows it.

use super::Product;
use crate::base::backend::Backend;
use crate::base::modular::primes::find_primes;
use crate::base::modular::tables::TOP_DIGIT_SLACK;
use crate::convolution::{Layout, Lengths, NttPlan, PRIME_CHOICES, Plan, Request};
use crate::limbs::Operands;
use crate::product::plan::Settings;
use crate::runtime::scratch::Scratch;
use crate::runtime::tables::CRT;
use crate::runtime::{observer::Watch, workers::Workers};
use num_bigint::BigUint;
use std::vec;

/// Each usable number of primes and chunk size, with the most limbs that it allows the short operand.
fn choices() -> impl Iterator<Item = (usize, u32, u64)> {
    let all = PRIME_CHOICES.into_iter().flat_map(|(primes, min_bits)| {
        (min_bits..=96)
            .step_by(2)
            .map(move |bits| (primes, bits, CRT.max_short_limbs[primes][bits as usize / 2]))
    });
    all.filter(|&(.., max_limbs)| max_limbs > 0)
}

#[test]
fn each_limit_is_the_exact_bound() {
    for (primes, bits, max_limbs) in choices() {
        let (last, others) = (find_primes()[primes - 1], &find_primes()[..primes - 1]);
        let capacity = others.iter().product::<BigUint>() * (last - 2 * TOP_DIGIT_SLACK);
        let bound = |limbs: u64| BigUint::from((limbs * 64).div_ceil(bits.into())) << (2 * bits);
        assert!(
            bound(max_limbs) <= capacity && bound(max_limbs + 1) > capacity,
            "{primes} primes, {bits} bits"
        );
    }
}

/// Squares `2^(64 len) - 1`, with `len` at each choice's limit, or 300 where that passes `budget`.
fn square_all_ones_at_the_limits(budget: u64) {
    let mut scratch = Scratch::default();
    for backend in Backend::available() {
        for (primes, bits, max_limbs) in choices() {
            let len = if max_limbs <= budget { max_limbs as usize } else { 300 };
            let lengths = Lengths { long: len, short: len, is_square: true };
            let settings = Settings::new(backend);
            let blocking = settings.parameters.blocking;
            let layout =
                Layout { backend, workers: Workers::ONE, blocking, can_pair_primes: false };
            let plan =
                Plan::Ntt(NttPlan::new(&Request::for_limbs(lengths), &layout, primes, bits, len));
            let ones = vec![u64::MAX; len];
            let mut out = vec![0; 2 * len];
            let scratch = scratch.get(plan.scratch_words()).unwrap();
            let (recursive, watch) = (&settings.recursive(), &Watch::default());
            let operands = Operands::Square(&ones);
            let square = Product { operands, spectrum: None, minuend: None, recursive, watch };
            square.write(&plan, &mut out, scratch).unwrap();
            let expected = [&[1], &vec![0; len - 1][..], &[u64::MAX - 1], &ones[1..]].concat();
            assert!(out == expected, "{backend}, {primes} primes, {bits} bits, {len} limbs");
        }
    }
}

#[test]
fn all_ones_survive_each_limit() {
    square_all_ones_at_the_limits(1 << 17);
}

#[test]
fn huge_all_ones_survive_each_limit() {
    square_all_ones_at_the_limits(1 << 25);
}
