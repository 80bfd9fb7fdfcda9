//! Every operation, written once and compiled twice: for the stand-in, and for the real num-bigint. The tests, the fuzz
//! target and the benchmark all take their operations from here.
#![allow(dead_code, reason = "each program uses a part")]

use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub mod ours {
    use latticemul_bigint as big;
    include!("operations.rs");
}

pub mod real {
    use num_bigint_04 as big;
    include!("operations.rs");
}

/// The operands of every operation.
#[derive(Clone, Debug)]
pub struct Case {
    pub limbs: [Vec<u64>; 3],
    pub is_negative: [bool; 3],
    /// Cut down to each primitive type.
    pub primitive: u128,
    /// A shift, or the place of a bit.
    pub count: u32,
    /// From 2 to 256. Text takes it modulo its own range.
    pub radix: u32,
}

/// How the real num-bigint's time grows, which limits the lengths that an operation is tried on.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Cost {
    Linear,
    Product,
    Quadratic,
    Cubic,
}

/// Is shown each operation on operands of the type `O`.
pub trait Visitor<O> {
    fn visit<R: Hash>(
        &mut self,
        name: &'static str,
        cost: Cost,
        operation: impl Fn(&O) -> R + 'static,
    );
}

/// The bytes that a value gives a hasher. For a big integer, they are its sign and its digits.
pub fn fingerprint(value: impl Hash) -> Vec<u8> {
    struct Recorder(Vec<u8>);
    impl Hasher for Recorder {
        fn write(&mut self, bytes: &[u8]) {
            // Some hashers tell one long write from several short ones.
            self.0.extend(bytes.len().to_le_bytes());
            self.0.extend(bytes);
        }

        fn finish(&self) -> u64 {
            unreachable!("only the bytes are used")
        }
    }
    let mut recorder = Recorder(Vec::new());
    value.hash(&mut recorder);
    recorder.0
}

std::thread_local! {
    static EXPECTS_PANIC: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// What `work` returns, or `None` if it panics, which then prints nothing.
pub fn unless_it_panics<R>(work: impl FnOnce() -> R) -> Option<R> {
    static HOOK: std::sync::Once = std::sync::Once::new();
    HOOK.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !EXPECTS_PANIC.get() {
                usual(panic);
            }
        }));
    });
    EXPECTS_PANIC.set(true);
    let outcome = catch_unwind(AssertUnwindSafe(work)).ok();
    EXPECTS_PANIC.set(false);
    outcome
}

struct Outcomes<O> {
    operands: O,
    most_cost: Cost,
    seen: Vec<(&'static str, Option<Vec<u8>>)>,
}

impl<O> Visitor<O> for Outcomes<O> {
    fn visit<R: Hash>(&mut self, name: &'static str, cost: Cost, operation: impl Fn(&O) -> R) {
        self.record(name, cost, &|operands| fingerprint(operation(operands)));
    }
}

impl<O> Outcomes<O> {
    fn record(&mut self, name: &'static str, cost: Cost, operation: &dyn Fn(&O) -> Vec<u8>) {
        if cost <= self.most_cost {
            self.seen.push((name, unless_it_panics(|| operation(&self.operands))));
        }
    }
}

/// Fails unless each operation up to that cost gives the same value in both crates, or panics in both.
pub fn assert_same(case: &Case, most_cost: Cost) {
    let mut found = Outcomes { operands: ours::Operands::new(case), most_cost, seen: Vec::new() };
    let mut expected =
        Outcomes { operands: real::Operands::new(case), most_cost, seen: Vec::new() };
    ours::each_operation(&mut found);
    real::each_operation(&mut expected);
    assert!(found.seen.iter().any(|(_, outcome)| outcome.is_some()));
    let pairs = found.seen.iter().zip(&expected.seen);
    let differing: Vec<_> =
        pairs.filter(|(found, expected)| found != expected).map(|((name, _), _)| name).collect();
    assert!(differing.is_empty(), "{differing:#?} differ on {:.2000}", format!("{case:x?}"));
}
