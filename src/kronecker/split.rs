//! From limbs to the residues of their chunks.
//!
//! A chunk has 64 to 96 bits, which is more than a lane can multiply. So it is read in two parts, as `low + 2^48 high`,
//! and its residue is `low` plus that of the second term. Reading a group touches a *span* of [`SPAN_BYTES`] bytes from
//! its start, which is more than the group itself, so the last groups of an operand are read from a padded copy.

use super::Group;
use crate::base::modular::primes::PRIME_BITS;
use crate::base::modular::tables::{MAX_CHUNK_BITS, Precomputed};
use crate::simd::{Field, Isa, Ring, SPAN_BYTES, inlined, prefetch};

/// How far ahead the operand and the residues are asked for. The NTT reads several runs in turn, each too short
/// for the CPU to foresee the next.
const AHEAD_BYTES: usize = 3072;

/// What it takes to read the groups of chunks of one size.
#[derive(Clone, Copy)]
struct Splitter<I: Isa> {
    isa: I,
    group_bytes: usize,
    shuffle: I::Shuffle,
    /// The bits that come before each lane's chunk in the bytes that the lane reads.
    offsets: I::Vector,
    /// Selects a chunk's high part, once that is shifted down.
    high_mask: u64,
}

impl<I: Isa> Splitter<I> {
    fn new(isa: I, chunk_bits: u32) -> Self {
        isa.vectorize(inlined!(|| {
            let Group { bytes, ranges, offsets } = Group::<I>::new(chunk_bits);
            let high_mask = (1 << (chunk_bits - PRIME_BITS)) - 1;
            Self {
                isa,
                group_bytes: bytes,
                shuffle: isa.gather_shuffle(&ranges),
                offsets,
                high_mask,
            }
        }))
    }

    /// The residues of a group's chunks. `weight` is 2^48 modulo the prime.
    ///
    /// Output range: biased 3. See [`ResidueRange`](crate::simd::ResidueRange).
    #[cfg_attr(optimised, inline(always))]
    fn residues(
        &self,
        f: &I::Field,
        group: &[u8; SPAN_BYTES],
        weight: Precomputed<I::Vector>,
    ) -> I::Vector {
        let isa = self.isa;
        let [low, high] = isa.gather(group, &self.shuffle);
        let low = isa.and(isa.shr(low, self.offsets), isa.splat((1 << PRIME_BITS) - 1));
        let high = isa.and(isa.shr(high, self.offsets), isa.splat(self.high_mask));
        f.chunk_residue(low, high, weight)
    }
}

/// An operand, seen as the polynomial whose coefficients are its chunks.
pub struct Chunks<'a, I: Isa> {
    splitter: Splitter<I>,
    limbs: &'a [u64],
    groups: usize,
    /// How many groups can be read without a copy, because their whole span lies within the limbs. On a
    /// big-endian target there are none, as the bytes are in the wrong order.
    groups_in_place: usize,
}

impl<'a, I: Isa> Chunks<'a, I> {
    /// `chunk_bits` is even, and from 64 to 96.
    #[inline(never)]
    pub fn new(isa: I, chunk_bits: u32, limbs: &'a [u64]) -> Self {
        let splitter = Splitter::new(isa, chunk_bits);
        let bytes = size_of_val(limbs);
        let step = splitter.group_bytes;
        let readable = if cfg!(target_endian = "little") {
            (bytes + step).saturating_sub(SPAN_BYTES)
        } else {
            0
        };
        Self { splitter, limbs, groups: bytes.div_ceil(step), groups_in_place: readable / step }
    }

    /// How many groups hold any of the operand.
    pub fn groups(&self) -> usize {
        self.groups
    }

    /// Fills `out` with the residues of the groups from `first` on, and with zeros past the operand's
    /// end.
    /// Output range: biased 3.
    #[cfg_attr(optimised, inline(always))]
    pub fn residues(&self, f: &I::Field, out: &mut [I::Vector], first: usize) {
        let mut splitter = self.splitter;
        // This changes nothing, but shows the compiler that no shift is by 64 or more.
        splitter.offsets = splitter.isa.and(splitter.offsets, splitter.isa.splat(63));
        let step = self.splitter.group_bytes;
        let weight = f.splat_multiplier(f.tables().high_part);
        let (in_place, rest) =
            out.split_at_mut(self.groups_in_place.saturating_sub(first).min(out.len()));
        let mut bytes =
            bytemuck::cast_slice::<_, u8>(self.limbs).get(first * step..).unwrap_or_default();
        // Two groups at a time give the CPU independent work, and halve the loop's own.
        let (pairs, odd) = in_place.as_chunks_mut::<2>();
        for pair in pairs {
            let rest = &bytes[step..];
            let second = rest.first_chunk().expect("the group is read in place");
            let first = bytes.first_chunk().expect("the group is read in place");
            prefetch(first, AHEAD_BYTES, 2 * MAX_CHUNK_BITS / 8 * I::LANES);
            prefetch(pair, AHEAD_BYTES, size_of_val(pair));
            *pair = [splitter.residues(f, first, weight), splitter.residues(f, second, weight)];
            bytes = &rest[step..];
        }
        for vector in odd {
            *vector = splitter.residues(
                f,
                bytes.first_chunk().expect("the group is read in place"),
                weight,
            );
        }
        let first = first + in_place.len();
        let (copied, zeros) = rest.split_at_mut(self.groups.saturating_sub(first).min(rest.len()));
        for (group, vector) in (first..).zip(copied) {
            let mut copy = [0; SPAN_BYTES / 8 + 1];
            *vector = splitter.residues(f, padded(&mut copy, self.limbs, group * step), weight);
        }
        for vector in zeros {
            *vector = f.bias(f.splat(0));
        }
    }
}

/// One span of the little-endian bytes of `limbs`, from byte `start` on. `copy` must come filled with
/// zeros, which then stand for the bytes past the end.
#[inline(never)]
fn padded<'a>(
    copy: &'a mut [u64; SPAN_BYTES / 8 + 1],
    limbs: &[u64],
    start: usize,
) -> &'a [u8; SPAN_BYTES] {
    for (to, from) in copy.iter_mut().zip(&limbs[start / 8..]) {
        *to = from.to_le();
    }
    bytemuck::bytes_of(copy)[start % 8..].first_chunk().expect("the copy has a limb to spare")
}
