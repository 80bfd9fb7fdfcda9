//! The length of a truncated transform, and its layout in memory.

use super::subtree::BLOCK_LEN;

pub const MAX_ROWS: usize = 32;
const MIN_ROW_LEN: usize = 8;
/// The columns that the top of the tree works on at a time. All rows of them stay in the second
/// level of cache, and each is long enough for the prefetcher.
const TILE_LEN: usize = 256;
/// Vectors left between long rows, so that a tile's rows fall in different cache sets.
const ROW_GAP: usize = TILE_LEN + 8;

/// A polynomial of `rows` rows, each of `row_len` vectors, a power of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    rows: usize,
    row_len: usize,
}

impl Shape {
    /// The shape for a product of `vectors` vectors.
    #[inline]
    pub fn holding(vectors: usize) -> Self {
        // Finer steps do not pay for their shorter loops until the rows are long.
        let whole = vectors.next_power_of_two();
        let max_rows = if whole <= 512 { MAX_ROWS / 2 } else { MAX_ROWS };
        let row_len = (whole / max_rows).max(MIN_ROW_LEN);
        let rows = (vectors + row_len - 1) >> row_len.trailing_zeros();
        let merges = rows.trailing_zeros().min(BLOCK_LEN.ilog2().saturating_sub(row_len.ilog2()));
        Self { rows: rows >> merges, row_len: row_len << merges }
    }

    /// The shape with the longest rows that rounds `vectors` up to one of `max_rows` steps.
    #[cfg(feature = "lattice")]
    pub fn coarse(vectors: usize, max_rows: usize) -> Self {
        let row_len = (vectors.next_power_of_two() / max_rows).max(MIN_ROW_LEN);
        let rows = vectors.div_ceil(row_len);
        Self { rows: rows >> rows.trailing_zeros(), row_len: row_len << rows.trailing_zeros() }
    }

    pub fn rows(self) -> usize {
        self.rows
    }

    pub fn row_len(self) -> usize {
        self.row_len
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
        if self.row_len < BLOCK_LEN { self.row_len } else { self.row_len + ROW_GAP }
    }

    /// Where vector `index` of the polynomial is stored.
    pub fn position(self, index: usize) -> usize {
        (index >> self.row_len.trailing_zeros()) * self.pitch() + (index & (self.row_len - 1))
    }

    /// The vectors that one polynomial occupies.
    pub fn storage(self) -> usize {
        self.rows * self.pitch()
    }

    pub fn tile_len(self) -> usize {
        self.row_len.min(TILE_LEN)
    }

    /// The vectors that stand in for a tile of the rows that are cut off.
    pub fn spare(self) -> usize {
        (self.rows.next_power_of_two() - self.rows) * self.tile_len()
    }
}
