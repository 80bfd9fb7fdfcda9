//! Each step of the recursion against a direct computation, and the count of its recursive calls.

use super::bivariate::Bivariate;
use super::bluestein::{Bluestein, chirp};
use super::dft::{Dft, Runner};
use super::levels::{self, Level};
use super::{base_case, long};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::common::{big, modulus_with_root, random};
use crate::theta::{Arithmetic, BUNDLE, BigModulus, LaneRing, Poly};
use crate::transform::problem::Problem;
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use num_bigint::BigUint;
use std::{boxed::Box, sync::Arc, vec, vec::Vec};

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
fn step_3_gives_short_dfts_up_to_the_chirp() {
    let problem = problem(100, 8);
    let level = Level::new(&problem, 16, 8);
    let q = &problem.q;
    let chirp = chirp(q, problem.root_of_order(32), 16);
    let input = random_residues(q, 16 * BUNDLE);
    for backend in Backend::available() {
        let lanes = LaneRing::new(&level.ring, backend).unwrap();
        let recursive = base_case::build(&level.short, backend).unwrap();
        let bluestein = Bluestein::new(&lanes, &chirp, &level.short, recursive, backend).unwrap();
        let mut batch = lanes.constants(&input, 0).unwrap();
        bluestein.runner(&lanes).unwrap()(&mut batch);
        let output = evaluate(&lanes, &batch);
        for lane in 0..BUNDLE {
            let column: Vec<_> = input[lane..].iter().step_by(BUNDLE).cloned().collect();
            let closed: Vec<_> =
                (0..16).map(|k| q.mul(&output[k * BUNDLE + lane], &chirp[k])).collect();
            assert_eq!(closed, naive_dft(q, &problem.root_of_order(16), &column));
        }
    }
}

/// With every coefficient at the bound, a coefficient of the product reaches `S m B^2`, of either sign.
#[test]
fn steps_4_to_6_lift_the_largest_products() {
    for (bits, m) in [(48, 4), (60, 2), (250, 8)] {
        let problem = problem(bits, 8);
        let short_len = 8;
        let level = Level::new(&problem, short_len, m);
        let q = &problem.q;
        for (backend, sign) in
            Backend::available().flat_map(|backend| [(backend, 1), (backend, -1)])
        {
            let lanes = LaneRing::new(&level.ring, backend).unwrap();
            let bound = lanes.bound as i64;
            let filled = |x: i64| vec![x as u64; short_len * m * BUNDLE];
            let recursive = base_case::build(&level.short, backend).unwrap();
            let bivariate =
                Bivariate::new(&lanes, &filled(bound), &level.short, recursive, backend).unwrap();
            let mut batch = filled(sign * bound);
            bivariate.runner(&lanes).unwrap()(&mut batch);

            let value = |x: i64| level.ring.evaluate(&Poly(vec![x.into(); m]));
            let expected = q.mul(&value(bound), &(value(sign * bound) * short_len));
            let scale = level.ring.r_to(lanes.lift_power(&level.short.q));
            assert!(
                evaluate(&lanes, &batch).iter().all(|x| q.mul(x, &scale) == expected),
                "{backend}, {bits} bits"
            );
        }
    }
}

#[test]
fn step_5_lifts_a_principal_root_to_a_power_of_the_least_prime() {
    for (short_len, prime) in [(2, 3), (4, 5), (8, 17), (32, 97), (64, 193), (512, 7681)] {
        let Level { short, prime: chosen, power, .. } = Level::new(&problem(200, 10), short_len, 4);
        assert_eq!((chosen, &short.q.0), (prime, &BigUint::from(prime).pow(power)));
        assert_eq!(short.q.pow(&short.root, short_len / 2) + 1u8, short.q.0);
    }
}

/// Counts the DFTs that it is asked for: one for each of the `width` columns in each run.
struct Counted {
    dft: Box<dyn Dft>,
    width: usize,
    calls: Arc<AtomicUsize>,
}

impl Dft for Counted {
    fn runner(&self) -> Result<Runner<'_>, Error> {
        let mut run = self.dft.runner()?;
        Ok(Box::new(move |data| {
            self.calls.fetch_add(self.width, Relaxed);
            run(data)
        }))
    }
}

/// Corollary 3.8 counts `d (2L/S + 1) m` calls. The 1 is for `H`, which here is transformed at
/// construction: once for all the layers, though in each lane of a bundle.
#[test]
fn steps_1_and_2_make_the_recursive_calls_that_the_corollary_counts() {
    for (log, short_len, m, layers) in [(8, 16, 4, 2), (7, 8, 2, 2), (8, 8, 8, 2), (9, 8, 4, 3)] {
        let problem = problem(40, log);
        let backend = Backend::best();
        let level = Level::new(&problem, short_len, m);
        let q = &problem.q;
        let calls = Arc::new(AtomicUsize::new(0));
        let counted = Counted {
            dft: levels::build(&level.short, &[], backend).unwrap(),
            width: level.short.width,
            calls: calls.clone(),
        };
        let lanes = LaneRing::new(&level.ring, backend).unwrap();
        let dft = long::build(&problem, lanes, &level.short, Box::new(counted), backend).unwrap();
        assert_eq!(calls.swap(0, Relaxed), m * BUNDLE);

        let input = random_residues(q, problem.len);
        let mut data = q.flatten(&input);
        dft.runner().unwrap()(&mut data);
        assert_eq!(data, q.flatten(&naive_dft(q, &problem.root, &input)));
        assert_eq!(calls.load(Relaxed), layers * (2 * problem.len / short_len) * m);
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
        assert_eq!(super::tally::of(|| transform.forward(&mut data).unwrap()).levels, levels);
    }
}
