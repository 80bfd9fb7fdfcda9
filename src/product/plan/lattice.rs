//! Plans for products through the paper's recursion.
//!
//! With `n` chunks of `b` bits in the short operand, a coefficient of the product is below `n 2^(2b)`. The CRT needs
//! that to be at most half the product of the primes.

use crate::base::error::Error;
use crate::base::modular::word::primes_one_modulo;
use crate::convolution::Lengths;
use crate::kronecker::{OVERLAP_LIMBS, chunks};
use crate::runtime::tables::PRODUCT_PRIMES;
use crate::simd::ROUNDS_ONCE;
use crate::theta::{BigModulus, narrow::WORD_BITS};
use crate::transform::recursion::grid::{Grid, MAX_VARIABLES};
use crate::transform::recursion::levels::{cheapest_layers, write_levels};
use alloc::vec::Vec;
use core::fmt;

/// The longest operand of the paper's top level. That pads its grid by a factor of up to 4096, and this
/// limit keeps the grid to 16^6 points, at one or two levels.
const MAX_PAPER_LIMBS: usize = 1 << 16;

/// The user's choices for the recursion.
#[derive(Clone, Copy, Debug)]
pub struct Recursion {
    /// The number of variables that `Algorithm::Lattice` splits the operands into.
    pub variables: u32,
    pub levels: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LatticePlan {
    pub chunk_bits: u32,
    /// The number of coefficients in the product.
    pub coefficients: usize,
    pub product_limbs: usize,
    pub grid: Grid,
    pub primes: Vec<u128>,
}

/// The most bits in a chunk with the first `count` of the products' primes. Only an operand of one chunk may have so
/// many. The primes lie so near a power of two that their product lacks less than one bit.
pub fn widest_chunk(count: usize) -> u32 {
    (count as u32 * (PRODUCT_PRIMES[0].ilog2() + 1) - 2) / 2
}

impl LatticePlan {
    /// The plan for `Algorithm::Lattice`. The DFTs' lengths are powers of two, so it is the number of primes that keeps
    /// the cost smooth. Each number is tried with its widest chunks.
    pub fn new(lengths: Lengths, recursion: Recursion) -> Result<Self, Error> {
        let Recursion { variables, levels } = recursion;
        // One variable runs only on doubles.
        let variables = if ROUNDS_ONCE { variables } else { variables.max(2) };
        let grid_for = |bits: u32| {
            Grid::holding(
                chunks(lengths.long, bits),
                chunks(lengths.short, bits),
                variables,
                levels,
            )
        };
        let choices = (2..=PRODUCT_PRIMES.len()).filter_map(|count| {
            let most = widest_chunk(count);
            let terms_log = |bits| chunks(lengths.short, bits).next_power_of_two().ilog2();
            let bits = (1..=most).rev().find(|&bits| terms_log(bits) <= 2 * (most - bits))?;
            Some((count, bits, grid_for(bits)?))
        });
        let cost = |&(count, _, grid): &(usize, u32, Grid)| {
            // For each point and prime, the conversions and the CRT grow with the number of primes.
            let for_each =
                3 * variables * cheapest_layers(grid.len, levels - 1).1 + 2 * count as u32;
            grid.points() as u128 * count as u128 * u128::from(for_each)
        };
        let cause = "the operands are too long for the recursion with these variables and levels";
        let (count, mut bits, grid) =
            choices.min_by_key(cost).ok_or(Error::InvalidArgument { cause })?;
        // Chunks are converted a word at a time, so they give up a partial word if the grid still holds them.
        let whole_words = bits / WORD_BITS * WORD_BITS;
        if grid_for(whole_words) == Some(grid) {
            bits = whole_words;
        }
        Ok(Self::with(lengths, bits, grid, PRODUCT_PRIMES[..count].to_vec()))
    }

    /// The plan for `Algorithm::Paper`: six variables, chunks of `lg n` bits for operands of `n` bits, and just enough
    /// of the least primes that are 1 modulo the length `L` of the grid's DFTs.
    pub fn papers(lengths: Lengths, levels: u32) -> Result<Self, Error> {
        if lengths.long > MAX_PAPER_LIMBS {
            return Err(Error::InvalidArgument {
                cause: "the paper's top level takes operands of at most 65536 limbs",
            });
        }
        let bits = (64 * lengths.long).next_power_of_two().ilog2();
        let short = chunks(lengths.short, bits);
        let cause = "six variables need more points than this target can address";
        let grid = Grid::holding(chunks(lengths.long, bits), short, MAX_VARIABLES, levels)
            .ok_or(Error::InvalidArgument { cause })?;
        let needed = (short as u128) << (2 * bits + 1);
        let mut product = 1;
        let primes = primes_one_modulo(grid.len as u64).map(u128::from).take_while(|&prime| {
            let is_needed = product < needed;
            product *= prime;
            is_needed
        });
        Ok(Self::with(lengths, bits, grid, primes.collect()))
    }

    /// The plan with these choices, which the caller has checked.
    pub fn with(lengths: Lengths, chunk_bits: u32, grid: Grid, primes: Vec<u128>) -> Self {
        let coefficients = chunks(lengths.long, chunk_bits) + chunks(lengths.short, chunk_bits) - 1;
        Self { chunk_bits, coefficients, product_limbs: lengths.long + lengths.short, grid, primes }
    }

    /// The scratch is the CRT's: its sum, one term of that, and half a word for each coefficient. The grid's arrays
    /// are not counted.
    pub fn scratch_words(&self) -> u64 {
        2 * self.product_limbs as u64 + (OVERLAP_LIMBS + self.coefficients.div_ceil(2)) as u64
    }
}

/// The grid, and each prime's recursion under it.
impl fmt::Display for LatticePlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Grid { variables, side, len, .. } = self.grid;
        let points = self.grid.points();
        writeln!(
            f,
            "├─ variables: {variables}, with t = {side} and L = {len}, so {points} points"
        )?;
        for &prime in &self.primes {
            write!(f, "├─ Transform modulo {prime}")?;
            let (problem, levels) = self.grid.transforms(&BigModulus(prime.into()));
            write_levels(f, &problem, &levels, "│  ")?;
            writeln!(f)?;
        }
        Ok(())
    }
}
