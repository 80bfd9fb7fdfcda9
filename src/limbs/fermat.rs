//! Residues modulo `β^k + 1`, where `β` is 2^64.
//!
//! A residue is `k` limbs and a small signed *addend*, and stands for their sum. As `β^k` is -1, a carry out
//! of the limbs lowers the addend, and a borrow raises it.

use super::linear::{add_assign, add_limb, shift_right_assign, sub, sub_assign, sub_limb};

/// Writes the residue of `a`, which has more limbs than `out`. Returns its addend, which is at most
/// `a.len() / out.len()` in size.
pub fn reduce(out: &mut [u64], a: &[u64]) -> i64 {
    let (low, rest) = a.split_at(out.len());
    let (next, rest) = rest.split_at(out.len().min(rest.len()));
    i64::from(sub(out, low, next)) + accumulate(out, rest, false)
}

/// Subtracts `a`, of any length, from `residue`. Returns what that adds to the addend.
pub fn subtract(residue: &mut [u64], a: &[u64]) -> i64 {
    accumulate(residue, a, true)
}

fn accumulate(residue: &mut [u64], a: &[u64], mut is_subtracted: bool) -> i64 {
    let mut addend = 0;
    for part in a.chunks(residue.len()) {
        if is_subtracted {
            addend += i64::from(sub_assign(residue, part));
        } else {
            addend -= i64::from(add_assign(residue, part));
        }
        is_subtracted = !is_subtracted;
    }
    addend
}

/// Takes the addend into the limbs, to make the least residue that is not negative. Returns limb `k` of
/// that, which is 1 for `β^k` alone.
pub fn normalise(residue: &mut [u64], addend: i64) -> u64 {
    if addend < 0 {
        return (sub_limb(residue, addend.unsigned_abs()) && add_limb(residue, 1)).into();
    }
    // If the carry's -1 borrows in turn, the limbs are `β^k - 1`, and the residue is one more.
    (add_limb(residue, addend as u64) && sub_limb(residue, 1) && add_limb(residue, 1)).into()
}

/// Divides a least residue, of `k + 1` limbs, by `2^shift`, for `shift` below 63.
pub fn divide_by_power_of_two(residue: &mut [u64], shift: u32) {
    // The modulus is 1 modulo `β`, so this many times it makes the low bits zero.
    let multiple = residue[0].wrapping_neg() & ((1 << shift) - 1);
    residue[residue.len() - 1] += multiple;
    add_limb(residue, multiple);
    shift_right_assign(residue, shift);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::{big, edge_limbs};
    use num_bigint::BigUint;
    use std::vec;

    #[test]
    fn residues_match_num_bigint_where_carries_run_through() {
        for (k, seed) in (1..5).flat_map(|k| (0..400).map(move |seed| (k, seed))) {
            let modulus = (BigUint::from(1u8) << (64 * k)) + 1u8;
            let a = edge_limbs(k + 1 + seed as usize / 8 % 9, seed);
            let b = edge_limbs(seed as usize / 5 % 11, seed + 1);
            let mut least = vec![7; k + 1];
            let addend = reduce(&mut least[..k], &a);
            assert!(addend.unsigned_abs() as usize <= a.len() / k);
            let addend = addend + subtract(&mut least[..k], &b);
            least[k] = normalise(&mut least[..k], addend);
            let expected = (big(&a) + big(&b) * (&modulus - 1u8)) % &modulus;
            assert_eq!(big(&least), expected);
            let shift = 1 + seed as u32 % 62;
            divide_by_power_of_two(&mut least, shift);
            assert!(big(&least) < modulus && (big(&least) << shift) % &modulus == expected);
        }
    }
}
