//! An upper bound on the Euclidean norm of an integer's [balanced digits](super::balanced), in one quick pass.
//!
//! Let `t` be the top 9 bits of a field of `b` bits, read in two's complement. The digit is then `(t + f) 2^(b-9)`, for
//! some `f` from 0 to 1, and `(t + f)^2` is at most `t^2 (1 + 1/128) + 129`. On random digits that is 1.4% too large.
//!
//! Any 9 bits lie within two neighbouring bytes: a *window*. A product by a power of two takes them to the top of 16
//! bits, and a product by zero drops a window in which no field ends. So the pass is the same for every lane of 16 bits,
//! once for the windows at even bytes and once for those at odd ones, and the compiler turns it into vectors.

use crate::fft::bound::{MAX_DIGIT_BITS, SquaredNorm};

/// The multipliers repeat after `b` windows of each kind. This many repeats are whole vectors on every back end.
const REPEATS: usize = 32;

/// The squared norm of the largest `bits`-bit digits that `limbs` limbs can have, in a polynomial that holds `held`.
///
/// An integer has one bit more than its limbs, for its sign. Its lowest digit also takes a residue's addend, and
/// counting one digit more covers any addend up to `2^(bits-3)`.
#[inline]
pub fn largest_squared_norm(limbs: usize, bits: u32, held: u64) -> SquaredNorm {
    let digits = 64 * limbs as u64 / u64::from(bits) + 1;
    (digits.min(held) + 1) << (2 * bits - 2)
}

/// Bounds the squared norm of the digits of `limbs`, with any addend that [`largest_squared_norm`] allows. There are
/// fewer than 2^25 digits.
#[cfg_attr(optimised, inline(always))]
pub fn squared_norm(limbs: &[u64], bits: u32) -> SquaredNorm {
    let period = bits as usize;
    let mut multipliers = [[0i16; REPEATS * MAX_DIGIT_BITS]; 2];
    for top_bit in (period - 1..16 * period).step_by(period) {
        let window = top_bit / 8 - 1;
        multipliers[window % 2][window / 2] = 1 << (7 - top_bit % 8);
    }
    let bytes: &[u8] = bytemuck::cast_slice(limbs);
    let mut tops = 0;
    for (multipliers, bytes) in multipliers.iter_mut().zip([bytes, bytes.get(1..).unwrap_or(&[])]) {
        for doubling in 0..REPEATS.ilog2() {
            multipliers.copy_within(..period << doubling, period << doubling);
        }
        for windows in bytes.as_chunks().0.chunks(REPEATS * period) {
            let mut sum = 0i32;
            for (&window, &multiplier) in windows.iter().zip(&*multipliers) {
                let top = i32::from(i16::from_le_bytes(window).wrapping_mul(multiplier) >> 7);
                // Fewer than 2^10 squares of at most 2^16 cannot wrap.
                sum = sum.wrapping_add(top.wrapping_mul(top));
            }
            tops += sum as u64;
        }
    }
    let whole_fields = 64 * limbs.len() as u64 / u64::from(bits);
    // The last digit and the addend each count as a largest digit, whose `t` is 2^8 in size.
    (tops + tops.div_ceil(128) + 129 * whole_fields + (2 << 16)) << (2 * bits - 18)
}
