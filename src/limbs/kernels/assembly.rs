//! Safe calls to the kernels in assembly, which `build/assembly/` describes and `build.rs` writes.
//!
//! A kernel reads and writes exactly the limbs that its description names, and takes any length, zero
//! too, unless that is part of its name. Each call here checks the slices against those lengths.

use super::{BAND_LIMBS, REDUCTION_LIMBS, ROW_LIMBS, Source, UNROLLED_SQUARE_LIMBS};
use core::mem::MaybeUninit;

include!(concat!(env!("OUT_DIR"), "/kernels.rs"));

/// Proof that the CPU has the kernels' multiplying instructions: on x86-64, BMI2 and ADX.
#[derive(Clone, Copy)]
pub struct Assembly(());

impl Assembly {
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        if !crate::runtime::cpu::has_adx() {
            return None;
        }
        Some(Self(()))
    }

    /// As [`Self::detect`], but `None` until that has run. It makes no call, so callers save no registers.
    #[inline(always)]
    pub fn known() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        if !crate::runtime::cpu::is_known_to_have_adx() {
            return None;
        }
        Some(Self(()))
    }

    #[inline(always)]
    pub fn mul_limb(self, out: &mut [u64], a: Source, limb: u64) -> u64 {
        let ([a], to) = pointers([a], out);
        // SAFETY: `self` proves the features. Both arrays have this length, and they may be the same.
        unsafe { mul_limb(to, a, limb, out.len()) }
    }

    #[inline(always)]
    pub fn add_mul_limb(self, out: &mut [u64], a: &[u64], limb: u64) -> u64 {
        assert!(out.len() == a.len());
        // SAFETY: `self` proves the features. Both arrays have this length, and the entry is the kernel for it.
        unsafe {
            match ADD_ROWS.get(a.len().wrapping_sub(1)) {
                Some(kernel) => kernel(out.as_mut_ptr(), a.as_ptr(), limb),
                None => add_mul_limb(out.as_mut_ptr(), a.as_ptr(), limb, a.len()),
            }
        }
    }

    #[inline(always)]
    pub fn sub_mul_limb(self, out: &mut [u64], a: &[u64], limb: u64) -> u64 {
        assert!(out.len() == a.len());
        // SAFETY: `self` proves the features, and both arrays have this length.
        unsafe { sub_mul_limb(out.as_mut_ptr(), a.as_ptr(), limb, a.len()) }
    }

    /// As [`super::mul_fixed`].
    #[inline(always)]
    pub fn mul_fixed(self, out: &mut [u64], a: &[u64], b: &[u64]) {
        assert!(out.len() == a.len() + b.len());
        // SAFETY: `self` proves the features, and the entry is the kernel for these lengths.
        unsafe { PRODUCTS[a.len() - 1][b.len() - 1](out.as_mut_ptr(), a.as_ptr(), b.as_ptr()) }
    }

    /// As [`super::try_square`].
    #[inline(always)]
    pub fn try_square(self, out: &mut [u64], a: &[u64]) -> bool {
        let Some(kernel) = SQUARES.get(a.len().wrapping_sub(1)) else { return false };
        assert!(out.len() == 2 * a.len());
        // SAFETY: `self` proves the features, and the entry is the kernel for this length.
        unsafe { kernel(out.as_mut_ptr(), a.as_ptr()) };
        true
    }

    /// As [`super::try_mul_by_rows`].
    #[inline(always)]
    pub fn try_mul_by_rows(self, out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
        let Some(kernel) = ROWS.get(b.len().wrapping_sub(BAND_LIMBS + 1)) else { return false };
        assert!(out.len() == a.len() + b.len() && !a.is_empty());
        // SAFETY: `self` proves the features, the entry is the kernel for this width, and there is a row.
        unsafe { kernel(out.as_mut_ptr(), a.as_ptr(), b.as_ptr(), a.len()) };
        true
    }

    /// As [`super::mul_band`].
    #[inline(always)]
    pub fn mul_band(self, out: &mut [u64], long: &[u64], band: &[u64]) {
        assert!(out.len() == long.len() + band.len());
        // SAFETY: `self` proves the features, and the entry is the kernel for this width.
        unsafe { BANDS[band.len() - 2](out.as_mut_ptr(), long.as_ptr(), band.as_ptr(), long.len()) }
    }

    /// As [`super::add_band`].
    #[inline(always)]
    pub fn add_band(self, out: &mut [u64], long: &[u64], band: &[u64; BAND_LIMBS]) {
        assert!(out.len() == long.len() + BAND_LIMBS);
        // SAFETY: `self` proves the features, and the lengths are the kernel's.
        unsafe { add_band(out.as_mut_ptr(), long.as_ptr(), band.as_ptr(), long.len()) }
    }

    /// As [`super::try_mul_montgomery`].
    #[inline(always)]
    pub fn mul_montgomery(self, x: &mut [u64], y: Option<&[u64]>, modulus: &[u64], inverse: u64) {
        let len = modulus.len();
        assert!(x.len() == len && y.is_none_or(|y| y.len() == len));
        let kernel = FUSED[len - 2][usize::from(y.is_some())];
        let mut scratch = [MaybeUninit::uninit(); 2 * BAND_LIMBS + 1];
        scratch[2 * len].write(inverse);
        let y = y.map_or(core::ptr::null(), <[u64]>::as_ptr);
        // SAFETY: `self` proves the features, and the entry is the kernel for this length. A square does not read `y`. Each
        // kernel writes its `2 len` limbs of scratch before it reads them.
        unsafe { kernel(x.as_mut_ptr(), y, modulus.as_ptr(), scratch.as_mut_ptr().cast()) }
    }

    /// As [`super::clear_low_half`].
    #[inline(always)]
    pub fn clear_low_half(
        self,
        out: &mut [u64],
        product: &mut [u64],
        modulus: &[u64],
        inverse: u64,
    ) -> Option<bool> {
        let kernel = REDUCTIONS.get(modulus.len().wrapping_sub(BAND_LIMBS + 1))?;
        assert!(out.len() == modulus.len() && product.len() == 2 * out.len());
        // SAFETY: `self` proves the features, the entry is the kernel for this length, and the arrays have its lengths.
        Some(
            unsafe { kernel(out.as_mut_ptr(), product.as_mut_ptr(), modulus.as_ptr(), inverse) }
                != 0,
        )
    }
}

/// As [`super::add`].
#[inline(always)]
pub fn sum(out: &mut [u64], a: Source, b: Source) -> bool {
    let ([a, b], to) = pointers([a, b], out);
    // SAFETY: every CPU has its instructions. The arrays have this length, and any may be the same.
    unsafe { add(to, a, b, out.len()) != 0 }
}

/// As [`super::sub`].
#[inline(always)]
pub fn difference(out: &mut [u64], a: Source, b: Source) -> bool {
    let ([a, b], to) = pointers([a, b], out);
    // SAFETY: every CPU has its instructions. The arrays have this length, and any may be the same.
    unsafe { sub(to, a, b, out.len()) != 0 }
}

/// The addresses of the `sources`, each of which is checked to be as long as `out`, and of `out`.
#[inline(always)]
fn pointers<const N: usize>(sources: [Source; N], out: &mut [u64]) -> ([*const u64; N], *mut u64) {
    let len = out.len();
    let to = out.as_mut_ptr();
    let pointer = |source| match source {
        Source::Output => to.cast_const(),
        Source::Limbs(limbs) => {
            assert!(limbs.len() == len);
            limbs.as_ptr()
        }
    };
    (sources.map(pointer), to)
}
