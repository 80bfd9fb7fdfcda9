//! Whether a number is a square. Residues rule out all but about 1 in 2,000 of the others, in at most one pass.

use super::sqrt::{is_exact, root_of_double_limb, root_of_limb};
use crate::base::error::Error;
use crate::limbs::short_division::joined;
use crate::limbs::without_leading_zeros;
use crate::product::multiplier::Multiplier;

/// The work of [`super::is_square`].
#[inline]
pub fn is_square(multiplier: &mut Multiplier, a: &[u64]) -> Result<bool, Error> {
    at_once(a).map_or_else(|| by_root(multiplier, a), Ok)
}

pub fn by_root(multiplier: &mut Multiplier, a: &[u64]) -> Result<bool, Error> {
    is_exact(multiplier, without_leading_zeros(a))
}

/// The answer, unless it takes a long square root.
#[inline]
pub fn at_once(a: &[u64]) -> Option<bool> {
    // A square is a power of 4 times a number that is 1 modulo 8.
    let low = a.first().copied().unwrap_or(0);
    if low != 0 && (low.trailing_zeros() % 2 == 1) | (low >> low.trailing_zeros() & 7 != 1) {
        return Some(false);
    }
    match *without_leading_zeros(a) {
        [] => Some(true),
        [limb] => Some(root_of_limb(limb).pow(2) == limb),
        [low, high] => {
            Some(u128::from(root_of_double_limb(joined(high, low))).pow(2) == joined(high, low))
        }
        _ if !has_square_residues(a) => Some(false),
        _ => None,
    }
}

/// Tries the factors of `2^48 - 1`, modulo which the limbs have the weights 1, 2^16 and 2^32 in turn.
fn has_square_residues(a: &[u64]) -> bool {
    const MASK: u128 = (1 << 48) - 1;
    let (triples, rest) = a.as_chunks::<3>();
    let mut sums: [u128; 3] = core::array::from_fn(|k| rest.get(k).map_or(0, |&limb| limb.into()));
    // A long number sums its limbs' high halves apart. That needs no carries, and so runs on vectors.
    let (blocks, others) =
        if a.len() >= 64 { triples.as_chunks::<4>() } else { (&[][..], triples) };
    for run in blocks.chunks(1 << 24) {
        let (mut wrapped, mut high) = ([0u64; 12], [0u64; 12]);
        for block in run {
            for (k, &limb) in block.as_flattened().iter().enumerate() {
                (wrapped[k], high[k]) = (wrapped[k].wrapping_add(limb), high[k] + (limb >> 32));
            }
        }
        for k in 0..12 {
            sums[k % 3] +=
                (u128::from(high[k]) << 32) + u128::from(wrapped[k].wrapping_sub(high[k] << 32));
        }
    }
    others.iter().for_each(|triple| (0..3).for_each(|k| sums[k] += u128::from(triple[k])));
    let folded = |sum: u128| (sum & MASK) + (sum >> 48 & MASK) + (sum >> 96);
    let residue =
        folded(folded(sums[0]) + (folded(sums[1]) << 16) + (folded(sums[2]) << 32)) as u64;
    is_square_modulo::<63, 1>(residue)
        && is_square_modulo::<65, 2>(residue)
        && is_square_modulo::<17, 1>(residue)
        && is_square_modulo::<97, 2>(residue)
        && is_square_modulo::<241, 4>(residue)
        && is_square_modulo::<257, 5>(residue)
        && is_square_modulo::<673, 11>(residue)
}

/// `WORDS` hold a bit for each residue.
#[inline(always)]
fn is_square_modulo<const MODULUS: u64, const WORDS: usize>(a: u64) -> bool {
    let squares = &const {
        let (mut words, mut root) = ([0u64; WORDS], 0);
        while root < MODULUS {
            let square = root * root % MODULUS;
            words[square as usize / 64] |= 1 << (square % 64);
            root += 1;
        }
        words
    };
    squares[(a % MODULUS / 64) as usize] >> (a % MODULUS % 64) & 1 == 1
}
