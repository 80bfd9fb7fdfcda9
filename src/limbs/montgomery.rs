//! Montgomery's products on vectors, for numbers that stay in the multiplier's own radix.
//!
//! A *digit* has 52 bits on IFMA, and 48 with doubles. A *residue* is `n` vectors of digits, with a vector of zeros
//! at each end. `R` is the weight above its top digit, and is more than `4m` for the odd modulus `m`. For `a` and `b`
//! below `2m`, three products give `a b / R` modulo `m`, again below `2m`:
//!
//! ```text
//! t = a b          q = t (-1 / m) modulo R          (t + q m) / R
//! ```
//!
//! The second needs only its low half, and the third its high half. So a square costs 1.5 products, as it does when
//! the reduction goes a digit at a time, but no digit waits for the one before.
//!
//! The product of digits `i` and `j` adds a low part to *column* `i + j`, and a high part to the next. A vector of
//! these column sums is a sum of *tiles*, in which digit `r` of one vector of `a` multiplies `b` moved up by `r` lanes.
//! Two such vectors are formed together, each in two sums, so that no product waits for the one before.
//!
//! # Bounds
//!
//! A residue has at most 544 digits. A column takes a low and a high part for each, from `t` and again from
//! `q m`. Parts are at most 2^52 in size, and with IFMA never negative, so a column is above `-2^58` and below
//! `2^63.1`. It starts from a bias of 2^60, and so stays from 0 to `2^63.3`. `simd/doubles.rs` shows that a sum in
//! doubles is exact for 16 products.

use super::radix48::{self, BIAS};
use crate::base::backend::Backend;
use crate::base::tuning::LONGEST_MONTGOMERY;
use crate::simd::{DIGIT_SUM_TERMS, Doubles, DoublesJob, Isa, Words, inlined, lanes, load};
use bytemuck::{cast_slice, cast_slice_mut};

/// The longest modulus, in limbs.
const MAX_LIMBS: usize = LONGEST_MONTGOMERY as usize;
const _: () = assert!((64 * MAX_LIMBS + 2).next_multiple_of(8 * 48) / 48 <= 544);

/// The digits of the residues for one modulus, on one back end.
#[derive(Clone, Copy)]
pub struct Layout {
    backend: Backend,
    vectors: usize,
}

impl Layout {
    /// `backend` has vectors, and the modulus has at most [`MAX_LIMBS`].
    pub fn new(backend: Backend, modulus_bits: u64) -> Self {
        assert!(modulus_bits <= 64 * MAX_LIMBS as u64);
        let vector_bits = Self { backend, vectors: 1 }.bits();
        Self { backend, vectors: (modulus_bits + 2).div_ceil(vector_bits) as usize }
    }

    /// The logarithm of `R`.
    pub fn bits(self) -> u64 {
        (self.vectors * self.backend.lanes() * self.backend.digit_bits() as usize) as u64
    }

    /// The words in a residue.
    pub fn words(self) -> usize {
        (self.vectors + 2) * self.backend.lanes()
    }

    /// The words of scratch for a product: its columns, and two residues.
    pub fn scratch_words(self) -> usize {
        4 * self.words()
    }

    /// Writes `limbs` modulo `R` to a residue that was all zeros.
    pub fn read(self, residue: &mut [u64], limbs: &[u64]) {
        let bits = self.backend.digit_bits() as usize;
        let limb = |index: usize| u128::from(limbs.get(index).copied().unwrap_or(0));
        for (index, word) in self.between_pads(residue).iter_mut().enumerate() {
            let start = index * bits;
            let pair = limb(start / 64 + 1) << 64 | limb(start / 64);
            let digit = (pair >> (start % 64)) as u64 & ((1 << bits) - 1);
            *word = if bits == 52 { digit } else { (digit as f64).to_bits() };
        }
    }

    /// Writes a residue to `limbs`, which hold it and were all zeros.
    pub fn write(self, limbs: &mut [u64], residue: &mut [u64]) {
        let bits = self.backend.digit_bits() as usize;
        for (index, &word) in self.between_pads(residue).iter().enumerate() {
            let digit = if bits == 52 { word } else { f64::from_bits(word) as u64 };
            let start = index * bits;
            let pair = u128::from(digit) << (start % 64);
            for (limb, part) in limbs.iter_mut().skip(start / 64).zip([pair, pair >> 64]) {
                *limb |= part as u64;
            }
        }
    }

    fn between_pads(self, residue: &mut [u64]) -> &mut [u64] {
        &mut residue[self.backend.lanes()..self.words() - self.backend.lanes()]
    }

    /// Replaces `x` by `x y / R`, or with no `y` by `x^2 / R`. `constants` are two residues: `m`, and `-1 / m` modulo
    /// `R`. `buffer` started as zeros. All are aligned for any vector.
    #[inline]
    pub fn multiply(self, x: &mut [u64], y: Option<&[u64]>, constants: &[u64], buffer: &mut [u64]) {
        let product = Product { x, y, constants, buffer };
        #[cfg(x86_vectors)]
        if let Some(isa) = self.backend.ifma() {
            return product.run_on(isa);
        }
        self.backend.dispatch_doubles(product);
    }
}

/// The low parts and the high parts of a vector of columns.
type Parts<P> = [<P as Words>::Vector; 2];

/// The arguments of [`Layout::multiply`].
struct Product<'a> {
    x: &'a mut [u64],
    y: Option<&'a [u64]>,
    constants: &'a [u64],
    buffer: &'a mut [u64],
}

impl DoublesJob for Product<'_> {
    #[cfg_attr(optimised, inline(always))]
    fn run<D: Doubles>(self, isa: D) {
        self.run_on(isa)
    }
}

impl Product<'_> {
    #[inline(never)]
    fn run_on<P: Isa>(self, isa: P) {
        let x: &mut [P::Vector] = cast_slice_mut(self.x);
        let n = x.len() - 2;
        let (modulus, inverse) = cast_slice(self.constants).split_at(n + 2);
        let (columns, digits) = cast_slice_mut(self.buffer).split_at_mut(2 * n + 2);
        let (digits, q_columns) = digits.split_at_mut(n + 2);
        isa.vectorize(inlined!(move || {
            // Each array of columns starts with a vector whose top lane carries into the rest.
            let bias = isa.splat(BIAS);
            let mut joiner = Joiner::new(isa);
            columns[0] = bias;
            for (half, columns) in columns[1..].as_chunks_mut().0.iter_mut().enumerate() {
                let parts = match self.y {
                    Some(y) => tile_sums(isa, x, cast_slice(y), 2 * half, 0),
                    None => square_tile_sums(isa, x, half),
                };
                *columns = joiner.add([bias; 2], parts);
            }
            let top_of_low_half = columns[n];
            carry(isa, &mut digits[1..=n], &mut columns[..=n]);

            let mut joiner = Joiner::new(isa);
            q_columns[0] = bias;
            for (half, columns) in q_columns[1..n + 2].as_chunks_mut().0.iter_mut().enumerate() {
                *columns = joiner.add([bias; 2], tile_sums(isa, digits, inverse, 2 * half, 0));
            }
            carry(isa, &mut digits[1..=n], &mut q_columns[..=n]);

            // The low half of `t + q m` is a multiple of `R`. Its lower columns add less than 2^13 to its top
            // one, so what it carries is that column's own carry, rounded to the nearest.
            let mut joiner = Joiner::new(isa);
            columns[n] = isa.add(top_of_low_half, isa.splat(1 << (P::DIGIT_BITS - 1)));
            for (half, columns) in columns[n..].as_chunks_mut().0.iter_mut().enumerate() {
                *columns =
                    joiner.add(*columns, tile_sums(isa, digits, modulus, n - 1 + 2 * half, 0));
            }
            carry(isa, &mut x[1..=n], &mut columns[n..=2 * n]);
        }))
    }
}

/// Joins the low parts of each vector to the high parts of the columns below.
struct Joiner<P: Isa> {
    isa: P,
    last_high: P::Vector,
}

impl<P: Isa> Joiner<P> {
    #[cfg_attr(optimised, inline(always))]
    fn new(isa: P) -> Self {
        Self { isa, last_high: isa.splat(0) }
    }

    /// Adds the parts of the next two vectors to their columns.
    #[cfg_attr(optimised, inline(always))]
    fn add(&mut self, mut columns: [P::Vector; 2], tile_sums: [Parts<P>; 2]) -> [P::Vector; 2] {
        let isa = self.isa;
        for k in 0..2 {
            let [low, high] = tile_sums[k];
            columns[k] = isa.add(isa.add(columns[k], low), isa.slide(self.last_high, high, 1));
            self.last_high = high;
        }
        columns
    }
}

/// Vectors `index` and `index + 1` of the column sums of the product of two residues. It leaves out the tiles that end
/// below vector `least` of `b`, counted from its lowest digits.
#[cfg_attr(optimised, inline(always))]
fn tile_sums<P: Isa>(
    isa: P,
    a: &[P::Vector],
    b: &[P::Vector],
    index: usize,
    least: usize,
) -> [Parts<P>; 2] {
    // A sum in doubles must be emptied when it is full. On IFMA, it holds a whole column.
    let most_tiles =
        if P::DIGIT_BITS == 52 { usize::MAX / 2 } else { 2 * DIGIT_SUM_TERMS / P::LANES };
    let n = a.len() - 2;
    let mut first = least.max((index + 1).saturating_sub(n));
    let end = n.min(index + 1) + 1;
    let mut parts = [[isa.splat(0); 2]; 2];
    while first < end {
        let count = most_tiles.min(end - first);
        let mut sums = [[isa.no_digit_products(); 2]; 2];
        let digits = a[index + 2 - first - count..][..count + 1].windows(2).rev();
        for (digits, pair) in digits.zip(b[first..][..count + 1].windows(2)) {
            for r in 0..P::LANES {
                // Four lanes slide by an unaligned load, which is as quick, as they have no one instruction for it.
                let moved = if P::LANES == 4 {
                    load(&cast_slice(pair)[4 - r..])
                } else {
                    isa.slide(pair[0], pair[1], r)
                };
                for k in 0..2 {
                    sums[k][r % 2] = isa.plus_digit_product(
                        sums[k][r % 2],
                        isa.splat(lanes(&digits[k])[r]),
                        moved,
                    );
                }
            }
        }
        for k in 0..2 {
            parts[k] = plus(isa, parts[k], parts_of(isa, sums[k]));
        }
        first += count;
    }
    parts
}

/// Vectors `2 half` and `2 half + 1` of the column sums of a square.
///
/// The tiles that end above vector `half` count twice. That has every product of two different vectors right. Of the
/// square of vector `half`, it lacks the low half, and has the high half once too often.
#[cfg_attr(optimised, inline(always))]
fn square_tile_sums<P: Isa>(isa: P, a: &[P::Vector], half: usize) -> [Parts<P>; 2] {
    let [even, odd] = tile_sums(isa, a, a, 2 * half, half + 1);
    let middle = &a[half + 1];
    let zero = isa.splat(0);
    let mut sums = [[isa.no_digit_products(); 2]; 2];
    for r in 0..P::LANES {
        let digit = isa.splat(lanes(middle)[r]);
        sums[0][r % 2] = isa.plus_digit_product(sums[0][r % 2], digit, isa.slide(zero, *middle, r));
        if r > 0 {
            sums[1][r % 2] =
                isa.plus_digit_product(sums[1][r % 2], digit, isa.slide(*middle, zero, r));
        }
    }
    [
        plus(isa, plus(isa, even, even), parts_of(isa, sums[0])),
        minus(isa, plus(isa, odd, odd), parts_of(isa, sums[1])),
    ]
}

/// The parts in both sums, without what `digit_parts` moves between those of an empty one.
#[cfg_attr(optimised, inline(always))]
fn parts_of<P: Isa>(isa: P, [a, b]: [P::DigitSum; 2]) -> Parts<P> {
    let empty = isa.digit_parts(isa.no_digit_products());
    minus(isa, plus(isa, isa.digit_parts(a), isa.digit_parts(b)), plus(isa, empty, empty))
}

#[cfg_attr(optimised, inline(always))]
fn minus<P: Words>(isa: P, a: Parts<P>, b: Parts<P>) -> Parts<P> {
    [isa.sub(a[0], b[0]), isa.sub(a[1], b[1])]
}

#[cfg_attr(optimised, inline(always))]
fn plus<P: Words>(isa: P, a: Parts<P>, b: Parts<P>) -> Parts<P> {
    [isa.add(a[0], b[0]), isa.add(a[1], b[1])]
}

/// Writes the digits of `columns`, which start at the second vector, and drops the last carry. It carries as
/// `radix48::write_limbs` does.
#[cfg_attr(optimised, inline(always))]
fn carry<P: Isa>(isa: P, out: &mut [P::Vector], columns: &mut [P::Vector]) {
    let bits = u64::from(P::DIGIT_BITS);
    let mask = (1 << bits) - 1;
    loop {
        let mut all_bits = isa.splat(0);
        for (out, pair) in out.iter_mut().zip(columns.windows(2)) {
            let carries = isa.shr(isa.slide(pair[0], pair[1], 1), isa.splat(bits));
            let carries = isa.sub(carries, isa.splat(BIAS >> bits));
            let digits = isa.add(isa.and(pair[1], isa.splat(mask)), carries);
            all_bits = isa.or(all_bits, digits);
            *out = isa.low_operand(digits);
        }
        if isa.is_zero(isa.and(all_bits, isa.splat(!mask))) {
            return;
        }
        radix48::carry_one_by_one(&mut cast_slice_mut(columns)[P::LANES - 1..], bits);
    }
}
