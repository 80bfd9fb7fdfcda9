//! The FFT's error bound, computed anew from `docs/exactness.md` for every plan that the planner gives.

use crate::base::backend::Backend;
use crate::convolution::{FftPlan, Lengths, Request, Wrapping};

/// The most by which a coefficient can be off, under any of the plan's moduli.
fn worst_error(plan: &FftPlan) -> f64 {
    let (backend, Request { lengths, terms, .. }) = (plan.backend, plan.request);
    let lanes = backend.lanes() as f64;
    let (twiddle, unfused) = if backend == Backend::Scalar { (3.25, 1.5) } else { (2.75, 0.0) };
    let errors = plan.moduli().map(|modulus| {
        let layers = (modulus.vectors as f64).log2();
        let transform = layers + twiddle * (layers / 2.0).ceil();
        let total = 3.0 * transform + twiddle + 2.0 * lanes + unfused + f64::from(terms - 1) + 0.25;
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

#[test]
fn every_fft_plan_meets_the_error_bound() {
    // One back end for each pair of a number of lanes and a way to multiply.
    for backend in [Backend::Avx512, Backend::Avx2, Backend::Scalar] {
        let choose =
            |request, wrapping, max_words| FftPlan::choose(&request, wrapping, backend, max_words);
        let (mut closest, mut count) = (0f64, 0);
        for short in 1..=usize::from(u16::MAX) {
            let request = |long, is_square| Request::for_limbs(Lengths { long, short, is_square });
            // The ratios from 1/8 to 64 take turns. Only a prepared operand can be the longer one.
            let other = (short << (short % 9)) * (8 + short % 7) / 64 + 1;
            let prepared = Request { is_prepared: true, ..request(other, false) };
            let lent = Request { can_borrow_output: true, ..request(short, false) };
            let plans = [lent, request(short, true), request(other.max(short), false), prepared]
                .map(|request| choose(request, Wrapping::None, request.lengths.scratch_cap()));
            let wrapping = choose(prepared, Wrapping::AtLeast(short + 1), u64::MAX);
            let sum = choose(
                Request { terms: 2 + short as u32 % 15, ..prepared },
                Wrapping::None,
                u64::MAX,
            );
            for plan in plans.into_iter().chain([wrapping, sum]).flatten() {
                let error = worst_error(&plan);
                assert!(error < 0.5, "{error} for {plan:?}");
                (closest, count) = (closest.max(error), count + 1);
            }
        }
        assert!(closest > 0.49 && count > 100_000, "{backend}: {closest} in {count} plans");
    }
}
