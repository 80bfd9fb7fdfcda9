//! Reading balanced digits and packing signed coefficients, for every size of digit, against num-bigint.

use super::{Digits, pack_rounded};
use crate::base::backend::Backend;
use crate::common::{HARD_SIGNS, big, edge_limbs, largest_digits};
use crate::fft::bound::DIGIT_BITS;
use crate::simd::{Isa, Job, lanes, load};
use num_bigint::BigInt;
use std::{vec, vec::Vec};

fn value_at_power_of_two(coefficients: &[i64], bits: u32) -> BigInt {
    coefficients.iter().rfold(BigInt::ZERO, |sum, &coefficient| (sum << bits) + coefficient)
}

struct Reading(u32);

impl Job for Reading {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        let Self(bits) = self;
        for len in 0..40 {
            let hard = HARD_SIGNS.map(|signs| largest_digits(len, bits, signs));
            for limbs in hard.into_iter().chain([0, 2, 7].map(|seed| edge_limbs(len, seed))) {
                let addend = len as i64 - 20;
                let digits = Digits::new(isa, bits, &limbs, addend);
                let mut vectors =
                    vec![isa.splat(u64::MAX); digits.vectors().next_multiple_of(2) + 4];
                let run = 2 + len % 5 * 2;
                for (index, part) in vectors.chunks_mut(run).enumerate() {
                    digits.fill(part, index * run);
                }
                let reals = vectors.iter().flat_map(lanes).map(|&word| f64::from_bits(word));
                assert!(reals.clone().all(|real| real.fract() == 0.0));
                let mut found: Vec<_> = reals.map(|real| real as i64).collect();
                found[0] -= addend;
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
            for len in [whole, whole - 1, whole / 2, whole / 2 + 1, 1] {
                let mut out = vec![7; len];
                let carry_out = pack_rounded(isa, &mut out, &data, bits);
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
