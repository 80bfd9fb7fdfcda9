//! Each operation at the ends of its range, for each number of digits that takes a path of its own.

use super::*;
use crate::common::{big, random};
use num_bigint::BigInt;
use std::vec;

/// For each such count of digits, the odd moduli with the least room above them and with the most.
fn moduli(backend: Backend) -> impl Iterator<Item = BigModulus> {
    let bits = backend.digit_bits() as usize;
    // The largest modulus that has `n` digits.
    let largest = move |n: usize| {
        ((BigUint::from(1u8) << (n * bits)) / (2 * (n + 1)) - 2u8) | BigUint::from(1u8)
    };
    let counts = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 15, 16, 17, 19];
    let ends = counts.into_iter().flat_map(move |n| [largest(n), largest(n) + 4u8]);
    let widest = (BigUint::from(1u8) << (64 * MAX_LIMBS)) - 1u8;
    ends.chain([((1u64 << 48) + 1).into(), widest]).map(BigModulus)
}

struct Probe(MontgomeryStrips);

impl Probe {
    /// Eight numbers of this width, from the largest down to 0.
    fn extremes(&self, width: usize) -> Vec<BigUint> {
        let q = &self.0.q.0;
        let end = q * width;
        let all_ones = (BigUint::from(1u8) << (end.bits() - 1)) - 1u8;
        let random = big(&random(MAX_LIMBS + 1, 1)) % &end;
        vec![&end - 1u8, &end - q, all_ones, random, q.clone(), q - 1u8, 1u8.into(), BigUint::ZERO]
    }

    /// A bundle of `values`, where each digit has borrowed `2^borrowed_log` from the next.
    fn bundle(&self, values: &[BigUint], borrowed_log: u32) -> Vec<u64> {
        let n = self.0.element_words();
        let bits = self.0.backend.digit_bits();
        let mut bundle = vec![0; n * BUNDLE];
        for (lane, value) in values.iter().enumerate() {
            for (k, digit) in digits(value, n, bits).enumerate() {
                let borrowed = if k + 1 < n { 1 << borrowed_log } else { 0 };
                let lent = if k > 0 { 1 << (borrowed_log - bits) } else { 0 };
                bundle[k * BUNDLE + lane] = (digit + borrowed).wrapping_sub(lent);
            }
        }
        bundle
    }

    /// Checks that each element has this `width`, digits below `2^digit_log`, and the `expected` residue.
    #[track_caller]
    fn check(
        &self,
        bundle: &[u64],
        width: usize,
        digit_log: u32,
        expected: impl Fn(usize) -> BigUint,
    ) {
        let q = &self.0.q.0;
        for lane in 0..BUNDLE {
            let mut digits = bundle[lane..].iter().step_by(BUNDLE).rev();
            let top = BigInt::from(*digits.next().unwrap() as i64);
            assert!(digits.clone().all(|&digit| u128::from(digit) >> digit_log == 0), "{q}");
            let value =
                digits.fold(top, |sum, &digit| (sum << self.0.backend.digit_bits()) + digit);
            let value = BigUint::try_from(value).unwrap();
            assert!(value < q * width, "{} modulo {q}", self.0.backend);
            assert_eq!(value % q, expected(lane) % q, "{} modulo {q}", self.0.backend);
        }
    }
}

#[test]
fn operations_hold_at_the_ends_of_their_ranges() {
    for (backend, q) in Backend::available().flat_map(|b| moduli(b).map(move |q| (b, q))) {
        let probe = Probe(MontgomeryStrips::new(&q, 2, &q.0 - 1u8, backend).unwrap());
        let strips = &probe.0;
        let n = strips.element_words();
        assert!(strips.capacity >= 2 * (n + 1));
        let slack = probe.extremes(strips.capacity);
        let bundle = || probe.bundle(&slack, 63);

        let mut x = bundle();
        strips.fold(&mut x);
        probe.check(&x, 2, backend.digit_bits(), |lane| slack[lane].clone());
        let mut residues = vec![0; BUNDLE * q.limbs()];
        strips.write(OutputRows::Adjacent(&mut residues), &mut bundle());
        assert_eq!(residues, q.flatten(&slack.iter().map(|x| x % &q.0).collect::<Vec<_>>()));
        strips.read(&mut x, InputRows { limbs: &residues, step: 0 });
        probe.check(&x, 1, backend.digit_bits(), |lane| slack[lane].clone());

        // No twiddle has rows as large as these, which all stand for -1.
        let rows: Vec<_> = (0..n).flat_map(|_| operands(&(&q.0 - 1u8), n, backend)).collect();
        let over_radix = q.reciprocal(2).modpow(&backend.digit_bits().into(), &q.0);
        let mut x = bundle();
        strips.scale_rows(&mut x, &rows);
        let digit_sum = |lane: usize| digits(&slack[lane], n, backend.digit_bits()).sum::<u64>();
        probe.check(&x, n + 1, BORROWED_LOG, |lane| (&q.0 - 1u8) * digit_sum(lane) * &over_radix);

        let mut others = slack.clone();
        for _ in 0..3 {
            let mut multipliers = vec![0; 2 * n * BUNDLE];
            strips.precompute(&mut multipliers, &mut probe.bundle(&others, 63));
            let mut x = bundle();
            strips.mul_precomputed(&mut x, &multipliers);
            probe.check(&x, 3, BORROWED_LOG, |lane| &slack[lane] * &others[lane]);
            others.rotate_left(2);
        }

        // The widest `x` that is not folded, with the largest digits, and a tight `t` whose digits reach their bound.
        let xs = probe.extremes(strips.capacity - (n + 1));
        let mut ts = probe.extremes(n + 1);
        for _ in 0..2 {
            let mut pair = [probe.bundle(&xs, 63), probe.bundle(&ts, BORROWED_LOG - 1)].concat();
            strips.run(&mut pair, DigitOperation::Butterflies { half: 1, node: 0, twiddles: &[] });
            let (sum, difference) = pair.split_at(n * BUNDLE);
            probe.check(sum, strips.capacity, 64, |lane| &xs[lane] + &ts[lane]);
            probe.check(difference, strips.capacity, 64, |lane| {
                &xs[lane] + &q.0 * (n + 1) - &ts[lane]
            });
            ts.reverse();
        }
    }
}
