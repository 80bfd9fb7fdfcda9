//! Between a DFT's multiword elements as they lie in memory and their digits, one element to a lane.
//!
//! In memory, each element's limbs are together. The vector kernels want one place of every element
//! together, in digits that are short enough to multiply. For four elements `a` to `d` of two limbs:
//!
//! ```text
//!  memory             limbs, in vectors            digits of 44 bits, in vectors
//!  a0 a1 b0 b1   ->   [a0 b0 c0 d0]           ->   bits 0 to 43 of a, b, c and d
//!  c0 c1 d0 d1        [a1 b1 c1 d1]                bits 44 to 87
//!                                                  bits 88 to 127
//! ```
//!
//! [`load_limbs`] and [`split_digits`] go to the right, and [`join_digits`] and [`store_limbs`] go back.

use crate::simd::{MAX_LANES, Words, lanes, load, store};

/// The most limbs that an element may have.
pub const MAX_LIMBS: usize = 16;
pub const DIGIT_BITS: u32 = 44;
pub const MAX_DIGITS: usize = digit_count(MAX_LIMBS);
const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;

/// The digits that cover an element of `limbs` limbs.
#[inline(always)]
pub const fn digit_count(limbs: usize) -> usize {
    (64 * limbs).div_ceil(DIGIT_BITS as usize)
}

/// Vector `i` holds limb `i` of each lane's element. There is room for one more, so that the top digit
/// can read two limbs like any other.
pub type Limbs<V> = [V; MAX_LIMBS + 1];

/// Reads `LANES` elements of `limbs` limbs each, and puts a zero limb above them.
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

/// Fills `digits` with the digits of each lane's element, from the lowest up.
#[inline(always)]
pub fn split_digits<W: Words>(isa: W, digits: &mut [W::Vector], limbs: &Limbs<W::Vector>) {
    for (index, digit) in digits.iter_mut().enumerate() {
        let start = index as u64 * u64::from(DIGIT_BITS);
        let limb = (start / 64) as usize;
        let shift = start % 64;
        // A shift must be below 64. Where the digit lies within one limb, even a shift by 63 moves the
        // next limb's bits past the mask.
        let high = isa.shl(limbs[limb + 1], isa.splat((64 - shift).min(63)));
        *digit =
            isa.and(isa.or(isa.shr(limbs[limb], isa.splat(shift)), high), isa.splat(DIGIT_MASK));
    }
}

/// Carries the signed `digits` of a value that is not negative into its `limbs`. The last digit must
/// start in the last limb, and the value must end within both.
#[inline(always)]
pub fn join_digits<W: Words>(isa: W, limbs: &mut [W::Vector], digits: &[W::Vector]) {
    let mut carry = isa.splat(0);
    let mut pending = isa.splat(0);
    for (index, &digit) in digits.iter().enumerate() {
        let start = index as u64 * u64::from(DIGIT_BITS);
        let limb = (start / 64) as usize;
        let shift = start % 64;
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

/// Transposes `LANES` records of `K` words, so that vector `i` holds word `i` of each.
///
/// `K` is a power of two. Each round of unzips moves the lowest bit of a word's index to the top.
/// After `log2 K` rounds, the word's place within its record has become the number of its vector.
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
