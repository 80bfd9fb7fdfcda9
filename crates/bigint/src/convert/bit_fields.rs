//! Digits in a radix that is a power of two below 256. They are fields of `width` bits, with a byte for each.

use crate::BigUint;
use alloc::vec::Vec;
use num_integer::Integer;

/// The number with these fields, lowest first.
pub fn read_le(fields: &[u8], width: u32) -> BigUint {
    let (eights, top) = fields.as_chunks();
    let eights = eights.iter().map(|&eight| u64::from_le_bytes(eight));
    read(eights, top.iter().rfold(0, push_byte), fields.len(), width)
}

/// The same, highest first.
pub fn read_be(fields: &[u8], width: u32) -> BigUint {
    let (top, eights) = fields.as_rchunks();
    let eights = eights.iter().rev().map(|&eight| u64::from_be_bytes(eight));
    read(eights, top.iter().fold(0, push_byte), fields.len(), width)
}

/// The number whose `len` fields are the bytes of the `eights` and then of `top`, lowest first.
#[inline]
fn read(eights: impl Iterator<Item = u64>, top: u64, len: usize, width: u32) -> BigUint {
    // Each step closes the gap in every pair of neighbouring groups of fields.
    let packed = |eight: u64| {
        let fours = eight & 0x00FF_00FF_00FF_00FF | (eight & 0xFF00_FF00_FF00_FF00) >> (8 - width);
        let twos =
            fours & 0x0000_FFFF_0000_FFFF | (fours & 0xFFFF_0000_FFFF_0000) >> (16 - 2 * width);
        twos & 0xFFFF_FFFF | (twos & !0xFFFF_FFFF) >> (32 - 4 * width)
    };
    BigUint::filled((len as u64 * u64::from(width)).div_ceil(64) as usize, |limbs| {
        let mut limbs = limbs.iter_mut();
        let (mut open, mut open_bits) = (0, 0);
        eights.chain([top]).map(packed).for_each(|bits| {
            open |= bits << open_bits;
            open_bits += 8 * width;
            if open_bits >= 64 {
                limbs.next().into_iter().for_each(|limb| *limb = open);
                open_bits -= 64;
                open = bits >> (8 * width - open_bits);
            }
        });
        limbs.for_each(|top| *top = open);
    })
}

/// The inverse of [`read_le`].
pub fn write_le(number: &BigUint, width: u32) -> Vec<u8> {
    let limbs = number.padded_limbs();
    let len = number.bits().div_ceil(width.into()) as usize;
    let mut fields = Vec::with_capacity(len + 7);
    // Eight fields are `width` whole bytes.
    for group in 0..len.div_ceil(8) {
        let (index, bytes) = (group * width as usize).div_rem(&8);
        let pair = u128::from(*limbs.get(index + 1).unwrap_or(&0)) << 64 | u128::from(limbs[index]);
        let eight = (pair >> (8 * bytes)) as u64;
        let field = |place: usize| (eight >> (place as u32 * width) & ((1 << width) - 1)) as u8;
        fields.extend(core::array::from_fn::<_, 8, _>(field));
    }
    fields.truncate(len);
    fields
}

fn push_byte(limb: u64, byte: &u8) -> u64 {
    limb << 8 | u64::from(*byte)
}
