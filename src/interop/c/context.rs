//! A C caller's threads, memory limit and tuning. A context never changes, so threads can share one. Each thread has at most one
//! in use, which all its calls follow.

use super::pointers::{boxed, free, is_usable};
use super::status::{BAD_TUNING, INVALID_ARGUMENT, OK, guarded};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::interop::foreign::{self, Deferred};
use crate::product::multiplier::Multiplier;
use crate::product::plan::Settings;
use core::cell::Cell;
use core::ffi::{CStr, c_char, c_int};
use core::mem::MaybeUninit;

pub struct Context {
    settings: Settings,
    /// In words.
    limit: Option<u64>,
    #[cfg(feature = "rayon")]
    pool: Option<pool::Pool>,
}

std::thread_local! {
    static IN_USE: Cell<*const Context> = const { Cell::new(core::ptr::null()) };
}

/// The reference must not outlast the call from C that asked for it.
fn in_use<'a>() -> Option<&'a Context> {
    // SAFETY: the header forbids freeing a context that another thread has in use, and freeing it on this one ends its use.
    unsafe { IN_USE.get().as_ref() }
}

impl Context {
    /// Runs `work` under these settings, for numbers of about `len` limbs.
    fn run<T: Send>(&self, len: usize, work: impl FnOnce(Settings) -> T + Send) -> T {
        #[cfg(feature = "rayon")]
        if let Some(pool) = self.pool.as_ref().filter(|pool| pool.serves(len)) {
            return pool.run(|| work(Settings { threads: 0, ..self.settings }));
        }
        let _ = len;
        work(self.settings)
    }
}

/// As [`foreign::compute`], under the thread's context. `len` is about the limbs of the longest number.
pub fn compute<T: Send, R>(
    len: usize,
    work: impl FnOnce(&mut Multiplier) -> Result<T, Error> + Send,
    deliver: impl FnOnce(T) -> R,
) -> Result<R, Error> {
    let under_context = |multiplier: &mut Multiplier| {
        let Some(context) = in_use() else { return work(multiplier) };
        context.limit.into_iter().for_each(|words| multiplier.workspace.set_limit(words));
        context.run(len, |settings| {
            multiplier.settings = settings;
            work(multiplier)
        })
    };
    foreign::compute(under_context, deliver)
}

/// Frees the scratch of this thread, and of the threads of its context.
#[unsafe(no_mangle)]
extern "C" fn latticemul_release_scratch() {
    let _signals = Deferred::new();
    crate::product::free_functions::release_scratch();
    #[cfg(feature = "rayon")]
    if let Some(pool) = in_use().and_then(|context| context.pool.as_ref()) {
        pool.release_scratch();
    }
}

/// As [`foreign::mul_by_plan`], under the thread's context.
#[inline(never)]
pub fn mul(out: &mut [MaybeUninit<u64>], a: &[u64], b: &[u64]) -> Result<(), Error> {
    let Some(context) = in_use() else {
        return foreign::mul_by_plan(&Settings::new(Backend::best()), u64::MAX, out, a, b);
    };
    context.run(out.len(), |settings| {
        foreign::mul_by_plan(&settings, context.limit.unwrap_or(u64::MAX), out, a, b)
    })
}

/// # Safety
///
/// `context` is null or can be written. `tuning` is null or ends in NUL.
#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_context_new(
    context: *mut *mut Context,
    threads: usize,
    memory_limit: usize,
    tuning: *const c_char,
) -> c_int {
    if !is_usable(context) {
        return INVALID_ARGUMENT;
    }
    // Starting threads allocates. They inherit this mask, and so leave the host's signals to the host's own threads.
    let _signals = Deferred::new();
    guarded(|| {
        let mut multiplier = Multiplier::new();
        if !tuning.is_null() {
            // SAFETY: it is not null, and the caller vouches for its end.
            let Ok(text) = unsafe { CStr::from_ptr(tuning) }.to_str() else {
                return Ok(BAD_TUNING);
            };
            multiplier = multiplier.with_tuning(&text.parse()?);
        }
        let _ = threads;
        let new = boxed(Context {
            settings: multiplier.settings,
            limit: (memory_limit > 0).then_some(memory_limit as u64 / 8),
            #[cfg(feature = "rayon")]
            pool: pool::Pool::start(threads),
        })?;
        // SAFETY: it is aligned and not null.
        unsafe { context.write(new) };
        Ok(OK)
    })
}

/// # Safety
///
/// `context` is null, or is live for as long as it is in use.
#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_context_use(context: *const Context) -> *const Context {
    IN_USE.replace(context)
}

/// # Safety
///
/// `context` is null, or is live and in use on no other thread.
#[unsafe(no_mangle)]
unsafe extern "C" fn latticemul_context_free(context: *mut Context) {
    if IN_USE.get() == context.cast_const() {
        IN_USE.set(core::ptr::null());
    }
    // SAFETY: the contract is the same.
    unsafe { free(context) }
}

#[cfg(feature = "rayon")]
mod pool {
    use crate::interop::foreign::{Deferred, in_default_float_state};
    use crate::runtime::signals::where_handlers_may_jump;
    use std::thread::{JoinHandle, available_parallelism};
    use std::vec::Vec;

    /// Threads of a context's own, so that they end with it, and a `fork` harms no other.
    pub struct Pool {
        /// `None` only while it is dropped.
        pool: Option<rayon::ThreadPool>,
        threads: Vec<JoinHandle<()>>,
        /// A child of `fork` has none of the threads.
        process: u32,
    }

    impl Pool {
        /// `None` for one thread, or if the system refuses them.
        pub fn start(threads: usize) -> Option<Self> {
            /// No product has work for more.
            const MOST: usize = 256;
            let threads =
                if threads == 0 { available_parallelism().map_or(1, usize::from) } else { threads };
            if threads == 1 {
                return None;
            }
            let mut handles = Vec::new();
            let builder = rayon::ThreadPoolBuilder::new()
                .num_threads(threads.min(MOST))
                .spawn_handler(|thread| {
                    std::thread::Builder::new()
                        .spawn(|| thread.run())
                        .map(|handle| handles.push(handle))
                });
            // A thread inherits the floating-point state.
            let pool = in_default_float_state(|| builder.build()).ok()?;
            Some(Self { pool: Some(pool), threads: handles, process: std::process::id() })
        }

        /// Whether work on `len` limbs may repay waking the threads.
        pub fn serves(&self, len: usize) -> bool {
            len >= 1 << 12 && self.has_threads()
        }

        fn has_threads(&self) -> bool {
            self.process == std::process::id()
        }

        pub fn release_scratch(&self) {
            if let Some(pool) = self.pool.as_ref().filter(|_| self.has_threads()) {
                pool.broadcast(|_| crate::product::free_functions::release_scratch());
            }
        }

        pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
            // The threads borrow this stack, so no handler may jump out of it. They allocate as for any C caller all the same,
            // which keeps advice about huge pages off the host's heap.
            let _signals = Deferred::new();
            self.pool
                .as_ref()
                .expect("it is not being dropped")
                .install(|| where_handlers_may_jump(work))
        }
    }

    impl Drop for Pool {
        fn drop(&mut self) {
            let (pool, threads) = (self.pool.take(), core::mem::take(&mut self.threads));
            if !self.has_threads() {
                return core::mem::forget((pool, threads));
            }
            drop(pool);
            threads.into_iter().for_each(|thread| drop(thread.join()));
        }
    }
}
