//! Dividing the tree among threads.
//!
//! The upper levels have a few long products, each of which takes all the threads. In the lower levels most products are
//! too short for that. So there each thread takes a range of whole subtrees, side by side.

use crate::base::error::Error;
use crate::product::multiplier::Multiplier;
use crate::runtime::workers::Workers;

/// Each thread gets at least this many limbs, since converting fewer takes about as long as waking it.
const MIN_RANGE_LIMBS: usize = 2048;
/// Each thread gets at least this many subtrees, so that the ranges are nearly equal, and all their scratch together is
/// less than that of the top level.
const SUBTREES_PER_WORKER: usize = 4;

#[derive(Clone, Copy)]
pub struct Subtrees {
    workers: Workers,
    /// The levels of a subtree. With one worker, that is the whole tree.
    pub levels: u32,
    /// The limbs in each thread's range. The last may have fewer.
    pub range_len: usize,
}

impl Subtrees {
    /// For a tree of `2^height` leaves.
    #[inline]
    pub fn new(multiplier: &Multiplier, leaf_len: usize, height: u32) -> Self {
        let whole = Self { workers: Workers::ONE, levels: height, range_len: leaf_len << height };
        let most = (whole.range_len / MIN_RANGE_LIMBS).min((1 << height) / SUBTREES_PER_WORKER);
        // Under a memory limit one thread takes the whole tree, since the limit covers only one thread's workspace.
        if most < 2 || multiplier.workspace.limit().is_some() {
            return whole;
        }
        let workers = multiplier.settings.workers().at_most(most);
        if workers.count() == 1 {
            return whole;
        }
        let subtrees = (SUBTREES_PER_WORKER * workers.count()).next_power_of_two();
        let levels = height - subtrees.ilog2();
        let range_len = subtrees.div_ceil(workers.count()) * (leaf_len << levels);
        Self { workers, levels, range_len }
    }

    /// Calls `work` on each of `ranges`, with a multiplier for its thread.
    #[inline]
    pub fn run<T>(
        self,
        multiplier: &mut Multiplier,
        mut ranges: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut Multiplier, T) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        #[cfg(feature = "rayon")]
        if self.workers.count() > 1 {
            let multipliers = core::iter::repeat_with(multiplier.for_threads());
            return self.workers.try_for_each(multipliers, ranges, work);
        }
        debug_assert!(self.workers.count() == 1);
        ranges.try_for_each(|range| work(multiplier, range))
    }
}
