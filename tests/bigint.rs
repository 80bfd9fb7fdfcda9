//! `FastOps` against num-bigint's own operations, on both sides of each threshold.

mod common;

use common::{big, edge_limbs, random};
use latticemul::{Error, FastOps};
use num_bigint::{BigInt, BigUint};

fn samples() -> Vec<BigInt> {
    let magnitudes = [0, 1, 2, 3, 5, 6, 14, 47, 48, 72, 110, 700]
        .map(|len| BigInt::from(big(&random(len, len as u64))));
    magnitudes.into_iter().flat_map(|x| [-&x, &x << 1000, x]).collect()
}

#[test]
fn products_and_quotients_agree_in_every_sign() {
    let samples = samples();
    for (a, b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
        assert_eq!(a.fast_mul(b), a * b);
        assert_eq!(a.magnitude().fast_mul(b.magnitude()), a.magnitude() * b.magnitude());
        let expected =
            if *b == BigInt::ZERO { Err(Error::DivisionByZero) } else { Ok((a / b, a % b)) };
        assert_eq!(a.fast_div_rem(b), expected);
    }
    for factors in [&samples[..0], &samples[..5], &samples[3..8], &samples[3..]] {
        assert_eq!(BigInt::fast_product(factors), factors.iter().product());
    }
}

#[test]
fn short_quotients_of_long_divisors_agree() {
    for (len, seed) in
        [2, 3, 9, 100].into_iter().flat_map(|len| (0..48).map(move |seed| (len, seed)))
    {
        let divisor = (big(&edge_limbs(len, seed)) >> (seed / 8 * 12)).max(1u8.into());
        for bits in [1, 2, 61, 62, 63, 64, 65, 128, 700] {
            let quotient = (BigUint::from(1u8) << bits as usize) - 1u8;
            for remainder in [BigUint::ZERO, &divisor - 1u8] {
                let dividend = &quotient * &divisor + &remainder;
                assert_eq!(dividend.fast_div_rem(&divisor), Ok((quotient.clone(), remainder)));
            }
        }
    }
}

#[test]
fn powers_with_low_zero_bits_agree() {
    let odd_parts = [1, 3, u64::MAX.into(), (1u128 << 70) + 1].into_iter();
    for (odd, twos) in odd_parts.flat_map(|odd| [0, 1, 60, 64, 200, 1100].map(|twos| (odd, twos))) {
        let base = BigUint::from(odd) << twos as usize;
        (0..140)
            .for_each(|exponent| assert_eq!(base.fast_pow(exponent.into()), base.pow(exponent)));
    }
    assert_eq!(BigUint::from(1u8).fast_pow(u64::MAX), 1u8.into());
    assert_eq!(BigUint::ZERO.fast_pow(u64::MAX), BigUint::ZERO);
}

#[test]
fn powers_roots_and_digits_agree() {
    for a in samples() {
        assert_eq!((a.fast_square(), (-&a).fast_mul(&a)), (&a * &a, -&a * &a));
        [0, 1, 2, 7]
            .into_iter()
            .for_each(|exponent| assert_eq!(a.fast_pow(exponent.into()), a.pow(exponent)));
        let root = (a >= BigInt::ZERO).then(|| a.sqrt());
        assert_eq!(a.fast_sqrt_rem().ok(), root.map(|root| (root.clone(), &a - &root * &root)));
        for radix in [2, 10, 16, 36] {
            let text = a.fast_to_radix(radix).unwrap();
            assert_eq!(text, a.to_str_radix(radix));
            assert_eq!(BigInt::fast_from_radix(&text, radix).as_ref(), Ok(&a));
        }
    }
}

#[test]
fn bad_text_is_an_error_with_its_position() {
    for (text, at) in [("-12", 0), ("+1_2", 2), ("++1", 1), ("12é", 2)] {
        assert!(
            matches!(BigUint::fast_from_radix(text, 10), Err(Error::BadDigit { position, .. }) if position == at)
        );
    }
    assert!(BigInt::fast_from_radix("-", 10).is_err() && BigInt::fast_from_radix("1", 37).is_err());
    assert!(
        BigInt::from(5).fast_to_radix(1).is_err() && BigInt::from(5).fast_to_radix(64).is_err()
    );
}

#[test]
fn gcds_inverses_and_modular_powers_agree_in_every_sign() {
    let samples = &samples()[..21];
    for (a, b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
        let (gcd, s, t) = a.fast_extended_gcd(b);
        assert_eq!((a * s + b * t, &gcd), (a.fast_gcd(b), &num_integer::Integer::gcd(a, b)));
        assert_eq!(gcd.magnitude(), &a.magnitude().fast_gcd(b.magnitude()));
        if *b == BigInt::ZERO {
            assert!(a.fast_inverse_mod(b).is_err() && a.fast_pow_mod(&BigInt::ZERO, b).is_err());
            continue;
        }
        assert_eq!(a.fast_inverse_mod(b), Ok(a.modinv(b)));
        for exponent in [0, 1, 2, 77].map(BigInt::from) {
            assert_eq!(a.fast_pow_mod(&exponent, b), Ok(a.modpow(&exponent, b)));
        }
        assert_eq!(
            a.fast_pow_mod(&(-1).into(), b).unwrap_err().to_string(),
            "the exponent is negative"
        );
    }
}

#[test]
fn roots_of_any_degree_and_factorials_agree() {
    for (a, degree) in
        samples()[..30].iter().flat_map(|a| [1, 2, 3, 8, 9].map(|degree| (a, degree)))
    {
        if *a < BigInt::ZERO && degree % 2 == 0 {
            assert!(a.fast_root_rem(degree).unwrap_err().to_string().contains("even degree"));
        } else {
            let root = a.nth_root(degree);
            assert_eq!(a.fast_root_rem(degree), Ok((root.clone(), a - root.pow(degree))));
        }
        assert!(a.fast_root_rem(0).unwrap_err().to_string().contains("zero"));
    }
    assert_eq!(BigInt::fast_factorial(30), (1..=30).map(BigInt::from).product());
}
