//! The NTT's source and sink for short digits, where each word of four is one coefficient.
//!
//! A coefficient of the result is the sum of [Garner's digits](crate::convolution::Residues::words) `v_j` by the weights
//! `P_j`. Each `v_j` is split as `low + high B^2`, and both parts multiply the short digits of `P_j`. That gives the
//! coefficient in up to four words, not yet carried, of which the upper three overlap the next lanes.

use super::short_base::{
    BATCH_LEN, Carrier, Group, ShortBase, carry_out, nearest_product, packed, plus_words,
};
use crate::base::error::Error;
use crate::base::modular::primes::PRIME_BITS;
use crate::convolution::{NttPlan, NttSink, NttSource, Residues, Sink, Source};
use crate::ntt;
use crate::runtime::observer::Watch;
use crate::runtime::tables::PRIMES;
use crate::simd::{Field, Isa, Reals, Ring, inlined, load, store};
use bytemuck::{Zeroable, cast, cast_slice};

/// The words' values are stored this much too large, so that none is negative.
const BIAS: u64 = 1 << 63;
/// This bounds the array of carries between ranges, which is on the stack.
const MAX_RANGES: usize = 128;
/// A thread takes at least this many words at a time, and then polls the observer.
const MIN_RANGE_WORDS: usize = 1 << 12;

/// An operand of whole leaves, as each word's value plus [`BIAS`]. They are aligned for any vector.
#[derive(Clone, Copy)]
pub struct Values<'a>(&'a [u64]);

impl<'a> Values<'a> {
    /// Writes the values of `words` to the start of `buffer`.
    pub fn new(base: ShortBase, buffer: &'a mut [u64], words: &[u64]) -> Self {
        let (base, values) = (i64::from(base.value), &mut buffer[..words.len()]);
        for (value, &word) in values.iter_mut().zip(words) {
            let digits = cast::<_, [i16; 4]>(word).map(i64::from);
            let [low, high] = [digits[0] + digits[1] * base, digits[2] + digits[3] * base];
            *value = (low + high * (base * base)) as u64 ^ BIAS;
        }
        Self(values)
    }
}

impl Source for Values<'_> {
    fn len(self) -> usize {
        self.0.len()
    }
}

impl NttSource for Values<'_> {
    fn residues<I: Isa>(self, isa: I, _: &NttPlan) -> impl ntt::Source<I::Field> {
        Reader { isa, values: cast_slice(self.0) }
    }
}

struct Reader<'a, I: Isa> {
    isa: I,
    values: &'a [I::Vector],
}

impl<I: Isa> ntt::Source<I::Field> for Reader<'_, I> {
    fn vectors(&self) -> usize {
        self.values.len()
    }

    /// A value's residue is biased 3, and that of the bias is centred 1.
    fn fill(&self, f: &I::Field, rows: &mut [&mut [I::Vector]], first: usize, step: usize) {
        let Self { isa, values } = *self;
        f.vectorize(inlined!(move || {
            let f = *f;
            let weight = f.splat_multiplier(f.tables().high_part);
            let bias = f.fold(f.encode(isa.splat(BIAS % f.tables().prime)));
            for (k, row) in rows.iter_mut().enumerate() {
                let values = values.get(first + k * step..).unwrap_or_default();
                let (residues, zeros) = row.split_at_mut(values.len().min(row.len()));
                for (residue, &value) in residues.iter_mut().zip(values) {
                    let low = isa.and(value, isa.splat((1 << PRIME_BITS) - 1));
                    let high = isa.shr(value, isa.splat(PRIME_BITS.into()));
                    *residue = f.sub(f.chunk_residue(low, high, weight), bias);
                }
                for residue in zeros {
                    *residue = f.bias(f.splat(0));
                }
            }
        }))
    }
}

/// Adds the result to the number in `words`, which are whole leaves and hold the sum.
pub struct Accumulator<'a> {
    pub base: ShortBase,
    pub words: &'a mut [u64],
}

impl Sink for Accumulator<'_> {
    fn len(&self) -> usize {
        self.words.len()
    }
}

impl NttSink for Accumulator<'_> {
    /// Each range of words is written as if it stood alone, and what it carries out is added afterwards.
    fn write_residues<I: Isa>(
        &mut self,
        residues: &Residues<I>,
        watch: &Watch,
    ) -> Result<(), Error> {
        let Self { base, ref mut words } = *self;
        let range_len = words.len().div_ceil(MAX_RANGES).next_multiple_of(MIN_RANGE_WORDS);
        let mut carries = [0; MAX_RANGES];
        let ranges = words.chunks_mut(range_len).zip(&mut carries).enumerate();
        let workers = residues.plan.workers;
        workers.try_for_each(core::iter::repeat(()), ranges, |(), (index, (words, carry))| {
            let first = index * range_len / I::LANES;
            *carry = match residues.plan.primes {
                3 => add_range::<I, 3>(residues, base, first, words),
                _ => add_range::<I, 4>(residues, base, first, words),
            };
            watch.poll()
        })?;
        let ranges = words.chunks_mut(range_len).zip(carries);
        ranges.fold(0, |incoming, (words, carry)| base.add_carry(words, incoming) + carry);
        Ok(())
    }
}

/// Adds the coefficients from the vector `first` on to `words`, with what the earlier ones overlap. Returns the carry.
#[inline(never)]
fn add_range<I: Isa, const K: usize>(
    residues: &Residues<I>,
    base: ShortBase,
    first: usize,
    words: &mut [u64],
) -> i64 {
    let (isa, plan) = (residues.isa, *residues.plan);
    let weights = weight_digits::<K>(base);
    isa.vectorize(inlined!(move || {
        // With a copy of the plan, the compiler knows that no store changes the shape.
        let residues = Residues { plan: &plan, ..*residues };
        let carrier = Carrier::new(isa, base);
        let mut overlaps = [[isa.splat(0); 4]; K];
        let mut pending = isa.splat(0);
        let mut outs = words.chunks_exact_mut(BATCH_LEN * I::LANES);
        // The batch before the range is taken only for its overlaps.
        for start in (first.saturating_sub(BATCH_LEN)..).step_by(BATCH_LEN) {
            if outs.len() == 0 {
                break;
            }
            let mut digits = [[I::Vector::zeroed(); K]; BATCH_LEN];
            residues.digits(start, &mut digits);
            let mut batch = [[pending; 4]; BATCH_LEN];
            for (sums, digits) in batch.iter_mut().zip(digits) {
                let spread = spread_over_words(isa, base, residues.words(digits), &weights);
                *sums = spread[0];
                for word in 1..K {
                    for place in 0..4 {
                        let overlap = isa.slide(overlaps[word][place], spread[word][place], word);
                        sums[place] = isa.fadd(sums[place], overlap);
                    }
                }
                overlaps = spread;
            }
            let Some(words) = (start >= first).then(|| outs.next()).flatten() else { continue };
            for k in 0..BATCH_LEN {
                for sum in &mut batch[k] {
                    *sum = isa.fadd(*sum, isa.rounder(0));
                }
                batch[k] = plus_words(isa, batch[k], load(&words[k * I::LANES..]));
            }
            carrier.carry(&mut batch, &mut pending);
            for k in 0..BATCH_LEN {
                store(&mut words[k * I::LANES..], packed(isa, batch[k]));
            }
        }
        carry_out::<I>(pending)
    }))
}

/// The short digits of each weight `P_j`, which has at most `4j + 2`.
fn weight_digits<const K: usize>(base: ShortBase) -> [[f64; 14]; K] {
    let mut weights = [[0.0; 14]; K];
    weights[0][0] = 1.0;
    let base = i64::from(base.value);
    for j in 1..K {
        let mut carry = 0;
        for place in 0..4 * j + 2 {
            // A digit is below 2^15, and a prime below 2^48.
            let sum = weights[j - 1][place] as i64 * PRIMES[j - 1] as i64 + carry;
            carry = (sum + base / 2).div_euclid(base);
            weights[j][place] = (sum - carry * base) as f64;
        }
        debug_assert_eq!(carry, 0);
    }
    weights
}

/// The coefficient with Garner's digits `v`, which are below 2^50 in size, as `K` words that are not carried.
///
/// With what overlaps it, a place is the sum of at most ten products of a digit by a `low`, which is at most `B^2 / 2 + 1`,
/// and as many by a `high`, which is at most `2^50 / B^2 + 1`. That is below 2^50, and below `36 B^4`.
#[cfg_attr(optimised, inline(always))]
fn spread_over_words<R: Reals, const K: usize>(
    isa: R,
    base: ShortBase,
    v: [R::Vector; K],
    weights: &[[f64; 14]; K],
) -> [Group<R>; K] {
    let square = f64::from(base.value) * f64::from(base.value);
    let mut words = [[isa.no_real(); 4]; K];
    let places = words.as_flattened_mut();
    for j in 0..K {
        let whole = isa.real_of(v[j]);
        let high = nearest_product(isa, whole, isa.splat((1.0 / square).to_bits()));
        let low = isa.minus_product(whole, high, isa.splat(square.to_bits()));
        if j == 0 {
            (places[0], places[2]) = (low, high);
            continue;
        }
        for place in 0..4 * j + 2 {
            let digit = isa.splat(weights[j][place].to_bits());
            places[place] = isa.plus_product(places[place], low, digit);
            places[place + 2] = isa.plus_product(places[place + 2], high, digit);
        }
    }
    words
}
