//! Between multiword elements as they lie in memory and their digits, one element to a lane.

use crate::simd::{MAX_LANES, Words, lanes, load, store};

pub const MAX_LIMBS: usize = 16;
pub const DIGIT_BITS: u32 = 44;
pub const MAX_DIGITS: usize = digit_count(MAX_LIMBS);
const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;

pub const fn digit_count(limbs: usize) -> usize {
    (64 * limbs).div_ceil(DIGIT_BITS as usize)
}

/// Limb `i` of each lane's element at `i`, and room for one more.
pub type Limbs<V> = [V; MAX_LIMBS + 1];

/// Reads `LANES` elements of `limbs` limbs each.
#[inline(always)]
pub fn load_limbs<W: Words>(isa: W, out: &mut Limbs<W::Vector>, elements: &[u64], limbs: usize) {
    match limbs {
        1 => out[0] = load(elements),
        2 => out[..2].copy_from_slice(&deinterleave::<W, 2>(isa, elements)),
        4 => out[..4].copy_from_slice(&deinterleave::<W, 4>(isa, elements)),
        8 => out[..8].copy_from_slice(&deinterleave::<W, 8>(isa, elements)),
        _ => {
            for i in 0..limbs {
                let mut column = [0; MAX_LANES];
                for lane in 0..W::LANES {
                    column[lane] = elements[lane * limbs + i];
                }
                out[i] = load(&column);
            }
        }
    }
    out[limbs] = isa.splat(0);
}

/// Writes `LANES` elements of `limbs` limbs each.
#[inline(always)]
pub fn store_limbs<W: Words>(isa: W, elements: &mut [u64], from: &Limbs<W::Vector>, limbs: usize) {
    match limbs {
        1 => store(elements, from[0]),
        2 => interleave::<W, 2>(isa, elements, from),
        4 => interleave::<W, 4>(isa, elements, from),
        8 => interleave::<W, 8>(isa, elements, from),
        _ => {
            for i in 0..limbs {
                for lane in 0..W::LANES {
                    elements[lane * limbs + i] = lanes(&from[i])[lane];
                }
            }
        }
    }
}

/// Fills `digits` from the lowest up.
#[inline(always)]
pub fn split_digits<W: Words>(isa: W, digits: &mut [W::Vector], limbs: &Limbs<W::Vector>) {
    for (index, digit) in digits.iter_mut().enumerate() {
        let start = index as u64 * u64::from(DIGIT_BITS);
        let (limb, shift) = ((start / 64) as usize, start % 64);
        // Where the digit lies within one limb, the second shift moves the next past the mask.
        let high = isa.shl(limbs[limb + 1], isa.splat((64 - shift).min(63)));
        *digit =
            isa.and(isa.or(isa.shr(limbs[limb], isa.splat(shift)), high), isa.splat(DIGIT_MASK));
    }
}

/// Carries the signed `digits` of a value that is not negative into its `limbs`. The last digit must start
/// in the last limb, and the value must end within both.
#[inline(always)]
pub fn join_digits<W: Words>(isa: W, limbs: &mut [W::Vector], digits: &[W::Vector]) {
    let (mut carry, mut pending) = (isa.splat(0), isa.splat(0));
    for (index, &digit) in digits.iter().enumerate() {
        let start = index as u64 * u64::from(DIGIT_BITS);
        let (limb, shift) = ((start / 64) as usize, start % 64);
        let sum = isa.add(carry, digit);
        let digit = isa.and(sum, isa.splat(DIGIT_MASK));
        carry = isa.shr_signed(sum, isa.splat(DIGIT_BITS.into()));
        pending = isa.or(pending, isa.shl(digit, isa.splat(shift)));
        limbs[limb] = pending;
        if shift + u64::from(DIGIT_BITS) >= 64 {
            pending = isa.shr(digit, isa.splat(64 - shift));
        }
    }
}

/// Word `i` of each of `LANES` records of `K` words, at `i`. Each round rotates an index by a bit.
#[inline(always)]
pub fn deinterleave<W: Words, const K: usize>(isa: W, words: &[u64]) -> [W::Vector; K] {
    let mut vectors = [isa.splat(0); K];
    for i in 0..K {
        vectors[i] = load(&words[..K * W::LANES][i * W::LANES..]);
    }
    for _ in 0..K.ilog2() {
        let before = vectors;
        for i in 0..K / 2 {
            [vectors[i], vectors[K / 2 + i]] = isa.unzip(before[2 * i], before[2 * i + 1]);
        }
    }
    vectors
}

/// The inverse of [`deinterleave`].
#[inline(always)]
fn interleave<W: Words, const K: usize>(isa: W, words: &mut [u64], columns: &[W::Vector]) {
    let mut vectors: [W::Vector; K] = *columns.first_chunk().expect("there are K columns");
    for _ in 0..K.ilog2() {
        let before = vectors;
        for i in 0..K / 2 {
            [vectors[2 * i], vectors[2 * i + 1]] = isa.zip(before[i], before[K / 2 + i]);
        }
    }
    for i in 0..K {
        store(&mut words[..K * W::LANES][i * W::LANES..], vectors[i]);
    }
}
