//! Quadratic products on IFMA, in radix 2^52.
//!
//! The short operand is held at all eight lane offsets, in `W` vectors each. Digit `j` of the other
//! multiplies the copy at offset `j mod 8`, so the sums never move between lanes. The high half of a
//! product belongs one place up, and so is taken with the next offset. After every eight digits the
//! lowest vector of sums is complete, and is carried and written out.
//!
//! A place receives at most `2 * 105` halves below 2^52, so no sum reaches 2^60.

use crate::simd::arch::ifma::Ifma;
use crate::simd::{Words, lanes};
use bytemuck::{cast, cast_slice, cast_slice_mut};
use core::arch::x86_64::__m512i;

const DIGIT_BITS: u64 = 52;
/// The 32-bit words in a vector of digits.
const GROUP_WORDS: usize = 13;
/// Up to this many sums, high halves get a set of their own, so that the multipliers never wait.
const MAX_TWO_SETS: usize = 8;
/// The most limbs in the short operand: 14 vectors at every offset.
pub const MAX_SHORT: usize = 85;

/// Each digit's distance in bits from the 16-bit word that it starts in.
const OFFSETS: [u64; 8] = [0, 4, 8, 12, 0, 4, 8, 12];

fn digits(limbs: usize) -> usize {
    (16 * limbs).div_ceil(GROUP_WORDS)
}

/// Calls `$kernel` with the `W` that holds `$limbs` limbs at every offset.
macro_rules! with_width {
    ($limbs:expr, $kernel:ident $arguments:tt) => {
        with_width!($limbs, $kernel $arguments, 2 3 4 5 6 7 8 9 10 11 12 13 14)
    };
    ($limbs:expr, $kernel:ident $arguments:tt, $($width:literal)*) => {
        match (digits($limbs) + 7).div_ceil(8) {
            $($width => $kernel::<$width> $arguments,)*
            _ => unreachable!("the operand has from 1 to MAX_SHORT limbs"),
        }
    };
}

/// `out = long * short`, where `out` is as long as both.
pub fn mul(isa: Ifma, out: &mut [u64], long: &[u64], short: &[u64]) {
    with_width!(short.len(), mul_width(isa, out, long, short))
}

/// `out = a * a`, with each product of two different digits formed once.
pub fn square(isa: Ifma, out: &mut [u64], a: &[u64]) {
    with_width!(a.len(), square_width(isa, out, a))
}

#[inline(never)]
fn mul_width<const W: usize>(isa: Ifma, out: &mut [u64], long: &[u64], short: &[u64]) {
    isa.vectorize(
        #[inline(always)]
        move || {
            let (copies, zero) = (at_each_offset::<W>(isa, short), isa.splat(0));
            let (mut low, mut previous) = ([zero; W], zero);
            let (mut writer, mut next) = (Writer::new(isa, out), read_group(isa, long, 0));
            // One step more than there are digits, for the last one's high halves.
            let steps = digits(long.len()) + 1;
            for group in 0..steps.div_ceil(8) {
                let factors = core::mem::replace(&mut next, read_group(isa, long, group + 1));
                let mut high = [zero; W];
                for (offset, &factor) in kept_as_a_loop(&factors, steps - 8 * group) {
                    let factor = isa.splat(factor);
                    for v in 0..W {
                        low[v] = isa.plus_low(low[v], copies[v][offset % 8], factor);
                        let sum = if W > MAX_TWO_SETS { &mut low[v] } else { &mut high[v] };
                        *sum = isa.plus_high(*sum, copies[v][offset % 8], previous);
                    }
                    previous = factor;
                }
                writer.push(isa.add(low[0], high[0]));
                for v in 1..W {
                    low[v - 1] = isa.add(low[v], high[v]);
                }
                low[W - 1] = zero;
            }
            let rest = low;
            writer.finish(&rest);
        },
    )
}

#[inline(never)]
fn square_width<const W: usize>(isa: Ifma, out: &mut [u64], a: &[u64]) {
    isa.vectorize(
        #[inline(always)]
        move || {
            let (copies, zero) = (at_each_offset::<W>(isa, a), isa.splat(0));
            let (mut sums, mut previous) = ([[zero; W]; 2], zero);
            let sums = sums.as_flattened_mut();
            unrolled!(group in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13] {
                if group < W {
                    add_triangle_row(isa, sums, &copies, group, &mut previous);
                }
            });
            for (v, &digits) in copies.iter().map(|copy| &copy[0]).enumerate() {
                let diagonal = isa
                    .zip(isa.plus_low(zero, digits, digits), isa.plus_high(zero, digits, digits));
                for half in 0..2 {
                    sums[2 * v + half] =
                        isa.add(isa.add(sums[2 * v + half], sums[2 * v + half]), diagonal[half]);
                }
            }
            Writer::new(isa, out).finish(sums);
        },
    )
}

/// Adds the products of each digit of vector `group` with the digits above it.
#[inline(always)]
fn add_triangle_row<const W: usize>(
    isa: Ifma,
    sums: &mut [__m512i],
    copies: &[[__m512i; 8]; W],
    group: usize,
    previous: &mut __m512i,
) {
    let (mut low, mut high) = ([isa.splat(0); W], [isa.splat(0); W]);
    for (offset, &factor) in kept_as_a_loop(&copies[group][0], 8) {
        let factor = isa.splat(factor);
        for v in group..W {
            // Counted from vector `group`, lane `2 offset` holds the factor itself.
            let from_lane = |first: usize| {
                if v < group + 2 { (u32::MAX << first >> (8 * (v - group))) as u8 } else { u8::MAX }
            };
            let copy = copies[v][offset % 8];
            low[v] =
                isa.select(from_lane(2 * offset + 1), isa.plus_low(low[v], copy, factor), low[v]);
            let sum = if W - group > MAX_TWO_SETS { &mut low[v] } else { &mut high[v] };
            *sum = isa.select(from_lane(2 * offset), isa.plus_high(*sum, copy, *previous), *sum);
        }
        *previous = factor;
    }
    for v in group..W {
        sums[group + v] = isa.add(sums[group + v], isa.add(low[v], high[v]));
    }
}

/// Up to `count` lanes, with their indices. Left to itself, the compiler unrolls a loop over them,
/// takes them apart with shuffles, and spills the sums.
#[inline(always)]
fn kept_as_a_loop(digits: &__m512i, count: usize) -> impl Iterator<Item = (usize, &u64)> {
    core::hint::black_box(&lanes(digits)[..count.min(8)]).iter().enumerate()
}

/// Digits `8 group` and up, with junk above their 52 bits, and zero past the end.
#[inline(always)]
fn read_group(isa: Ifma, limbs: &[u64], group: usize) -> __m512i {
    const SOURCES: [u16; 32] = [
        0, 1, 2, 3, 3, 4, 5, 6, 6, 7, 8, 9, 9, 10, 11, 12, 13, 14, 15, 16, 16, 17, 18, 19, 19, 20,
        21, 22, 22, 23, 24, 25,
    ];
    let words = isa.load_from(cast_slice(limbs), GROUP_WORDS * group);
    isa.shr(isa.permute_16(words, SOURCES), cast(OFFSETS))
}

#[inline(always)]
fn at_each_offset<const W: usize>(isa: Ifma, limbs: &[u64]) -> [[__m512i; 8]; W] {
    let (mut copies, mut below) = ([[isa.splat(0); 8]; W], isa.splat(0));
    unrolled!(v in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13] {
        if v < W {
            let digits = read_group(isa, limbs, v);
            for offset in 0..8 {
                copies[v][offset] = isa.slide(below, digits, offset);
            }
            below = digits;
        }
    });
    let _ = below;
    copies
}

/// Carries vectors of sums, and writes them as limbs. What passes the end of the output is zero.
struct Writer<'a> {
    isa: Ifma,
    out: &'a mut [u32],
    written: usize,
    carries: __m512i,
}

impl<'a> Writer<'a> {
    #[inline(always)]
    fn new(isa: Ifma, out: &'a mut [u64]) -> Self {
        Self { isa, out: cast_slice_mut(out), written: 0, carries: isa.splat(0) }
    }

    #[inline(always)]
    fn push(&mut self, mut sums: __m512i) {
        const SOURCES: [u16; 32] = [
            0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 15, 16, 17, 18, 20, 21, 22, 24, 25, 26, 28, 29,
            30, 31, 0, 0, 0, 0, 0, 0,
        ];
        let isa = self.isa;
        let (width, mask, zero) =
            (isa.splat(DIGIT_BITS), isa.splat((1 << DIGIT_BITS) - 1), isa.splat(0));
        let incoming = core::mem::replace(&mut self.carries, isa.shr(sums, width));
        sums = isa.add(isa.and(sums, mask), isa.slide(incoming, self.carries, 1));
        // Only a carry that passes through a whole digit needs more rounds.
        while !isa.is_zero(isa.shr(sums, width)) {
            let carries = isa.shr(sums, width);
            self.carries = isa.add(self.carries, carries);
            sums = isa.add(isa.and(sums, mask), isa.slide(zero, carries, 1));
        }
        let borrowed = isa.shr(isa.slide(sums, sums, 1), isa.sub(width, cast(OFFSETS)));
        let windows = isa.or(isa.shl(sums, cast(OFFSETS)), borrowed);
        isa.store_from(self.out, self.written, isa.permute_16(windows, SOURCES));
        self.written += GROUP_WORDS;
    }

    #[inline(always)]
    fn finish(mut self, sums: &[__m512i]) {
        for &sums in sums {
            if self.written >= self.out.len() {
                break;
            }
            self.push(sums);
        }
    }
}
