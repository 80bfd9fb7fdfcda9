//! What the driver asks of a transform, and the word-size NTT's answer.

use crate::error::Error;
use crate::kronecker::Chunks;
use crate::ntt::{Convolver, Partner, Shape, Source};
use crate::simd::{Isa, Ring};

/// The second operand of a convolution.
pub enum Second<'a, I: Isa> {
    /// The first again.
    Same,
    /// One that is used once, with room for its transform.
    Fresh(&'a Chunks<'a, I>, &'a mut [I::Vector]),
    /// What [`Convolution::prepare`] left.
    Prepared(&'a [I::Vector]),
}

/// Products of polynomials of one [`Shape`], modulo any of the primes.
pub trait Convolution<I: Isa>: Send {
    /// Does what it can in advance for an operand that will be used many times.
    fn prepare(&mut self, field: &I::Field, out: &mut [I::Vector], operand: &Chunks<I>);

    /// Writes the coefficients of the product times `2^layers / R`, centred 2.
    fn convolve(
        &mut self,
        field: &I::Field,
        out: &mut [I::Vector],
        first: &Chunks<I>,
        second: Second<I>,
    ) -> Result<(), Error>;
}

/// The word-size NTT.
pub struct BaseCase<'a, I: Isa> {
    pub shape: Shape,
    pub spare: &'a mut [I::Vector],
}

impl<I: Isa> Convolution<I> for BaseCase<'_, I> {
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
            Second::Prepared(transform) => Partner::Transformed(transform),
        };
        convolver.multiply(out, partner);
        Ok(())
    }
}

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
