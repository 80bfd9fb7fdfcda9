//! Tests of primality, the next prime, and perfect powers.

use super::common::{big, random};
use super::power_of_two;
use super::powers::multipliers;
use latticemul::arith::{self, Primality, Primality::*};
use num_bigint::BigUint;

fn primality(n: &BigUint) -> Primality {
    arith::primality(&n.to_u64_digits()).unwrap()
}

fn next_prime(n: &BigUint) -> BigUint {
    big(&arith::next_prime(&n.to_u64_digits()).unwrap())
}

#[test]
fn short_numbers_agree_with_trial_division() {
    for n in (0..3000).chain((1 << 20) - 3000..1_070_000).chain((1 << 32) - 40..(1 << 32) + 40) {
        let is_prime = |n: u64| n >= 2 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d));
        assert_eq!(
            arith::primality(&[n, 0]),
            Ok(if is_prime(n) { Prime } else { NotPrime }),
            "{n}"
        );
        if n < 3000 || n % 500 == 0 {
            assert_eq!(
                arith::next_prime(&[n]).ok(),
                (n + 1..).find(|&n| is_prime(n)).map(|p| vec![p])
            );
        }
    }
    assert!(arith::primality(&[]) == Ok(NotPrime) && arith::next_prime(&[]) == Ok(vec![2]));
}

#[test]
fn huge_count_of_primes_below_ten_million() {
    assert_eq!((0..10_000_000).filter(|&n| arith::primality(&[n]) == Ok(Prime)).count(), 664_579);
}

#[test]
fn pseudoprimes_are_composite() {
    // To base 2; Carmichael's; Lucas's; the squares of Wieferich's primes; and the least to the first 4 to 13 prime bases.
    let short = [
        2047,
        3277,
        561,
        41_041,
        5777,
        10_877,
        1093 * 1093,
        3511 * 3511,
        3_215_031_751,
        2_152_302_898_747,
    ];
    let long: [u128; 5] = [
        3_474_749_660_383,
        341_550_071_728_321,
        3_825_123_056_546_413_051,
        318_665_857_834_031_151_167_461,
        3_317_044_064_679_887_385_961_981,
    ];
    for n in short.into_iter().chain(long) {
        assert_eq!(primality(&n.into()), NotPrime, "{n}");
    }
    // This square has Proth's form, and no number has the symbol -1 over it.
    assert_eq!(primality(&(power_of_two(61) - 1u8).pow(2)), NotPrime);
    // Like each composite Fermat number, these pass the test to base 2.
    for bits in [64, 128, 256, 1024] {
        assert_eq!(primality(&(power_of_two(bits) + 1u8)), NotPrime);
    }
}

#[test]
fn mersennes_and_proths_primes_are_proved() {
    let mersenne = (2..700).filter(|&p| primality(&(power_of_two(p) - 1u8)) == Prime);
    assert!(mersenne.eq([2, 3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127, 521, 607]));
    let proth = (1..700).filter(|&n| primality(&(power_of_two(n) * 3u8 + 1u8)) == Prime);
    assert!(
        proth.eq([1, 2, 5, 6, 8, 12, 18, 30, 36, 41, 66, 189, 201, 209, 276, 353, 408, 438, 534])
    );
    // 2,000,303 divides this one. No long product fits the limit, so it is found without any.
    let mut limited = latticemul::Multiplier::new().with_memory_limit(0);
    assert_eq!(limited.primality(&(power_of_two(1_000_151) - 1u8).to_u64_digits()), Ok(NotPrime));
    assert_eq!(primality(&(power_of_two(2203) - 1u8)), Prime);
    assert_eq!(primality(&(power_of_two(2208) * 3u8 + 1u8)), Prime);
    // `3 2^n - 1` has no proof here, and spends Lucas's test on its last squares.
    let riesel = (65..500).filter(|&n| primality(&(power_of_two(n) * 3u8 - 1u8)) == ProbablePrime);
    assert!(riesel.eq([76, 94, 103, 143, 206, 216, 306, 324, 391, 458, 470]));
}

#[test]
fn the_next_prime_crosses_limbs_and_long_gaps() {
    assert_eq!(next_prime(&(power_of_two(64) - 60u8)), power_of_two(64) - 59u8);
    assert_eq!(next_prime(&(power_of_two(64) - 59u8)), power_of_two(64) + 13u8);
    assert_eq!(next_prime(&(power_of_two(128) - 159u8)), power_of_two(128) + 51u8);
    assert_eq!(next_prime(&(power_of_two(127) - 2u8)), power_of_two(127) - 1u8);
    assert_eq!(next_prime(&power_of_two(1024)), power_of_two(1024) + 643u16);
    // A gap of 1,550 is the longest below 2^64.
    assert_eq!(
        next_prime(&18_361_375_334_787_046_697u64.into()),
        18_361_375_334_787_048_247u64.into()
    );
    // Among a few thousand gaps, some are longer than the sieve's window.
    let (mut n, mut longest) = (power_of_two(64), 0);
    for _ in 0..2000 {
        let next = next_prime(&n);
        let gap = u64::try_from(&next - &n).unwrap();
        assert!(
            (1..=gap).all(|step| primality(&(&n + step)).is_probable_prime() == (step == gap)),
            "{n}"
        );
        (n, longest) = (next, longest.max(gap));
    }
    assert!(longest > 4 * 65);
}

#[test]
fn every_form_of_residue_gives_the_same_answers() {
    let googol = BigUint::from(10u8).pow(100);
    let [p, q] = [&googol + 267u16, googol.pow(2) + 357u16];
    for multiplier in &mut multipliers() {
        let mut test = |n: &BigUint| multiplier.primality(&n.to_u64_digits()).unwrap();
        assert_eq!(
            [test(&p), test(&q), test(&(&p * &q)), test(&(&q * 1031u16))],
            [ProbablePrime, ProbablePrime, NotPrime, NotPrime]
        );
        assert_eq!(multiplier.next_prime(&googol.to_u64_digits()), Ok(p.to_u64_digits()));
    }
}

/// Whether it is a square, and whether it and its negative are perfect powers.
fn powers_of(a: &BigUint) -> [bool; 3] {
    let a = a.to_u64_digits();
    [arith::is_square(&a), arith::is_perfect_power(&a, false), arith::is_perfect_power(&a, true)]
        .map(Result::unwrap)
}

#[test]
fn every_small_number_is_a_power_or_is_not() {
    for a in 0..5000u64 {
        let has_root = |k: u32| (0..=70u64).any(|root| root.checked_pow(k) == Some(a));
        assert_eq!(
            powers_of(&a.into()),
            [has_root(2), (2..13).any(has_root), (3..13).step_by(2).any(has_root)],
            "{a}"
        );
    }
}

#[test]
fn powers_and_their_neighbours() {
    let primes = [10, 31, 41, 42, 43, 64, 200].map(|bits| next_prime(&power_of_two(bits)));
    let smooth = [2u32, 3, 6, 1021, 2 * 1031].map(BigUint::from);
    for root in primes.iter().chain(&smooth) {
        for degree in [2u32, 3, 4, 5, 7, 9, 16, 31, 67, 101] {
            let power = root.pow(degree);
            assert_eq!(
                powers_of(&power),
                [degree % 2 == 0, true, !degree.is_power_of_two()],
                "{root}^{degree}"
            );
            // By Mihăilescu's theorem, only 8 and 9 are neighbours.
            for other in [&power + 1u8, &power - 1u8, &power * 1033u16, (&power + 1u8) << 64] {
                assert!(
                    power.bits() < 5 || powers_of(&other) == [false; 3],
                    "near {root}^{degree}"
                );
            }
        }
    }
}

#[test]
fn huge_powers_and_numbers_that_are_1_modulo_every_small_prime() {
    let factorial = big(&arith::factorial(20_000).unwrap());
    assert_eq!(powers_of(&(&factorial + 1u8)), [false; 3]);
    assert_eq!(powers_of(&(&factorial + 1u8).pow(3)), [false, true, true]);
    assert_eq!(powers_of(&next_prime(&big(&random(1, 1))).pow(2003)), [false, true, true]);
    assert_eq!(powers_of(&BigUint::from(3u8).pow(100_003)), [false, true, true]);
    assert_eq!(powers_of(&big(&random(3000, 1)).pow(2))[..2], [true; 2]);
}
