//! Roots of any degree, and factorials.

use super::common::{big, edge_limbs, operand, random};
use super::{multipliers, power_of_two, runner};
use latticemul::{Error, Multiplier, arith};
use num_bigint::BigUint;

#[track_caller]
fn check_around_power(multiplier: &mut Multiplier, root: &BigUint, degree: u32) {
    let power = root.pow(degree);
    let below = root - 1u8;
    for (a, root, remainder) in [
        (&power - 1u8, &below, &power - 1u8 - below.pow(degree)),
        (power.clone(), root, BigUint::ZERO),
        (&power + 1u8, root, 1u8.into()),
    ] {
        let expected = (root.to_u64_digits(), remainder.to_u64_digits());
        assert!(
            multiplier.root_rem(&a.to_u64_digits(), degree) == Ok(expected),
            "{root:x}, degree {degree}"
        );
    }
}

/// Each length takes its own path from the estimate in doubles through Newton's steps.
#[test]
fn next_to_perfect_powers_of_every_short_length() {
    let mut multiplier = Multiplier::new();
    for (bits, degree) in
        (1..=200).flat_map(|bits| [2, 3, 4, 5, 7, 16, 33].map(|degree| (bits, degree)))
    {
        let top = power_of_two(bits - 1);
        let mixed =
            (0..4).map(|seed| big(&edge_limbs(4, 4 + seed + 8 * bits as u64)) % &top + &top);
        for root in mixed.chain([top.clone(), &top + 1u8, &top * 2u8 - 1u8]) {
            check_around_power(&mut multiplier, &root, degree);
        }
    }
}

#[test]
fn next_to_long_powers_and_those_of_high_degree() {
    for mut multiplier in multipliers() {
        for (len, degree) in [(700, 3), (300, 5), (20, 64), (2, 701)] {
            check_around_power(&mut multiplier, &big(&random(len, 1)), degree);
            check_around_power(&mut multiplier, &power_of_two(64 * len), degree);
        }
    }
    for (root, degree) in [(2u64, 100_000), (3, 65_536), ((1 << 42) - 1, 3001), (1 << 42, 3001)] {
        check_around_power(&mut Multiplier::new(), &root.into(), degree);
    }
}

/// A shortcut takes roots of 1, roots that are plainly 2, and exact powers of two.
#[test]
fn every_degree_next_to_each_power_of_two() {
    for (bits, degree) in (1..200).flat_map(|bits| (1..=bits as u32 + 1).map(move |d| (bits, d))) {
        for a in [0u8, 1, 2].map(|step| power_of_two(bits) + step - 1u8) {
            let root = a.nth_root(degree);
            let expected = (root.to_u64_digits(), (&a - root.pow(degree)).to_u64_digits());
            assert_eq!(arith::root_rem(&a.to_u64_digits(), degree), Ok(expected), "{a}, {degree}");
        }
    }
}

#[test]
fn structured_operands() {
    let outcome = runner(100).run(&(operand(), 1..40u32), |(a, degree)| {
        let (root, remainder) = arith::root_rem(&a, degree).unwrap();
        assert!(big(&root).pow(degree) + big(&remainder) == big(&a));
        assert!((big(&root) + 1u8).pow(degree) > big(&a));
        let short = &a[..a.len().min(30)];
        assert_eq!(
            arith::root_rem(short, degree).unwrap().0,
            big(short).nth_root(degree).to_u64_digits()
        );
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn degrees_of_zero_and_above_the_bit_length() {
    for degree in [128, 129, u32::MAX] {
        assert_eq!(
            arith::root_rem(&[u64::MAX; 2], degree),
            Ok((vec![1], vec![u64::MAX - 1, u64::MAX]))
        );
        assert_eq!(arith::root_rem(&[0], degree), Ok((vec![], vec![])));
    }
    assert_eq!(arith::root_rem(&[8], 0).unwrap_err().to_string(), "the degree of the root is zero");
}

#[test]
fn every_factorial_is_the_one_before_times_n() {
    let mut expected = BigUint::from(1u8);
    for n in 0..=5000u64 {
        expected *= n.max(1);
        if n < 1100 || n % 97 == 0 {
            assert!(arith::factorial(n) == Ok(expected.to_u64_digits()), "{n}");
        }
    }
}

#[test]
fn a_factorial_past_the_size_limit_is_refused() {
    for n in [17_000_000_000, 100_000_000_000_000, u64::MAX] {
        assert!(matches!(arith::factorial(n), Err(Error::TooLarge { .. })), "{n}");
    }
}

#[test]
fn huge_factorial_has_its_published_digits() {
    let digits = arith::to_radix(&arith::factorial(1_000_000).unwrap(), 10).unwrap();
    let sum: u64 = digits.bytes().map(|digit| u64::from(digit - b'0')).sum();
    assert_eq!((digits.len(), sum), (5_565_709, 23_903_442));
}
