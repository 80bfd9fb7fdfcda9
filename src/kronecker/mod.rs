//! Kronecker substitution: an integer as a polynomial in `2^b`, and back.
//!
//! The vector kernels work on a *group*: one chunk of `b` bits for each lane. `b` is even, so a group
//! is whole bytes, and every group has its chunks at the same offsets.

#[cfg(feature = "lattice")]
pub mod any_width;
mod bit_fields;
#[cfg(feature = "lattice")]
pub mod elements;
mod pack;
mod split;

pub use bit_fields::{chunk, overlap_add};
pub use pack::Packer;
pub use split::{Chunks, Splitter};

use crate::simd::{MAX_LANES, Windows, Words, load};

/// Where the chunks lie in a group.
struct Group<W: Words> {
    bytes: usize,
    windows: Windows,
    /// The bits, fewer than 16, from each window's start to its chunk's.
    offsets: W::Vector,
}

impl<W: Words> Group<W> {
    #[inline(always)]
    fn new(chunk_bits: u32) -> Self {
        debug_assert!(chunk_bits.is_multiple_of(2) && (64..=96).contains(&chunk_bits));
        let (mut starts, mut offsets) = ([0; MAX_LANES], [0; MAX_LANES]);
        for lane in 0..W::LANES {
            let bit = lane * chunk_bits as usize;
            let offset = bit % (8 * W::WINDOW_ALIGN);
            (starts[lane], offsets[lane]) = (((bit - offset) / 8) as u8, offset as u64);
        }
        Self {
            bytes: W::LANES * chunk_bits as usize / 8,
            windows: Windows(starts),
            offsets: load(&offsets),
        }
    }
}
