//! What every *stand-in*, a function that takes the place of one of GMP's, has in common.
//!
//! Each hands back to the original the sizes where that is faster, and any call that is unusual or fails here. The
//! route is looked up by the return address, which Rust cannot read, so a stand-in has three steps:
//!
//! ```text
//! __gmpn_mul   two instructions, which pass the return address on as one more argument
//!   enter      jumps to the original, if the route is known and the operands are short
//!     choose   looks the route up if need be, and tries our way or calls the original
//! ```

use super::routes::{Route, Routes};
use core::ffi::{CStr, c_long};
use core::slice;

/// A function's return address. It is passed in the first floating-point register, which leaves all
/// of GMP's arguments where they are, the one on the stack too.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Caller(f64);

impl Caller {
    pub fn address(self) -> usize {
        self.0.to_bits() as usize
    }
}

/// A call to a stand-in.
#[derive(Clone, Copy)]
pub struct Call {
    pub caller: usize,
    pub route: &'static Route,
}

impl Call {
    /// Another function of the very GMP that this call was meant for, or null. Each library has its own string for its
    /// version, so the address of that tells them apart.
    pub fn helper(self, routes: &Routes) -> *const () {
        let helper = routes.of(self.caller);
        let library = |route: &Route| route.version.map(CStr::as_ptr);
        if library(helper) == library(self.route) { helper.original } else { core::ptr::null() }
    }
}

/// Defines the stand-ins, and `ROUTES`, which lists their routes.
///
/// Each has the signature of GMP's function. `$size` measures its operands in limbs. From the `$crossover` of that name
/// on, and in those `$versions` of GMP, the stand-in evaluates `$ours`, which gives the result, or `None` to hand the
/// call back with nothing written. `$ours` can read the [`Call`] through the pattern `$caller`.
macro_rules! stand_ins {
    ($(
        fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty,
        $size:expr, from $crossover:ident in $versions:ident, |$caller:pat_param| $ours:expr;
    )*) => {
        pub static ROUTES: &[&$crate::interop::gmp::routes::Routes] = &[$(&$name::ROUTES),*];
        $(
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

            #[allow(unused_unsafe, reason = "only some sizes are read through pointers")]
            mod $name {
                use super::*;
                use $crate::interop::gmp::crossovers::{Versions, crossovers};
                use $crate::interop::gmp::routes::Routes;
                use $crate::interop::gmp::stand_in::{Call, Caller, abort_without_gmp};
                use core::mem::transmute;

                type Function = unsafe extern "C" fn($($type),*) -> $output;

                pub static ROUTES: Routes = Routes::new(concat!(stringify!($name), "\0"), |gmp| {
                    Versions::$versions.restrict(gmp, crossovers().$crossover)
                });

                /// Unless its size takes a call, this needs no stack frame, and costs a few comparisons and a jump.
                pub unsafe extern "C" fn enter($($argument: $type,)* caller: Caller) -> $output {
                    // SAFETY: GMP's contract covers the size and both calls. Only a route that has an original
                    // hands any size back, and that function has this signature.
                    unsafe {
                        match ROUTES.handing_back(caller.address(), $size) {
                            Some(original) => transmute::<*const (), Function>(original)($($argument),*),
                            None => choose($($argument,)* caller),
                        }
                    }
                }

                /// Handles a caller's first call, and every call that may be ours.
                #[inline(never)]
                unsafe extern "C" fn choose($($argument: $type,)* caller: Caller) -> $output {
                    let route = ROUTES.of(caller.address());
                    let $caller = Call { caller: caller.address(), route };
                    // SAFETY: GMP's contract covers ours, and the original has this signature.
                    unsafe {
                        if $size >= route.ours_from && let Some(result) = $ours {
                            ROUTES.count_call();
                            return result;
                        }
                        match transmute::<*const (), Option<Function>>(route.original) {
                            Some(original) => original($($argument),*),
                            None => abort_without_gmp(stringify!($name)),
                        }
                    }
                }
            }
        )*
    };
}
pub(super) use stand_ins;

#[cold]
pub fn abort_without_gmp(function: &str) -> ! {
    std::eprintln!(
        "latticemul: cannot compute this {function}, and found no GMP to hand it back to"
    );
    std::process::abort()
}

/// # Safety
///
/// The pointer has that many limbs, which do not change while the slice is in use.
pub unsafe fn limbs<'a>(pointer: *const u64, len: c_long) -> &'a [u64] {
    // SAFETY: the caller's contract.
    unsafe { slice::from_raw_parts(pointer, len as usize) }
}
