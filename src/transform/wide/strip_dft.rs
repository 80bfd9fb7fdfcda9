//! The DFT along a *strip*: a run of bundles of 8 theta-representations, with one DFT in each lane.
//!
//! It decimates in frequency, in radix `2m`. The roots within such a butterfly are powers of `theta`,
//! which only rotate and negate the `m` coefficients. So the only products are by the twiddles between
//! one round of butterflies and the next.

use crate::base::error::Error;
use crate::theta::lanes::Term;
use crate::theta::{Arithmetic, BUNDLE, LaneRing};
use alloc::vec::Vec;
use num_bigint::BigUint;

/// The twiddles for strips of every power-of-two length up to `max_len`.
pub struct StripDft {
    max_len: usize,
    /// Each power of the root of order `max_len`, as a scalar.
    powers: Vec<Term>,
}

impl StripDft {
    /// `root` has order `max_len`. Of `root` and the ring's `theta`, which has order `2m`, the one of
    /// lower order must be the matching power of the other.
    pub fn new(lanes: &LaneRing, max_len: usize, root: BigUint) -> Result<Self, Error> {
        let powers: Vec<_> = lanes.ring.q.powers(1u8.into(), root).take(max_len).collect();
        Ok(Self { max_len, powers: lanes.scalars(&powers)? })
    }

    /// Transforms `strip` in place, from natural to bit-reversed order. It goes depth first, so that
    /// the shorter DFTs stay in cache.
    ///
    /// Input range: coefficients of size at most `2B`. Output range: lazy, which is at most `4 m B`.
    /// `B` is the bound of a reduced element, as [`crate::theta::lanes`] defines it.
    pub fn run(&self, lanes: &LaneRing, strip: &mut [u64]) {
        let radix = 2 * lanes.ring.degree();
        let bundle_words = BUNDLE * lanes.ring.degree();
        let len = strip.len() / bundle_words;
        debug_assert!(len.is_power_of_two() && len <= self.max_len);
        if len > radix {
            lanes.twiddled_stage(strip, &self.powers, self.max_len / len);
        }
        match len / radix {
            // The whole strip is one butterfly.
            0 | 1 => lanes.last_stage(strip, len),
            // Each of the `radix` shorter DFTs that remain is one butterfly.
            rest if rest <= radix => lanes.last_stage(strip, rest),
            rest => {
                strip.chunks_exact_mut(rest * bundle_words).for_each(|child| self.run(lanes, child))
            }
        }
    }
}
