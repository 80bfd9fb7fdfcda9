//! From the engine's results to the output's coefficients.
//!
//! The NTT leaves a coefficient as Garner's digits `v_j`, whose weights `P_j` are products of its primes. Its residue is
//! the sum of `v_j (P_j mod m)`. Vectors form that for a modulus below 2^48, and the scalar multiplier for a wider one.

use super::destination::{Placement, Results};
use super::ring::{CoefficientRing, MAX_WIDTH, WordModulus};
use crate::base::error::Error;
use crate::base::halves::wide_product;
use crate::base::modular::primes::{PRIME_BITS, PRIME_COUNT};
use crate::base::modular::tables::{Encoding, Precomputed};
use crate::convolution::{FftPlan, FftSink, Modulus, NttSink, Residues};
use crate::fft::{LastPass, Run};
use crate::limbs::short_division::halves;
use crate::runtime::observer::Watch;
use crate::runtime::tables::PRIMES;
use crate::simd::{Isa, Ring, inlined, lanes, store};
use bytemuck::Zeroable;

/// The vectors whose digits are found together.
const BATCH: usize = 8;
/// Adding this to one of Garner's digits makes it positive.
const DIGIT_OFFSET: u64 = 1 << 51;

/// A modulus below 2^50, as doubles.
#[derive(Clone, Copy)]
pub struct RealModulus<R: Isa> {
    isa: R,
    word: R::Vector,
    real: R::Vector,
    reciprocal: R::Vector,
}

impl<R: Isa> RealModulus<R> {
    #[cfg_attr(optimised, inline(always))]
    pub fn new(isa: R, modulus: WordModulus) -> Self {
        let real = modulus.word() as i64 as f64;
        let [real, reciprocal] = [isa.splat(real.to_bits()), isa.splat((1.0 / real).to_bits())];
        Self { isa, word: isa.splat(modulus.word()), real, reciprocal }
    }

    /// `x - q m` for a multiple `q` of `2^k` near `x / m`, which is at most `2^(51+k)`. It needs a fused multiply-add, and is
    /// at most `2^(k-1) m + |x| / 2^53` in size.
    #[cfg_attr(optimised, inline(always))]
    pub fn reduce(&self, x: R::Vector, k: u32) -> R::Vector {
        self.isa.minus_product(x, self.isa.round_product(x, self.reciprocal, k), self.real)
    }

    /// The canonical residue of `high + low`, as a word. Both are integers, and `low` is below 2^52 in size.
    ///
    /// The quotient must be below 2^49. Its three roundings then leave it within `1/2 + 3/16` of the true one. Without a
    /// fused multiply-add, `high` must also be below 2^52.
    #[cfg_attr(optimised, inline(always))]
    pub fn residue(&self, high: R::Vector, low: R::Vector) -> R::Vector {
        let isa = self.isa;
        let quotient = isa.round_product(isa.fadd(high, low), self.reciprocal, 0);
        let least = isa.nearest_word(isa.fadd(isa.minus_product(high, quotient, self.real), low));
        isa.reduce_words(isa.add(least, self.word), self.word)
    }
}

impl FftSink for Placement<'_, '_> {
    fn write_reals<I: Isa>(
        &mut self,
        plan: &FftPlan,
        _: Modulus,
        result: LastPass<I>,
        _: &mut [u64],
    ) {
        let results = Rounded { run: result.finish(), ring: self.destination.ring };
        self.take(&results, plan.workers, &Watch::default()).expect("no observer can stop it");
    }
}

/// The FFT's results. The error bound keeps them below 2^48 in size.
struct Rounded<'a, I: Isa> {
    run: Run<'a, I>,
    ring: CoefficientRing,
}

impl<I: Isa> Results for Rounded<'_, I> {
    fn read(&self, first: usize, out: &mut [u64]) {
        let Self { run: Run { isa, vectors, scale, .. }, ring } = *self;
        isa.vectorize(inlined!(move || {
            let scale = isa.splat(scale.to_bits());
            let real = inlined!(|index: usize| {
                let x = vectors[index & (vectors.len() - 1)][usize::from(index >= vectors.len())];
                isa.round_product(x, scale, 0)
            });
            let indices = first / I::LANES..;
            match ring {
                CoefficientRing::Modulo(modulus) => {
                    let modulus = RealModulus::new(isa, modulus);
                    for (out, index) in out.chunks_exact_mut(I::LANES).zip(indices) {
                        store(out, modulus.residue(real(index), isa.no_real()));
                    }
                }
                CoefficientRing::Integers { width: 1, .. } => {
                    for (out, index) in out.chunks_exact_mut(I::LANES).zip(indices) {
                        store(out, isa.nearest_word(real(index)));
                    }
                }
                CoefficientRing::Integers { width, .. } => {
                    for (out, index) in out.chunks_exact_mut(width * I::LANES).zip(indices) {
                        let words = isa.nearest_word(real(index));
                        for (out, &word) in out.chunks_exact_mut(width).zip(lanes(&words)) {
                            let sign = (word as i64 >> 63) as u64;
                            write_integer(out, [word, sign, sign]);
                        }
                    }
                }
            }
        }))
    }
}

/// Writes as many of the low `words` as fit. A copy of unknown length would be a call.
#[inline(always)]
pub fn write_integer(out: &mut [u64], words: [u64; MAX_WIDTH]) {
    (0..MAX_WIDTH).for_each(|i| out.get_mut(i).into_iter().for_each(|out| *out = words[i]));
}

impl NttSink for Placement<'_, '_> {
    fn write_residues<I: Isa>(
        &mut self,
        residues: &Residues<I>,
        watch: &Watch,
    ) -> Result<(), Error> {
        let weights = Weights::new(self.destination.ring, residues.plan.primes, I::ENCODING);
        self.take(&Joined { residues, weights }, residues.plan.workers, watch)
    }
}

/// How Garner's digits are joined.
#[derive(Clone, Copy)]
enum Weights {
    /// `P_j` modulo a modulus below 2^48.
    Vector { modulus: u64, weights: [Precomputed<u64>; PRIME_COUNT] },
    /// The same modulo a wider one, and what makes up for the digits' offsets, all moved up by the reducer's shift.
    Scalar { reducer: super::ring::Reducer, weights: [u64; PRIME_COUNT], start: u64 },
    /// Integers of this many words, which is also the residue modulo 2^64.
    Exact { width: usize },
}

impl Weights {
    fn new(ring: CoefficientRing, primes: usize, encoding: Encoding) -> Self {
        let CoefficientRing::Modulo(modulus) = ring else {
            return Self::Exact { width: ring.width() };
        };
        let Some(reducer) = modulus.reducer() else { return Self::Exact { width: 1 } };
        let mut weights = [0; PRIME_COUNT];
        weights[0] = 1;
        (1..primes).for_each(|j| weights[j] = reducer.mul(weights[j - 1], PRIMES[j - 1]));
        if modulus.word() < 1 << PRIME_BITS {
            let mut multipliers = [Precomputed { value: 0, quotient: 0 }; PRIME_COUNT];
            (0..primes)
                .for_each(|j| multipliers[j] = encoding.precompute(weights[j], modulus.word()));
            return Self::Vector { modulus: modulus.word(), weights: multipliers };
        }
        let total = weights.iter().fold(0, |total, &weight| modulus.add(total, weight));
        let start = modulus.sub(0, reducer.mul(total, DIGIT_OFFSET)) << reducer.shift;
        Self::Scalar { reducer, weights: weights.map(|weight| weight << reducer.shift), start }
    }
}

/// The NTT's results.
struct Joined<'a, I: Isa> {
    residues: &'a Residues<'a, I>,
    weights: Weights,
}

impl<I: Isa> Results for Joined<'_, I> {
    fn read(&self, first: usize, out: &mut [u64]) {
        match self.residues.plan.primes {
            1 => self.join::<1>(first, out),
            2 => self.join::<2>(first, out),
            3 => self.join::<3>(first, out),
            _ => self.join::<4>(first, out),
        }
    }
}

impl<I: Isa> Joined<'_, I> {
    fn join<const K: usize>(&self, first: usize, out: &mut [u64]) {
        let Self { residues, ref weights } = *self;
        let isa = residues.isa;
        isa.vectorize(inlined!(move || {
            let width = if let Weights::Exact { width } = *weights { width } else { 1 };
            let mut batch = [[I::Vector::zeroed(); K]; BATCH];
            let batches =
                out.chunks_mut(BATCH * I::LANES * width).zip((first / I::LANES..).step_by(BATCH));
            for (out, first) in batches {
                let count = if out.len() == BATCH * I::LANES * width {
                    BATCH
                } else {
                    out.len() / width / I::LANES
                };
                let batch = &mut batch[..count];
                residues.digits(first, batch);
                if let Weights::Vector { modulus, weights } = weights {
                    self.reduce_on_vectors(batch, out, *modulus, weights);
                    continue;
                }
                for digits in batch.iter_mut() {
                    *digits = residues.words(*digits);
                }
                // The scalar multiplier reads words from memory faster than it can be handed them from vector registers.
                join_words::<I, K>(core::hint::black_box(batch), out, weights);
            }
        }))
    }

    /// A multiplier that has no sign is given the top digit plus a multiple of the modulus from 2^47 to 2^48.
    #[cfg_attr(optimised, inline(always))]
    fn reduce_on_vectors<const K: usize>(
        &self,
        batch: &[[I::Vector; K]],
        out: &mut [u64],
        modulus: u64,
        weights: &[Precomputed<u64>; PRIME_COUNT],
    ) {
        let Residues { isa, fields, .. } = *self.residues;
        let f = isa.ring(modulus);
        let multiple = isa.splat(modulus << (modulus.leading_zeros() + PRIME_BITS - 64));
        for (digits, out) in batch.iter().zip(out.chunks_exact_mut(I::LANES)) {
            let top = match I::ENCODING {
                Encoding::Double => fields[K - 1].fold(digits[K - 1]),
                Encoding::Shoup => isa.add(isa.least_word(digits[K - 1], PRIMES[K - 1]), multiple),
            };
            let mut sum = f.mul(top, f.splat_multiplier(weights[K - 1]));
            for j in 0..K - 1 {
                sum = f.add(sum, f.mul(digits[j], f.splat_multiplier(weights[j])));
            }
            store(out, f.decode(f.canonical(sum)));
        }
    }
}

/// Joins digits that are signed words below 2^50 in size.
#[cfg_attr(optimised, inline(always))]
fn join_words<I: Isa, const K: usize>(
    batch: &[[I::Vector; K]],
    out: &mut [u64],
    weights: &Weights,
) {
    let digit =
        inlined!(|index: usize, j: usize| lanes(&batch[index / I::LANES][j])[index % I::LANES]);
    let count = batch.len() * I::LANES;
    match *weights {
        // The sum is below 2^54 times the normalised modulus, so its high word is below that.
        Weights::Scalar { reducer, weights, start } => {
            for (digits, out) in batch.iter().zip(out.chunks_exact_mut(I::LANES)) {
                for l in 0..I::LANES {
                    let term = inlined!(|j: usize| wide_product(
                        lanes(&digits[j])[l].wrapping_add(DIGIT_OFFSET),
                        weights[j]
                    ));
                    let (high, low) =
                        halves((0..K).fold(u128::from(start), inlined!(|sum, j| sum + term(j))));
                    out[l] = reducer.reduce_shifted(high, low);
                }
            }
        }
        Weights::Exact { width: 1 } => {
            for (index, out) in out[..count].iter_mut().enumerate() {
                *out = (0..K).rfold(
                    0u64,
                    inlined!(|sum, j| sum.wrapping_mul(PRIMES[j]).wrapping_add(digit(index, j))),
                );
            }
        }
        Weights::Exact { width } => {
            for index in 0..count {
                // Horner's rule on `high 2^64 + low`. The result fits 192 bits, so a step that wraps does no harm.
                let (mut high, mut low) =
                    (i128::from(digit(index, K - 1) as i64 >> 63), digit(index, K - 1));
                for j in (0..K - 1).rev() {
                    let sum =
                        wide_product(low, PRIMES[j]) as i128 + i128::from(digit(index, j) as i64);
                    (high, low) =
                        (high.wrapping_mul(PRIMES[j].into()).wrapping_add(sum >> 64), sum as u64);
                }
                write_integer(
                    &mut out[index * width..][..width],
                    [low, high as u64, (high >> 64) as u64],
                );
            }
        }
        Weights::Vector { .. } => unreachable!("vectors join those"),
    }
}
