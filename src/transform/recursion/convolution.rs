//! The convolutions of an integer product, through the paper's recursion.
//!
//! The recursion has only powers of two for lengths, and padding to one could double the work. So the
//! top of the NTT's tree first cuts the product into up to seven rows of such a length `n`, as it does
//! when the NTT does all the work. Each row is a product modulo `x^n - c`, for its own root of unity
//! `c`. Putting `t x` for `x`, where `t^n = c`, makes that product cyclic. This is the *twist*, and it
//! multiplies coefficient `i` by `t^i`.
//!
//! ```text
//!   chunks --top of the tree--> rows modulo x^n - c --twist--> rows modulo x^n - 1
//!                                                                      | Grid::multiply
//!   product <--join the rows--- rows modulo x^n - c <-untwist- their products
//! ```
//!
//! A value is *centred k* if its size is at most `k p`, and *biased k* if it is that plus the back end's
//! bias: see "Ranges" in `docs/exactness.md`.

use super::multivariate::Grid;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::primes::TWO_ADICITY;
use crate::base::modular::word::WordModulus;
use crate::convolution::{Convolution, Second};
use crate::kronecker::Chunks;
use crate::ntt::dft::reverse_bits;
use crate::ntt::{Convolver, Shape};
use crate::simd::{Field, Isa, MAX_LANES, Ring, load};
use crate::transform::problem::DftDirection;
use bytemuck::{cast_slice, cast_slice_mut};

/// The [`Convolution`] that multiplies each row by the recursion.
pub struct Lattice<'a, I: Isa> {
    /// The points of one row's product.
    pub grid: Grid,
    pub shape: Shape,
    /// Scratch for the top of the tree, which makes the rows up to a power of two.
    pub spare: &'a mut [I::Vector],
    pub backend: Backend,
}

impl<I: Isa> Lattice<'_, I> {
    /// Multiplies coefficient `i` of each row by `scale t^i` going forward, or by `scale t^-i` in the
    /// inverse direction.
    ///
    /// - Forward. Input range: biased 4. Output range: canonical, as plain words.
    /// - Inverse. Input range: canonical, as plain words. Output range: centred 1.
    fn twist(&self, f: &I::Field, data: &mut [I::Vector], scale: u64, direction: DftDirection) {
        let shape = self.shape;
        let modulus = WordModulus(f.tables().prime);
        let rows_log = shape.rows().next_power_of_two().ilog2();
        let order_log = shape.layers() + I::LANES.ilog2();
        debug_assert!(order_log <= TWO_ADICITY);
        let root = modulus.root_of_unity(order_log);
        let root = match direction {
            DftDirection::Forward => root,
            DftDirection::Inverse => modulus.invert(root),
        };
        // `Field::factor` divides by the leaf divisor `R`, so the powers of `t` are kept times `R`.
        let start = modulus.mul(scale, I::ENCODING.leaf_divisor(modulus.0));
        for (k, row) in data.chunks_mut(shape.pitch()).enumerate() {
            // The tree leaves the rows in the bit-reversed order of their roots.
            let t = modulus.pow(root, reverse_bits(k, rows_log) as u64);
            let first: [u64; MAX_LANES] =
                core::array::from_fn(|lane| modulus.mul(start, modulus.pow(t, lane as u64)));
            let step = I::ENCODING.factor(modulus.pow(t, I::LANES as u64), modulus.0);
            f.vectorize(
                #[inline(always)]
                || {
                    let mut powers = f.fold(f.encode(load(&first)));
                    for x in &mut row[..shape.row_len()] {
                        let factor = f.factor(powers);
                        *x = match direction {
                            DftDirection::Inverse => f.mul(f.encode(*x), factor),
                            DftDirection::Forward => f.decode(f.canonical(f.mul(*x, factor))),
                        };
                        powers = f.mul(f.bias(powers), f.splat_factor(step));
                    }
                },
            );
        }
    }
}

impl<I: Isa> Convolution<I> for Lattice<'_, I> {
    fn prepare(&mut self, field: &I::Field, out: &mut [I::Vector], operand: &Chunks<I>) {
        Convolver { field, shape: self.shape, spare: self.spare }.load(out, operand);
        self.twist(field, out, 1, DftDirection::Forward);
    }

    fn convolve(
        &mut self,
        field: &I::Field,
        out: &mut [I::Vector],
        first: &Chunks<I>,
        second: Second<I>,
    ) -> Result<(), Error> {
        let second = match second {
            Second::Same => None,
            Second::Prepared(residues) => Some(residues),
            Second::Fresh(chunks, room) => {
                self.prepare(field, room, chunks);
                Some(&*room)
            }
        };
        self.prepare(field, out, first);
        let modulus = WordModulus(field.tables().prime);
        let row_len = self.shape.row_len();
        let pitch = self.shape.pitch();
        let pairs = out.chunks_mut(pitch).enumerate().map(|(k, row)| {
            (
                cast_slice_mut(&mut row[..row_len]),
                second.map(|second| cast_slice(&second[k * pitch..][..row_len])),
            )
        });
        self.grid.multiply(modulus.0, self.backend, pairs)?;

        // What follows expects each row's product times `row_len / R`, as the NTT would leave it. The
        // untwisting puts that constant in place of the one that the grid left.
        let expected =
            modulus.mul(row_len as u64, modulus.invert(I::ENCODING.leaf_divisor(modulus.0)));
        let scale = modulus.mul(expected, self.grid.unscale(modulus.0));
        self.twist(field, out, scale, DftDirection::Inverse);
        Convolver { field, shape: self.shape, spare: self.spare }.join_rows(out);
        Ok(())
    }
}
