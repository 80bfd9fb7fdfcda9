//! Primes and short vectors that the paper's recursion would otherwise search for at run time.
//!
//! A theta-representation of degree `m` modulo `q` needs a *short vector* `P`, as `base::short_vector` defines it.
//! Lattice reduction finds it, and is done here for the moduli that are met most often:
//!
//! - the primes of products by the recursion;
//! - the NTT's largest prime, which is the `q'` of the longer ones;
//! - the moduli `q'` of the recursion's short DFTs, which are powers of the least prime that is 1
//!   modulo the short length;
//! - the scalar fields of two widely used elliptic curves.

use crate::base::modular::primes::{PRIME_BITS, TWO_ADICITY};
use crate::base::modular::word::{WordModulus, primes_one_modulo};
use crate::base::short_vector::{Parity, short_vector};
use num_bigint::BigUint;

/// The largest `lg S`, unless the levels below need more. Longer batches outgrow the second level of cache.
const MAX_SHORT_LOG: u32 = 9;

/// A product by the recursion takes up to this many primes, each just below `2^PRODUCT_PRIME_BITS`.
const PRODUCT_PRIME_COUNT: usize = 8;
const PRODUCT_PRIME_BITS: u32 = 72;
/// The coefficients in their theta-representations.
const PRODUCT_DEGREE: usize = 4;

/// The scalar fields of BLS12-381 and BN254, each with a quadratic non-residue.
const SCALAR_FIELDS: [(&str, u8); 2] = [
    ("73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001", 7),
    ("30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001", 5),
];

/// Rust source for `MAX_SHORT_LOG`, `LEAST_PRIMES`, `PRODUCT_PRIMES` and `SHORT_VECTORS`. `ntt_prime` is the NTT's
/// largest.
pub fn tables(ntt_prime: u64) -> String {
    let least_primes: Vec<u64> = (1..=TWO_ADICITY)
        .map(|log| primes_one_modulo(1 << log).next().expect("there are infinitely many"))
        .collect();

    // Each entry is a prime, a power of it, and the largest degree m.
    let mut moduli = vec![(ntt_prime, 1, 8)];
    for &p in &least_primes[1..MAX_SHORT_LOG as usize] {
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
    let mut product_primes = Vec::new();
    for (prime, theta) in find_product_primes(ntt_prime).take(PRODUCT_PRIME_COUNT) {
        vectors += &entry(&prime, &theta, PRODUCT_DEGREE);
        product_primes.push(prime);
    }
    format!(
        "/// The largest `lg S` that `PRODUCT_PRIMES` allow.\n\
         pub const MAX_SHORT_LOG: u32 = {MAX_SHORT_LOG};\n\
         /// At `k - 1`, the least prime that is 1 modulo `2^k`.\n\
         pub static LEAST_PRIMES: [u64; {TWO_ADICITY}] = {least_primes:?};\n\
         /// The primes of products by the recursion, largest first. Each is 1 modulo 2^36.\n\
         pub static PRODUCT_PRIMES: [u128; {PRODUCT_PRIME_COUNT}] = {product_primes:?};\n\
         /// A modulus `q`, a `theta`, and a short `P` with an odd sum.\n\
         pub static SHORT_VECTORS: &[(&[u64], &[u64], &[i64])] = &[\n{vectors}];\n"
    )
}

/// Primes from `2^PRODUCT_PRIME_BITS` down, each with its `theta`, whose bivariate products fill a word: at the longest
/// `S`, twice their bound `S m B^2` is still below `ntt_prime`.
///
/// Each is `c 2^36 + 1` with `c < 2^36`. By Proth's theorem, such a number is prime if anything to the power
/// `(q - 1) / 2` is -1 modulo it.
fn find_product_primes(ntt_prime: u64) -> impl Iterator<Item = (BigUint, BigUint)> {
    const HALF: u32 = PRODUCT_PRIME_BITS / 2;
    (0..1u64 << HALF).rev().filter_map(move |c| {
        let q = (BigUint::from(c) << HALF) + 1u8;
        let theta = BigUint::from(3u8).modpow(&(&q / (2 * PRODUCT_DEGREE)), &q);
        (theta.pow(PRODUCT_DEGREE as u32) % &q + 1u8 == q).then_some(())?;
        let p = short_vector(&q, &theta, PRODUCT_DEGREE, Parity::Odd);
        // `B` is `|P|_1 / 2`, and at these sizes at most 3 more.
        let bound = p.iter().map(|x| x.magnitude()).sum::<BigUint>() / 2u8 + 3u8;
        let range = bound.pow(2) * ((2 * PRODUCT_DEGREE) << MAX_SHORT_LOG);
        (range < ntt_prime.into()).then_some((q, theta))
    })
}

/// One line of `SHORT_VECTORS`: the limbs of `q`, the limbs of `theta`, and the coefficients of `P`.
fn entry(q: &BigUint, theta: &BigUint, degree: usize) -> String {
    let vector = short_vector(q, theta, degree, Parity::Odd);
    format!("(&{:?}, &{:?}, &{vector:?}),\n", q.to_u64_digits(), theta.to_u64_digits())
}
