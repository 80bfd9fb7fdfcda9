//! Stand-ins for GMP's multiplication, for `LD_PRELOAD`.
//!
//! Each hands back to GMP's own function the sizes where that is faster, and any product that fails
//! here. The only shared state is atomic, so threads and `fork` are safe.

use super::foreign;
use crate::backend::Backend;
use crate::limbs::wrap_around;
use core::ffi::{CStr, c_char, c_long, c_ulong, c_void};
use core::sync::atomic::{AtomicPtr, AtomicU64, Ordering::Relaxed};
use core::{mem, ptr, slice};

/// The versions whose `mpn_mulmod_bnm1`, which is internal, `tests/c/preload.c` has been run against.
const CHECKED_VERSIONS: [&CStr; 2] = [c"6.2.1", c"6.3.0"];
/// No back end takes a shorter operand, so shorter ones go back after one comparison.
const LEAST_SHORT: c_long = 12;

static PRODUCTS: AtomicU64 = AtomicU64::new(0);

/// A symbol of the real GMP, looked up when it is first needed.
struct Original(&'static CStr, AtomicPtr<c_void>);

impl Original {
    const fn new(name: &'static CStr) -> Self {
        Self(name, AtomicPtr::new(ptr::null_mut()))
    }

    #[inline]
    fn address(&self) -> *mut c_void {
        let known = self.1.load(Relaxed);
        if known.is_null() { self.find() } else { known }
    }

    /// `RTLD_NEXT` misses a GMP that `dlopen` loaded locally, so the library is first sought by name.
    /// Its handle is never closed, which keeps the address good.
    #[cold]
    fn find(&self) -> *mut c_void {
        // SAFETY: both names are C strings, and `RTLD_NOLOAD` runs no new code.
        let address = unsafe {
            let library =
                libc::dlopen(c"libgmp.so.10".as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD);
            libc::dlsym(if library.is_null() { libc::RTLD_NEXT } else { library }, self.0.as_ptr())
        };
        self.1.store(address, Relaxed);
        address
    }
}

/// Whether we are faster than GMP, with this many limbs in the shorter operand.
#[inline]
fn is_ours(short: c_long) -> bool {
    short >= LEAST_SHORT
        && match Backend::best() {
            Backend::Avx512Ifma => true,
            Backend::Avx512 => short >= 100,
            Backend::Avx2 => short >= 200,
            Backend::Neon => short >= 1000,
            Backend::Scalar => false,
        }
}

/// Returns whether it wrote the product.
///
/// # Safety
///
/// `mpn_mul`'s contract: positive lengths, and an output of both that overlaps neither operand.
#[inline(never)]
unsafe fn try_mul(
    out: *mut u64,
    a: *const u64,
    a_len: c_long,
    b: *const u64,
    b_len: c_long,
) -> bool {
    let (a_len, b_len) = (a_len as usize, b_len as usize);
    // SAFETY: the caller's contract. No limb of `out` is read before it is written.
    let (out, a, b) = unsafe {
        (
            slice::from_raw_parts_mut(out, a_len + b_len),
            slice::from_raw_parts(a, a_len),
            slice::from_raw_parts(b, b_len),
        )
    };
    count(a_len + b_len, foreign::mul(out, a, b).is_ok())
}

/// Short products are not counted, since threads would fight over the counter.
fn count(limbs: usize, is_done: bool) -> bool {
    if is_done && limbs >= 2048 {
        PRODUCTS.fetch_add(1, Relaxed);
    }
    is_done
}

/// Defines a stand-in that evaluates `$ours` for the sizes that are ours, or if there is no GMP to
/// hand back to, as with a renamed copy. `$ours` is `None` if it fails. The outer function
/// needs no stack frame, so a short product costs one comparison and a jump.
macro_rules! stand_in {
    ($name:ident $symbol:literal ($($argument:ident: $type:ty),*) -> $output:ty, by $short:ident, $ours:expr) => {
        /// # Safety
        ///
        /// The contract of GMP's function of this name.
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) -> $output {
            static ORIGINAL: Original = Original::new($symbol);
            #[inline(never)]
            unsafe extern "C" fn choose($($argument: $type),*) -> $output {
                let original = ORIGINAL.address();
                // SAFETY: GMP's contract covers ours, and the symbol has this signature.
                unsafe {
                    if (is_ours($short) || original.is_null()) && let Some(result) = $ours {
                        return result;
                    }
                    assert!(!original.is_null(), "latticemul: no GMP to hand a product back to");
                    mem::transmute::<*mut c_void, unsafe extern "C" fn($($type),*) -> $output>(original)($($argument),*)
                }
            }
            let original = ORIGINAL.1.load(Relaxed);
            // SAFETY: as above.
            unsafe {
                if original.is_null() || $short >= LEAST_SHORT {
                    return choose($($argument),*);
                }
                mem::transmute::<*mut c_void, unsafe extern "C" fn($($type),*) -> $output>(original)($($argument),*)
            }
        }
    };
}

stand_in!(__gmpn_mul c"__gmpn_mul" (out: *mut u64, a: *const u64, a_len: c_long, b: *const u64, b_len: c_long) -> u64,
    by b_len, try_mul(out, a, a_len, b, b_len).then(|| *out.add((a_len + b_len - 1) as usize)));
stand_in!(__gmpn_mul_n c"__gmpn_mul_n" (out: *mut u64, a: *const u64, b: *const u64, len: c_long) -> (),
    by len, try_mul(out, a, len, b, len).then_some(()));
stand_in!(__gmpn_sqr c"__gmpn_sqr" (out: *mut u64, a: *const u64, len: c_long) -> (),
    by len, try_mul(out, a, len, a, len).then_some(()));
stand_in!(__gmpn_mulmod_bnm1 c"__gmpn_mulmod_bnm1"
    (out: *mut u64, wrap: c_long, a: *const u64, a_len: c_long, b: *const u64, b_len: c_long, scratch: *mut u64) -> (),
    by b_len, try_mul_wrapped(out, wrap as usize, (a, a_len as usize), (b, b_len as usize)));

/// Writes `a b` modulo `2^(64 wrap) - 1`, in `wrap` limbs or the product's if that is fewer. A
/// multiple of the modulus comes out as the modulus itself, unless it is zero.
///
/// # Safety
///
/// The pointers have those lengths.
unsafe fn try_mul_wrapped(
    out: *mut u64,
    wrap: usize,
    a: (*const u64, usize),
    b: (*const u64, usize),
) -> Option<()> {
    static VERSION: Original = Original::new(c"__gmp_version");
    // SAFETY: GMP's version is a pointer to a C string. With no GMP, there is nobody else to ask.
    let version = unsafe {
        VERSION.address().cast::<*const c_char>().as_ref().map(|&text| CStr::from_ptr(text))
    };
    // GMP's own wrap-around halves its work, and a whole product must make up for that.
    version
        .is_none_or(|version| CHECKED_VERSIONS.contains(&version) && is_ours(b.1 as c_long / 4))
        .then_some(())?;
    // SAFETY: the caller's contract. Both operands are last read before `out` is written.
    let (a, b) = unsafe { (slice::from_raw_parts(a.0, a.1), slice::from_raw_parts(b.0, b.1)) };
    let len = a.len() + b.len();
    let outcome = foreign::in_default_float_state(|multiplier| {
        multiplier.with_staging(len, |multiplier, product| {
            multiplier.mul(product, a, b)?;
            wrap_around(product, wrap);
            // SAFETY: the caller's contract, and `product` is our own memory.
            unsafe { out.copy_from_nonoverlapping(product.as_ptr(), wrap.min(len)) };
            Ok(())
        })
    });
    count(len, outcome.is_ok()).then_some(())
}

/// How many products of 2,048 limbs or more the stand-ins have computed in this process.
#[unsafe(no_mangle)]
extern "C" fn latticemul_preload_count() -> c_ulong {
    PRODUCTS.load(Relaxed)
}
