//! Fibonacci's and Lucas's numbers, binomials and primorials, against their recurrences.

use super::common::big;
use super::power_of_two;
use latticemul::{Error, arith};
use num_bigint::BigUint;

#[test]
fn fibonacci_and_lucas_follow_their_recurrence() {
    for (function, start) in [(arith::fibonacci as fn(u64) -> _, [0u8, 1]), (arith::lucas, [2, 1])]
    {
        let [mut this, mut next] = start.map(BigUint::from);
        for n in 0..6200 {
            assert!(function(n) == Ok(this.to_u64_digits()), "{n}");
            this += &next;
            std::mem::swap(&mut this, &mut next);
        }
    }
}

#[test]
fn huge_terms_satisfy_an_identity() {
    for n in [1_000_000, 999_999, 1 << 19] {
        let [f, l] = [arith::fibonacci(n), arith::lucas(n)]
            .map(|term| big(&arith::pow(&term.unwrap(), 2).unwrap()));
        assert!(if n % 2 == 0 { f * 5u8 + 4u8 == l } else { f * 5u8 == l + 4u8 }, "{n}");
    }
    assert_eq!(arith::to_radix(&arith::fibonacci(1_000_000).unwrap(), 10).unwrap().len(), 208_988);
}

/// The row's first `count` coefficients, each from the one before. Past 300, only some are checked.
fn check_row(n: &BigUint, count: u64) {
    let mut expected = BigUint::from(1u8);
    for k in 0..count {
        if k < 300 || k % 97 == 0 {
            assert!(
                arith::binomial(&n.to_u64_digits(), k) == Ok(expected.to_u64_digits()),
                "{n} choose {k}"
            );
        }
        expected = if *n > k.into() { expected * (n - k) / (k + 1) } else { BigUint::ZERO };
    }
}

#[test]
fn binomials_follow_their_rows() {
    for n in (0..12).chain([67, 68, 130, 131, 132, 133, 243, 256, 1000, 8191, 8400u64]) {
        check_row(&n.into(), n + 3);
    }
    for n in [power_of_two(32), BigUint::from(3u8).pow(40), power_of_two(64), power_of_two(200)] {
        [&n - 1u8, &n + 5u8, n].iter().for_each(|n| check_row(n, 140));
    }
    assert_eq!(arith::binomial(&[0, 1, 0], u64::MAX), Ok(vec![0, 1]));
    assert_eq!(arith::binomial(&[u64::MAX], u64::MAX - 1), Ok(vec![u64::MAX]));
}

#[test]
fn huge_binomials_make_up_factorials() {
    for (n, k) in [(200_000, 100_000), (200_000, 20_001)] {
        let factors = [arith::binomial(&[n], k), arith::factorial(k), arith::factorial(n - k)]
            .map(Result::unwrap);
        assert!(arith::product(&factors) == arith::factorial(n), "{n} choose {k}");
    }
}

#[test]
fn primorials_gain_each_prime() {
    let mut expected = BigUint::from(1u8);
    for n in 0..20_000u64 {
        if n >= 2 && (2..=n.isqrt()).all(|d| n % d != 0) {
            expected *= n;
        }
        if n < 300 || (8185..8200).contains(&n) || n % 1999 == 0 {
            assert!(arith::primorial(n) == Ok(expected.to_u64_digits()), "{n}");
        }
    }
}

#[test]
fn absurd_sizes_are_refused_at_once() {
    let max = u64::MAX;
    let binomials =
        [(&[max][..], max / 2), (&[max], 1 << 40), (&[0, 1], 1 << 62), (&[0, 0, 1], max)];
    let outcomes = [arith::fibonacci(max), arith::lucas(max), arith::primorial(max)];
    for outcome in outcomes.into_iter().chain(binomials.map(|(n, k)| arith::binomial(n, k))) {
        assert!(matches!(outcome, Err(Error::TooLarge { .. })));
    }
}
