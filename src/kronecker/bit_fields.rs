//! Chunks of up to a limb, one at a time.

/// Chunk `index` of `bits <= 64` bits.
#[inline]
pub fn chunk(limbs: &[u64], bits: u32, index: usize) -> u64 {
    let start = index as u64 * u64::from(bits);
    let limb = |offset| u128::from(limbs.get((start / 64) as usize + offset).copied().unwrap_or(0));
    ((limb(1) << 64 | limb(0)) >> (start % 64)) as u64 & (u64::MAX >> (64 - bits))
}

/// Fills `out` with the value at `2^bits` of coefficients below 2^127, for `bits <= 64`.
pub fn overlap_add(out: &mut [u64], mut coefficients: impl Iterator<Item = u128>, bits: u32) {
    let (mut carry, mut pending, mut pending_bits) = (0u128, 0u128, 0);
    for limb in out {
        while pending_bits < 64 {
            carry += coefficients.next().unwrap_or(0);
            pending |= (carry & ((1 << bits) - 1)) << pending_bits;
            (carry, pending_bits) = (carry >> bits, pending_bits + bits);
        }
        *limb = pending as u64;
        (pending, pending_bits) = (pending >> 64, pending_bits - 64);
    }
}
