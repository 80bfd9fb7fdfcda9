//! The length of a truncated transform, and its layout in memory.

use super::subtree::BLOCK_LEN;
use super::twiddles::MAX_LAYERS;
use crate::base::tuning::Blocking;
use crate::runtime::workers::Workers;

pub const USUAL_MAX_ROWS: usize = 32;
/// Rows are the units of work for threads, so many threads get more of them.
pub const MAX_ROWS: usize = 256;
const MIN_ROW_LEN: usize = 8;
/// From this length on, the rows of a tile would fall into the same sets of the second-level cache.
const MIN_GAPPED_ROW_LEN: usize = 1024;

/// A polynomial of `rows` rows, each of `row_len` vectors, a power of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    rows: usize,
    row_len: usize,
    workers: Workers,
    blocking: Blocking,
}

impl Shape {
    /// The shape for a product of `vectors` vectors that `workers` share.
    #[inline]
    pub fn holding(vectors: usize, workers: Workers, blocking: Blocking) -> Self {
        // Finer steps do not pay for their shorter loops until the rows are long.
        let max_rows = match vectors {
            ..=512 => USUAL_MAX_ROWS / 2,
            _ => (8 * workers.count()).next_power_of_two().clamp(USUAL_MAX_ROWS, MAX_ROWS),
        };
        Self { workers, ..Self::with_rows(vectors, max_rows, BLOCK_LEN, blocking) }
    }

    /// Rounds `vectors` up to one of `max_rows` steps, then joins pairs of rows up to `joined_len`.
    #[inline]
    pub fn with_rows(
        vectors: usize,
        max_rows: usize,
        joined_len: usize,
        blocking: Blocking,
    ) -> Self {
        let row_len = (vectors.next_power_of_two() >> max_rows.trailing_zeros()).max(MIN_ROW_LEN);
        let rows = (vectors + row_len - 1) >> row_len.trailing_zeros();
        let joins = rows.trailing_zeros().min(joined_len.ilog2().saturating_sub(row_len.ilog2()));
        Self { rows: rows >> joins, row_len: row_len << joins, workers: Workers::ONE, blocking }
    }

    pub fn rows(self) -> usize {
        self.rows
    }

    pub fn row_len(self) -> usize {
        self.row_len
    }

    pub fn workers(self) -> Workers {
        self.workers
    }

    /// The height of the subtrees that are finished layer by layer.
    pub fn block_layers(self) -> u32 {
        self.blocking.block_log.min(MAX_LAYERS)
    }

    pub fn vectors(self) -> usize {
        self.rows * self.row_len
    }

    /// The layers of butterflies between the root and a leaf.
    pub fn layers(self) -> u32 {
        self.vectors().next_power_of_two().ilog2()
    }

    /// From one row's start to the next.
    pub fn pitch(self) -> usize {
        self.row_len
            + if self.row_len < MIN_GAPPED_ROW_LEN {
                0
            } else {
                self.tile_len().min(self.row_len / 16)
            }
    }

    /// Where vector `index` of the polynomial is stored.
    pub fn position(self, index: usize) -> usize {
        (index >> self.row_len.trailing_zeros()) * self.pitch() + (index & (self.row_len - 1))
    }

    /// The vectors that one polynomial occupies.
    pub fn storage(self) -> usize {
        self.rows * self.pitch()
    }

    /// The columns that the top of the tree works on at a time. All rows of them stay in the second
    /// level of cache, each is long enough for the prefetcher, and the spare rows stay small.
    pub fn tile_len(self) -> usize {
        let threads = self.workers.count().next_power_of_two();
        let longest = (1 << self.blocking.tile_log
            >> self.rows.max(USUAL_MAX_ROWS).next_power_of_two().ilog2())
        .min(self.row_len >> threads.trailing_zeros());
        (self.row_len / 4).max(32).min(longest).max(MIN_ROW_LEN)
    }

    /// The vectors that stand in, for one worker, for a tile of the rows that are cut off.
    pub fn spare_per_worker(self) -> usize {
        (self.rows.next_power_of_two() - self.rows) * self.tile_len()
    }

    pub fn spare(self) -> usize {
        self.workers.count() * self.spare_per_worker()
    }
}
