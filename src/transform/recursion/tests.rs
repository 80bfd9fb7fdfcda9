//! Each step of the recursion against a direct computation, and the count of its recursive calls.

use super::base_case::LimbDft;
use super::bivariate::{Bivariate, TimesH};
use super::bivariate_ntt::BivariateNtt;
use super::bluestein::{chirp, fixed_polynomial};
use super::grid::{Grid, MAX_LEVELS};
use super::levels::{self, Level};
use super::tally;
use crate::base::backend::Backend;
use crate::common::{big, modulus_with_root, random};
use crate::runtime::scratch::Aligned;
use crate::runtime::tables::{PRIMES, PRODUCT_PRIMES};
use crate::runtime::workers::Workers;
use crate::theta::{Arithmetic, BUNDLE, BigModulus, LaneRing, NarrowRing, Pattern, Poly};
use crate::transform::problem::Problem;
use num_bigint::BigUint;
use std::{boxed::Box, vec, vec::Vec};

const BY_ROWS: Pattern = Pattern::Rows { bundles_log: 0 };

fn problem(bits: u64, log: u32) -> Problem {
    let (q, root) = modulus_with_root(bits, log, 1);
    Problem { q: BigModulus(q), len: 1 << log, root, width: 1 }
}

fn random_residues(q: &BigModulus, count: usize) -> Vec<BigUint> {
    (0..count).map(|i| big(&random(q.limbs() + 1, i as u64)) % &q.0).collect()
}

fn naive_dft(q: &BigModulus, root: &BigUint, input: &[BigUint]) -> Vec<BigUint> {
    let value_at =
        |point: BigUint| input.iter().rfold(BigUint::ZERO, |sum, x| (sum * &point + x) % &q.0);
    q.powers(1u8.into(), root.clone()).take(input.len()).map(value_at).collect()
}

fn evaluate(arithmetic: &impl Arithmetic<Coefficient = u64>, x: &[u64]) -> Vec<BigUint> {
    let limbs = arithmetic.ring().q.limbs();
    let m = arithmetic.ring().degree();
    let mut residues = vec![0; x.len() / m * limbs];
    arithmetic.evaluate(&mut residues, x);
    residues.chunks(limbs).map(big).collect()
}

#[test]
fn step_3_gives_short_dfts() {
    let problem = problem(100, 8);
    let level = Level::new(&problem, 16, 8, true);
    let q = &problem.q;
    let chirp = chirp(&problem, 16);
    let input = random_residues(q, 16 * BUNDLE);
    for backend in Backend::available() {
        let ring = NarrowRing::new(&level.ring, backend).unwrap();
        let h = fixed_polynomial(&ring, &problem, &level.short).unwrap();
        let times_h = BivariateNtt::new(&ring, h, &level.short, level.prime).unwrap();
        let mut batch = ring.constants(&input, 0).unwrap();
        ring.scale(&mut batch, &ring.multipliers(&chirp).unwrap(), BY_ROWS);
        let closing = ring.lift_multipliers(ring.constants(&chirp, 1).unwrap()).unwrap();
        times_h.runner(&ring).unwrap()(&mut batch, &closing, BY_ROWS);
        let output = evaluate(&ring, &batch);
        for lane in 0..BUNDLE {
            let column =
                |all: &[BigUint]| all[lane..].iter().step_by(BUNDLE).cloned().collect::<Vec<_>>();
            assert_eq!(column(&output), naive_dft(q, &problem.root_of_order(16), &column(&input)));
        }
    }
}

/// With every coefficient at the bound, a coefficient of the product reaches `S m B^2`, of either sign.
fn check_largest_products<A: Arithmetic<Coefficient = u64, Buffer = Aligned>, T: TimesH<A>>(
    arithmetic: &A,
    level: &Level,
    build: impl Fn(Aligned) -> T,
) {
    let ring = &level.ring;
    let bound = i64::try_from(arithmetic.bound()).unwrap();
    let filled = |x: i64| {
        let mut batch = arithmetic.buffer(level.short.len * BUNDLE).unwrap();
        batch.fill(x as u64);
        batch
    };
    let value = |x: i64| ring.evaluate(&Poly(vec![x.into(); ring.degree()]));
    let ones =
        arithmetic.constants(&vec![1u8.into(); BUNDLE], 1 + arithmetic.lift_power(&level.short.q));
    let ones = arithmetic.lift_multipliers(ones.unwrap()).unwrap();
    let times_h = build(filled(bound));
    for x in [bound, -bound] {
        let mut batch = filled(x);
        times_h.runner(arithmetic).unwrap()(&mut batch, &ones, Pattern::Columns);
        let expected = ring.q.mul(&value(bound), &(value(x) * level.short.len));
        assert!(evaluate(arithmetic, &batch).iter().all(|x| *x == expected), "{level:?}");
    }
}

#[test]
fn steps_4_to_6_lift_the_largest_products() {
    let longest = Grid::holding(1 << 17, 1 << 17, 1, 1).unwrap();
    let filling_a_word = PRODUCT_PRIMES
        .iter()
        .map(|&prime| longest.transforms(&BigModulus(prime.into())).1.remove(0));
    let fullest = filling_a_word.max_by_key(|level| level.ring.p.one_norm()).unwrap();
    assert_eq!((fullest.short.len, fullest.prime), (512, PRIMES[0]));
    let others = [(48, 8, 4), (30, 2, 2), (120, 4, 8), (60, 8, 2), (250, 8, 8)];
    let others =
        others.map(|(bits, short_len, m)| Level::new(&problem(bits, 8), short_len, m, true));
    for (level, backend) in
        others.iter().chain([&fullest]).flat_map(|l| Backend::available().map(move |b| (l, b)))
    {
        let on_limbs = || Box::new(LimbDft::new(&level.short, Workers::ONE).unwrap());
        if level.is_narrow() {
            let ring = &NarrowRing::new(&level.ring, backend).unwrap();
            check_largest_products(ring, level, |h| {
                BivariateNtt::new(ring, h, &level.short, level.prime).unwrap()
            });
            check_largest_products(ring, level, |h| {
                Bivariate::new(ring, &h, &level.short, on_limbs(), backend).unwrap()
            });
        } else {
            let ring = &LaneRing::new(&level.ring, backend).unwrap();
            check_largest_products(ring, level, |h| {
                Bivariate::new(ring, &h, &level.short, on_limbs(), backend).unwrap()
            });
        }
    }
}

/// A product in one variable has no other path, so it needs this at each length and depth.
#[test]
fn the_products_primes_are_narrow_at_degree_4() {
    for levels in 1..=MAX_LEVELS {
        for grid in (6..=31).filter_map(|log| Grid::holding(1 << log, 1, 1, levels)) {
            let short_len = 1 << levels::cheapest_layers(grid.len, levels - 1).0;
            assert!(short_len <= 512 && grid.len / short_len >= BUNDLE, "{grid:?}");
        }
    }
    for prime in PRODUCT_PRIMES {
        assert!(prime.ilog2() == 71 && (1 << 72) - prime < 1 << 62);
        for grid in [6, 18].map(|log| Grid::holding(1 << log, 1, 1, 1).unwrap()) {
            let level = &grid.transforms(&BigModulus(prime.into())).1[0];
            assert!(level.is_narrow() && level.ring.degree() == 4, "{level:?}");
        }
    }
}

#[test]
fn step_5_lifts_a_principal_root_to_a_power_of_the_least_prime() {
    for (short_len, prime) in [(2, 3), (4, 5), (8, 17), (32, 97), (64, 193), (512, 7681)] {
        let Level { short, prime: chosen, power, .. } =
            Level::new(&problem(200, 10), short_len, 4, false);
        assert_eq!((chosen, &short.q.0), (prime, &BigUint::from(prime).pow(power)));
        assert_eq!(short.q.pow(&short.root, short_len / 2) + 1u8, short.q.0);
    }
}

/// Corollary 3.8 counts `d (2L/S + 1) m` calls. The 1 is for `H`, which here is transformed at construction.
#[test]
fn steps_1_and_2_make_the_recursive_calls_that_the_corollary_counts() {
    for (log, short_len, m, layers) in
        [(8, 16, 4, 2), (7, 8, 2, 2), (8, 8, 8, 2), (9, 8, 4, 3), (7, 4, 4, 3)]
    {
        let problem = problem(40, log);
        let q = &problem.q;
        let dft =
            levels::build(&problem, &[Level::new(&problem, short_len, m, true)], Backend::best())
                .unwrap();
        let input = random_residues(q, problem.len);
        let mut data = q.flatten(&input);
        let ran = tally::of(|| dft.runner().unwrap()(&mut data));
        assert_eq!(data, q.flatten(&naive_dft(q, &problem.root, &input)));
        assert_eq!(
            ran.base_cases[..2],
            [0, layers * (2 * problem.len / short_len) * m * short_len]
        );
    }
}

#[test]
fn a_schedule_runs_as_many_levels_as_it_names() {
    let Problem { q, len, root, .. } = problem(40, 4);
    for levels in 0..=2 {
        let schedule = crate::transform::Schedule::recursive(levels);
        let transform = crate::transform::Transform::with_schedule(
            &q.0.to_u64_digits(),
            len,
            &root.to_u64_digits(),
            schedule,
        );
        let transform = transform.unwrap();
        let mut data = vec![1; len];
        assert_eq!(tally::of(|| transform.forward(&mut data).unwrap()).depth(), Some(levels));
    }
}
