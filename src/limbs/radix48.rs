//! Quadratic products on vectors of doubles, in radix 2^48.
//!
//! The operands are read as *digits* of 48 bits, so a vector holds three limbs for every four lanes. The
//! product of digits `i` and `j` belongs to *column* `i + j`. An [`ExactSum`] adds it, in four operations,
//! to a high part that is a multiple of 2^48 and a low part that keeps the rest.
//!
//! The short operand `s` is cut into *bands* of 16 digits, and a band into *groups* of one vector. Digit
//! `r` of a group multiplies the long operand `l` moved up by `r` lanes, so sums never move between lanes.
//! With four lanes, a *step* adds these products to the open sum of each group `g`:
//!
//! ```text
//!  column, less 4g   4    5    6    7
//!                   l4   l5   l6   l7    times s(4g)
//!                   l3   l4   l5   l6    times s(4g + 1)
//!                   l2   l3   l4   l5    times s(4g + 2)
//!                   l1   l2   l3   l4    times s(4g + 3)
//! ```
//!
//! The sum of group 0 is then complete, and is added to the columns as integers. The others move down by
//! one group, and the next step takes the next vector of `l`. The columns are carried at the end.
//!
//! # Bounds
//!
//! A sum takes at most 16 products, and starts where [`DigitProducts`] does on doubles,
//! whose bounds it shares. A band thus adds less than 2^53 in size to a column. There are at most 8 bands, so a column
//! stays below 2^56 in size, or 2^58 after a square has doubled it.

use super::primitives::assume_init;
use super::schoolbook::MAX_SHORT;
use crate::base::backend::Backend;
use crate::simd::{DIGIT_SUM_TERMS, DigitProducts, Doubles, DoublesJob, ExactSum, inlined};
use crate::simd::{HIGH_START, LOW_START, MAX_LANES, lanes, load};
use bytemuck::{cast_slice, cast_slice_mut};
use core::mem::MaybeUninit;

const DIGIT_BITS: u64 = 48;
const DIGIT_MASK: u64 = (1 << DIGIT_BITS) - 1;
/// The digits in a band, and so the most products in one sum.
const BAND_DIGITS: usize = DIGIT_SUM_TERMS;
/// Each column starts from this, so that it is never negative. It adds 2^12 to the column's carry.
pub(super) const BIAS: u64 = 1 << 60;
/// The most vectors in the short operand, and in a slice of the long one.
const MAX_VECTORS: usize = 32;
const _: () = assert!(MAX_SHORT <= 3 * MAX_VECTORS && 4 * MAX_SHORT <= 3 * 8 * BAND_DIGITS);

/// Writes the product to `out`, which is as long as both operands. The short one has from 1 to
/// [`MAX_SHORT`] limbs, and `backend` multiplies with doubles.
#[inline(never)]
pub fn mul(backend: Backend, out: &mut [u64], long: &[u64], short: &[u64]) {
    struct Product<'a>(&'a mut [u64], &'a [u64], &'a [u64]);
    impl DoublesJob for Product<'_> {
        #[cfg_attr(optimised, inline(always))]
        fn run<D: Doubles>(self, isa: D) {
            let Self(out, long, short) = self;
            isa.vectorize(inlined!(move || mul_on(isa, out, long, short)))
        }
    }
    backend.dispatch_doubles(Product(out, long, short));
}

/// As [`mul`], with each product of two different digits formed once.
#[inline(never)]
pub fn square(backend: Backend, out: &mut [u64], a: &[u64]) {
    struct Square<'a>(&'a mut [u64], &'a [u64]);
    impl DoublesJob for Square<'_> {
        #[cfg_attr(optimised, inline(always))]
        fn run<D: Doubles>(self, isa: D) {
            let Self(out, a) = self;
            isa.vectorize(inlined!(move || square_on(isa, out, a)))
        }
    }
    backend.dispatch_doubles(Square(out, a));
}

/// The limbs that a vector of digits holds.
const fn vector_limbs<D: Doubles>() -> usize {
    D::LANES / 4 * 3
}

/// The vectors that hold this many limbs, which are few enough for a division in 32 bits.
#[cfg_attr(optimised, inline(always))]
fn vectors_for<D: Doubles>(limbs: usize) -> usize {
    (limbs as u32).div_ceil(vector_limbs::<D>() as u32) as usize
}

/// Calls `$kernel` with the number of groups in `$band` as a constant. In an unoptimised build, each call
/// to `vectorize` has its own frame, where the four kernels together would take too much of the stack.
macro_rules! with_groups {
    ($isa:ident, $band:ident, $kernel:ident $arguments:tt) => {
        match $band.len() {
            1 => $isa.vectorize(inlined!(|| $kernel::<D, 1> $arguments)),
            3 if D::LANES == 4 => $isa.vectorize(inlined!(|| $kernel::<D, 3> $arguments)),
            4 if D::LANES == 4 => $isa.vectorize(inlined!(|| $kernel::<D, 4> $arguments)),
            _ => $isa.vectorize(inlined!(|| $kernel::<D, 2> $arguments)),
        }
    };
}

#[cfg_attr(optimised, inline(always))]
fn mul_on<D: Doubles>(isa: D, mut out: &mut [u64], mut long: &[u64], short: &[u64]) {
    let mut short_buffer = [MaybeUninit::uninit(); MAX_VECTORS + 2];
    let mut slice_buffer = [MaybeUninit::uninit(); MAX_VECTORS + 2];
    let mut columns_buffer = [MaybeUninit::uninit(); 2 * MAX_VECTORS + 1];
    let slice_limbs = MAX_VECTORS * vector_limbs::<D>();
    let short = between_pads(read_digits(isa, &mut short_buffer, short));
    let slice_vectors = vectors_for::<D>(long.len().min(slice_limbs));
    let columns = filled(&mut columns_buffer[..1 + slice_vectors + short.len()], isa.splat(BIAS));
    loop {
        let slice;
        (slice, long) = long.split_at(long.len().min(slice_limbs));
        let slice = read_digits(isa, &mut slice_buffer, slice);
        for (index, band) in short.chunks(BAND_DIGITS / D::LANES).enumerate() {
            let columns = &mut columns[1 + index * (BAND_DIGITS / D::LANES)..];
            with_groups!(isa, band, add_band(isa, columns, slice, band));
        }
        let complete;
        (complete, out) = out.split_at_mut(if long.is_empty() { out.len() } else { slice_limbs });
        write_limbs(isa, complete, columns);
        if long.is_empty() {
            return;
        }
        // The columns above this slice's own are the lowest of the next, after the one that carries.
        columns.copy_within(MAX_VECTORS.., 0);
        columns[1 + short.len()..].fill(isa.splat(BIAS));
    }
}

/// The columns start from the square of each digit, and then take each other product twice.
#[cfg_attr(optimised, inline(always))]
fn square_on<D: Doubles>(isa: D, out: &mut [u64], a: &[u64]) {
    let mut digits_buffer = [MaybeUninit::uninit(); MAX_VECTORS + 2];
    let mut columns_buffer = [MaybeUninit::uninit(); 2 * MAX_VECTORS + 1];
    let padded = read_digits(isa, &mut digits_buffer, a);
    let digits = between_pads(padded);
    let columns = &mut columns_buffer[..1 + 2 * digits.len()];
    columns[0].write(isa.splat(BIAS));
    for (&digits, columns) in digits.iter().zip(columns[1..].as_chunks_mut().0) {
        // The parts of digit `i` squared belong to columns `2i` and `2i + 1`.
        let ExactSum { high, low } = isa.no_digit_products().plus(isa, digits, digits);
        let low = isa.sub(low, isa.splat(LOW_START - BIAS));
        *columns = isa.zip(low, isa.sub(high, isa.splat(HIGH_START - BIAS))).map(MaybeUninit::new);
    }
    // SAFETY: the first vector has been written, and two more for each of `digits`.
    let columns = unsafe { assume_init(columns) };
    for (index, band) in digits.chunks(BAND_DIGITS / D::LANES).enumerate() {
        let start = index * (BAND_DIGITS / D::LANES);
        with_groups!(
            isa,
            band,
            add_band_above(isa, &mut columns[1 + 2 * start..], &padded[start..], band)
        );
    }
    write_limbs(isa, out, columns);
}

/// Writes the digits of `limbs` to `buffer` as doubles, with a *pad*, a vector of zeros, at each end.
#[cfg_attr(optimised, inline(always))]
fn read_digits<'r, D: Doubles>(
    isa: D,
    buffer: &'r mut [MaybeUninit<D::Vector>],
    limbs: &[u64],
) -> &'r [D::Vector] {
    let count = vectors_for::<D>(limbs.len());
    let buffer = &mut buffer[..count + 2];
    buffer[0].write(isa.splat(0));
    // Only the last vector can be short of limbs, so the loop need not check.
    let (whole, last) = limbs.split_at((count - 1) * vector_limbs::<D>());
    for (slot, limbs) in buffer[1..count].iter_mut().zip(whole.chunks_exact(vector_limbs::<D>())) {
        slot.write(isa.real_of(isa.load_digits(limbs)));
    }
    buffer[count].write(isa.real_of(isa.load_digits(last)));
    buffer[count + 1].write(isa.splat(0));
    // SAFETY: all `count + 2` vectors have just been written.
    unsafe { assume_init(buffer) }
}

#[cfg_attr(optimised, inline(always))]
fn between_pads<V>(padded: &[V]) -> &[V] {
    &padded[1..padded.len() - 1]
}

#[cfg_attr(optimised, inline(always))]
fn filled<V: Copy>(buffer: &mut [MaybeUninit<V>], value: V) -> &mut [V] {
    buffer.fill(MaybeUninit::new(value));
    // SAFETY: every element has just been written.
    unsafe { assume_init(buffer) }
}

/// Adds to `columns` the product of `band`, which has `GROUPS` vectors, and the digits in `padded`.
#[cfg_attr(optimised, inline(always))]
fn add_band<D: Doubles, const GROUPS: usize>(
    isa: D,
    columns: &mut [D::Vector],
    padded: &[D::Vector],
    band: &[D::Vector],
) {
    OpenSums::<D, GROUPS, 1>::new(isa, band).finish(columns, padded);
}

/// As [`add_band`], but each digit of `band` multiplies only the digits above it. `padded` starts one
/// vector before `band`.
#[cfg_attr(optimised, inline(always))]
fn add_band_above<D: Doubles, const GROUPS: usize>(
    isa: D,
    columns: &mut [D::Vector],
    padded: &[D::Vector],
    band: &[D::Vector],
) {
    /// The vector from word `MAX_LANES - n` is the mask that clears the first `n` lanes.
    const MASKS: [[u64; MAX_LANES]; 2] = [[0; MAX_LANES], [u64::MAX; MAX_LANES]];
    let mut open = OpenSums::<D, GROUPS, 2>::new(isa, band);
    // Only these first steps meet digits of the band itself.
    unrolled!(step in [0, 1, 2, 3, 4] {
        if step <= GROUPS {
            for r in 0..D::LANES {
                let moved = moved_up::<D>(&padded[step..step + 2], r);
                for group in 0..GROUPS {
                    // The lane that holds the digit after digit `r` of this group.
                    let first = (2 * r + 1 + group * D::LANES).saturating_sub(step * D::LANES);
                    if first < D::LANES {
                        let mask = load(&MASKS.as_flattened()[MAX_LANES - first..]);
                        open.add_product(group, r, isa.and(moved, mask));
                    }
                }
            }
            open.close_lowest(&mut columns[step]);
        }
    });
    open.finish(&mut columns[GROUPS + 1..], &padded[GROUPS + 1..]);
}

/// The second of two vectors, moved up by `r` lanes and filled in from the first.
#[cfg_attr(optimised, inline(always))]
fn moved_up<D: Doubles>(pair: &[D::Vector], r: usize) -> D::Vector {
    load(&cast_slice(pair)[D::LANES - r..])
}

/// The sums that a band is still adding to, one for each of its groups. Each counts `TIMES` times.
struct OpenSums<'a, D: Doubles, const GROUPS: usize, const TIMES: u64> {
    isa: D,
    band: &'a [D::Vector],
    sums: [ExactSum<D::Vector>; GROUPS],
    /// The high part of the last sum that was closed. Its top lane belongs to the next vector of columns.
    last_high: D::Vector,
}

impl<'a, D: Doubles, const GROUPS: usize, const TIMES: u64> OpenSums<'a, D, GROUPS, TIMES> {
    #[cfg_attr(optimised, inline(always))]
    fn new(isa: D, band: &'a [D::Vector]) -> Self {
        debug_assert!(GROUPS * D::LANES <= BAND_DIGITS);
        let sums = [isa.no_digit_products(); GROUPS];
        Self { isa, band: &band[..GROUPS], sums, last_high: isa.splat(HIGH_START) }
    }

    /// Adds `moved` times digit `r` of a group.
    #[cfg_attr(optimised, inline(always))]
    fn add_product(&mut self, group: usize, r: usize, moved: D::Vector) {
        let digit = self.isa.splat(lanes(&self.band[group])[r]);
        self.sums[group] = self.sums[group].plus(self.isa, moved, digit);
    }

    /// Adds the lowest sum to its columns, and moves the others down.
    #[cfg_attr(optimised, inline(always))]
    fn close_lowest(&mut self, columns: &mut D::Vector) {
        let isa = self.isa;
        let ExactSum { high, low } = self.sums[0];
        let parts = isa.add(low, isa.slide(self.last_high, high, 1));
        let start = isa.splat((HIGH_START + LOW_START).wrapping_mul(TIMES));
        *columns = (0..TIMES).fold(isa.sub(*columns, start), |sum, _| isa.add(sum, parts));
        self.last_high = high;
        for group in 1..GROUPS {
            self.sums[group - 1] = self.sums[group];
        }
        self.sums[GROUPS - 1] = isa.no_digit_products();
    }

    /// Takes a step for each vector of `padded` but the first, and then closes the remaining sums. The
    /// last step is for the pad, whose top lane stays zero, so no high part is left over.
    #[cfg_attr(optimised, inline(always))]
    fn finish(mut self, columns: &mut [D::Vector], padded: &[D::Vector]) {
        let (stepped, last) = columns.split_at_mut(padded.len() - 1);
        for (columns, pair) in stepped.iter_mut().zip(padded.windows(2)) {
            for r in 0..D::LANES {
                let moved = moved_up::<D>(pair, r);
                for group in 0..GROUPS {
                    self.add_product(group, r, moved);
                }
            }
            self.close_lowest(columns);
        }
        for columns in &mut last[..GROUPS - 1] {
            self.close_lowest(columns);
        }
    }
}

/// Fills `out` from the columns, which start at the second vector. The top lane of the first is the column
/// below them, of which only the carry counts.
///
/// A digit is the low bits of its column, plus the carry from below. That overflows only if a carry runs through a
/// whole digit. The columns are then carried one by one, and this starts again.
#[cfg_attr(optimised, inline(always))]
fn write_limbs<D: Doubles>(isa: D, out: &mut [u64], columns: &mut [D::Vector]) {
    let columns = &mut columns[..1 + vectors_for::<D>(out.len())];
    let mask = isa.splat(DIGIT_MASK);
    loop {
        let mut all_bits = isa.splat(0);
        for (index, pair) in columns.windows(2).enumerate() {
            let carries = isa.shr(isa.slide(pair[0], pair[1], 1), isa.splat(DIGIT_BITS));
            let digits =
                isa.add(isa.and(pair[1], mask), isa.sub(carries, isa.splat(BIAS >> DIGIT_BITS)));
            all_bits = isa.or(all_bits, digits);
            isa.store_digits(&mut out[index * vector_limbs::<D>()..], digits);
        }
        if isa.is_zero(isa.and(all_bits, isa.splat(!DIGIT_MASK))) {
            return;
        }
        carry_one_by_one(&mut cast_slice_mut(columns)[D::LANES - 1..], DIGIT_BITS);
    }
}

/// Moves every carry up, until only the last column has one.
#[cold]
pub(super) fn carry_one_by_one(columns: &mut [u64], digit_bits: u64) {
    for index in 1..columns.len() {
        let below = columns[index - 1];
        columns[index] += below >> digit_bits;
        columns[index] -= BIAS >> digit_bits;
        columns[index - 1] = below & ((1 << digit_bits) - 1) | BIAS;
    }
}
