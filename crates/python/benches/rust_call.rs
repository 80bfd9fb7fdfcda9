//! The bare Rust call that `compare.py` times `convolve` against.

/// # Safety
///
/// `a` and `b` point to `len` words each, and `out` to `2 len - 1` others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mul_mod(out: *mut u64, a: *const u64, b: *const u64, len: usize, m: u64) {
    use std::slice::{from_raw_parts, from_raw_parts_mut};
    // SAFETY: the caller vouches for the three ranges.
    let (out, a, b) = unsafe {
        (from_raw_parts_mut(out, 2 * len - 1), from_raw_parts(a, len), from_raw_parts(b, len))
    };
    latticemul::poly::mul_mod(out, a, b, m).expect("the input is good");
}
