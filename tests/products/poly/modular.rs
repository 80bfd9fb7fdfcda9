//! Products modulo a word.

use super::*;
use proptest::prelude::*;

pub fn every_short_length(backend: Backend) {
    let multipliers = &mut multipliers(backend);
    for modulus in [998_244_353, (1 << 40) + 15, (1 << 64) - 59] {
        let (a, b) = (residues(36, modulus, 1), residues(36, modulus, 2));
        for (long, short) in
            (0..36).flat_map(|long| [0, 1, 2, long / 2, long].map(|short| (long, short)))
        {
            check(multipliers, &a[..long], &b[..short], modulus, Part::Whole);
        }
    }
}

pub fn each_kind_of_modulus(backend: Backend) {
    let multipliers = &mut multipliers(backend);
    for modulus in moduli() {
        let (a, b) = (residues(2600, modulus, 3), residues(700, modulus, 4));
        for (long, short) in [(70, 70), (129, 128), (300, 213), (700, 700), (2600, 9), (2600, 150)]
        {
            check(multipliers, &b[..short], &a[..long], modulus, Part::Whole);
        }
        check(multipliers, &b, &b, modulus, Part::Whole);
        check(multipliers, &b, &b[..300], modulus, Part::Whole);
    }
}

/// The largest residue is the worst for schoolbook, and those next to half the modulus for the transforms.
fn check_extremes(multipliers: &mut [Multiplier], [long, short]: [usize; 2], modulus: u128) {
    let [most, positive, negative] =
        [modulus - 1, modulus / 4 * 2 + 1, modulus / 4 * 2 + 2].map(|x| (x % modulus) as u64);
    for (x, y) in [(most, most), (positive, positive), (positive, negative)] {
        check(multipliers, &vec![x; long], &vec![y; short], modulus, Part::Whole);
    }
}

pub fn every_width_of_modulus(backend: Backend) {
    let multipliers = &mut multipliers(backend);
    for bits in 1..=64 {
        for modulus in [(1 << (bits - 1)) + 1, 1 << bits] {
            check_extremes(multipliers, [45, 33], modulus);
        }
    }
}

/// 641 has roots of order 128, which serve as many vectors.
pub fn longest_transform_that_a_prime_allows(backend: Backend) {
    let multipliers = &mut multipliers(backend);
    // The second prime has the same roots, and is too wide for the FFT.
    for modulus in [641, 1_073_741_441] {
        for len in [64, 256, 512, 1024] {
            let a = residues(len + 1, modulus, 5);
            check(multipliers, &a[1..], &a, modulus, Part::Whole);
            check(multipliers, &a, &a, modulus, Part::Whole);
            check(multipliers, &a[1..], &a[..len], modulus, Part::Negacyclic(len));
            check(multipliers, &a, &a, modulus, Part::Cyclic(2 * len));
        }
    }
}

pub fn largest_sums_where_the_method_changes(backend: Backend) {
    let multipliers = &mut multipliers(backend);
    // Schoolbook's runs of 1, 4 and 16 products, its longest operand on vectors, and its sums' third word.
    for modulus in [1 << 30, 1 << 31, 1 << 32, 1 << 48, 1 << 60] {
        for short in [4, 5, 16, 17, 32] {
            check_extremes(&mut multipliers[..1], [150, short], modulus);
        }
        for short in [256, 257] {
            let most = vec![(modulus - 1) as u64; short + 3];
            check(multipliers, &most, &most[..short], modulus, Part::Middle);
        }
    }
    // A sum of 256 products is about `m^2 2^6` in size. These lie on both sides of half the product of each number of
    // the engine's primes, and of the small ones.
    let large = [48.0, 96.0].map(f64::exp2);
    let small = [998_244_353.0, 897_581_057.0, 880_803_841.0, 754_974_721.0];
    for capacity in large.into_iter().chain((1..=4).map(|count| small[..count].iter().product())) {
        for ratio in [0.999, 0.999_999, 1.000_01] {
            check_extremes(multipliers, [256, 256], ((capacity / 128.0).sqrt() * ratio) as u128);
        }
    }
    // The FFT's error bound ends among the first of these, and for two digits among the others.
    for modulus in [600_000, 700_000, 800_000, 900_000, 1 << 34, 1 << 36, 1 << 38] {
        check_extremes(multipliers, [256, 256], modulus);
        let half = 1u64 << (u128::ilog2(modulus) / 2 - 1);
        let digits = vec![modulus as u64 / 2 - half; 256];
        check(multipliers, &digits, &digits, modulus, Part::Whole);
    }
    NTT_PRIMES.into_iter().for_each(|prime| check_extremes(multipliers, [300, 200], prime));
}

/// Between the limits for the worst operands and for even ones, the plan depends on the norms.
pub fn norms_near_a_limit(backend: Backend) {
    let multipliers = &mut multipliers(backend)[..1];
    for modulus in [650_000, 1_100_000, 1_400_000, 24_000_000_000_000] {
        let half = modulus as u64 / 2;
        // With equal sizes and signs, the middle coefficient meets the norms' bound.
        for size in (8..=16).map(|sixteenths| half / 16 * sixteenths) {
            check(multipliers, &[size; 512], &[modulus as u64 - size; 512], modulus, Part::Whole);
        }
        let spike = Vec::from_iter((0..512).map(|index| if index < 150 { half } else { 1 }));
        check(multipliers, &spike, &spike, modulus, Part::Negacyclic(512));
    }
}

pub fn parts(backend: Backend) {
    let multipliers = &mut multipliers(backend);
    for modulus in [7, 998_244_353, 1_000_000_007, NTT_PRIMES[6], 1 << 64] {
        let (a, b) = (residues(1700, modulus, 6), residues(512, modulus, 7));
        for (long, short) in [(9, 0), (9, 5), (512, 512), (511, 256), (1700, 200)] {
            let wraps = [1, 4, 300, 512, 3000]
                .into_iter()
                .flat_map(|len| [Part::Cyclic(len), Part::Negacyclic(len)]);
            for part in wraps.chain([0, 3, 500, 3000].map(Part::Low)).chain([Part::Middle]) {
                check(multipliers, &a[..long], &b[..short], modulus, part);
            }
        }
    }
}

/// Long enough for generated twiddles, gaps between rows, and several ranges of the output.
fn check_huge(multipliers: &mut [Multiplier]) {
    for modulus in
        [2, 998_244_353, 2_013_265_921, 1_000_000_007, NTT_PRIMES[6], NTT_PRIMES[8], (1 << 64) - 59]
    {
        let (a, b) = (residues(300_000, modulus, 8), residues(1 << 17, modulus, 9));
        check(multipliers, &a, &b, modulus, Part::Whole);
        check(multipliers, &a[..1 << 16], &b[..1 << 16], modulus, Part::Negacyclic(1 << 16));
        check(multipliers, &a, &b[..3000], modulus, Part::Middle);
        check(multipliers, &a[..50_000], &b[..7], modulus, Part::Whole);
    }
}

pub fn huge_operands(backend: Backend) {
    let multipliers = &mut multipliers(backend)[..1];
    check_huge(multipliers);
    // Five small primes, and the lengths around the most that two digits of 15 bits allow.
    check_extremes(multipliers, [150_000; 2], (1 << 64) - 1);
    [1 << 15, 1 << 16]
        .into_iter()
        .for_each(|len| check_extremes(multipliers, [len; 2], (1 << 30) - (1 << 15)));
}

#[cfg(feature = "rayon")]
pub fn huge_operands_on_threads(backend: Backend) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let on = |threads| Multiplier::new().with_backend(backend).unwrap().with_threads(threads);
    pool.install(|| check_huge(&mut [on(3), on(4)]));
}

pub fn random_calls_match_the_oracle(backend: Backend) {
    let modulus = prop_oneof![
        prop::sample::select(Vec::from_iter(moduli())),
        (any::<u64>(), 0..64).prop_map(|(word, shift)| u128::from(word >> shift) + 1),
    ];
    let len = || prop_oneof![1..20usize, 1..900usize, (0..10u32).prop_map(|log| 1usize << log)];
    let part = prop_oneof![
        Just(Part::Whole),
        Just(Part::Middle),
        len().prop_map(Part::Low),
        len().prop_map(Part::Cyclic),
        len().prop_map(Part::Negacyclic),
    ];
    let config =
        ProptestConfig { cases: 150, failure_persistence: None, ..ProptestConfig::default() };
    proptest!(config, |(modulus in modulus, part in part, a in len(), b in len(), seed: u64)| {
        check(&mut multipliers(backend), &residues(a, modulus, seed), &residues(b, modulus, !seed), modulus, part);
    });
}
