//! All the memory that a multiplier keeps, and its one budget.
//!
//! | memory | taken by | is kept | counts against the limit |
//! | --- | --- | --- | --- |
//! | a product's scratch | [`Workspace::with_scratch`] | until a larger one or a reservation needs its place | yes |
//! | spectra, and tables of powers | [`Workspace::try_reserve`], and then their user allocates | for one operation | yes |
//! | [buffers](Purpose) for copies and temporaries | [`Workspace::take`] | between calls, unless there is a limit | no |
//! | the tables of the paper's recursion | `Workspace::tables` | between calls, unless there is a limit | no |
//! | the direct NTT's tables, of 34 KB for each of up to 16 primes | `Workspace::direct_tables` | between calls | no |
//!
//! The scratch and all that is reserved never pass the limit together. What is reserved only saves time, so an operation
//! that is refused it takes a leaner method. No method can do without its temporaries, so those are not counted.
//! Half-gcd and division put their spectra in buffers beside other things, and reserve just the spectra's part.

#[cfg(any(feature = "capi", feature = "gmp-preload"))]
#[allow(dead_code, reason = "on some targets the preload is empty")]
pub mod slots;

use super::direct_tables::TableCache;
use super::scratch::Scratch;
use crate::base::error::Error;

/// The most memory that a thread holds between calls, for the free functions or for C.
#[cfg(feature = "std")]
pub const KEPT_BYTES: usize = 128 << 20;

/// What a buffer is for. There is one of each, since work on copies needs temporaries too.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// Operands that do not come as slices of 64-bit limbs, and their results. Also a residue that is being replaced.
    Copies,
    /// The temporaries of `arith`, and the arrays of the paper's recursion.
    Temporaries,
    /// The divisor of a long division, with its spectrum.
    Divisor,
    /// The same for its reciprocal, and for a power in a conversion from text. Also a modular power's table.
    Factor,
    /// A product by one of those two.
    Product,
}

/// The part of the budget that operations in progress have set aside, in words.
#[derive(Clone, Copy, Default)]
pub struct Reserved {
    held: u64,
    /// What must stay free, as scratch for the products that use the held memory.
    for_products: u64,
}

#[derive(Default)]
pub struct Workspace {
    limit: Option<u64>,
    /// An operation that reserves memory puts the earlier value back when it has freed that.
    pub reserved: Reserved,
    scratch: Scratch,
    buffers: [Scratch; Purpose::Product as usize + 1],
    pub direct_tables: TableCache,
    /// Those of the last product by the recursion. Nothing changes them once they are built, so no panic spoils them.
    #[cfg(feature = "lattice")]
    pub tables:
        Option<core::panic::AssertUnwindSafe<alloc::boxed::Box<dyn core::any::Any + Send + Sync>>>,
    /// Whether scratch comes from the thread's [`slots`], which a C caller's `longjmp` does not lose.
    #[cfg(any(feature = "capi", feature = "gmp-preload"))]
    pub uses_slots: bool,
}

impl Workspace {
    /// In words.
    #[inline]
    pub fn limit(&self) -> Option<u64> {
        self.limit
    }

    pub fn set_limit(&mut self, words: u64) {
        self.limit = Some(words);
        self.keep_to_limit();
    }

    /// The words that a product's scratch may take.
    #[inline]
    pub fn free_words(&self) -> u64 {
        self.limit.map_or(u64::MAX, |limit| limit.saturating_sub(self.reserved.held))
    }

    /// Counts `words` that the caller will allocate, and returns true, if enough stays free for products: `for_products`
    /// words, and as many as any reservation that is still held has asked for.
    #[inline]
    pub fn try_reserve(&mut self, words: u64, for_products: u64) -> bool {
        if self.limit.is_none() {
            return true;
        }
        let for_products = for_products.max(self.reserved.for_products);
        let fits = words + for_products <= self.free_words();
        if fits {
            self.reserved = Reserved { held: self.reserved.held + words, for_products };
            self.keep_to_limit();
        }
        fits
    }

    /// Lends `work` that many aligned words, or fails if they pass [`Self::free_words`]. Their contents mean nothing.
    #[inline]
    pub fn with_scratch<R>(
        &mut self,
        words: u64,
        work: impl FnOnce(&mut [u64]) -> Result<R, Error>,
    ) -> Result<R, Error> {
        if words > self.free_words() {
            return Err(Error::MemoryLimit { needed_bytes: 8 * (words + self.reserved.held) });
        }
        // A slot would free more than `KEPT_BYTES` after each product, and the next would map it again.
        #[cfg(any(feature = "capi", feature = "gmp-preload"))]
        if self.uses_slots && (1..=KEPT_BYTES as u64 / 8).contains(&words) {
            return slots::with_scratch(words, work);
        }
        work(self.scratch.get(words)?)
    }

    /// Takes a buffer out, so that its user is free to multiply. A second user meanwhile gets an empty one.
    #[inline]
    pub fn take(&mut self, purpose: Purpose) -> Scratch {
        core::mem::take(&mut self.buffers[purpose as usize])
    }

    /// Keeps a buffer for its next user, unless there is a limit.
    #[inline]
    pub fn put_back(&mut self, purpose: Purpose, buffer: Scratch) {
        /// Fresh pages cost a division a fifth of its time, unless they are huge ones. So its longest buffers are not kept.
        const MAX_DIVISION_BYTES: usize = 64 << 20;
        let is_any_size = matches!(purpose, Purpose::Copies | Purpose::Temporaries);
        if self.limit.is_none() && (is_any_size || buffer.bytes() <= MAX_DIVISION_BYTES) {
            self.buffers[purpose as usize] = buffer;
        }
    }

    /// Frees what the limit, if there is one, does not allow to be kept.
    #[inline(never)]
    pub fn keep_to_limit(&mut self) {
        if self.limit.is_some() {
            let scratch = core::mem::take(&mut self.scratch);
            self.release();
            if scratch.capacity() <= self.free_words() {
                self.scratch = scratch;
            }
        }
    }

    /// Frees all the memory that is kept.
    pub fn release(&mut self) {
        (self.scratch, self.buffers, self.direct_tables) = Default::default();
        #[cfg(feature = "lattice")]
        drop(self.tables.take());
    }

    #[inline]
    pub fn kept_bytes(&self) -> usize {
        self.scratch.bytes() + self.buffers.iter().map(Scratch::bytes).sum::<usize>()
    }

    /// Lets the system take back each block that does not fit [`KEPT_BYTES`] with those before it.
    #[cfg(feature = "std")]
    #[cold]
    pub fn offer_back(&mut self) {
        let mut left = KEPT_BYTES;
        for block in [&mut self.scratch].into_iter().chain(&mut self.buffers) {
            if block.bytes() > left {
                block.offer_back();
            }
            left -= block.bytes();
        }
    }

    /// Exchanges the kept memory. Each workspace keeps its own limit.
    #[cfg(feature = "std")]
    pub fn swap_memory(&mut self, other: &mut Self) {
        core::mem::swap(self, other);
        core::mem::swap(&mut self.limit, &mut other.limit);
        self.keep_to_limit();
    }
}
