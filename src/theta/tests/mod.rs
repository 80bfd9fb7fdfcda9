//! The paper's worked example, and each lemma's bound at its extreme inputs.

mod on_vectors;

use super::*;
use crate::common::{big, modulus_with_root, random};
use num_bigint::{BigInt, BigUint};
use std::vec::Vec;

/// A polynomial from its coefficients in the paper's order, highest first.
fn poly(coefficients: [i64; 4]) -> Poly {
    Poly(coefficients.iter().rev().map(|&x| x.into()).collect())
}

fn number(digits: &str) -> BigUint {
    digits.parse().unwrap()
}

#[test]
fn the_worked_example_digit_for_digit() {
    let q = BigModulus(number("3141592653589793238462833"));
    let theta = number("2542533431566904450922735");
    let p = poly([-394297, -927319, 1136523, -292956]);
    let ring = ThetaRing::with_short_vector(&q, &theta, p.clone(), ReductionRadix::Prime);
    assert_eq!((&ring.bound, &ring.r), (&5325341u32.into(), &42602761.into()));
    assert_eq!(ring.j, poly([17106162, 6504907, 30962874, 8514380]));
    // D may be any representation of r^2, and the paper's is not one that a reduction could give.
    assert_eq!(
        ring.evaluate(&ring.d),
        ring.evaluate(&poly([-1918607, -3680082, 2036309, -270537]))
    );

    let u = number("2718281828459045235360288");
    assert_eq!(ring.evaluate(&poly([-4133936, 1849981, -5192184, 1317423])), u);
    // The paper prints this one's first coefficient with a minus sign.
    assert_eq!(ring.evaluate(&poly([3366162, 951670, -5013490, -3202352])), u);

    let u = poly([3740635, 3692532, -3089740, 4285386]);
    let v = poly([4629959, -4018180, -2839272, -3075767]);
    assert_eq!(ring.evaluate(&u), number("1414213562373095048801689"));
    let f = &u * &v;
    assert_eq!(f, poly([10266868543625, -37123194804209, -4729783170300, 26582459129078]));
    assert_eq!(ring.quotient(&f), poly([3932274, -14729381, 20464841, -11934644]));
    assert_eq!(ring.reduce(&f), poly([995963, -1814782, 398819, 777998]));
    assert!(ThetaRing::new(&q, &theta, 4, ReductionRadix::Prime).p.norm() <= p.norm());
}

/// A ring for each degree and each `(bits, power)`, modulo that power of a prime of that many bits.
fn rings(moduli: &[(u64, u32)], radix: ReductionRadix) -> impl Iterator<Item = ThetaRing> {
    [2usize, 4, 8, 16, 32].into_iter().flat_map(move |m| {
        moduli.iter().map(move |&(bits, power)| {
            let (q, theta) = modulus_with_root(bits, m.ilog2() + 1, power);
            ThetaRing::new(&BigModulus(q), &theta, m, radix)
        })
    })
}

/// Eight polynomials, one for each lane of a bundle, with every coefficient of size `size`. The product
/// of the first two has the largest possible coefficient, `m size^2`.
fn corners(m: usize, size: BigUint) -> Vec<Poly> {
    let with_signs = |signs: u64| {
        Poly(
            (0..m)
                .map(|i| BigInt::from(size.clone()) * (1 - 2 * (signs >> i & 1) as i64))
                .collect(),
        )
    };
    [0, u64::MAX, 1].into_iter().chain(random(5, m as u64)).map(with_signs).collect()
}

#[test]
fn short_vectors_vanish_and_meet_minkowskis_bound() {
    for ring in rings(&[(12, 1), (48, 1), (13, 5), (256, 1), (150, 4)], ReductionRadix::Prime) {
        let m = ring.degree();
        let q = &ring.q.0;
        assert!(ring.evaluate(&ring.p) == BigUint::ZERO && ring.p.norm() != BigUint::ZERO);
        // Beyond degree 8 the enumeration is cut short.
        let slack = if m <= 8 { 1u8 } else { 2 };
        assert!(ring.p.norm() <= q.nth_root(m as u32) * slack, "m = {m}, q = {q}");
    }
}

#[test]
fn a_modulus_with_a_skewed_lattice_gets_its_short_vector() {
    let theta = BigUint::from(1u8) << 150u8;
    let ring =
        ThetaRing::new(&BigModulus(theta.pow(8) + 1u8), &theta, 8, ReductionRadix::PowerOfTwo);
    assert!(ring.p.norm() <= theta && ring.evaluate(&ring.p) == BigUint::ZERO);
}

#[test]
fn tabulated_vectors_serve_every_theta() {
    for (q, theta, p) in crate::runtime::tables::SHORT_VECTORS {
        let q = BigModulus(big(q));
        let m = p.len();
        for power in (1..2 * m).step_by(2) {
            let ring =
                ThetaRing::new(&q, &q.pow(&big(theta), power), m, ReductionRadix::PowerOfTwo);
            assert_eq!(ring.evaluate(&ring.p), BigUint::ZERO);
            assert_eq!(ring.p.one_norm(), p.iter().map(|x| x.unsigned_abs()).sum::<u64>().into());
        }
    }
}

#[test]
fn operations_keep_their_bounds_at_the_corners() {
    let moduli = [(12, 1), (61, 1), (100, 3)];
    for ring in
        rings(&moduli, ReductionRadix::Prime).chain(rings(&moduli, ReductionRadix::PowerOfTwo))
    {
        let m = ring.degree();
        let q = &ring.q;
        let assert_represents = |result: Poly, value: BigUint| {
            assert!(result.norm() <= ring.bound, "m = {m}, q = {}", q.0);
            assert_eq!(ring.evaluate(&result), value % &q.0);
        };
        assert_eq!((&ring.j * &ring.p).centred(&ring.r), Poly::constant(1.into(), m));
        assert_represents(ring.d.clone(), ring.r_to(2));
        for f in corners(m, &ring.bound * &ring.bound * m) {
            assert_represents(
                ring.reduce(&f),
                ring.evaluate(&f) * ring.r_to(1).modinv(&q.0).unwrap(),
            );
        }
        let largest = corners(m, ring.bound.clone());
        for (u, v) in largest.iter().zip(largest.iter().skip(1)) {
            let x = ring.evaluate(u);
            let y = ring.evaluate(v);
            assert_represents(ring.mul(u, v), &x * &y);
            assert_represents(ring.add(u, v), &x + &y);
            assert_represents(ring.sub(u, v), &x + &q.0 - &y);
            assert_represents(u.rotated(m + 3), &x * q.pow(&ring.theta, m + 3));
        }
        let huge = &corners(m, q.0.pow(2))[3];
        assert_represents(ring.reduce_any(huge), ring.evaluate(huge));
        for u in [BigUint::ZERO, 1u8.into(), &q.0 - 1u8] {
            assert_represents(ring.represent(u.clone()), u);
        }
    }
}
