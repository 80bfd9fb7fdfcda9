//! Gcds, symbols, modular arithmetic, primes, roots and sequences, against num-bigint and by identities.

#[path = "../common/mod.rs"]
mod common;
mod gcd;
mod kept_modulus;
mod powers;
mod primes;
mod roots;
mod sequences;
mod symbols;

use latticemul::{Algorithm, Backend, Multiplier};
use num_bigint::BigUint;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// A multiplier on `backend`, with these lines in its section of a tuning file.
fn tuned(backend: Backend, settings: &str) -> Multiplier {
    let tuning = format!("version = 1\n[{backend}]\n{settings}\nend").parse().unwrap();
    Multiplier::new().with_backend(backend).unwrap().with_tuning(&tuning)
}

/// Each back end as it ships, and the best one with half-gcd and each transform on the shortest numbers.
fn multipliers() -> impl Iterator<Item = Multiplier> {
    let early = "half_gcd_from = 8\nschoolbook_max = 8\nfft_from = 32\nfft_max = 65535";
    let early = || tuned(Multiplier::new().backend(), early);
    let each = Backend::available().map(|backend| tuned(backend, ""));
    each.chain([early(), early().with_algorithm(Algorithm::Ntt)])
}

fn runner(cases: u32) -> TestRunner {
    let rng_seed = RngSeed::Fixed(3);
    TestRunner::new(Config { cases, rng_seed, failure_persistence: None, ..Config::default() })
}

fn power_of_two(bits: usize) -> BigUint {
    BigUint::from(1u8) << bits
}
