//! The operands that are hardest for the FFT: for its roundings, and for the CRT that joins its residues.

use super::Subject;
use super::common::{
    HARD_SIGNS, assert_limbs, assert_product_modulo_primes, big, edge_limbs, largest_digits, random,
};
use super::tuned::tuned;
use latticemul::Backend;

/// A multiplier that takes the FFT wherever a tuning can make it.
fn by_fft(backend: Backend) -> Subject {
    let crossovers = "fft_from = 32\nsquare_fft_from = 32\nsliced_fft_from = 8\nbarrett_from = 8";
    Subject(tuned(backend, &format!("schoolbook_max = 8\n{crossovers}\nfft_max = 65535")))
}

/// Each number that follows `before` in the text of the plan for these lengths.
fn numbers_in_plan(subject: &Subject, [long, short]: [usize; 2], before: &str) -> Vec<usize> {
    let text = subject.0.plan(long, short).unwrap().to_string();
    text.split(before)
        .skip(1)
        .map(|rest| rest.split(' ').next().unwrap().parse().unwrap())
        .collect()
}

/// The error bound is closest to 1/2 at the last length that takes a size of digit.
pub fn largest_digits_at_each_limit(backend: Backend) {
    let mut subject = by_fft(backend);
    for ratio in [1, 5] {
        let digit_bits = |len| numbers_in_plan(&subject, [ratio * len, len], "digits of ").pop();
        let mut limits = std::collections::BTreeMap::new();
        limits.extend((32..30_000 / ratio).filter_map(|len| Some((digit_bits(len)? as u32, len))));
        assert!(limits.len() >= 4, "{limits:?}");
        for ((bits, len), signs) in limits.into_iter().flat_map(|at| HARD_SIGNS.map(|s| (at, s))) {
            let (a, b) =
                (largest_digits(ratio * len, bits, signs), largest_digits(len, bits, signs));
            let mut product = subject.mul(&a, &b);
            assert_product_modulo_primes(&product, &a, &b);
            assert_product_modulo_primes(&subject.mul(&b, &b), &b, &b);
            let (prepared, expected) = (subject.0.prepare(&b, a.len()).unwrap(), product.clone());
            product.fill(7);
            subject.0.mul_prepared(&mut product, &prepared, &a).unwrap();
            assert_limbs(&product, &expected, (len, bits));
        }
    }
}

/// Operands that are -1, 0 and 1 modulo a plan's `2^(64k) + 1`. The residue -1 alone needs `k + 1` limbs.
pub fn residues_at_their_edges(backend: Backend) {
    let mut subject = by_fft(backend);
    let mut most_moduli = 0;
    for len in (100..2600).step_by(61) {
        let moduli = numbers_in_plan(&subject, [len, len], "modulo 2^");
        most_moduli = most_moduli.max(moduli.len());
        for k in moduli.into_iter().map(|bits| bits / 64).filter(|&k| k < len) {
            let modulus = (big(&[1]) << (64 * k)) + 1u8;
            let multiple = big(&random(len, k as u64)) / &modulus * &modulus;
            let operands = [&multiple - 1u8, &multiple + 1u8, multiple].map(|x| x.to_u64_digits());
            for (i, j) in [(0, 0), (0, 1), (1, 1), (1, 2)] {
                let (a, b) = (&operands[i], &operands[j]);
                assert_product_modulo_primes(&subject.mul(a, b), a, b);
            }
        }
    }
    assert!(most_moduli >= 3);
}

/// Barrett's method finds its remainders modulo `2^(64k) + 1`, and they may be negative.
pub fn divisions_that_wrap_around(backend: Backend) {
    let mut subject = by_fft(backend);
    for (len, seed) in (40..700).step_by(11).zip(0..) {
        let mut divisor = edge_limbs(len, seed);
        divisor[len - 1] |= 1;
        let d = big(&divisor);
        let quotient = big(&edge_limbs(len * (1 + seed as usize % 3), seed + 3));
        for remainder in [big(&[]), big(&[1]), &d - 1u8] {
            let dividend = (&quotient * &d + &remainder).to_u64_digits();
            let (q, r) = subject.0.div_rem(&dividend, &divisor).unwrap();
            assert!(big(&q) == quotient && big(&r) == remainder, "{len} limbs");
        }
    }
}

/// Multiplies `len` limbs by as many in each way, and divides the product again.
fn check_each_way(subject: &mut Subject, len: usize) {
    let (a, ones) = (random(len, 1), vec![u64::MAX; len]);
    let bits = numbers_in_plan(subject, [len, len], "digits of ").first().map_or(13, |&bits| bits);
    let hard = largest_digits(len, bits as u32, HARD_SIGNS[0]);
    for (a, b) in [(&a, &random(len, 2)), (&hard, &hard), (&ones, &ones), (&ones, &a)] {
        assert_product_modulo_primes(&subject.mul(a, b), a, b);
    }
    let (prepared, mut product) = (subject.0.prepare(&a, len).unwrap(), vec![7; 2 * len]);
    subject.0.mul_prepared(&mut product, &prepared, &ones).unwrap();
    assert_product_modulo_primes(&product, &a, &ones);
    assert!(subject.0.div_rem(&product, &a).unwrap() == (ones, vec![]), "{len} limbs");
}

/// The lengths span a doubling, and so have every count of moduli, and every share of memory for the second operand.
#[cfg(feature = "rayon")]
pub fn threads_share_each_step(backend: Backend) {
    rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap().install(|| {
        let mut taken = 0;
        for (len, threads) in (15_500..32_000).step_by(1100).zip([2, 4].into_iter().cycle()) {
            let subject = &mut Subject(by_fft(backend).0.with_threads(threads));
            let plan = subject.0.plan(len, len).unwrap().to_string();
            taken += usize::from(plan.contains("FFT") && plan.contains(" threads"));
            check_each_way(subject, len);
        }
        // At the other lengths, the NTT takes the threads.
        assert!(taken >= 12, "{taken} plans");
    })
}

/// These have derived twiddles and a tiled last pass. At 117,000 limbs, shorter moduli stand in for one that does not fit.
pub fn huge_operands_in_each_layout(backend: Backend) {
    let subject = &mut by_fft(backend);
    for len in [64_000, 75_000, 117_000, 126_000, 170_000, 290_000] {
        assert!(subject.0.plan(len, len).unwrap().to_string().contains("FFT"), "{len} limbs");
        check_each_way(subject, len);
    }
}
