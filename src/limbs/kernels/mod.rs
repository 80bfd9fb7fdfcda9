//! The scalar kernels: sums, products by one limb, and products by a few.
//!
//! They run in `assembly` on AArch64 and on x86-64, where the products need BMI2 and ADX. Otherwise they
//! fall back on `portable`, and on `columns` or `rows`, which are plain Rust. The back end has no say in this choice.

#[cfg(assembly_kernels)]
mod assembly;
#[cfg(any(test, not(target_family = "wasm")))]
mod columns;
mod portable;
#[cfg(any(test, target_family = "wasm"))]
mod rows;

pub use portable::{ADD, SUBTRACT, chain, step};

/// The most limbs in a *band*: an operand so short that the open part of the sum stays in registers.
pub const BAND_LIMBS: usize = 8;

/// The widest row that the assembly has with no loop, for [`try_mul_by_rows`] and [`add_mul_limb`].
pub const ROW_LIMBS: usize = 40;

/// The longest operand of [`try_square`].
#[cfg(assembly_kernels)]
pub const UNROLLED_SQUARE_LIMBS: usize = 24;

/// The longest modulus for which [`clear_low_half`] is one kernel.
#[cfg(assembly_kernels)]
const REDUCTION_LIMBS: usize = 28;

/// An operand of a kernel that can work in place.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// The number that is in the output before the call.
    Output,
    /// As many limbs as the output has.
    Limbs(&'a [u64]),
}

/// Calls the kernel in assembly if the CPU can run it, and otherwise the one of that name in `$fallback`.
macro_rules! best {
    ($fallback:ident::$kernel:ident $arguments:tt) => {{
        #[cfg(assembly_kernels)]
        if let Some(assembly) = assembly::Assembly::detect() {
            return assembly.$kernel $arguments;
        }
        $fallback::$kernel $arguments
    }};
}

#[cfg(assembly_kernels)]
use assembly as adder;
#[cfg(not(assembly_kernels))]
use portable as adder;

#[cfg(not(target_family = "wasm"))]
use columns as bands;
#[cfg(target_family = "wasm")]
use rows as bands;

/// `out = a + b`. Returns the carry.
#[inline(always)]
pub fn add(out: &mut [u64], a: Source, b: Source) -> bool {
    adder::sum(out, a, b)
}

/// `out = a - b`. Returns the borrow.
#[inline(always)]
pub fn sub(out: &mut [u64], a: Source, b: Source) -> bool {
    adder::difference(out, a, b)
}

/// `out = a * limb`. Returns the limb that is carried out.
#[inline(always)]
pub fn mul_limb(out: &mut [u64], a: Source, limb: u64) -> u64 {
    best!(portable::mul_limb(out, a, limb))
}

/// `out += a * limb`, for `a` as long as `out`. Returns the limb that is carried out.
#[inline(always)]
pub fn add_mul_limb(out: &mut [u64], a: &[u64], limb: u64) -> u64 {
    best!(portable::add_mul_limb(out, a, limb))
}

/// `out -= a * limb`, for `a` as long as `out`. Returns the limb that is borrowed.
#[inline(always)]
pub fn sub_mul_limb(out: &mut [u64], a: &[u64], limb: u64) -> u64 {
    best!(portable::sub_mul_limb(out, a, limb))
}

/// Writes the product of operands of 1 to [`BAND_LIMBS`] limbs each to `out`, which is as long as both.
/// The same slice twice is squared.
#[inline(always)]
pub fn mul_fixed(out: &mut [u64], a: &[u64], b: &[u64]) {
    #[cfg_attr(assembly_kernels, cold)]
    #[inline(never)]
    fn otherwise(out: &mut [u64], a: &[u64], b: &[u64]) {
        best!(bands::mul_fixed(out, a, b))
    }
    #[cfg(assembly_kernels)]
    if let Some(assembly) = assembly::Assembly::known() {
        return assembly.mul_fixed(out, a, b);
    }
    otherwise(out, a, b)
}

/// Squares `a` and returns true, if there is a kernel for its length. Those are in assembly alone, for 1 to
/// `UNROLLED_SQUARE_LIMBS` limbs. To need no stack frame, this declines until the CPU has been detected,
/// which every other product does.
#[inline(always)]
pub fn try_square(out: &mut [u64], a: &[u64]) -> bool {
    #[cfg(assembly_kernels)]
    if let Some(assembly) = assembly::Assembly::known() {
        return assembly.try_square(out, a);
    }
    let _ = (out, a);
    false
}

/// As [`try_square`] for `out = a * b`, with one unrolled row for each limb of `a`, which is not empty.
/// There are kernels for a `b` that is longer than a band, up to `ROW_LIMBS` limbs.
#[inline(always)]
pub fn try_mul_by_rows(out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    #[cfg(assembly_kernels)]
    if let Some(assembly) = assembly::Assembly::known() {
        return assembly.try_mul_by_rows(out, a, b);
    }
    let _ = (out, a, b);
    false
}

/// `out = long * band`, where `out` is as long as both. `band` has from 2 to [`BAND_LIMBS`] limbs, and
/// `long` has no fewer.
#[inline(always)]
pub fn mul_band(out: &mut [u64], long: &[u64], band: &[u64]) {
    best!(bands::mul_band(out, long, band))
}

/// As [`mul_band`], but adds the number that was in the first `long.len()` limbs of `out`.
#[inline(always)]
pub fn add_band(out: &mut [u64], long: &[u64], band: &[u64; BAND_LIMBS]) {
    best!(bands::add_band(out, long, band))
}

/// Replaces `x` by [Montgomery's product](super::word_montgomery) with `y`, or with none by its square, and returns true,
/// if the CPU can run the assembly. All have one length, from 2 to [`BAND_LIMBS`].
#[inline(always)]
pub fn try_mul_montgomery(x: &mut [u64], y: Option<&[u64]>, modulus: &[u64], inverse: u64) -> bool {
    #[cfg(assembly_kernels)]
    if let Some(assembly) = assembly::Assembly::detect() {
        assembly.mul_montgomery(x, y, modulus, inverse);
        return true;
    }
    let _ = (x, y, modulus, inverse);
    false
}

/// Adds the multiple of `modulus` that clears the low half of `product`, writes the high half of that sum to `out`, and returns
/// its carry. `inverse` is `-1 / modulus` modulo 2^64.
#[inline(always)]
pub fn clear_low_half(out: &mut [u64], product: &mut [u64], modulus: &[u64], inverse: u64) -> bool {
    #[cfg(assembly_kernels)]
    if let Some(assembly) = assembly::Assembly::detect()
        && let Some(carry) = assembly.clear_low_half(out, product, modulus, inverse)
    {
        return carry;
    }
    clear_by_rows(out, product, modulus, inverse)
}

fn clear_by_rows(out: &mut [u64], product: &mut [u64], modulus: &[u64], inverse: u64) -> bool {
    let n = modulus.len();
    // Each row's carry waits in the limb that it has cleared.
    for index in 0..n {
        let multiple = product[index].wrapping_mul(inverse);
        product[index] = add_mul_limb(&mut product[index..][..n], modulus, multiple);
    }
    let (carries, high) = product.split_at(n);
    add(out, Source::Limbs(high), Source::Limbs(carries))
}

#[cfg(test)]
mod tests;
