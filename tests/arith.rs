//! Division, roots, powers and radix conversion, against num-bigint and published values.

mod common;

use common::{big, boringssl_vectors, edge_limbs, operand, padded, random, vector_records};
use latticemul::{Algorithm, Backend, Error, Multiplier, arith};
use num_bigint::BigUint;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Each back end, and then the transform forced, which makes even short products wrap around.
fn multipliers() -> impl Iterator<Item = Multiplier> {
    let each = Backend::available().map(|backend| Multiplier::new().with_backend(backend).unwrap());
    each.chain([Multiplier::new().with_algorithm(Algorithm::Ntt)])
}

fn power_of_two(bits: usize) -> BigUint {
    BigUint::from(1u8) << bits
}

#[track_caller]
fn check_division(
    multiplier: &mut Multiplier,
    quotient: &BigUint,
    divisor: &BigUint,
    remainder: &BigUint,
) {
    let found = multiplier
        .div_rem(&(quotient * divisor + remainder).to_u64_digits(), &divisor.to_u64_digits());
    let expected = (quotient.to_u64_digits(), remainder.to_u64_digits());
    assert!(
        found == Ok(expected),
        "{} bits by {} on {multiplier:?}",
        quotient.bits(),
        divisor.bits()
    );
}

#[track_caller]
fn check_root(multiplier: &mut Multiplier, root: &BigUint, remainder: &BigUint) {
    let found = multiplier.sqrt_rem(&(root * root + remainder).to_u64_digits());
    assert!(
        found == Ok((root.to_u64_digits(), remainder.to_u64_digits())),
        "{} bits on {multiplier:?}",
        root.bits()
    );
}

#[test]
fn quotients_of_all_ones_or_with_zero_blocks() {
    let sizes = [1, 63, 64, 65, 700, 1216, 1280, 1345, 5000, 20_480, 64_000];
    for mut multiplier in multipliers() {
        for (k, j) in sizes.into_iter().flat_map(|k| sizes.map(|j| (k, j))) {
            for divisor in [
                power_of_two(k) + 1u8,
                power_of_two(k) - 1u8,
                power_of_two(k),
                big(&random(k / 64 + 1, 1)),
            ] {
                for quotient in [power_of_two(j) - 1u8, power_of_two(j), power_of_two(j) + 1u8] {
                    check_division(&mut multiplier, &quotient, &divisor, &(&divisor - 1u8));
                    check_division(&mut multiplier, &quotient, &divisor, &BigUint::ZERO);
                }
            }
        }
    }
}

/// Every method of short division, on limbs that make its estimates wrong and its carries ripple.
#[test]
fn every_short_shape_of_division() {
    let tuning = |backend| format!("version = 1\n[{backend}]\nrecursive_division_from = 8\nend");
    let by_halves =
        Multiplier::new().with_tuning(&tuning(Multiplier::new().backend()).parse().unwrap());
    for mut multiplier in [Multiplier::new(), by_halves] {
        for (m, len) in (1..=27).flat_map(|m| (0..=20).map(move |len| (m, len))) {
            for seed in 0..if m <= 7 { 192 } else { 24 } {
                let divisor = (big(&edge_limbs(m, seed)) >> (seed / 8 % 3 * 31)).max(1u8.into());
                let dividend = big(&edge_limbs(m + len, seed / 3));
                check_division(
                    &mut multiplier,
                    &(&dividend / &divisor),
                    &divisor,
                    &(&dividend % &divisor),
                );
                let remainder = if seed % 2 == 0 { &divisor - 1u8 } else { BigUint::ZERO };
                check_division(
                    &mut multiplier,
                    &big(&edge_limbs(len, seed / 2)),
                    &divisor,
                    &remainder,
                );
            }
        }
    }
}

#[test]
fn short_operands_need_no_scratch() {
    let [quotient, divisor] = [1, 2].map(|seed| big(&random(160, seed)));
    for backend in Backend::available() {
        let mut multiplier = Multiplier::new().with_backend(backend).unwrap().with_memory_limit(0);
        check_division(&mut multiplier, &quotient, &divisor, &BigUint::ZERO);
        check_root(&mut multiplier, &quotient, &quotient);
        assert!(format!("{multiplier:?}").contains("scratch_bytes: 0"));
    }
}

#[test]
fn every_short_length_of_root() {
    for (len, seed) in (1..=50).flat_map(|len| (0..64).map(move |seed| (len, seed))) {
        let a = big(&edge_limbs(len, seed)) >> (seed / 8 * 9);
        let root = a.sqrt();
        check_root(&mut Multiplier::new(), &root, &(&a - &root * &root));
    }
}

#[test]
fn powers_of_bases_with_and_without_low_zero_bits() {
    let odd_parts = [1, 3, 5, 255, 257, u64::MAX >> 32, u64::MAX].map(BigUint::from).into_iter();
    for odd in
        odd_parts.chain([power_of_two(64) + 1u8, power_of_two(128) - 1u8, big(&random(5, 1))])
    {
        for base in [0, 1, 37, 63, 64, 200].map(|twos| &odd << twos as usize) {
            for exponent in (0..=90).chain([127, 128, 129, 256, 257, 300, 831, 1001]) {
                let found = arith::pow(&base.to_u64_digits(), exponent.into());
                assert!(found == Ok(base.pow(exponent).to_u64_digits()), "{base}^{exponent}");
            }
        }
    }
}

#[test]
fn every_short_length_of_text_in_every_radix() {
    for (radix, len) in
        (2..=36u32).flat_map(|radix| (0..140).chain([700, 3000]).map(move |len| (radix, len)))
    {
        let power = BigUint::from(radix).pow(len);
        for value in [&power - 1u8, big(&random(len as usize / 12 + 1, 1)) % &power, power] {
            let text = value.to_str_radix(radix);
            assert!(
                arith::to_radix(&value.to_u64_digits(), radix).as_ref() == Ok(&text),
                "{radix}: {text}"
            );
            let padded = "0".repeat(len as usize % 70) + &text;
            assert!(
                arith::from_radix(padded, radix) == Ok(value.to_u64_digits()),
                "{radix}: {text}"
            );
        }
    }
}

#[test]
fn digit_values_in_every_radix() {
    for radix in 2..=256u32 {
        // The last two lengths need a tree, for writing and then for reading too.
        for len in (0..45).chain([63, 64, 65, 128, 129, 1100, 4200]) {
            let power = BigUint::from(radix).pow(len);
            for value in [&power - 1u8, big(&random(len as usize / 8 + 1, 1)) % &power, power] {
                let (limbs, digits) = (value.to_u64_digits(), value.to_radix_be(radix));
                let padded_limbs = [&limbs[..], &[0]].concat();
                assert!(
                    arith::to_digits(&padded_limbs, radix).as_ref() == Ok(&digits),
                    "{radix}^{len}"
                );
                let padded = [vec![0; len as usize % 70], digits].concat();
                assert!(arith::from_digits(&padded, radix) == Ok(limbs), "{radix}^{len}");
            }
        }
    }
}

#[test]
fn long_digit_values_on_every_back_end_and_on_threads() {
    let a = random(4200, 1);
    for radix in [10, 37, 128, 192, 255, 256] {
        let digits = big(&a).to_radix_be(radix);
        let all = multipliers();
        #[cfg(feature = "rayon")]
        let all = all.chain([Multiplier::new().with_threads(2)]);
        for mut multiplier in all {
            assert!(multiplier.to_digits(&a, radix).as_ref() == Ok(&digits), "{radix}");
            assert!(multiplier.from_digits(&digits, radix).as_ref() == Ok(&a), "{radix}");
        }
    }
}

#[test]
fn bad_digit_values_and_radices_are_refused() {
    for (radix, byte) in (2..=256).flat_map(|radix| (0..=u8::MAX).map(move |byte| (radix, byte))) {
        match arith::from_digits(&[&[0; 40][..], &[1, byte, byte]].concat(), radix) {
            Ok(_) => assert!(u32::from(byte) < radix),
            Err(Error::BadDigit { position: 41, .. }) => assert!(u32::from(byte) >= radix),
            Err(error) => panic!("{byte} in radix {radix}: {error}"),
        }
    }
    for radix in [0, 1, 257, u32::MAX] {
        assert!(matches!(arith::to_digits(&[], radix), Err(Error::InvalidArgument { .. })));
        assert!(matches!(arith::from_digits(&[0], radix), Err(Error::InvalidArgument { .. })));
    }
    assert!(arith::from_digits(&[], 60).unwrap_err().to_string().contains("no digits"));
}

#[test]
fn every_byte_is_a_digit_or_is_refused_at_its_place() {
    for (radix, byte) in (2..=36).flat_map(|radix| (0..=u8::MAX).map(move |byte| (radix, byte))) {
        let text = [&[b'0'; 70][..], &[byte]].concat();
        match char::from(byte).to_digit(radix) {
            Some(value) => assert_eq!(big(&arith::from_radix(text, radix).unwrap()), value.into()),
            None => assert!(matches!(
                arith::from_radix(text, radix),
                Err(Error::BadDigit { position: 70, .. })
            )),
        }
    }
}

/// Decimal divides fields of four digits by products and shifts, so each value of each field is tried.
#[test]
fn every_group_of_four_decimal_digits() {
    for value in (0..10_000).map(|group| group * 1_0001_0001_0001u64) {
        assert_eq!(arith::to_radix(&[value], 10), Ok(value.to_string()));
        assert_eq!(
            big(&arith::from_radix(format!("1{value:018}"), 10).unwrap()),
            (value + 10u64.pow(18)).into()
        );
    }
}

#[test]
fn roots_at_and_just_below_squares() {
    for mut multiplier in multipliers() {
        for bits in (1..200).chain([2559, 2560, 2561, 30_000, 64_001]) {
            for root in [
                power_of_two(bits),
                power_of_two(bits) - 1u8,
                big(&random(bits / 64 + 1, 2)) >> (bits % 64),
            ] {
                check_root(&mut multiplier, &root, &BigUint::ZERO);
                check_root(&mut multiplier, &root, &(&root * 2u8));
            }
        }
    }
}

#[test]
fn structured_operands_match_num_bigint() {
    let config = Config {
        cases: 150,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome =
        TestRunner::new(config).run(&(operand(), operand(), 2..=36u32), |(a, b, radix)| {
            let (x, y) = (big(&a), big(&b));
            let text = x.to_str_radix(radix);
            for mut multiplier in multipliers() {
                if y != BigUint::ZERO {
                    check_division(&mut multiplier, &x, &y, &(&x % &y));
                }
                check_root(&mut multiplier, &x, &(&y % (&x * 2u8 + 1u8)));
                assert!(multiplier.to_radix(&a, radix).unwrap() == text);
                assert!(multiplier.from_radix(text.to_uppercase(), radix) == Ok(x.to_u64_digits()));
            }
            assert!(arith::pow(&a, 3) == Ok(x.pow(3).to_u64_digits()));
            assert!(arith::product(&[&a, &b, &a]) == Ok((&x * &y * &x).to_u64_digits()));
            Ok(())
        });
    outcome.unwrap();
}

#[test]
fn decimals_at_split_points() {
    // Leaves have up to 16 superdigits of 19 digits for writing, and up to 64 for reading.
    let splits = (0..8)
        .flat_map(|level| [(304 << level) - 1, 304 << level, (304 << level) + 1, 247 << level]);
    for k in (1..60).chain(splits) {
        let (zeros, nines) = ("0".repeat(k), "9".repeat(k));
        for text in [
            format!("1{zeros}"),
            nines.clone(),
            format!("1{zeros}1"),
            format!("{nines}{zeros}"),
            format!("7{zeros}{nines}"),
        ] {
            let limbs = arith::from_radix(format!("000{text}"), 10).unwrap();
            assert!(limbs == text.parse::<BigUint>().unwrap().to_u64_digits(), "k = {k}");
            assert!(arith::to_radix(&limbs, 10).unwrap() == text, "k = {k}");
        }
    }
}

/// Lengths from the shortest tree that two threads share, and counts of threads that do not divide its subtrees.
#[cfg(feature = "rayon")]
#[test]
fn threads_leave_the_digits_the_same() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    for (len, radix) in [(4040, 10), (4200, 10), (7000, 7), (11_000, 10), (23_000, 36)] {
        let mut power = vec![0; len];
        power[len - 1] = 1;
        for a in [random(len, 1), power] {
            let digits = arith::to_radix(&a, radix).unwrap();
            for threads in [2, 3, 5] {
                let mut multiplier = Multiplier::new().with_threads(threads);
                pool.install(|| {
                    assert!(
                        multiplier.to_radix(&a, radix).unwrap() == digits,
                        "{len} on {threads}"
                    );
                    assert!(
                        multiplier.from_radix(&digits, radix).unwrap() == a,
                        "{len} on {threads}"
                    );
                });
            }
        }
    }
}

#[test]
fn errors_name_their_cause() {
    assert_eq!(arith::div_rem(&[1], &[0, 0]), Err(Error::DivisionByZero));
    assert!(matches!(arith::from_radix("12a4", 10), Err(Error::BadDigit { position: 2, .. })));
    assert!(arith::from_radix("", 10).unwrap_err().to_string().contains("no digits"));
    assert!(arith::to_radix(&[1], 37).unwrap_err().to_string().contains("radix"));
    assert!(matches!(arith::pow(&[9], u64::MAX), Err(Error::TooLarge { .. })));
    assert_eq!((arith::pow(&[1, 0], u64::MAX), arith::pow(&[], 0)), (Ok(vec![1]), Ok(vec![1])));
}

#[test]
#[ignore = "needs LATTICEMUL_VECTORS to name the folder of BoringSSL's vectors"]
fn boringssl_quotients() {
    let text = boringssl_vectors("quotient_tests.txt").expect("LATTICEMUL_VECTORS is set");
    let records = vector_records(&text);
    assert!(records.len() >= 367, "only {} vectors", records.len());
    for record in records {
        let [a, b, quotient, remainder] = ["A", "B", "Quotient", "Remainder"]
            .map(|name| record[name].magnitude().to_u64_digits());
        assert_eq!(arith::div_rem(&a, &b), Ok((quotient, remainder)));
    }
}

#[test]
fn huge_published_values() {
    let factors: Vec<_> = (1..=1_000_000).map(|k| [k]).collect();
    let factorial = arith::to_radix(&arith::product(&factors).unwrap(), 10).unwrap();
    assert_eq!(
        (factorial.len(), factorial.bytes().map(|digit| u64::from(digit - b'0')).sum()),
        (5_565_709, 23_903_442u64)
    );

    let mersenne = (power_of_two(136_279_841) - 1u8).to_u64_digits();
    let text = arith::to_radix(&mersenne, 10).unwrap();
    assert!(
        text.len() == 41_024_320
            && text.starts_with("88169432750383326555")
            && text.ends_with("55076706219486871551")
    );
    assert!(arith::from_radix(&text, 10) == Ok(mersenne));
}

#[test]
fn shifted_multiples_of_the_divisor_and_their_neighbours() {
    for (len, zeros) in
        [1, 2, 7, 500].into_iter().flat_map(|len| [63, 64, 600].map(|zeros| (len, zeros)))
    {
        let divisor = big(&random(len, 1));
        for (factor, excess) in [(1, 0u8), (u128::MAX, 0), (5, 1), (1 << 64, 0)] {
            let dividend: BigUint = (&divisor * factor + excess) << (64 * zeros);
            let (q, r) =
                arith::div_rem(&dividend.to_u64_digits(), &divisor.to_u64_digits()).unwrap();
            assert!(
                big(&q) == &dividend / &divisor && big(&r) == dividend % &divisor,
                "{len} limbs"
            );
        }
    }
}

/// The quotient's limbs are estimated from two, and the estimate is too large where the rest is nearly the divisor.
#[test]
fn short_divisions_whose_estimates_are_too_large() {
    // The seed 0 gives limbs of all ones, for which the top of a step's remainder passes two limbs before its borrow.
    for (len, seed) in
        (2..=44).flat_map(|len| (0..if len <= 5 { 192 } else { 24 }).map(move |seed| (len, seed)))
    {
        let mut divisor = edge_limbs(len, seed);
        divisor[0] |= seed % 2;
        divisor[len - 1] = (divisor[len - 1] | 1 << 63) >> [0, 1, 63][seed as usize / 8 % 3];
        let d = big(&divisor);
        for quotient_len in [1, len / 2, len, 160 - len, 161 - len] {
            let quotient = big(&edge_limbs(quotient_len, seed + 1));
            for remainder in [big(&[]), &d - 1u8] {
                let dividend = padded(&(&quotient * &d + &remainder), quotient_len + len);
                let (mut q, mut r) = (vec![7; quotient_len + 1], vec![7; len]);
                arith::div_rem_into(&mut q, &mut r, &dividend, &divisor).unwrap();
                assert!(big(&q) == quotient && big(&r) == remainder, "{len} limbs, seed {seed}");
            }
        }
    }
}
