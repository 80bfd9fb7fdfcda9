//! The wide schedule's memory, and how it is shared among threads.
//!
//! All scratch is one allocation: a *board* for each operand, and then a *room* of one strip for each worker. For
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
use core::iter::repeat_with;

/// Whether a pass takes a matrix by its rows or by its columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Rows,
    Columns,
}

/// One share of a board or of the caller's data: a single run of whole rows, or the same columns of every row.
pub type Share<'a, 'rows> = &'a mut [&'rows mut [u64]];

/// The squares of strip `index`, within a share that was cut by `axis`.
pub struct Squares<'a, 'rows> {
    pub share: Share<'a, 'rows>,
    pub axis: Axis,
    pub index: usize,
}

/// A matrix that is cut into equal shares.
pub enum Cut<'rows> {
    /// One part, held without allocating, which a short transform would notice.
    Whole([&'rows mut [u64]; 1]),
    Parts {
        parts: Vec<&'rows mut [u64]>,
        for_each_share: usize,
    },
}

impl<'rows> Cut<'rows> {
    pub fn shares(&mut self) -> impl Iterator<Item = Share<'_, 'rows>> + Send {
        match self {
            Self::Whole(part) => part.chunks_mut(1),
            Self::Parts { parts, for_each_share } => parts.chunks_mut(*for_each_share),
        }
    }
}

impl WideEngine {
    /// Runs `work` inside the thread pool, with `BOARDS` boards and the memory for all the rooms.
    pub(super) fn with_scratch<const BOARDS: usize>(
        &self,
        work: impl FnOnce([&mut [u64]; BOARDS], &mut [u64]) + Send,
    ) -> Result<(), Error> {
        let [n1, n2] = self.forward.sides;
        let board_words = n1 / BUNDLE * self.strip_words(n2);
        let words = BOARDS * board_words + self.workers.count() * self.room_words();
        self.scratch.with(words, |mut scratch| {
            let boards = core::array::from_fn(|_| {
                scratch.split_off_mut(..board_words).expect("it was counted")
            });
            self.workers.enter(|| work(boards, scratch))
        })
    }

    /// The words that one worker needs: a strip of the longer side.
    fn room_words(&self) -> usize {
        self.strip_words(self.forward.sides[1])
    }

    /// Calls `work` with each share's index, the share, and its worker's room.
    pub(super) fn for_each_share<T>(
        &self,
        rooms: &mut [u64],
        shares: impl Iterator<Item = T> + Send,
        work: impl Fn(usize, T, &mut [u64]) + Sync,
    ) {
        let rooms = rooms.chunks_exact_mut(self.room_words());
        self.workers
            .for_each(rooms, shares.enumerate(), |room, (index, share)| work(index, share, room));
    }

    /// Cuts a matrix of `rows` rows into shares of its columns. Each share has row `k` at `position(k)`.
    pub(super) fn cut_columns<'rows>(
        &self,
        matrix: &'rows mut [u64],
        rows: usize,
        position: impl Fn(usize) -> usize,
    ) -> Cut<'rows> {
        if rows * self.shares == 1 {
            return Cut::Whole([matrix]);
        }
        let mut parts: Vec<_> = repeat_with(Default::default).take(rows * self.shares).collect();
        let words = matrix.len() >> parts.len().ilog2();
        let mut rest = matrix;
        for row in 0..rows {
            for share in 0..self.shares {
                parts[share * rows + position(row)] =
                    rest.split_off_mut(..words).expect("it was counted");
            }
        }
        Cut::Parts { parts, for_each_share: rows }
    }

    /// Cuts a board into shares. Its rows are strips of length `n2`, and its columns of length `n1`.
    pub(super) fn cut_board<'rows>(&self, board: &'rows mut [u64], axis: Axis) -> Cut<'rows> {
        match axis {
            Axis::Columns => self.cut_columns(board, self.forward.sides[0] / BUNDLE, |row| row),
            Axis::Rows => self.cut_columns(board, 1, |row| row),
        }
    }

    /// Square `square` of strip `index`, within a share that was cut by `axis`.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn square<'s>(
        &self,
        share: Share<'s, '_>,
        axis: Axis,
        index: usize,
        square: usize,
    ) -> &'s mut [u64] {
        let (part, place) = match axis {
            Axis::Columns => (square, index),
            Axis::Rows => (0, index * self.forward.sides[1] / BUNDLE + square),
        };
        &mut share[part][place * self.square_words..][..self.square_words]
    }
}
