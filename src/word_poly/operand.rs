//! How the engine's two transforms read an operand. Both take residues of least size, which saves a bit or two.

use super::ring::Centring;
use super::slices::{Slice, either, widened};
use crate::base::modular::primes::PRIME_BITS;
use crate::convolution::{FftPlan, FftSource, Modulus, NttPlan, NttSource, Source};
use crate::fft::STRETCH_LEN;
use crate::simd::{Field, Isa, Ring, Words, inlined};
use crate::{fft, ntt};

#[derive(Clone, Copy)]
pub struct Operand<'a> {
    pub words: Slice<'a>,
    pub centring: Centring,
}

impl Centring {
    /// `word` in the lanes whose integers are negative, and zero elsewhere.
    #[cfg_attr(optimised, inline(always))]
    fn where_upper<I: Words>(self, isa: I, x: I::Vector, word: u64) -> I::Vector {
        isa.where_negative(isa.sub(isa.splat(self.most_half), isa.shr(x, isa.splat(1))), word)
    }

    /// The integers modulo 2^64.
    #[cfg_attr(optimised, inline(always))]
    pub fn signed<I: Words>(self, isa: I, x: I::Vector) -> I::Vector {
        isa.sub(x, self.where_upper(isa, x, self.modulus))
    }
}

impl Source for Operand<'_> {
    fn len(self) -> usize {
        self.words.len()
    }
}

impl NttSource for Operand<'_> {
    fn residues<I: Isa>(self, isa: I, _: &NttPlan) -> impl ntt::Source<I::Field> {
        Residues { isa, operand: self }
    }
}

struct Residues<'a, I> {
    isa: I,
    operand: Operand<'a>,
}

impl<I: Isa> ntt::Source<I::Field> for Residues<'_, I> {
    fn vectors(&self) -> usize {
        self.operand.len().div_ceil(I::LANES).max(1)
    }

    /// An integer of at most 2^48 in size is [centred 2](crate::simd::ResidueRange) as it is. A
    /// larger one is cut like a chunk, which is biased 3, and
    /// then loses the residue of the modulus if it is negative.
    fn fill(&self, f: &I::Field, rows: &mut [&mut [I::Vector]], first: usize, step: usize) {
        let Self { isa, operand: Operand { words, centring } } = *self;
        f.vectorize(inlined!(move || {
            let f = *f;
            let rows = rows.iter_mut().enumerate().map(|(k, row)| (row, first + k * step));
            if centring.largest <= 1 << PRIME_BITS {
                for (row, first) in rows {
                    words.fill(
                        row,
                        first,
                        inlined!(|[x]: [_; 1]| f.bias(isa.low_operand(centring.signed(isa, x)))),
                    );
                }
                return;
            }
            // The modulus less 1 is a word, and `2^48 = c` modulo the prime, where `c < 2^40`. So this is below `2^57`.
            let (max, prime) = (centring.modulus.wrapping_sub(1), f.tables().prime);
            let low_bits = (1 << PRIME_BITS) - 1;
            let modulus =
                ((max >> PRIME_BITS) * ((1 << PRIME_BITS) - prime) + (max & low_bits) + 1) % prime;
            let modulus = I::ENCODING.integer(modulus as i64);
            let weight = f.splat_multiplier(f.tables().high_part);
            for (row, first) in rows {
                let residue = inlined!(|[x]: [_; 1]| {
                    let (low, high) =
                        (isa.and(x, isa.splat(low_bits)), isa.shr(x, isa.splat(PRIME_BITS.into())));
                    f.sub(f.chunk_residue(low, high, weight), centring.where_upper(isa, x, modulus))
                });
                words.fill(row, first, residue);
            }
        }))
    }
}

impl<'w> FftSource for Operand<'w> {
    fn reals<'a, I: Isa>(
        self,
        isa: I,
        _: &FftPlan,
        _: Modulus,
        _: &mut &'a mut [u64],
    ) -> impl fft::Source<I> + use<'a, 'w, I>
    where
        Self: 'a,
    {
        let whole_len = self.len() / STRETCH_LEN * STRETCH_LEN;
        let mut tail = [0; STRETCH_LEN];
        self.words.part(whole_len..usize::MAX).widen_into(&mut tail);
        Reals { isa, operand: self, whole_len, tail }
    }
}

struct Reals<'a, I> {
    isa: I,
    operand: Operand<'a>,
    /// The coefficients in whole stretches. `tail` has the others, and zeros after them.
    whole_len: usize,
    tail: [u64; STRETCH_LEN],
}

impl<I: Isa> fft::Source<I> for Reals<'_, I> {
    #[cfg_attr(optimised, inline(always))]
    fn vectors(&self) -> usize {
        self.operand.len().div_ceil(I::LANES)
    }

    /// The error bound keeps the integers far below 2^51.
    #[cfg_attr(optimised, inline(always))]
    fn stretch(&self, first: usize, len: usize) -> impl Copy + Fn(usize) -> I::Vector {
        static ZEROS: [u64; STRETCH_LEN] = [0; STRETCH_LEN];
        let Self { isa, operand: Operand { words, centring }, whole_len, .. } = *self;
        let (start, len) = (first * I::LANES, len * I::LANES);
        let words = match start.checked_sub(whole_len) {
            None => words.part(start..start + len),
            Some(at) => Slice::U64(self.tail.get(at..at + len).unwrap_or(&ZEROS)),
        };
        inlined!(move |index: usize| {
            let x = either!(Slice, words, words => widened(&words[index * I::LANES..]));
            isa.real_of(centring.signed(isa, x))
        })
    }
}
