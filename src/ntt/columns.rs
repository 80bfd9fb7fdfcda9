//! The NTT of every column of a matrix at once, modulo any odd number that a ring can hold.
//!
//! A row is a whole number of vectors, and a butterfly combines rows, so lanes never meet. The tree of remainders goes
//! all the way down to single rows, and leaves them in bit-reversed order.

use super::butterfly::Direction;
use super::pass::passes;
use super::twiddles::Twiddles;
use crate::base::error::Error;
use crate::base::modular::tables::Precomputed;
use crate::base::modular::word::WordModulus;
use crate::runtime::scratch::Aligned;
use crate::simd::Ring;

/// The words in a node that fits the first level of cache, and so is finished layer by layer.
pub const BLOCK_WORDS: usize = 2048;

/// The twiddles of one direction, for any length up to the order of their root.
pub struct ColumnTwiddles(Precomputed<Aligned>);

/// The low `bits` bits of `index`, in reverse order.
pub fn reverse_bits(index: usize, bits: u32) -> usize {
    index.reverse_bits().checked_shr(usize::BITS - bits).unwrap_or(0)
}

/// A table of `len` multipliers, from pairs of an index and the canonical residue that goes there.
pub fn precompute_table(
    precompute: impl Fn(u64) -> Precomputed<u64>,
    len: usize,
    residues: impl Iterator<Item = (usize, u64)>,
) -> Result<Precomputed<Aligned>, Error> {
    let mut table =
        Precomputed { value: Aligned::new(len as u64)?, quotient: Aligned::new(len as u64)? };
    for (at, residue) in residues {
        let multiplier = precompute(residue);
        table.value[at] = multiplier.value;
        table.quotient[at] = multiplier.quotient;
    }
    Ok(table)
}

impl ColumnTwiddles {
    /// `order` is a power of two from 2 up, and `root` is a root of unity of that order modulo `q`.
    pub fn new(
        q: u64,
        order: usize,
        root: u64,
        precompute: impl Fn(u64) -> Precomputed<u64>,
    ) -> Result<Self, Error> {
        let nodes = order / 2;
        let powers =
            core::iter::successors(Some(1), |&power| Some(WordModulus(q).mul(power, root)));
        let placed = powers
            .take(nodes)
            .enumerate()
            .map(|(i, power)| (reverse_bits(i, nodes.ilog2()), power));
        precompute_table(precompute, nodes, placed).map(Self)
    }

    /// The twiddles under `node` and the nodes after it.
    #[cfg_attr(optimised, inline(always))]
    pub fn under(&self, node: usize) -> Twiddles<'_> {
        Twiddles::from_table(Precomputed { value: &self.0.value, quotient: &self.0.quotient }, node)
    }

    /// Does the top `layers` layers of `data`, which is the remainder at `node`. The range is kept: biased 4 forward,
    /// and centred 2 inverse. See [`ResidueRange`](crate::simd::ResidueRange).
    pub fn passes<F: Ring, D: Direction>(
        &self,
        f: &F,
        data: &mut [F::Vector],
        layers: u32,
        node: usize,
    ) {
        passes::<F, D>(f, data, data.len().ilog2(), layers, &self.under(node));
    }
}
