//! Convolutions by the *direct* NTT, whose lanes fit the modulus and not the other way round.
//!
//! | module | works modulo |
//! | --- | --- |
//! | `own_modulus` | the caller's number, if that has the roots. It takes one transform, and no CRT. |
//! | `small_primes` | up to five primes of 30 bits, each of which costs less than one of the engine's |
//!
//! The scratch has the NTT's spare rows, a product for each modulus, and then any fresh second operand.

mod own_modulus;
mod plan;
pub mod small_primes;

pub use own_modulus::OwnModulus;
pub use plan::{DirectPlan, Moduli};

use super::slices::Slice;
use crate::base::error::Error;
use crate::convolution::{Second, Spectrum, with_words};
use crate::ntt::{self, Convolver, Partner, Terms};
use crate::runtime::observer::Watch;
use crate::simd::Field;
use bytemuck::{Pod, cast_slice, cast_slice_mut};

/// What is multiplied.
#[derive(Clone, Copy)]
pub enum Work<'a> {
    Multiply(Slice<'a>, Second<'a, Slice<'a>>),
    Sum(&'a [[Spectrum<&'a [u64]>; 2]]),
}

/// What is done under each modulus.
pub enum Step<'a> {
    /// Writes an operand's spectrum to these words.
    Transform(Slice<'a>, &'a mut [u64]),
    /// Leaves a product in the scratch. The operands are not needed after that, so one may be the output.
    Convolve(Work<'a>),
}

impl DirectPlan {
    /// Does `step` under the modulus of this `index`. `source` reads an operand in that field.
    fn step<'a, F: Field, S: ntt::Source<F>>(
        &self,
        (index, field): (usize, &F),
        step: &mut Step<'a>,
        source: impl Fn(Slice<'a>) -> S,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        let (shape, storage) = (self.shape, self.shape.storage());
        let start = index * storage;
        let whole_vectors = scratch.len() / F::LANES * F::LANES;
        let (spare, rest) =
            cast_slice_mut(&mut scratch[..whole_vectors]).split_at_mut(shape.spare());
        let (data, rest) = rest[start..].split_at_mut(storage);
        let mut convolver = Convolver { field, shape, spare, watch };
        let transforms = match step {
            Step::Transform(operand, words) => {
                let spectrum = &mut cast_slice_mut(words)[start..][..storage];
                convolver.load(spectrum, &source(*operand))?;
                convolver.multiply(spectrum, Partner::None)?;
                1
            }
            Step::Convolve(Work::Sum(terms)) => {
                with_words(terms, |spectra| {
                    convolver.multiply(data, Partner::Sum(Terms { spectra, start }))
                })?;
                1
            }
            Step::Convolve(Work::Multiply(first, second)) => {
                convolver.load(data, &source(*first))?;
                let (partner, transforms) = match *second {
                    Second::Same => (Partner::Itself, 2),
                    Second::Transformed(spectrum) => {
                        (Partner::Spectrum(&cast_slice(spectrum.words)[start..][..storage]), 2)
                    }
                    // It borrows the next modulus's product, if there is one.
                    Second::Fresh(second) => {
                        convolver.load(&mut rest[..storage], &source(second))?;
                        (Partner::Alongside(&mut rest[..storage]), 3)
                    }
                };
                convolver.multiply(data, partner)?;
                transforms
            }
        };
        watch.report_transforms(transforms, shape.vectors() * F::LANES, 1)
    }

    /// The products that [`Step::Convolve`] has left, end to end. Each is centred, and times `2^layers / R`.
    fn products<'s, V: Pod>(&self, scratch: &'s [u64]) -> &'s [V] {
        cast_slice(
            &scratch[self.shape.spare() * self.backend.lanes()..][..self.spectrum_words() as usize],
        )
    }
}
