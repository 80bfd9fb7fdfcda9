//! The way to latticemul's long operations, and temporary limbs for them.

use alloc::{vec, vec::Vec};
use latticemul::Error;

/// `try_arith!(len, name(arguments))` calls that function of `latticemul::arith`. `len` is about the limbs of the
/// longest number that it will meet, which decides whether threads are worth waking.
macro_rules! try_arith {
    ($len:expr, $function:ident($($argument:expr),*)) => {
        match $len {
            #[cfg(feature = "rayon")]
            $crate::engine::THREADS_FROM.. => {
                $crate::engine::with_threads(|multiplier| multiplier.$function($($argument),*))
            }
            _ => latticemul::arith::$function($($argument),*),
        }
    };
}
pub(crate) use try_arith;

/// As [`try_arith`], but an error is a panic.
macro_rules! arith {
    ($($call:tt)*) => {
        $crate::engine::or_panic($crate::engine::try_arith!($($call)*))
    };
}
pub(crate) use arith;

#[inline]
pub fn or_panic<T>(outcome: Result<T, Error>) -> T {
    #[cold]
    fn fail(error: Error) -> ! {
        panic!("latticemul: {error}")
    }
    outcome.unwrap_or_else(|error| fail(error))
}

/// As `latticemul::mul`, on threads if they are on.
#[inline]
pub fn mul(out: &mut [u64], a: &[u64], b: &[u64]) {
    #[cfg(feature = "rayon")]
    if out.len() >= THREADS_FROM {
        return or_panic(with_threads(|multiplier| multiplier.mul(out, a, b)));
    }
    latticemul::mul(out, a, b);
}

/// Work on fewer limbs stays on the caller's thread. From here on, the multiplier decides whether threads pay.
#[cfg(feature = "rayon")]
pub const THREADS_FROM: usize = 1 << 12;

/// Lends `work` a multiplier that may use every thread of the pool.
#[cfg(feature = "rayon")]
pub fn with_threads<R>(work: impl FnOnce(&mut latticemul::Multiplier) -> R) -> R {
    latticemul::Multiplier::new().with_threads(0).in_thread_scratch(work)
}

/// The most limbs that [`with_zeros`] takes from the stack.
pub const STACK_LIMBS: usize = 512;

/// Lends `work` that many zero limbs. The sizes go in steps, so that clearing them costs little beside the work.
#[inline]
pub fn with_zeros<R>(len: usize, work: impl FnOnce(&mut [u64]) -> R) -> R {
    let (mut few, mut some, mut many, mut heap);
    work(if len <= 16 {
        few = [0; 16];
        &mut few[..len]
    } else if len <= 96 {
        some = [0; 96];
        &mut some[..len]
    } else if len <= STACK_LIMBS {
        many = [0; STACK_LIMBS];
        &mut many[..len]
    } else {
        heap = vec![0; len];
        &mut heap
    })
}

/// `len` zero limbs.
#[inline]
pub fn zeros(len: usize) -> Vec<u64> {
    if len > STACK_LIMBS {
        return vec![0; len];
    }
    // A short vector is allocated and then filled, since glibc's `calloc` bypasses its cache of small blocks.
    // `black_box` keeps the compiler from merging the two steps into `calloc`.
    let mut limbs = Vec::with_capacity(len);
    core::hint::black_box(limbs.as_ptr());
    limbs.resize(len, 0);
    limbs
}
