//! The *stand-ins*: the functions that take the place of GMP's.
//!
//! Each hands back to the *original*, the function of the caller's own GMP, the sizes where that is
//! faster, and any product that fails here. The caller's *route* says where the original is and which
//! sizes those are. It is looked up by the return address, which Rust cannot read, so a stand-in has
//! three steps:
//!
//! ```text
//! __gmpn_mul   two instructions, which pass the return address on as one more argument
//!   enter      jumps to the original, if the route is known and the product is short
//!     choose   looks the route up if need be, and tries our product or calls the original
//! ```

use super::routes::Routes;
use super::search::Original;
use super::{LONG_PRODUCTS, fork_guard, loader};
use crate::base::backend::Backend;
use crate::interop::foreign;
use crate::limbs::wrap_around;
use crate::runtime::cpu;
use core::ffi::{CStr, c_int, c_long, c_void};
use core::sync::atomic::Ordering::Relaxed;
use core::{mem, slice};

/// The versions whose `mpn_mulmod_bnm1`, which is internal, `tests/c/preload.c` has been run against.
const CHECKED_VERSIONS: [&CStr; 2] = [c"6.2.1", c"6.3.0"];
/// A crossover that no length reaches.
const NEVER: c_long = c_long::MAX;

/// The limbs in the shorter operand from which we are faster than a GMP that is built for the CPU.
struct Crossovers {
    product: c_long,
    square: c_long,
    /// For products modulo `2^(64 n) - 1`. GMP's wrap-around halves its work, while we compute the
    /// whole product and then reduce it, so this crossover is later.
    wrapped: c_long,
}

/// The crossovers for this CPU's back end. `benches/peers` measures them with `hand_back`.
///
/// Those of `avx2` are from Zen 3, and those of `avx512ifma` from Zen 4. `avx512` has the same schoolbook
/// as `avx2`, with twice the padding, so its first two are estimated from that. NEON's are cautious
/// estimates. Split vectors were measured on Zen up to 4096 limbs, where a wrapped product still runs at
/// 0.7 times GMP's speed, so that crossover may be too early.
fn crossovers() -> Crossovers {
    match Backend::best() {
        Backend::Avx512Ifma => Crossovers { product: 16, square: 32, wrapped: 420 },
        Backend::Avx512 => Crossovers { product: 28, square: 40, wrapped: 700 },
        Backend::Avx2 if cpu::splits_vectors() => {
            Crossovers { product: 1250, square: 1700, wrapped: 6000 }
        }
        Backend::Avx2 => Crossovers { product: 16, square: 30, wrapped: 1000 },
        Backend::Neon => Crossovers { product: 1000, square: 1000, wrapped: 4000 },
        Backend::Scalar => Crossovers { product: NEVER, square: NEVER, wrapped: NEVER },
    }
}

/// `mpn_mulmod_bnm1` is internal to GMP, and any version may change its contract. So we compute it only
/// for the versions that have been checked.
fn wrapped_products_from(gmp: &Original) -> c_long {
    let is_checked = gmp.version.is_some_and(|version| CHECKED_VERSIONS.contains(&version));
    if is_checked { crossovers().wrapped } else { NEVER }
}

static MUL: Routes = Routes::new(c"__gmpn_mul", |_| crossovers().product);
static MUL_N: Routes = Routes::new(c"__gmpn_mul_n", |_| crossovers().product);
static SQR: Routes = Routes::new(c"__gmpn_sqr", |_| crossovers().square);
static MULMOD_BNM1: Routes = Routes::new(c"__gmpn_mulmod_bnm1", wrapped_products_from);
static ALL_ROUTES: [&Routes; 4] = [&MUL, &MUL_N, &SQR, &MULMOD_BNM1];

/// The loader calls this before `main`.
#[used]
#[unsafe(link_section = ".init_array")]
static AT_START: extern "C" fn() = {
    extern "C" fn at_start() {
        let _signals = foreign::Deferred::new();
        fork_guard::register();
        ALL_ROUTES.into_iter().for_each(Routes::look_up_at_start);
    }
    at_start
};

/// A function's return address. It is passed in the first floating-point register, which leaves all
/// of GMP's arguments where they are, the one on the stack too.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Caller(f64);

impl Caller {
    fn address(self) -> usize {
        self.0.to_bits() as usize
    }
}

/// Defines the stand-in `$name`, whose routes are kept in `$routes`.
///
/// `$short` is the argument with the length of the shorter operand. If that is long enough, the
/// stand-in evaluates `$ours`, which gives the result, or `None` to hand the product back. `$ours` can
/// read the caller's route through the pattern `$route`.
macro_rules! stand_in {
    (
        $name:ident($($argument:ident: $type:ty),*) -> $output:ty,
        $routes:ident by $short:ident, |$route:pat_param| $ours:expr
    ) => {
        /// # Safety
        ///
        /// The contract of GMP's function of this name.
        #[unsafe(no_mangle)]
        #[unsafe(naked)]
        unsafe extern "C" fn $name($($argument: $type),*) -> $output {
            #[cfg(target_arch = "x86_64")]
            core::arch::naked_asm!("movq xmm0, [rsp]", "jmp {}", sym $name::enter);
            #[cfg(target_arch = "aarch64")]
            core::arch::naked_asm!("fmov d0, x30", "b {}", sym $name::enter);
        }

        mod $name {
            use super::*;

            type Function = unsafe extern "C" fn($($type),*) -> $output;

            /// This needs no stack frame, so a short product costs a few comparisons and a jump.
            pub(super) unsafe extern "C" fn enter($($argument: $type,)* caller: Caller) -> $output {
                // SAFETY: GMP's contract covers both calls. Only a route that has an original hands
                // any length back, and that function has this signature.
                unsafe {
                    match $routes.known(caller.address()) {
                        Some(route) if $short < route.ours_from => {
                            mem::transmute::<*const (), Function>(route.original)($($argument),*)
                        }
                        _ => choose($($argument,)* caller),
                    }
                }
            }

            /// Handles a caller's first call, and every product that may be ours.
            #[inline(never)]
            unsafe extern "C" fn choose($($argument: $type,)* caller: Caller) -> $output {
                let caller = caller.address();
                let route = $routes.known(caller).unwrap_or_else(|| $routes.look_up(caller));
                let $route = route;
                // SAFETY: GMP's contract covers ours, and the original has this signature.
                unsafe {
                    if $short >= route.ours_from && let Some(result) = $ours {
                        return result;
                    }
                    match mem::transmute::<*const (), Option<Function>>(route.original) {
                        Some(original) => original($($argument),*),
                        None => abort_without_gmp(stringify!($name)),
                    }
                }
            }
        }
    };
}

stand_in!(
    __gmpn_mul(out: *mut u64, a: *const u64, a_len: c_long, b: *const u64, b_len: c_long) -> u64,
    MUL by b_len, |_| mul(out, limbs(a, a_len), limbs(b, b_len))
);
stand_in!(
    __gmpn_mul_n(out: *mut u64, a: *const u64, b: *const u64, len: c_long) -> (),
    MUL_N by len, |_| mul(out, limbs(a, len), limbs(b, len)).map(drop)
);
stand_in!(
    __gmpn_sqr(out: *mut u64, a: *const u64, len: c_long) -> (),
    SQR by len, |_| mul(out, limbs(a, len), limbs(a, len)).map(drop)
);
// With no GMP there is no version, and so no way to know what this internal function must do.
stand_in!(
    __gmpn_mulmod_bnm1(
        out: *mut u64, wrap: c_long, a: *const u64, a_len: c_long, b: *const u64, b_len: c_long,
        scratch: *mut u64
    ) -> (),
    MULMOD_BNM1 by b_len, |route| if route.original.is_null() {
        None
    } else {
        mul_wrapped(out, wrap as usize, limbs(a, a_len), limbs(b, b_len))
    }
);

/// Stands in for the C library's `dlclose` in order to forget the routes, since another library may
/// take the addresses of one that is unloaded.
///
/// # Safety
///
/// The contract of `dlclose`.
#[unsafe(no_mangle)]
unsafe extern "C" fn dlclose(handle: *mut c_void) -> c_int {
    // SAFETY: the contract is the same.
    let status = unsafe { loader::close(handle) };
    ALL_ROUTES.into_iter().for_each(Routes::forget);
    status
}

#[cold]
fn abort_without_gmp(function: &str) -> ! {
    std::eprintln!(
        "latticemul: cannot compute this {function}, and found no GMP to hand it back to"
    );
    std::process::abort()
}

/// # Safety
///
/// The pointer has that many limbs, which do not change while the slice is in use.
unsafe fn limbs<'a>(pointer: *const u64, len: c_long) -> &'a [u64] {
    // SAFETY: the caller's contract.
    unsafe { slice::from_raw_parts(pointer, len as usize) }
}

/// Writes `a b` to `out`, and returns its top limb, or `None` if the product fails.
///
/// # Safety
///
/// `mpn_mul`'s contract: neither operand is empty, and `out` has room for both and overlaps neither.
#[inline(never)]
unsafe fn mul(out: *mut u64, a: &[u64], b: &[u64]) -> Option<u64> {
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
    foreign::with_product(a, b, write).ok().map(|()| count(a.len() + b.len()))
}

/// Counts a product for `latticemul_preload_count`. Short ones are left out, since threads would
/// contend for the counter.
fn count(limbs: usize) {
    if limbs >= 2048 {
        LONG_PRODUCTS.fetch_add(1, Relaxed);
    }
}
