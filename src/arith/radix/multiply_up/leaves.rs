//! From limbs to leaves of short digits, as products by a matrix.
//!
//! A leaf is cut into signed *pieces* of 32 bits. Row `j` of the matrix has the short digits of `2^(32j)`, so the sum of
//! each piece times its row has the leaf's value. The matrix is triangular, and is built once for each number.
//!
//! There are at most 127 pieces, each at most 2^31 in size. So a sum is below `0.99 2^53` for the largest base, and below
//! `36 B^4` for the smallest, as [`Carrier`] needs.

use super::short_base::{BATCH_LEN, Carrier, Group, LEAF_WORDS, ShortBase, packed};
use crate::base::error::Error;
use crate::runtime::{observer::Watch, workers::Workers};
use crate::simd::{Isa, Job, Reals, inlined, load, store};
use bytemuck::{cast_slice, cast_slice_mut};

const MAX_PIECES: usize = 127;
/// A thread takes this many leaves at a time, and then polls the observer.
const LEAVES_AT_ONCE: usize = 8 * BATCH_LEN;

/// The top bit of a leaf makes one more piece.
fn pieces(base: ShortBase) -> usize {
    2 * base.leaf_limbs() + 1
}

pub fn matrix_words(base: ShortBase) -> usize {
    pieces(base) * 4 * LEAF_WORDS
}

/// The rows before this one have only zeros from word `word` on.
fn first_row(base: ShortBase, word: usize) -> usize {
    base.bits_in(word) / 32
}

/// Writes a leaf to `words` for each [`ShortBase::leaf_limbs`] of `limbs`, and to `power` the power of two that one spans.
pub struct Leaves<'a> {
    pub base: ShortBase,
    pub limbs: &'a [u64],
    pub words: &'a mut [u64],
    pub power: &'a mut [u64],
    /// Aligned scratch of at least [`matrix_words`].
    pub matrix: &'a mut [u64],
    pub workers: Workers,
    pub watch: &'a Watch<'a>,
}

/// Half a group. The matrix is stored by columns of these.
type Entry<R> = [<R as crate::simd::Words>::Vector; 2];

impl Job for Leaves<'_> {
    type Output = Result<(), Error>;

    fn run<I: Isa>(self, isa: I) -> Result<(), Error> {
        let Self { base, limbs, words, power, matrix, workers, watch } = self;
        let matrix = cast_slice_mut(&mut matrix[..matrix_words(base)]);
        isa.vectorize(inlined!(|| write_matrix(isa, base, matrix, power)));
        let (matrix, leaf_limbs) = (&*matrix, base.leaf_limbs());
        let ranges = (words.chunks_mut(LEAVES_AT_ONCE * LEAF_WORDS))
            .zip(limbs.chunks(LEAVES_AT_ONCE * leaf_limbs));
        workers.try_for_each(core::iter::repeat(()), ranges, |(), (words, limbs)| {
            let batches = words.chunks_mut(BATCH_LEN * LEAF_WORDS);
            for (words, limbs) in batches.zip(limbs.chunks(BATCH_LEN * leaf_limbs)) {
                write_batch(isa, base, matrix, words, limbs);
            }
            watch.report_transforms(2, limbs.len(), 1)
        })
    }
}

/// Each row is the one before times 2^32, carried. Writes the last row to `power` too.
#[cfg_attr(optimised, inline(always))]
fn write_matrix<R: Reals>(isa: R, base: ShortBase, matrix: &mut [Entry<R>], power: &mut [u64]) {
    let (carrier, rows) = (Carrier::new(isa, base), pieces(base));
    let batch_words = BATCH_LEN * R::LANES;
    let mut row = [[[isa.splat(0); 4]; BATCH_LEN]; LEAF_WORDS / BATCH_LEN / 4];
    let row = &mut row[..LEAF_WORDS / batch_words];
    row[0][0][0] = load(&[1f64.to_bits(), 0, 0, 0, 0, 0, 0, 0]);
    for j in 0..rows {
        let weight = isa.splat(if j == 0 { 1.0 } else { (1u64 << 32) as f64 }.to_bits());
        let mut pending = isa.splat(0);
        for (index, place) in row.iter_mut().enumerate() {
            if j < first_row(base, index * batch_words) {
                break;
            }
            let mut batch = *place;
            for digit in batch.as_flattened_mut() {
                *digit = isa.fmul(*digit, weight);
            }
            carrier.carry(&mut batch, &mut pending);
            for (k, entry) in batch.as_flattened().as_chunks().0.iter().enumerate() {
                matrix[(2 * BATCH_LEN * index + k) * rows + j] = *entry;
            }
            *place = batch;
        }
    }
    for (words, group) in power.chunks_exact_mut(R::LANES).zip(row.as_flattened()) {
        store(words, packed(isa, *group));
    }
}

/// Converts up to a batch of leaves, which share each entry of the matrix while it is in a register.
#[inline(never)]
fn write_batch<R: Reals>(
    isa: R,
    base: ShortBase,
    matrix: &[Entry<R>],
    words: &mut [u64],
    limbs: &[u64],
) {
    isa.vectorize(inlined!(move || {
        let (carrier, rows) = (Carrier::new(isa, base), pieces(base).min(MAX_PIECES));
        let mut pieces = [[0.0; MAX_PIECES + 1]; BATCH_LEN];
        for (pieces, leaf) in pieces.iter_mut().zip(limbs.chunks(base.leaf_limbs())) {
            cut_into_pieces(pieces, cast_slice(leaf));
        }
        let mut pending = [isa.splat(0); BATCH_LEN];
        for (index, columns) in matrix.chunks_exact(2 * rows).enumerate() {
            let first = first_row(base, index * R::LANES);
            let mut batch: [Group<R>; BATCH_LEN] = [[isa.splat(0); 4]; BATCH_LEN];
            for half in 0..2 {
                let column = &columns[half * rows..][..rows];
                let mut sums = [[isa.splat(0); 2]; BATCH_LEN];
                for j in first..rows {
                    for k in 0..BATCH_LEN {
                        let piece = isa.splat(f64::to_bits(pieces[k][j]));
                        sums[k][0] = isa.plus_product(sums[k][0], piece, column[j][0]);
                        sums[k][1] = isa.plus_product(sums[k][1], piece, column[j][1]);
                    }
                }
                for k in 0..BATCH_LEN {
                    [batch[k][2 * half], batch[k][2 * half + 1]] = sums[k];
                }
            }
            let mut carries = carrier.within_words(&mut batch);
            for k in 0..BATCH_LEN {
                carries[k] =
                    isa.slide(core::mem::replace(&mut pending[k], carries[k]), carries[k], 1);
            }
            carrier.take_carries(&mut batch, carries);
            for (leaf, group) in words.chunks_exact_mut(LEAF_WORDS).zip(batch) {
                store(&mut leaf[index * R::LANES..], packed(isa, group));
            }
        }
    }))
}

/// A piece is a half of a limb in two's complement, plus the top bit of the half below. `pieces` comes filled with zeros.
#[cfg_attr(optimised, inline(always))]
fn cut_into_pieces(pieces: &mut [f64], halves: &[i32]) {
    pieces[0] = halves[0].into();
    for (piece, (&half, &below)) in pieces[1..].iter_mut().zip(halves[1..].iter().zip(halves)) {
        *piece = f64::from(half) - f64::from(below >> 31);
    }
    pieces[halves.len()] = f64::from(halves[halves.len() - 1] < 0);
}
