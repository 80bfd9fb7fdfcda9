//! The product of the paper's section 4 in several variables, by Kronecker splitting.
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

use super::dft::{Dft, reverse_rows};
use super::grid::{Chunked, Grid, GridProducts, Receiver, ScaledPrime};
use super::levels;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::runtime::observer::Watch;
use crate::runtime::scratch::Scratch;
use crate::theta::narrow::WORD_BITS;
use crate::transform::problem::DftDirection;
use crate::transform::residues::{LimbModulus, LimbOperation};
use alloc::{boxed::Box, vec::Vec};

pub struct MultivariateProducts {
    grid: Grid,
    primes: Vec<Prime>,
}

/// The tables for one prime, which is below 2^84.
struct Prime {
    value: u128,
    modulus: LimbModulus,
    /// The DFTs along the top variable.
    dft: Box<dyn Dft>,
    /// The caller's scale, as a multiplier that also undoes the inverse DFTs' product by the number of points, and the
    /// pointwise product's division by `R`.
    scale: Vec<u64>,
}

impl MultivariateProducts {
    pub fn new(grid: Grid, primes: &[ScaledPrime], backend: Backend) -> Result<Self, Error> {
        let for_prime = |ScaledPrime { prime, scale }: &ScaledPrime| {
            debug_assert!(prime.0.bits() + u64::from(WORD_BITS) <= 128);
            let (problem, levels) = grid.transforms(prime);
            let modulus = LimbModulus::new(prime);
            Ok(Prime {
                value: u128::try_from(&prime.0).expect("it is below 2^84"),
                dft: levels::build(&problem, &levels, backend)?,
                scale: modulus.times_r(&prime.mul(scale, &prime.reciprocal(grid.points())), 2),
                modulus,
            })
        };
        Ok(Self { grid, primes: primes.iter().map(for_prime).collect::<Result<_, _>>()? })
    }

    /// Reads the digits of `index` in radix `from` as digits in radix `to`. There is a digit for each
    /// variable, and the top one takes all that the others leave.
    fn rebase(&self, mut index: usize, from: usize, to: usize) -> usize {
        let mut rebased = 0;
        let mut weight = 1;
        for _ in 1..self.grid.variables {
            rebased += index % from * weight;
            weight *= to;
            index /= from;
        }
        rebased + index * weight
    }

    /// Puts each chunk's residue at its point, and zero elsewhere.
    fn spread(&self, points: &mut [u64], operand: Chunked, prime: &Prime) {
        let limbs = prime.modulus.limbs();
        points.fill(0);
        for index in 0..operand.count {
            let residue = (0..operand.words()).rfold(0, |high, word| {
                (high << WORD_BITS | u128::from(operand.word(index, word))) % prime.value
            });
            let point = self.rebase(index, self.grid.side, self.grid.len);
            write_residue(&mut points[point * limbs..][..limbs], residue);
        }
    }

    /// Adds each term of a product to its coefficient. Zero terms are skipped, since a point of the padding has none.
    fn collapse(&self, coefficients: &mut [u64], points: &[u64], prime: &Prime) {
        let limbs = prime.modulus.limbs();
        coefficients.fill(0);
        let terms = points.chunks_exact(limbs).map(read_residue).enumerate();
        for (point, term) in terms.filter(|&(_, term)| term != 0) {
            let index = self.rebase(point, self.grid.len, self.grid.side);
            let sum = &mut coefficients[index * limbs..][..limbs];
            write_residue(sum, (read_residue(sum) + term) % prime.value);
        }
    }

    /// Writes `points` to `out` with their top variable made the lowest.
    fn transpose(&self, out: &mut [u64], points: &[u64]) {
        let limbs = points.len() / self.grid.points();
        for (k, row) in points.chunks_exact(points.len() / self.grid.len).enumerate() {
            let column = out.chunks_exact_mut(limbs).skip(k).step_by(self.grid.len);
            column.zip(row.chunks_exact(limbs)).for_each(|(to, from)| to.copy_from_slice(from));
        }
    }
}

impl GridProducts for MultivariateProducts {
    fn multiply(
        &self,
        a: Chunked,
        b: Option<Chunked>,
        scratch: &mut Scratch,
        watch: &Watch,
        receive: &mut Receiver,
    ) -> Result<(), Error> {
        for (index, prime) in self.primes.iter().enumerate() {
            let limbs = prime.modulus.limbs();
            let words = self.grid.points() * limbs;
            let (product, scratch) = scratch.get(3 * words as u64)?.split_at_mut(words);
            let (other, transposed) = scratch.split_at_mut(words);
            let mut transform = prime.dft.runner()?;
            // After a round for each variable, the variables are back in their order.
            let mut along_each_variable = |points: &mut [u64], direction: DftDirection| {
                for _ in 0..self.grid.variables {
                    transform(points);
                    if direction == DftDirection::Inverse {
                        reverse_rows(points, words / self.grid.len);
                    }
                    self.transpose(transposed, points);
                    points.copy_from_slice(transposed);
                    watch.poll()?;
                }
                Ok(())
            };
            self.spread(product, a, prime);
            along_each_variable(product, DftDirection::Forward)?;
            if let Some(b) = b {
                self.spread(other, b, prime);
                along_each_variable(other, DftDirection::Forward)?;
            } else {
                other.copy_from_slice(product);
            }
            prime.modulus.run(LimbOperation::Mul(product, other));
            along_each_variable(product, DftDirection::Inverse)?;
            let coefficients = &mut other[..(a.count + b.unwrap_or(a).count - 1) * limbs];
            self.collapse(coefficients, product, prime);
            prime.modulus.run(LimbOperation::Mul(coefficients, &prime.scale));
            receive(index, coefficients)?;
        }
        Ok(())
    }
}

/// The number in one or two limbs.
#[inline]
pub fn read_residue(limbs: &[u64]) -> u128 {
    u128::from(limbs[0]) | u128::from(limbs.get(1).copied().unwrap_or(0)) << 64
}

fn write_residue(limbs: &mut [u64], residue: u128) {
    limbs
        .iter_mut()
        .zip([residue as u64, (residue >> 64) as u64])
        .for_each(|(to, from)| *to = from);
}
