//! The wide schedule's memory, and how it is shared among threads.
//!
//! All scratch is one allocation: a work matrix for each operand, and then a buffer of one strip for each worker. A
//! strip of a work matrix is one row or one column of its squares, and a thread's range is a run of adjacent strips.
//!
//! ```text
//!   two ranges of rows      two ranges of columns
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

/// One range of a work matrix or of the caller's data: a single run of whole rows, or the same columns of every row.
pub type ThreadRange<'a, 'rows> = &'a mut [&'rows mut [u64]];

/// The squares of strip `index`, within a range that was cut by `axis`.
pub struct Squares<'a, 'rows> {
    pub range: ThreadRange<'a, 'rows>,
    pub axis: Axis,
    pub index: usize,
}

/// A matrix that is cut into equal ranges.
pub enum Cut<'rows> {
    /// One part, held without allocating, which a short transform would notice.
    Whole([&'rows mut [u64]; 1]),
    Parts {
        parts: Vec<&'rows mut [u64]>,
        parts_per_range: usize,
    },
}

impl<'rows> Cut<'rows> {
    pub fn ranges(&mut self) -> impl Iterator<Item = ThreadRange<'_, 'rows>> + Send {
        match self {
            Self::Whole(part) => part.chunks_mut(1),
            Self::Parts { parts, parts_per_range } => parts.chunks_mut(*parts_per_range),
        }
    }
}

impl WideEngine {
    /// Runs `work` inside the thread pool, with `MATRICES` work matrices and the memory for all the buffers.
    pub(super) fn with_scratch<const MATRICES: usize>(
        &self,
        work: impl FnOnce([&mut [u64]; MATRICES], &mut [u64]) + Send,
    ) -> Result<(), Error> {
        let [n1, n2] = self.forward.sides;
        let matrix_words = n1 / BUNDLE * self.strip_words(n2);
        let words = MATRICES * matrix_words + self.workers.count() * self.buffer_words();
        self.scratch.with(words, |mut scratch| {
            let matrices = core::array::from_fn(|_| {
                scratch.split_off_mut(..matrix_words).expect("it was counted")
            });
            self.workers.enter(|| work(matrices, scratch))
        })
    }

    /// The words that one worker needs: a strip of the longer side.
    fn buffer_words(&self) -> usize {
        self.strip_words(self.forward.sides[1])
    }

    /// Calls `work` with each range's index, the range, and its worker's buffer.
    pub(super) fn for_each_range<T>(
        &self,
        buffers: &mut [u64],
        ranges: impl Iterator<Item = T> + Send,
        work: impl Fn(usize, T, &mut [u64]) + Sync,
    ) {
        let buffers = buffers.chunks_exact_mut(self.buffer_words());
        self.workers.for_each(buffers, ranges.enumerate(), |buffer, (index, range)| {
            work(index, range, buffer)
        });
    }

    /// Cuts a matrix of `rows` rows into ranges of its columns. Each range has row `k` at `position(k)`.
    pub(super) fn cut_columns<'rows>(
        &self,
        matrix: &'rows mut [u64],
        rows: usize,
        position: impl Fn(usize) -> usize,
    ) -> Cut<'rows> {
        if rows * self.ranges == 1 {
            return Cut::Whole([matrix]);
        }
        let mut parts: Vec<_> = repeat_with(Default::default).take(rows * self.ranges).collect();
        let words = matrix.len() >> parts.len().ilog2();
        let mut rest = matrix;
        for row in 0..rows {
            for range in 0..self.ranges {
                parts[range * rows + position(row)] =
                    rest.split_off_mut(..words).expect("it was counted");
            }
        }
        Cut::Parts { parts, parts_per_range: rows }
    }

    /// Cuts a work matrix into ranges. Its rows are strips of length `n2`, and its columns of length `n1`.
    pub(super) fn cut_matrix<'rows>(&self, matrix: &'rows mut [u64], axis: Axis) -> Cut<'rows> {
        match axis {
            Axis::Columns => self.cut_columns(matrix, self.forward.sides[0] / BUNDLE, |row| row),
            Axis::Rows => self.cut_columns(matrix, 1, |row| row),
        }
    }

    /// Square `square` of strip `index`, within a range that was cut by `axis`.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn square<'s>(
        &self,
        range: ThreadRange<'s, '_>,
        axis: Axis,
        index: usize,
        square: usize,
    ) -> &'s mut [u64] {
        let (part, place) = match axis {
            Axis::Columns => (square, index),
            Axis::Rows => (0, index * self.forward.sides[1] / BUNDLE + square),
        };
        &mut range[part][place * self.square_words..][..self.square_words]
    }
}
