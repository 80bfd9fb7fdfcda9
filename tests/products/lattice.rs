//! Products through the paper's recursion.

use super::Subject;
use super::common::{all_ones_product, assert_limbs, random};
use latticemul::{Algorithm, Backend, Multiplier};

fn check_shapes(subject: &mut Subject, shapes: &[(usize, usize)]) {
    for &(long, short) in shapes {
        assert!(subject.0.plan(long, short).unwrap().to_string().contains("level 1"));
        let a = random(long, 1);
        subject.check(&random(short, 2), &a);
        subject.check(&a, &a[..short]);
        let product = subject.mul(&vec![u64::MAX; long], &vec![u64::MAX; short]);
        assert_limbs(&product, &all_ones_product(long, short), (long, short));
    }
}

pub fn short_operands(backend: Backend) {
    let mut subject = Subject::new(backend, Algorithm::Lattice);
    check_shapes(
        &mut subject,
        &[(1, 1), (3, 2), (5, 5), (11, 11), (22, 20), (40, 40), (150, 7), (300, 300), (700, 500)],
    );
    subject.check(&[], &[1]);
    subject.check(&[0; 9], &[0; 4]);
}

pub fn each_number_of_variables(backend: Backend) {
    for variables in 2..=6 {
        let mut subject = Subject::new(backend, Algorithm::Lattice);
        subject.0 = subject.0.with_variables(variables).unwrap();
        check_shapes(&mut subject, &[(2, 1), (if variables < 5 { 70 } else { 30 }, 29)]);
    }
}

pub fn two_levels(backend: Backend) {
    let mut subject = Subject::new(backend, Algorithm::Lattice);
    subject.0 = subject.0.with_levels(2).unwrap();
    assert!(subject.0.plan(1, 1).unwrap().to_string().contains("level 2"));
    check_shapes(&mut subject, &[(1, 1), (150, 90)]);
    subject.0 = subject.0.with_variables(2).unwrap();
    check_shapes(&mut subject, &[(20, 9)]);
    for levels in [0, 5] {
        let error = Multiplier::new().with_levels(levels).unwrap_err();
        assert!(error.to_string().contains("levels is not from 1 to 4"));
    }
}

pub fn papers_top_level(backend: Backend) {
    let mut subject = Subject::new(backend, Algorithm::Paper);
    assert!(subject.0.plan(8, 8).unwrap().to_string().contains("chunks of 9 bits"));
    check_shapes(&mut subject, &[(1, 1), (8, 5)]);
}

pub fn huge_operands(backend: Backend) {
    check_shapes(
        &mut Subject::new(backend, Algorithm::Lattice),
        &[(2500, 2500), (20_000, 9000), (1 << 18, 1 << 18)],
    );
    for (levels, len) in [(2, 5000), (3, 100)] {
        let mut subject = Subject::new(backend, Algorithm::Lattice);
        subject.0 = subject.0.with_levels(levels).unwrap();
        subject.check(&random(len, 1), &random(len, 2));
    }
    Subject::new(backend, Algorithm::Paper).check(&random(100, 3), &random(90, 4));
}
