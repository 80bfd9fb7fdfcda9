//! Products modulo `x^len + 1` and a prime of one word, against tfhe-ntt. Both copy their operands first.

use clap::Parser;
use latticemul::Backend;
use latticemul::transform::{Schedule, Transform};
use latticemul_peers::timing::{Entry, entry, race};
use latticemul_peers::{random, report::Report};
use num_bigint::BigUint;
use tfhe_ntt::prime::largest_prime_in_arithmetic_progression64 as largest_prime;

const LENGTHS: [usize; 6] = [1 << 10, 1 << 11, 1 << 12, 1 << 13, 1 << 14, 1 << 15];

#[derive(Parser)]
struct Cli {
    /// The primes' sizes
    #[arg(default_values_t = [30, 31, 45, 49, 50, 51, 56, 60, 62, 64], value_parser = clap::value_parser!(u32).range(24..=64))]
    bits: Vec<u32>,
    /// Use this back end
    #[arg(long)]
    backend: Option<Backend>,
    /// The turns that each contender gets; its best counts
    #[arg(long, default_value_t = 15)]
    rounds: u32,
}

fn main() {
    let cli = Cli::parse();
    let backend = cli.backend.unwrap_or(latticemul::Multiplier::new().backend());
    let has_avx512 = |backend| matches!(backend, Backend::Avx512 | Backend::Avx512Ifma);
    assert!(
        has_avx512(backend)
            == (cfg!(feature = "tfhe-avx512") && Backend::available().any(has_avx512)),
        "both sides must use AVX-512 or neither: turn the feature `tfhe-avx512` on or off"
    );
    for bits in cli.bits {
        let order = 2 * LENGTHS[LENGTHS.len() - 1] as u64;
        let prime = largest_prime(order, 1, 1 << (bits - 1), u64::MAX >> (64 - bits))
            .expect("there is one");
        let title = format!("Modulo {prime}, of {bits} bits, on {backend}");
        let mut report = Report::new(&title, &["latticemul", "tfhe-ntt"], &[1]);
        for len in LENGTHS {
            let [a, b] =
                [1, 2].map(|seed| Vec::from_iter(random(len, seed).iter().map(|x| x % prime)));
            let mut entries = [ours(backend, prime, &a, &b), theirs(prime, &a, &b)].map(Some);
            report.push(&format!("2^{}", len.ilog2()), len, race(&mut entries, cli.rounds));
        }
        report.summarise();
    }
}

fn ours<'a>(backend: Backend, prime: u64, a: &'a [u64], b: &'a [u64]) -> Entry<'a> {
    let power = |base: u64, exponent: u64| {
        u64::try_from(BigUint::from(base).modpow(&exponent.into(), &prime.into())).unwrap()
    };
    let non_residue = (2..).find(|&base| power(base, prime / 2) == prime - 1).unwrap();
    let psi = power(non_residue, prime / 2 / a.len() as u64);
    let schedule = Schedule::default().with_backend(backend);
    let cyclic = Transform::with_schedule(&[prime], a.len(), &[power(psi, 2)], schedule);
    let transform = cyclic.unwrap().on_coset(&[psi]).unwrap();
    let work = move |product: &mut Vec<u64>| {
        product.copy_from_slice(a);
        transform.convolve(product, b).unwrap();
    };
    entry(a.to_vec(), work, Vec::clone)
}

/// With the narrowest words that hold the prime.
fn theirs(prime: u64, a: &[u64], b: &[u64]) -> Entry<'static> {
    macro_rules! in_words {
        ($module:ident, $word:ty) => {{
            let plan = tfhe_ntt::$module::Plan::try_new(a.len(), prime as $word).unwrap();
            let operands = [a, b].map(|x| Vec::from_iter(x.iter().map(|&x| x as $word)));
            let copies = operands.clone();
            let work = move |[product, other]: &mut [Vec<$word>; 2]| {
                product.copy_from_slice(&operands[0]);
                other.copy_from_slice(&operands[1]);
                plan.fwd(product);
                plan.fwd(other);
                plan.mul_assign_normalize(product, other);
                plan.inv(product);
            };
            entry(copies, work, |[product, _]| product.iter().map(|&x| u64::from(x)).collect())
        }};
    }
    if prime >> 32 == 0 { in_words!(prime32, u32) } else { in_words!(prime64, u64) }
}
