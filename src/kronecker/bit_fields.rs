//! Kronecker substitution without vectors, for chunks of any width, one word at a time.

/// The `bits <= 64` bits of `limbs` from bit `start` on. Bits past the end count as zero.
#[inline]
pub fn bit_field(limbs: &[u64], start: u64, bits: u32) -> u64 {
    let limb = |offset| u128::from(limbs.get((start / 64) as usize + offset).copied().unwrap_or(0));
    ((limb(1) << 64 | limb(0)) >> (start % 64)) as u64 & (u64::MAX >> (64 - bits))
}

/// The limbs that [`overlap_add`] may write from the one in which its last coefficient starts.
pub const OVERLAP_LIMBS: usize = 3;

/// Fills `out` with the value at `2^bits` of the polynomial with these coefficients, lowest first. Each is below 2^127.
#[inline]
pub fn overlap_add(out: &mut [u64], coefficients: impl Iterator<Item = u128>, bits: u32) {
    out.fill(0);
    // The sum so far is below 2^128 times this coefficient's weight, so nothing carries past these limbs.
    for (start, coefficient) in (0u64..).step_by(bits as usize).zip(coefficients) {
        let place = &mut out[(start / 64) as usize..][..OVERLAP_LIMBS];
        let low = u128::from(coefficient as u64) << (start % 64);
        let high = (coefficient >> 64) << (start % 64);
        let first = low + u128::from(place[0]);
        let rest = high + (first >> 64) + (u128::from(place[1]) | u128::from(place[2]) << 64);
        place.copy_from_slice(&[first as u64, rest as u64, (rest >> 64) as u64]);
    }
}
