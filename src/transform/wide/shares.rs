//! The wide schedule's memory, and how it is shared among threads.
//!
//! All scratch is one allocation: a *board* for each operand, and then a *room* for each worker. For
//! sides `n1 <= n2`, a board has `n1 / 8` rows of `n2 / 8` *squares* of 8 by 8 elements. A pass works on
//! *strips*, each of which is one row or one column of squares. A *share* is a run of adjacent strips.
//!
//! ```text
//!   two shares of rows      two shares of columns
//!        0 0 0 0                  0 0 1 1
//!        1 1 1 1                  0 0 1 1
//! ```

use super::WideEngine;
use crate::base::error::Error;
use crate::theta::BUNDLE;
use alloc::vec::Vec;

/// Whether a pass takes a matrix by its rows or by its columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Rows,
    Columns,
}

/// One worker's memory, apart from its twiddles.
pub struct Room<'a> {
    /// Holds a strip of the longer side.
    pub strip: &'a mut [u64],
    /// Holds a square in the standard representation, on its way from or to the caller's data.
    pub residues: &'a mut [u64],
}

/// One share of a board or of the caller's data: some whole rows, or the same columns of every row.
pub type Share<'a> = Vec<&'a mut [u64]>;

impl WideEngine {
    /// Runs `work` inside the thread pool, with `BOARDS` boards and the memory for all the rooms.
    pub(super) fn with_scratch<const BOARDS: usize>(
        &self,
        work: impl FnOnce([&mut [u64]; BOARDS], &mut [u64]) + Send,
    ) -> Result<(), Error> {
        let [n1, n2] = self.forward.sides;
        let board_words = n1 * n2 * self.lanes.ring.degree();
        let words = BOARDS * board_words + self.workers.count() * self.room_words();
        self.scratch.with(words, |mut scratch| {
            let boards = core::array::from_fn(|_| {
                scratch.split_off_mut(..board_words).expect("it was counted")
            });
            self.workers.enter(|| work(boards, scratch))
        })
    }

    /// The words that one worker needs: a strip, its twiddles, and a square of residues.
    fn room_words(&self) -> usize {
        2 * self.strip_words(self.forward.sides[1]) + BUNDLE * BUNDLE * self.lanes.ring.q.limbs()
    }

    /// Calls `work` with each share's index, the share, and its worker's room and memory for the
    /// twiddles of one strip.
    pub(super) fn for_each_share<T>(
        &self,
        rooms: &mut [u64],
        shares: impl Iterator<Item = T> + Send,
        work: impl Fn(usize, T, &mut Room, &mut [u64]) + Sync,
    ) {
        let rooms = rooms.chunks_exact_mut(self.room_words()).map(|room| {
            let (residues, room) = room.split_at_mut(BUNDLE * BUNDLE * self.lanes.ring.q.limbs());
            let (strip, twiddles) = room.split_at_mut(room.len() / 2);
            (twiddles, Room { strip, residues })
        });
        self.workers.for_each(rooms, shares.enumerate(), |(twiddles, room), (index, share)| {
            work(index, share, room, twiddles)
        });
    }

    /// Cuts a matrix, whose rows have `row_words` words, into equal shares of its rows or columns.
    pub(super) fn cut<'a>(
        &self,
        matrix: &'a mut [u64],
        row_words: usize,
        axis: Axis,
    ) -> Vec<Share<'a>> {
        if axis == Axis::Rows {
            debug_assert!(matrix.len().is_multiple_of(row_words * self.shares));
            return matrix
                .chunks_mut(matrix.len() / self.shares)
                .map(|rows| rows.chunks_mut(row_words).collect())
                .collect();
        }
        debug_assert!(row_words.is_multiple_of(self.shares));
        let mut shares: Vec<_> =
            (0..self.shares).map(|_| Vec::with_capacity(matrix.len() / row_words)).collect();
        for row in matrix.chunks_mut(row_words) {
            shares
                .iter_mut()
                .zip(row.chunks_mut(row_words / self.shares))
                .for_each(|(share, part)| share.push(part));
        }
        shares
    }

    /// Cuts a board into shares. Its rows are strips of length `n2`, and its columns of length `n1`.
    pub(super) fn cut_board<'a>(&self, board: &'a mut [u64], axis: Axis) -> Vec<Share<'a>> {
        self.cut(board, self.strip_words(self.forward.sides[1]), axis)
    }

    /// The squares of strip `index` within a share that was cut by `axis`, in order.
    pub(super) fn squares<'s>(
        &self,
        share: &'s mut Share,
        axis: Axis,
        index: usize,
    ) -> impl Iterator<Item = &'s mut [u64]> {
        let size = self.square_words();
        let (rows, words) = match axis {
            Axis::Columns => (0..share.len(), index * size..(index + 1) * size),
            Axis::Rows => (index..index + 1, 0..share[0].len()),
        };
        share[rows].iter_mut().flat_map(move |row| row[words.clone()].chunks_exact_mut(size))
    }
}
