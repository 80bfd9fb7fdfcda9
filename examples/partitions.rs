//! Counts the partitions of a number, modulo a prime: `cargo run --release --example partitions -- 1000000`.
//!
//! By Euler's pentagonal number theorem, the series of the counts is the inverse of the sum of `(-1)^k x^(k(3k-1)/2)` over
//! all integers `k`.

use latticemul::{Error, poly};

const PRIME: u32 = 998_244_353;

/// The number of partitions of each number up to `n`, modulo `modulus`.
fn partitions(n: usize, modulus: u32) -> Result<Vec<u32>, Error> {
    let mut euler = vec![0; n + 1];
    for k in (0..).take_while(|k| (3 * k * k - k) / 2 <= n) {
        for index in
            [(3 * k * k - k) / 2, (3 * k * k + k) / 2].into_iter().filter(|&index| index <= n)
        {
            euler[index] = if k % 2 == 0 { 1 } else { modulus - 1 };
        }
    }
    let mut counts = vec![0; n + 1];
    poly::inverse_series(&mut counts, &euler, modulus.into())?;
    Ok(counts)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let n = std::env::args().nth(1).map_or(Ok(1_000_000), |text| text.parse())?;
    println!("p({n}) = {} modulo {PRIME}", partitions(n, PRIME)?[n]);
    Ok(())
}

#[test]
fn counts_match_known_values_and_ramanujans_congruence() {
    let counts = partitions(1_000_000, PRIME).unwrap();
    // The second value is that of SymPy's `partition`, which sums Rademacher's series.
    assert_eq!([counts[100], counts[1_000_000]], [190_569_292, 23_407_380]);
    assert!(partitions(50_000, 11).unwrap().iter().skip(6).step_by(11).all(|&count| count == 0));
}
