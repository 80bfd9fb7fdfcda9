//! Whole convolutions by the NTT, modulo one prime.
//!
//! The driver hands over two operands, cut into chunks, and gets back the coefficients of their product. So the NTT is
//! free to fuse its passes, and to keep its intermediate values in any order.

use crate::kronecker::Chunks;
use crate::ntt::{Convolver, Partner, Shape, Source, Terms};
use crate::simd::{Isa, Ring};

/// The second operand of a convolution: the plan's short one, which the NTT calls the `Partner`.
pub enum Second<'a, I: Isa> {
    /// The first operand again, for a square.
    Same,
    /// An operand that is used once, with room for one polynomial, which the convolution overwrites.
    Fresh(&'a Chunks<'a, I>, &'a mut [I::Vector]),
    /// What [`Convolution::prepare`] left for the same prime and shape.
    Prepared(&'a [I::Vector]),
}

/// Products of polynomials of one shape, modulo any of the primes.
pub struct Convolution<'a, I: Isa> {
    pub shape: Shape,
    /// Room of [`Shape::spare`] vectors, for temporary values.
    pub spare: &'a mut [I::Vector],
}

impl<I: Isa> Convolution<'_, I> {
    /// Writes the spectrum of an operand that will be used many times to `out`.
    pub fn prepare(&mut self, field: &I::Field, out: &mut [I::Vector], operand: &Chunks<I>) {
        let mut convolver = Convolver { field, shape: self.shape, spare: self.spare };
        convolver.load(out, operand);
        convolver.multiply(out, Partner::None);
    }

    /// Writes the coefficients of the product to `out`, times `2^layers / R`. `layers` is the shape's,
    /// and `R` is the constant by which the back end's leaf products come out divided. The CRT takes
    /// both out.
    ///
    /// Output range: centred 2. See [`ResidueRange`](crate::simd::ResidueRange).
    pub fn convolve(
        &mut self,
        field: &I::Field,
        out: &mut [I::Vector],
        first: &Chunks<I>,
        second: Second<I>,
    ) {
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
    }

    /// As [`Self::convolve`], for a sum of products of what [`Self::prepare`] left.
    pub fn sum(&mut self, field: &I::Field, out: &mut [I::Vector], terms: Terms) {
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
            #[cfg_attr(optimised, inline(always))]
            move || {
                let f = *f;
                for (k, row) in rows.iter_mut().enumerate() {
                    self.residues(&f, row, first + k * step);
                }
            },
        )
    }
}
