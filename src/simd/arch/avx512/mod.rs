//! AVX-512: eight lanes, shared by two back ends.
//!
//! `Avx512<V4>` multiplies with doubles. `Avx512<IfmaToken>` multiplies 52-bit integers, in `ifma.rs`.
//! The tokens come from `hardware`, or from `model`, which imitates them for tests on other CPUs.
//!
//! `gather` and `scatter` permute *quarters*, the 16-bit parts of a word, so byte ranges start at even
//! bytes.

#[cfg(any(test, not(latticemul_avx512_model)))]
mod hardware;
#[cfg(any(test, latticemul_avx512_model))]
mod model;

#[cfg(not(latticemul_avx512_model))]
pub use hardware::{IfmaToken, V4};
#[cfg(latticemul_avx512_model)]
pub use model::{IfmaToken, V4};

use crate::simd::doubles::Doubles;
use crate::simd::{ByteRanges, Halves, Reals, SPAN_BYTES, Words, operations};
use bytemuck::{cast, cast_slice, cast_slice_mut, pod_read_unaligned};
use core::arch::x86_64::__m512i;

/// A set of features that includes x86-64-v4.
pub trait Token: Copy + Send + Sync + 'static {
    /// Runs `kernel` with these features enabled.
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R;
    fn v4(self) -> V4;
}

impl Token for V4 {
    operations! {
        enable<R>(self, kernel: impl FnOnce() -> R) -> R => self.vectorize(kernel);
        v4(self) -> V4 => self;
    }
}

impl Token for IfmaToken {
    operations! {
        enable<R>(self, kernel: impl FnOnce() -> R) -> R => self.vectorize(kernel);
        v4(self) -> V4 => self.v4();
    }
}

#[derive(Clone, Copy)]
pub struct Avx512<T>(pub T);

impl<T: Token> Avx512<T> {
    /// Reads `a` as 32 fields of 16 bits, and returns field `sources[i]` at each place `i`.
    #[cfg_attr(optimised, inline(always))]
    pub fn permute_16(self, a: __m512i, sources: [u16; 32]) -> __m512i {
        self.0.v4()._mm512_permutexvar_epi16(cast(sources), a)
    }

    /// Reads sixteen 32-bit values from `start` on, with zeros for those past the end.
    #[cfg_attr(optimised, inline(always))]
    pub fn load_from(self, values: &[u32], start: usize) -> __m512i {
        let mask = first_lanes(values.len().saturating_sub(start));
        let at = values.as_ptr().wrapping_add(start);
        // SAFETY: the mask keeps to values inside the slice, and the CPU reads no others.
        unsafe { self.0.v4()._mm512_maskz_loadu_epi32(mask, at.cast()) }
    }

    /// Writes sixteen 32-bit values from `start` on, or as many as there is room for.
    #[cfg_attr(optimised, inline(always))]
    pub fn store_from(self, values: &mut [u32], start: usize, a: __m512i) {
        let mask = first_lanes(values.len().saturating_sub(start));
        let at = values.as_mut_ptr().wrapping_add(start);
        // SAFETY: the mask keeps to values inside the slice, and the CPU writes no others.
        unsafe { self.0.v4()._mm512_mask_storeu_epi32(at.cast(), mask, a) }
    }
}

/// The mask that selects the first `count` of sixteen 32-bit values, or all of them.
#[cfg_attr(optimised, inline(always))]
fn first_lanes(count: usize) -> u16 {
    ((1u32 << count.min(16)) - 1) as u16
}

impl<T: Token> Words for Avx512<T> {
    type Vector = __m512i;
    /// For each of two results, which of the 64 quarters of two sources each of its own quarters takes.
    type Shuffle = [__m512i; 2];
    const RANGE_ALIGN: usize = 2;

    operations! {
        vectorize<R>(self, kernel: impl FnOnce() -> R) -> R => self.0.enable(kernel);
        splat(self, word: u64) => self.0.v4()._mm512_set1_epi64(word as i64);
        add(self, a, b) => self.0.v4()._mm512_add_epi64(a, b);
        sub(self, a, b) => self.0.v4()._mm512_sub_epi64(a, b);
        and(self, a, b) => self.0.v4()._mm512_and_si512(a, b);
        or(self, a, b) => self.0.v4()._mm512_or_si512(a, b);
        xor(self, a, b) => self.0.v4()._mm512_xor_si512(a, b);
        shl(self, a, counts) => self.0.v4()._mm512_sllv_epi64(a, counts);
        shr(self, a, counts) => self.0.v4()._mm512_srlv_epi64(a, counts);
        is_zero(self, a) -> bool => self.0.v4()._mm512_test_epi64_mask(a, a) == 0;
        spread_shuffle(self, ranges: &ByteRanges) => self.gather_shuffle(ranges)[0];
    }

    #[cfg_attr(optimised, inline(always))]
    fn slide(self, below: __m512i, a: __m512i, count: usize) -> __m512i {
        let sources = self.sub(cast([8u64, 9, 10, 11, 12, 13, 14, 15]), self.splat(count as u64));
        self.0.v4()._mm512_permutex2var_epi64(below, sources, a)
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        let v4 = self.0.v4();
        let first = cast([0u64, 2, 4, 6, 8, 10, 12, 14]);
        let second = cast([1u64, 3, 5, 7, 9, 11, 13, 15]);
        [v4._mm512_permutex2var_epi64(a, first, b), v4._mm512_permutex2var_epi64(a, second, b)]
    }
    #[cfg_attr(optimised, inline(always))]
    fn zip(self, even: __m512i, odd: __m512i) -> [__m512i; 2] {
        let v4 = self.0.v4();
        let first = cast([0u64, 8, 1, 9, 2, 10, 3, 11]);
        let second = cast([4u64, 12, 5, 13, 6, 14, 7, 15]);
        [
            v4._mm512_permutex2var_epi64(even, first, odd),
            v4._mm512_permutex2var_epi64(even, second, odd),
        ]
    }

    #[cfg_attr(optimised, inline(always))]
    fn spread(self, bytes: &[u8], shuffle: __m512i) -> __m512i {
        let words: [u64; 4] = pod_read_unaligned(&bytes[..32]);
        self.0.v4()._mm512_permutexvar_epi16(shuffle, cast([words, [0; 4]]))
    }

    #[cfg_attr(optimised, inline(always))]
    fn gather(self, bytes: &[u8; SPAN_BYTES], shuffle: &[__m512i; 2]) -> [__m512i; 2] {
        let [low, high]: [__m512i; 2] = pod_read_unaligned(bytes);
        let v4 = self.0.v4();
        [
            v4._mm512_permutex2var_epi16(low, shuffle[0], high),
            v4._mm512_permutex2var_epi16(low, shuffle[1], high),
        ]
    }

    #[cfg_attr(optimised, inline(always))]
    fn gather_shuffle(self, ranges: &ByteRanges) -> [__m512i; 2] {
        // A lane takes the four quarters from its byte range's start, and then those from three further on.
        const EACH_QUARTER: u64 = 0x0001_0001_0001_0001;
        let first =
            cast(ranges.0.map(|start| u64::from(start / 2) * EACH_QUARTER + 0x0003_0002_0001_0000));
        [first, self.add(first, self.splat(3 * EACH_QUARTER))]
    }

    #[cfg_attr(optimised, inline(always))]
    fn scatter(
        self,
        bytes: &mut [u8; SPAN_BYTES],
        [low, high]: [__m512i; 2],
        shuffle: &[__m512i; 2],
    ) {
        let v4 = self.0.v4();
        *bytes = cast([
            v4._mm512_permutex2var_epi16(low, shuffle[0], high),
            v4._mm512_permutex2var_epi16(low, shuffle[1], high),
        ]);
    }

    #[cfg_attr(optimised, inline(always))]
    fn scatter_shuffle(self, ranges: &ByteRanges) -> [__m512i; 2] {
        // The quarters of `high` are numbered from 32. Each lane overwrites the end of the byte range
        // before.
        let mut sources = [0u16; SPAN_BYTES / 2];
        for lane in 0..8 {
            let quarters = [0, 1, 2, 3, 32, 33, 34, 35].map(|quarter| quarter + 4 * lane as u16);
            sources[ranges.of(lane).start / 2..][..8].copy_from_slice(&quarters);
        }
        cast(sources)
    }
}

impl<T: Token> Halves for Avx512<T> {
    operations! {
        add_halves(self, a, b) => self.0.v4()._mm512_add_epi32(a, b);
        sub_halves(self, a, b) => self.0.v4()._mm512_sub_epi32(a, b);
        min_halves(self, a, b) => self.0.v4()._mm512_min_epu32(a, b);
        mul_halves(self, a, b) => self.0.v4()._mm512_mullo_epi32(a, b);
        mul_low_halves(self, a, b) => self.0.v4()._mm512_mul_epu32(a, b);
        dot_quarters(self, a, b) => self.0.v4()._mm512_madd_epi16(a, b);
        reduce_words(self, x, bound) => self.0.v4()._mm512_min_epu64(x, self.sub(x, bound));
    }

    #[cfg_attr(optimised, inline(always))]
    fn unzip_halves(self, a: __m512i, b: __m512i) -> [__m512i; 2] {
        let v4 = self.0.v4();
        let low = cast([0u32, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]);
        let high = cast([1u32, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31]);
        [v4._mm512_permutex2var_epi32(a, low, b), v4._mm512_permutex2var_epi32(a, high, b)]
    }

    #[cfg_attr(optimised, inline(always))]
    fn high_halves(self, a: __m512i, b: __m512i) -> __m512i {
        let sources = cast([1u32, 17, 3, 19, 5, 21, 7, 23, 9, 25, 11, 27, 13, 29, 15, 31]);
        self.0.v4()._mm512_permutex2var_epi32(a, sources, b)
    }
}

impl<T: Token> Reals for Avx512<T> {
    operations! {
        fadd(self, a, b) => cast(self.0.v4()._mm512_add_pd(cast(a), cast(b)));
        fsub(self, a, b) => cast(self.0.v4()._mm512_sub_pd(cast(a), cast(b)));
        fmul(self, a, b) => cast(self.0.v4()._mm512_mul_pd(cast(a), cast(b)));
        plus_product(self, c, a, b) => cast(self.0.v4()._mm512_fmadd_pd(cast(a), cast(b), cast(c)));
        minus_product(self, c, a, b) =>
            cast(self.0.v4()._mm512_fnmadd_pd(cast(a), cast(b), cast(c)));
    }
}

impl Doubles for Avx512<V4> {
    const PASS_LAYERS: u32 = 3;

    #[cfg_attr(optimised, inline(always))]
    fn add_if_negative(self, a: __m512i, b: __m512i) -> __m512i {
        let v4 = self.0.v4();
        let negative = v4
            ._mm512_cmp_pd_mask::<{ core::arch::x86_64::_CMP_LT_OQ }>(cast(a), cast(self.splat(0)));
        cast(v4._mm512_mask_add_pd(cast(a), negative, cast(a), cast(b)))
    }

    #[cfg_attr(optimised, inline(always))]
    fn load_digits(self, limbs: &[u64]) -> __m512i {
        const SOURCES: [u16; 32] = [
            0, 1, 2, 0, 3, 4, 5, 0, 6, 7, 8, 0, 9, 10, 11, 0, 12, 13, 14, 0, 15, 16, 17, 0, 18, 19,
            20, 0, 21, 22, 23, 0,
        ];
        self.and(
            self.permute_16(self.load_from(cast_slice(limbs), 0), SOURCES),
            self.splat((1 << 48) - 1),
        )
    }
    #[cfg_attr(optimised, inline(always))]
    fn store_digits(self, limbs: &mut [u64], digits: __m512i) {
        const SOURCES: [u16; 32] = [
            0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 16, 17, 18, 20, 21, 22, 24, 25, 26, 28, 29, 30,
            0, 0, 0, 0, 0, 0, 0, 0,
        ];
        self.store_from(cast_slice_mut(limbs), 0, self.permute_16(digits, SOURCES));
    }
}
