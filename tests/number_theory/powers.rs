//! Modular powers, by every method of reduction.

use super::common::{big, edge_limbs, operand, random};
use super::{power_of_two, runner, tuned};
use latticemul::{Backend, Multiplier, arith};
use num_bigint::BigUint;

const ON_VECTORS: &str = "vector_power_from = 5\nbarrett_power_from = 400";

/// Montgomery's products on each back end's vectors, then on limbs, and then division by each method.
pub fn multipliers() -> Vec<Multiplier> {
    let others = [
        "vector_power_from = 400\nbarrett_power_from = 400",
        "barrett_power_from = 5\nbarrett_from = 4096",
        "barrett_power_from = 5\nbarrett_from = 8\nschoolbook_max = 8\nfft_from = 32\nntt_from = 32",
    ];
    let vectors = Backend::available().filter(|&backend| backend != Backend::Scalar);
    let others = others.map(|settings| tuned(Multiplier::new().backend(), settings));
    vectors.map(|backend| tuned(backend, ON_VECTORS)).chain(others).collect()
}

#[track_caller]
fn check(multipliers: &mut [Multiplier], base: &BigUint, exponent: &BigUint, modulus: &BigUint) {
    let expected = base.modpow(exponent, modulus).to_u64_digits();
    let [b, e, m] = [base, exponent, modulus].map(BigUint::to_u64_digits);
    for (index, multiplier) in multipliers.iter_mut().enumerate() {
        let found = multiplier.pow_mod(&b, &e, &m).unwrap();
        assert!(found == expected, "way {index}: {base:x} to {exponent:x} modulo {modulus:x}");
    }
}

#[test]
fn every_small_triple() {
    let multiplier = &mut [Multiplier::new()];
    for (base, modulus) in (0..20u8).flat_map(|base| (1..=36u8).map(move |modulus| (base, modulus)))
    {
        for exponent in (0..9u32).chain([16, 31, 64, 65_537]) {
            check(multiplier, &base.into(), &exponent.into(), &modulus.into());
        }
    }
}

/// Moduli of all ones just fill their digits at each change in the number of vectors. With the largest base, they
/// make every sum as large as it can be, and carry through whole digits.
#[test]
fn moduli_that_fill_their_digits() {
    let multipliers = &mut multipliers();
    let limbs = (1..=26).chain([47, 48, 49, 52, 53, 98, 399]).map(|len| 64 * len);
    let edges = (2..=9).flat_map(|vectors| [192, 384, 416].map(|bits| vectors * bits));
    for bits in limbs.chain(edges.flat_map(|bits| [bits - 2, bits - 1])) {
        let all_ones = power_of_two(bits) - 1u8;
        let exponent = BigUint::from(0b10111u8);
        check(multipliers, &(&all_ones - 1u8), &exponent, &all_ones);
        // A shortcut answers for -1, so this is the largest base that reaches the products.
        check(multipliers, &(&all_ones - 2u8), &exponent, &all_ones);
        check(multipliers, &(&all_ones >> 1), &exponent, &all_ones);
        for seed in 1..if bits < 4000 { 8 } else { 2 } {
            let len = bits.div_ceil(64);
            let modulus = big(&edge_limbs(len, seed)) & &all_ones
                | power_of_two(bits - 1)
                | BigUint::from(1u8);
            check(multipliers, &big(&edge_limbs(len, 8 - seed)), &exponent, &modulus);
        }
    }
}

#[test]
fn odd_moduli_and_exponents() {
    let multipliers = &mut multipliers();
    let odd = big(&random(9, 1)) | BigUint::from(1u8);
    let mut moduli = vec![odd.clone(), odd.pow(2)];
    for twos in [1, 2, 63, 64, 65, 128, 129, 1000] {
        moduli.extend([power_of_two(twos), &odd << twos, BigUint::from(3u8) << twos]);
    }
    let exponents = [0u32, 1, 2, 3, 16, 63, 64, 129, 999, 65_537].map(BigUint::from);
    let sparse = [power_of_two(64), power_of_two(200) + power_of_two(100), big(&random(2, 2))];
    for modulus in &moduli {
        let long = big(&random(40, 3));
        let bases =
            [0u8, 1, 2, 6].map(BigUint::from).into_iter().chain([modulus - 1u8, modulus * 5u8]);
        for base in bases.chain([odd.clone(), &long | BigUint::from(1u8), long << 1]) {
            for exponent in exponents.iter().chain(&sparse) {
                check(multipliers, &base, exponent, modulus);
            }
        }
    }
}

/// Fermat's test on Mersenne primes needs nothing to compare with. The exponents take every width of window.
#[test]
fn mersenne_primes_pass_fermats_test() {
    for bits in [31, 61, 89, 127, 521, 1279, 2203] {
        let prime = power_of_two(bits) - 1u8;
        let exponent = (&prime - 1u8) * big(&random(bits / 10 % 200 + 1, 1));
        for multiplier in multipliers().iter_mut().take(if bits > 600 { 1 } else { usize::MAX }) {
            let [exponent, prime] = [&exponent, &prime].map(BigUint::to_u64_digits);
            assert_eq!(multiplier.pow_mod(&[3], &exponent, &prime), Ok(vec![1]), "{bits} bits");
        }
    }
}

#[test]
fn structured_operands() {
    let outcome =
        runner(40).run(&(operand(), 0..300u32, operand()), |(base, exponent, modulus)| {
            let modulus = big(&modulus[..modulus.len().min(450)]).max(1u8.into());
            let multipliers = &mut [multipliers().swap_remove(0), Multiplier::new()];
            check(multipliers, &big(&base), &exponent.into(), &modulus);
            Ok(())
        });
    outcome.unwrap();
}

#[test]
fn huge_modulus_on_threads_and_under_a_memory_limit() {
    let [base, modulus] = [1, 2].map(|seed| random(40_000, seed));
    let expected = arith::div_rem(&arith::pow(&base, 21).unwrap(), &modulus).unwrap().1;
    let limit = 4 * size_of_val(&modulus[..]);
    let mut limited = Multiplier::new().with_memory_limit(limit);
    assert!(limited.pow_mod(&base, &[21], &modulus).as_ref() == Ok(&expected));
    #[cfg(feature = "rayon")]
    assert!(Multiplier::new().with_threads(2).pow_mod(&base, &[21], &modulus) == Ok(expected));
}

#[test]
fn leading_zeros_and_a_zero_modulus() {
    assert_eq!(arith::pow_mod(&[2, 0], &[10, 0], &[1000, 0]), Ok(vec![24]));
    assert_eq!(arith::pow_mod(&[2], &[], &[0]).unwrap_err().to_string(), "the modulus is zero");
}

/// The shortcuts, on both sides of each of their conditions.
#[test]
fn trivial_bases_and_their_neighbours() {
    let multiplier = &mut [Multiplier::new()];
    let [three, ten] = [3u8, 10].map(BigUint::from);
    let moduli = [three.pow(200), three.pow(200) * 4u8, ten.pow(300), ten.pow(40) * 11u8]
        .into_iter()
        .chain([64, 65, 128, 192, 700].into_iter().flat_map(|bits| {
            [power_of_two(bits), power_of_two(bits) + 1u8, power_of_two(bits) * 3u8]
        }));
    for modulus in moduli {
        let centres = [0u8, 1, 2, 4, 8].map(|eighths| &modulus * eighths / 8u8).into_iter();
        let centres = centres.chain([&modulus * 3u8, power_of_two(64), 10u8.into(), 21u8.into()]);
        let bits = modulus.bits();
        let exponents = [2, 3, 8, 9, 39, 40, 299, 300, 1024, bits, bits + 1, 2 * bits, 4 * bits];
        let exponents = exponents.map(BigUint::from);
        for base in centres
            .flat_map(|centre| [0u8, 1, 2, 3].map(|step| (&centre + step).max(1u8.into()) - 1u8))
        {
            for exponent in exponents.iter().chain(&[power_of_two(70), power_of_two(70) + 3u8]) {
                check(multiplier, &base, exponent, &modulus);
            }
        }
    }
}

/// No product here fits the memory limit, so each of these succeeds only if it takes none of full length.
#[test]
fn trivial_powers_take_no_long_products() {
    let [three, ten] = [3u8, 10].map(BigUint::from);
    let (odd, even, long) = (three.pow(200_000), ten.pow(100_000), power_of_two(64) + 1u8);
    let mut multiplier = Multiplier::new().with_memory_limit(0);
    let mut power = |base: &BigUint, exponent: &BigUint, modulus: &BigUint| {
        let [b, e, m] = [base, exponent, modulus].map(BigUint::to_u64_digits);
        multiplier.pow_mod(&b, &e, &m).map(|limbs| big(&limbs))
    };
    for modulus in [&odd, &even] {
        assert!(power(&(modulus / 7u8), &long, modulus).is_err());
        for (base, expected) in [(0u8.into(), 0u8), (modulus.clone(), 0), (modulus + 1u8, 1)] {
            assert_eq!(power(&base, &long, modulus), Ok(expected.into()));
        }
        assert!(power(&(modulus - 1u8), &long, modulus) == Ok(modulus - 1u8));
        assert_eq!(power(&three, &100u8.into(), modulus), Ok(three.pow(100)));
    }
}
