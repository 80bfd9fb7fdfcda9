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

/// The paper's top level pads by a factor of up to 4096. This limit keeps it to 16^6 points.
const MAX_PAPER_LIMBS: usize = 1 << 16;

/// The usual chunks and primes, with the fewest points and then the fewest primes.
pub fn plan(request: Request, variables: u32) -> Result<(ConvolutionPlan, Grid), Error> {
    let Request { lengths, lanes, blocking, .. } = request;
    let plans = PRIME_CHOICES.iter().filter_map(|&(primes, min_bits)| {
        let bits = largest_chunk(primes, min_bits, lengths.short)?;
        let mut plan = ConvolutionPlan::new(request, primes, bits, lengths.long);
        // Padding in several variables loses more than truncation could save.
        plan.shape = Shape::with_rows(
            plan.shape.vectors(),
            if variables == 1 { 8 } else { 1 },
            usize::MAX,
            blocking,
        );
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

/// Six variables, chunks of `b = lg n` bits, and the least primes that are 1 modulo `L`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PaperPlan {
    pub chunk_bits: u32,
    /// The product's.
    pub coefficients: usize,
    pub grid: Grid,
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
        let (long, short) = (chunks(lengths.long, chunk_bits), chunks(lengths.short, chunk_bits));
        let grid = Grid::padded(MAX_VARIABLES, long).ok_or(Error::InvalidArgument {
            cause: "six variables need more points than this target can address",
        })?;
        let (largest_coefficient, mut product) = ((short as u128) << (2 * chunk_bits), 1);
        let primes = primes_one_modulo(grid.len as u64).take_while(|&prime| {
            let is_needed = product < largest_coefficient;
            product *= u128::from(prime);
            is_needed
        });
        Ok(Self { chunk_bits, coefficients: long + short - 1, grid, primes: primes.collect() })
    }

    /// The short operand's residues, then the product's for each prime.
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
