//! An observer hears of every long operation, and can stop it anywhere.

use crate::operations::{OPERATIONS, Operation, operands};
use crate::{alone, live_bytes, with_each_thread_count};
use latticemul::{Error, Multiplier};
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// `multiplier` with an observer that asks for a stop just once, at the call of this index, and the count of its calls.
fn stopping_at(multiplier: Multiplier, index: u64) -> (Multiplier, Arc<AtomicU64>) {
    let calls = Arc::new(AtomicU64::new(0));
    let count = Arc::clone(&calls);
    let observer =
        move |_| if count.fetch_add(1, Relaxed) == index { Break(()) } else { Continue(()) };
    (multiplier.with_observer(observer), calls)
}

fn check_stops(multiplier: &dyn Fn() -> Multiplier, operation: &Operation, len: usize) {
    let (a, text) = operands(len);
    let (name, run) =
        (operation.name, |multiplier: &mut Multiplier| (operation.run)(multiplier, &a, &text));
    let expected = run(&mut Multiplier::new());
    let (mut unstopped, all_calls) = stopping_at(multiplier(), u64::MAX);
    assert!(run(&mut unstopped) == expected, "{name}");
    let all_calls = all_calls.load(Relaxed);
    assert!(all_calls >= 2, "{name}: {all_calls} calls");
    // Which thread takes which range changes the count by a few, so the last calls are left out.
    for index in [0, all_calls / 7, all_calls / 2, all_calls * 7 / 8] {
        let before = live_bytes();
        let (mut stopped, calls) = stopping_at(multiplier(), index);
        assert!(run(&mut stopped) == Err(Error::Stopped), "{name}, call {index}");
        // The other threads may each be on their way to one more call.
        assert!(calls.load(Relaxed) <= index + 8, "{name} went on after call {index}");
        assert!(index != all_calls / 2 || run(&mut stopped) == expected, "{name} afterwards");
        drop(stopped);
        assert_eq!(live_bytes(), before, "{name} leaks after call {index}");
    }
}

#[test]
fn every_operation_stops_and_the_multiplier_still_works() {
    let _turn = alone();
    for operation in OPERATIONS {
        let len = if operation.name.contains("mul") || operation.name.contains("by") {
            300_000
        } else {
            20_000
        };
        with_each_thread_count(|multiplier| check_stops(multiplier, operation, len));
    }
    let limited = || Multiplier::new().with_memory_limit(500_000);
    OPERATIONS
        .iter()
        .filter(|operation| ["mul", "div_rem"].contains(&operation.name))
        .for_each(|operation| check_stops(&limited, operation, 40_000));
    #[cfg(feature = "lattice")]
    for variables in [1, 2] {
        let lattice = || Multiplier::new().with_algorithm(latticemul::Algorithm::Lattice);
        check_stops(&|| lattice().with_variables(variables).unwrap(), &OPERATIONS[0], 1000);
    }
}

#[test]
fn progress_follows_the_work() {
    let _turn = alone();
    let sums = Arc::new([AtomicU64::new(0), AtomicU64::new(0)]);
    let heard = Arc::clone(&sums);
    let mut multiplier = Multiplier::new().with_observer(move |progress| {
        heard[0].fetch_add(progress.work, Relaxed);
        heard[1].fetch_add(progress.exponent_bits, Relaxed);
        Continue(())
    });
    let (a, _) = operands(1 << 17);
    multiplier.mul(&mut vec![0; 1 << 17], &a[..1 << 16], &a[1 << 16..]).unwrap();
    let transforms = sums[0].load(Relaxed) as f64 / f64::from(17 << 17);
    assert!((2.5..3.5).contains(&transforms), "{transforms}");
    multiplier.pow_mod(&a[..30], &a[..100], &[&[1], &a[30..60]].concat()).unwrap();
    assert!((6200..=6400).contains(&sums[1].load(Relaxed)));
}

#[test]
fn supplied_scratch_stops_too_and_a_panic_spoils_nothing() {
    let _turn = alone();
    let (a, _) = operands(50_000);
    let (multiplier, _) = stopping_at(Multiplier::new(), 0);
    let mut scratch = vec![0; multiplier.plan(a.len(), a.len()).unwrap().scratch_limbs()];
    let outcome = multiplier.mul_with_scratch(&mut vec![0; 2 * a.len()], &a, &a, &mut scratch);
    assert_eq!(outcome, Err(Error::Stopped));

    let calls = AtomicU64::new(0);
    let mut multiplier = Multiplier::new().with_memory_limit(4_000_000).with_observer(move |_| {
        if calls.fetch_add(1, Relaxed) == 30 {
            // A plain panic could leave a backtrace's memory behind, for the other tests to count.
            std::panic::resume_unwind(Box::new(()));
        }
        Continue(())
    });
    let plan = multiplier.plan(100_000, 100_000);
    let mut divide = || multiplier.div_rem(&a, &a[..25_000]);
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(&mut divide)).is_err());
    assert!(divide() == Multiplier::new().div_rem(&a, &a[..25_000]));
    assert_eq!(multiplier.plan(100_000, 100_000), plan);
}
