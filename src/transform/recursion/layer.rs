//! One layer of step 2: a round of short DFTs over all the data, and the twiddles after it.
//!
//! # Stockham's arrangement
//!
//! Each layer writes to a second array, in an order that needs no bit reversal at the end. Before a
//! layer, the data is `stride` interleaved DFTs of length `n` that are still to be done: input `j` of
//! DFT `c` is at `j stride + c`. At first, these are the columns of the caller's matrix.
//!
//! A layer of radix `R` reads the data as `R` rows, and does a short DFT in each column `p stride + c`.
//! It multiplies output `k` by `w^(p k)`, where `w` has order `n`, and sends it to
//! `(p R + k) stride + c`. That leaves `R stride` interleaved DFTs of length `n / R`. Here are two DFTs
//! `a` and `b`, with `n = 4` and `R = 2`:
//!
//! ```text
//!            p = 0           p = 1
//!   row 0    a0      b0      a1          b1
//!   row 1    a2      b2      a3          b3
//!                    | short DFTs and twiddles
//!                    v                                     sent to
//!   k = 0    a0+a2   b0+b2   a1+a3       b1+b3             0 1 4 5
//!   k = 1    a0-a2   b0-b2   (a1-a3) w   (b1-b3) w         2 3 6 7
//! ```
//!
//! # Batches
//!
//! A *batch* is all `R` rows of a few adjacent columns, which fill whole bundles. The indices above are only notional:
//! each layer keeps its input batch after batch, so that it can work on each one in place.
//!
//! # Twiddles
//!
//! A batch's columns have `p = p0 + d`, for a few small `d`. The twiddle is the product of `w^(d k)`, which is the same
//! for every batch, and `w^(p0 k)`, which is the same for a whole row. So the tables stay small. A table of every
//! twiddle would be twice the size of the data.

use crate::base::error::Error;
use crate::theta::{Arithmetic, BUNDLE, Pattern};
use crate::transform::problem::Problem;
use alloc::{vec, vec::Vec};
use core::ops::Range;
use num_bigint::BigUint;

/// The columns in one batch of a radix-2 layer.
const PAIRS_AT_ONCE: usize = 128;

pub struct StockhamLayer<A: Arithmetic> {
    /// Whether the short DFTs are Bluestein's, of length `S`. If not, they are sums and differences.
    pub is_bluestein: bool,
    /// `R`, the length of the short DFTs.
    pub radix: usize,
    /// The number of interleaved DFTs before this layer.
    stride: usize,
    /// The columns of the data when it is read as `radix` rows.
    pub all_columns: usize,
    /// The columns in a batch: a power of two, and at least `BUNDLE`.
    pub batch_columns: usize,
    /// `w^(d k)` for each element of a batch, or one for each row if the batch has a single `p`. After Bluestein's
    /// products, these include the closing chirp, and are multipliers for the lift.
    pub batch_twiddles: A::Buffer,
    pub pattern: Pattern,
    /// For each `p0`, whole bundles of the multipliers `w^(p0 k)`. The last layer has only `p = 0`, and needs none.
    row_twiddles: Option<A::Buffer>,
}

impl<A: Arithmetic> StockhamLayer<A> {
    /// The layer for DFTs of length `n`. Given Bluestein's `chirp`, its radix is `S`, and otherwise 2.
    pub fn new(
        arithmetic: &A,
        problem: &Problem,
        n: usize,
        chirp: Option<&[BigUint]>,
    ) -> Result<Self, Error> {
        let q = &problem.q;
        let stride = problem.elements() / n;
        let (scales, columns) = match chirp {
            Some(chirp) => (chirp.to_vec(), BUNDLE),
            None => (vec![1u8.into(); 2], PAIRS_AT_ONCE.min(problem.elements() / 2)),
        };
        let radix = scales.len();
        // This many adjacent columns of a batch have the same `p`, and so the same twiddles.
        let repeats = stride.min(columns);
        let (pattern, copies) = match repeats == columns {
            true => (Pattern::Rows { bundles_log: (columns / BUNDLE).ilog2() }, 1),
            false => (Pattern::Each, repeats),
        };
        let mut twiddles = Vec::new();
        let mut ratios = Vec::new();
        // Row `k` has `root = w^k`. It takes one power of that for each `d`, and the next power is the
        // ratio from one `p0` to the next.
        for (scale, root) in scales.into_iter().zip(q.powers(1u8.into(), problem.root_of_order(n)))
        {
            let powers: Vec<_> = q.powers(1u8.into(), root).take(columns / repeats + 1).collect();
            let (ratio, powers) = powers.split_last().expect("there are two or more");
            twiddles.extend(powers.iter().flat_map(|power| vec![q.mul(power, &scale); copies]));
            ratios.push(ratio.clone());
        }
        let batch_twiddles = match chirp {
            Some(_) => arithmetic.lift_multipliers(arithmetic.constants(&twiddles, 1)?)?,
            None => arithmetic.multipliers(&twiddles)?,
        };
        let all_columns = problem.elements() / radix;
        let row_twiddles = (n > radix)
            .then(|| successive_powers(arithmetic, &ratios, all_columns / stride.max(columns)));
        Ok(Self {
            is_bluestein: chirp.is_some(),
            radix,
            stride,
            all_columns,
            batch_columns: columns,
            batch_twiddles,
            pattern,
            row_twiddles: row_twiddles.transpose()?,
        })
    }

    /// The short DFTs of length 2 in a batch, times their batch twiddles.
    /// Input range: reduced. Output range: within `2B`.
    pub fn butterflies(&self, arithmetic: &A, batch: &mut [A::Coefficient]) {
        let (x, y) = batch.split_at_mut(batch.len() / 2);
        arithmetic.add_sub(x, y);
        // Row 0 has no twiddle but 1, and nor has a batch with a single `p`.
        if self.batch_columns > self.stride {
            arithmetic.scale(y, &self.batch_twiddles[x.len()..], Pattern::Each);
        }
    }

    /// Multiplies the batch that starts at column `first` by its row twiddles. This is not the last layer.
    /// Input range: within `2B`. Output range: reduced.
    pub fn twiddle_rows(&self, arithmetic: &A, batch: &mut [A::Coefficient], first: usize) {
        let twiddles = self.row_twiddles.as_ref().expect("a layer follows");
        let coefficients = self.radix.next_multiple_of(BUNDLE) * arithmetic.ring().degree();
        let start = first / self.stride.max(self.batch_columns) * coefficients;
        let bundles_log = (self.batch_columns / BUNDLE).ilog2();
        arithmetic.scale(batch, &twiddles[start..], Pattern::Rows { bundles_log });
    }

    /// For the batch that starts at column `first`, the limbs that each row has in the caller's data.
    pub fn rows(&self, first: usize, limbs: usize) -> impl Iterator<Item = Range<usize>> {
        let starts = (first..).step_by(self.all_columns).take(self.radix);
        starts.map(move |start| start * limbs..(start + self.batch_columns) * limbs)
    }

    /// Where this layer keeps the element whose notional index is `index`: batch after batch, and row
    /// after row within a batch.
    fn position(&self, index: usize) -> usize {
        let row = index >> self.all_columns.trailing_zeros();
        let column = index & (self.all_columns - 1);
        let within = column & (self.batch_columns - 1);
        (column - within) * self.radix + row * self.batch_columns + within
    }

    /// Sends the outputs of the batch that starts at column `first` to the places in `data` where the
    /// `next` layer keeps them.
    pub fn scatter(
        &self,
        arithmetic: &A,
        next: &Self,
        data: &mut [A::Coefficient],
        batch: &[A::Coefficient],
        first: usize,
    ) {
        let m = arithmetic.ring().degree();
        // The place of output `k` of one of the batch's columns. `first + column - c` is `p stride`.
        let place = |k: usize, column: usize| {
            let c = (first + column) & (self.stride - 1);
            next.position((first + column - c) * self.radix + k * self.stride + c)
        };
        // With a stride of at least `BUNDLE`, a bundle's elements stay adjacent, and it moves whole.
        // With a stride of 1 it is the outputs of one column that become adjacent, so bundles move
        // whole once they are transposed. Otherwise, each element moves by itself.
        if self.stride == 1 && self.batch_columns == BUNDLE && self.radix >= BUNDLE {
            for (k, square) in (0..).step_by(BUNDLE).zip(batch.chunks_exact(BUNDLE * BUNDLE * m)) {
                let places = core::array::from_fn(|column| place(k, column) / BUNDLE);
                arithmetic.transpose_into(data, places, square);
            }
            return;
        }
        let row_bundles_log = (self.batch_columns / BUNDLE).trailing_zeros();
        let data = data.as_chunks_mut::<BUNDLE>().0;
        for (index, bundle) in batch.as_chunks::<BUNDLE>().0.chunks_exact(m).enumerate() {
            let k = index >> row_bundles_log;
            let column = (index * BUNDLE) & (self.batch_columns - 1);
            if self.stride >= BUNDLE {
                data[place(k, column) / BUNDLE * m..][..m].clone_from_slice(bundle);
                continue;
            }
            for lane in 0..BUNDLE {
                let to = place(k, column + lane);
                for (row, from) in data[to / BUNDLE * m..].iter_mut().zip(bundle) {
                    row[to % BUNDLE].clone_from(&from[lane]);
                }
            }
        }
    }
}

/// The multipliers for the first `count` powers of `ratios`, from the 0th up. Each power takes whole bundles.
fn successive_powers<A: Arithmetic>(
    arithmetic: &A,
    ratios: &[BigUint],
    count: usize,
) -> Result<A::Buffer, Error> {
    let mut power = arithmetic.constants(&vec![1u8.into(); ratios.len()], 1)?;
    let mut powers = arithmetic.buffer(count * ratios.len().next_multiple_of(BUNDLE))?;
    let ratios = arithmetic.multipliers(ratios)?;
    for place in powers.chunks_exact_mut(power.len()) {
        place.clone_from_slice(&power);
        arithmetic.scale(&mut power, &ratios, Pattern::Each);
    }
    arithmetic.precompute(&mut powers);
    Ok(powers)
}
