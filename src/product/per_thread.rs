//! The multiplier that each thread keeps for the free functions.

use super::multiplier::Multiplier;

/// The most scratch that a thread holds between calls. Beyond that, the system may take it back.
#[cfg(feature = "std")]
pub const KEPT_BYTES: usize = 128 << 20;

/// Lends `work` this thread's multiplier, and afterwards trims its memory to [`KEPT_BYTES`].
#[cfg(feature = "std")]
#[inline]
pub fn with_multiplier<R>(work: impl FnOnce(&mut Multiplier) -> R) -> R {
    use core::cell::RefCell;
    std::thread_local! {
        static KEPT: RefCell<Multiplier> = Default::default();
    }
    /// Trims on the way out, so that `work` can write its result straight to the caller.
    struct Lent<'a>(&'a mut Multiplier);
    impl Drop for Lent<'_> {
        fn drop(&mut self) {
            self.0.hold_at_most(KEPT_BYTES);
        }
    }
    // SAFETY: a thread's storage is destroyed only after every call that could reach it has returned,
    // and the reference does not leave this one.
    let kept = KEPT.try_with(core::ptr::from_ref).ok().map(|kept| unsafe { &*kept });
    let mut borrowed = kept.and_then(|kept: &RefCell<_>| kept.try_borrow_mut().ok());
    // The kept multiplier is out of reach if the thread is ending, or if this call came from inside
    // another. A temporary one then does the work.
    let mut temporary = None;
    let lent = Lent(borrowed.as_deref_mut().unwrap_or_else(|| temporary.insert(Multiplier::new())));
    work(lent.0)
}

/// Without `std` there is no thread-local storage, so each call gets a new multiplier.
#[cfg(not(feature = "std"))]
pub fn with_multiplier<R>(work: impl FnOnce(&mut Multiplier) -> R) -> R {
    work(&mut Multiplier::new())
}
