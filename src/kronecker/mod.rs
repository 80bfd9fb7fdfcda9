//! Kronecker substitution: an integer as a polynomial in `2^b`, and back.
//!
//! A *chunk* is the `b` bits of an operand that become one coefficient. `split` cuts limbs into chunks,
//! and `pack` adds the overlapping coefficients of a product back into limbs.
//!
//! Both work on a *group*: one chunk for each lane of a vector. `b` is even and there are 4 or 8 lanes, so a group is
//! whole bytes, and every group has its chunks at the same places. A chunk need not start on a byte. So each lane moves
//! a *byte range*, 16 bytes that hold its chunk, and shifts by the chunk's *offset* in bits within those. With four
//! lanes and `b = 76`, a group has 38 bytes:
//!
//! ```text
//!  bit      0                  76                 152                228                304
//!  chunks   |===== lane 0 =====|===== lane 1 =====|===== lane 2 =====|===== lane 3 =====| next group
//!  range  0 [------ byte 0, offset 0 ------]
//!  range  1                   [------ byte 9, offset 4 ------]
//!  range  2                                       [----- byte 19, offset 0 ------]
//!  range  3                                                         [----- byte 28, offset 4 ------]
//! ```
//!
//! The FFT has short signed digits in the place of chunks: `balanced` reads them, `norm` bounds their norm, and `streams`
//! packs its result. The other modules make the same kind of conversion for other callers: `bit_fields` for one short
//! chunk at a time, `any_width` for big integers, and `elements` for the multiword elements of a DFT.

#[cfg(feature = "lattice")]
pub mod any_width;
mod balanced;
#[cfg(feature = "lattice")]
mod bit_fields;
#[cfg(feature = "lattice")]
pub mod elements;
mod norm;
mod pack;
mod split;
mod streams;

pub use balanced::Digits;
#[cfg(feature = "lattice")]
pub use bit_fields::{OVERLAP_LIMBS, bit_field, overlap_add};
pub use norm::{largest_squared_norm, squared_norm};
pub use pack::{BATCH_LEN, COEFFICIENT_DIGITS, Packer};
pub use split::Chunks;
pub use streams::LimbWriter;

use crate::simd::{ByteRanges, MAX_LANES, Words, load};

/// How many chunks an operand of `limbs` limbs is cut into.
#[inline]
pub fn chunks(limbs: usize, chunk_bits: u32) -> usize {
    (limbs as u64 * 64).div_ceil(chunk_bits.into()) as usize
}

/// Where the chunks lie in a group.
struct Group<W: Words> {
    /// The distance from one group to the next.
    bytes: usize,
    ranges: ByteRanges,
    /// Each chunk's offset in its byte range. It is below 16 bits, since a range may have to start at an even byte.
    offsets: W::Vector,
}

impl<W: Words> Group<W> {
    #[cfg_attr(optimised, inline(always))]
    fn new(chunk_bits: u32) -> Self {
        debug_assert!(chunk_bits.is_multiple_of(2) && (64..=96).contains(&chunk_bits));
        let mut starts = [0; MAX_LANES];
        let mut offsets = [0; MAX_LANES];
        for lane in 0..W::LANES {
            let bit = lane * chunk_bits as usize;
            let offset = bit % (8 * W::RANGE_ALIGN);
            starts[lane] = ((bit - offset) / 8) as u8;
            offsets[lane] = offset as u64;
        }
        Self {
            bytes: W::LANES * chunk_bits as usize / 8,
            ranges: ByteRanges(starts),
            offsets: load(&offsets),
        }
    }
}

#[cfg(all(test, any(x86_vectors, neon_vectors)))]
mod tests;
