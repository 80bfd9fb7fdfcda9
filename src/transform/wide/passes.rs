//! The wide schedule's passes over memory.
//!
//! Between passes the data is in the work matrix, and is tight. The [parent module](super) defines the terms.
//!
//! ```text
//!   forward    data --first--> columns of the matrix;  its rows    --second--> data
//!   inverse    data --first--> rows of the matrix;     its columns --second--> data
//!
//!   convolve   a --forward first--> matrix --+
//!                                            +--product, by rows--> matrix --inverse second--> a
//!              b --forward first--> matrix --+
//! ```

use super::WideEngine;
use super::direction::DirectionTables;
use super::ranges::{Axis, Squares};
use crate::theta::BUNDLE;

impl WideEngine {
    /// Converts each strip of `data`, takes its DFT, and leaves it in `matrix`, twiddled and transposed.
    pub(super) fn first_pass(
        &self,
        tables: &DirectionTables,
        matrix: &mut [u64],
        data: &[u64],
        buffers: &mut [u64],
    ) {
        let axis = tables.axes[0];
        let words = self.strip_words(tables.sides[0]);
        let strips_per_range = tables.sides[1] / BUNDLE / self.ranges;
        self.for_each_range(
            buffers,
            self.cut_matrix(matrix, axis).ranges(),
            |range_index, range, buffer| {
                let strip = &mut buffer[..words];
                for index in 0..strips_per_range {
                    let in_data = range_index * strips_per_range + index;
                    tables.read(self, strip, data, in_data);
                    let squares = Squares { range, axis, index };
                    tables.transform_into_squares(self, strip, in_data, squares);
                }
            },
        );
    }

    /// Takes the DFT of each strip of `matrix`, and converts it into `data`. It may overwrite `matrix`.
    pub(super) fn second_pass(
        &self,
        tables: &DirectionTables,
        data: &mut [u64],
        matrix: &mut [u64],
        buffers: &mut [u64],
    ) {
        let axis = tables.axes[1];
        let words = self.strip_words(tables.sides[1]);
        let strips_per_range = tables.sides[0] / BUNDLE / self.ranges;
        let len = tables.sides[1];
        let mut outputs = self.cut_columns(data, len, |k| tables.orders[1].0[k]);
        let mut matrix = self.cut_matrix(matrix, axis);
        self.for_each_range(
            buffers,
            matrix.ranges().zip(outputs.ranges()),
            |_, (range, rows), buffer| {
                for index in 0..strips_per_range {
                    // A row of the work matrix is contiguous, and is used in place. A column must be gathered.
                    let strip = match axis {
                        Axis::Rows => &mut range[0][index * words..][..words],
                        Axis::Columns => {
                            let strip = &mut buffer[..words];
                            for (square, to) in
                                strip.chunks_exact_mut(self.square_words).enumerate()
                            {
                                to.copy_from_slice(self.square(range, axis, index, square));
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

    /// The middle of a convolution, one row of the work matrices at a time: the forward second pass of both
    /// operands, their pointwise product, and its inverse first pass. The result replaces `a`.
    pub(super) fn product_pass(&self, [a, b]: [&mut [u64]; 2], buffers: &mut [u64]) {
        let len = self.forward.sides[1];
        let bundle_words = self.square_words / BUNDLE;
        let words = self.strip_words(len);
        let strips_per_range = self.forward.sides[0] / BUNDLE / self.ranges;
        let [mut a, mut b] = [a, b].map(|matrix| self.cut_matrix(matrix, Axis::Rows));
        self.for_each_range(
            buffers,
            a.ranges().zip(b.ranges()),
            |range_index, (range, other), buffer| {
                for index in 0..strips_per_range {
                    let a = &mut range[0][index * words..][..words];
                    let b = &mut other[0][index * words..][..words];
                    self.arithmetic.dft(a);
                    self.arithmetic.dft(b);
                    self.arithmetic.mul(a, b, buffer);
                    // The products are in bit-reversed order, and the next DFT takes natural order.
                    for (k, bundle) in buffer.chunks_exact_mut(bundle_words).enumerate() {
                        let start = self.forward.orders[1].0[k] * bundle_words;
                        bundle.copy_from_slice(&a[start..][..bundle_words]);
                    }
                    let in_data = range_index * strips_per_range + index;
                    let squares = Squares { range, axis: Axis::Rows, index };
                    self.inverse.transform_into_squares(self, buffer, in_data, squares);
                }
            },
        );
    }
}
