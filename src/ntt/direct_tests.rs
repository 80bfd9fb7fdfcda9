//! Each direct field's operations at the ends of their ranges, for the largest and the least moduli that it takes.

use super::butterfly::{Direction, Forward, Inverse};
use crate::base::backend::Backend;
use crate::base::modular::direct::{LaneFormat, Root};
use crate::base::modular::tables::Precomputed;
use crate::base::modular::word::{WordModulus, is_prime};
use crate::runtime::direct_tables::DirectTables;
use crate::simd::direct::{DirectField, FieldJob, residues_per_vector};
use crate::simd::{ResidueRange, lanes, load};
use std::{vec, vec::Vec};

const CENTRED: ResidueRange = ResidueRange::Centred(1);
const BIASED: ResidueRange = ResidueRange::Biased(4);

struct Subject<'a, F> {
    f: &'a F,
    p: i128,
    rng: fastrand::Rng,
}

impl<F: DirectField> Subject<'_, F> {
    fn vector(&self, values: &[i128]) -> F::Vector {
        load(&match F::FORMAT {
            LaneFormat::Halves => {
                Vec::from_iter(values.chunks(2).map(|pair| (pair[1] << 32 | pair[0]) as u64))
            }
            LaneFormat::Doubles => values.iter().map(|&x| (x as f64).to_bits()).collect(),
            LaneFormat::Words => values.iter().map(|&x| x as u64).collect(),
        })
    }

    fn values(&self, x: F::Vector) -> Vec<i128> {
        let words = lanes(&x).iter();
        match F::FORMAT {
            LaneFormat::Halves => {
                words.flat_map(|&word| [word as u32, (word >> 32) as u32]).map(i128::from).collect()
            }
            LaneFormat::Doubles => words.map(|&word| f64::from_bits(word) as i128).collect(),
            LaneFormat::Words => words.map(|&word| word.into()).collect(),
        }
    }

    /// A vector at the ends of `range`, or next to multiples of `p / 2` within it. In half of them all lanes are equal.
    fn extreme(&mut self, range: ResidueRange) -> F::Vector {
        let (p, is_biased) = (self.p, range == BIASED);
        let allowed = match F::FORMAT {
            LaneFormat::Doubles if is_biased => (1 - 47 * p / 20, 47 * p / 20 - 1),
            LaneFormat::Doubles => (1 - 9 * p / 10, 9 * p / 10 - 1),
            _ => {
                let is_lazy = self.f.is_within(&self.vector(&[p; 16]), CENTRED);
                (0, (p << (u32::from(is_lazy) + u32::from(is_biased))) - 1)
            }
        };
        let value = |rng: &mut fastrand::Rng| {
            (rng.i128(-6..=9) * p / 2 + rng.i128(-1..=1)).clamp(allowed.0, allowed.1)
        };
        let mut values = vec![value(&mut self.rng); residues_per_vector::<F>()];
        if self.rng.bool() {
            values.fill_with(|| value(&mut self.rng));
        }
        let x = self.vector(&values);
        assert!(self.f.is_within(&x, range));
        x
    }

    fn twiddle(&mut self) -> i128 {
        [1, self.p - 1, self.p / 2, self.p / 2 + 1, self.rng.i128(1..self.p)][self.rng.usize(..5)]
    }

    /// The multiplier `w`, as the tables or else as the generated twiddles have it.
    fn multiplier(&mut self, w: i128) -> Precomputed<F::Vector> {
        let f = self.f;
        let stored = f.splat_multiplier(F::FORMAT.precompute(w as u64, self.p as u64));
        if self.rng.bool() {
            stored
        } else {
            f.precompute_product(f.splat(f.tables().leaf_divisor.value), stored)
        }
    }

    #[track_caller]
    fn assert(&self, found: F::Vector, range: ResidueRange, expected: impl Fn(usize) -> i128) {
        assert!(
            self.f.is_within(&found, range),
            "{:?} is not {range:?} modulo {}",
            self.values(found),
            self.p
        );
        assert!(
            self.values(found).iter().enumerate().all(|(l, x)| (expected(l) - x) % self.p == 0)
        );
    }

    fn times(&self, x: i128, y: i128) -> i128 {
        x % self.p * (y % self.p) % self.p
    }

    fn sums(&mut self) {
        let (f, a, b, biased) =
            (self.f, self.extreme(CENTRED), self.extreme(CENTRED), self.extreme(BIASED));
        let [x, y, z] = [a, b, biased].map(|x| self.values(x));
        self.assert(f.add(a, b), CENTRED, |l| x[l] + y[l]);
        self.assert(f.sub(a, b), CENTRED, |l| x[l] - y[l]);
        self.assert(f.unbias(biased), CENTRED, |l| z[l]);
        self.assert(f.canonical(a), ResidueRange::Canonical, |l| x[l]);
        self.assert(f.encode(f.decode(f.canonical(a))), BIASED, |l| x[l]);
    }

    fn butterflies(&mut self) {
        let w = [(); 4].map(|()| self.twiddle());
        let heap = w.map(|w| self.multiplier(w));
        let mut data = [(); 4].map(|()| self.extreme(BIASED));
        let x = data.map(|x| self.values(x));
        Forward::butterfly(self.f, &mut data, &heap);
        for k in 0..4 {
            let sign = |bit: usize| if k & bit == 0 { 1 } else { -1 };
            let child = |i: usize, l: usize| x[i][l] + sign(2) * self.times(x[i + 2][l], w[1]);
            self.assert(data[k], BIASED, |l| {
                child(0, l) + sign(1) * self.times(child(1, l), w[2 + k / 2])
            });
        }
        let mut data = [(); 4].map(|()| self.extreme(CENTRED));
        let x = data.map(|x| self.values(x));
        Inverse::butterfly(self.f, &mut data, &heap);
        for k in 0..4 {
            let join = |is_high: bool, x: i128, y: i128, w| {
                if is_high { self.times(x - y, w) } else { x + y }
            };
            let child =
                |i: usize, l: usize| join(k % 2 == 1, x[2 * i][l], x[2 * i + 1][l], w[2 + i]);
            self.assert(data[k], CENTRED, |l| join(k >= 2, child(0, l), child(1, l), w[1]));
        }
    }

    fn leaves(&mut self) {
        let (f, w, len) = (self.f, self.twiddle(), residues_per_vector::<F>());
        let [a, b] = [(); 2].map(|()| [self.extreme(BIASED), self.extreme(BIASED)]);
        let products = f.leaf_products(&a, f.wrap_leaves(b, self.multiplier(w)));
        let divisor = self.values(f.splat(f.tables().leaf_divisor.value))[0].rem_euclid(self.p);
        let undo = WordModulus(self.p as u64).invert(divisor as u64).into();
        for (i, w) in [w, -w].into_iter().enumerate() {
            let (a, b) = (self.values(a[i]), self.values(b[i]));
            let term = |l: usize, k: usize| {
                self.times(self.times(a[k], b[(len + l - k) % len]), if k > l { w } else { 1 })
            };
            self.assert(products[i], CENTRED, |l| {
                self.times((0..len).map(|k| term(l, k)).sum(), undo)
            });
        }
    }
}

struct Checks;

impl FieldJob for Checks {
    type Output = ();

    fn run<F: DirectField>(self, f: &F) {
        let mut subject =
            Subject { f, p: f.tables().prime.into(), rng: fastrand::Rng::with_seed(1) };
        for _ in 0..400 {
            subject.sums();
            subject.butterflies();
            subject.leaves();
        }
    }
}

#[test]
fn direct_fields_keep_their_ranges() {
    let below = [30, 31, 50, 62].map(|bits| (0..1u64 << bits).rev().find(|&n| is_prime(n)));
    let above = [1, 30, 31, 50].map(|bits| ((1 << bits) + 1..).find(|&n| is_prime(n)));
    for prime in below.into_iter().chain(above).flatten() {
        for backend in Backend::available() {
            let tables =
                DirectTables::new(Root::of_prime(prime), backend.lane_format(prime).unwrap());
            backend.dispatch_field(tables.unwrap().get(), Checks);
        }
    }
}
