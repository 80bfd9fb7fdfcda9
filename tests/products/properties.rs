//! Seeded random operands, made of the runs that provoke long carries.

use super::Subject;
use super::common::operand;
use latticemul::Backend;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::RefCell;

pub fn seeded_runner(cases: u32) -> TestRunner {
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })
}

pub fn structured_operands_match_num_bigint(backend: Backend) {
    let subjects = RefCell::new(Subject::both(backend));
    let outcome = seeded_runner(600).run(&(operand(), operand()), |(a, b)| {
        for subject in subjects.borrow_mut().iter_mut() {
            subject.check(&a, &b);
            subject.check(&a, &a);
        }
        Ok(())
    });
    outcome.unwrap();
}
