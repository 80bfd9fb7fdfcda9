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
//! [`load_limbs`] and [`digit`] go to the right, and [`join_digits`] and [`store_residues`] go back.

use crate::limbs::{is_less, sub_assign};
use crate::simd::{MAX_LANES, Words, lanes, load, prefetch, store};

/// The most limbs that an element may have.
pub const MAX_LIMBS: usize = 16;
/// How many rows ahead memory is asked for. No hardware prefetcher follows rows that are pages apart.
const ROWS_AHEAD: usize = 4;

/// Vector `i` holds limb `i` of each lane's element. There is room for two more, so that the top digit
/// can meet two limbs like any other.
pub type Limbs<V> = [V; MAX_LIMBS + 2];

/// Rows of [`MAX_LANES`] elements to read, which start `step` limbs apart.
#[derive(Clone, Copy)]
pub struct InputRows<'a> {
    pub limbs: &'a [u64],
    pub step: usize,
}

/// Rows of [`MAX_LANES`] elements to write.
pub enum OutputRows<'a, 'rows> {
    /// They lie end to end.
    Adjacent(&'a mut [u64]),
    /// Each lies in its own slice, from this limb on.
    Apart(&'a mut [&'rows mut [u64]], usize),
}

impl<'a> InputRows<'a> {
    /// Row `index`, where an element has `limbs` limbs.
    #[cfg_attr(optimised, inline(always))]
    pub fn row(&self, index: usize, limbs: usize) -> &'a [u64] {
        let row = &self.limbs[index * self.step..][..MAX_LANES * limbs];
        prefetch(&row[0], 8 * ROWS_AHEAD * self.step, 8 * row.len() + 8);
        row
    }
}

impl OutputRows<'_, '_> {
    /// Row `index`, where an element has `limbs` limbs.
    #[cfg_attr(optimised, inline(always))]
    pub fn row(&mut self, index: usize, limbs: usize) -> &mut [u64] {
        let len = MAX_LANES * limbs;
        match self {
            Self::Adjacent(all) => &mut all[index * len..][..len],
            Self::Apart(rows, start) => {
                if let Some(later) = rows.get(index + ROWS_AHEAD) {
                    prefetch(&later[*start], 0, 8 * len + 8);
                }
                &mut rows[index][*start..][..len]
            }
        }
    }
}

/// Reads `LANES` elements of `limbs` limbs each. The vectors above them are left as they are, and so should be zero.
///
/// Limbs are transposed two or four at a time. Where those do not divide an element, its last piece overlaps the one
/// before.
#[cfg_attr(optimised, inline(always))]
pub fn load_limbs<W: Words>(isa: W, out: &mut Limbs<W::Vector>, elements: &[u64], limbs: usize) {
    let elements = &elements[..W::LANES * limbs];
    if const { W::LANES == 2 } {
        for i in 0..limbs {
            out[i] = load(&[elements[i], elements[limbs + i]]);
        }
        return;
    }
    match limbs {
        1 => out[0] = load(elements),
        2 | 3 => {
            for first in 0..limbs - 1 {
                let [a, b] = load_pieces::<W, 2>(isa, &elements[first..], limbs);
                [out[first], out[first + 1]] = isa.unzip(a, b);
            }
        }
        _ => {
            for piece in 0..limbs.div_ceil(4) {
                let first = (4 * piece).min(limbs - 4);
                let pieces = load_pieces::<W, 4>(isa, &elements[first..], limbs);
                out[first..first + 4].copy_from_slice(&isa.unzip_four(pieces));
            }
        }
    }
}

/// Writes `LANES` elements of `limbs` limbs each, in the same pieces as [`load_limbs`] reads.
#[cfg_attr(optimised, inline(always))]
fn store_limbs<W: Words>(isa: W, elements: &mut [u64], from: &Limbs<W::Vector>, limbs: usize) {
    let elements = &mut elements[..W::LANES * limbs];
    if const { W::LANES == 2 } {
        for i in 0..limbs {
            (elements[i], elements[limbs + i]) = (lanes(&from[i])[0], lanes(&from[i])[1]);
        }
        return;
    }
    match limbs {
        1 => store(elements, from[0]),
        2 | 3 => {
            for first in 0..limbs - 1 {
                let pieces = isa.zip(from[first], from[first + 1]);
                store_pieces::<W, 2>(&mut elements[first..], limbs, &pieces);
            }
        }
        _ => {
            for piece in 0..limbs.div_ceil(4) {
                let first = (4 * piece).min(limbs - 4);
                let even = isa.zip(from[first], from[first + 2]);
                let odd = isa.zip(from[first + 1], from[first + 3]);
                let [a, b] = isa.zip(even[0], odd[0]);
                let [c, d] = isa.zip(even[1], odd[1]);
                store_pieces::<W, 4>(&mut elements[first..], limbs, &[a, b, c, d]);
            }
        }
    }
}

/// `K` words from each of `LANES` places that are `step` words apart, end to end.
#[cfg_attr(optimised, inline(always))]
fn load_pieces<W: Words, const K: usize>(isa: W, words: &[u64], step: usize) -> [W::Vector; K] {
    let mut vectors = [isa.splat(0); K];
    for i in 0..K {
        let mut vector = [0; MAX_LANES];
        for piece in 0..W::LANES / K {
            let start = (i * W::LANES / K + piece) * step;
            vector[piece * K..][..K].copy_from_slice(&words[start..][..K]);
        }
        vectors[i] = load(&vector);
    }
    vectors
}

/// The inverse of [`load_pieces`].
#[cfg_attr(optimised, inline(always))]
fn store_pieces<W: Words, const K: usize>(words: &mut [u64], step: usize, from: &[W::Vector; K]) {
    for i in 0..K {
        for piece in 0..W::LANES / K {
            let start = (i * W::LANES / K + piece) * step;
            words[start..][..K].copy_from_slice(&lanes(&from[i])[piece * K..][..K]);
        }
    }
}

/// Digit `index` of each lane's element, where a digit has `bits < 64` bits.
#[cfg_attr(optimised, inline(always))]
pub fn digit<W: Words>(isa: W, limbs: &Limbs<W::Vector>, index: usize, bits: u32) -> W::Vector {
    let start = index as u64 * u64::from(bits);
    let limb = (start / 64) as usize;
    let shift = start % 64;
    let mut digit = isa.shr(limbs[limb], isa.splat(shift));
    if shift + u64::from(bits) > 64 {
        digit = isa.or(digit, isa.shl(limbs[limb + 1], isa.splat(64 - shift)));
    }
    isa.and(digit, isa.splat((1 << bits) - 1))
}

/// Packs `digits`, each below `2^bits`, into `limbs`. The limbs that they do not reach are left as they are, and so
/// should be zero.
#[cfg_attr(optimised, inline(always))]
pub fn join_digits<W: Words>(
    isa: W,
    limbs: &mut Limbs<W::Vector>,
    digits: &[W::Vector],
    bits: u32,
) {
    let mut pending = isa.splat(0);
    for (index, &digit) in digits.iter().enumerate() {
        let start = index as u64 * u64::from(bits);
        let shift = start % 64;
        pending = isa.or(pending, isa.shl(digit, isa.splat(shift)));
        if shift + u64::from(bits) >= 64 {
            limbs[(start / 64) as usize] = pending;
            pending = isa.shr(digit, isa.splat(64 - shift));
        }
    }
    limbs[digits.len() * bits as usize / 64] = pending;
}

/// Writes the canonical residues modulo `q` of `LANES` numbers, each of which may have one limb more than `q`. Those
/// that are `q` or more are mended one at a time.
#[cfg_attr(optimised, inline(always))]
pub fn store_residues<W: Words>(isa: W, residues: &mut [u64], from: &Limbs<W::Vector>, q: &[u64]) {
    let limbs = q.len();
    store_limbs(isa, residues, from, limbs);
    // A number can be `q` or more only if it has an extra limb, or if its top 63 bits are at least those of `q`. The
    // sign of a difference compares those. Where the top limb of `q` is short, some come from the limb below.
    let shift = u64::from(q[limbs - 1].leading_zeros());
    let mut top = isa.shl(from[limbs - 1], isa.splat(shift));
    let mut q_top = q[limbs - 1] << shift;
    let mut extra = from[limbs];
    if shift > 0 {
        extra = isa.or(extra, isa.shr(from[limbs - 1], isa.splat(64 - shift)));
        if limbs > 1 {
            top = isa.or(top, isa.shr(from[limbs - 2], isa.splat(64 - shift)));
            q_top |= q[limbs - 2] >> (64 - shift);
        }
    }
    let gap = isa.sub(isa.splat(q_top / 2 - 1), isa.shr(top, isa.splat(1)));
    if !isa.is_zero(isa.or(isa.shr(gap, isa.splat(63)), extra)) {
        take_off_excess(residues, lanes(&from[limbs]), q);
    }
}

/// Subtracts `q` from each residue until it is below `q`. `overflows` has the limb above each one's top.
#[cold]
fn take_off_excess(residues: &mut [u64], overflows: &[u64], q: &[u64]) {
    for (element, &(mut overflow)) in residues.chunks_mut(q.len()).zip(overflows) {
        while overflow != 0 || !is_less(element, q) {
            overflow -= u64::from(sub_assign(element, q));
        }
    }
}
