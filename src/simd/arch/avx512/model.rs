//! The AVX-512 instructions that the kernels use, in plain Rust, for tests on a CPU that lacks them.
//!
//! `--cfg latticemul_avx512_model` puts these types in the place of those in `hardware`, and so makes
//! both AVX-512 back ends available on any x86-64. Nothing here is inlined, which keeps the build short.

#![cfg_attr(not(latticemul_avx512_model), allow(dead_code, reason = "it is only being checked"))]

use bytemuck::cast;
use core::arch::x86_64::{__m512d, __m512i, _CMP_LT_OQ};
use core::array::from_fn;

/// `IS_IFMA` keeps the two tokens apart as types.
#[derive(Clone, Copy)]
pub struct ModelToken<const IS_IFMA: bool>;

pub type V4 = ModelToken<false>;
pub type IfmaToken = ModelToken<true>;

impl<const IS_IFMA: bool> ModelToken<IS_IFMA> {
    pub fn try_new() -> Option<Self> {
        Some(Self)
    }

    pub fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
}

/// Instructions whose vectors each give one lane to the same lane of the result.
macro_rules! lanewise {
    ($vector:ty as $lane:ty: $($name:ident($($operand:ident),*) => $result:expr;)*) => {$(
        #[inline(never)]
        pub fn $name(self, $($operand: $vector),*) -> $vector {
            $(let $operand: [$lane; 64 / size_of::<$lane>()] = cast($operand);)*
            cast::<[$lane; 64 / size_of::<$lane>()], _>(from_fn(|i| {
                $(let $operand = $operand[i];)*
                $result
            }))
        }
    )*};
}

fn has_lane(mask: impl Into<u16>, lane: usize) -> bool {
    mask.into() >> lane & 1 == 1
}

fn mask_of(is_set: impl Fn(usize) -> bool) -> u8 {
    (0..8).map(|lane| u8::from(is_set(lane)) << lane).sum()
}

impl V4 {
    lanewise! { __m512i as u64:
        _mm512_add_epi64(a, b) => a.wrapping_add(b);
        _mm512_sub_epi64(a, b) => a.wrapping_sub(b);
        _mm512_and_si512(a, b) => a & b;
        _mm512_or_si512(a, b) => a | b;
        _mm512_xor_si512(a, b) => a ^ b;
        _mm512_min_epu64(a, b) => a.min(b);
        _mm512_mul_epu32(a, b) => u64::from(a as u32) * u64::from(b as u32);
        _mm512_sllv_epi64(a, count) => if count < 64 { a << count } else { 0 };
        _mm512_srlv_epi64(a, count) => if count < 64 { a >> count } else { 0 };
    }

    lanewise! { __m512i as u32:
        _mm512_add_epi32(a, b) => a.wrapping_add(b);
        _mm512_sub_epi32(a, b) => a.wrapping_sub(b);
        _mm512_min_epu32(a, b) => a.min(b);
        _mm512_mullo_epi32(a, b) => a.wrapping_mul(b);
    }

    lanewise! { __m512i as i32:
        _mm512_madd_epi16(a, b) => ((a >> 16) * (b >> 16)).wrapping_add(i32::from(a as i16) * i32::from(b as i16));
    }

    lanewise! { __m512d as f64:
        _mm512_add_pd(a, b) => a + b;
        _mm512_sub_pd(a, b) => a - b;
        _mm512_mul_pd(a, b) => a * b;
        _mm512_fmadd_pd(a, b, c) => a.mul_add(b, c);
        _mm512_fnmadd_pd(a, b, c) => (-a).mul_add(b, c);
    }

    pub fn _mm512_set1_epi64(self, word: i64) -> __m512i {
        cast([word; 8])
    }

    /// `TABLE` has the result for each of the eight values of a bit of `a`, `b` and `c`.
    #[inline(never)]
    pub fn _mm512_ternarylogic_epi64<const TABLE: i32>(
        self,
        a: __m512i,
        b: __m512i,
        c: __m512i,
    ) -> __m512i {
        let [a, b, c]: [[u64; 8]; 3] = cast([a, b, c]);
        let literal = |word: u64, is_set: i32| if is_set == 0 { !word } else { word };
        cast::<[u64; 8], _>(from_fn(|i| {
            let rows = (0..8).filter(|row| TABLE >> row & 1 == 1);
            rows.fold(0, |sum, row| {
                sum | literal(a[i], row & 4) & literal(b[i], row & 2) & literal(c[i], row & 1)
            })
        }))
    }

    #[inline(never)]
    pub fn _mm512_test_epi64_mask(self, a: __m512i, b: __m512i) -> u8 {
        let [a, b]: [[u64; 8]; 2] = cast([a, b]);
        mask_of(|i| a[i] & b[i] != 0)
    }

    #[inline(never)]
    pub fn _mm512_cmp_pd_mask<const RELATION: i32>(self, a: __m512d, b: __m512d) -> u8 {
        const { assert!(RELATION == _CMP_LT_OQ, "no other comparison is modelled") };
        let [a, b]: [[f64; 8]; 2] = cast([a, b]);
        mask_of(|i| a[i] < b[i])
    }

    #[inline(never)]
    pub fn _mm512_mask_blend_epi64(self, mask: u8, clear: __m512i, set: __m512i) -> __m512i {
        let [clear, set]: [[u64; 8]; 2] = cast([clear, set]);
        cast::<[u64; 8], _>(from_fn(|i| if has_lane(mask, i) { set[i] } else { clear[i] }))
    }

    pub fn _mm512_mask_add_pd(self, clear: __m512d, mask: u8, a: __m512d, b: __m512d) -> __m512d {
        cast(self._mm512_mask_blend_epi64(mask, cast(clear), cast(self._mm512_add_pd(a, b))))
    }

    #[inline(never)]
    pub fn _mm512_permutex2var_epi64(self, a: __m512i, sources: __m512i, b: __m512i) -> __m512i {
        let table: [u64; 16] = cast([a, b]);
        cast(cast::<_, [u64; 8]>(sources).map(|source| table[source as usize % 16]))
    }

    /// # Safety
    ///
    /// The words that the mask selects can be read.
    #[inline(never)]
    pub unsafe fn _mm512_maskz_loadu_epi32(self, mask: u16, from: *const i32) -> __m512i {
        // SAFETY: the caller's contract.
        let word = |i| unsafe { from.wrapping_add(i).read_unaligned() };
        cast::<[i32; 16], _>(from_fn(|i| if has_lane(mask, i) { word(i) } else { 0 }))
    }

    /// # Safety
    ///
    /// The words that the mask selects can be written.
    #[inline(never)]
    pub unsafe fn _mm512_mask_storeu_epi32(self, to: *mut i32, mask: u16, a: __m512i) {
        let words: [i32; 16] = cast(a);
        for i in (0..16).filter(|&i| has_lane(mask, i)) {
            // SAFETY: the caller's contract.
            unsafe { to.wrapping_add(i).write_unaligned(words[i]) };
        }
    }

    #[inline(never)]
    pub fn _mm512_permutex2var_epi16(self, a: __m512i, sources: __m512i, b: __m512i) -> __m512i {
        let table: [u16; 64] = cast([a, b]);
        cast(cast::<_, [u16; 32]>(sources).map(|source| table[usize::from(source) % 64]))
    }

    #[inline(never)]
    pub fn _mm512_permutex2var_epi32(self, a: __m512i, sources: __m512i, b: __m512i) -> __m512i {
        let table: [u32; 32] = cast([a, b]);
        cast(cast::<_, [u32; 16]>(sources).map(|source| table[source as usize % 32]))
    }

    pub fn _mm512_permutexvar_epi16(self, sources: __m512i, a: __m512i) -> __m512i {
        self._mm512_permutex2var_epi16(a, sources, a)
    }
}

const LOW_52: u64 = (1 << 52) - 1;

fn product_52(a: u64, b: u64) -> u128 {
    u128::from(a & LOW_52) * u128::from(b & LOW_52)
}

impl IfmaToken {
    pub fn v4(self) -> V4 {
        ModelToken
    }

    lanewise! { __m512i as u64:
        _mm512_madd52lo_epu64(sum, a, b) => sum.wrapping_add(product_52(a, b) as u64 & LOW_52);
        _mm512_madd52hi_epu64(sum, a, b) => sum.wrapping_add((product_52(a, b) >> 52) as u64);
    }
}

#[test]
#[ignore = "needs a CPU with AVX-512 IFMA, where `ci/avx512` runs it"]
fn the_model_matches_the_hardware() {
    let real = super::hardware::IfmaToken::try_new().expect("this CPU has AVX-512 IFMA");
    let (ifma, v4) = ((ModelToken::<true>, real), (ModelToken::<false>, real.v4()));
    let mut rng = fastrand::Rng::with_seed(1);
    macro_rules! compare {
        ($($pair:ident.$name:ident$(::<$constant:tt>)?($($argument:expr),*);)*) => {$(
            assert_eq!(
                bytemuck::bytes_of(&$pair.0.$name$(::<$constant>)?($($argument),*)),
                bytemuck::bytes_of(&$pair.1.$name$(::<$constant>)?($($argument),*)),
                stringify!($name)
            );
        )*};
    }
    for _ in 0..20_000 {
        // Words of every length, so that shift counts fall on both sides of 64, and their complements.
        let mut word = |_| rng.u64(..).unbounded_shr(rng.u32(..=64)) ^ [0, !0][rng.usize(..2)];
        let words: [u64; 24] = from_fn(&mut word);
        let [a, b, c]: [__m512i; 3] = cast(words);
        let [x, y, z]: [__m512d; 3] = cast(words.map(|word| word as i64 as f64 / -3.0));
        let mask = rng.u16(..);
        compare! {
            v4._mm512_set1_epi64(words[0] as i64);
            v4._mm512_add_epi64(a, b);
            v4._mm512_sub_epi64(a, b);
            v4._mm512_add_epi32(a, b);
            v4._mm512_sub_epi32(a, b);
            v4._mm512_min_epu32(a, b);
            v4._mm512_mullo_epi32(a, b);
            v4._mm512_mul_epu32(a, b);
            v4._mm512_madd_epi16(a, b);
            v4._mm512_permutex2var_epi32(a, b, c);
            v4._mm512_and_si512(a, b);
            v4._mm512_or_si512(a, b);
            v4._mm512_xor_si512(a, b);
            v4._mm512_min_epu64(a, b);
            v4._mm512_sllv_epi64(a, b);
            v4._mm512_srlv_epi64(a, b);
            v4._mm512_add_pd(x, y);
            v4._mm512_sub_pd(x, y);
            v4._mm512_mul_pd(x, y);
            v4._mm512_fmadd_pd(x, y, z);
            v4._mm512_fnmadd_pd(x, y, z);
            v4._mm512_ternarylogic_epi64::<0x6A>(a, b, c);
            v4._mm512_test_epi64_mask(a, b);
            v4._mm512_cmp_pd_mask::<_CMP_LT_OQ>(x, y);
            v4._mm512_mask_blend_epi64(mask as u8, a, b);
            v4._mm512_mask_add_pd(x, mask as u8, y, z);
            v4._mm512_permutex2var_epi64(a, b, c);
            v4._mm512_permutex2var_epi16(a, b, c);
            v4._mm512_permutexvar_epi16(a, b);
            ifma._mm512_madd52lo_epu64(a, b, c);
            ifma._mm512_madd52hi_epu64(a, b, c);
        }
        let mut stored: [[i32; 16]; 2] = cast([a, a]);
        // SAFETY: each pointer has all sixteen words.
        unsafe {
            compare! { v4._mm512_maskz_loadu_epi32(mask, stored[0].as_ptr()); }
            v4.0._mm512_mask_storeu_epi32(stored[0].as_mut_ptr(), mask, b);
            v4.1._mm512_mask_storeu_epi32(stored[1].as_mut_ptr(), mask, b);
        }
        assert_eq!(stored[0], stored[1]);
    }
}
