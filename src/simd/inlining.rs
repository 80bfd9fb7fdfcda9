//! Two ways to write `#[cfg_attr(optimised, inline(always))]` where it would outweigh the code that it marks.

/// A closure that is inlined, and so keeps the CPU's features. The block is there because stable Rust allows an
/// attribute on its last expression.
macro_rules! inlined {
    ($($closure:tt)*) => {{
        #[cfg_attr(optimised, inline(always))]
        $($closure)*
    }};
}

/// A table of a lane trait's methods that are one short expression, with a row for each. All are inlined. An
/// argument or a result whose type is left out is a `Self::Vector`.
macro_rules! operations {
    (@type) => { Self::Vector };
    (@type $type:ty) => { $type };
    ($(
        $(#[$doc:meta])*
        $name:ident$(<$generic:ident>)?(
            $($by_value:ident)? $(&$by_reference:ident)? $(, $argument:ident $(: $type:ty)?)*
        ) $(-> $result:ty)? => $body:expr;
    )*) => {$(
        $(#[$doc])*
        #[cfg_attr(optimised, inline(always))]
        fn $name$(<$generic>)?(
            $($by_value)? $(&$by_reference)? $(, $argument: operations!(@type $($type)?))*
        ) -> operations!(@type $($result)?) {
            $body
        }
    )*};
}

pub(crate) use {inlined, operations};
