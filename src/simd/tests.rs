//! Each operation of [`Field`], at the ends of its stated range, against 128-bit integers.

use super::{DIGIT_SUM_TERMS, Field, Isa, Job, ResidueRange, Ring, lanes, load};
use crate::base::backend::Backend;
use crate::base::modular::primes::PRIME_COUNT;
use crate::base::modular::tables::{Encoding, Precomputed, TOP_DIGIT_SLACK};
use crate::base::modular::word::WordModulus;
use std::vec::Vec;

/// Moves plain integers into and out of a field's lanes.
struct Probe<F> {
    f: F,
    p: i64,
    encoding: Encoding,
}

impl<F: Ring> Probe<F> {
    /// A vector of these integers, repeated to fill the lanes.
    fn put(&self, values: &[i64]) -> F::Vector {
        let bits = |&x: &i64| self.encoding.integer(x);
        load(&values.iter().cycle().take(F::LANES).map(bits).collect::<Vec<_>>())
    }

    /// The integers in the lanes of a centred vector.
    fn get(&self, vector: F::Vector) -> Vec<i64> {
        let value = |&bits: &u64| match self.encoding {
            Encoding::Shoup => (bits << 12) as i64 >> 12,
            Encoding::Double => {
                assert_eq!(f64::from_bits(bits).fract(), 0.0);
                f64::from_bits(bits) as i64
            }
        };
        lanes(&vector).iter().map(value).collect()
    }

    fn precompute(&self, w: i64) -> Precomputed<F::Vector> {
        self.f
            .splat_multiplier(self.encoding.precompute(w.rem_euclid(self.p) as u64, self.p as u64))
    }

    #[track_caller]
    fn assert_centred(&self, k: i64, found: i64, expected: i128) {
        assert!(found.abs() <= k * self.p, "{found} is not centred {k}");
        assert_eq!((expected - i128::from(found)) % i128::from(self.p), 0);
    }

    /// Values up to `k p`: around each multiple of `p / 2` and of 2^47, and at random.
    fn extremes(&self, k: i64) -> Vec<i64> {
        let mut rng = fastrand::Rng::with_seed(1);
        let edges =
            (-2 * k..=2 * k).flat_map(|m| [m * self.p / 2, m << 47, (m << 47) - 8 * self.p]);
        let random = (0..200).map(|_| rng.i64(-k * self.p..=k * self.p));
        edges
            .flat_map(|x| [x - 1, x, x + 1])
            .chain(random)
            .filter(|x| x.abs() <= k * self.p)
            .collect()
    }

    fn folds(&self) {
        let f = &self.f;
        for x in self.extremes(8) {
            let v = self.put(&[x]);
            self.assert_centred(1, self.get(f.fold(v))[0], x.into());
            self.assert_centred(
                1,
                self.get(f.sub(f.fold_biased(f.bias(v)), f.bias(f.splat(0))))[0],
                x.into(),
            );
            assert_eq!(lanes(&f.decode(f.canonical(v)))[0] as i64, x.rem_euclid(self.p));
        }
    }

    /// The check behind the debug assertions accepts both ends of each range, and nothing beyond them.
    fn range_checks(&self) {
        let f = &self.f;
        for k in [1, 2, 4] {
            let end = i64::from(k) * self.p;
            for x in [-end - 1, -end, 0, end, end + 1] {
                let v = self.put(&[0, x]);
                assert_eq!(f.is_within(&v, ResidueRange::Centred(k)), x.abs() <= end);
                assert_eq!(f.is_within(&f.bias(v), ResidueRange::Biased(k)), x.abs() <= end);
            }
        }
        for (x, is_canonical) in [(-1, false), (0, true), (self.p - 1, true), (self.p, false)] {
            assert_eq!(f.is_within(&self.put(&[0, x]), ResidueRange::Canonical), is_canonical);
        }
    }

    fn products(&self, precompute: impl Fn(i64) -> Precomputed<F::Vector>) {
        let f = &self.f;
        for w in self.extremes(1).into_iter().filter(|w| w % self.p != 0) {
            let stored = precompute(w);
            for y in self.extremes(8) {
                let expected = i128::from(y) * i128::from(w);
                self.assert_centred(
                    1,
                    self.get(f.mul(f.bias(self.put(&[y])), stored))[0],
                    expected,
                );
                if y >= 0 {
                    self.assert_centred(1, self.get(f.mul(self.put(&[y]), stored))[0], expected);
                }
            }
        }
    }
}

impl<F: Field> Probe<F> {
    /// The multiplier `w` as the NTT makes it at run time: from `w R`, by [`Field::precompute`].
    fn generated(&self, w: i64) -> Precomputed<F::Vector> {
        let divisor = self.put(&[self.encoding.leaf_divisor(self.p as u64) as i64]);
        self.f.precompute(self.f.mul(self.f.bias(divisor), self.precompute(w)))
    }

    /// The same by [`Field::precompute_product`], from the largest operand that it takes.
    fn by_product(&self, w: i64) -> Precomputed<F::Vector> {
        let modulus = WordModulus(self.p as u64);
        let scaled =
            modulus.mul(w.rem_euclid(self.p) as u64, self.encoding.leaf_divisor(modulus.0));
        self.f.precompute_product(
            self.f.bias(self.put(&[self.p - 1])),
            self.precompute(-(scaled as i64)),
        )
    }

    fn chunks(&self) {
        let f = &self.f;
        let weight = f.splat_multiplier(f.tables().high_part);
        let words = self.extremes(2).into_iter().filter(|word| (0..1 << 48).contains(word));
        for (high, low) in words.flat_map(|high| [(high, 0), (high, (1i64 << 48) - 1)]) {
            let residue = f.chunk_residue(f.splat(low as u64), f.splat(high as u64), weight);
            let found = self.get(f.sub(residue, f.bias(f.splat(0))))[0];
            self.assert_centred(3, found, (i128::from(high) << 48) + i128::from(low));
        }
    }

    fn garner_digits(&self) {
        let is_signed = self.encoding == Encoding::Double;
        let slack = if is_signed { TOP_DIGIT_SLACK as i64 } else { 0 };
        for x in self.extremes(3).into_iter().flat_map(|x| [x, x - 4, x + self.p]) {
            let top = self.get(self.f.top_digit(self.put(&[x])))[0];
            assert_eq!(top, (x + slack).rem_euclid(self.p) - slack);
        }
        for x in self.extremes(3) {
            let inner = self.get(self.f.inner_digit(self.put(&[x])))[0];
            assert_eq!(inner, if is_signed { x } else { x.rem_euclid(self.p) });
        }
    }

    fn leaves(&self) {
        let f = &self.f;
        let p = i128::from(self.p);
        let modulus = WordModulus(self.p as u64);
        let unscale = i128::from(modulus.invert(self.encoding.leaf_divisor(modulus.0)));
        let pool = self.extremes(4);
        let mut rng = fastrand::Rng::with_seed(2);
        let ends = [4 * self.p, -4 * self.p, 4 * self.p - self.p / 2, 4 * self.p - 1];
        for round in 0..3000 {
            let source = if round % 2 == 0 { &ends[..] } else { &pool };
            let mut draw = || {
                let values: Vec<_> =
                    (0..=round % F::LANES).map(|_| source[rng.usize(..source.len())]).collect();
                values.into_iter().cycle().take(F::LANES).collect::<Vec<_>>()
            };
            let a = draw();
            let b = draw();
            let w = pool[round % pool.len()];
            let products = f.leaf_products(
                &[f.bias(self.put(&a)); 2],
                f.wrap_leaves([f.bias(self.put(&b)); 2], self.precompute(w)),
            );
            for (product, w) in products.into_iter().zip([w, -w]) {
                for (k, found) in self.get(product).into_iter().enumerate() {
                    let term = |i: usize| {
                        let plain =
                            i128::from(a[i]) * i128::from(b[(F::LANES + k - i) % F::LANES]) % p;
                        if i > k { plain * i128::from(w) % p } else { plain }
                    };
                    self.assert_centred(2, found, (0..F::LANES).map(term).sum::<i128>() * unscale);
                }
            }
        }
    }
}

/// The longest sums of the largest digits, and of those whose products round furthest each way.
fn digit_sums<I: Isa>(isa: I) {
    let radix = 1u64 << I::DIGIT_BITS;
    for (a, b) in
        [(0, 0), (radix - 1, radix - 1), (1, radix / 2), (1, radix / 2 - 1), (1, radix / 2 + 1)]
    {
        // An operand is only the low digit of its word.
        let [x, y] = [a, b + radix].map(|word| isa.digit_operand(isa.splat(word)));
        let sum = (0..DIGIT_SUM_TERMS)
            .fold(isa.no_digit_products(), |sum, _| isa.plus_digit_product(sum, x, y));
        let [low, high] = isa.digit_parts(sum).map(|part| i128::from(lanes(&part)[0] as i64));
        let least_high = i128::from(lanes(&isa.digit_parts(isa.no_digit_products())[1])[0] as i64);
        assert!(low + least_high >= 0 && high >= least_high && low.max(high) < 1 << 56);
        let expected = DIGIT_SUM_TERMS as i128 * i128::from(a) * i128::from(b);
        assert_eq!(low + (high << I::DIGIT_BITS), expected);
    }
}

struct Extremes;

impl Job for Extremes {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        for p in [3, 17, 7681i64.pow(3), (1 << 47) + 1, (1 << 48) - 1] {
            let probe = Probe { f: isa.ring(p as u64), p, encoding: I::ENCODING };
            probe.range_checks();
            probe.folds();
            probe.products(|w| probe.precompute(w));
            for x in probe.extremes(8) {
                let least =
                    f64::from_bits(lanes(&isa.least_real(&probe.f, probe.put(&[x]), p as u64))[0]);
                assert_eq!(least, ((x + p / 2).rem_euclid(p) - p / 2) as f64, "{x} modulo {p}");
            }
        }
        digit_sums(isa);
        for index in 0..PRIME_COUNT {
            let f = isa.field(index);
            let probe = Probe { f, p: f.tables().prime as i64, encoding: I::ENCODING };
            probe.range_checks();
            probe.folds();
            probe.products(|w| probe.precompute(w));
            probe.products(|w| probe.generated(w));
            probe.products(|w| probe.by_product(w));
            probe.chunks();
            probe.garner_digits();
            probe.leaves();
            let unreduced = [7 * probe.p / 3, -7 * probe.p / 3];
            let signed = unreduced.into_iter().filter(|_| I::ENCODING == Encoding::Double);
            for cut in 32..=48 {
                let canonical =
                    [(probe.p - 1, (1 << cut) - 1), (probe.p / 3, 1 << (cut - 1)), (0, 1)];
                for (value, digit) in
                    signed.clone().map(|value| (value, (1 << cut) - 1)).chain(canonical)
                {
                    let [low, high] = isa.split_dot(
                        &[probe.put(&[value]); 3],
                        &[isa.encode_digit(digit, cut); 3],
                        cut,
                    );
                    let [low, high] = [low, high].map(|part| i128::from(lanes(&part)[0] as i64));
                    assert!(low.abs() < 1 << 51 && high.abs() < 1 << 51);
                    assert_eq!(low + (high << cut), 3 * i128::from(value) * i128::from(digit));
                }
            }
        }
    }
}

#[test]
fn field_operations_hold_at_their_extremes() {
    for backend in Backend::available() {
        backend.dispatch(Extremes);
    }
}
