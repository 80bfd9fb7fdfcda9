//! From the NTT's residues to limbs.
//!
//! ```text
//!  Garner's digits v_j ──> the sum of v_j P_j, in five ──> the packer adds the overlaps ──> limbs
//!                          digits of half a chunk          of neighbours, and carries
//! ```

use crate::base::error::Error;
use crate::convolution::Residues;
use crate::kronecker::{BATCH_LEN, COEFFICIENT_DIGITS, Packer};
use crate::limbs::add_assign;
use crate::runtime::observer::Watch;
use crate::runtime::tables::CRT;
use crate::simd::{Isa, Ring, inlined};
use bytemuck::Zeroable;
use core::ops::Range;

/// This bounds the array of carries between ranges, which is on the stack.
const MAX_RANGES: usize = 128;
/// An observer is polled after about this many vectors.
const POLLED_VECTORS: usize = 1 << 14;
/// The limbs by which the value of some coefficients can reach past their last chunk. Three are enough, as the last
/// coefficient is below 2^192 and starts one chunk's width before that end.
pub const CARRY_LIMBS: usize = 3;

/// Writes to `out` the value at `2^chunk_bits` of the polynomial that is known modulo `K` primes. What passes the end of
/// `out` is dropped.
pub fn write<I: Isa, const K: usize>(
    residues: &Residues<I>,
    out: &mut [u64],
    watch: &Watch,
) -> Result<(), Error> {
    let plan = residues.plan;
    let group_bytes = I::LANES * plan.chunk_bits as usize / 8;
    let vectors = size_of_val(out).div_ceil(group_bytes).min(plan.shape.vectors());
    let for_threads = if plan.workers.count() > 1 { 4 * plan.workers.count() } else { 1 };
    let for_polls = if watch.has_observer() { vectors / POLLED_VECTORS } else { 1 };
    match for_threads.max(for_polls) {
        1 => write_range::<I, K>(residues, 0..vectors, out, &mut []),
        ranges => write_in_ranges::<I, K>(residues, vectors, ranges, out, watch)?,
    }
    Ok(())
}

/// [`write()`] for the first `vectors` vectors, in about that many `ranges`, which threads can share. Each writes its own
/// limbs of the output. What it carries into the next is kept aside, and added afterwards.
#[inline(never)]
fn write_in_ranges<I: Isa, const K: usize>(
    residues: &Residues<I>,
    vectors: usize,
    ranges: usize,
    out: &mut [u64],
    watch: &Watch,
) -> Result<(), Error> {
    let plan = residues.plan;
    let range_len = vectors.div_ceil(ranges.min(MAX_RANGES)).next_multiple_of(BATCH_LEN);
    let count = vectors.div_ceil(range_len);
    // A range has a multiple of 32 chunks, each of an even number of bits, so it is whole limbs.
    let limbs = range_len * I::LANES / 32 * (plan.chunk_bits as usize / 2);
    let mut carries = [[0; CARRY_LIMBS]; MAX_RANGES];
    // The last range runs to the end of the output, wherever the vectors stop.
    let (body, last) = out.split_at_mut((count - 1) * limbs);
    let parts = body.chunks_mut(limbs).chain([last]).zip(&mut carries).enumerate();
    plan.workers.try_for_each(core::iter::repeat(()), parts, |(), (k, (out, carry))| {
        let range = k * range_len..vectors.min((k + 1) * range_len);
        write_range::<I, K>(residues, range, out, if k + 1 < count { carry } else { &mut [] });
        watch.poll()
    })?;
    for (k, carry) in carries[..count - 1].iter().enumerate() {
        let rest = &mut out[(k + 1) * limbs..];
        add_assign(rest, &carry[..CARRY_LIMBS.min(rest.len())]);
    }
    Ok(())
}

/// Writes the value of the coefficients in `vectors` to `out`, and on into `carry` if that is not empty.
#[inline(never)]
fn write_range<I: Isa, const K: usize>(
    residues: &Residues<I>,
    vectors: Range<usize>,
    out: &mut [u64],
    carry: &mut [u64],
) {
    let (isa, plan) = (residues.isa, *residues.plan);
    isa.vectorize(inlined!(move || {
        // With a copy of the plan, the compiler knows that no store changes the shape.
        let residues = Residues { plan: &plan, ..*residues };
        let digit_bits = plan.chunk_bits / 2;
        let weights = weight_digits::<I, K>(isa, digit_bits);
        let mut packer = Packer::new(isa, plan.chunk_bits, out);
        let mut batch = [[I::Vector::zeroed(); K]; BATCH_LEN];
        let mut coefficients = [[I::Vector::zeroed(); COEFFICIENT_DIGITS]; BATCH_LEN];
        for first in vectors.clone().step_by(BATCH_LEN) {
            let batch = &mut batch[..BATCH_LEN.min(vectors.end - first)];
            residues.digits(first, batch);
            for (v, coefficient) in batch.iter().zip(&mut coefficients) {
                let mut digits = [isa.splat(0); COEFFICIENT_DIGITS];
                // `P_0` is 1, so `v_0` needs no product.
                digits[0] = residues.fields[0].decode(v[0]);
                add_column::<I, K, 0>(isa, &mut digits, v, &weights, digit_bits);
                add_column::<I, K, 1>(isa, &mut digits, v, &weights, digit_bits);
                add_column::<I, K, 2>(isa, &mut digits, v, &weights, digit_bits);
                add_column::<I, K, 3>(isa, &mut digits, v, &weights, digit_bits);
                *coefficient = digits;
            }
            packer.push(&mut coefficients[..batch.len()]);
        }
        packer.finish(carry);
    }))
}

/// The weights `P_j` in radix `2^digit_bits`: entry `[column][j]` is that digit of `P_j`, encoded for
/// [`Isa::split_dot`]. The planner takes only chunks so large that `P_j` has at most `j + 1` digits.
#[cfg_attr(optimised, inline(always))]
fn weight_digits<I: Isa, const K: usize>(isa: I, digit_bits: u32) -> [[u64; K]; K] {
    let mut digits = [[0; K]; K];
    for j in 1..K {
        let mut rest = CRT.prefix_products[j];
        for column in 0..=j {
            digits[column][j] = isa.encode_digit(rest[0] & ((1 << digit_bits) - 1), digit_bits);
            rest = [
                rest[0] >> digit_bits | rest[1] << (64 - digit_bits),
                rest[1] >> digit_bits | rest[2] << (64 - digit_bits),
                rest[2] >> digit_bits,
            ];
        }
        debug_assert_eq!(rest, [0; 3]);
    }
    digits
}

/// Adds `v_j` times digit `COLUMN` of `P_j` to a coefficient's `digits`, for each `j >= 1` that has such
/// a digit. The low part of that sum joins digit `COLUMN`, and the high part starts the next, so the
/// columns must be taken in rising order. No digit passes 2^53 in size.
#[cfg_attr(optimised, inline(always))]
fn add_column<I: Isa, const K: usize, const COLUMN: usize>(
    isa: I,
    digits: &mut [I::Vector; COEFFICIENT_DIGITS],
    v: &[I::Vector; K],
    weights: &[[u64; K]; K],
    digit_bits: u32,
) {
    if COLUMN < K {
        let first = COLUMN.max(1);
        let [low, high] = isa.split_dot(&v[first..], &weights[COLUMN][first..], digit_bits);
        digits[COLUMN] = isa.add(digits[COLUMN], low);
        digits[COLUMN + 1] = high;
    }
}
