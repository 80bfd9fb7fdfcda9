//! The FFT's error bound, computed anew from `docs/exactness.md` for every plan that the planner gives.

use crate::base::backend::Backend;
use crate::convolution::fft_plan::MAX_LOW_LIMBS;
use crate::convolution::{FftPlan, Lengths, Norms, Request, Wrapping};
use crate::runtime::workers::Workers;

/// One back end for each pair of a number of lanes and a way to multiply.
const BACKENDS: [Backend; 3] = [Backend::Avx512, Backend::Avx2, Backend::Scalar];

/// The most by which a coefficient can be off, under any of the plan's moduli.
fn worst_error(plan: &FftPlan) -> f64 {
    let (backend, Request { lengths, terms, .. }) = (plan.backend, plan.request);
    let lanes = backend.lanes() as f64;
    let (product, unfused) = if backend == Backend::Scalar { (2.5, 1.5) } else { (2.0, 0.0) };
    let twiddle = |depth: u32| product + if depth < 7 { 0.75 } else { 1.5 };
    let errors = plan.moduli().map(|modulus| {
        let layers = modulus.vectors.ilog2();
        let passes = layers.div_ceil(2);
        let transform = f64::from(layers) + (0..passes).map(twiddle).sum::<f64>();
        let leaf = twiddle(passes - 1) + lanes + 1.0 + unfused + f64::from(terms - 1);
        let total = 3.0 * transform + leaf + 0.25;
        assert!(total < 256.0);
        let largest = f64::from(1 << (plan.digit_bits - 1));
        let norm = |limbs: usize| {
            let (digits, addend) = if limbs >= modulus.len {
                (modulus.vectors * 2 * backend.lanes(), limbs / modulus.len + 1)
            } else {
                (64 * limbs / plan.digit_bits as usize + 1, 0)
            };
            assert!(addend <= 128, "{plan:?}");
            ((digits - 1) as f64 * largest * largest + (largest + addend as f64).powi(2)).sqrt()
        };
        f64::from(terms) * total * f64::EPSILON / 2.0 * norm(plan.slice_len) * norm(lengths.short)
    });
    errors.fold(0.0, f64::max)
}

fn choose(request: Request, wrapping: Wrapping, backend: Backend, words: u64) -> Option<FftPlan> {
    FftPlan::choose(&request, wrapping, backend, Workers::ONE, Norms::Largest, words)
}

#[test]
fn every_fft_plan_meets_the_error_bound() {
    for backend in BACKENDS {
        let (mut closest, mut count) = (0f64, 0);
        for short in (1..1 << 16).chain((1 << 16..2_000_000).step_by(61)) {
            let request = |long, is_square| Request::for_limbs(Lengths { long, short, is_square });
            // The ratios from 1/8 to 64 take turns. Only a prepared operand can be the longer one.
            let other = (short << (short % 9)) * (8 + short % 7) / 64 + 1;
            let prepared = Request { is_prepared: true, ..request(other, false) };
            let lent = Request { can_borrow_output: true, ..request(short, false) };
            let plans = [lent, request(short, true), request(other.max(short), false), prepared]
                .map(|it| choose(it, Wrapping::None, backend, it.lengths.scratch_cap()));
            let wrapping =
                choose(prepared, Wrapping::AtLeast(short.max(other) + 1), backend, u64::MAX);
            let terms = 2 + short as u32 % 15;
            let sum = choose(Request { terms, ..prepared }, Wrapping::None, backend, u64::MAX);
            for plan in plans.into_iter().chain([wrapping, sum]).flatten() {
                let error = worst_error(&plan);
                assert!(error < 0.5, "{error} for {plan:?}");
                (closest, count) = (closest.max(error), count + 1);
            }
        }
        assert!(closest > 0.49 && count > 100_000, "{backend}: {closest} in {count} plans");
    }
}

/// Without one, a long low product would take Toom's method, for which it has no scratch.
#[test]
fn every_long_low_product_has_a_plan() {
    for backend in BACKENDS {
        let request = Request::for_limbs(Lengths::ordered(500, 500));
        let plan = choose(request, Wrapping::None, backend, u64::MAX).unwrap();
        for len in 200..=MAX_LOW_LIMBS {
            let square = Lengths { long: len, short: len, is_square: true };
            let unequal = Lengths::ordered(len, 200 + (len - 200) * (len % 16) / 16);
            for lengths in [square, Lengths::ordered(len, len), unequal] {
                assert!(plan.for_low_product(lengths).is_some(), "{backend}: {lengths:?}");
            }
        }
    }
}

/// The digits that just hold these products fail the bound once the length is rounded up to a power of two.
#[test]
fn one_modulus_is_retried_with_smaller_digits() {
    for len in 287..=298 {
        let request = Request::for_limbs(Lengths::ordered(len, len));
        let plan = choose(request, Wrapping::None, Backend::Avx2, u64::MAX).unwrap();
        assert_eq!(plan.moduli().count(), 1, "{plan:?}");
    }
}
