//! The conclusion of the error bound, on the digits that drive the error highest.

use crate::base::backend::Backend;
use crate::common::{HARD_SIGNS, largest_digits};
use crate::fft::Source;
use crate::fft::bound::{DIGIT_BITS, is_exact, quadrupled_error};
use crate::fft::subtree::quarters;
use crate::fft::{Complex, Convolver, MAX_LAYERS, MIN_LAYERS, Second};
use crate::kronecker::{Digits, largest_squared_norm};
use crate::runtime::{observer::Watch, workers::Workers};
use crate::simd::{Isa, Job, lanes};
use bytemuck::Zeroable;
use core::ops::RangeInclusive;
use std::{vec, vec::Vec};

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
        let sizes =
            DIGIT_BITS.rev().flat_map(|bits| [1, 2, 4, 8, 16].map(|n| (bits, full(bits) / n)));
        let (bits, len) = { sizes }
            .find(|&(b, len)| {
                is_exact(layers, backend, [largest_squared_norm(len, b, u64::MAX); 2], 1)
            })
            .unwrap();
        let mut worst = 0f64;
        for signs in HARD_SIGNS {
            let operands =
                [largest_digits(len, bits, signs), largest_digits(len, bits, |d| signs(d + 1))];
            let digits = operands.each_ref().map(|limbs| Digits::new(isa, bits, limbs, 0));
            let mut product = vec![Complex::<I>::zeroed(); vectors];
            let mut buffer = vec![Complex::<I>::zeroed(); vectors / 4];
            let convolver = Convolver { isa, workers: Workers::ONE, watch: &Watch::default() };
            let second = Second::Fresh(&digits[1], [&mut buffer, &mut []]);
            let last = convolver.convolve(&mut product, &digits[0], second).unwrap();
            convolver.pass::<true>(quarters(last.data), 0);

            let [a, b] = digits.map(|digits| {
                let all =
                    Vec::from_iter((0..2 * vectors).map(|k| digits.stretch(k & !1, 2)(k % 2)));
                all.iter().flat_map(lanes).map(|&x| f64::from_bits(x) as i64).collect::<Vec<_>>()
            });
            let halves = [0, 1].map(|half| product.iter().flat_map(move |x| lanes(&x[half])));
            let found: Vec<_> =
                halves.into_iter().flatten().map(|&x| f64::from_bits(x) / vectors as f64).collect();
            let norm = |x: &[i64]| (x.iter().map(|x| x * x).sum::<i64>() as f64).sqrt();
            let unit = f64::EPSILON / 2.0 * norm(&a) * norm(&b);
            let bound = quadrupled_error(layers, backend, 1) as f64 / 4.0 * unit;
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

fn check_layers(all_layers: RangeInclusive<u32>) {
    for backend in Backend::available().filter(|&backend| backend.for_fft() == backend) {
        for layers in all_layers.clone() {
            let share = backend.dispatch_without_ifma(HardProducts { backend, layers });
            std::println!("{backend}, {layers} layers: {share:.3} of the bound");
            // Inputs that came nowhere near the bound would test nothing.
            assert!((0.01..=1.0).contains(&share), "{backend}, {layers} layers: {share}");
        }
    }
}

#[test]
fn the_hardest_digits_stay_within_the_bound() {
    check_layers(MIN_LAYERS..=15);
}

#[test]
fn huge_hardest_digits_stay_within_the_bound() {
    check_layers(16..=MAX_LAYERS);
}
