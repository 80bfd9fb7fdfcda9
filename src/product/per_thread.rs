//! The multiplier that each thread keeps for the free functions.

use super::multiplier::Multiplier;

/// The most scratch that a thread keeps between calls.
#[cfg(feature = "std")]
pub const KEPT_BYTES: usize = 128 << 20;

/// Lends `work` this thread's multiplier, and afterwards trims its memory to [`KEPT_BYTES`].
#[cfg(feature = "std")]
pub fn with_multiplier<R>(work: impl FnOnce(&mut Multiplier) -> R) -> R {
    std::thread_local! {
        static KEPT: core::cell::RefCell<Multiplier> = Default::default();
    }
    // Only one of the two calls of `run` below happens, but the compiler cannot see that.
    let mut work = Some(work);
    let mut run = |multiplier: &mut Multiplier| {
        let result = work.take().expect("it runs once")(multiplier);
        multiplier.keep_at_most(KEPT_BYTES);
        result
    };
    let result = KEPT.try_with(|kept| kept.try_borrow_mut().ok().map(|mut kept| run(&mut kept)));
    // The kept multiplier is out of reach if the thread is ending, or if this call came from inside
    // another. A temporary one then does the work.
    result.ok().flatten().unwrap_or_else(|| run(&mut Multiplier::new()))
}

/// Without `std` there is no thread-local storage, so each call gets a new multiplier.
#[cfg(not(feature = "std"))]
pub fn with_multiplier<R>(work: impl FnOnce(&mut Multiplier) -> R) -> R {
    work(&mut Multiplier::new())
}
