//! The stand-ins for GMP's products on limbs.

use super::stand_in::{limbs, stand_ins};
use crate::interop::foreign;
use crate::limbs::wrap_around;
use core::ffi::{c_long, c_ulong};
use core::slice;
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

stand_ins! {
    fn __gmpn_mul(out: *mut u64, a: *const u64, a_len: c_long, b: *const u64, b_len: c_long) -> u64,
    b_len, from product in Any, |_| mul(out, limbs(a, a_len), limbs(b, b_len));

    fn __gmpn_mul_n(out: *mut u64, a: *const u64, b: *const u64, len: c_long) -> (),
    len, from product in Any, |_| mul(out, limbs(a, len), limbs(b, len)).map(drop);

    fn __gmpn_sqr(out: *mut u64, a: *const u64, len: c_long) -> (),
    len, from square in Any, |_| mul(out, limbs(a, len), limbs(a, len)).map(drop);

    // With no GMP there is no version, and so no way to know what this internal function must do.
    fn __gmpn_mulmod_bnm1(
        out: *mut u64, wrap: c_long, a: *const u64, a_len: c_long, b: *const u64, b_len: c_long,
        scratch: *mut u64
    ) -> (),
    b_len, from wrapped in Checked,
    |caller| if caller.route.original.is_null() {
        None
    } else {
        mul_wrapped(out, wrap as usize, limbs(a, a_len), limbs(b, b_len))
    };
}

/// Writes `a b` to `out`, and returns its top limb, or `None` if the product fails.
///
/// # Safety
///
/// `mpn_mul`'s contract: neither operand is empty, and `out` has room for both and overlaps neither.
#[inline(never)]
pub unsafe fn mul(out: *mut u64, a: &[u64], b: &[u64]) -> Option<u64> {
    let len = a.len() + b.len();
    // SAFETY: the caller's contract. The limbs are `MaybeUninit`.
    foreign::mul(unsafe { slice::from_raw_parts_mut(out.cast(), len) }, a, b).ok()?;
    count(len);
    // SAFETY: the top limb of `out` has just been written.
    Some(unsafe { out.add(len - 1).read() })
}

/// Writes `a b` modulo `2^(64 wrap) - 1`, in `wrap` limbs or the product's if that is fewer. A
/// multiple of the modulus comes out as the modulus itself, unless it is zero.
///
/// # Safety
///
/// `out` has room for those limbs, and overlaps neither operand.
unsafe fn mul_wrapped(out: *mut u64, wrap: usize, a: &[u64], b: &[u64]) -> Option<()> {
    let write = |product: &mut [u64]| {
        wrap_around(product, wrap);
        // SAFETY: the caller's contract, and `product` is our own memory.
        unsafe { out.copy_from_nonoverlapping(product.as_ptr(), wrap.min(product.len())) };
    };
    foreign::with_product(|| [a, b], write).ok().map(|()| count(a.len() + b.len()))
}

static LONG_PRODUCTS: AtomicU64 = AtomicU64::new(0);

/// How many products of 2,048 limbs or more the stand-ins for products have computed in this process.
#[unsafe(no_mangle)]
extern "C" fn latticemul_preload_count() -> c_ulong {
    LONG_PRODUCTS.load(Relaxed)
}

/// Counts a product for `latticemul_preload_count`. Short ones are left out, since threads would
/// contend for the counter.
pub fn count(limbs: usize) {
    if limbs >= 2048 {
        LONG_PRODUCTS.fetch_add(1, Relaxed);
    }
}
