//! Sums of products, from spectra that are kept, multiplied and added before one inverse transform.
//!
//! A product of 2 by 2 matrices so takes 12 transforms in place of 24. The plans, the spectra and the driver
//! are those of a [`Prepared`](super::prepared::Prepared) operand, with digits that are smaller by enough to hold
//! the sum. `ConvolutionPlan::choose_for_sums` and `fft::bound` have those bounds.
//!
//! ```text
//!  a ─ transform ─► A ─┐
//!  b ─ transform ─► B ─┼─► A B + C D, leaf by leaf ─► inverse transform ─► carry ─► a b + c d
//!  c, d likewise  ─────┘
//! ```

use super::driver::{self, Task};
use super::multiplier::Multiplier;
use super::plan::{PreparedPlan, check_size};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::fft::bound::MAX_TERMS;

/// How to form sums of `TERMS` products. Each has a *left* and a *right* factor, and each side has a greatest
/// length.
#[derive(Clone, Copy)]
pub struct Sums<const TERMS: usize> {
    backend: Backend,
    plan: PreparedPlan,
    lens: [usize; 2],
}

/// An operand's spectra, which only the [`Sums`] that made them can use.
#[derive(Clone, Copy)]
pub struct Transformed<'a> {
    spectra: &'a [u64],
    limbs: usize,
}

impl<const TERMS: usize> Sums<TERMS> {
    /// `lens` are the greatest lengths of the left and the right factors, and are not 0. Returns `None` if
    /// separate products would be faster, or if `kept` operands' spectra would break the memory limit.
    pub fn plan(multiplier: &Multiplier, lens: [usize; 2], kept: usize) -> Option<Self> {
        const { assert!(2 <= TERMS && TERMS <= MAX_TERMS as usize) };
        let settings = &multiplier.settings;
        check_size(lens[0], lens[1] + 1).ok()?;
        let plan = PreparedPlan::choose_for_sums(settings, lens, TERMS as u32)?;
        let words = kept as u64 * plan.spectra_words() + plan.scratch_words();
        let fits = settings.max_scratch_words.is_none_or(|limit| words <= limit);
        fits.then_some(Self { backend: settings.backend, plan, lens })
    }

    /// The words in one operand's spectra, which are whole vectors.
    pub fn spectra_words(&self) -> u64 {
        self.plan.spectra_words()
    }

    /// Transforms an operand that is not empty. Its spectra take the start of `room`, which is aligned for any
    /// vector.
    pub fn transform<'r>(
        &self,
        multiplier: &mut Multiplier,
        room: &mut &'r mut [u64],
        operand: &[u64],
    ) -> Result<Transformed<'r>, Error> {
        let spectra =
            room.split_off_mut(..self.spectra_words() as usize).expect("the caller counts it");
        self.run(multiplier, Task::Prepare { operand, spectra })?;
        Ok(Transformed { spectra, limbs: operand.len() })
    }

    /// Writes the sum of each left factor times its right one. `out` has one limb more than the longest of those
    /// products.
    pub fn write(
        &self,
        multiplier: &mut Multiplier,
        out: &mut [u64],
        terms: [[Transformed; 2]; TERMS],
    ) -> Result<(), Error> {
        // The bound on the sum rests on these lengths.
        for [left, right] in terms {
            assert!(left.limbs <= self.lens[0] && right.limbs <= self.lens[1]);
            assert!(
                (left.limbs + right.limbs + 1..=self.lens[0] + self.lens[1] + 1)
                    .contains(&out.len())
            );
        }
        let spectra = &terms.map(|term| term.map(|factor| factor.spectra));
        self.run(multiplier, Task::Sum { out, spectra })
    }

    fn run(&self, multiplier: &mut Multiplier, task: Task) -> Result<(), Error> {
        let scratch = multiplier.scratch.get(self.plan.scratch_words())?;
        driver::run_prepared(self.backend, &self.plan, task, scratch);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Algorithm;
    use crate::common::all_ones_product;
    use crate::limbs::kernels;
    use crate::runtime::scratch::Scratch;
    use std::{vec, vec::Vec};

    /// The sum of `TERMS` times the same product, in which the errors and the coefficients all add up.
    fn repeated<const TERMS: usize>(multiplier: &mut Multiplier, a: &[u64], b: &[u64]) -> Vec<u64> {
        let sums = Sums::<TERMS>::plan(multiplier, [a.len(), b.len()], 2).unwrap();
        let mut scratch = Scratch::default();
        let room = &mut scratch.get(2 * sums.spectra_words()).unwrap();
        let term = [a, b].map(|operand| sums.transform(multiplier, room, operand).unwrap());
        let mut out = vec![7; a.len() + b.len() + 1];
        sums.write(multiplier, &mut out, [term; TERMS]).unwrap();
        out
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
        let chunk_bits = |len| match Sums::<TERMS>::plan(&multiplier, [len; 2], 2)?.plan {
            PreparedPlan::Ntt(plan) => Some(plan.chunk_bits),
            PreparedPlan::Fft(_) => None,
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
            let digit_bits = |len| match PreparedPlan::choose_for_sums(&settings, [len; 2], 2)? {
                PreparedPlan::Fft(plan) => Some(plan.digit_bits),
                PreparedPlan::Ntt(_) => None,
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
