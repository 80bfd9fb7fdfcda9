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
//! `q m`. Parts are at most 2^52. Only a low part in doubles is ever negative, and it loses at most 2^47 for each
//! product. So a column is above `-2^58` and below
//! `2^63.1`. It starts from a bias of 2^60, and so stays from 0 to `2^63.3`. `simd/doubles.rs` shows that a sum in
//! doubles is exact for 16 products.

use super::radix48::{self, BIAS};
use crate::base::backend::Backend;
use crate::base::tuning::LONGEST_MONTGOMERY;
use crate::simd::{
    DIGIT_SUM_TERMS, Doubles, DoublesJob, Isa, MAX_LANES, Words, inlined, lanes, load,
};
use bytemuck::{cast_slice, cast_slice_mut};
use core::ops::Range;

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

    /// Writes `limbs` modulo `R` to a residue.
    pub fn read(self, residue: &mut [u64], limbs: &[u64]) {
        residue.fill(0);
        let bits = self.backend.digit_bits() as usize;
        let limb = |index: usize| u128::from(limbs.get(index).copied().unwrap_or(0));
        for (index, word) in residue[self.between_pads()].iter_mut().enumerate() {
            let start = index * bits;
            let pair = limb(start / 64 + 1) << 64 | limb(start / 64);
            let digit = (pair >> (start % 64)) as u64 & ((1 << bits) - 1);
            *word = encoded(digit, bits);
        }
    }

    /// Writes a residue to `limbs`, which hold it.
    pub fn write(self, limbs: &mut [u64], residue: &[u64]) {
        limbs.fill(0);
        let bits = self.backend.digit_bits() as usize;
        for (index, &word) in residue[self.between_pads()].iter().enumerate() {
            let digit = decoded(word, bits);
            let start = index * bits;
            let pair = u128::from(digit) << (start % 64);
            for (limb, part) in limbs.iter_mut().skip(start / 64).zip([pair, pair >> 64]) {
                *limb |= part as u64;
            }
        }
    }

    fn between_pads(self) -> Range<usize> {
        self.backend.lanes()..self.words() - self.backend.lanes()
    }

    /// Replaces `x` by `x + y`, `x - y` or `-x` modulo `2m`, as `signs` of 1, 0 or -1 say. `m` is the modulus's residue.
    #[inline(always)]
    pub fn combine(self, x: &mut [u64], y: &[u64], signs: [i64; 2], m: &[u64]) {
        let bits = self.backend.digit_bits() as usize;
        let x = &mut x[self.between_pads()];
        let [y, m] = [y, m].map(|residue| &residue[self.between_pads()]);
        let mut pass = |factors: [i64; 3]| {
            x.iter_mut().zip(y).zip(m).fold(0, |carry, ((x, &y), &m)| {
                let sum = carry + dot([*x, y, m], factors, bits);
                *x = encoded(sum as u64 & ((1 << bits) - 1), bits);
                sum >> bits
            })
        };
        // With `2m` off a sum, each result is between `-2m` and `2m`.
        if pass([signs[0], signs[1], if signs == [1, 1] { -2 } else { 0 }]) < 0 {
            pass([1, 0, 2]);
        }
    }

    /// Whether `x` is `y` times `sign`, which is 1 or 0, modulo `m`.
    pub fn is_congruent(self, x: &[u64], y: &[u64], sign: i64, m: &[u64]) -> bool {
        let bits = self.backend.digit_bits() as usize;
        [0, 1, -1].into_iter().any(|multiple| {
            let next_carry = |carry: i64, index: usize| {
                let sum = carry + dot([x[index], y[index], m[index]], [1, -sign, multiple], bits);
                (sum & ((1 << bits) - 1) == 0).then_some(sum >> bits)
            };
            self.between_pads().try_fold(0, next_carry) == Some(0)
        })
    }

    /// Replaces `x` by `x y / R`, or with no `y` by `x^2 / R`. `constants` are two residues: `m`, and `-1 / m` modulo
    /// `R`. All are aligned for any vector.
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

/// A double from 2^52 to 2^53 has its excess over that in its low bits.
const TWO_TO_52: f64 = (1u64 << 52) as f64;

#[inline(always)]
fn encoded(digit: u64, bits: usize) -> u64 {
    if bits == 52 {
        digit
    } else {
        (f64::from_bits(TWO_TO_52.to_bits() | digit) - TWO_TO_52).to_bits()
    }
}

#[inline(always)]
fn decoded(word: u64, bits: usize) -> u64 {
    if bits == 52 {
        word
    } else {
        (f64::from_bits(word) + TWO_TO_52).to_bits() - TWO_TO_52.to_bits()
    }
}

/// The sum of the digits in `words`, each times its factor of at most 2.
#[inline(always)]
fn dot(words: [u64; 3], factors: [i64; 3], bits: usize) -> i64 {
    (0..3).map(|k| decoded(words[k], bits) as i64 * factors[k]).sum()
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
            (digits[0], digits[n + 1]) = (isa.splat(0), isa.splat(0));
            let mut joiner = Joiner::new(isa);
            columns[0] = bias;
            for (half, columns) in columns[1..].as_chunks_mut().0.iter_mut().enumerate() {
                *columns = match self.y {
                    Some(y) => {
                        joiner.add([bias; 2], tile_sums(isa, x, cast_slice(y), 2 * half + 1))
                    }
                    None => {
                        let [low, high] = parts_of(
                            isa,
                            isa.plus_digit_product(
                                isa.no_digit_products(),
                                x[half + 1],
                                x[half + 1],
                            ),
                        );
                        let squares = isa.zip(isa.add(low, bias), isa.add(high, bias));
                        joiner.add(squares, cross_sums(isa, x, half))
                    }
                };
            }
            let top_of_low_half = columns[n];
            carry(isa, &mut digits[1..=n], &mut columns[..=n]);

            let mut joiner = Joiner::new(isa);
            q_columns[0] = bias;
            // The pairs end with the top vector, so the first may start at the one that only carries.
            let start = 1 - n % 2;
            for (half, columns) in q_columns[start..=n].as_chunks_mut().0.iter_mut().enumerate() {
                *columns =
                    joiner.add([bias; 2], low_tile_sums(isa, digits, inverse, start + 2 * half));
            }
            carry(isa, &mut digits[1..=n], &mut q_columns[..=n]);

            // The low half of `t + q m` is a multiple of `R`. Its lower columns add less than 2^13 to its top
            // one, so what it carries is that column's own carry, rounded to the nearest.
            let mut joiner = Joiner::new(isa);
            columns[n] = isa.add(top_of_low_half, isa.splat(1 << (P::DIGIT_BITS - 1)));
            for (half, columns) in columns[n..].as_chunks_mut().0.iter_mut().enumerate() {
                *columns = joiner.add(*columns, tile_sums(isa, digits, modulus, n + 2 * half));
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

/// Vectors `upper - 1` and `upper` of the column sums of the product of two residues. Where one has a tile more than the other,
/// that is at an end of `a`.
#[cfg_attr(optimised, inline(always))]
fn tile_sums<P: Isa>(isa: P, a: &[P::Vector], b: &[P::Vector], upper: usize) -> [Parts<P>; 2] {
    let n = a.len() - 2;
    let mut sums = PairSums::new(isa);
    if upper <= n {
        sums.add_tile(1, &a[1], &b[upper..][..2], None);
    }
    if upper >= n {
        sums.add_tile(0, &a[n], &b[upper - n..][..2], None);
    }
    sums.finish(1, a, b, upper, (upper + 1).saturating_sub(n)..upper.min(n + 1))
}

/// The same in the low half, with less code.
#[cfg_attr(optimised, inline(always))]
fn low_tile_sums<P: Isa>(isa: P, a: &[P::Vector], b: &[P::Vector], upper: usize) -> [Parts<P>; 2] {
    let mut sums = PairSums::new(isa);
    sums.add_tile(1, &a[1], &b[upper..][..2], None);
    sums.finish(1, a, b, upper, 0..upper)
}

/// Vectors `2 half` and `2 half + 1` of the column sums of a square, without the square of each digit. Each digit multiplies only
/// those above it, and the sums count twice.
#[cfg_attr(optimised, inline(always))]
fn cross_sums<P: Isa>(isa: P, a: &[P::Vector], half: usize) -> [Parts<P>; 2] {
    let (n, upper, around) = (a.len() - 2, 2 * half + 1, &a[half..][..3]);
    let mut sums = PairSums::new(isa);
    sums.add_tile(0, &around[1], &around[..2], Some(0));
    sums.add_tile(0, &around[0], &around[1..], None);
    sums.add_tile(1, &around[1], &around[1..], Some(P::LANES));
    if half > 0 && upper <= n {
        sums.add_tile(1, &a[1], &a[upper..][..2], None);
    }
    let [lower, upper] = sums.finish(2, a, a, upper, half + 2..upper.min(n + 1).max(half + 2));
    [plus(isa, lower, lower), plus(isa, upper, upper)]
}

/// The open sums of two vectors of columns. Each vector has two, for the even and the odd digits of its tiles.
struct PairSums<P: Isa> {
    isa: P,
    sums: [[P::DigitSum; 2]; 2],
}

impl<P: Isa> PairSums<P> {
    /// A sum in doubles must be emptied when it is full. On IFMA, it holds a whole column.
    const MOST_TILES: usize =
        if P::DIGIT_BITS == 52 { usize::MAX / 2 } else { 2 * DIGIT_SUM_TERMS / P::LANES };

    #[cfg_attr(optimised, inline(always))]
    fn new(isa: P) -> Self {
        Self { isa, sums: [[isa.no_digit_products(); 2]; 2] }
    }

    /// The second of two vectors, moved up by `r` lanes and filled in from the first.
    #[cfg_attr(optimised, inline(always))]
    fn moved(&self, pair: &[P::Vector], r: usize) -> P::Vector {
        // Four lanes slide by an unaligned load, which is as quick, as they have no one instruction for it.
        if P::LANES == 4 {
            load(&cast_slice(pair)[4 - r..])
        } else {
            self.isa.slide(pair[0], pair[1], r)
        }
    }

    #[cfg_attr(optimised, inline(always))]
    fn add_product(&mut self, k: usize, digits: &P::Vector, r: usize, moved: P::Vector) {
        let digit = self.isa.splat(lanes(digits)[r]);
        self.sums[k][r % 2] = self.isa.plus_digit_product(self.sums[k][r % 2], digit, moved);
    }

    /// Adds a tile to vector `k`. In a square, `pair` may end that many `digits_above` the vector of `digits`. Each digit then
    /// multiplies only those that are above it.
    #[cfg_attr(optimised, inline(always))]
    fn add_tile(
        &mut self,
        k: usize,
        digits: &P::Vector,
        pair: &[P::Vector],
        digits_above: Option<usize>,
    ) {
        /// The vector from word `MAX_LANES - n` is the mask that clears the first `n` lanes.
        const MASKS: [[u64; MAX_LANES]; 2] = [[0; MAX_LANES], [u64::MAX; MAX_LANES]];
        for r in 0..P::LANES {
            let cleared = digits_above.map_or(0, |above| (2 * r + 1).saturating_sub(above));
            if cleared < P::LANES {
                let mask = load(&MASKS.as_flattened()[MAX_LANES - cleared..]);
                self.add_product(k, digits, r, self.isa.and(self.moved(pair, r), mask));
            }
        }
    }

    /// Adds the tiles that both vectors have, whose pairs of vectors in `b` start at the indices `shared`. The sums already hold
    /// at most `taken` tiles.
    #[cfg_attr(optimised, inline(always))]
    fn finish(
        mut self,
        taken: usize,
        a: &[P::Vector],
        b: &[P::Vector],
        upper: usize,
        shared: Range<usize>,
    ) -> [Parts<P>; 2] {
        let isa = self.isa;
        let (mut a, mut b) = (
            &a[upper + 1 - shared.end..upper + 2 - shared.start],
            &b[shared.start..shared.end + 1],
        );
        let mut room = Self::MOST_TILES - taken;
        let mut parts = [[isa.splat(0); 2]; 2];
        loop {
            let count = room.min(a.len() - 1);
            for (digits, pair) in
                a[a.len() - 1 - count..].windows(2).rev().zip(b[..count + 1].windows(2))
            {
                for r in 0..P::LANES {
                    let moved = self.moved(pair, r);
                    for k in 0..2 {
                        self.add_product(k, &digits[k], r, moved);
                    }
                }
            }
            for k in 0..2 {
                let [even, odd] = self.sums[k];
                parts[k] = plus(isa, parts[k], plus(isa, parts_of(isa, even), parts_of(isa, odd)));
            }
            if count == a.len() - 1 {
                return parts;
            }
            (a, b) = (&a[..a.len() - count], &b[count..]);
            (self, room) = (Self::new(isa), Self::MOST_TILES);
        }
    }
}

/// The parts of a sum, without what `digit_parts` moves between those of an empty one.
#[cfg_attr(optimised, inline(always))]
fn parts_of<P: Isa>(isa: P, sum: P::DigitSum) -> Parts<P> {
    minus(isa, isa.digit_parts(sum), isa.digit_parts(isa.no_digit_products()))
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
