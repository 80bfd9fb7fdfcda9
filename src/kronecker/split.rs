//! From limbs to the residues of their chunks.

use super::Group;
use crate::modular::primes::PRIME_BITS;
use crate::modular::tables::Factor;
use crate::simd::{Field, Isa, Ring, WINDOW_SPAN};

/// Reads chunks of one size.
#[derive(Clone, Copy)]
pub struct Splitter<I: Isa> {
    isa: I,
    group_bytes: usize,
    shuffle: I::Shuffle,
    offsets: I::Vector,
    high_mask: u64,
}

impl<I: Isa> Splitter<I> {
    pub fn new(isa: I, chunk_bits: u32) -> Self {
        isa.vectorize(
            #[inline(always)]
            || {
                let Group { bytes, windows, offsets } = Group::<I>::new(chunk_bits);
                let high_mask = (1 << (chunk_bits - PRIME_BITS)) - 1;
                Self {
                    isa,
                    group_bytes: bytes,
                    shuffle: isa.gather_shuffle(&windows),
                    offsets,
                    high_mask,
                }
            },
        )
    }

    /// The residues of a group's chunks, biased 3: a low piece below 2^48 plus one product.
    #[inline(always)]
    fn residues(
        &self,
        f: &I::Field,
        group: &[u8; WINDOW_SPAN],
        weight: Factor<I::Vector>,
    ) -> I::Vector {
        let isa = self.isa;
        let [low, high] = isa.gather(group, &self.shuffle);
        let low = isa.and(isa.shr(low, self.offsets), isa.splat((1 << PRIME_BITS) - 1));
        let high = isa.and(isa.shr(high, self.offsets), isa.splat(self.high_mask));
        f.add(f.bias(f.encode(low)), f.mul(f.encode(high), weight))
    }
}

/// An operand, seen as a polynomial.
pub struct Chunks<'a, I: Isa> {
    splitter: &'a Splitter<I>,
    limbs: &'a [u64],
    groups: usize,
}

impl<'a, I: Isa> Chunks<'a, I> {
    pub fn new(splitter: &'a Splitter<I>, limbs: &'a [u64]) -> Self {
        Self { splitter, limbs, groups: size_of_val(limbs).div_ceil(splitter.group_bytes) }
    }

    pub fn groups(&self) -> usize {
        self.groups
    }

    /// Fills `rows[k]` with the residues of the groups from `first + k step` on, biased 3.
    pub fn residues(&self, f: &I::Field, rows: &mut [&mut [I::Vector]], first: usize, step: usize) {
        f.vectorize(
            #[inline(always)]
            move || {
                let (f, splitter, limbs) = (*f, *self.splitter, self.limbs);
                let weight = f.splat_factor(f.tables().high_piece);
                let in_place: &[u8] =
                    if cfg!(target_endian = "little") { bytemuck::cast_slice(limbs) } else { &[] };
                for (k, row) in rows.iter_mut().enumerate() {
                    let group = first + k * step;
                    let (live, zeros) =
                        row.split_at_mut(self.groups.saturating_sub(group).min(row.len()));
                    let mut start = group * splitter.group_bytes;
                    for vector in live {
                        *vector = match in_place.get(start..).and_then(<[u8]>::first_chunk) {
                            Some(bytes) => splitter.residues(&f, bytes, weight),
                            None => splitter.residues(&f, &padded(limbs, start), weight),
                        };
                        start += splitter.group_bytes;
                    }
                    for vector in zeros {
                        *vector = f.bias(f.splat(0));
                    }
                }
            },
        )
    }
}

/// The little-endian bytes of `limbs` from `start` on, with zeros past their end.
#[inline(always)]
fn padded(limbs: &[u64], start: usize) -> [u8; WINDOW_SPAN] {
    let mut copy = [0u64; WINDOW_SPAN / 8 + 1];
    for (to, from) in copy.iter_mut().zip(&limbs[start / 8..]) {
        *to = from.to_le();
    }
    bytemuck::pod_read_unaligned(&bytemuck::bytes_of(&copy)[start % 8..][..WINDOW_SPAN])
}
