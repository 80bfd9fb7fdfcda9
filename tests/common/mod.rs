//! Oracles and operands that the test programs share.
#![allow(dead_code, reason = "each test program uses a part")]

mod numbers;

pub use numbers::*;

use std::{string::String, vec, vec::Vec};

/// Limbs that start, pass on and stop carries, mixed at random. `seed % 8` says how many kinds there are:
/// 0 gives all ones, and from 5 on, some limbs are random.
pub fn edge_limbs(len: usize, seed: u64) -> Vec<u64> {
    const EDGES: [u64; 5] = [u64::MAX, 0, 1, 1 << 63, u64::MAX - 1];
    let mut rng = fastrand::Rng::with_seed(seed);
    let kinds = 1 + seed as usize % 8;
    (0..len)
        .map(|_| EDGES.get(rng.usize(..kinds)).copied().unwrap_or_else(|| rng.u64(..)))
        .collect()
}

/// Fails at the first limb that differs, without printing megabytes.
#[track_caller]
pub fn assert_limbs(found: &[u64], expected: &[u64], what: impl std::fmt::Debug) {
    assert_eq!(found.len(), expected.len(), "{what:?}");
    if let Some(i) = (0..found.len()).find(|&i| found[i] != expected[i]) {
        panic!("{what:?}: limb {i} of {} is {:#x}, not {:#x}", found.len(), found[i], expected[i]);
    }
}

/// Checks a product too long for the oracle, modulo three primes.
#[track_caller]
pub fn assert_product_modulo_primes(product: &[u64], a: &[u64], b: &[u64]) {
    for gap in [59, 83, 95] {
        // `2^64` is `gap` modulo `p`, so no limb takes a division, which is slow under an emulator. The running value
        // stays below 2^72.
        let p = (1u128 << 64) - gap;
        let step = |r: u128, &limb: &u64| {
            u128::from(r as u64) * gap
                + u128::from((r >> 64) as u32 * (gap * gap) as u32)
                + u128::from(limb)
        };
        let residue = |limbs: &[u64]| limbs.iter().rfold(0, step) % p;
        assert_eq!(
            residue(product),
            residue(a) * residue(b) % p,
            "{} x {} limbs",
            a.len(),
            b.len()
        );
    }
}

/// `(2^(64 long) - 1) (2^(64 short) - 1)`, for `long >= short >= 1`.
pub fn all_ones_product(long: usize, short: usize) -> Vec<u64> {
    let mut limbs = vec![u64::MAX; long + short];
    limbs[..short].fill(0);
    limbs[0] = 1;
    limbs[long] -= 1;
    limbs
}

/// The text of one of BoringSSL's vector files, if `LATTICEMUL_VECTORS` names their folder.
pub fn boringssl_vectors(file: &str) -> Option<String> {
    let path = std::path::Path::new(&std::env::var_os("LATTICEMUL_VECTORS")?).join(file);
    Some(
        std::fs::read_to_string(&path)
            .unwrap_or_else(|error| panic!("{}: {error}", path.display())),
    )
}

/// The records of such a file: paragraphs of `Name = signed hex` lines.
pub fn vector_records(text: &str) -> Vec<std::collections::HashMap<&str, num_bigint::BigInt>> {
    let records = text.split("\n\n").map(|paragraph| {
        let fields = paragraph
            .lines()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| line.split_once(" = "));
        fields
            .map(|(name, hex)| (name, num_bigint::BigInt::parse_bytes(hex.as_bytes(), 16).unwrap()))
            .collect()
    });
    records.filter(|record: &std::collections::HashMap<_, _>| !record.is_empty()).collect()
}

/// Operands made of the runs that provoke long carries.
pub fn operand() -> impl proptest::strategy::Strategy<Value = Vec<u64>> {
    use proptest::prelude::*;
    let len = || prop_oneof![0..4usize, 0..60usize, 0..700usize];
    let limb = prop_oneof![Just(0), Just(u64::MAX), Just(1), Just(1 << 63), any::<u64>()];
    let run = prop_oneof![
        (len(), limb).prop_map(|(len, limb)| vec![limb; len]),
        (len(), any::<u64>()).prop_map(|(len, seed)| random(len, seed)),
    ];
    prop::collection::vec(run, 0..7).prop_map(|runs| runs.concat())
}

/// The signs of digits that drive an FFT's error highest. All but the last pile the operand's weight on a few
/// points of the spectrum, and give the largest coefficients. The last makes every sum round.
pub const HARD_SIGNS: [fn(usize) -> bool; 6] = [
    |_| true,
    |_| false,
    |digit| digit % 2 == 0,
    |digit| digit / 8 % 2 == 0,
    |digit| (digit as f64).sin() < 0.0,
    |digit| fastrand::Rng::with_seed(digit as u64).bool(),
];
