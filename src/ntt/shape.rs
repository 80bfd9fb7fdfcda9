//! The length of a truncated NTT, and its layout in memory.
//!
//! Rows hold the lowest coefficients first. Their length is a power of two, but their number need not be, so the NTT's
//! length rises in small steps.
//!
//! ```text
//!         <─────────────── pitch ───────────────>
//!         <─────────── row_len ──────────>
//!        ┌──────────┬──────────┬──────────┬──────┐
//!  row 0 │          │//////////│          │ gap  │
//!  row 1 │          │// tile //│          │ gap  │
//!  row 2 │          │//////////│          │ gap  │
//!        └──────────┴──────────┴──────────┴──────┘
//!                    <tile_len>
//! ```
//!
//! Only long rows have a gap, which holds nothing. It keeps a tile's rows in different sets of the
//! cache. All lengths here are counted in vectors.

use super::subtree::BLOCK_LEN;
use super::twiddles::MAX_LAYERS;
use crate::base::tuning::Blocking;
use crate::runtime::workers::Workers;
use crate::simd::{ResidueRange, Ring};

/// The most rows for up to four threads. Rounding a long product up to whole rows then wastes at most a
/// sixteenth.
pub const USUAL_MAX_ROWS: usize = 32;
/// Rows are the units of work for threads, so many threads get more of them.
pub const MAX_ROWS: usize = 256;
const MIN_ROW_LEN: usize = 8;
/// From this length on, rows have a gap. Without one, the rows of a tile would all fall into the same
/// sets of the second-level cache.
const MIN_GAPPED_ROW_LEN: usize = 1024;

/// The layout of a polynomial, and how the work on it is divided. `row_len` is a power of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    rows: usize,
    row_len: usize,
    workers: Workers,
    blocking: Blocking,
    is_negacyclic: bool,
}

impl Shape {
    /// The shape for a product of `vectors` vectors that `workers` share.
    #[inline]
    pub fn holding(vectors: usize, workers: Workers, blocking: Blocking) -> Self {
        // Short products get half as many rows. More rows waste less in rounding up, but make each loop shorter, and
        // only long products gain by that.
        let max_rows = match vectors {
            ..=512 => USUAL_MAX_ROWS / 2,
            _ => (8 * workers.count()).next_power_of_two().clamp(USUAL_MAX_ROWS, MAX_ROWS),
        };
        Self { workers, ..Self::with_rows(vectors, max_rows, BLOCK_LEN, blocking) }
    }

    /// The shape for one thread that holds `vectors` vectors in at most `max_rows` rows, a power of two.
    ///
    /// While the number of rows is even and they are shorter than `joined_len`, pairs
    /// of them are joined. That keeps the length, and leaves fewer layers to the top of the tree.
    #[inline]
    pub fn with_rows(
        vectors: usize,
        max_rows: usize,
        joined_len: usize,
        blocking: Blocking,
    ) -> Self {
        debug_assert!(max_rows.is_power_of_two());
        let row_len = (vectors.next_power_of_two() >> max_rows.trailing_zeros()).max(MIN_ROW_LEN);
        let rows = (vectors + row_len - 1) >> row_len.trailing_zeros();
        let joins = rows.trailing_zeros().min(joined_len.ilog2().saturating_sub(row_len.ilog2()));
        Self {
            rows: rows >> joins,
            row_len: row_len << joins,
            workers: Workers::ONE,
            blocking,
            is_negacyclic: false,
        }
    }

    /// The shape for a product modulo `X^N - 1`, or `X^N + 1`, where `N` fills a power of two of at least `vectors`.
    #[inline]
    pub fn wrapping(
        vectors: usize,
        is_negacyclic: bool,
        workers: Workers,
        blocking: Blocking,
    ) -> Self {
        Self { is_negacyclic, ..Self::holding(vectors.next_power_of_two(), workers, blocking) }
    }

    /// This shape with two or four rows, if it has fewer. An operand that fills half of them then skips the first layer, and
    /// each row has an even number of layers.
    #[inline]
    pub fn with_entry_rows(self) -> Self {
        let (vectors, rows) = (self.vectors(), 4 >> (self.layers() % 2));
        if self.rows > 2 || vectors < rows * MIN_ROW_LEN {
            self
        } else {
            Self { rows, row_len: vectors / rows, ..self }
        }
    }

    /// The node at the top of the tree: 0, or 1 for a product modulo `X^N + 1`.
    pub fn root(self) -> usize {
        self.is_negacyclic.into()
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

    /// The height of a block: a subtree that fits the first level of cache, and is finished in one go.
    pub fn block_layers(self) -> u32 {
        self.blocking.block_log.min(MAX_LAYERS)
    }

    /// The polynomial's length, without the gaps.
    pub fn vectors(self) -> usize {
        self.rows * self.row_len
    }

    /// The layers of butterflies between the root and a leaf.
    pub fn layers(self) -> u32 {
        self.vectors().next_power_of_two().ilog2()
    }

    /// The distance from one row's start to the next.
    ///
    /// The gap is about four fifths of a power of two, in whole cache lines. With the whole power, the rows of one
    /// butterfly would share a set in the first level of cache, where at some distances AMD's CPUs evict one for the
    /// other on every access.
    pub fn pitch(self) -> usize {
        let span = self.tile_len().min(self.row_len / 16);
        self.row_len + if self.row_len < MIN_GAPPED_ROW_LEN { 0 } else { span * 2 / 5 * 2 }
    }

    /// Where vector `index` of the polynomial is stored.
    pub fn position(self, index: usize) -> usize {
        (index >> self.row_len.trailing_zeros()) * self.pitch() + (index & (self.row_len - 1))
    }

    /// The vectors that one polynomial occupies, gaps included.
    pub fn storage(self) -> usize {
        self.rows * self.pitch()
    }

    /// The columns in a tile, a power of two.
    ///
    /// It is a quarter of a row, which keeps the spare rows short, but at least 32 vectors, for the prefetcher. It is
    /// then cut down until the whole tile fits the second level of cache, and each thread has a tile to work on.
    pub fn tile_len(self) -> usize {
        let threads = self.workers.count().next_power_of_two();
        let longest = (1 << self.blocking.tile_log
            >> self.rows.max(USUAL_MAX_ROWS).next_power_of_two().ilog2())
        .min(self.row_len >> threads.trailing_zeros());
        (self.row_len / 4).max(32).min(longest).max(MIN_ROW_LEN)
    }

    /// The vectors that one worker needs for a tile of the rows that are not stored. The top of the tree
    /// works on a power of two of rows, and uses these for temporary values.
    pub fn spare_per_worker(self) -> usize {
        (self.rows.next_power_of_two() - self.rows) * self.tile_len()
    }

    /// The spare vectors for all the workers.
    pub fn spare(self) -> usize {
        self.workers.count() * self.spare_per_worker()
    }

    /// Whether a sample of `polynomial` lies in `range`, for debug assertions. The sample is one vector
    /// of each row, from a column that moves with the row.
    pub fn sample_is_within<F: Ring>(
        self,
        f: &F,
        polynomial: &[F::Vector],
        range: ResidueRange,
    ) -> bool {
        let pitch = self.pitch();
        (0..self.rows).all(|k| f.is_within(&polynomial[k * pitch + k % self.row_len], range))
    }
}
