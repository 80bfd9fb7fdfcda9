//! The wide schedule's passes over memory.
//!
//! Between passes the data is in a *board* of *squares* of 8 by 8 theta-representations, all reduced. A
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
use super::shares::Axis;
use crate::theta::{Arithmetic, BUNDLE};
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
        let shares = self.cut_board(board, axis).into_iter();
        self.for_each_share(rooms, shares, |share_index, mut share, room, twiddles| {
            let strip = &mut room.strip[..words];
            let twiddles = &mut twiddles[..words];
            twiddles.copy_from_slice(&tables.first_twiddles[share_index]);
            for index in 0..strips_per_share {
                let in_data = share_index * strips_per_share + index;
                tables.read(self, strip, room.residues, data, in_data);
                let squares = self.squares(&mut share, axis, index);
                tables.transform_into_squares(self, strip, twiddles, squares);
            }
        });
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
        let outputs = self.cut(data, tables.sides[0] * self.lanes.ring.q.limbs(), Axis::Columns);
        let shares = self.cut_board(board, axis).into_iter().zip(outputs);
        self.for_each_share(rooms, shares, |_, (mut share, mut rows), room, _| {
            for index in 0..strips_per_share {
                // A row of the board is contiguous, and is used in place. A column must be gathered.
                let strip = match axis {
                    Axis::Rows => &mut *share[index],
                    Axis::Columns => {
                        let strip = &mut room.strip[..words];
                        let squares = self.squares(&mut share, Axis::Columns, index);
                        strip
                            .chunks_exact_mut(self.square_words())
                            .zip(squares)
                            .for_each(|(to, square)| to.copy_from_slice(square));
                        strip
                    }
                };
                self.strip_dft.run(&self.lanes, strip);
                tables.write(self, &mut rows, room.residues, strip, index);
            }
        });
    }

    /// The middle of a convolution, one row of the boards at a time: the forward second pass of both
    /// operands, their pointwise product, and its inverse first pass. The result replaces `a`.
    pub(super) fn product_pass(&self, [a, b]: [&mut [u64]; 2], rooms: &mut [u64]) {
        let lanes = &self.lanes;
        let len = self.forward.sides[1];
        let bundle_words = self.square_words() / BUNDLE;
        let shares = self.cut_board(a, Axis::Rows).into_iter().zip(self.cut_board(b, Axis::Rows));
        self.for_each_share(rooms, shares, |share_index, (a_rows, b_rows), room, twiddles| {
            twiddles.copy_from_slice(&self.inverse.first_twiddles[share_index]);
            for (a, b) in a_rows.into_iter().zip(b_rows) {
                self.strip_dft.run(lanes, a);
                self.strip_dft.run(lanes, b);
                lanes.scale_rows(b, &self.times_r);
                lanes.mul_over_r(a, b);
                // The products are in bit-reversed order, and the next DFT takes natural order.
                for (k, bundle) in room.strip.chunks_exact_mut(bundle_words).enumerate() {
                    let start = self.forward.position(k, len) * bundle_words;
                    bundle.copy_from_slice(&a[start..][..bundle_words]);
                }
                let squares = a.chunks_exact_mut(self.square_words());
                self.inverse.transform_into_squares(self, room.strip, twiddles, squares);
            }
        });
    }
}
