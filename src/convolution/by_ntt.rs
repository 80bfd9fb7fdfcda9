//! The NTT's side of the seam, and the adapter that feeds it an operand's chunks.

use super::{Convolution, Second};
use crate::base::error::Error;
use crate::kronecker::Chunks;
use crate::ntt::{Convolver, Partner, Shape, Source, Terms};
use crate::simd::{Isa, Ring};

/// Convolution by the NTT. A prepared operand is its spectrum.
pub struct NttConvolution<'a, I: Isa> {
    pub shape: Shape,
    /// Room of [`Shape::spare`] vectors, for temporary values.
    pub spare: &'a mut [I::Vector],
}

impl<I: Isa> Convolution<I> for NttConvolution<'_, I> {
    fn prepare(&mut self, field: &I::Field, out: &mut [I::Vector], operand: &Chunks<I>) {
        let mut convolver = Convolver { field, shape: self.shape, spare: self.spare };
        convolver.load(out, operand);
        convolver.multiply(out, Partner::None);
    }

    fn convolve(
        &mut self,
        field: &I::Field,
        out: &mut [I::Vector],
        first: &Chunks<I>,
        second: Second<I>,
    ) -> Result<(), Error> {
        let mut convolver = Convolver { field, shape: self.shape, spare: self.spare };
        convolver.load(out, first);
        let partner = match second {
            Second::Same => Partner::Itself,
            Second::Fresh(chunks, room) => {
                convolver.load(room, chunks);
                Partner::Alongside(room)
            }
            Second::Prepared(spectrum) => Partner::Spectrum(spectrum),
        };
        convolver.multiply(out, partner);
        Ok(())
    }

    fn sum(&mut self, field: &I::Field, out: &mut [I::Vector], terms: Terms) {
        Convolver { field, shape: self.shape, spare: self.spare }
            .multiply(out, Partner::Sum(terms));
    }
}

/// Each group of chunks becomes one vector of coefficients.
impl<I: Isa> Source<I::Field> for Chunks<'_, I> {
    fn vectors(&self) -> usize {
        self.groups()
    }

    fn fill(&self, f: &I::Field, rows: &mut [&mut [I::Vector]], first: usize, step: usize) {
        f.vectorize(
            #[inline(always)]
            move || {
                let f = *f;
                for (k, row) in rows.iter_mut().enumerate() {
                    self.residues(&f, row, first + k * step);
                }
            },
        )
    }
}
