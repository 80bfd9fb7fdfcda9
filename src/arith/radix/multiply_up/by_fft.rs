//! The FFT's source and sink for short digits, each of which is a coefficient.

use super::short_base::{BATCH_LEN, Carrier, LEAF_WORDS, ShortBase, carry_out, packed, plus_words};
use crate::convolution::{FftPlan, FftSink, FftSource, Modulus, Sink, Source};
use crate::fft::{self, LastPass, RUN_UNIT, Run, STRETCH_LEN, Writer};
use crate::simd::{Isa, MAX_LANES, Reals, inlined, load, store};

/// An operand of whole leaves.
#[derive(Clone, Copy)]
pub struct Digits<'a>(pub &'a [i16]);

impl Source for Digits<'_> {
    fn len(self) -> usize {
        self.0.len()
    }
}

impl<'d> FftSource for Digits<'d> {
    fn reals<'a, I: Isa>(
        self,
        _: I,
        _: &FftPlan,
        _: Modulus,
        _: &mut &'a mut [u64],
    ) -> impl fft::Source<I> + use<'a, 'd, I>
    where
        Self: 'a,
    {
        self
    }
}

impl<R: Reals> fft::Source<R> for Digits<'_> {
    #[cfg_attr(optimised, inline(always))]
    fn vectors(&self) -> usize {
        self.0.len() / R::LANES
    }

    #[cfg_attr(optimised, inline(always))]
    fn stretch(&self, first: usize, len: usize) -> impl Copy + Fn(usize) -> R::Vector {
        // A stretch lies within one leaf, or else past the end.
        const { assert!((4 * LEAF_WORDS).is_multiple_of(STRETCH_LEN)) };
        let rest = self.0.get(first * R::LANES..).filter(|rest| !rest.is_empty());
        let digits = &rest.unwrap_or(&[0; STRETCH_LEN])[..len * R::LANES];
        inlined!(move |index: usize| {
            let mut reals = [0; MAX_LANES];
            for (real, &digit) in reals.iter_mut().zip(&digits[index * R::LANES..][..R::LANES]) {
                *real = f64::from(digit).to_bits();
            }
            load(&reals)
        })
    }
}

/// Adds the result to the number in `words`, which are whole leaves and hold the sum.
pub struct Accumulator<'a> {
    pub base: ShortBase,
    pub words: &'a mut [u64],
}

impl Sink for Accumulator<'_> {
    fn len(&self) -> usize {
        4 * self.words.len()
    }
}

impl FftSink for Accumulator<'_> {
    fn write_reals<I: Isa>(&mut self, _: &FftPlan, _: Modulus, result: LastPass<I>, _: &mut [u64]) {
        result.write(self.words, &self.base);
    }
}

/// The FFT's error bound keeps its coefficients below `2^52 / E`, and so below 2^47. That is less than `36 B^4` for every
/// base.
impl<R: Reals> Writer<R> for ShortBase {
    type Digit = u64;

    fn digits_per_unit(&self) -> usize {
        RUN_UNIT * R::LANES / 4
    }

    #[inline(never)]
    fn write(&self, out: &mut [u64], run: Run<R>) -> i64 {
        const { assert!(RUN_UNIT == 4 * BATCH_LEN) };
        let Run { isa, vectors, parts, scale } = run;
        let is_whole = 4 * out.len() == parts.len() * vectors.len() * R::LANES;
        isa.vectorize(inlined!(move || {
            let (carrier, scale) = (Carrier::new(isa, *self), isa.splat(scale.to_bits()));
            let mut pending = isa.splat(0);
            let mut outs = out.chunks_exact_mut(BATCH_LEN * R::LANES);
            for part in parts.map(|part| part % 2) {
                for (unit, words) in vectors.as_chunks::<RUN_UNIT>().0.iter().zip(&mut outs) {
                    let mut batch = [[pending; 4]; BATCH_LEN];
                    for k in 0..BATCH_LEN {
                        let x = &unit[4 * k..];
                        let mut c =
                            isa.unzip_four([x[0][part], x[1][part], x[2][part], x[3][part]]);
                        for place in 0..4 {
                            c[place] = isa.plus_product(isa.rounder(0), c[place], scale);
                        }
                        batch[k] = plus_words(isa, c, load(&words[k * R::LANES..]));
                    }
                    carrier.carry(&mut batch, &mut pending);
                    for k in 0..BATCH_LEN {
                        store(&mut words[k * R::LANES..], packed(isa, batch[k]));
                    }
                }
            }
            if is_whole { carry_out::<R>(pending) } else { 0 }
        }))
    }

    fn add_carry(&self, out: &mut [u64], carry: i64) -> i64 {
        ShortBase::add_carry(*self, out, carry)
    }
}
