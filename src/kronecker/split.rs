//! From limbs to the residues of their chunks.

use super::Group;
use crate::base::modular::primes::PRIME_BITS;
use crate::base::modular::tables::Factor;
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
    /// The groups whose whole span lies within the limbs, in the right byte order.
    groups_in_place: usize,
}

impl<'a, I: Isa> Chunks<'a, I> {
    pub fn new(splitter: &'a Splitter<I>, limbs: &'a [u64]) -> Self {
        let (bytes, step) = (size_of_val(limbs), splitter.group_bytes);
        let readable = if cfg!(target_endian = "little") {
            (bytes + step).saturating_sub(WINDOW_SPAN)
        } else {
            0
        };
        Self { splitter, limbs, groups: bytes.div_ceil(step), groups_in_place: readable / step }
    }

    pub fn groups(&self) -> usize {
        self.groups
    }

    /// Fills `out` with the residues of the groups from `first` on, biased 3.
    #[inline(always)]
    pub fn residues(&self, f: &I::Field, out: &mut [I::Vector], first: usize) {
        let (splitter, step) = (*self.splitter, self.splitter.group_bytes);
        let weight = f.splat_factor(f.tables().high_piece);
        let (in_place, rest) =
            out.split_at_mut(self.groups_in_place.saturating_sub(first).min(out.len()));
        let mut bytes =
            bytemuck::cast_slice::<_, u8>(self.limbs).get(first * step..).unwrap_or_default();
        for vector in in_place.iter_mut() {
            *vector = splitter.residues(
                f,
                bytes.first_chunk().expect("the group is read in place"),
                weight,
            );
            bytes = &bytes[step..];
        }
        let first = first + in_place.len();
        let (copied, zeros) = rest.split_at_mut(self.groups.saturating_sub(first).min(rest.len()));
        for (group, vector) in (first..).zip(copied) {
            let mut copy = [0; WINDOW_SPAN / 8 + 1];
            *vector = splitter.residues(f, padded(&mut copy, self.limbs, group * step), weight);
        }
        for vector in zeros {
            *vector = f.bias(f.splat(0));
        }
    }
}

/// The little-endian bytes of `limbs` from `start` on, with zeros past their end.
#[inline(never)]
fn padded<'a>(
    copy: &'a mut [u64; WINDOW_SPAN / 8 + 1],
    limbs: &[u64],
    start: usize,
) -> &'a [u8; WINDOW_SPAN] {
    for (to, from) in copy.iter_mut().zip(&limbs[start / 8..]) {
        *to = from.to_le();
    }
    bytemuck::bytes_of(copy)[start % 8..].first_chunk().expect("the copy has a limb to spare")
}
