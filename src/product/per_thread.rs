//! The multiplier that each thread keeps for the free functions.

use super::multiplier::Multiplier;

/// The most scratch that a thread keeps between calls.
#[cfg(feature = "std")]
pub const KEPT_BYTES: usize = 128 << 20;

#[cfg(feature = "std")]
pub fn with_multiplier<R>(work: impl FnOnce(&mut Multiplier) -> R) -> R {
    std::thread_local! {
        static KEPT: core::cell::RefCell<Multiplier> = Default::default();
    }
    let mut work = Some(work);
    let mut run = |multiplier: &mut Multiplier| {
        let result = work.take().expect("it runs once")(multiplier);
        multiplier.keep_at_most(KEPT_BYTES);
        result
    };
    let result = KEPT.try_with(|kept| kept.try_borrow_mut().ok().map(|mut kept| run(&mut kept)));
    // The thread is ending, or the call came from inside another.
    result.ok().flatten().unwrap_or_else(|| run(&mut Multiplier::new()))
}

#[cfg(not(feature = "std"))]
pub fn with_multiplier<R>(work: impl FnOnce(&mut Multiplier) -> R) -> R {
    work(&mut Multiplier::new())
}
