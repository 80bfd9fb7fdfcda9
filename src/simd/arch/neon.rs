//! NEON: four lanes in two registers, so that each step gives the CPU two independent instructions to
//! overlap. Its modular arithmetic comes from implementing [`Doubles`].

use super::token::{intrinsics, token};
use crate::simd::doubles::{DIGIT_SOURCES, Doubles, PACKED_SOURCES, overlapping_pairs};
use crate::simd::{ByteRanges, Halves, Reals, SPAN_BYTES, Words, load, operations};
use bytemuck::{bytes_of, bytes_of_mut, cast, pod_read_unaligned};
use core::arch::aarch64::*;

token! {
    /// `build.rs` turns this back end on only where the target has NEON.
    NeonToken, "neon", cfg!(target_feature = "neon")
}

intrinsics! { NeonToken:
    vdupq_n_u64(word: u64) -> uint64x2_t;
    vaddq_u64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t;
    vsubq_u64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t;
    vaddq_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
    vsubq_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
    vminq_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
    vmulq_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
    vmovn_u64(a: uint64x2_t) -> uint32x2_t;
    vmull_u32(a: uint32x2_t, b: uint32x2_t) -> uint64x2_t;
    vmull_high_u32(a: uint32x4_t, b: uint32x4_t) -> uint64x2_t;
    vmull_u16(a: uint16x4_t, b: uint16x4_t) -> uint32x4_t;
    vmull_high_u16(a: uint16x8_t, b: uint16x8_t) -> uint32x4_t;
    vpaddq_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
    vuzp1q_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
    vget_low_u32(a: uint32x4_t) -> uint32x2_t;
    vtrn1q_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
    vtrn2q_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
    vuzp2q_u32(a: uint32x4_t, b: uint32x4_t) -> uint32x4_t;
    vandq_u64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t;
    vorrq_u64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t;
    veorq_u64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t;
    vshlq_u64(a: uint64x2_t, counts: int64x2_t) -> uint64x2_t;
    vextq_u64<LANES>(low: uint64x2_t, high: uint64x2_t) -> uint64x2_t;
    vzip1q_u64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t;
    vzip2q_u64(a: uint64x2_t, b: uint64x2_t) -> uint64x2_t;
    vqtbl1q_u8(a: uint8x16_t, sources: uint8x16_t) -> uint8x16_t;
    vaddq_f64(a: float64x2_t, b: float64x2_t) -> float64x2_t;
    vsubq_f64(a: float64x2_t, b: float64x2_t) -> float64x2_t;
    vmulq_f64(a: float64x2_t, b: float64x2_t) -> float64x2_t;
    vfmaq_f64(sum: float64x2_t, a: float64x2_t, b: float64x2_t) -> float64x2_t;
    vnegq_f64(a: float64x2_t) -> float64x2_t;
    vcltq_f64(a: float64x2_t, b: float64x2_t) -> uint64x2_t;
}

/// Lanes 0 and 1, then lanes 2 and 3.
type Pair = [uint64x2_t; 2];

#[derive(Clone, Copy)]
pub struct Neon(pub NeonToken);

/// Applies an intrinsic to both registers of its arguments.
macro_rules! on_both {
    ($isa:ident.$intrinsic:ident($($pair:expr),*)) => {
        cast([$isa.0.$intrinsic($(cast($pair[0])),*), $isa.0.$intrinsic($(cast($pair[1])),*)])
    };
}

impl Words for Neon {
    type Vector = Pair;
    type Shuffle = ByteRanges;

    operations! {
        vectorize<R>(self, kernel: impl FnOnce() -> R) -> R => self.0.vectorize(kernel);
        splat(self, word: u64) => [self.0.vdupq_n_u64(word); 2];
        add(self, a, b) => on_both!(self.vaddq_u64(a, b));
        sub(self, a, b) => on_both!(self.vsubq_u64(a, b));
        and(self, a, b) => on_both!(self.vandq_u64(a, b));
        or(self, a, b) => on_both!(self.vorrq_u64(a, b));
        xor(self, a, b) => on_both!(self.veorq_u64(a, b));
        shl(self, a, counts) => on_both!(self.vshlq_u64(a, counts));
        /// NEON shifts right by shifting left by a negative count.
        shr(self, a, counts) => self.shl(a, self.sub(self.splat(0), counts));
        is_zero(self, a) -> bool => cast::<_, u128>(self.0.vorrq_u64(a[0], a[1])) == 0;
        spread_shuffle(self, ranges: &ByteRanges) => load(&ranges.byte_sources());
        gather_shuffle(self, ranges: &ByteRanges) -> ByteRanges => *ranges;
        scatter_shuffle(self, ranges: &ByteRanges) -> ByteRanges => *ranges;
    }

    #[cfg_attr(optimised, inline(always))]
    fn slide(self, below: Pair, a: Pair, count: usize) -> Pair {
        let Self(neon) = self;
        let middle = neon.vextq_u64::<1>(below[1], a[0]);
        match count {
            0 => a,
            1 => [middle, neon.vextq_u64::<1>(a[0], a[1])],
            2 => [below[1], a[0]],
            _ => [neon.vextq_u64::<1>(below[0], below[1]), middle],
        }
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip(self, a: Pair, b: Pair) -> [Pair; 2] {
        let (first, second) = ([a[0], b[0]], [a[1], b[1]]);
        [on_both!(self.vzip1q_u64(first, second)), on_both!(self.vzip2q_u64(first, second))]
    }
    #[cfg_attr(optimised, inline(always))]
    fn zip(self, even: Pair, odd: Pair) -> [Pair; 2] {
        let first: Pair = on_both!(self.vzip1q_u64(even, odd));
        let second: Pair = on_both!(self.vzip2q_u64(even, odd));
        [[first[0], second[0]], [first[1], second[1]]]
    }

    #[cfg_attr(optimised, inline(always))]
    fn spread(self, bytes: &[u8], shuffle: Pair) -> Pair {
        let bytes: Pair = [pod_read_unaligned(&bytes[..16]); 2];
        on_both!(self.vqtbl1q_u8(bytes, shuffle))
    }

    #[cfg_attr(optimised, inline(always))]
    fn gather(self, bytes: &[u8; SPAN_BYTES], ranges: &ByteRanges) -> [Pair; 2] {
        let lane_bytes = |lane| pod_read_unaligned::<uint64x2_t>(&bytes[ranges.of(lane)]);
        let (even, odd) = ([lane_bytes(0), lane_bytes(2)], [lane_bytes(1), lane_bytes(3)]);
        let [low, high] = self.unzip([even[0], odd[0]], [even[1], odd[1]]);
        [low, self.or(self.shr(low, self.splat(48)), self.shl(high, self.splat(16)))]
    }

    #[cfg_attr(optimised, inline(always))]
    fn scatter(self, bytes: &mut [u8; SPAN_BYTES], [low, high]: [Pair; 2], ranges: &ByteRanges) {
        for (lane, lane_bytes) in self.zip(low, high).as_flattened().iter().enumerate() {
            bytes[ranges.of(lane)].copy_from_slice(bytes_of(lane_bytes));
        }
    }
}

impl Halves for Neon {
    operations! {
        add_halves(self, a, b) => on_both!(self.vaddq_u32(a, b));
        sub_halves(self, a, b) => on_both!(self.vsubq_u32(a, b));
        min_halves(self, a, b) => on_both!(self.vminq_u32(a, b));
        mul_halves(self, a, b) => on_both!(self.vmulq_u32(a, b));
        high_halves(self, a, b) => on_both!(self.vtrn2q_u32(a, b));
    }

    #[cfg_attr(optimised, inline(always))]
    fn mul_low_halves(self, a: Pair, b: Pair) -> Pair {
        let Self(neon) = self;
        let product = |k: usize| neon.vmull_u32(neon.vmovn_u64(a[k]), neon.vmovn_u64(b[k]));
        [product(0), product(1)]
    }

    #[cfg_attr(optimised, inline(always))]
    fn dot_quarters(self, a: Pair, b: Pair) -> Pair {
        let Self(neon) = self;
        let low = |x: uint64x2_t| cast(neon.vget_low_u32(cast(x)));
        let dot = |k: usize| {
            cast(neon.vpaddq_u32(
                neon.vmull_u16(low(a[k]), low(b[k])),
                neon.vmull_high_u16(cast(a[k]), cast(b[k])),
            ))
        };
        [dot(0), dot(1)]
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip_halves(self, a: Pair, b: Pair) -> [Pair; 2] {
        let (first, second) = ([a[0], b[0]], [a[1], b[1]]);
        [on_both!(self.vuzp1q_u32(first, second)), on_both!(self.vuzp2q_u32(first, second))]
    }

    /// NEON multiplies neighbouring halves, so nothing need move before the products.
    #[cfg_attr(optimised, inline(always))]
    fn high_products(self, a: Pair, b: Pair) -> Pair {
        let Self(neon) = self;
        let high = |k: usize| {
            let (a, b) = (cast(a[k]), neon.vtrn1q_u32(cast(b[k]), cast(b[k])));
            let first = neon.vmull_u32(neon.vget_low_u32(a), neon.vget_low_u32(b));
            cast(neon.vuzp2q_u32(cast(first), cast(neon.vmull_high_u32(a, b))))
        };
        [high(0), high(1)]
    }
}

impl Reals for Neon {
    operations! {
        fadd(self, a, b) => on_both!(self.vaddq_f64(a, b));
        fsub(self, a, b) => on_both!(self.vsubq_f64(a, b));
        fmul(self, a, b) => on_both!(self.vmulq_f64(a, b));
        plus_product(self, c, a, b) => on_both!(self.vfmaq_f64(c, a, b));
    }

    #[cfg_attr(optimised, inline(always))]
    fn minus_product(self, c: Pair, a: Pair, b: Pair) -> Pair {
        // The compiler merges the negation into one `fmls`.
        let negated: Pair = on_both!(self.vnegq_f64(a));
        self.plus_product(c, negated, b)
    }
}

impl Doubles for Neon {
    const PASS_LAYERS: u32 = 2;
    const SIBLINGS_IN_STEP: bool = false;

    #[cfg_attr(optimised, inline(always))]
    fn add_if_negative(self, a: Pair, b: Pair) -> Pair {
        let zero = self.splat(0);
        self.fadd(a, self.and(on_both!(self.vcltq_f64(a, zero)), b))
    }

    #[cfg_attr(optimised, inline(always))]
    fn load_digits(self, limbs: &[u64]) -> Pair {
        let (pairs, sources): (Pair, Pair) = (overlapping_pairs(limbs), cast(DIGIT_SOURCES));
        on_both!(self.vqtbl1q_u8(pairs, sources))
    }
    #[cfg_attr(optimised, inline(always))]
    fn store_digits(self, limbs: &mut [u64], digits: Pair) {
        let sources: Pair = cast(PACKED_SOURCES);
        let packed: Pair = on_both!(self.vqtbl1q_u8(digits, sources));
        let join = |four: &mut [u64; 4]| {
            let bytes = bytes_of_mut(four);
            bytes[..16].copy_from_slice(bytes_of(&packed[0]));
            bytes[12..28].copy_from_slice(bytes_of(&packed[1]));
        };
        if let Some(four) = limbs.first_chunk_mut() {
            join(four);
        } else {
            let mut joined = [0; 4];
            join(&mut joined);
            // A loop of fixed length unrolls, where a copy would call `memcpy`.
            (0..3).for_each(|i| limbs.get_mut(i).into_iter().for_each(|limb| *limb = joined[i]));
        }
    }
}
