//! Sharing the tree among threads.
//!
//! The upper tiers have a few long products, each of which takes all the threads. In the lower tiers most products are
//! too short for that. So there each thread takes a *share*: some whole subtrees, side by side.

use crate::base::error::Error;
use crate::product::multiplier::Multiplier;
use crate::runtime::workers::Workers;

/// A share of fewer limbs takes about as long as waking a thread.
const MIN_SHARE_LIMBS: usize = 2048;
/// With at least this many subtrees for each thread, the shares are nearly equal, and all their scratch together is
/// less than that of the top tier.
const SUBTREES_PER_WORKER: usize = 4;

#[derive(Clone, Copy)]
pub struct Shares {
    pub workers: Workers,
    /// The tiers of a subtree. With one worker, that is the whole tree.
    pub tiers: u32,
    /// The limbs in each share. The last may have fewer.
    pub len: usize,
}

impl Shares {
    /// For a tree of `2^height` leaves.
    #[inline]
    pub fn new(multiplier: &Multiplier, leaf_len: usize, height: u32) -> Self {
        let whole = Self { workers: Workers::ONE, tiers: height, len: leaf_len << height };
        let most = (whole.len / MIN_SHARE_LIMBS).min((1 << height) / SUBTREES_PER_WORKER);
        // A memory limit is for one multiplier's scratch.
        if most < 2 || multiplier.settings.max_scratch_words.is_some() {
            return whole;
        }
        let workers = multiplier.settings.workers().at_most(most);
        if workers.count() == 1 {
            return whole;
        }
        let subtrees = (SUBTREES_PER_WORKER * workers.count()).next_power_of_two();
        let tiers = height - subtrees.ilog2();
        Self { workers, tiers, len: subtrees.div_ceil(workers.count()) * (leaf_len << tiers) }
    }

    /// Calls `work` on each share of `nodes`, with a multiplier and the same share of `room`.
    #[inline]
    pub fn run(
        self,
        multiplier: &mut Multiplier,
        nodes: &mut [u64],
        room: &mut [u64],
        work: impl Fn(&mut Multiplier, &mut [u64], &mut [u64]) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        #[cfg(feature = "rayon")]
        if self.workers.count() > 1 {
            let settings = multiplier.settings;
            let failure = std::sync::OnceLock::new();
            let rooms = room.chunks_mut(room.len() / nodes.len() * self.len);
            self.workers.for_each(
                core::iter::repeat(()),
                nodes.chunks_mut(self.len).zip(rooms),
                |(), (nodes, room)| {
                    if let Err(error) = work(&mut Multiplier::for_one_thread(settings), nodes, room)
                    {
                        failure.get_or_init(|| error);
                    }
                },
            );
            return failure.into_inner().map_or(Ok(()), Err);
        }
        work(multiplier, nodes, room)
    }
}
