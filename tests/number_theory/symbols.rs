//! The Jacobi and Kronecker symbols.

use super::common::{big, edge_limbs, random};
use super::{multipliers, power_of_two};
use latticemul::arith;
use num_bigint::BigUint;

/// By the textbook's rules, with a whole division at each step.
fn jacobi(a: &BigUint, n: &BigUint) -> i8 {
    let (mut a, mut n, mut symbol) = (a % n, n.clone(), 1);
    while let Some(twos) = a.trailing_zeros() {
        a >>= twos;
        if (twos % 2 == 1 && n.bit(1) != n.bit(2)) != (a.bit(1) && n.bit(1)) {
            symbol = -symbol;
        }
        (a, n) = (&n % &a, a);
    }
    symbol * i8::from(n.bits() == 1)
}

/// By the definition: Euler's criterion for each odd prime factor of `b`, and the rules for 2, -1 and 0.
fn kronecker(a: i64, b: i64) -> i8 {
    let euler = |p: i64| (0..p / 2).fold(1, |power, _| (power * a).rem_euclid(p));
    match (2..=b).find(|p| b % p == 0) {
        _ if b == 0 => (a.abs() == 1).into(),
        _ if b < 0 => kronecker(a, -b) * if a < 0 { -1 } else { 1 },
        None => 1,
        Some(2) => [0, 1, 0, -1, 0, -1, 0, 1][a.rem_euclid(8) as usize] * kronecker(a, b / 2),
        Some(p) => (if euler(p) > 1 { -1 } else { euler(p) as i8 }) * kronecker(a, b / p),
    }
}

#[test]
fn every_small_pair() {
    for (a, b) in (-40..=40i64).flat_map(|a| (-70..=70i64).map(move |b| (a, b))) {
        let [x, y] = [a, b].map(|value| [value.unsigned_abs(), 0]);
        assert_eq!(arith::kronecker(&x, a < 0, &y, b < 0), Ok(kronecker(a, b)), "({a} / {b})");
        if a >= 0 && b >= 0 {
            assert_eq!(arith::jacobi(&x, &y).ok(), (b % 2 == 1).then(|| kronecker(a, b)));
        }
    }
    assert_eq!(arith::kronecker(&[], true, &[1], true), Ok(1));
    assert!(arith::jacobi(&[1], &[]).unwrap_err().to_string().contains("is even"));
}

#[test]
fn long_pairs_and_euclids_extremes() {
    let mut pairs = Vec::new();
    for (seed, len) in
        (0..600).map(|seed| (seed, 1 + seed as usize % 7)).chain((0..24).map(|seed| (seed, 70)))
    {
        let other_len = 1 + (len + seed as usize / 7 % 4 * len / 2) % (2 * len);
        pairs.push(
            [edge_limbs(len, seed + 1), edge_limbs(other_len, seed / 3)].map(|limbs| big(&limbs)),
        );
    }
    let [x, y] = [1, 2].map(|seed| big(&random(30, seed)) | power_of_two(0));
    let fibonacci = |n| big(&arith::fibonacci(n).unwrap());
    pairs.extend([
        [fibonacci(9001), fibonacci(9002)],
        [fibonacci(9003), fibonacci(9002)],
        [power_of_two(4001) - 1u8, power_of_two(2999) - 1u8],
        [x.clone(), x.clone()],
        [&x * 6u8, &x * &y],
        [&x + 2u8, x.clone()],
        [&x + power_of_two(64), x.clone()],
        [power_of_two(64) + 5u8, power_of_two(65) + 5u8],
        [&y << 201, ((&x * &y) << 202) + &x],
        [big(&random(260, 3)), big(&random(260, 4))],
    ]);
    let multipliers = &mut Vec::from_iter(multipliers());
    for [a, n] in pairs {
        let n = n | power_of_two(0);
        let (expected, [x, y]) = (jacobi(&a, &n), [&a, &n].map(BigUint::to_u64_digits));
        for multiplier in multipliers.iter_mut() {
            assert_eq!(multiplier.jacobi(&x, &y), Ok(expected), "({a:x} / {n:x})");
        }
        // An even count of twos changes nothing for an odd numerator.
        let even = (&n << 130u8).to_u64_digits();
        assert_eq!(arith::kronecker(&x, false, &even, true), Ok(expected * i8::from(a.bit(0))));
    }
}

/// Modulo the prime `2^86243 - 1`, which is 3 modulo 4, no square's negative is a square.
#[test]
fn huge_squares_modulo_a_prime() {
    let prime = power_of_two(86_243) - 1u8;
    for seed in 0..6 {
        let square = big(&random(1400, seed)).pow(2) % &prime;
        let [yes, no, prime] = [&square, &(&prime - &square), &prime].map(BigUint::to_u64_digits);
        assert_eq!([arith::jacobi(&yes, &prime), arith::jacobi(&no, &prime)], [Ok(1), Ok(-1)]);
    }
}
