//! Theta-representations whose coefficients are so short that plain doubles reduce them. The recursion takes
//! such a ring wherever it can, since it wants a sum of `S m` products of them to fit one word.
//!
//! The reduction of `F = X W` is the integer polynomial `(F - Q P) / r`, where `Q = F J` modulo `r = 2^47`. If `F / r`
//! is small, rounding `-Q P / r` gives that with no need for `F`. Only the top bits of `Q` then count, so it need not
//! be exact either. The *precomputed multiplier* for `W` is `-W J / r` modulo 1, in doubles, and a product is two small
//! matrices:
//!
//! ```text
//! X ── times the multiplier ──> drop the nearest integers ── times P ──> round ──> result
//!                           (that leaves -Q / r)
//! ```
//!
//! # The bound
//!
//! Let the first matrix have `n` inputs, whose sizes add up to `s`. Then `|F| / r <= s B / r`. Each of the sum's
//! partial results is at most `s / 2`, so its roundings come to at most `(n + 1) s 2^-54`, with or without FMA. `P`
//! multiplies that by at most `2B`, and its own sum's roundings are below 2^-20. So the result is exact if
//!
//! ```text
//! s B (1 + (n + 1) / 64) / r <= 1/2 - 2^-20
//! ```
//!
//! It is then at most `|P|_1 / 2 + 1/2` in size, which is reduced. [`is_exact`] checks this for each kernel.
//!
//! A *long* coefficient, of up to 2^47 in size, is first cut into signed digits, each with a multiplier of its own.

mod kernels;

use super::lanes::{AnyDegree, RUN_WORDS, reduced_bound, words};
use super::{Arithmetic, BUNDLE, BigModulus, LaneRing, Pattern, ThetaRing};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::tables::Encoding;
use crate::runtime::scratch::Aligned;
use crate::simd::LOW_BITS;
use alloc::{vec, vec::Vec};
use kernels::{NarrowJob, NarrowOperation};
use num_bigint::BigUint;

/// The bits in each of the words that [`NarrowRing::represent_words`] takes. Each is read as two digits.
pub const WORD_BITS: u32 = 44;

/// The degree of integer products, and the only one for which `mul_long` and `represent_words` are compiled.
pub const PRODUCT_DEGREE: usize = 4;

/// A [`LaneRing`] with the cheaper products that short coefficients allow.
pub struct NarrowRing {
    lanes: LaneRing,
    /// The coefficients of `P`, as doubles.
    p: Vec<u64>,
}

/// For each bundle of numbers, the multiplier of each of their digits. Those of one bundle take `step` words.
pub struct WordWeights {
    multipliers: Aligned,
    step: usize,
}

/// Whether the bound holds for `inputs` inputs of up to `size` each, where `B` is `bound`.
fn is_exact(bound: u64, inputs: usize, size: u64) -> bool {
    let error = (inputs * (inputs + 65)) as u128 * u128::from(size) * u128::from(bound);
    error <= (32 << LOW_BITS) - (64 << (LOW_BITS - 20))
}

/// The digits that a long coefficient is cut into, at degree `m`.
#[cfg_attr(optimised, inline(always))]
const fn long_digits(m: usize) -> usize {
    if m <= 4 { 2 } else { 3 }
}

/// The bits in each such digit.
#[cfg_attr(optimised, inline(always))]
const fn digit_bits(m: usize) -> u32 {
    (LOW_BITS + 1) / long_digits(m) as u32
}

/// Whether `ring` fits the lanes, and both a precomputed product and the reduction of long coefficients are exact.
pub fn is_narrow(ring: &ThetaRing) -> bool {
    let m = ring.degree();
    reduced_bound(ring).is_some_and(|bound| {
        is_exact(bound, m, 2 * bound)
            && is_exact(bound, long_digits(m) * m, 1 << (digit_bits(m) - 1))
    })
}

impl NarrowRing {
    /// `None` unless [`is_narrow`] holds.
    pub fn new(ring: &ThetaRing, backend: Backend) -> Option<Self> {
        let lanes = LaneRing::new(ring, backend).filter(|_| is_narrow(ring))?;
        Some(Self { lanes, p: words(&ring.p).map(|x| (x as f64).to_bits()).collect() })
    }

    pub fn backend(&self) -> Backend {
        self.lanes.backend
    }

    fn run(&self, x: &mut [u64], operation: NarrowOperation) {
        self.lanes.dispatch_without_ifma(NarrowJob { ring: self, x, operation });
    }

    /// Finishes [`Arithmetic::lift`] for long coefficients that are already in `x`, as doubles.
    /// Output range: reduced.
    pub fn reduce_long(&self, x: &mut [u64], multipliers: &[u64], pattern: Pattern) {
        debug_assert!(x.iter().all(|&x| f64::from_bits(x).abs() <= (1u64 << LOW_BITS) as f64));
        self.run(x, NarrowOperation::ReduceLong(multipliers, pattern));
    }

    /// Replaces `x` by the products `x y` with no reduction, as long coefficients in doubles. Those are exact, since
    /// [`is_narrow`] makes `m B^2` less than 2^45. Input range: reduced.
    pub fn mul_long(&self, x: &mut [u64], y: &[u64]) {
        self.run(x, NarrowOperation::MulLong(y));
    }

    /// What [`Self::represent_words`] needs for numbers of up to `count` words, to multiply bundle `k` by `scales[k]`.
    ///
    /// # Panics
    ///
    /// If the reduction of so many words is not exact.
    pub fn word_weights(&self, count: usize, scales: &[BigUint]) -> Result<WordWeights, Error> {
        let digit = 1u64 << (WORD_BITS / 2);
        assert!(is_exact(self.lanes.bound, 2 * count, digit), "the numbers are too long");
        let digits = (2 * count).next_power_of_two().max(BUNDLE);
        let powers: Vec<_> = self.ring().q.powers(1u8.into(), digit.into()).take(digits).collect();
        let powers = self.constants(&powers, 1)?;
        let mut multipliers = self.buffer(scales.len() * digits)?;
        multipliers.chunks_exact_mut(powers.len()).for_each(|row| row.copy_from_slice(&powers));
        let pattern = Pattern::Rows { bundles_log: (digits / BUNDLE).ilog2() };
        self.scale(&mut multipliers, &self.multipliers(scales)?, pattern);
        self.precompute(&mut multipliers);
        Ok(WordWeights { multipliers, step: powers.len() })
    }

    /// Converts numbers of any size to elements. They lie in `words` as a bundle's coefficients do, with the same count
    /// of words of [`WORD_BITS`] bits for each, lowest first. Output range: reduced.
    pub fn represent_words(&self, out: &mut [u64], words: &[u64], weights: &WordWeights) {
        debug_assert!(words.iter().all(|word| word >> WORD_BITS == 0));
        let WordWeights { multipliers: weights, step } = weights;
        self.run(out, NarrowOperation::RepresentWords { words, weights, weights_step: *step });
    }
}

/// Coefficients are words in two's complement, as in a [`LaneRing`].
impl Arithmetic for NarrowRing {
    type Coefficient = u64;
    type Buffer = Aligned;

    fn ring(&self) -> &ThetaRing {
        self.lanes.ring()
    }

    fn bound(&self) -> BigUint {
        self.lanes.bound()
    }

    fn buffer(&self, elements: usize) -> Result<Aligned, Error> {
        self.lanes.buffer(elements)
    }

    fn represent(&self, out: &mut [u64], residues: &[u64]) {
        self.lanes.represent(out, residues)
    }

    fn evaluate(&self, residues: &mut [u64], x: &[u64]) {
        self.lanes.evaluate(residues, x)
    }

    fn reduce(&self, x: &mut [u64]) {
        self.lanes.reduce(x)
    }

    fn mul_over_r(&self, x: &mut [u64], y: &[u64]) {
        self.lanes.mul_over_r(x, y)
    }

    fn add_sub(&self, x: &mut [u64], y: &mut [u64]) {
        self.lanes.add_sub(x, y)
    }

    fn transpose_into(&self, out: &mut [u64], places: [usize; BUNDLE], square: &[u64]) {
        self.lanes.transpose_into(out, places, square)
    }

    fn embed(&self, residues: &mut [u64], small: &BigModulus, x: &[u64]) {
        self.lanes.embed(residues, small, x)
    }

    /// `small` must be below 2^48.
    fn lift(
        &self,
        out: &mut [u64],
        small: &BigModulus,
        residues: &[u64],
        multipliers: &[u64],
        pattern: Pattern,
    ) {
        let modulus = small.word().expect("a narrow level's q' is a word");
        self.backend().dispatch_without_ifma(AnyDegree::Centre { out, residues, modulus });
        self.reduce_long(out, multipliers, pattern);
    }

    fn lift_power(&self, _: &BigModulus) -> usize {
        0
    }

    /// The second half of a [`LaneRing`]'s bundle of multipliers is `W J` modulo `r`, in the back end's encoding.
    fn precompute(&self, elements: &mut [u64]) {
        let words = BUNDLE * self.ring().degree();
        let is_double = self.backend().encoding() == Encoding::Double;
        let mut multipliers = [0; 2 * RUN_WORDS];
        for run in elements.chunks_mut(RUN_WORDS) {
            self.lanes.write_precomputed(&mut multipliers, run);
            for (bundle, multipliers) in run.chunks_mut(words).zip(multipliers.chunks(2 * words)) {
                for (out, &low) in bundle.iter_mut().zip(&multipliers[words..]) {
                    let low = if is_double { f64::from_bits(low) } else { low as i64 as f64 };
                    *out = (-low / (1u64 << LOW_BITS) as f64).to_bits();
                }
            }
        }
    }

    /// Each bundle becomes one bundle of multipliers for each digit of a long coefficient, times that digit's weight.
    fn lift_multipliers(&self, mut elements: Aligned) -> Result<Aligned, Error> {
        let m = self.ring().degree();
        let digits = long_digits(m);
        let weight = self.multipliers(&vec![BigUint::from(1u8) << digit_bits(m); BUNDLE])?;
        let mut multipliers = self.buffer(elements.len() / m * digits)?;
        for digit in 0..digits {
            let places = multipliers.chunks_exact_mut(BUNDLE * m).skip(digit).step_by(digits);
            places.zip(elements.chunks(BUNDLE * m)).for_each(|(to, from)| to.copy_from_slice(from));
            self.scale(&mut elements, &weight, Pattern::Columns);
        }
        self.precompute(&mut multipliers);
        Ok(multipliers)
    }

    fn scale(&self, x: &mut [u64], multipliers: &[u64], pattern: Pattern) {
        debug_assert!(super::lanes::is_within(x, 2 * self.lanes.bound));
        self.run(x, NarrowOperation::Scale(multipliers, pattern));
    }
}
