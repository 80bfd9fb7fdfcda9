//! Section 4's product modulo one prime: Kronecker splitting into several variables.
//!
//! Coefficient `i_0 + t i_1 + t^2 i_2 + ...` goes to `x_0^(i_0) x_1^(i_1) ...`. The product has degree
//! below `2t` in each variable, so cyclic transforms of a length `L >= 2t` along each compute it,
//! and putting `x_k = x^(t^k)` adds its terms back together.

use super::dft::reverse_rows;
use super::levels::{self, Level};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::word;
use crate::runtime::scratch::Aligned;
use crate::theta::BigModulus;
use crate::transform::problem::Problem;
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
    /// For a cyclic product of `len` coefficients: a power of two, and at least 4.
    pub fn cyclic(len: usize) -> Self {
        Self { variables: 1, side: len, len }
    }

    /// For operands of up to `count` coefficients, in two or more variables.
    pub fn padded(variables: u32, count: usize) -> Option<Self> {
        let side =
            (1usize..).find(|side| side.checked_pow(variables).is_none_or(|held| held >= count))?;
        let len = (2 * side).next_power_of_two().max(MIN_LEN);
        len.checked_pow(variables).filter(|&points| points <= isize::MAX as usize >> 10)?;
        Some(Self { variables, side, len })
    }

    pub fn points(&self) -> usize {
        self.len.pow(self.variables)
    }

    /// The transforms along one variable, and their level of recursion.
    pub fn transforms(&self, prime: u64) -> (Problem, Vec<Level>) {
        let root = word::WordModulus(prime).root_of_unity(self.len.ilog2()).into();
        let problem = Problem {
            q: BigModulus(prime.into()),
            len: self.len,
            root,
            width: self.points() / self.len,
        };
        let levels = levels::choose(&problem, 1).expect("the length is at least 4");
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

    /// Replaces each canonical `a` by `points a b / 2^64`, modulo `prime` and `x^a.len() - 1`. With no
    /// `b`, it squares. Coefficients past those that the grid was made for must be zero.
    pub fn multiply<'a>(
        &self,
        prime: u64,
        backend: Backend,
        pairs: impl Iterator<Item = (&'a mut [u64], Option<&'a [u64]>)>,
    ) -> Result<(), Error> {
        let (problem, levels) = self.transforms(prime);
        let dft = levels::build(&problem, &levels, backend)?;
        let (mut transform, multiplier) =
            (dft.runner()?, word::Montgomery::new(word::WordModulus(prime)));
        let (mut product, mut other) =
            (Aligned::new(self.points() as u64)?, Aligned::new(self.points() as u64)?);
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
        for (a, b) in pairs {
            self.spread(&mut product, a);
            along_each_variable(&mut product, false);
            if let Some(b) = b {
                self.spread(&mut other, b);
                along_each_variable(&mut other, false);
            } else {
                other.copy_from_slice(&product);
            }
            product
                .iter_mut()
                .zip(other.iter())
                .for_each(|(x, &y)| *x = multiplier.mul_over_r(*x, y));
            along_each_variable(&mut product, true);
            self.collapse(a, &product, prime);
        }
        Ok(())
    }

    /// What undoes the factor that [`Self::multiply`] leaves.
    pub fn unscale(&self, prime: u64) -> u64 {
        let modulus = word::WordModulus(prime);
        word::Montgomery::new(modulus).times_r(modulus.invert(self.points() as u64 % prime))
    }

    fn spread(&self, points: &mut [u64], coefficients: &[u64]) {
        if self.variables == 1 {
            return points.copy_from_slice(coefficients);
        }
        points.fill(0);
        for (i, &coefficient) in coefficients.iter().enumerate().filter(|&(_, &x)| x != 0) {
            points[self.rebase(i, self.side, self.len)] = coefficient;
        }
    }

    fn collapse(&self, coefficients: &mut [u64], points: &[u64], prime: u64) {
        if self.variables == 1 {
            return coefficients.copy_from_slice(points);
        }
        coefficients.fill(0);
        for (point, &term) in points.iter().enumerate().filter(|&(_, &x)| x != 0) {
            let sum =
                &mut coefficients[self.rebase(point, self.len, self.side) % coefficients.len()];
            *sum = (*sum + term) % prime;
        }
    }
}
