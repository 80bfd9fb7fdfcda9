//! How a caller hears of progress, and stops the work.
//!
//! A `Multiplier` keeps the caller's closure in its [`Observer`]. There are two ways to it:
//!
//! | from | way | how often |
//! | --- | --- | --- |
//! | a product, on any of its threads | a [`Watch`] for that product | each tile, block, slice, range, or modulus of the FFT |
//! | a loop of short steps in `arith` | [`Observer::tick`] | after a set amount of work |
//!
//! A stop is [`Error::Stopped`], which returns up the stack as any error does, and frees memory on its way.

use crate::base::error::Error;
use core::ops::ControlFlow;
use core::panic::AssertUnwindSafe;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[cfg(not(feature = "rayon"))]
use alloc::boxed::Box as Pointer;
#[cfg(feature = "rayon")]
use alloc::sync::Arc as Pointer;

/// What a [`Multiplier`](crate::Multiplier) has done since it last called its
/// [observer](crate::Multiplier::with_observer). Both counts may be zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// A rough measure of long products: a transform of `n` limbs counts `n log2 n`, and a product takes about three.
    /// Single passes count nothing, nor do most short products. The amounts may change between releases.
    pub work: u64,
    /// The bits of its exponent that a modular power has worked through. The first and the last few are left out.
    pub exponent_bits: u64,
}

type Callback = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// The caller's closure, if there is one.
#[derive(Default)]
pub struct Observer {
    /// No state of ours is broken if it panics.
    callback: Option<AssertUnwindSafe<Pointer<Callback>>>,
    /// What [`Self::tick`] has counted since its last call of the closure, in this operation or earlier ones.
    limb_steps: u64,
    work: u64,
}

impl Observer {
    pub fn new(callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { callback: Some(AssertUnwindSafe(Pointer::new(callback))), ..Self::default() }
    }

    #[inline]
    pub fn is_set(&self) -> bool {
        self.callback.is_some()
    }

    #[inline]
    pub fn watch(&self) -> Watch<'_> {
        let callback = self.callback.as_ref().map(|callback| &*callback.0);
        Watch { callback, is_stopped: AtomicBool::new(false) }
    }

    /// Counts a step of about that many operations on limbs, and calls the closure once they add up to enough.
    #[inline]
    pub fn tick(&mut self, limb_steps: usize) -> Result<(), Error> {
        if self.is_set() { self.count(limb_steps as u64, &mut 0) } else { Ok(()) }
    }

    /// As [`Self::tick`], for a step that also counts as that much [`Progress::work`].
    #[inline]
    pub fn tick_work(&mut self, limb_steps: usize, work: usize) -> Result<(), Error> {
        self.work += if self.is_set() { work as u64 } else { 0 };
        self.tick(limb_steps)
    }

    /// As [`Self::tick`], for that many squares in a modular power of `len` limbs. The power keeps the count of the
    /// `unreported` bits of its exponent.
    #[inline]
    pub fn tick_squares(
        &mut self,
        squares: u32,
        len: usize,
        unreported: &mut u64,
    ) -> Result<(), Error> {
        if !self.is_set() {
            return Ok(());
        }
        *unreported += u64::from(squares);
        self.count((len as u64).saturating_pow(2).saturating_mul(squares.into()), unreported)
    }

    #[cold]
    fn count(&mut self, limb_steps: u64, exponent_bits: &mut u64) -> Result<(), Error> {
        /// From about 20 µs to 1 ms of work.
        const STEPS_BETWEEN_CALLS: u64 = 1 << 16;
        self.limb_steps = self.limb_steps.saturating_add(limb_steps);
        if self.limb_steps < STEPS_BETWEEN_CALLS {
            return Ok(());
        }
        self.limb_steps = 0;
        let [work, exponent_bits] = [&mut self.work, exponent_bits].map(core::mem::take);
        self.watch().report(Progress { work, exponent_bits })
    }

    /// Makes observers for threads that each have a multiplier. They call this one's closure, and stop together.
    #[cfg(feature = "rayon")]
    pub fn for_threads(&self) -> impl Fn() -> Self + Send + use<> {
        let shared = self.callback.as_ref().map(|callback| {
            let (callback, is_stopped) = (callback.0.clone(), AtomicBool::new(false));
            Pointer::new(move |progress| call(&*callback, &is_stopped, progress))
        });
        move || Self {
            callback: shared.clone().map(|shared| AssertUnwindSafe(shared as _)),
            ..Self::default()
        }
    }
}

/// The observer of one product, which its threads share. The default has none, and never fails.
#[derive(Default)]
pub struct Watch<'a> {
    callback: Option<&'a Callback>,
    is_stopped: AtomicBool,
}

impl Watch<'_> {
    #[inline]
    pub fn has_observer(&self) -> bool {
        self.callback.is_some()
    }

    /// Fails if the work is to stop.
    #[inline]
    pub fn poll(&self) -> Result<(), Error> {
        self.report_transforms(0, 0, 1)
    }

    /// As [`Self::poll`], after one of `parts` equal parts of `count` transforms of `limbs` limbs.
    #[inline]
    pub fn report_transforms(&self, count: u64, limbs: usize, parts: usize) -> Result<(), Error> {
        if !self.has_observer() {
            return Ok(());
        }
        let work = count * (limbs / parts) as u64 * u64::from((limbs | 1).ilog2());
        self.report(Progress { work, exponent_bits: 0 })
    }

    #[cold]
    fn report(&self, progress: Progress) -> Result<(), Error> {
        let stops = |callback| call(callback, &self.is_stopped, progress).is_break();
        if self.callback.is_some_and(stops) { Err(Error::Stopped) } else { Ok(()) }
    }
}

/// A stop is remembered in `is_stopped`, so that the closure need ask for it only once, on one thread.
fn call(callback: &Callback, is_stopped: &AtomicBool, progress: Progress) -> ControlFlow<()> {
    if is_stopped.load(Relaxed) || callback(progress).is_break() {
        is_stopped.store(true, Relaxed);
        return ControlFlow::Break(());
    }
    ControlFlow::Continue(())
}
