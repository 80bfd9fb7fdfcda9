//! Sums of products, from spectra that are kept, multiplied and added before one inverse transform.
//!
//! A product of 2 by 2 matrices so takes 12 transforms in place of 24.
//!
//! ```text
//!  a ─ transform ─► A ─┐
//!  b ─ transform ─► B ─┼─► A B + C D, leaf by leaf ─► inverse transform ─► carry ─► a b + c d
//!  c, d likewise  ─────┘
//! ```

use super::integers;
use super::multiplier::Multiplier;
use super::plan::check_size;
use super::reservation::Reservation;
use crate::base::error::Error;
use crate::convolution::{Lengths, Plan, Request, Spectrum, Wrapping};

/// How to form sums of `TERMS` products.
#[derive(Clone, Copy)]
pub struct Sums<const TERMS: usize>(Plan);

impl<const TERMS: usize> Sums<TERMS> {
    /// Each product is of one of `factors`, which are equally long, by any operand of at most `other_len` limbs. This
    /// reserves the memory for `kept` spectra. It returns `None` if the limit does not allow that, or if separate products
    /// would be faster.
    pub fn plan(
        multiplier: &mut Reservation,
        factors: &[&[u64]],
        other_len: usize,
        kept: u64,
    ) -> Result<Option<Self>, Error> {
        const { assert!(2 <= TERMS && TERMS <= crate::fft::bound::MAX_TERMS as usize) };
        let len = factors[0].len();
        let single = Request::for_limbs(Lengths::ordered(len, other_len));
        let request = Request { terms: TERMS as u32, is_prepared: true, ..single };
        let plans = (check_size(len, other_len + 1).ok())
            .and_then(|()| multiplier.settings.convolution(&request, Wrapping::None, u64::MAX));
        let Some(plans) = plans else { return Ok(None) };
        // The usual plan assumes a small norm in the shorter factor of each product.
        let plan =
            if len <= other_len { multiplier.exact_plan(&plans, factors)? } else { plans.general };
        let words = kept * plan.spectrum_words();
        Ok(multiplier
            .try_reserve(words, plan.scratch_words(), len + other_len)
            .then_some(Self(plan)))
    }

    /// The words in one spectrum, which are whole vectors.
    pub fn spectrum_words(&self) -> u64 {
        self.0.spectrum_words()
    }

    /// Transforms an operand that is not empty. Its spectrum takes the start of `buffer`, which is aligned for any vector.
    pub fn transform<'b>(
        &self,
        multiplier: &mut Multiplier,
        buffer: &mut &'b mut [u64],
        operand: &[u64],
    ) -> Result<Spectrum<&'b [u64]>, Error> {
        let words =
            buffer.split_off_mut(..self.spectrum_words() as usize).expect("the caller counts it");
        let Spectrum { words, len } = multiplier.transform(&self.0, words, operand)?;
        Ok(Spectrum { words, len })
    }

    /// Writes the sum of the products of each pair. `out` has one limb more than the longest of those products.
    ///
    /// Each pair must have one of the `factors` that [`Self::plan`] was given, since the FFT's digits may rest on their norms.
    pub fn write(
        &self,
        multiplier: &mut Multiplier,
        out: &mut [u64],
        terms: [[Spectrum<&[u64]>; 2]; TERMS],
    ) -> Result<(), Error> {
        assert!(terms.iter().all(|[a, b]| a.len + b.len < out.len()));
        multiplier.workspace.with_scratch(self.0.scratch_words(), |scratch| {
            integers::sum(&self.0, out, &terms, scratch, &multiplier.observer.watch())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Algorithm;
    use crate::base::backend::Backend;
    use crate::common::all_ones_product;
    use crate::fft::bound::MAX_TERMS;
    use crate::limbs::kernels;
    use crate::runtime::scratch::Scratch;
    use std::{vec, vec::Vec};

    /// The sum of `TERMS` times the same product, in which the errors and the coefficients all add up.
    fn repeated<const TERMS: usize>(multiplier: &mut Multiplier, a: &[u64], b: &[u64]) -> Vec<u64> {
        let sums = Sums::<TERMS>::plan(&mut Reservation::new(multiplier), &[a], b.len(), 2)
            .unwrap()
            .unwrap();
        let mut scratch = Scratch::default();
        let buffer = &mut scratch.get(2 * sums.spectrum_words()).unwrap();
        let term = [a, b].map(|operand| sums.transform(multiplier, buffer, operand).unwrap());
        let mut out = vec![7; a.len() + b.len() + 1];
        sums.write(multiplier, &mut out, [term; TERMS]).unwrap();
        out
    }

    fn plan_for(
        settings: &crate::product::plan::Settings,
        len: usize,
        terms: usize,
    ) -> Option<Plan> {
        let single = Request::for_limbs(Lengths::ordered(len, len));
        settings
            .convolution(
                &Request { terms: terms as u32, is_prepared: true, ..single },
                Wrapping::None,
                u64::MAX,
            )
            .map(|plans| plans.general)
    }

    fn times_terms(mut product: Vec<u64>, terms: usize) -> Vec<u64> {
        product.push(0);
        kernels::mul_limb(&mut product, kernels::Source::Output, terms as u64);
        product
    }

    /// The last length before each change of `size`, from `lens`.
    fn last_lengths(
        lens: core::ops::Range<usize>,
        size: impl Fn(usize) -> Option<u32>,
    ) -> Vec<usize> {
        let lasts: Vec<_> =
            lens.filter(|&len| size(len).is_some() && size(len) != size(len + 1)).collect();
        assert!(!lasts.is_empty());
        lasts
    }

    fn check_ntt<const TERMS: usize>(backend: Backend) {
        let mut multiplier =
            Multiplier::new().with_backend(backend).unwrap().with_algorithm(Algorithm::Ntt);
        let settings = multiplier.settings;
        let chunk_bits = |len| match plan_for(&settings, len, TERMS)? {
            Plan::Ntt(plan) => Some(plan.chunk_bits),
            Plan::Fft(_) => None,
        };
        // Plans also go back and forth between 3 primes and 4, so only the last length of each chunk is kept.
        let lasts =
            last_lengths(1..12_000, chunk_bits).into_iter().map(|len| (chunk_bits(len), len));
        for len in lasts.collect::<std::collections::BTreeMap<_, _>>().into_values() {
            let ones = vec![u64::MAX; len];
            let expected = times_terms(all_ones_product(len, len), TERMS);
            assert!(
                repeated::<TERMS>(&mut multiplier, &ones, &ones) == expected,
                "{backend}, {len}"
            );
        }
    }

    #[test]
    fn all_ones_survive_the_last_length_for_each_chunk() {
        for backend in Backend::available() {
            check_ntt::<2>(backend);
            check_ntt::<{ MAX_TERMS as usize }>(backend);
        }
    }

    #[test]
    #[cfg(any(x86_vectors, neon_vectors))]
    fn the_hardest_digits_survive_the_last_length_for_each_size() {
        use crate::common::{HARD_SIGNS, largest_digits};
        for backend in Backend::available() {
            let tuning =
                std::format!("version = 1\n[{backend}]\nfft_from = 32\nfft_max = 65535\nend");
            let multiplier = Multiplier::new().with_backend(backend).unwrap();
            let mut multiplier = multiplier.with_tuning(&tuning.parse().unwrap());
            let settings = multiplier.settings;
            let digit_bits = |len| match plan_for(&settings, len, 2)? {
                Plan::Fft(plan) => Some(plan.digit_bits),
                Plan::Ntt(_) => None,
            };
            for len in last_lengths(50..6000, digit_bits) {
                for signs in HARD_SIGNS {
                    let a = largest_digits(len, digit_bits(len).unwrap(), signs);
                    let mut square = vec![0; 2 * len];
                    multiplier.square(&mut square, &a).unwrap();
                    let found = repeated::<2>(&mut multiplier, &a, &a);
                    assert!(found == times_terms(square, 2), "{backend}, {len}");
                }
            }
        }
    }
}
