//! The multiplier that each thread keeps for the free functions.

use super::multiplier::Multiplier;
#[cfg(feature = "std")]
use crate::runtime::workspace::KEPT_BYTES;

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
            if self.0.workspace.kept_bytes() > KEPT_BYTES {
                self.0.workspace.offer_back();
            }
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

#[cfg(feature = "std")]
impl Multiplier {
    /// Lends `work` this multiplier, working in the scratch that the free functions keep for this thread. Settings of
    /// your own then need no multiplier to be stored, and [`release_scratch`](crate::release_scratch) frees what is kept.
    ///
    /// ```
    /// use latticemul::{Backend, Multiplier};
    ///
    /// let scalar = Multiplier::new().with_backend(Backend::Scalar)?;
    /// assert_eq!(scalar.in_thread_scratch(|multiplier| multiplier.pow(&[3], 4))?, [81]);
    /// # Ok::<(), latticemul::Error>(())
    /// ```
    pub fn in_thread_scratch<R>(mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        // Its own memory would lie idle meanwhile, outside any limit.
        self.workspace.release();
        with_multiplier(|kept| {
            self.workspace.swap_memory(&mut kept.workspace);
            let result = work(&mut self);
            self.workspace.swap_memory(&mut kept.workspace);
            result
        })
    }
}
