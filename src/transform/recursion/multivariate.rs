//! The product of the paper's section 4 modulo one prime: Kronecker splitting into several variables.
//!
//! One long DFT becomes short ones along each variable, which keeps their precomputation small.
//! Coefficient `i_0 + t i_1 + t^2 i_2 + ...` goes to `x_0^(i_0) x_1^(i_1) ...`. The product has degree
//! below `2t` in each variable, so DFTs of a length `L >= 2t` along each compute it without wrapping
//! around. Putting `x_k = x^(t^k)` then adds its terms back together. With two variables and `t = 2`:
//!
//! ```text
//!   a0 a1 a2 a3   spread   a0 a1 0 0   multiply   c00 c01 c02 0   collapse   cij is added to
//!                 ----->   a2 a3 0 0   ------->   c10 c11 c12 0   ------->   coefficient 2i + j
//!                          0  0  0 0              c20 c21 c22 0
//!                          0  0  0 0              0   0   0   0
//! ```
//!
//! With one variable there is no splitting or padding, and the product is cyclic.

use super::dft::reverse_rows;
use super::levels::{self, Level};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::word;
use crate::runtime::scratch::Aligned;
use crate::theta::BigModulus;
use crate::transform::problem::{DftDirection, Problem};
use alloc::vec::Vec;

/// The number of variables that the paper uses.
pub const MAX_VARIABLES: u32 = 6;
/// The shortest DFT that can recurse.
const MIN_LEN: usize = 4;

/// The points of a multivariate product: `len` along each variable, with `x_0` varying fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub variables: u32,
    /// The paper's `t`: the coefficients of an operand along each variable.
    pub side: usize,
    /// The paper's `L`: the length of the DFTs along each variable.
    pub len: usize,
}

impl Grid {
    /// The grid for a cyclic product of `len` coefficients. `len` is a power of two, and at least 4.
    pub fn cyclic(len: usize) -> Self {
        debug_assert!(len.is_power_of_two() && len >= MIN_LEN);
        Self { variables: 1, side: len, len }
    }

    /// The least grid in two or more variables for operands of up to `count` coefficients. It is `None`
    /// if the points, with a margin for the recursion's scratch, are too many to address.
    pub fn padded(variables: u32, count: usize) -> Option<Self> {
        debug_assert!(variables >= 2);
        let side =
            (1usize..).find(|side| side.checked_pow(variables).is_none_or(|held| held >= count))?;
        let len = (2 * side).next_power_of_two().max(MIN_LEN);
        len.checked_pow(variables).filter(|&points| points <= isize::MAX as usize >> 10)?;
        Some(Self { variables, side, len })
    }

    pub fn points(&self) -> usize {
        self.len.pow(self.variables)
    }

    /// The DFTs along one variable modulo `prime`, and the one level of recursion that computes them.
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

    /// Reads the digits of `index` in radix `from` as digits in radix `to`. There is a digit for each
    /// variable, and the top one takes all that the others leave.
    fn rebase(&self, mut index: usize, from: usize, to: usize) -> usize {
        let mut rebased = 0;
        let mut weight = 1;
        for _ in 1..self.variables {
            rebased += index % from * weight;
            weight *= to;
            index /= from;
        }
        rebased + index * weight
    }

    /// For each pair, replaces `a` by `points a b / 2^64`, modulo `prime` and `x^a.len() - 1`. With no
    /// `b`, it squares. Coefficients past those that the grid was made for must be zero.
    ///
    /// The inverse DFTs leave the factor `points`, and Montgomery's products divide by 2^64. The caller
    /// removes both with [`Self::unscale`].
    ///
    /// Input range: canonical. Output range: canonical.
    pub fn multiply<'a>(
        &self,
        prime: u64,
        backend: Backend,
        pairs: impl Iterator<Item = (&'a mut [u64], Option<&'a [u64]>)>,
    ) -> Result<(), Error> {
        let (problem, levels) = self.transforms(prime);
        let dft = levels::build(&problem, &levels, backend)?;
        let mut transform = dft.runner()?;
        let multiplier = word::Montgomery::new(word::WordModulus(prime));
        let mut product = Aligned::new(self.points() as u64)?;
        let mut other = Aligned::new(self.points() as u64)?;
        let mut transposed =
            Aligned::new(if self.variables > 1 { self.points() as u64 } else { 0 })?;
        // Each round transforms along the top variable, and then transposes to make it the lowest.
        // After a round for each variable, they are back in their order.
        let mut along_each_variable = |points: &mut [u64], direction: DftDirection| {
            for _ in 0..self.variables {
                transform(points);
                if direction == DftDirection::Inverse {
                    reverse_rows(points, problem.width);
                }
                if self.variables > 1 {
                    for (k, row) in points.chunks(problem.width).enumerate() {
                        transposed[k..]
                            .iter_mut()
                            .step_by(self.len)
                            .zip(row)
                            .for_each(|(to, &from)| *to = from);
                    }
                    points.copy_from_slice(&transposed);
                }
            }
        };
        for (a, b) in pairs {
            debug_assert!(a.iter().chain(b.unwrap_or_default()).all(|&x| x < prime));
            self.spread(&mut product, a);
            along_each_variable(&mut product, DftDirection::Forward);
            if let Some(b) = b {
                self.spread(&mut other, b);
                along_each_variable(&mut other, DftDirection::Forward);
            } else {
                other.copy_from_slice(&product);
            }
            product
                .iter_mut()
                .zip(other.iter())
                .for_each(|(x, &y)| *x = multiplier.mul_over_r(*x, y));
            along_each_variable(&mut product, DftDirection::Inverse);
            self.collapse(a, &product, prime);
        }
        Ok(())
    }

    /// `2^64 / points` modulo `prime`, which undoes the factor that [`Self::multiply`] leaves.
    pub fn unscale(&self, prime: u64) -> u64 {
        let modulus = word::WordModulus(prime);
        word::Montgomery::new(modulus).times_r(modulus.invert(self.points() as u64 % prime))
    }

    /// Puts each coefficient at its point, and zero elsewhere. Zero coefficients are skipped, since
    /// those past the operand's end may have no point.
    fn spread(&self, points: &mut [u64], coefficients: &[u64]) {
        if self.variables == 1 {
            return points.copy_from_slice(coefficients);
        }
        points.fill(0);
        for (i, &coefficient) in coefficients.iter().enumerate().filter(|&(_, &x)| x != 0) {
            points[self.rebase(i, self.side, self.len)] = coefficient;
        }
    }

    /// Adds each term of a product to its coefficient, modulo `prime` and `x^coefficients.len() - 1`.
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
