//! Schoolbook, which computes just the coefficients that are read, and reduces each once.

use super::destination::Results;
use super::results::{RealModulus, write_integer};
use super::ring::{CoefficientRing, WordModulus};
use super::slices::{Slice, either};
use crate::base::backend::Backend;
use crate::base::halves::wide_product;
use crate::limbs::short_division::halves;
use crate::simd::{ExactSum, Isa, Job, inlined, load, store};

/// The longest short operand on vectors.
const MAX_VECTOR_SHORT: usize = 128;
/// The coefficients whose sums are open at once.
const OPEN: usize = 16;
/// The coefficients that share one padded copy of the long operand's part.
const RUN_LEN: usize = 128;

/// Both operands have the same type, and neither is empty.
pub struct Schoolbook<'a> {
    pub long: Slice<'a>,
    pub short: Slice<'a>,
    pub ring: CoefficientRing,
    pub backend: Backend,
}

impl Schoolbook<'_> {
    /// The modulus, if vectors can take this product. They need a fused multiply-add, and a quotient below 2^49.
    #[inline]
    pub fn on_vectors(&self) -> Option<WordModulus> {
        let CoefficientRing::Modulo(modulus) = self.ring else { return None };
        let fits = self.short.len() <= MAX_VECTOR_SHORT && modulus.bits() <= MAX_VECTOR_BITS;
        (fits && self.backend != Backend::Scalar).then_some(modulus)
    }
}

/// The bits in the largest residue that vectors take.
const MAX_VECTOR_BITS: u32 = 48;

impl Results for Schoolbook<'_> {
    fn unit(&self) -> usize {
        1
    }

    fn read(&self, first: usize, out: &mut [u64]) {
        let Self { long, short, ring, backend } = *self;
        if let Some(modulus) = self.on_vectors() {
            return backend.dispatch_without_ifma(OnVectors { long, short, modulus, first, out });
        }
        match (long, short) {
            (Slice::U32(long), Slice::U32(short)) => on_words(long, short, ring, first, out),
            (Slice::U64(long), Slice::U64(short)) => on_words(long, short, ring, first, out),
            _ => unreachable!("the operands have one type"),
        }
    }
}

fn on_words<T: Copy + Into<u64>>(
    long: &[T],
    short: &[T],
    ring: CoefficientRing,
    first: usize,
    out: &mut [u64],
) {
    let terms = |index: usize| {
        let (start, end) = ((index + 1).saturating_sub(long.len()), short.len().min(index + 1));
        let others = &long[index + 1 - end..][..end - start];
        short[start..end].iter().zip(others.iter().rev()).map(|(&x, &y)| (x.into(), y.into()))
    };
    let whole_sum = |index| {
        terms(index).fold((0, 0u128), |(top, sum), (x, y)| {
            let (sum, carries) = sum.overflowing_add(wide_product(x, y));
            (top + u64::from(carries), sum)
        })
    };
    let outputs = out.chunks_exact_mut(ring.width()).zip(first..);
    match ring {
        CoefficientRing::Modulo(modulus) => match modulus.reducer() {
            None => outputs.for_each(|(out, index)| {
                out[0] = terms(index)
                    .fold(0u64, |sum, (x, y): (u64, u64)| sum.wrapping_add(x.wrapping_mul(y)));
            }),
            // The sum's high word is below the modulus.
            Some(reducer) if modulus.max.checked_mul(short.len() as u64).is_some() => outputs
                .for_each(|(out, index)| {
                    let (high, low) = halves(terms(index).map(|(x, y)| wide_product(x, y)).sum());
                    out[0] = reducer.reduce(high, low);
                }),
            Some(reducer) => outputs.for_each(|(out, index)| {
                let (top, sum) = whole_sum(index);
                out[0] = reducer.reduce(reducer.reduce(top, (sum >> 64) as u64), sum as u64);
            }),
        },
        CoefficientRing::Integers { signed_bits: None, .. } => outputs.for_each(|(out, index)| {
            let (top, sum) = whole_sum(index);
            write_integer(out, [sum as u64, (sum >> 64) as u64, top]);
        }),
        CoefficientRing::Integers { .. } => outputs.for_each(|(out, index)| {
            let spare_bits = 64 - 8 * size_of::<T>();
            let signed = |x: u64| i128::from((x << spare_bits) as i64 >> spare_bits);
            let (top, sum) = terms(index).fold((0i64, 0u128), |(top, sum), (x, y)| {
                let product = signed(x) * signed(y);
                let (sum, carries) = sum.overflowing_add(product as u128);
                (top + (product >> 127) as i64 + i64::from(carries), sum)
            });
            write_integer(out, [sum as u64, (sum >> 64) as u64, top as u64]);
        }),
    }
}

struct OnVectors<'a> {
    long: Slice<'a>,
    short: Slice<'a>,
    modulus: WordModulus,
    first: usize,
    out: &'a mut [u64],
}

impl Job for OnVectors<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        if const { !I::IS_SIMD } {
            unreachable!("the scalar back end takes words");
        }
        let Self { long, short, modulus, first, out } = self;
        isa.vectorize(inlined!(move || {
            let sums = Sums { isa, bits: modulus.bits(), modulus: RealModulus::new(isa, modulus) };
            let mut factors = [0; MAX_VECTOR_SHORT];
            let factors = &mut factors[..short.len()];
            either!(Slice, short, words => {
                factors.iter_mut().rev().zip(words).for_each(|(factor, &word)| *factor = word as _)
            });
            sums.encode(factors);
            for (first, out) in (first..).step_by(RUN_LEN).zip(out.chunks_mut(RUN_LEN)) {
                // Coefficient `first + i` is the sum of `factors[j] padded[i + j]`.
                let mut padded = [0; RUN_LEN + MAX_VECTOR_SHORT];
                let zeros = (short.len() - 1).saturating_sub(first);
                let part = long.part((first + 1).saturating_sub(short.len())..first + out.len());
                part.widen_into(&mut padded[zeros..]);
                sums.encode(&mut padded[zeros..][..part.len()]);
                for (i, out) in (0..).step_by(OPEN).zip(out.chunks_mut(OPEN)) {
                    let start = zeros.saturating_sub(i + OPEN - 1);
                    let end = (zeros + part.len() - i).min(short.len());
                    let residues = sums.residues(&factors[start..end], &padded[i + start..]);
                    match out.first_chunk_mut() {
                        Some(whole) => *whole = residues,
                        None => out.copy_from_slice(&residues[..out.len()]),
                    }
                }
            }
        }))
    }
}

/// Sums of at most [`MAX_VECTOR_SHORT`] products of residues of `bits` bits.
struct Sums<I: Isa> {
    isa: I,
    bits: u32,
    modulus: RealModulus<I>,
}

impl<I: Isa> Sums<I> {
    /// Residues of more than 32 bits are multiplied as doubles.
    #[cfg_attr(optimised, inline(always))]
    fn encode(&self, words: &mut [u64]) {
        const OFFSET: f64 = (1u64 << 52) as f64;
        if self.bits > 32 {
            words.iter_mut().for_each(|word| {
                *word = (f64::from_bits(*word | OFFSET.to_bits()) - OFFSET).to_bits()
            });
        }
    }

    /// The residue of the sum of `factors[j] others[i + j]`, for each `i`.
    #[cfg_attr(optimised, inline(always))]
    fn residues(&self, factors: &[u64], others: &[u64]) -> [u64; OPEN] {
        let parts = if self.bits <= 32 {
            self.of_halves(factors, others)
        } else {
            self.of_doubles(factors, others)
        };
        let mut residues = [0; OPEN];
        for v in 0..OPEN / I::LANES {
            store(&mut residues[v * I::LANES..], self.modulus.residue(parts[v][0], parts[v][1]));
        }
        residues
    }

    /// The sums as high and low parts. A run of `2^(64 - 2 bits)` products fits a word, whose halves are then added up apart.
    /// Both stay below 2^39, and so does the quotient.
    #[cfg_attr(optimised, inline(always))]
    fn of_halves(&self, factors: &[u64], others: &[u64]) -> [[I::Vector; 2]; OPEN / 4] {
        let isa = self.isa;
        let run_len = 1 << (64 - 2 * self.bits).min(MAX_VECTOR_SHORT.ilog2());
        let mut parts = [[isa.splat(0); 2]; OPEN / 4];
        let mut start = 0;
        while start < factors.len() {
            let mut sums = [isa.splat(0); OPEN / 4];
            let run = &factors[start..factors.len().min(start + run_len)];
            for (&factor, others) in run.iter().zip(others[start..].windows(OPEN)) {
                for v in 0..OPEN / I::LANES {
                    sums[v] = isa.add(
                        sums[v],
                        isa.mul_low_halves(isa.splat(factor), load(&others[v * I::LANES..])),
                    );
                }
            }
            for v in 0..OPEN / I::LANES {
                let [high, low] = &mut parts[v];
                *high = isa.add(*high, isa.shr(sums[v], isa.splat(32)));
                *low = isa.add(*low, isa.and(sums[v], isa.splat(u32::MAX.into())));
            }
            start += run_len;
        }
        for [high, low] in &mut parts[..OPEN / I::LANES] {
            *high = isa.fsub(isa.or(*high, isa.rounder(32)), isa.rounder(32));
            *low = isa.real_of_unsigned(*low);
        }
        parts
    }

    /// The same for doubles. A run of 16 products is below `2^(2 bits + 4)`, and is cut at `2^(bits + 1)`. Its low part is then
    /// at most `2^(bits + 4)`. Its quotient is below `2^(bits + 4)`, and is rounded to a multiple of 4, which leaves the high
    /// part within `3m`. So a run adds less than 2^53 to the total, which is reduced at once.
    #[cfg_attr(optimised, inline(always))]
    fn of_doubles(&self, factors: &[u64], others: &[u64]) -> [[I::Vector; 2]; OPEN / 4] {
        const RUN: usize = 16;
        let isa = self.isa;
        let rounder = isa.rounder(self.bits + 1);
        let mut parts = [[isa.no_real(); 2]; OPEN / 4];
        for (start, run) in (0..).step_by(RUN).zip(factors.chunks(RUN)) {
            let mut sums = [ExactSum { high: rounder, low: isa.no_real() }; OPEN / 4];
            for (&factor, others) in run.iter().zip(others[start..].windows(OPEN)) {
                for v in 0..OPEN / I::LANES {
                    sums[v] = sums[v].plus(isa, isa.splat(factor), load(&others[v * I::LANES..]));
                }
            }
            for v in 0..OPEN / I::LANES {
                let high = self.modulus.reduce(isa.fsub(sums[v].high, rounder), 2);
                parts[v][1] =
                    self.modulus.reduce(isa.fadd(isa.fadd(parts[v][1], high), sums[v].low), 0);
            }
        }
        parts
    }
}
