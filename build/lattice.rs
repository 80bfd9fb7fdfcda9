//! Primes and short vectors that the paper's recursion would otherwise search for at run time.
//!
//! A theta-representation writes a residue modulo `q` as a polynomial of `m` small coefficients in
//! `theta`, which is a root of `y^m + 1` modulo `q`. `m` is called the degree. Reducing one needs a
//! *short vector* `P`: a polynomial with small coefficients that vanishes at `theta`. Lattice reduction
//! finds it, and is done here for the moduli that are met most often:
//!
//! - the NTT's primes;
//! - the moduli `q'` of the recursion's short DFTs, which are powers of the least prime that is 1
//!   modulo the short length;
//! - the scalar fields of two widely used elliptic curves.

use crate::base::modular::primes::{PRIME_BITS, TWO_ADICITY};
use crate::base::modular::word::{WordModulus, primes_one_modulo};
use crate::base::short_vector::{Parity, short_vector};
use num_bigint::BigUint;

/// The moduli `q'` get their short vectors here for short DFTs of up to `2^MAX_SHORT_LOG` elements.
const MAX_SHORT_LOG: u32 = 10;

/// The scalar fields of BLS12-381 and BN254, each with a quadratic non-residue.
const SCALAR_FIELDS: [(&str, u8); 2] = [
    ("73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001", 7),
    ("30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001", 5),
];

/// Rust source for `LEAST_PRIMES` and `SHORT_VECTORS`.
pub fn tables(ntt_primes: &[u64]) -> String {
    let least_primes: Vec<(u64, u64)> = (1..=TWO_ADICITY)
        .map(|log| {
            let prime = primes_one_modulo(1 << log).next().expect("there are infinitely many");
            (prime, WordModulus(prime).root_of_unity(log))
        })
        .collect();

    // Each entry is a prime, a power of it, and the largest degree m.
    let mut moduli: Vec<_> = ntt_primes.iter().map(|&p| (p, 1, 8)).collect();
    for &(p, _) in &least_primes[1..MAX_SHORT_LOG as usize] {
        let powers =
            (1..).take_while(|&power| p.checked_pow(power).is_some_and(|q| q >> PRIME_BITS == 0));
        moduli.extend(powers.map(|power| (p, power, 4)));
    }
    moduli.sort_unstable();
    moduli.dedup();

    let mut vectors = String::new();
    for (p, power, max_degree) in moduli {
        let q = WordModulus(p.pow(power));
        for degree in [2, 4, 8].into_iter().filter(|&m| m <= max_degree && p % (2 * m) == 1) {
            // Raising a root of order `2m` modulo `p` to the power `p^(power - 1)` lifts it to one of
            // the same order modulo `q`.
            let theta = q.pow(WordModulus(p).root_of_unity(degree.ilog2() + 1), p.pow(power - 1));
            vectors += &entry(&q.0.into(), &theta.into(), degree as usize);
        }
    }
    for (hex, non_residue) in SCALAR_FIELDS {
        let q = BigUint::parse_bytes(hex.as_bytes(), 16).expect("it is hexadecimal");
        // A non-residue to the power `(q - 1) / 16` has order 16, so it is a root of `y^8 + 1`.
        let theta = BigUint::from(non_residue).modpow(&(&q >> 4), &q);
        assert_eq!(theta.modpow(&8u8.into(), &q) + 1u8, q);
        vectors += &entry(&q, &theta, 8);
    }
    format!(
        "/// At `k - 1`, the least prime that is 1 modulo `2^k`, and a root of unity of that order.\n\
         pub static LEAST_PRIMES: [(u64, u64); {TWO_ADICITY}] = {least_primes:?};\n\
         /// A modulus `q`, a `theta`, and a short `P` with an odd sum.\n\
         pub static SHORT_VECTORS: &[(&[u64], &[u64], &[i64])] = &[\n{vectors}];\n"
    )
}

/// One line of `SHORT_VECTORS`: the limbs of `q`, the limbs of `theta`, and the coefficients of `P`.
fn entry(q: &BigUint, theta: &BigUint, degree: usize) -> String {
    let vector = short_vector(q, theta, degree, Parity::Odd);
    format!("(&{:?}, &{:?}, &{vector:?}),\n", q.to_u64_digits(), theta.to_u64_digits())
}
