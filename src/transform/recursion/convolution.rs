//! The driver's convolutions, through the paper's recursion.
//!
//! `Transform` has only powers of two for lengths. So the top of the word-size tree first cuts the
//! product into up to seven rows of such a length `n`, as it does for the base case. Row `k` is a
//! product modulo `x^n - w[k]^2`, which putting `t x` for `x` makes cyclic, if `t^n = w[k]^2`.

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
use bytemuck::{cast_slice, cast_slice_mut};

pub struct Lattice<'a, I: Isa> {
    pub grid: Grid,
    pub shape: Shape,
    pub spare: &'a mut [I::Vector],
    pub backend: Backend,
}

impl<I: Isa> Lattice<'_, I> {
    /// Multiplies coefficient `i` of each row by `scale t^i`, or by `scale t^-i` on the way back.
    /// On the way out, from biased 4 to canonical words; on the way back, from those to centred 1.
    fn twist(&self, f: &I::Field, data: &mut [I::Vector], scale: u64, is_back: bool) {
        let (shape, modulus) = (self.shape, WordModulus(f.tables().prime));
        let (rows_log, order_log) =
            (shape.rows().next_power_of_two().ilog2(), shape.layers() + I::LANES.ilog2());
        debug_assert!(order_log <= TWO_ADICITY);
        let root = modulus.root_of_unity(order_log);
        let root = if is_back { modulus.invert(root) } else { root };
        let start = modulus.mul(scale, I::ENCODING.leaf_divisor(modulus.0));
        for (k, row) in data.chunks_mut(shape.pitch()).enumerate() {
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
                        *x = if is_back {
                            f.mul(f.encode(*x), factor)
                        } else {
                            f.decode(f.canonical(f.mul(*x, factor)))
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
        self.twist(field, out, 1, false);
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
        let (modulus, row_len, pitch) =
            (WordModulus(field.tables().prime), self.shape.row_len(), self.shape.pitch());
        let pairs = out.chunks_mut(pitch).enumerate().map(|(k, row)| {
            (
                cast_slice_mut(&mut row[..row_len]),
                second.map(|second| cast_slice(&second[k * pitch..][..row_len])),
            )
        });
        self.grid.multiply(modulus.0, self.backend, pairs)?;

        // The rest of the pipeline expects the factor that a subtree of the NTT would leave.
        let expected =
            modulus.mul(row_len as u64, modulus.invert(I::ENCODING.leaf_divisor(modulus.0)));
        self.twist(field, out, modulus.mul(expected, self.grid.unscale(modulus.0)), true);
        Convolver { field, shape: self.shape, spare: self.spare }.join_rows(out);
        Ok(())
    }
}
