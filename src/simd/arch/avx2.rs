//! AVX2 with FMA: four lanes. Its modular arithmetic comes from implementing [`Doubles`].
//!
//! Most of AVX2's shuffles work within each 128-bit half of a register, so those that move lanes further
//! first regroup the halves with `permute2x128`.

use super::token::{intrinsics, product_of_low_halves, token};
use super::x86_level::Level;
use crate::simd::doubles::{DIGIT_SOURCES, Doubles, PACKED_SOURCES, overlapping_pairs};
use crate::simd::{ByteRanges, Halves, MAX_LANES, Reals, SPAN_BYTES, Words, load, operations};
use bytemuck::{bytes_of, bytes_of_mut, cast, pod_read_unaligned};
use core::arch::x86_64::*;

token! {
    /// The token for x86-64-v3.
    V3, "avx2,fma,bmi1,bmi2,lzcnt,popcnt", Level::V3.is_present()
}

intrinsics! { V3:
    _mm256_set1_epi64x(word: i64) -> __m256i;
    _mm256_set_m128i(high: __m128i, low: __m128i) -> __m256i;
    _mm256_broadcastsi128_si256(half: __m128i) -> __m256i;
    _mm256_add_epi64(a: __m256i, b: __m256i) -> __m256i;
    _mm256_sub_epi64(a: __m256i, b: __m256i) -> __m256i;
    _mm256_add_epi32(a: __m256i, b: __m256i) -> __m256i;
    _mm256_sub_epi32(a: __m256i, b: __m256i) -> __m256i;
    _mm256_min_epu32(a: __m256i, b: __m256i) -> __m256i;
    _mm256_mullo_epi32(a: __m256i, b: __m256i) -> __m256i;
    _mm256_madd_epi16(a: __m256i, b: __m256i) -> __m256i;
    _mm256_shuffle_ps<SOURCES>(a: __m256, b: __m256) -> __m256;
    _mm256_permute4x64_epi64<SOURCES>(a: __m256i) -> __m256i;
    _mm256_shuffle_epi32<SOURCES>(a: __m256i) -> __m256i;
    _mm256_blend_epi32<MASK>(clear: __m256i, set: __m256i) -> __m256i;
    _mm256_blendv_pd(clear: __m256d, set: __m256d, signs: __m256d) -> __m256d;
    _mm256_and_si256(a: __m256i, b: __m256i) -> __m256i;
    _mm256_or_si256(a: __m256i, b: __m256i) -> __m256i;
    _mm256_xor_si256(a: __m256i, b: __m256i) -> __m256i;
    _mm256_sllv_epi64(a: __m256i, counts: __m256i) -> __m256i;
    _mm256_srlv_epi64(a: __m256i, counts: __m256i) -> __m256i;
    _mm256_bsrli_epi128<BYTES>(a: __m256i) -> __m256i;
    _mm256_testz_si256(a: __m256i, b: __m256i) -> i32;
    _mm256_alignr_epi8<BYTES>(high: __m256i, low: __m256i) -> __m256i;
    _mm256_permute2x128_si256<HALVES>(a: __m256i, b: __m256i) -> __m256i;
    _mm256_permutevar8x32_epi32(a: __m256i, sources: __m256i) -> __m256i;
    _mm256_shuffle_epi8(a: __m256i, sources: __m256i) -> __m256i;
    _mm256_unpacklo_epi64(a: __m256i, b: __m256i) -> __m256i;
    _mm256_unpackhi_epi64(a: __m256i, b: __m256i) -> __m256i;
    _mm256_add_pd(a: __m256d, b: __m256d) -> __m256d;
    _mm256_sub_pd(a: __m256d, b: __m256d) -> __m256d;
    _mm256_mul_pd(a: __m256d, b: __m256d) -> __m256d;
    _mm256_fmadd_pd(a: __m256d, b: __m256d, c: __m256d) -> __m256d;
    _mm256_fnmadd_pd(a: __m256d, b: __m256d, c: __m256d) -> __m256d;
    _mm256_cmp_pd<RELATION>(a: __m256d, b: __m256d) -> __m256d;
}

product_of_low_halves!(V3, _mm256_mul_epu32, __m256i, ymm_reg, "avx2");

#[derive(Clone, Copy)]
pub struct Avx2(pub V3);

impl Words for Avx2 {
    type Vector = __m256i;
    type Shuffle = ByteRanges;

    operations! {
        vectorize<R>(self, kernel: impl FnOnce() -> R) -> R => self.0.vectorize(kernel);
        splat(self, word: u64) => self.0._mm256_set1_epi64x(word as i64);
        add(self, a, b) => self.0._mm256_add_epi64(a, b);
        sub(self, a, b) => self.0._mm256_sub_epi64(a, b);
        and(self, a, b) => self.0._mm256_and_si256(a, b);
        or(self, a, b) => self.0._mm256_or_si256(a, b);
        xor(self, a, b) => self.0._mm256_xor_si256(a, b);
        shl(self, a, counts) => self.0._mm256_sllv_epi64(a, counts);
        shr(self, a, counts) => self.0._mm256_srlv_epi64(a, counts);
        is_zero(self, a) -> bool => self.0._mm256_testz_si256(a, a) != 0;
        spread_shuffle(self, ranges: &ByteRanges) => load(&ranges.byte_sources());
        gather_shuffle(self, ranges: &ByteRanges) -> ByteRanges => *ranges;
        scatter_shuffle(self, ranges: &ByteRanges) -> ByteRanges => *ranges;
    }

    #[cfg_attr(optimised, inline(always))]
    fn slide(self, below: __m256i, a: __m256i, count: usize) -> __m256i {
        let Self(avx2) = self;
        // This is the slide by two lanes: the top half of `below`, then the bottom half of `a`.
        let middle = avx2._mm256_permute2x128_si256::<0x21>(below, a);
        match count {
            0 => a,
            1 => avx2._mm256_alignr_epi8::<8>(a, middle),
            2 => middle,
            _ => avx2._mm256_alignr_epi8::<8>(middle, below),
        }
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        let Self(avx2) = self;
        let x = avx2._mm256_permute2x128_si256::<0x20>(a, b);
        let y = avx2._mm256_permute2x128_si256::<0x31>(a, b);
        [avx2._mm256_unpacklo_epi64(x, y), avx2._mm256_unpackhi_epi64(x, y)]
    }
    #[cfg_attr(optimised, inline(always))]
    fn zip(self, even: __m256i, odd: __m256i) -> [__m256i; 2] {
        let Self(avx2) = self;
        let x = avx2._mm256_unpacklo_epi64(even, odd);
        let y = avx2._mm256_unpackhi_epi64(even, odd);
        [avx2._mm256_permute2x128_si256::<0x20>(x, y), avx2._mm256_permute2x128_si256::<0x31>(x, y)]
    }

    #[cfg_attr(optimised, inline(always))]
    fn pair_up(self, low: __m256i, high: __m256i) -> [[u64; 2]; MAX_LANES] {
        let even: [__m128i; 2] = cast(self.0._mm256_unpacklo_epi64(low, high));
        let odd: [__m128i; 2] = cast(self.0._mm256_unpackhi_epi64(low, high));
        cast([[even[0], odd[0], even[1], odd[1]]; 2])
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip_four(self, [a, b, c, d]: [__m256i; 4]) -> [__m256i; 4] {
        let Self(avx2) = self;
        let low = [
            avx2._mm256_permute2x128_si256::<0x20>(a, c),
            avx2._mm256_permute2x128_si256::<0x20>(b, d),
        ];
        let high = [
            avx2._mm256_permute2x128_si256::<0x31>(a, c),
            avx2._mm256_permute2x128_si256::<0x31>(b, d),
        ];
        [
            avx2._mm256_unpacklo_epi64(low[0], low[1]),
            avx2._mm256_unpackhi_epi64(low[0], low[1]),
            avx2._mm256_unpacklo_epi64(high[0], high[1]),
            avx2._mm256_unpackhi_epi64(high[0], high[1]),
        ]
    }

    #[cfg_attr(optimised, inline(always))]
    fn spread(self, bytes: &[u8], shuffle: __m256i) -> __m256i {
        let bytes = pod_read_unaligned(&bytes[..16]);
        self.0._mm256_shuffle_epi8(self.0._mm256_broadcastsi128_si256(bytes), shuffle)
    }

    #[cfg_attr(optimised, inline(always))]
    fn gather(self, bytes: &[u8; SPAN_BYTES], ranges: &ByteRanges) -> [__m256i; 2] {
        let Self(avx2) = self;
        let lane_bytes = |lane| pod_read_unaligned::<__m128i>(&bytes[ranges.of(lane)]);
        let even = avx2._mm256_set_m128i(lane_bytes(2), lane_bytes(0));
        let odd = avx2._mm256_set_m128i(lane_bytes(3), lane_bytes(1));
        let even_from_6 = avx2._mm256_bsrli_epi128::<6>(even);
        let odd_from_6 = avx2._mm256_bsrli_epi128::<6>(odd);
        [avx2._mm256_unpacklo_epi64(even, odd), avx2._mm256_unpacklo_epi64(even_from_6, odd_from_6)]
    }

    #[cfg_attr(optimised, inline(always))]
    fn scatter(self, bytes: &mut [u8; SPAN_BYTES], [low, high]: [__m256i; 2], ranges: &ByteRanges) {
        for (lane, lane_bytes) in self.pair_up(low, high)[..4].iter().enumerate() {
            bytes[ranges.of(lane)].copy_from_slice(bytes_of(lane_bytes));
        }
    }
}

impl Halves for Avx2 {
    operations! {
        add_halves(self, a, b) => self.0._mm256_add_epi32(a, b);
        sub_halves(self, a, b) => self.0._mm256_sub_epi32(a, b);
        min_halves(self, a, b) => self.0._mm256_min_epu32(a, b);
        mul_halves(self, a, b) => self.0._mm256_mullo_epi32(a, b);
        mul_low_halves(self, a, b) => self.0._mm256_mul_epu32(a, b);
        dot_quarters(self, a, b) => self.0._mm256_madd_epi16(a, b);
        high_half(self, a) => self.0._mm256_shuffle_epi32::<0xF5>(a);
        high_halves(self, a, b) => self.0._mm256_blend_epi32::<0xAA>(self.high_half(a), b);
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip_halves(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        let Self(avx2) = self;
        let low = cast(avx2._mm256_shuffle_ps::<0x88>(cast(a), cast(b)));
        let high = cast(avx2._mm256_shuffle_ps::<0xDD>(cast(a), cast(b)));
        [avx2._mm256_permute4x64_epi64::<0xD8>(low), avx2._mm256_permute4x64_epi64::<0xD8>(high)]
    }

    #[cfg_attr(optimised, inline(always))]
    fn reduce_words(self, x: __m256i, bound: __m256i) -> __m256i {
        let difference = cast(self.sub(x, bound));
        cast(self.0._mm256_blendv_pd(difference, cast(x), difference))
    }
}

impl Reals for Avx2 {
    operations! {
        fadd(self, a, b) => cast(self.0._mm256_add_pd(cast(a), cast(b)));
        fsub(self, a, b) => cast(self.0._mm256_sub_pd(cast(a), cast(b)));
        fmul(self, a, b) => cast(self.0._mm256_mul_pd(cast(a), cast(b)));
        plus_product(self, c, a, b) => cast(self.0._mm256_fmadd_pd(cast(a), cast(b), cast(c)));
        minus_product(self, c, a, b) => cast(self.0._mm256_fnmadd_pd(cast(a), cast(b), cast(c)));
    }
}

impl Doubles for Avx2 {
    const PASS_LAYERS: u32 = 2;
    const STARTS_AHEAD: bool = true;

    #[cfg_attr(optimised, inline(always))]
    fn add_if_negative(self, a: __m256i, b: __m256i) -> __m256i {
        let negative = self.0._mm256_cmp_pd::<_CMP_LT_OQ>(cast(a), cast(self.splat(0)));
        self.fadd(a, self.and(cast(negative), b))
    }

    #[cfg_attr(optimised, inline(always))]
    fn load_digits(self, limbs: &[u64]) -> __m256i {
        let [low, high] = overlapping_pairs(limbs);
        let halves = self.0._mm256_set_m128i(high, low);
        self.0._mm256_shuffle_epi8(halves, cast(DIGIT_SOURCES))
    }
    #[cfg_attr(optimised, inline(always))]
    fn store_digits(self, limbs: &mut [u64], digits: __m256i) {
        let packed = self.0._mm256_shuffle_epi8(digits, cast(PACKED_SOURCES));
        if let Some(four) = limbs.first_chunk_mut::<4>() {
            let [low, high]: [__m128i; 2] = cast(packed);
            let bytes = bytes_of_mut(four);
            bytes[..16].copy_from_slice(bytes_of(&low));
            bytes[12..28].copy_from_slice(bytes_of(&high));
        } else {
            let joined: [u64; 4] =
                cast(self.0._mm256_permutevar8x32_epi32(packed, cast([0, 1, 2, 4, 5, 6, 7, 7])));
            // A loop of fixed length unrolls, where a copy would call `memcpy`.
            (0..3).for_each(|i| limbs.get_mut(i).into_iter().for_each(|limb| *limb = joined[i]));
        }
    }
}
