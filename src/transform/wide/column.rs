//! The DFT of one column of blocks, in radix `2m`.

use crate::base::error::Error;
use crate::theta::lanes::Term;
use crate::theta::{Arithmetic, BUNDLE, LaneRing};
use alloc::vec::Vec;
use num_bigint::BigUint;

/// The twiddles for every length up to one.
pub struct ColumnDft {
    max_len: usize,
    powers: Vec<Term>,
}

impl ColumnDft {
    /// `root` has order `max_len`, and `theta` is a power of it unless `max_len <= 2m`.
    pub fn new(lanes: &LaneRing, max_len: usize, root: BigUint) -> Result<Self, Error> {
        let powers: Vec<_> = lanes.ring.q.powers(1u8.into(), root).take(max_len).collect();
        Ok(Self { max_len, powers: lanes.scalars(&powers)? })
    }

    /// From elements within `2B` to lazy ones, in bit-reversed order. Depth first.
    pub fn run(&self, lanes: &LaneRing, column: &mut [u64]) {
        let (radix, block_words) = (2 * lanes.ring.degree(), BUNDLE * lanes.ring.degree());
        let len = column.len() / block_words;
        if len > radix {
            lanes.twiddled_stage(column, &self.powers, self.max_len / len);
        }
        match len / radix {
            0 | 1 => lanes.last_stage(column, len),
            rest if rest <= radix => lanes.last_stage(column, rest),
            rest => {
                column.chunks_exact_mut(rest * block_words).for_each(|child| self.run(lanes, child))
            }
        }
    }
}
