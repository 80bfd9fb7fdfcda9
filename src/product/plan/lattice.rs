//! Plans for products through the paper's recursion.

use super::convolution::{ConvolutionPlan, Lengths, PRIME_CHOICES, Request, chunks, largest_chunk};
use crate::base::error::Error;
use crate::base::modular::primes::TWO_ADICITY;
use crate::base::modular::word::primes_one_modulo;
use crate::ntt::Shape;
use crate::transform::recursion::levels::write_levels;
use crate::transform::recursion::multivariate::{Grid, MAX_VARIABLES};
use alloc::vec::Vec;
use core::fmt;

/// The longest operand of the paper's top level. That pads its grid by a factor of up to 4096, and this
/// limit keeps the grid to 16^6 points.
const MAX_PAPER_LIMBS: usize = 1 << 16;

/// The plan for `Algorithm::Lattice`. It has the same choice of chunks and primes as the NTT, and takes
/// the one with the fewest points to transform, counted over all rows and primes.
pub fn plan(request: Request, variables: u32) -> Result<(ConvolutionPlan, Grid), Error> {
    let Request { lengths, lanes, blocking, .. } = request;
    let plans = PRIME_CHOICES.iter().filter_map(|&(primes, min_bits)| {
        let bits = largest_chunk(primes, min_bits, lengths.short)?;
        let mut plan = ConvolutionPlan::new(request, primes, bits, lengths.long);
        // In one variable the product is truncated to at most 8 rows, each a cyclic product. In several
        // it stays in one row, as their padding loses more than truncation could save.
        let max_rows = if variables == 1 { 8 } else { 1 };
        // Pairs of rows are joined for as long as their number is even, however long they become.
        let joined_len = None;
        plan.shape = Shape::with_rows(plan.shape.vectors(), max_rows, joined_len, blocking);
        // The primes have roots of unity for lengths up to `2^TWO_ADICITY` only.
        (plan.shape.layers() + lanes.ilog2() <= TWO_ADICITY).then_some(())?;
        match variables {
            1 => Some((plan, Grid::cyclic(plan.shape.row_len() * lanes))),
            _ => Some((plan, Grid::padded(variables, chunks(lengths.long, bits))?)),
        }
    });
    let cause = "the operands are too long for the recursion in this number of variables";
    plans
        .min_by_key(|(plan, grid)| grid.points() * plan.shape.rows() * plan.primes)
        .ok_or(Error::InvalidArgument { cause })
}

/// The plan for `Algorithm::Paper`: six variables, chunks of `lg n` bits for operands of `n` bits, and
/// the least primes that are 1 modulo the length `L` of the grid's DFTs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PaperPlan {
    pub chunk_bits: u32,
    /// The number of coefficients in the product.
    pub coefficients: usize,
    pub grid: Grid,
    /// Just enough primes that their product exceeds every coefficient.
    pub primes: Vec<u64>,
}

impl PaperPlan {
    pub fn new(lengths: Lengths) -> Result<Self, Error> {
        if lengths.long > MAX_PAPER_LIMBS {
            return Err(Error::InvalidArgument {
                cause: "the paper's top level takes operands of at most 65536 limbs",
            });
        }
        let chunk_bits = (64 * lengths.long).next_power_of_two().ilog2();
        let long = chunks(lengths.long, chunk_bits);
        let short = chunks(lengths.short, chunk_bits);
        let grid = Grid::padded(MAX_VARIABLES, long).ok_or(Error::InvalidArgument {
            cause: "six variables need more points than this target can address",
        })?;
        let largest_coefficient = (short as u128) << (2 * chunk_bits);
        let mut product = 1;
        let primes = primes_one_modulo(grid.len as u64).take_while(|&prime| {
            let is_needed = product < largest_coefficient;
            product *= u128::from(prime);
            is_needed
        });
        Ok(Self { chunk_bits, coefficients: long + short - 1, grid, primes: primes.collect() })
    }

    /// The scratch holds the short operand's residues modulo one prime, and the product's modulo each.
    pub fn scratch_words(&self) -> u64 {
        ((1 + self.primes.len()) * self.coefficients) as u64
    }
}

/// Writes the grid, and each prime's recursion under it.
pub fn write_tree(
    f: &mut fmt::Formatter<'_>,
    grid: &Grid,
    primes: impl Iterator<Item = u64>,
) -> fmt::Result {
    let Grid { variables, side, len } = grid;
    writeln!(
        f,
        "├─ variables: {variables}, with t = {side} and L = {len}, so {} points",
        grid.points()
    )?;
    for prime in primes {
        write!(f, "├─ Transform modulo {prime}")?;
        let (problem, levels) = grid.transforms(prime);
        write_levels(f, &problem, &levels, "│  ")?;
        writeln!(f)?;
    }
    Ok(())
}
