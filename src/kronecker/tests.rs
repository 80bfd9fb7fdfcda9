//! Reading balanced digits and packing signed coefficients, for every size of digit, against num-bigint.

use super::{Digits, LimbWriter, largest_squared_norm, squared_norm};
use crate::base::backend::Backend;
use crate::common::{HARD_SIGNS, big, edge_limbs, largest_digits, random};
use crate::fft::{Run, STRETCH_LEN, Source, Writer, bound::DIGIT_BITS};
use crate::simd::{Isa, Job, lanes, load};
use num_bigint::BigInt;
use std::{vec, vec::Vec};

fn value_at_power_of_two(coefficients: &[i64], bits: u32) -> BigInt {
    coefficients.iter().rfold(BigInt::ZERO, |sum, &coefficient| (sum << bits) + coefficient)
}

/// All the digits and some zeros after them, without the addend, read in stretches of `len` vectors.
fn read<I: Isa>(digits: &Digits<I>, len: usize) -> Vec<i64> {
    let firsts = (0..digits.vectors() + 3 * STRETCH_LEN / I::LANES).step_by(len);
    let vectors: Vec<_> =
        firsts.flat_map(|first| (0..len).map(digits.stretch(first, len))).collect();
    let reals = vectors.iter().flat_map(lanes).map(|&word| f64::from_bits(word));
    assert!(reals.clone().all(|real| real.fract() == 0.0));
    reals.map(|real| real as i64).collect()
}

struct Reading(u32);

impl Job for Reading {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self(bits) = self;
        for len in 0..130 {
            let hard = HARD_SIGNS.map(|signs| largest_digits(len, bits, signs));
            for limbs in hard.into_iter().chain([0, 2, 7].map(|seed| edge_limbs(len, seed))) {
                let found =
                    read(&Digits::new(isa, bits, &limbs, 0), (STRETCH_LEN / I::LANES) >> (len % 4));
                assert!(found.iter().all(|digit| digit.abs() <= 1 << (bits - 1)));
                assert_eq!(value_at_power_of_two(&found, bits), big(&limbs).into(), "{len} limbs");
            }
        }
    }
}

#[test]
fn balanced_digits_are_small_and_add_up() {
    for backend in Backend::available() {
        DIGIT_BITS.for_each(|bits| backend.dispatch(Reading(bits)));
    }
}

struct Measuring(u32);

impl Job for Measuring {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self(bits) = self;
        let exact = |limbs: &[u64], addend: i64| {
            let mut digits = read(&Digits::new(isa, bits, limbs, 0), 2);
            digits[0] += addend;
            digits.iter().map(|digit| digit.pow(2) as u64).sum::<u64>()
        };
        for len in (0..40).chain([113, 152, 153, 700]) {
            let hard = HARD_SIGNS.map(|signs| largest_digits(len, bits, signs));
            for limbs in hard.into_iter().chain([0, 2, 7].map(|seed| edge_limbs(len, seed))) {
                let most = exact(&limbs, 1 << (bits - 3)).max(exact(&limbs, -1 << (bits - 3)));
                assert!(most <= squared_norm(&limbs, bits), "{len} limbs");
                assert!(most <= largest_squared_norm(len, bits, u64::MAX), "{len} limbs");
            }
        }
        // No field may be missed, wherever it lies among the windows.
        let zero = squared_norm(&[0; 320], bits);
        for top_bit in (bits as usize - 1..64 * 320).step_by(bits as usize) {
            let mut limbs = [0; 320];
            limbs[top_bit / 64] = 1 << (top_bit % 64);
            assert_eq!((squared_norm(&limbs, bits) - zero) >> (2 * bits - 2), 1, "bit {top_bit}");
        }
        let limbs = random(5000, bits.into());
        assert!(
            (1.0..1.02).contains(&(squared_norm(&limbs, bits) as f64 / exact(&limbs, 0) as f64))
        );
    }
}

#[test]
fn norms_are_rounded_up_a_little() {
    DIGIT_BITS.for_each(|bits| Backend::best().dispatch(Measuring(bits)));
}

struct Packing(u32);

impl Job for Packing {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        const VECTORS: usize = 128;
        let Self(bits) = self;
        let half = VECTORS * I::LANES;
        let whole = 2 * half * bits as usize / 64;
        let largest = HARD_SIGNS.map(|is_negative| {
            (0..2 * half).map(|k| ((1 << 50) - 1) * if is_negative(k) { -1 } else { 1 }).collect()
        });
        // A borrow that runs through every chunk.
        let minus_one: Vec<i64> = (0..2 * half).map(|k| -i64::from(k == 0)).collect();
        for coefficients in largest.into_iter().chain([minus_one]) {
            let vector = |first: usize| {
                let noisy = |k: usize| coefficients[k] as f64 + [0.375, -0.375][k % 2];
                let lanes =
                    (first..first + I::LANES).map(|k| (noisy(k) * VECTORS as f64).to_bits());
                load(&lanes.collect::<Vec<_>>())
            };
            let data: Vec<_> =
                (0..half).step_by(I::LANES).map(|k| [vector(k), vector(half + k)]).collect();
            let expected = value_at_power_of_two(&coefficients, bits);
            for len in [whole, whole - 1, whole / 2, whole / 2 + 1, whole / 3, 41, 1] {
                let mut out = vec![7; len];
                let run = Run { isa, vectors: &data, parts: 0..2, scale: 1.0 / VECTORS as f64 };
                let carry_out = LimbWriter { bits, is_negated: false }.write(&mut out, run);
                let high = &expected >> (64 * len);
                assert_eq!(BigInt::from(big(&out)), &expected - (&high << (64 * len)));
                assert!(len < whole || high == carry_out.into());
            }
        }
    }
}

#[test]
fn the_largest_coefficients_are_rounded_and_packed() {
    for backend in Backend::available() {
        DIGIT_BITS.for_each(|bits| backend.dispatch(Packing(bits)));
    }
}
