//! Scratch that a thread keeps for C callers, and that outlasts a `longjmp` out of a product.
//!
//! A signal handler may interrupt a product and multiply, and then either return or jump away. A jump
//! runs no destructor, so nothing gives the scratch back. A call that finds the scratch taken therefore
//! cannot tell whether its *holder*, the call that took it, will ever go on. It takes another of the
//! thread's few *slots*, and leaves the question until it next has to allocate.
//!
//! Each call writes a *mark* in its own stack frame, and holds a slot under that mark's address:
//!
//! ```text
//! the thread's stack                    its slots
//! a product, with its mark at A   <--   0: held under A
//!   a signal handler
//!     a product, mark at B        <--   1: held under B
//!                                       2 to 6: free
//!                                       7: the last, used only while signals wait
//! ```
//!
//! A live frame keeps its mark. So the holder is certainly gone if a later call has its mark at the
//! same address, as when a loop is interrupted, or if the mark has been overwritten or unmapped. A
//! *sweep* looks at every slot, and frees the scratch of those that are idle or whose holders are gone.
//!
//! Memory is allocated and freed only while signals are [`Deferred`]. At any other moment, a jump
//! leaves each slot with a valid allocation. Signals also wait for any product in the last slot, so
//! that jumps cannot use up all of them.

use super::KEPT_BYTES;
use crate::base::error::Error;
use crate::runtime::scratch::Scratch;
use crate::runtime::signals::{Deferred, where_handlers_may_jump};
use core::cell::{Cell, UnsafeCell};
use core::mem::ManuallyDrop;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

type Slots = [Slot; LAST + 1];
/// The index of the last slot, which a call takes only when all the others are held.
const LAST: usize = 7;
/// Products in the last slot keep signals waiting. So once their scratch words add up to this many, the
/// next one sweeps, in the hope of freeing an ordinary slot.
const WORDS_BETWEEN_SWEEPS: u64 = 1 << 22;
/// The holder of a slot that is free.
const NOBODY: usize = 0;

std::thread_local! {
    /// The slots have no destructor, because a thread's first use of a variable with one allocates,
    /// which is allowed only while signals wait. `OWNER` frees them instead.
    static SLOTS: ManuallyDrop<Slots> =
        const { ManuallyDrop::new([const { Slot::empty() }; _]) };
    /// The count toward `WORDS_BETWEEN_SWEEPS`.
    static WORDS_IN_LAST_SLOT: Cell<u64> = const { Cell::new(0) };
    /// It is touched before a slot allocates, which registers its destructor.
    static OWNER: Owner = const { Owner };
}

/// A product, given its scratch.
pub trait Work<R>: FnOnce(&mut [u64]) -> Result<R, Error> {}
impl<R, F: FnOnce(&mut [u64]) -> Result<R, Error>> Work<R> for F {}

/// Frees the slots when the thread ends.
struct Owner;

impl Drop for Owner {
    fn drop(&mut self) {
        let signals = Deferred::new();
        // SAFETY: the thread is ending, so no holder will go on.
        SLOTS.with(|slots| slots.iter().for_each(|slot| unsafe { slot.clear(&signals) }));
    }
}

/// A word on the stack whose value follows from its address, so that another call can check it.
struct Mark(AtomicUsize);

impl Mark {
    /// Runs `work` with the address of a mark that stays intact until it returns.
    #[inline(always)]
    fn during<R>(work: impl FnOnce(usize) -> R) -> R {
        let mark = Self(AtomicUsize::new(0));
        let address = core::hint::black_box(mark.0.as_ptr()).expose_provenance();
        mark.0.store(Self::value_at(address), Relaxed);
        let result = work(address);
        core::hint::black_box(&mark);
        result
    }

    fn value_at(address: usize) -> usize {
        !address
    }

    /// Whether the mark at `address` has been overwritten or unmapped. The operating system does the
    /// reading, since the stack may be that of a coroutine and have been freed. If it refuses for any
    /// other reason, the mark counts as intact.
    #[cfg(target_os = "linux")]
    fn is_gone(address: usize) -> bool {
        let mut value = 0usize;
        let word = |iov_base| libc::iovec { iov_base, iov_len: size_of::<usize>() };
        let to = word((&raw mut value).cast());
        let from = word(core::ptr::with_exposed_provenance_mut(address));
        // SAFETY: the call writes only `value`, and fails if it cannot read at `address`.
        match unsafe { libc::process_vm_readv(libc::getpid(), &to, 1, &from, 1, 0) } {
            -1 => std::io::Error::last_os_error().raw_os_error() == Some(libc::EFAULT),
            _ => value != Self::value_at(address),
        }
    }

    #[cfg(not(target_os = "linux"))]
    fn is_gone(_: usize) -> bool {
        false
    }
}

/// One allocation of scratch, and the call that is using it.
struct Slot {
    /// The address of the holder's mark, or `NOBODY`. Only one thread sees it, but it is atomic because
    /// a signal may come between any two instructions.
    holder: AtomicUsize,
    scratch: UnsafeCell<Scratch>,
}

impl Slot {
    const fn empty() -> Self {
        Self { holder: AtomicUsize::new(NOBODY), scratch: UnsafeCell::new(Scratch::EMPTY) }
    }

    /// Takes the slot if it is free, or was left by a call whose frame this one has replaced.
    fn take(&self, mark: usize) -> bool {
        match self.holder.compare_exchange(NOBODY, mark, AcqRel, Acquire) {
            Ok(_) => true,
            Err(holder) => holder == mark,
        }
    }

    fn give_back(&self) {
        self.holder.store(NOBODY, Release);
    }

    /// Whether the scratch can give `words` words without allocating.
    ///
    /// # Safety
    ///
    /// The caller has taken the slot.
    unsafe fn holds(&self, words: u64) -> bool {
        // SAFETY: the caller's contract.
        unsafe { (*self.scratch.get()).holds(words) }
    }

    /// Runs `work` in the scratch, which [`holds`](Self::holds) `words`, and gives the slot back.
    /// Scratch of more than `KEPT_BYTES` is then freed.
    ///
    /// # Safety
    ///
    /// The caller has taken the slot, under a mark that outlasts this call.
    unsafe fn lend<R>(&self, words: u64, work: impl Work<R>) -> Result<R, Error> {
        // SAFETY: the caller's contract.
        let scratch = unsafe { &mut *self.scratch.get() };
        let outcome = scratch.get(words).and_then(work);
        if scratch.bytes() > KEPT_BYTES {
            // SAFETY: `work` is done with the scratch.
            unsafe { self.clear(&Deferred::new()) };
        } else {
            self.give_back();
        }
        outcome
    }

    /// Frees the scratch and gives the slot back. The argument proves that signals are waiting.
    ///
    /// # Safety
    ///
    /// No call will use the scratch that it holds now.
    unsafe fn clear(&self, _: &Deferred) {
        // SAFETY: the caller's contract.
        unsafe { *self.scratch.get() = Scratch::EMPTY };
        self.give_back();
    }
}

/// The sweep: clears every slot but those of other calls that may yet go on. The current call, whose
/// mark is at `mark`, must not be using the scratch of any slot.
fn clear_unused(slots: &Slots, mark: usize, signals: &Deferred) {
    for slot in slots {
        if slot.take(mark) || Mark::is_gone(slot.holder.load(Relaxed)) {
            // SAFETY: the slot is ours and idle, or its holder's frame is gone.
            unsafe { slot.clear(signals) };
        }
    }
}

/// Frees the scratch that this thread keeps.
pub fn release() {
    crate::runtime::spare_blocks::release();
    let signals = Deferred::new();
    Mark::during(|mark| SLOTS.with(|slots| clear_unused(slots, mark, &signals)));
}

/// Takes a slot before the last. One that a jump left under this same mark comes first, or else jumps
/// from one depth of the stack could hold several.
#[inline]
fn take_ordinary(slots: &Slots, mark: usize) -> Option<&Slot> {
    let ordinary = &slots[..LAST];
    let left_here = ordinary.iter().filter(|slot| slot.holder.load(Relaxed) == mark);
    left_here.chain(ordinary).find(|slot| slot.take(mark))
}

/// Lends `work` that many aligned words, whose contents are left over from earlier use.
pub fn with_scratch<R>(words: u64, work: impl Work<R>) -> Result<R, Error> {
    Mark::during(|mark| {
        SLOTS.with(|slots| match take_ordinary(slots, mark) {
            // SAFETY: we have just taken the slot.
            Some(slot) if unsafe { slot.holds(words) } => unsafe { slot.lend(words, work) },
            Some(_) => sweep_and_lend(slots, mark, words, work, Deferred::new()),
            None => lend_last(slots, mark, words, work),
        })
    })
}

/// Runs `work` when all the other slots are held. It uses the last slot, with signals waiting, unless
/// that has to grow or a sweep is due.
#[cold]
fn lend_last<R>(slots: &Slots, mark: usize, words: u64, work: impl Work<R>) -> Result<R, Error> {
    let signals = Deferred::new();
    WORDS_IN_LAST_SLOT.set(WORDS_IN_LAST_SLOT.get() + words);
    let slot = &slots[LAST];
    if WORDS_IN_LAST_SLOT.get() < WORDS_BETWEEN_SWEEPS && slot.take(mark) {
        // SAFETY: we have just taken the slot.
        unsafe {
            if slot.holds(words) {
                return slot.lend(words, work);
            }
        }
    }
    WORDS_IN_LAST_SLOT.set(0);
    sweep_and_lend(slots, mark, words, work, signals)
}

/// Frees all the scratch that is unused, allocates anew in the first free slot, and runs `work` there.
/// Signals are let through again before `work`, unless that slot is the last.
#[cold]
fn sweep_and_lend<R>(
    slots: &Slots,
    mark: usize,
    words: u64,
    work: impl Work<R>,
    signals: Deferred,
) -> Result<R, Error> {
    clear_unused(slots, mark, &signals);
    let taken = OWNER.try_with(|_| slots.iter().position(|slot| slot.take(mark)));
    let Ok(Some(index)) = taken else {
        // No slot can be had: either the thread is ending, or all are held because a signal that
        // does not wait has interrupted a product in the last one.
        return grow(&mut Scratch::default(), words).and_then(work);
    };
    let slot = &slots[index];
    // SAFETY: we have just taken the slot.
    grow(unsafe { &mut *slot.scratch.get() }, words).inspect_err(|_| slot.give_back())?;
    if index != LAST {
        drop(signals);
    }
    // SAFETY: we still hold it.
    unsafe { slot.lend(words, work) }
}

/// Allocates as for any C caller, so that no advice about pages stays on its heap.
fn grow(scratch: &mut Scratch, words: u64) -> Result<&mut [u64], Error> {
    where_handlers_may_jump(|| scratch.get(words))
}
