//! Tokens, which make it safe to call the intrinsics of `core::arch`.
//!
//! A token has its features' intrinsics as safe methods. Crates such as pulp offer this for thousands of intrinsics,
//! and take as long to compile as all of our integer code. We use about fifty.

/// Declares a token for `$features`. `$is_present` must be true only if the CPU has them all.
macro_rules! token {
    ($(#[$doc:meta])* $name:ident, $features:literal, $is_present:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name(());

        impl $name {
            #[inline(always)]
            pub fn try_new() -> Option<Self> {
                $is_present.then_some(Self(()))
            }

            /// Runs `kernel` with these features enabled, for as much of it as is inlined.
            #[cfg_attr(optimised, inline(always))]
            pub fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
                #[inline]
                #[target_feature(enable = $features)]
                fn enabled<R>(kernel: impl FnOnce() -> R) -> R {
                    #[cfg(x86_vectors)]
                    $crate::simd::arch::token::align_frame();
                    kernel()
                }
                // SAFETY: the token proves that the CPU has the features.
                unsafe { enabled(kernel) }
            }
        }
    };
}

/// Has the compiler align the caller's frame for any vector, which it does not do for spills alone. A spill can otherwise straddle
/// two pages, and at those depths of the stack a short modular product takes nearly twice as long.
#[cfg(x86_vectors)]
#[inline(always)]
pub fn align_frame() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code, reason = "only its address is used")] u8);
    if cfg!(all(optimised, not(miri))) {
        let mut line = core::mem::MaybeUninit::<Line>::uninit();
        // SAFETY: the template has no instruction.
        unsafe {
            core::arch::asm!("/* {} */", in(reg) line.as_mut_ptr().expose_provenance(), options(nomem, nostack, preserves_flags))
        };
    }
}

/// Gives a token these intrinsics as methods. Each must need no feature but the token's, and take no pointer.
macro_rules! intrinsics {
    ($token:ident: $(
        $name:ident$(<$constant:ident>)?($($argument:ident: $type:ty),*) -> $result:ty;
    )*) => {
        impl $token {$(
            #[cfg_attr(optimised, inline(always))]
            pub fn $name$(<const $constant: i32>)?(self, $($argument: $type),*) -> $result {
                // SAFETY: the token proves that the CPU has the instruction, which touches no memory.
                unsafe { $name$(::<$constant>)?($($argument),*) }
            }
        )*}
    };
}

/// Gives a token the intrinsic `$name` for `vpmuludq`, as that very instruction.
///
/// LLVM knows it only as a product of whole words with their high halves cleared. It moves the clearing of a constant
/// operand out of a loop, forgets it there, and then takes three instructions in place of one.
#[cfg(x86_vectors)]
macro_rules! product_of_low_halves {
    ($token:ident, $name:ident, $vector:ty, $registers:ident, $feature:literal) => {
        impl $token {
            #[cfg_attr(optimised, inline(always))]
            pub fn $name(self, a: $vector, b: $vector) -> $vector {
                #[inline]
                #[target_feature(enable = $feature)]
                fn instruction(a: $vector, b: $vector) -> $vector {
                    if cfg!(miri) {
                        return $name(a, b);
                    }
                    let product;
                    // SAFETY: the feature is enabled, and the instruction touches only these registers.
                    unsafe {
                        core::arch::asm!(
                            "vpmuludq {}, {}, {}", lateout($registers) product, in($registers) a, in($registers) b,
                            options(pure, nomem, nostack, preserves_flags),
                        );
                    }
                    product
                }
                // SAFETY: the token proves that the CPU has the feature.
                unsafe { instruction(a, b) }
            }
        }
    };
}

#[cfg(x86_vectors)]
pub(super) use product_of_low_halves;
pub(super) use {intrinsics, token};
