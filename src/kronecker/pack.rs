//! From a polynomial's coefficients to the limbs of its value at `2^b`: overlap-add and carry.
//!
//! A coefficient arrives as five signed digits of `b / 2` bits' weight. Digits 2 and 3 belong to the
//! next chunk and digit 4 to the one after, so sliding them up the lanes adds the overlaps. Carries
//! travel up the lanes in the same way.

use super::Group;
use crate::simd::{WINDOW_SPAN, Words};

/// Writes the chunks of one size to `out`, lowest first. What passes its end is dropped.
pub struct Packer<'a, W: Words> {
    out: &'a mut [u64],
    written_bytes: usize,
    layout: Layout<W>,
    pending: Pending<W::Vector>,
}

#[derive(Clone, Copy)]
struct Layout<W: Words> {
    isa: W,
    group_bytes: usize,
    digit_bits: u64,
    shuffle: W::Shuffle,
    offsets: W::Vector,
}

/// The last group's upper digits and carries, whose top lanes spill into the next.
#[derive(Clone, Copy)]
struct Pending<V> {
    digits: [V; 3],
    carries: V,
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
    pub fn push(&mut self, digits: [W::Vector; 5]) {
        let isa = self.layout.isa;
        let [second, third, fourth] = self.pending.digits;
        let low = isa.add(
            digits[0],
            isa.add(isa.slide(second, digits[2], 1), isa.slide(fourth, digits[4], 2)),
        );
        let high = isa.add(digits[1], isa.slide(third, digits[3], 1));
        self.pending.digits = [digits[2], digits[3], digits[4]];
        let (low, high) = self.carry(low, high);
        self.write(low, high);
    }

    /// Fills the rest of the output with what is pending, and then `spill`. If there is a spill, the
    /// output must end with a group.
    #[inline(always)]
    pub fn finish(mut self, spill: &'a mut [u64]) {
        for next in [spill, &mut []] {
            while self.written_bytes < size_of_val(self.out) {
                self.push([self.layout.isa.splat(0); 5]);
            }
            self.out.iter_mut().for_each(|limb| *limb = u64::from_le(*limb));
            (self.out, self.written_bytes) = (next, 0);
        }
    }

    /// Brings both digits of each chunk into `[0, 2^(b/2))`. A second round is needed only where a
    /// carry passes through a whole chunk, and each round settles one more lane.
    #[inline(always)]
    fn carry(&mut self, mut low: W::Vector, mut high: W::Vector) -> (W::Vector, W::Vector) {
        let Layout { isa, digit_bits, .. } = self.layout;
        let (width, mask, zero) =
            (isa.splat(digit_bits), isa.splat((1 << digit_bits) - 1), isa.splat(0));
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
                return (low, high);
            }
            incoming = zero;
        }
    }

    /// Each window starts with the top bits of the chunk before, and goes on with its own.
    #[inline(always)]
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
            let mut span = [0; WINDOW_SPAN];
            isa.scatter(&mut span, halves, &shuffle);
            rest.copy_from_slice(&span[..rest.len()]);
        }
        self.written_bytes += group_bytes;
    }
}
