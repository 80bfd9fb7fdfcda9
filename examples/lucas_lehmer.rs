//! Tests whether `2^p - 1` is prime: `cargo run --release --example lucas_lehmer -- 86243`.

use latticemul::FastOps;
use num_bigint::BigUint;

/// The Lucas-Lehmer test, for an odd prime `p`.
fn is_mersenne_prime(p: u32) -> bool {
    let mersenne = (BigUint::from(1u8) << p) - 1u8;
    let mut s = BigUint::from(4u8);
    for _ in 2..p {
        s = s.fast_square() + &mersenne - 2u8;
        // 2^p is 1 modulo 2^p - 1.
        while s > mersenne {
            s = (&s & &mersenne) + (s >> p);
        }
    }
    s == mersenne
}

fn main() -> Result<(), &'static str> {
    let p: Option<u32> = std::env::args().nth(1).map_or(Some(86243), |text| text.parse().ok());
    let p = p
        .filter(|&p| p > 2 && (2..=p.isqrt()).all(|d| p % d != 0))
        .ok_or("the exponent must be an odd prime")?;
    println!("2^{p} - 1 is {}", if is_mersenne_prime(p) { "prime" } else { "composite" });
    Ok(())
}

#[test]
fn tells_mersenne_primes_from_their_neighbours() {
    assert_eq!([3, 11, 9689, 9697].map(is_mersenne_prime), [true, false, true, false]);
}
