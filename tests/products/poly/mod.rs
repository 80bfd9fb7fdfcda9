//! Products of polynomials.

pub mod integers;
pub mod modular;
pub mod refusals;
pub mod series;
pub mod spectra;

use super::common::{assert_limbs, big, padded};
use latticemul::poly::Part;
use latticemul::{Algorithm, Backend, Multiplier};

/// Primes with roots of unity, at both ends of each lane format. The first two are built in.
const NTT_PRIMES: [u128; 10] = [
    998_244_353,
    2_013_265_921,
    65537,
    (1 << 30) - (1 << 18) + 1,
    (1 << 31) - (1 << 17) + 1,
    2_148_794_369,
    1_125_899_903_827_969,
    1_125_899_908_022_273,
    4_611_686_018_425_815_041,
    (1 << 64) - (1 << 32) + 1,
];

/// Moduli that have no such roots. One is composite, though 1 modulo 2^16.
const OTHER_MODULI: [u128; 14] = [
    1,
    2,
    3,
    1000,
    1_000_000_007,
    65537 * 65537,
    (1 << 32) - 1,
    1 << 32,
    (1 << 48) - 1,
    1 << 48,
    (1 << 61) - 1,
    1 << 63,
    (1 << 64) - 1,
    1 << 64,
];

fn moduli() -> impl Iterator<Item = u128> {
    NTT_PRIMES.into_iter().chain(OTHER_MODULI)
}

const JUNK: u64 = 0xA5A5_5A5A_DEAD_BEEF;

/// `Auto`, and the transforms forced.
fn multipliers(backend: Backend) -> [Multiplier; 2] {
    [Algorithm::Auto, Algorithm::Ntt].map(|algorithm| super::Subject::new(backend, algorithm).0)
}

fn residues(len: usize, modulus: u128, seed: u64) -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| rng.u64(..=(modulus - 1) as u64)).collect()
}

fn narrowed(words: &[u64]) -> Vec<u32> {
    words.iter().map(|&word| word as u32).collect()
}

/// The whole product, from one of integers with three limbs for each coefficient.
fn oracle(a: &[u64], b: &[u64], modulus: u128) -> Vec<u64> {
    if a.is_empty() || b.is_empty() {
        return Vec::new();
    }
    let [a, b] = [a, b].map(|x| Vec::from_iter(x.iter().flat_map(|&x| [x, 0, 0])));
    let mut product = vec![0; a.len() + b.len()];
    if a.len().min(b.len()) < 1000 {
        product = padded(&(big(&a) * big(&b)), product.len());
    } else {
        latticemul::mul(&mut product, &a, &b);
    }
    let residue =
        |sum: &[u64]| sum.iter().rfold(0, |high, &limb| (high << 64 | u128::from(limb)) % modulus);
    product[3..].chunks(3).zip(product.chunks(3)).map(|(_, sum)| residue(sum) as u64).collect()
}

/// That part of the `whole` product of operands of these lengths.
fn part_of(whole: &[u64], [a, b]: [usize; 2], modulus: u128, part: Part) -> Vec<u64> {
    let wrapped = |len: usize, is_negacyclic: bool| {
        let mut sums = vec![0; len];
        for (index, &x) in whole.iter().enumerate() {
            let x = if is_negacyclic && index / len % 2 == 1 {
                modulus - u128::from(x)
            } else {
                x.into()
            };
            sums[index % len] = ((u128::from(sums[index % len]) + x) % modulus) as u64;
        }
        sums
    };
    match part {
        Part::Low(len) => (0..len).map(|index| whole.get(index).copied().unwrap_or(0)).collect(),
        Part::Middle if !whole.is_empty() => whole[a.min(b) - 1..a.max(b)].to_vec(),
        Part::Cyclic(len) => wrapped(len, false),
        Part::Negacyclic(len) => wrapped(len, true),
        _ => whole.to_vec(),
    }
}

/// Checks a part of a product, written over junk, on each multiplier and each type that holds the modulus.
#[track_caller]
fn check(multipliers: &mut [Multiplier], a: &[u64], b: &[u64], modulus: u128, part: Part) {
    let expected = part_of(&oracle(a, b, modulus), [a.len(), b.len()], modulus, part);
    for multiplier in multipliers {
        let mut out = vec![JUNK; expected.len()];
        multiplier.mul_part(&mut out, a, b, modulus, part).unwrap();
        assert_limbs(&out, &expected, (a.len(), b.len(), modulus, part, &multiplier));
        if modulus <= 1 << 32 {
            let mut out = vec![JUNK as u32; expected.len()];
            multiplier.mul_part(&mut out, &narrowed(a), &narrowed(b), modulus, part).unwrap();
            assert!(
                out == narrowed(&expected),
                "u32: {:?}",
                (a.len(), b.len(), modulus, part, &multiplier)
            );
        }
    }
}
