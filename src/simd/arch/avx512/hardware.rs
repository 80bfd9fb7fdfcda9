//! The tokens that prove that the CPU has AVX-512, and that give access to its instructions.

#![cfg_attr(latticemul_avx512_model, allow(dead_code, reason = "the model takes their place"))]

use crate::simd::arch::token::{intrinsics, product_of_low_halves, token};
use crate::simd::arch::x86_level::Level;
use core::arch::x86_64::*;

token! {
    /// The token for x86-64-v4.
    V4, "bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512cd,avx512dq,avx512vl", Level::V4.is_present()
}

token! {
    /// The token for x86-64-v4 with IFMA.
    IfmaToken, "bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512ifma", Level::Ifma.is_present()
}

intrinsics! { V4:
    _mm512_set1_epi64(word: i64) -> __m512i;
    _mm512_add_epi64(a: __m512i, b: __m512i) -> __m512i;
    _mm512_sub_epi64(a: __m512i, b: __m512i) -> __m512i;
    _mm512_add_epi32(a: __m512i, b: __m512i) -> __m512i;
    _mm512_sub_epi32(a: __m512i, b: __m512i) -> __m512i;
    _mm512_min_epu32(a: __m512i, b: __m512i) -> __m512i;
    _mm512_mullo_epi32(a: __m512i, b: __m512i) -> __m512i;
    _mm512_madd_epi16(a: __m512i, b: __m512i) -> __m512i;
    _mm512_permutex2var_epi32(a: __m512i, sources: __m512i, b: __m512i) -> __m512i;
    _mm512_and_si512(a: __m512i, b: __m512i) -> __m512i;
    _mm512_or_si512(a: __m512i, b: __m512i) -> __m512i;
    _mm512_xor_si512(a: __m512i, b: __m512i) -> __m512i;
    _mm512_ternarylogic_epi64<TABLE>(a: __m512i, b: __m512i, c: __m512i) -> __m512i;
    _mm512_min_epu64(a: __m512i, b: __m512i) -> __m512i;
    _mm512_sllv_epi64(a: __m512i, counts: __m512i) -> __m512i;
    _mm512_srlv_epi64(a: __m512i, counts: __m512i) -> __m512i;
    _mm512_test_epi64_mask(a: __m512i, b: __m512i) -> u8;
    _mm512_mask_blend_epi64(mask: u8, clear: __m512i, set: __m512i) -> __m512i;
    _mm512_permutex2var_epi64(a: __m512i, sources: __m512i, b: __m512i) -> __m512i;
    _mm512_permutex2var_epi16(a: __m512i, sources: __m512i, b: __m512i) -> __m512i;
    _mm512_permutexvar_epi16(sources: __m512i, a: __m512i) -> __m512i;
    _mm512_add_pd(a: __m512d, b: __m512d) -> __m512d;
    _mm512_sub_pd(a: __m512d, b: __m512d) -> __m512d;
    _mm512_mul_pd(a: __m512d, b: __m512d) -> __m512d;
    _mm512_fmadd_pd(a: __m512d, b: __m512d, c: __m512d) -> __m512d;
    _mm512_fnmadd_pd(a: __m512d, b: __m512d, c: __m512d) -> __m512d;
    _mm512_cmp_pd_mask<RELATION>(a: __m512d, b: __m512d) -> u8;
    _mm512_mask_add_pd(clear: __m512d, mask: u8, a: __m512d, b: __m512d) -> __m512d;
}

product_of_low_halves!(V4, _mm512_mul_epu32, __m512i, zmm_reg, "avx512f");

intrinsics! { IfmaToken:
    _mm512_madd52lo_epu64(sum: __m512i, a: __m512i, b: __m512i) -> __m512i;
    _mm512_madd52hi_epu64(sum: __m512i, a: __m512i, b: __m512i) -> __m512i;
}

impl V4 {
    /// # Safety
    ///
    /// The words that the mask selects can be read.
    #[cfg_attr(optimised, inline(always))]
    pub unsafe fn _mm512_maskz_loadu_epi32(self, mask: u16, from: *const i32) -> __m512i {
        // SAFETY: the token proves that the CPU has the instruction, and the caller vouches for the memory.
        unsafe { _mm512_maskz_loadu_epi32(mask, from) }
    }

    /// # Safety
    ///
    /// The words that the mask selects can be written.
    #[cfg_attr(optimised, inline(always))]
    pub unsafe fn _mm512_mask_storeu_epi32(self, to: *mut i32, mask: u16, a: __m512i) {
        // SAFETY: as above.
        unsafe { _mm512_mask_storeu_epi32(to, mask, a) }
    }
}

impl IfmaToken {
    #[cfg_attr(optimised, inline(always))]
    pub fn v4(self) -> V4 {
        V4(())
    }
}
