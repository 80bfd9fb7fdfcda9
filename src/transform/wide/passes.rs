//! The wide schedule's passes over memory.
//!
//! Between passes the data is in a *board* of *squares* of 8 by 8 elements, all tight. A
//! pass works on one *strip* at a time, which is 8 columns of the caller's data, or one row or column
//! of the board's squares. Each worker takes a *share*, a run of strips, and has a *room* of its own.
//!
//! ```text
//!   forward    data --first--> columns of the board;  its rows    --second--> data
//!   inverse    data --first--> rows of the board;     its columns --second--> data
//!
//!   convolve   a --forward first--> board --+
//!                                           +--product, by rows--> board --inverse second--> a
//!              b --forward first--> board --+
//! ```

use super::WideEngine;
use super::direction::DirectionTables;
use super::shares::{Axis, Squares};
use crate::theta::BUNDLE;
use crate::transform::problem::DftDirection;

impl WideEngine {
    fn tables(&self, direction: DftDirection) -> &DirectionTables {
        match direction {
            DftDirection::Forward => &self.forward,
            DftDirection::Inverse => &self.inverse,
        }
    }

    /// Converts each strip of `data`, takes its DFT, and leaves it in `board`, twiddled and transposed.
    pub(super) fn first_pass(
        &self,
        direction: DftDirection,
        board: &mut [u64],
        data: &[u64],
        rooms: &mut [u64],
    ) {
        let tables = self.tables(direction);
        let axis = match direction {
            DftDirection::Forward => Axis::Columns,
            DftDirection::Inverse => Axis::Rows,
        };
        let words = self.strip_words(tables.sides[0]);
        let strips_per_share = tables.sides[1] / BUNDLE / self.shares;
        self.for_each_share(
            rooms,
            self.cut_board(board, axis).shares(),
            |share_index, share, room| {
                let strip = &mut room[..words];
                for index in 0..strips_per_share {
                    let in_data = share_index * strips_per_share + index;
                    tables.read(self, strip, data, in_data);
                    tables.transform_into_squares(
                        self,
                        strip,
                        in_data,
                        Squares { share, axis, index },
                    );
                }
            },
        );
    }

    /// Takes the DFT of each strip of `board`, and converts it into `data`. It may overwrite `board`.
    pub(super) fn second_pass(
        &self,
        direction: DftDirection,
        data: &mut [u64],
        board: &mut [u64],
        rooms: &mut [u64],
    ) {
        let tables = self.tables(direction);
        let axis = match direction {
            DftDirection::Forward => Axis::Rows,
            DftDirection::Inverse => Axis::Columns,
        };
        let words = self.strip_words(tables.sides[1]);
        let strips_per_share = tables.sides[0] / BUNDLE / self.shares;
        let len = tables.sides[1];
        let mut outputs = self.cut_columns(data, len, |k| tables.orders[1].0[k]);
        let mut board = self.cut_board(board, axis);
        self.for_each_share(
            rooms,
            board.shares().zip(outputs.shares()),
            |_, (share, rows), room| {
                for index in 0..strips_per_share {
                    // A row of the board is contiguous, and is used in place. A column must be gathered.
                    let strip = match axis {
                        Axis::Rows => &mut share[0][index * words..][..words],
                        Axis::Columns => {
                            let strip = &mut room[..words];
                            for (square, to) in
                                strip.chunks_exact_mut(self.square_words).enumerate()
                            {
                                to.copy_from_slice(self.square(share, axis, index, square));
                            }
                            strip
                        }
                    };
                    self.arithmetic.dft(strip);
                    tables.write(self, rows, strip, index);
                }
            },
        );
    }

    /// The middle of a convolution, one row of the boards at a time: the forward second pass of both
    /// operands, their pointwise product, and its inverse first pass. The result replaces `a`.
    pub(super) fn product_pass(&self, [a, b]: [&mut [u64]; 2], rooms: &mut [u64]) {
        let len = self.forward.sides[1];
        let bundle_words = self.square_words / BUNDLE;
        let words = self.strip_words(len);
        let strips_per_share = self.forward.sides[0] / BUNDLE / self.shares;
        let [mut a, mut b] = [a, b].map(|board| self.cut_board(board, Axis::Rows));
        self.for_each_share(
            rooms,
            a.shares().zip(b.shares()),
            |share_index, (share, other), room| {
                for index in 0..strips_per_share {
                    let a = &mut share[0][index * words..][..words];
                    let b = &mut other[0][index * words..][..words];
                    self.arithmetic.dft(a);
                    self.arithmetic.dft(b);
                    self.arithmetic.mul(a, b, room);
                    // The products are in bit-reversed order, and the next DFT takes natural order.
                    for (k, bundle) in room.chunks_exact_mut(bundle_words).enumerate() {
                        let start = self.forward.orders[1].0[k] * bundle_words;
                        bundle.copy_from_slice(&a[start..][..bundle_words]);
                    }
                    let in_data = share_index * strips_per_share + index;
                    let squares = Squares { share, axis: Axis::Rows, index };
                    self.inverse.transform_into_squares(self, room, in_data, squares);
                }
            },
        );
    }
}
