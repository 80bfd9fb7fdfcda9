//! Quadratic products on AVX-512 IFMA, in radix 2^52.
//!
//! IFMA multiplies the low 52 bits of two lanes, and adds the low or the high *half* of the product, 52
//! bits each, to a 64-bit sum. So the operands are read as *digits* of 52 bits, eight to a vector. The
//! product of digits `i` and `j` adds its low half to *column* `i + j`, and its high half to the next.
//!
//! The short operand `s` is held at all eight lane offsets, in `W` vectors each. Digit `j` of the long
//! operand `l` multiplies the copy at offset `j mod 8`, so the sums never move between lanes. A high
//! half belongs one column up, and so is taken with the next offset:
//!
//! ```text
//!  column      0   1   2   3   4   5   6   7  │  8   9  ...   low halves   high halves
//!  offset 0   s0  s1  s2  s3  s4  s5  s6  s7  │ s8  s9  ...   times l0
//!  offset 1    0  s0  s1  s2  s3  s4  s5  s6  │ s7  s8  ...   times l1     times l0
//!  offset 2    0   0  s0  s1  s2  s3  s4  s5  │ s6  s7  ...   times l2     times l1
//!    ...
//!  offset 7    0   0   0   0   0   0   0  s0  │ s1  s2  ...   times l7     times l6
//!             └────────── vector 0 ─────────┘   └ vector 1
//! ```
//!
//! After eight digits of `l`, the lowest vector of sums is complete, and is carried and written out.
//! The others move down by one vector, and the next eight digits start again at offset 0.
//!
//! The short operand has at most 105 digits, so a column receives at most `2 * 105` halves below 2^52,
//! and no sum reaches 2^60.

use crate::simd::{Words, lanes};
use crate::simd::{arch::ifma::Ifma, inlined};
use bytemuck::{cast, cast_slice, cast_slice_mut};
use core::arch::x86_64::__m512i;

const DIGIT_BITS: u64 = 52;
/// Eight digits are 416 bits, which is this many `u32`s. That is not whole limbs, so the operands and
/// the output are addressed as `u32`s.
const U32S_PER_VECTOR: usize = 13;
/// Up to this many vectors of sums, the high halves get a set of their own, so that no multiply-add
/// waits for the one before. With more, one set already keeps the multipliers busy.
const MAX_TWO_SETS: usize = 8;
// 85 limbs are 105 digits, which fill the 14 vectors of the widest kernel at offset 7.
const _: () = assert!(super::schoolbook::MAX_SHORT <= 85);

/// Digit `i` of a vector starts at bit `52 i`, which is this far past a multiple of 16. Permutations
/// move units of 16 bits, and shifts by these amounts do the rest.
const BIT_SHIFTS: [u64; 8] = [0, 4, 8, 12, 0, 4, 8, 12];

/// How many digits hold `limbs` limbs: `64 / 52` is `16 / 13`.
#[inline]
#[expect(clippy::manual_div_ceil, reason = "that takes a remainder too")]
const fn digits(limbs: usize) -> usize {
    (16 * limbs + U32S_PER_VECTOR - 1) / U32S_PER_VECTOR
}

/// `W`, the vectors that hold so many limbs at every offset.
#[inline]
const fn width(limbs: usize) -> usize {
    (digits(limbs) + 7).div_ceil(8)
}

/// Calls `$kernel` with the `W` of `$limbs` limbs, which must be one of those listed.
macro_rules! with_width {
    ($limbs:expr, $kernel:ident $arguments:tt, $($width:literal)*) => {
        match width($limbs) {
            $($width => $kernel::<$width> $arguments,)*
            _ => unreachable!("the operand has from 1 to MAX_SHORT limbs"),
        }
    };
}

/// `out = long * short`, where `out` is as long as both.
pub fn mul(isa: Ifma, out: &mut [u64], long: &[u64], short: &[u64]) {
    with_width!(short.len(), mul_width(isa, out, long, short), 2 3 4 5 6 7 8 9 10 11 12 13 14)
}

/// `out = a * a`.
pub fn square(isa: Ifma, out: &mut [u64], a: &[u64]) {
    // A short square takes the general product: it waits on latency, so forming half the products saves nothing.
    if width(a.len()) <= 5 {
        return mul(isa, out, a, a);
    }
    with_width!(a.len(), square_width(isa, out, a), 6 7 8 9 10 11 12 13 14)
}

/// [`mul`] for a short operand that takes `W` vectors at each offset.
fn mul_width<const W: usize>(isa: Ifma, out: &mut [u64], long: &[u64], short: &[u64]) {
    isa.vectorize(inlined!(move || {
        let copies = at_each_offset::<W>(isa, short);
        let zero = isa.splat(0);
        // The sums of the `W` vectors of columns that are still open.
        let mut low = [zero; W];
        // The digit before the current one, whose high halves are still to be added.
        let mut previous = zero;
        let mut writer = Writer::new(isa, out);
        let mut next = read_digits(isa, long, 0);
        // There is one step more than there are digits, for the last digit's high halves.
        let steps = digits(long.len()) + 1;
        for index in 0..steps.div_ceil(8) {
            let long_digits = core::mem::replace(&mut next, read_digits(isa, long, index + 1));
            let mut high = [zero; W];
            for (offset, &digit) in kept_as_a_loop(&long_digits, steps - 8 * index) {
                let digit = isa.splat(digit);
                for v in 0..W {
                    low[v] = isa.plus_low(low[v], copies[v][offset % 8], digit);
                    let sum = if W > MAX_TWO_SETS { &mut low[v] } else { &mut high[v] };
                    *sum = isa.plus_high(*sum, copies[v][offset % 8], previous);
                }
                previous = digit;
            }
            writer.push(isa.add(low[0], high[0]));
            for v in 1..W {
                low[v - 1] = isa.add(low[v], high[v]);
            }
            low[W - 1] = zero;
        }
        let rest = low;
        writer.finish(&rest);
    }))
}

/// [`square`] for an operand that takes `W` vectors at each offset. It sums the products of two
/// different digits, doubles those sums, and adds the square of each digit.
fn square_width<const W: usize>(isa: Ifma, out: &mut [u64], a: &[u64]) {
    isa.vectorize(inlined!(move || {
        let copies = at_each_offset::<W>(isa, a);
        let zero = isa.splat(0);
        let mut sums = [[zero; W]; 2];
        let mut previous = zero;
        let sums = sums.as_flattened_mut();
        unrolled!(index in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13] {
            if index < W {
                let count = digits(a.len()).saturating_sub(8 * index);
                add_cross_products(isa, sums, &copies, index, count, &mut previous);
            }
        });
        for (v, &digits) in copies.iter().map(|copy| &copy[0]).enumerate() {
            // The halves of digit `i` squared belong to columns `2i` and `2i + 1`.
            let diagonal =
                isa.zip(isa.plus_low(zero, digits, digits), isa.plus_high(zero, digits, digits));
            for half in 0..2 {
                sums[2 * v + half] =
                    isa.add(isa.add(sums[2 * v + half], sums[2 * v + half]), diagonal[half]);
            }
        }
        Writer::new(isa, out).finish(sums);
    }))
}

/// Adds to `sums` the products of each digit of vector `index` with the digits above it. `count` digits are left from
/// that vector on. `previous` is the last digit of the vector before, whose high halves are still due, and is replaced by
/// this one's. The top digit has none above it, so nothing is due after that.
#[cfg_attr(optimised, inline(always))]
fn add_cross_products<const W: usize>(
    isa: Ifma,
    sums: &mut [__m512i],
    copies: &[[__m512i; 8]; W],
    index: usize,
    count: usize,
    previous: &mut __m512i,
) {
    let mut low = [isa.splat(0); W];
    let mut high = [isa.splat(0); W];
    for (offset, &digit) in kept_as_a_loop(&copies[index][0], count) {
        let digit = isa.splat(digit);
        for v in index..W {
            // Counted from the start of vector `index`, lane `2 offset` of this copy holds `digit`
            // itself. So the digits above `digit` start one lane later, and those above `previous`
            // start there. This gives the mask of the lanes of vector `v` from lane `first` on.
            let from_lane = |first: usize| {
                if v < index + 2 { (u32::MAX << first >> (8 * (v - index))) as u8 } else { u8::MAX }
            };
            let copy = copies[v][offset % 8];
            low[v] =
                isa.select(from_lane(2 * offset + 1), isa.plus_low(low[v], copy, digit), low[v]);
            let sum = if W - index > MAX_TWO_SETS { &mut low[v] } else { &mut high[v] };
            *sum = isa.select(from_lane(2 * offset), isa.plus_high(*sum, copy, *previous), *sum);
        }
        *previous = digit;
    }
    for v in index..W {
        sums[index + v] = isa.add(sums[index + v], isa.add(low[v], high[v]));
    }
}

/// Up to `count` lanes of `digits`, with their indices. `black_box` hides how many there are. Otherwise
/// the compiler unrolls a loop over them, takes them apart with shuffles, and spills the sums.
#[cfg_attr(optimised, inline(always))]
fn kept_as_a_loop(digits: &__m512i, count: usize) -> impl Iterator<Item = (usize, &u64)> {
    core::hint::black_box(&lanes(digits)[..count.min(8)]).iter().enumerate()
}

/// The eight digits from `8 index` on, or zeros past the end of `limbs`. Each has junk above its 52
/// bits, which IFMA ignores.
#[cfg_attr(optimised, inline(always))]
fn read_digits(isa: Ifma, limbs: &[u64], index: usize) -> __m512i {
    // Each lane takes four units of 16 bits, from the one that its digit starts in.
    const SOURCES: [u16; 32] = [
        0, 1, 2, 3, 3, 4, 5, 6, 6, 7, 8, 9, 9, 10, 11, 12, 13, 14, 15, 16, 16, 17, 18, 19, 19, 20,
        21, 22, 22, 23, 24, 25,
    ];
    let bits = isa.load_from(cast_slice(limbs), U32S_PER_VECTOR * index);
    isa.shr(isa.permute_16(bits, SOURCES), cast(BIT_SHIFTS))
}

/// The digits of `limbs` at each offset. Lane `i` of `copies[v][offset]` is digit `8v + i - offset`, or
/// zero if there is no such digit.
#[cfg_attr(optimised, inline(always))]
fn at_each_offset<const W: usize>(isa: Ifma, limbs: &[u64]) -> [[__m512i; 8]; W] {
    let mut copies = [[isa.splat(0); 8]; W];
    let mut below = isa.splat(0);
    unrolled!(v in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13] {
        if v < W {
            let digits = read_digits(isa, limbs, v);
            for offset in 0..8 {
                copies[v][offset] = isa.slide(below, digits, offset);
            }
            below = digits;
        }
    });
    // The last unrolled step assigns to `below` too, which would otherwise draw a warning.
    let _ = below;
    copies
}

/// Carries vectors of sums, from the lowest up, and writes their digits as limbs. Digits past the end
/// of the output are dropped, as the product has only zeros there.
struct Writer<'a> {
    isa: Ifma,
    out: &'a mut [u32],
    /// How many `u32`s of `out` are final.
    written: usize,
    /// The top lane is the carry into the next vector.
    carries: __m512i,
}

impl<'a> Writer<'a> {
    #[cfg_attr(optimised, inline(always))]
    fn new(isa: Ifma, out: &'a mut [u64]) -> Self {
        Self { isa, out: cast_slice_mut(out), written: 0, carries: isa.splat(0) }
    }

    /// Takes the sums of the next eight columns.
    #[cfg_attr(optimised, inline(always))]
    fn push(&mut self, mut sums: __m512i) {
        // The 26 units of 16 bits that the eight aligned digits below have completed, in order.
        const SOURCES: [u16; 32] = [
            0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 15, 16, 17, 18, 20, 21, 22, 24, 25, 26, 28, 29,
            30, 31, 0, 0, 0, 0, 0, 0,
        ];
        let isa = self.isa;
        let width = isa.splat(DIGIT_BITS);
        let mask = isa.splat((1 << DIGIT_BITS) - 1);
        let zero = isa.splat(0);
        let incoming = core::mem::replace(&mut self.carries, isa.shr(sums, width));
        sums = isa.add(isa.and(sums, mask), isa.slide(incoming, self.carries, 1));
        // Only a carry that passes through a whole digit needs more rounds.
        while !isa.is_zero(isa.shr(sums, width)) {
            let carries = isa.shr(sums, width);
            self.carries = isa.add(self.carries, carries);
            sums = isa.add(isa.and(sums, mask), isa.slide(zero, carries, 1));
        }
        // Each digit gets the top bits of the digit before it shifted in below, so that it starts at a multiple of 16
        // bits in the output.
        let borrowed = isa.shr(isa.slide(sums, sums, 1), isa.sub(width, cast(BIT_SHIFTS)));
        let aligned_digits = isa.or(isa.shl(sums, cast(BIT_SHIFTS)), borrowed);
        isa.store_from(self.out, self.written, isa.permute_16(aligned_digits, SOURCES));
        self.written += U32S_PER_VECTOR;
    }

    /// Takes the remaining sums, until the output is full.
    #[cfg_attr(optimised, inline(always))]
    fn finish(mut self, sums: &[__m512i]) {
        for &sums in sums {
            if self.written >= self.out.len() {
                break;
            }
            self.push(sums);
        }
    }
}
