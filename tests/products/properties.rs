//! Seeded random operands, made of the runs that provoke long carries.

use crate::Subject;
use crate::common::random;
use latticemul::Backend;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::RefCell;

fn operand() -> impl Strategy<Value = Vec<u64>> {
    let len = || prop_oneof![0..4usize, 0..60usize, 0..700usize];
    let limb = prop_oneof![Just(0), Just(u64::MAX), Just(1), Just(1 << 63), any::<u64>()];
    let run = prop_oneof![
        (len(), limb).prop_map(|(len, limb)| vec![limb; len]),
        (len(), any::<u64>()).prop_map(|(len, seed)| random(len, seed)),
    ];
    prop::collection::vec(run, 0..7).prop_map(|runs| runs.concat())
}

pub fn structured_operands_match_num_bigint(backend: Backend) {
    let config = Config {
        cases: 600,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let subjects = RefCell::new(Subject::both(backend));
    let outcome = TestRunner::new(config).run(&(operand(), operand()), |(a, b)| {
        for subject in subjects.borrow_mut().iter_mut() {
            subject.check(&a, &b);
            subject.check(&a, &a);
        }
        Ok(())
    });
    outcome.unwrap();
}
