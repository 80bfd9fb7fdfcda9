//! Stands in for the library's `simd/arch/token.rs`. These tokens record their intrinsics, and every CPU has them.

macro_rules! token {
    ($(#[$doc:meta])* $name:ident, $features:literal, $is_present:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name(());

        impl $name {
            pub fn try_new() -> Option<Self> {
                Some(Self(()))
            }

            pub fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
                kernel()
            }
        }
    };
}

macro_rules! intrinsics {
    ($token:ident: $(
        $name:ident$(<$constant:ident>)?($($argument:ident: $type:ty),*) -> $result:ty;
    )*) => {
        impl $token {$(
            pub fn $name$(<const $constant: i32>)?(self, $($argument: $type),*) -> $result {
                let arguments = [$($crate::recorder::words(&$argument),)* $(vec![$constant as u64])?];
                $crate::recorder::call(stringify!($name), &arguments)
            }
        )*}
    };
}

macro_rules! product_of_low_halves {
    ($token:ident, $name:ident, $vector:ty, $registers:ident, $feature:literal) => {
        intrinsics! { $token: $name(a: $vector, b: $vector) -> $vector; }
    };
}

pub(super) use {intrinsics, product_of_low_halves, token};
