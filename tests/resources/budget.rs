//! Scratch, kept spectra and tables stay within one limit together.

use crate::operations::{OPERATIONS, operands};
use crate::{alone, live_bytes, with_each_thread_count, with_peak};
use latticemul::{Backend, Error, Multiplier};

/// Blocks are padded to a cache line.
const PADDING_BYTES: usize = 1024;

#[test]
fn no_operation_passes_the_limit() {
    let _turn = alone();
    let (a, text) = operands(24_000);
    let size = size_of_val(&a[..]);
    for operation in OPERATIONS {
        let expected = (operation.run)(&mut Multiplier::new(), &a, &text).unwrap();
        with_each_thread_count(|multiplier| {
            let limits = [3, 5, 8, 14].map(|halves| halves * size / 2);
            for (limit, backend) in limits
                .into_iter()
                .flat_map(|limit| Backend::available().map(move |backend| (limit, backend)))
            {
                let before = live_bytes();
                let mut multiplier =
                    multiplier().with_backend(backend).unwrap().with_memory_limit(limit);
                let (is_right, peak) =
                    with_peak(|| (operation.run)(&mut multiplier, &a, &text).unwrap() == expected);
                let uncounted = peak.saturating_sub(limit + PADDING_BYTES) as f64 / size as f64;
                let name = operation.name;
                assert!(
                    is_right && uncounted <= operation.uncounted,
                    "{name}, {backend}, {limit}: {uncounted}"
                );
                assert!(live_bytes() - before <= limit + PADDING_BYTES, "{name} keeps too much");
            }
        });
    }
}

/// Their products are all by prepared operands, which go slowly where others are refused.
#[test]
fn division_meets_any_limit() {
    let _turn = alone();
    let (a, _) = operands(12_000);
    let (divisor, size) = (&a[6000..], size_of_val(&a[..]));
    let expected = Multiplier::new().div_rem(&a, divisor).unwrap();
    let prepared = Multiplier::new().prepare(divisor, 6000).unwrap();
    let whole = Multiplier::new().product(&[divisor, &a[..6000]]).unwrap();
    for limit in [0, 3000, 10_000, 40_000] {
        let mut multiplier = Multiplier::new().with_memory_limit(limit);
        let (found, peak) = with_peak(|| multiplier.div_rem(&a, divisor).unwrap());
        assert!(found == expected && peak <= limit + 5 * size, "{limit}: {peak}");

        let mut out = vec![0; a.len()];
        let mut multiplier = Multiplier::new().with_memory_limit(limit);
        let (outcome, peak) =
            with_peak(|| multiplier.mul_prepared(&mut out, &prepared, &a[..6000]));
        assert!(
            outcome.is_ok() && out == whole && peak <= limit + PADDING_BYTES,
            "{limit}: {peak}"
        );
        let refused = multiplier.mul(&mut out, divisor, &a[..6000]);
        assert!(matches!(refused, Err(Error::MemoryLimit { .. })) || limit == 40_000);
    }
}

/// The default crossovers move between releases, and a limit that was met must still be.
#[test]
fn the_least_memory_does_not_depend_on_the_crossovers() {
    let _turn = alone();
    let (a, _) = operands(2977 + 2268);
    let (a, b) = a.split_at(2977);
    let expected = Multiplier::new().product(&[a, b]).unwrap();
    for backend in Backend::available() {
        let tuning = format!("version = 1\n[{backend}]\nntt_from = 100\nend").parse().unwrap();
        let multiplier = Multiplier::new().with_backend(backend).unwrap().with_tuning(&tuning);
        let mut out = vec![0; a.len() + b.len()];
        multiplier.with_memory_limit(16_000).mul(&mut out, a, b).unwrap();
        assert!(out == expected);
    }
}

#[test]
fn one_function_frees_all_that_a_thread_keeps() {
    let _turn = alone();
    let (a, text) = operands(8000);
    let before = live_bytes();
    for operation in OPERATIONS {
        Multiplier::new()
            .in_thread_scratch(|multiplier| (operation.run)(multiplier, &a, &text))
            .unwrap();
    }
    assert!(live_bytes() > before);
    // A limit also applies to what the thread has kept.
    let limited = Multiplier::new().with_memory_limit(1000);
    assert_eq!(limited.in_thread_scratch(|_| live_bytes()), before);
    latticemul::arith::gcd(&a[..4000], &a[4000..]).unwrap();
    assert!(live_bytes() > before);
    latticemul::release_scratch();
    assert_eq!(live_bytes(), before);
}
