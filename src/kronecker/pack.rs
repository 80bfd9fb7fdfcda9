//! From a polynomial's coefficients to the limbs of its value at `2^b`: overlap-add and carry.
//!
//! A product's coefficient is longer than a chunk. It arrives as signed digits in radix `2^(b/2)`, which are not yet
//! carried: `d0` to `d4`. So each chunk is two digits, low and high, and is the sum of parts of up to three coefficients:
//!
//! ```text
//!                      │  chunk k  │ chunk k+1 │ chunk k+2 │
//!                      │ low  high │ low  high │ low  high │
//!  coefficient k - 2   │ d4        │           │           │
//!  coefficient k - 1   │ d2   d3   │ d4        │           │
//!  coefficient k       │ d0   d1   │ d2   d3   │ d4        │
//! ```
//!
//! Consecutive coefficients are in consecutive lanes, so sliding `d2` and `d3` up by one lane and `d4`
//! by two lines up the sums. Carries travel up the lanes in the same way.

use super::Group;
use crate::simd::{SPAN_BYTES, Words};

/// The digits, of half a chunk each, in which a coefficient comes to the [`Packer`].
pub const COEFFICIENT_DIGITS: usize = 5;

/// The most groups that a caller should push at once: a *batch*. A whole batch takes each step together, which gives
/// the CPU independent work while one step waits for the last.
pub const BATCH_LEN: usize = 16;

/// Every carry is kept this much too large, times `2^(-b/2)`, so that no digit is negative. The next chunk
/// takes the excess off again.
const CARRY_BIAS: u64 = 1 << 62;

/// Adds up coefficients a group at a time, lowest first, and writes their value to `out`. What passes
/// the end of `out` is dropped. The limbs are complete only after [`Self::finish`].
pub struct Packer<'a, W: Words> {
    out: &'a mut [u64],
    written_bytes: usize,
    layout: Layout<W>,
    pending: Pending<W::Vector>,
}

/// What is the same for every group.
#[derive(Clone, Copy)]
struct Layout<W: Words> {
    isa: W,
    group_bytes: usize,
    digit_bits: u64,
    shuffle: W::Shuffle,
    /// The bits that come before each lane's chunk in its byte range, the 16 bytes that the lane writes.
    offsets: W::Vector,
}

/// The previous group's digits 2 to 4 and its carries. Their top lanes belong to the next group.
#[derive(Clone, Copy)]
struct Pending<V> {
    digits: [V; 3],
    carries: V,
}

impl<'a, W: Words> Packer<'a, W> {
    #[cfg_attr(optimised, inline(always))]
    pub fn new(isa: W, chunk_bits: u32, out: &'a mut [u64]) -> Self {
        let Group { bytes, ranges, offsets } = Group::<W>::new(chunk_bits);
        let shuffle = isa.scatter_shuffle(&ranges);
        let layout = Layout {
            isa,
            group_bytes: bytes,
            digit_bits: (chunk_bits / 2).into(),
            shuffle,
            offsets,
        };
        Self {
            out,
            written_bytes: 0,
            layout,
            pending: Pending {
                digits: [isa.splat(0); 3],
                carries: isa.splat(CARRY_BIAS >> (chunk_bits / 2)),
            },
        }
    }

    /// Adds the next groups of coefficients, and spoils them. Their digits are below 2^60 in size.
    #[cfg_attr(optimised, inline(always))]
    pub fn push(&mut self, groups: &mut [[W::Vector; COEFFICIENT_DIGITS]]) {
        let Layout { isa, digit_bits, .. } = self.layout;
        let bias = isa.splat(CARRY_BIAS - (CARRY_BIAS >> digit_bits));
        for digits in groups.iter_mut() {
            let previous = &mut self.pending.digits;
            for k in 2..COEFFICIENT_DIGITS {
                let overlap = isa.slide(previous[k - 2], digits[k], k / 2);
                digits[k % 2] = isa.add(digits[k % 2], overlap);
                previous[k - 2] = digits[k];
            }
            [digits[0], digits[1]] = self.carry(isa.add(digits[0], bias), isa.add(digits[1], bias));
        }
        for digits in groups {
            self.write(digits[0], digits[1]);
        }
    }

    /// Writes the pending digits and carries to the rest of the output, and then on into `carry_out`. Unless
    /// `carry_out` is empty, the output must end exactly where a group ends.
    #[cfg_attr(optimised, inline(always))]
    pub fn finish(mut self, carry_out: &'a mut [u64]) {
        debug_assert!(
            carry_out.is_empty() || size_of_val(self.out).is_multiple_of(self.layout.group_bytes)
        );
        // The first round finishes the output, and the second does the same for `carry_out`.
        for next in [carry_out, &mut []] {
            while self.written_bytes < size_of_val(self.out) {
                self.push(&mut [[self.layout.isa.splat(0); COEFFICIENT_DIGITS]]);
            }
            // The groups were written as little-endian bytes.
            self.out.iter_mut().for_each(|limb| *limb = u64::from_le(*limb));
            self.out = next;
            self.written_bytes = 0;
        }
    }

    /// Brings both digits of each chunk into `[0, 2^(b/2))`. A second round is needed only where a
    /// carry passes through a whole chunk, and each round settles one more lane.
    #[cfg_attr(optimised, inline(always))]
    fn carry(&mut self, mut low: W::Vector, mut high: W::Vector) -> [W::Vector; 2] {
        let Layout { isa, digit_bits, .. } = self.layout;
        let width = isa.splat(digit_bits);
        let mask = isa.splat((1 << digit_bits) - 1);
        let zero = isa.splat(0);
        high = isa.add(high, isa.shr(low, width));
        low = isa.and(low, mask);
        let mut incoming = core::mem::replace(&mut self.pending.carries, zero);
        loop {
            let carries = isa.shr(high, width);
            self.pending.carries = isa.add(self.pending.carries, carries);
            low = isa.add(low, isa.slide(incoming, carries, 1));
            high = isa.add(isa.and(high, mask), isa.shr(low, width));
            low = isa.and(low, mask);
            if isa.is_zero(isa.shr(high, width)) {
                return [low, high];
            }
            incoming = zero;
        }
    }

    /// Writes one group, whose digits are carried. A chunk may start within a byte, so each lane's byte range starts
    /// with the top bits of the chunk before, and goes on with its own. Lane 0 starts on a byte, and borrows nothing.
    #[cfg_attr(optimised, inline(always))]
    fn write(&mut self, low: W::Vector, high: W::Vector) {
        let Layout { isa, group_bytes, digit_bits, shuffle, offsets } = self.layout;
        let high_offsets = isa.add(offsets, isa.splat(digit_bits));
        let borrowed = isa.shr(isa.slide(high, high, 1), isa.sub(isa.splat(digit_bits), offsets));
        let halves = [
            isa.or(isa.or(borrowed, isa.shl(low, offsets)), isa.shl(high, high_offsets)),
            isa.shr(high, isa.sub(isa.splat(64), high_offsets)),
        ];
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(self.out);
        let rest = bytes.get_mut(self.written_bytes..).unwrap_or_default();
        if let Some(span) = rest.first_chunk_mut() {
            isa.scatter(span, halves, &shuffle);
        } else {
            // A scatter may write a whole span, so near the end of the output it goes through a copy.
            let mut span = [0; SPAN_BYTES];
            isa.scatter(&mut span, halves, &shuffle);
            rest.copy_from_slice(&span[..rest.len()]);
        }
        self.written_bytes += group_bytes;
    }
}
