//! Radices that are powers of two, whose digits are fields of 1 to 8 bits. Eight digits fill as many
//! bytes as each has bits, so they are converted together, as the bytes of a word.

use crate::arith::natural::bit_len;
use crate::base::error::Error;
use crate::runtime::buffer::{Buffer, Limbs, zeroed};

/// A word with 1 in each byte.
const EACH_BYTE: u64 = u64::MAX / 255;

/// For each of the three steps that join or part eight fields of `bits` bits: how far the upper of two
/// groups moves, and the mask of the lower ones. The first step is for single fields.
#[inline(always)]
fn steps(bits: u32) -> [(u32, u64); 3] {
    [(1, 0x0001_0001_0001_0001), (2, 0x0000_0001_0000_0001), (4, 1)].map(
        |(fields, starts): (u32, u64)| (fields * (8 - bits), ((1 << (fields * bits)) - 1) * starts),
    )
}

/// The digits of `a`, with up to eight leading zeros.
#[inline]
pub fn write(a: &[u64], bits: u32, is_text: bool) -> Result<Buffer<u8>, Error> {
    let width = 8 * bits;
    let count = bit_len(a).div_ceil(width.into()).max(1) * 8;
    let mut out = zeroed(usize::try_from(count).unwrap_or(usize::MAX))?;
    let limb = |index: u64| u128::from(a.get(index as usize).copied().unwrap_or(0));
    let (steps, mask) = (steps(bits), u64::MAX >> (64 - width));
    for (digits, index) in out.as_chunks_mut::<8>().0.iter_mut().rev().zip(0..) {
        let start = index * u64::from(width);
        let packed = ((limb(start / 64 + 1) << 64 | limb(start / 64)) >> (start % 64)) as u64;
        let values = steps
            .iter()
            .rev()
            .fold(packed & mask, |word, &(gap, lower)| word & lower | (word & !lower) << gap);
        *digits = if is_text { to_ascii(values) } else { values }.to_be_bytes();
    }
    Ok(out)
}

/// The value of valid digits, perhaps with leading zero limbs.
#[inline]
pub fn read(digits: &[u8], bits: u32, is_text: bool) -> Result<Limbs, Error> {
    let (first, rest) = digits.as_rchunks::<8>();
    let mut limbs: Limbs = zeroed((rest.len() * bits as usize).div_ceil(8) + 1)?;
    let first = first.iter().fold(0, |word, &digit| word << 8 | u64::from(digit));
    let (steps, bytes) = (steps(bits), bytemuck::cast_slice_mut(&mut limbs));
    let words = rest.iter().rev().map(|&digits| u64::from_be_bytes(digits)).chain([first]);
    for (index, word) in words.enumerate() {
        let values = if is_text { from_ascii(word) } else { word };
        let packed =
            steps.iter().fold(values, |word, &(gap, lower)| word & lower | (word & !lower) >> gap);
        // A whole word is stored, and the next one overwrites its zero bytes.
        bytes[index * bits as usize..][..8].copy_from_slice(&packed.to_le_bytes());
    }
    limbs.iter_mut().for_each(|limb| *limb = u64::from_le(*limb));
    Ok(limbs)
}

fn to_ascii(values: u64) -> u64 {
    // Adding 118 carries a value of 10 or more into the byte's top bit.
    let letters = (values + 118 * EACH_BYTE) >> 7 & EACH_BYTE;
    values + u64::from(b'0') * EACH_BYTE + letters * u64::from(b'a' - b'0' - 10)
}

fn from_ascii(ascii: u64) -> u64 {
    // Letters of either case have bit 6 set, and count from 1 in their low bits.
    let letters = ascii >> 6 & EACH_BYTE;
    (ascii & ((0x0F * EACH_BYTE) | (letters << 4))) + 9 * letters
}
