//! The premise of the error bound, which is the twiddles' accuracy, and its conclusion on hard inputs.

use super::bound::{DIGIT_BITS, digits_in, is_exact, quadrupled_error};
use super::complex::first_child;
use super::{Complex, MAX_LAYERS, MIN_LAYERS, Second, convolve};
use crate::base::backend::Backend;
use crate::common::{HARD_SIGNS, largest_digits};
use crate::kronecker::Digits;
use crate::runtime::tables::FFT_TWIDDLES;
use crate::simd::{Isa, Job, lanes};
use bytemuck::Zeroable;
use num_bigint::BigInt;
use std::{vec, vec::Vec};

/// The bits after the point of the exact roots.
const POINT: usize = 200;

/// Every power of the root of unity of order `4 quarter_turn`. Halving the angle gives that root by square
/// roots, so this shares no method with `build.rs`.
fn exact_roots(quarter_turn: usize) -> Vec<[BigInt; 2]> {
    let one = BigInt::from(1) << POINT;
    let [mut cos, mut sin] = [BigInt::ZERO, one.clone()];
    for _ in 0..quarter_turn.ilog2() {
        [cos, sin] = [&one + &cos, &one - &cos].map(|doubled| (doubled << (POINT - 1)).sqrt());
    }
    let next = |[re, im]: &[BigInt; 2]| {
        Some([(re * &cos - im * &sin) >> POINT, (re * &sin + im * &cos) >> POINT])
    };
    core::iter::successors(Some([one, BigInt::ZERO]), next).take(4 * quarter_turn).collect()
}

#[test]
fn every_twiddle_is_within_three_quarters_of_a_rounding() {
    let quarter_turn = 1 << MAX_LAYERS;
    let roots = exact_roots(quarter_turn);
    let limit: BigInt = BigInt::from(3) << (POINT - 55);
    let mut angles = vec![quarter_turn / 4; first_child(FFT_TWIDDLES.len())];
    assert_eq!(3 * FFT_TWIDDLES.len() + 1, quarter_turn);
    for (node, stored) in FFT_TWIDDLES.iter().enumerate() {
        for (power, twiddle) in (1..).zip(stored) {
            let squared_errors =
                twiddle.iter().zip(&roots[power * angles[node]]).map(|(x, exact)| {
                    // No part but 0 is below 2^-14, so this scaling leaves an integer.
                    let found = BigInt::from((x * 2f64.powi(100)) as i128) << (POINT - 100);
                    (found - exact).pow(2)
                });
            assert!(squared_errors.sum::<BigInt>() <= limit.pow(2), "node {node}, power {power}");
        }
        for k in 0..4 {
            angles[first_child(node) + k] = (angles[node] + k * quarter_turn) / 4;
        }
    }
}

/// Multiplies operands that fill a polynomial of `2^layers` vectors with the largest digits allowed.
struct HardProducts {
    backend: Backend,
    layers: u32,
}

impl Job for HardProducts {
    /// The greatest error, as a share of the bound.
    type Output = f64;

    fn run<I: Isa>(self, isa: I) -> f64 {
        let Self { backend, layers } = self;
        let vectors = 1 << layers;
        let full = |bits: u32| vectors * I::LANES * bits as usize / 32;
        let sizes = DIGIT_BITS.rev().flat_map(|bits| [1, 2, 4, 8].map(|n| (bits, full(bits) / n)));
        let (bits, len) = { sizes }
            .find(|&(b, len)| is_exact(layers, backend, b, [digits_in(len, b); 2], 1))
            .unwrap();
        let mut worst = 0f64;
        for signs in HARD_SIGNS {
            let operands =
                [largest_digits(len, bits, signs), largest_digits(len, bits, |d| signs(d + 1))];
            let digits = operands.each_ref().map(|limbs| Digits::new(isa, bits, limbs, 0));
            let mut product = vec![Complex::<I>::zeroed(); vectors];
            let mut buffer = vec![Complex::<I>::zeroed(); vectors / 4];
            convolve(isa, &mut product, &digits[0], Second::Fresh(&digits[1], &mut buffer));

            let [a, b] = digits.map(|digits| {
                let mut all = vec![I::Vector::zeroed(); 2 * vectors];
                digits.fill(&mut all, 0);
                all.iter().flat_map(lanes).map(|&x| f64::from_bits(x) as i64).collect::<Vec<_>>()
            });
            let halves = [0, 1].map(|half| product.iter().flat_map(move |x| lanes(&x[half])));
            let found: Vec<_> =
                halves.into_iter().flatten().map(|&x| f64::from_bits(x) / vectors as f64).collect();
            let norm = |x: &[i64]| (x.iter().map(|x| x * x).sum::<i64>() as f64).sqrt();
            let unit = f64::EPSILON / 2.0 * norm(&a) * norm(&b);
            let bound = quadrupled_error(layers, backend) as f64 / 4.0 * unit;
            assert!(bound < 0.5);
            worst = worst.max(greatest_error(&found, &a, &b) / bound);
        }
        worst
    }
}

/// The error of `found` as the product of `a` and `b` modulo `X^len + 1`: at the coefficient that is furthest
/// from an integer, and at a few others.
fn greatest_error(found: &[f64], a: &[i64], b: &[i64]) -> f64 {
    let len = found.len();
    let off_integer = |k: &usize| (found[*k] - found[*k].round()).abs();
    let furthest = (0..len).max_by(|j, k| off_integer(j).total_cmp(&off_integer(k))).unwrap();
    let error = |k: usize| {
        let term = |i: usize| if i <= k { a[i] * b[k - i] } else { -a[i] * b[len + k - i] };
        (found[k] - (0..len).map(term).sum::<i64>() as f64).abs()
    };
    [furthest, 0, len / 3, len / 2, len - 1].into_iter().map(error).fold(0.0, f64::max)
}

#[test]
fn the_hardest_digits_stay_within_the_bound() {
    for backend in Backend::available().filter(|&backend| backend.for_fft() == backend) {
        for layers in MIN_LAYERS..=MAX_LAYERS {
            let share = backend.dispatch_without_ifma(HardProducts { backend, layers });
            std::println!("{backend}, {layers} layers: {share:.3} of the bound");
            // Inputs that came nowhere near the bound would test nothing.
            assert!((0.01..=1.0).contains(&share), "{backend}, {layers} layers: {share}");
        }
    }
}
