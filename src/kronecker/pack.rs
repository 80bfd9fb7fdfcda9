//! From a polynomial's coefficients to the limbs of its value at `2^b`: overlap-add and carry.
//!
//! A *chunk* is `b` bits of the output, and a *group* is one chunk for each lane. A product's
//! coefficient is longer than a chunk. It arrives as five signed digits `d0` to `d4` in radix `2^(b/2)`,
//! which are not yet carried. So each chunk is two digits, low and high, and is the sum of parts of
//! three coefficients:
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
use crate::simd::{WINDOW_SPAN, Words};

/// The digits, of half a chunk each, in which a coefficient comes to the [`Packer`].
pub const COEFFICIENT_DIGITS: usize = 5;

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
    /// The bits that come before each lane's chunk in its window, the 16 bytes that the lane writes.
    offsets: W::Vector,
}

/// The previous group's digits 2 to 4 and its carries. Their top lanes belong to the next group.
#[derive(Clone, Copy)]
struct Pending<V> {
    digits: [V; 3],
    carries: V,
}

/// A group's chunks after carrying: both digits lie in `[0, 2^(b/2))`, so their bits can be written out.
struct Carried<V> {
    low: V,
    high: V,
}

impl<'a, W: Words> Packer<'a, W> {
    #[inline(always)]
    pub fn new(isa: W, chunk_bits: u32, out: &'a mut [u64]) -> Self {
        let Group { bytes, windows, offsets } = Group::<W>::new(chunk_bits);
        let shuffle = isa.scatter_shuffle(&windows);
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
            pending: Pending { digits: [isa.splat(0); 3], carries: isa.splat(0) },
        }
    }

    /// Adds the next group of coefficients, whose digits are below 2^60 in size.
    #[inline(always)]
    pub fn push(&mut self, digits: [W::Vector; COEFFICIENT_DIGITS]) {
        let isa = self.layout.isa;
        let [previous_2, previous_3, previous_4] = self.pending.digits;
        let low = isa.add(
            digits[0],
            isa.add(isa.slide(previous_2, digits[2], 1), isa.slide(previous_4, digits[4], 2)),
        );
        let high = isa.add(digits[1], isa.slide(previous_3, digits[3], 1));
        self.pending.digits = [digits[2], digits[3], digits[4]];
        let chunks = self.carry(low, high);
        self.write(chunks);
    }

    /// Writes the pending digits and carries to the rest of the output, and then on into `spill`. Unless
    /// `spill` is empty, the output must end exactly where a group ends.
    #[inline(always)]
    pub fn finish(mut self, spill: &'a mut [u64]) {
        debug_assert!(
            spill.is_empty() || size_of_val(self.out).is_multiple_of(self.layout.group_bytes)
        );
        // The first round finishes the output, and the second does the same for `spill`.
        for next in [spill, &mut []] {
            while self.written_bytes < size_of_val(self.out) {
                self.push([self.layout.isa.splat(0); COEFFICIENT_DIGITS]);
            }
            // The groups were written as little-endian bytes.
            self.out.iter_mut().for_each(|limb| *limb = u64::from_le(*limb));
            self.out = next;
            self.written_bytes = 0;
        }
    }

    /// Brings both digits of each chunk into `[0, 2^(b/2))`. A second round is needed only where a
    /// carry passes through a whole chunk, and each round settles one more lane.
    #[inline(always)]
    fn carry(&mut self, mut low: W::Vector, mut high: W::Vector) -> Carried<W::Vector> {
        let Layout { isa, digit_bits, .. } = self.layout;
        let width = isa.splat(digit_bits);
        let mask = isa.splat((1 << digit_bits) - 1);
        let zero = isa.splat(0);
        high = isa.add(high, isa.shr_signed(low, width));
        low = isa.and(low, mask);
        let mut incoming = core::mem::replace(&mut self.pending.carries, zero);
        loop {
            let carries = isa.shr_signed(high, width);
            self.pending.carries = isa.add(self.pending.carries, carries);
            low = isa.add(low, isa.slide(incoming, carries, 1));
            high = isa.add(isa.and(high, mask), isa.shr_signed(low, width));
            low = isa.and(low, mask);
            if isa.is_zero(isa.shr(high, width)) {
                return Carried { low, high };
            }
            incoming = zero;
        }
    }

    /// Writes one group. A chunk may start within a byte, so each lane's window starts with the top bits
    /// of the chunk before, and goes on with its own. Lane 0 starts on a byte, and borrows nothing.
    #[inline(always)]
    fn write(&mut self, Carried { low, high }: Carried<W::Vector>) {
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
            let mut span = [0; WINDOW_SPAN];
            isa.scatter(&mut span, halves, &shuffle);
            rest.copy_from_slice(&span[..rest.len()]);
        }
        self.written_bytes += group_bytes;
    }
}
