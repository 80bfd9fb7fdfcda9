//! Kronecker substitution without vectors, for chunks of at most 64 bits, one at a time.

/// The `bits <= 64` bits of `limbs` from bit `index * bits` on. Bits past the end count as zero.
#[inline]
pub fn chunk(limbs: &[u64], bits: u32, index: usize) -> u64 {
    let start = index as u64 * u64::from(bits);
    let limb = |offset| u128::from(limbs.get((start / 64) as usize + offset).copied().unwrap_or(0));
    ((limb(1) << 64 | limb(0)) >> (start % 64)) as u64 & (u64::MAX >> (64 - bits))
}

/// Fills `out` with the value at `2^bits` of the polynomial with these coefficients, lowest first. Each
/// is below 2^127, and `bits <= 64`. What passes the end of `out` is dropped.
pub fn overlap_add(out: &mut [u64], mut coefficients: impl Iterator<Item = u128>, bits: u32) {
    debug_assert!(bits <= 64);
    let mut carry = 0u128;
    // The finished bits that do not yet fill a limb.
    let mut pending = 0u128;
    let mut pending_bits = 0;
    for limb in out {
        while pending_bits < 64 {
            carry += coefficients.next().unwrap_or(0);
            pending |= (carry & ((1 << bits) - 1)) << pending_bits;
            carry >>= bits;
            pending_bits += bits;
        }
        *limb = pending as u64;
        pending >>= 64;
        pending_bits -= 64;
    }
}
