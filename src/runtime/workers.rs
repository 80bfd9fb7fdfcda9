//! Sharing work among threads. Without the `rayon` feature, there is only the caller's.

/// How many threads may work at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Workers(usize);

impl Workers {
    pub const ONE: Self = Self(1);

    /// At most `threads` threads of the rayon pool that the caller is in, or else of the global pool.
    /// As in `Multiplier::with_threads`, 0 asks for all of them. If the global pool cannot start, there
    /// is only the caller's thread.
    #[inline]
    pub fn in_current_pool(threads: usize) -> Self {
        #[cfg(feature = "rayon")]
        if threads != 1 && has_pool() {
            let all = rayon::current_num_threads();
            return Self(if threads == 0 { all } else { threads.min(all) });
        }
        let _ = threads;
        Self::ONE
    }

    /// The number of threads. Without `rayon` it is a constant, so the code for more is compiled away.
    pub fn count(self) -> usize {
        if cfg!(feature = "rayon") { self.0 } else { 1 }
    }

    /// Lowers the count to `threads`, but not below 1.
    pub fn at_most(self, threads: usize) -> Self {
        Self(self.0.min(threads).max(1))
    }

    /// Runs `work` inside the pool, so that its phases do not each have to wake the threads.
    #[inline]
    pub fn enter<R: Send>(self, work: impl FnOnce() -> R + Send) -> R {
        #[cfg(feature = "rayon")]
        if self.0 > 1 && has_pool() {
            return rayon::join(work, || ()).0;
        }
        work()
    }

    /// Calls `work` on every item, in no fixed order. Each thread first takes one of `states` as its
    /// own, so there must be one for each thread. It then takes the next item whenever it is free.
    ///
    /// After an error no further item is started, and the error is returned once all the threads are done.
    #[inline]
    pub fn try_for_each<S, T, E: Send + Sync>(
        self,
        mut states: impl Iterator<Item = S> + Send,
        mut items: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut S, T) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        const NO_STATE: &str = "there is a state for each worker";
        #[cfg(feature = "rayon")]
        if self.0 > 1 && has_pool() {
            use std::sync::{Mutex, OnceLock};
            let (states, items, failure) = (Mutex::new(states), Mutex::new(items), OnceLock::new());
            fork(self.0, &|| {
                let mut state = take(&states).expect(NO_STATE);
                while let Some(item) = take(&items).filter(|_| failure.get().is_none()) {
                    _ = work(&mut state, item).map_err(|error| failure.set(error));
                }
            });
            return failure.into_inner().map_or(Ok(()), Err);
        }
        let mut state = states.next().expect(NO_STATE);
        items.try_for_each(|item| work(&mut state, item))
    }

    /// As [`Self::try_for_each`], for work that cannot fail.
    #[inline]
    pub fn for_each<S, T>(
        self,
        states: impl Iterator<Item = S> + Send,
        items: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut S, T) + Sync,
    ) {
        let Ok(()) = self.try_for_each(states, items, |state, item| {
            work(state, item);
            Ok::<_, core::convert::Infallible>(())
        });
    }
}

/// Whether rayon can take work from this thread. This must be asked first, because rayon's own
/// functions panic where the global pool cannot start. A `Transform` may be made inside one pool and
/// used outside it, so each use asks again.
#[cfg(feature = "rayon")]
fn has_pool() -> bool {
    use core::error::Error;
    static HAS_GLOBAL_POOL: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        match rayon::ThreadPoolBuilder::new().build_global() {
            Ok(()) => true,
            // An error has a source only when the system refused to start a thread.
            Err(error) if error.source().is_some() => false,
            // Other code has already tried to start the global pool. If it failed, the only sign is
            // that using the pool panics.
            Err(_) => std::panic::catch_unwind(rayon::current_num_threads).is_ok(),
        }
    });
    // On WebAssembly, rayon makes a pool of the caller's thread by itself.
    cfg!(target_family = "wasm") || rayon::current_thread_index().is_some() || *HAS_GLOBAL_POOL
}

/// Takes the next item from an iterator that threads share, and unlocks it before the item is used.
#[cfg(feature = "rayon")]
fn take<I: Iterator>(queue: &std::sync::Mutex<I>) -> Option<I::Item> {
    queue.lock().expect("no worker panics while it takes an item").next()
}

/// Calls `work` `threads` times, in parallel as far as the pool has idle threads.
#[cfg(feature = "rayon")]
fn fork(threads: usize, work: &(dyn Fn() + Sync)) {
    if threads == 1 {
        return work();
    }
    rayon::join(|| fork(threads / 2, work), || fork(threads - threads / 2, work));
}
