//! The shape of an integer product in the paper's section 4, and what the driver asks of it.
//!
//! The product is computed modulo each of a few primes, on a *grid* of points. With one variable that is a single
//! cyclic product, in `cyclic`. With more, `multivariate` spreads the coefficients over them.

use super::levels::{self, Level};
use crate::base::error::Error;
use crate::kronecker::bit_field;
use crate::runtime::observer::Watch;
use crate::runtime::scratch::Scratch;
use crate::theta::BigModulus;
use crate::theta::narrow::WORD_BITS;
use crate::transform::problem::Problem;
use alloc::vec::Vec;
use num_bigint::BigUint;

/// The number of variables that the paper uses.
pub const MAX_VARIABLES: u32 = 6;
/// The deepest recursion of a product. One level more would need DFTs of length 2^32.
pub const MAX_LEVELS: u32 = 4;
/// From this length, a DFT in one variable has a short DFT for each lane of a batch.
const MIN_CYCLIC_LEN: usize = 64;

/// The points of a product: `len` along each variable, with `x_0` varying fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    pub variables: u32,
    /// The paper's `t`: the coefficients of an operand along each variable. With one variable, it is `len`.
    pub side: usize,
    /// The paper's `L`: the length of the DFTs along each variable.
    pub len: usize,
    /// How deep each of those DFTs recurses.
    pub levels: u32,
}

/// An operand, read as `count` chunks of `bits` bits.
#[derive(Clone, Copy)]
pub struct Chunked<'a> {
    pub limbs: &'a [u64],
    pub bits: u32,
    pub count: usize,
}

/// A prime for a grid, and what its products are to be multiplied by.
pub struct ScaledPrime {
    pub prime: BigModulus,
    pub scale: BigUint,
}

/// Is given the index of a prime, and a product's coefficients modulo it, each in as many limbs as the prime.
pub type Receiver<'a> = dyn FnMut(usize, &[u64]) -> Result<(), Error> + 'a;

/// The precomputed data for products on one grid, modulo each of some primes.
pub trait GridProducts: Send + Sync {
    /// Multiplies `a` by `b`, or with no `b` by itself, modulo each prime in turn. The grid must hold the product.
    fn multiply(
        &self,
        a: Chunked,
        b: Option<Chunked>,
        scratch: &mut Scratch,
        watch: &Watch,
        receive: &mut Receiver,
    ) -> Result<(), Error>;
}

impl Chunked<'_> {
    /// The words of [`WORD_BITS`] bits in a chunk.
    pub fn words(&self) -> usize {
        self.bits.div_ceil(WORD_BITS) as usize
    }

    /// Word `word` of chunk `index`. Chunks past the operand's end are zero.
    #[inline]
    pub fn word(&self, index: usize, word: usize) -> u64 {
        let skipped = word as u32 * WORD_BITS;
        let start = index as u64 * u64::from(self.bits) + u64::from(skipped);
        bit_field(self.limbs, start, WORD_BITS.min(self.bits - skipped))
    }
}

impl Grid {
    /// The least grid for operands of `long` and `short` coefficients. It is `None` if the points, with a margin for
    /// the recursion's scratch, are too many to address.
    pub fn holding(long: usize, short: usize, variables: u32, levels: u32) -> Option<Self> {
        let least_len = 1 << (1 << levels);
        let (side, len) = if variables == 1 {
            let len = (long + short - 1).checked_next_power_of_two()?;
            let len = len.max(MIN_CYCLIC_LEN).max(least_len);
            (len, len)
        } else {
            let holds = |side: &usize| side.checked_pow(variables).is_none_or(|held| held >= long);
            let side = (1..).find(holds)?;
            (side, (2 * side).next_power_of_two().max(least_len))
        };
        let margin = if variables == 1 { 7 } else { 10 };
        len.checked_pow(variables).filter(|&points| points <= isize::MAX as usize >> margin)?;
        Some(Self { variables, side, len, levels })
    }

    pub fn points(&self) -> usize {
        self.len.pow(self.variables)
    }

    /// The DFTs along one variable modulo `prime`, and the levels that compute them.
    pub fn transforms(&self, prime: &BigModulus) -> (Problem, Vec<Level>) {
        let root = prime.root_of_unity(self.len);
        let width = self.points() / self.len;
        let problem = Problem { q: prime.clone(), len: self.len, root, width };
        let levels = levels::choose(&problem, self.levels).expect("the grid is long enough");
        (problem, levels)
    }
}
