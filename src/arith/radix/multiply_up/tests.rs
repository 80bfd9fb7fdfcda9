//! The bounds on short digits at their extremes, and whole conversions against the tree of divisions.

use super::level::Level;
use super::short_base::{BATCH_LEN, Carrier, LEAF_WORDS, ShortBase, carry_out, packed};
use super::{NumberSystem, Tree};
use crate::arith::radix::tree;
use crate::base::backend::Backend;
use crate::common::{HARD_SIGNS, big, edge_limbs, random};
use crate::product::{multiplier::Multiplier, plan::Settings};
use crate::runtime::{observer::Watch, scratch::Aligned, workers::Workers};
use crate::simd::{Isa, Job, lanes, load};
use bytemuck::{cast_slice, cast_slice_mut};
use num_bigint::{BigInt, BigUint};
use std::{vec, vec::Vec};

/// Decimal, and the radices with the smallest short base and the largest.
const EXTREME_RADICES: [u32; 3] = [10, 41, 255];

fn radices() -> impl Iterator<Item = u32> {
    (3..256u32).filter(|radix| !radix.is_power_of_two())
}

/// The most that [`Carrier`] allows.
fn largest_coefficient(base: ShortBase) -> u128 {
    (36 * u128::from(base.value).pow(4)).min(99 * (1 << 53) / 100)
}

#[test]
fn every_base_meets_the_bounds() {
    for radix in radices() {
        let base = ShortBase::new(radix);
        let (value, largest) = (BigUint::from(base.value), u128::from(base.largest_digit()));
        assert!((41 * 41..=255 * 255).contains(&base.value) && largest < 1 << 15);
        assert!(base.largest_word() < 1 << 63 && (42..=63).contains(&base.leaf_limbs()));
        for words in 1..=LEAF_WORDS {
            assert!(BigUint::from(4u8) << base.bits_in(words) <= value.pow(4 * words as u32));
        }
        let in_a_leaf = (2 * base.leaf_limbs() as u128 + 1) * (largest << 31);
        let square = u128::from(base.value).pow(2);
        let from_the_ntt = 10 * largest * (square / 2 + (1 << 50) / square + 2) + square + largest;
        let from_the_fft = (1 << 47) + largest;
        assert!(in_a_leaf.max(from_the_ntt).max(from_the_fft) <= largest_coefficient(base));
        assert!(from_the_ntt < 1 << 50);
    }
}

fn value_of<T: Copy + Into<BigInt>>(digits: &[T], base: ShortBase) -> BigInt {
    digits.iter().rfold(BigInt::ZERO, |sum, &digit| sum * base.value + digit.into())
}

struct Carrying(ShortBase);

impl Job for Carrying {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self(base) = self;
        let most = largest_coefficient(base) as i64;
        let mut rng = fastrand::Rng::with_seed(base.value.into());
        for is_negative in HARD_SIGNS.repeat(20) {
            let mut size = || most - rng.i64(0..2 * i64::from(base.value).pow(2));
            let coefficients = Vec::from_iter(
                (0..4 * BATCH_LEN * I::LANES)
                    .map(|k| if is_negative(k) { -size() } else { size() }),
            );
            let vector = |first: usize| {
                let reals = coefficients[first..].iter().step_by(4).map(|&c| (c as f64).to_bits());
                load(&Vec::from_iter(reals))
            };
            let mut batch =
                [0, 1, 2, 3].map(|k| [0, 1, 2, 3].map(|j| vector(4 * I::LANES * k + j)));
            let mut pending = isa.splat(0);
            Carrier::new(isa, base).carry(&mut batch, &mut pending);
            let words = batch.map(|group| packed(isa, group));
            let digits = words.iter().flat_map(|words| cast_slice::<_, i16>(lanes(words)));
            let mut digits = Vec::from_iter(digits.map(|&digit| i64::from(digit)));
            assert!(digits.iter().all(|digit| digit.abs() <= base.largest_digit().into()));
            digits.push(carry_out::<I>(pending));
            assert_eq!(value_of(&digits, base), value_of(&coefficients, base));
        }
    }
}

#[test]
fn the_largest_coefficients_are_carried() {
    for (backend, radix) in Backend::available().flat_map(|b| EXTREME_RADICES.map(|r| (b, r))) {
        backend.dispatch(Carrying(ShortBase::new(radix)));
    }
}

/// Joins a node whose digits all have the largest size, by a power whose digits do too, but for its top one.
fn join_the_largest_digits(settings: &Settings, base: ShortBase, half: usize) {
    const PRIME: i128 = (1 << 61) - 1;
    let residue = |words: &[u64]| {
        let step =
            |sum: i128, &digit: &i16| (sum * i128::from(base.value) + i128::from(digit)) % PRIME;
        cast_slice::<_, i16>(words).iter().rfold(0, step)
    };
    let level = Level::new(settings, base, half, 1, Workers::ONE).unwrap();
    let mut scratch = Aligned::new(level.scratch_words()).unwrap();
    for is_negative in [HARD_SIGNS[1], HARD_SIGNS[2], HARD_SIGNS[5]] {
        let (mut node, largest) = (vec![0; 2 * half], base.largest_digit() as i16);
        for (k, digit) in cast_slice_mut::<_, i16>(&mut node).iter_mut().enumerate() {
            *digit = if is_negative(k) { -largest } else { largest };
        }
        let mut power = node[..half].to_vec();
        power[half - 1] &= u64::MAX >> 16;
        let expected = residue(&node[..half]) + residue(&node[half..]) * residue(&power);
        let watch = &Watch::default();
        level.with_power(&power, &mut scratch, watch).unwrap().join_pairs(&mut node).unwrap();
        assert_eq!((residue(&node) - expected) % PRIME, 0, "base {}, {half} words", base.value);
        assert!(cast_slice::<_, i16>(&node).iter().all(|digit| digit.abs() <= largest));
    }
}

fn join_at_each_level(logs: core::ops::Range<u32>) {
    for (backend, radix) in Backend::available().flat_map(|b| EXTREME_RADICES.map(|r| (b, r))) {
        for (log, fft_max) in logs.clone().flat_map(|log| [(log, 0), (log, usize::MAX)]) {
            let mut settings = Settings::new(backend);
            settings.parameters.fft_max = fft_max;
            join_the_largest_digits(&settings, ShortBase::new(radix), 1 << log);
        }
    }
}

#[test]
fn the_largest_digits_survive_each_level() {
    join_at_each_level(6..14);
}

#[test]
fn huge_largest_digits_survive_each_level() {
    join_at_each_level(14..20);
}

fn check(multiplier: &mut Multiplier, a: &[u64], radix: u32) {
    let system = &NumberSystem::of_values(radix).unwrap();
    let plan = Tree::new(&multiplier.settings, a.len(), ShortBase::new(radix)).unwrap();
    let trimmed = |digits: &[u8]| Vec::from_iter(digits.iter().copied().skip_while(|&it| it == 0));
    let found = trimmed(&plan.write(multiplier, a, system).unwrap());
    let expected = trimmed(&tree::write(multiplier, a, system).unwrap());
    assert!(found == expected, "{} limbs in radix {radix} on {}", a.len(), multiplier.backend());
}

#[test]
fn every_radix_and_shape_of_tree_matches_division() {
    for backend in Backend::available() {
        let multiplier = &mut Multiplier::new().with_backend(backend).unwrap();
        for (radix, seed) in radices().zip(0..) {
            let leaves = 1 + seed as usize % 29;
            let full = leaves * ShortBase::new(radix).leaf_limbs();
            check(multiplier, &vec![u64::MAX; full], radix);
            // Every piece has the largest size.
            check(multiplier, &vec![0x8000_0000_8000_0000; full], radix);
            check(multiplier, &[&edge_limbs(full, seed)[..], &[1]].concat(), radix);
        }
    }
}

/// A borrow runs through all the digits of `radix^n - 1`, and a carry through those of half of that.
#[test]
fn long_runs_of_one_digit_cross_ranges_and_threads() {
    for (threads, radix) in [1, 2, 3].into_iter().flat_map(|t| EXTREME_RADICES.map(|r| (t, r))) {
        let multiplier = &mut Multiplier::new();
        multiplier.settings.threads = threads;
        let digits = (64.0 * 21_000.0 / f64::from(radix).log2()) as u64;
        let power = big(&multiplier.pow(&[radix.into()], digits).unwrap());
        for number in [&power - 1u8, &power / 2u8, power, big(&random(21_000, 1))] {
            check(multiplier, &number.to_u64_digits(), radix);
        }
    }
}
