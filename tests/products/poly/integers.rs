//! Products over the integers, and modulo numbers of many limbs.

use super::*;
use latticemul::poly::Wide;
use num_bigint::{BigInt, BigUint};

/// The value in two's complement.
fn limbs_of(x: &BigInt, width: usize) -> Vec<u64> {
    padded((x & ((BigInt::from(1) << (64 * width)) - 1u8)).magnitude(), width)
}

fn schoolbook(a: &[BigInt], b: &[BigInt]) -> Vec<BigInt> {
    let sum = |k: usize| (0..a.len()).filter_map(|i| Some(&a[i] * b.get(k.checked_sub(i)?)?)).sum();
    (0..a.len() + b.len() - 1).map(sum).collect()
}

fn flattened(coefficients: &[BigInt], width: usize) -> Vec<u64> {
    coefficients.iter().flat_map(|x| limbs_of(x, width)).collect()
}

macro_rules! check_words {
    ($multipliers:expr, $word:ty, $junk:expr, $to_limbs:expr) => {
        let mut rng = fastrand::Rng::with_seed(1);
        // These shifts take the FFT and each number of primes.
        for shift in [0, 9, <$word>::BITS - 22, <$word>::BITS - 12] {
            let (least, most) = (<$word>::MIN >> shift, <$word>::MAX >> shift);
            let mut random = |len| Vec::from_iter((0..len).map(|_| rng.u64(..) as $word >> shift));
            let pairs = [
                (vec![least; 9], vec![least; 7]),
                (vec![least; 70], vec![most; 64]),
                (vec![most; 64], vec![most; 70]),
                (random(1200), random(5)),
                (random(100), vec![1; 3]),
                (vec![0; 50], random(60)),
            ];
            for (a, b) in pairs {
                let [x, y] = [&a, &b]
                    .map(|words| Vec::from_iter(words.iter().map(|&word| BigInt::from(word))));
                for multiplier in $multipliers.iter_mut() {
                    let mut out = vec![$junk; a.len() + b.len() - 1];
                    multiplier.mul_exact(&mut out, &a, &b).unwrap();
                    let limbs = Vec::from_iter(out.into_iter().flat_map($to_limbs));
                    assert_limbs(
                        &limbs,
                        &flattened(&schoolbook(&y, &x), 3),
                        (stringify!($word), shift, a.len()),
                    );
                }
            }
        }
    };
}

pub fn words_at_their_extremes(backend: Backend) {
    let multipliers = &mut multipliers(backend);
    check_words!(multipliers, u32, 7, |x: u128| limbs_of(&x.into(), 3));
    check_words!(multipliers, i32, 7, |x: i128| limbs_of(&x.into(), 3));
    check_words!(multipliers, u64, [JUNK; 3], |x: [u64; 3]| x);
    check_words!(multipliers, i64, [JUNK; 3], |x: [u64; 3]| x);
}

/// Sums of 2^17 such products are next to half the product of three primes, on either side.
pub fn huge_sums_of_whole_words(backend: Backend) {
    let [mut multiplier, _] = multipliers(backend);
    for (len, y) in
        [(130_000, i64::MIN), (130_000, i64::MAX), (1 << 17, i64::MIN), (1 << 17, i64::MAX)]
    {
        let mut out = vec![[JUNK; 3]; 2 * len - 1];
        multiplier.mul_exact(&mut out, &vec![i64::MIN; len], &vec![y; len]).unwrap();
        for index in (0..out.len()).step_by(997).chain([len - 1]) {
            let terms = (index + 1).min(out.len() - index);
            assert_limbs(&out[index], &limbs_of(&(BigInt::from(i64::MIN) * y * terms), 3), index);
        }
    }
}

pub fn wide_coefficients(backend: Backend) {
    let [mut multiplier, _] = multipliers(backend);
    let mut rng = fastrand::Rng::with_seed(2);
    let sizes = [0, 1, 20, 29, 62, 63, 64, 65, 127, 128, 1000];
    for (a_bits, b_bits) in sizes.into_iter().flat_map(|a| [(a, a), (a, 3), (a, 190)]) {
        for kinds in [0..1, 1..2, 0..5, 2..4, 4..5] {
            let mut operand = |bits: usize, len| {
                let bound = BigInt::from(1) << bits;
                Vec::from_iter((0..len).map(|_| match rng.usize(kinds.clone()) {
                    0 => -&bound,
                    1 => &bound - 1,
                    2 => BigInt::ZERO,
                    3 => BigInt::from(-1),
                    _ => {
                        BigInt::from(big(&residues(16, 1 << 64, rng.u64(..)))) % (2 * &bound)
                            - &bound
                    }
                }))
            };
            let (a, b) = (operand(a_bits, 15), operand(b_bits, 7));
            let widths = [a_bits / 64 + 1, b_bits / 64 + 1 + kinds.start % 2];
            let limbs = [flattened(&a, widths[0]), flattened(&b, widths[1])];
            let [x, y] = [0, 1].map(|k| Wide::new(&limbs[k], widths[k]).unwrap());
            for (y, b, spare) in [(y, &b, 0), (y, &b, 2), (x, &a, 0)] {
                let width = x.product_width(y) + spare;
                let mut out = vec![JUNK; (a.len() + b.len() - 1) * width];
                multiplier.mul_wide(&mut out, x, y).unwrap();
                let expected = schoolbook(&a, b);
                assert!(expected.iter().all(|x| x.bits() < 64 * width as u64));
                assert_limbs(&out, &flattened(&expected, width), (a_bits, b_bits, &kinds, spare));
            }
        }
    }
}

pub fn moduli_of_many_limbs(backend: Backend) {
    let [mut multiplier, _] = multipliers(backend);
    let long = residues(300, 1 << 64, 3);
    for modulus in
        [&[7][..], &[1, 0], &[7, 0], &[0, 1], &[u64::MAX; 2], &[5, 0, 1, 0], &long[..9], &long]
    {
        let (width, value) = (modulus.len(), big(modulus));
        let random = |seed| big(&residues(width, 1 << 64, seed)) % &value;
        let operands: [Vec<BigUint>; 2] = [(0..6).map(random).collect(), vec![&value - 1u8; 4]];
        let [a, b] = operands.map(|operand| Vec::from_iter(operand.into_iter().map(BigInt::from)));
        for (a, b) in [(&a, &b), (&b, &b)] {
            let expected =
                Vec::from_iter(schoolbook(a, b).iter().map(|x| x % BigInt::from(value.clone())));
            let mut out = vec![JUNK; expected.len() * width];
            multiplier
                .mul_mod_wide(&mut out, &flattened(a, width), &flattened(b, width), modulus)
                .unwrap();
            assert_limbs(&out, &flattened(&expected, width), width);
        }
    }
}
