//! Schoolbook on vectors, modulo up to 2^48. Each sum ends as a high and a low double, and its quotient is below 2^49.

use super::{Kernel, MAX_OPEN as OPEN, MAX_SHORT, Run, SLACK, Schoolbook};
use crate::base::backend::Backend;
use crate::simd::{ExactSum, Isa, Job, inlined, lanes, load, store};
use crate::word_poly::results::RealModulus;
use crate::word_poly::ring::{CoefficientRing, WordModulus};

/// The most vectors of open sums.
const VECTORS: usize = OPEN / 4;

/// Fewer terms do not repay packing the quarters.
const QUARTERS_FROM: u64 = 24;

/// How residues are multiplied.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lanes {
    /// Four products in each lane, where a whole sum fits 32 bits. Each word holds four neighbouring residues.
    Quarters,
    /// One product of halves in each lane, for residues of up to 31 bits.
    Halves,
    Doubles,
}

impl Schoolbook<'_> {
    /// The lanes and the modulus, if vectors can take this product.
    #[inline]
    pub fn lanes(&self) -> Option<(Lanes, WordModulus)> {
        let CoefficientRing::Modulo(modulus) = self.ring else { return None };
        let terms = self.short.len().min(MAX_SHORT) as u64;
        let lanes = match modulus.bits() {
            _ if self.backend == Backend::Scalar => return None,
            ..=15 if terms >= QUARTERS_FROM && (modulus.max * modulus.max * terms) >> 32 == 0 => {
                Lanes::Quarters
            }
            ..=31 => Lanes::Halves,
            32..=48 => Lanes::Doubles,
            _ => return None,
        };
        Some((lanes, modulus))
    }
}

#[inline]
pub fn read(
    schoolbook: &Schoolbook,
    (lanes, modulus): (Lanes, WordModulus),
    first: usize,
    out: &mut [u64],
) {
    schoolbook.backend.dispatch_without_ifma(Read { schoolbook, lanes, modulus, first, out })
}

struct Read<'a> {
    schoolbook: &'a Schoolbook<'a>,
    lanes: Lanes,
    modulus: WordModulus,
    first: usize,
    out: &'a mut [u64],
}

impl Job for Read<'_> {
    type Output = ();

    fn run<I: Isa>(self, isa: I) {
        if const { !I::IS_SIMD } {
            unreachable!("the scalar back end takes words");
        }
        let Self { schoolbook, lanes, modulus, first, out } = self;
        isa.vectorize(inlined!(move || {
            let sums =
                Sums { isa, lanes, bits: modulus.bits(), modulus: RealModulus::new(isa, modulus) };
            schoolbook.run(&sums, 1, first, out)
        }))
    }
}

struct Sums<I: Isa> {
    isa: I,
    lanes: Lanes,
    /// Those of the largest residue.
    bits: u32,
    modulus: RealModulus<I>,
}

/// The high and the low double of each vector of sums.
type Parts<V> = [[V; 2]; VECTORS];

impl<I: Isa> Kernel for Sums<I> {
    #[cfg_attr(optimised, inline(always))]
    fn encode(&self, words: &mut [u64], _: bool) {
        let isa = self.isa;
        if self.lanes == Lanes::Halves {
            return;
        }
        for start in (0..words.len() - SLACK).step_by(I::LANES) {
            let words = &mut words[start..start + I::LANES + 3];
            let quarter = inlined!(|k: usize| isa.shl(load(&words[k..]), isa.splat(16 * k as u64)));
            let encoded = match self.lanes {
                Lanes::Quarters => {
                    isa.or(isa.or(quarter(0), quarter(1)), isa.or(quarter(2), quarter(3)))
                }
                _ => isa.real_of_unsigned(quarter(0)),
            };
            store(words, encoded);
        }
    }

    #[cfg_attr(optimised, inline(always))]
    fn write(&self, out: &mut [u64], run: &Run) {
        match self.lanes {
            Lanes::Quarters => self.write_by(out, run, inlined!(|x, y| self.of_quarters(x, y))),
            Lanes::Halves => self.write_by(out, run, inlined!(|x, y| self.of_halves(x, y))),
            Lanes::Doubles => self.write_by(out, run, inlined!(|x, y| self.of_doubles(x, y))),
        }
    }
}

impl<I: Isa> Sums<I> {
    #[cfg_attr(optimised, inline(always))]
    fn write_by(
        &self,
        out: &mut [u64],
        run: &Run,
        sums: impl Fn(&[u64], &[u64]) -> Parts<I::Vector>,
    ) {
        for (block, out) in out.chunks_mut(OPEN).enumerate() {
            let [factors, others] = run.terms::<OPEN>(block * OPEN);
            let parts = sums(factors, others);
            for v in 0..OPEN / I::LANES {
                let residues = self.modulus.residue(parts[v][0], parts[v][1]);
                match out.get_mut(v * I::LANES..).unwrap_or_default() {
                    out if out.len() >= I::LANES => store(out, residues),
                    // A loop of fixed length unrolls, where a copy would call `memcpy`.
                    out => (0..I::LANES).for_each(|l| {
                        out.get_mut(l).into_iter().for_each(|out| *out = lanes(&residues)[l])
                    }),
                }
            }
        }
    }

    /// The last step may take up to three terms too many, each of which has a zero.
    #[cfg_attr(optimised, inline(always))]
    fn of_quarters(&self, factors: &[u64], others: &[u64]) -> Parts<I::Vector> {
        let isa = self.isa;
        let mut sums = [isa.splat(0); VECTORS];
        for j in (0..factors.len()).step_by(4) {
            let (factor, others) = (isa.splat(factors[j]), &others[j..j + OPEN]);
            for v in 0..OPEN / I::LANES {
                sums[v] = isa.add(sums[v], isa.dot_quarters(factor, load(&others[v * I::LANES..])));
            }
        }
        let mut parts = [[isa.no_real(); 2]; VECTORS];
        for v in 0..OPEN / I::LANES {
            let sum = isa
                .and(isa.add_halves(sums[v], isa.high_half(sums[v])), isa.splat(u32::MAX.into()));
            parts[v][1] = isa.real_of_unsigned(sum);
        }
        parts
    }

    /// The sums as high and low parts. A run of `2^(64 - 2 bits)` products fits a word, whose halves are then added up apart.
    /// Both stay below 2^40, and so does the quotient.
    #[cfg_attr(optimised, inline(always))]
    fn of_halves(&self, factors: &[u64], others: &[u64]) -> Parts<I::Vector> {
        let isa = self.isa;
        let run_len = 1 << (64 - 2 * self.bits).min(MAX_SHORT.ilog2());
        let mut parts = [[isa.splat(0); 2]; VECTORS];
        let mut start = 0;
        while start < factors.len() {
            let mut sums = [isa.splat(0); VECTORS];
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
    fn of_doubles(&self, factors: &[u64], others: &[u64]) -> Parts<I::Vector> {
        const RUN: usize = 16;
        let isa = self.isa;
        let rounder = isa.rounder(self.bits + 1);
        let mut parts = [[isa.no_real(); 2]; VECTORS];
        for (start, run) in (0..).step_by(RUN).zip(factors.chunks(RUN)) {
            let mut sums = [ExactSum { high: rounder, low: isa.no_real() }; VECTORS];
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
