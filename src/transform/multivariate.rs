//! Section 4's product modulo one prime: Kronecker splitting into several variables.
//!
//! Coefficient `i_0 + t i_1 + t^2 i_2 + ...` goes to `x_0^(i_0) x_1^(i_1) ...`. The product has degree
//! below `2t` in each variable, so cyclic transforms of a length `L >= 2t - 1` along each compute it,
//! and putting `x_k = x^(t^k)` adds its terms back together.

use super::convolution::{Convolution, Second};
use super::dft::{Problem, reverse_rows};
use super::schedule::{self, Level};
use crate::error::Error;
use crate::kronecker::Chunks;
use crate::modular::word;
use crate::ntt::Shape;
use crate::scratch::Aligned;
use crate::simd::{Backend, Field, Isa, Ring};
use crate::theta::Modulus;
use alloc::vec::Vec;

pub const MAX_VARIABLES: u32 = 6;
/// The shortest transform that can recurse.
const MIN_LEN: usize = 4;

/// The points of a multivariate product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub variables: u32,
    /// The paper's `t`.
    pub side: usize,
    /// The paper's `L`.
    pub len: usize,
}

impl Grid {
    /// For operands of these numbers of coefficients. `None` if its points cannot be counted.
    pub fn new(variables: u32, long: usize, short: usize) -> Option<Self> {
        let holds = |side: usize| side.checked_pow(variables).is_none_or(|count| count >= long);
        let side = if variables == 1 { long } else { (1..).find(|&side| holds(side))? };
        let len =
            (side + side.min(short)).saturating_sub(1).checked_next_power_of_two()?.max(MIN_LEN);
        len.checked_pow(variables).filter(|&points| points <= isize::MAX as usize >> 10)?;
        Some(Self { variables, side, len })
    }

    pub fn points(&self) -> usize {
        self.len.pow(self.variables)
    }

    /// The transforms along one variable, and their level of recursion.
    pub fn transforms(&self, prime: u64) -> (Problem, Vec<Level>) {
        let root = word::Modulus(prime).root_of_unity(self.len.ilog2()).into();
        let problem = Problem {
            q: Modulus(prime.into()),
            len: self.len,
            root,
            width: self.points() / self.len,
        };
        let levels = schedule::choose(&problem, 1).expect("the length is at least 4");
        (problem, levels)
    }

    /// Reads the digits of `index` in radix `from` as digits in radix `to`.
    fn rebase(&self, mut index: usize, from: usize, to: usize) -> usize {
        let (mut rebased, mut weight) = (0, 1);
        for _ in 1..self.variables {
            (rebased, weight, index) = (rebased + index % from * weight, weight * to, index / from);
        }
        rebased + index * weight
    }

    /// Replaces canonical `a` by `scale a b` modulo `prime`, cut to the same length. Coefficients past
    /// those that the grid was made for must be zero. With no `b`, it squares.
    pub fn multiply(
        &self,
        prime: u64,
        scale: u64,
        a: &mut [u64],
        b: Option<&[u64]>,
        backend: Backend,
    ) -> Result<(), Error> {
        let (problem, levels) = self.transforms(prime);
        let dft = schedule::build(&problem, &levels, backend)?;
        let (mut transform, modulus) = (dft.runner()?, word::Modulus(prime));
        let mut turned = Aligned::new(if self.variables > 1 { self.points() as u64 } else { 0 })?;
        // Each round transforms along the top variable, and then makes it the lowest.
        let mut along_each_variable = |points: &mut [u64], is_inverse: bool| {
            for _ in 0..self.variables {
                transform(points);
                if is_inverse {
                    reverse_rows(points, problem.width);
                }
                if self.variables > 1 {
                    for (k, row) in points.chunks(problem.width).enumerate() {
                        turned[k..]
                            .iter_mut()
                            .step_by(self.len)
                            .zip(row)
                            .for_each(|(to, &from)| *to = from);
                    }
                    points.copy_from_slice(&turned);
                }
            }
        };
        let mut transformed = |coefficients: &[u64]| {
            let mut points = Aligned::new(self.points() as u64)?;
            for (i, &coefficient) in coefficients.iter().enumerate().filter(|&(_, &x)| x != 0) {
                points[self.rebase(i, self.side, self.len)] = coefficient;
            }
            along_each_variable(&mut points, false);
            Ok::<_, Error>(points)
        };

        let (mut product, other) = (transformed(a)?, b.map(&mut transformed).transpose()?);
        let scale = modulus.mul(scale, modulus.invert(self.points() as u64 % prime));
        let multiplier = word::Montgomery::new(modulus);
        let scale = multiplier.times_r(multiplier.times_r(scale));
        for i in 0..product.len() {
            let y = other.as_ref().map_or(product[i], |other| other[i]);
            product[i] = multiplier.mul_over_r(multiplier.mul_over_r(product[i], y), scale);
        }
        along_each_variable(&mut product, true);

        a.fill(0);
        for (point, &term) in product.iter().enumerate() {
            if let Some(sum) = a.get_mut(self.rebase(point, self.len, self.side)) {
                *sum = (*sum + term).min((*sum + term).wrapping_sub(prime));
            }
        }
        Ok(())
    }
}

/// Convolutions through the paper's recursion.
pub struct Lattice {
    pub grid: Grid,
    pub shape: Shape,
    pub backend: Backend,
}

impl<I: Isa> Convolution<I> for Lattice {
    /// Only splits: the recursion's transforms do not fit the room that the shape has.
    fn prepare(&mut self, f: &I::Field, out: &mut [I::Vector], operand: &Chunks<I>) {
        f.vectorize(
            #[inline(always)]
            || {
operand.residues(f, out, 0);
 for x in out {
                    *x = f.decode(f.canonical(f.sub(*x, f.bias(f.splat(0)))));
                }
            },
        );
    }

    fn convolve(
        &mut self,
        f: &I::Field,
        out: &mut [I::Vector],
        first: &Chunks<I>,
        second: Second<I>,
    ) -> Result<(), Error> {
        let second = match second {
            Second::Same => None,
            Second::Prepared(residues) => Some(residues),
            Second::Fresh(chunks, room) => {
                self.prepare(f, room, chunks);
                Some(&*room)
            }
        };
        self.prepare(f, out, first);
        let modulus = word::Modulus(f.tables().prime);
        let scale = modulus
            .mul(1 << self.shape.layers(), modulus.invert(I::ENCODING.leaf_divisor(modulus.0)));
        self.grid.multiply(
            modulus.0,
            scale,
            bytemuck::cast_slice_mut(out),
            second.map(bytemuck::cast_slice),
            self.backend,
        )?;
        f.vectorize(
            #[inline(always)]
            || {
                for index in (0..self.shape.vectors()).rev() {
                    out[self.shape.position(index)] = f.encode(out[index]);
                }
            },
        );
        Ok(())
    }
}
