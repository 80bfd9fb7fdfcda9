//! `Multiplier`: the user's settings, and the scratch memory that its products reuse.

use super::shortcuts::{
    between_zeros, try_ifma, try_narrow, try_short, try_tiny, try_tiny_square, try_unrolled,
};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::tuning::Tuning;
use crate::product::driver;
use crate::product::plan::{Algorithm, Lengths, Plan, Settings};
use crate::runtime::scratch::Scratch;
use crate::runtime::tables;
use core::fmt;

/// Multiplies with chosen settings, reports failure as an [`Error`], and reuses its scratch memory.
///
/// ```
/// use latticemul::{Backend, Multiplier};
///
/// let mut multiplier = Multiplier::new().with_backend(Backend::Scalar)?;
/// let mut product = [0; 3];
/// multiplier.mul(&mut product, &[0, 1], &[7])?;
/// assert_eq!(product, [0, 7, 0]);
/// # Ok::<(), latticemul::Error>(())
/// ```
pub struct Multiplier {
    pub(crate) settings: Settings,
    /// What [`Self::with_backend`] was given, which outranks the tuning's choice.
    chosen_backend: Option<Backend>,
    /// The user's tuning laid over the built-in one, so that every key has a value. Without one, nothing need be copied.
    tuning: Option<Tuning>,
    pub(crate) scratch: Scratch,
    /// Memory for copies of operands that do not come as slices of 64-bit limbs, and their product.
    pub(crate) staging: Scratch,
    /// Memory for the temporaries of `arith`.
    pub(crate) room: Scratch,
    #[cfg(feature = "lattice")]
    recursion: driver::lattice::Kept,
}

impl Multiplier {
    /// The best back end for this CPU, with [`Algorithm::Auto`]. Allocates nothing.
    #[inline]
    pub fn new() -> Self {
        Self {
            settings: Settings::new(Backend::best()),
            chosen_backend: None,
            tuning: None,
            scratch: Scratch::default(),
            staging: Scratch::default(),
            room: Scratch::default(),
            #[cfg(feature = "lattice")]
            recursion: driver::lattice::Kept::default(),
        }
    }

    /// Uses `backend`.
    ///
    /// # Errors
    ///
    /// [`Error::BackendUnavailable`] if this CPU cannot run it.
    pub fn with_backend(mut self, backend: Backend) -> Result<Self, Error> {
        self.chosen_backend = Some(backend.checked()?);
        Ok(self.retuned())
    }

    /// Uses the crossovers and block sizes of `tuning`, and the built-in ones where it has none.
    /// Unless [`with_backend`](Self::with_backend) names one, it also chooses the back end.
    ///
    /// A tuning changes how long a product takes, and never its value.
    #[must_use]
    pub fn with_tuning(mut self, tuning: &Tuning) -> Self {
        self.tuning = Some(tuning.over(tables::tuning()));
        self.retuned()
    }

    /// Brings the settings' back end and parameters into line with `chosen_backend` and `tuning`.
    fn retuned(mut self) -> Self {
        let tuning = self.tuning.as_ref().unwrap_or(tables::tuning());
        let backend = self.chosen_backend.unwrap_or_else(|| Backend::best_under(tuning));
        self.settings.backend = backend;
        self.settings.parameters = tuning.parameters(backend);
        self
    }

    /// Uses `algorithm`.
    #[must_use]
    pub fn with_algorithm(mut self, algorithm: Algorithm) -> Self {
        self.settings.algorithm = algorithm;
        self
    }

    /// Has [`Algorithm::Lattice`] split the operands into this many variables. The default, 1, is the
    /// fastest: each further one pads the product by a factor of 2 to 4.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] unless `variables` is from 1 to 6.
    #[cfg(feature = "lattice")]
    pub fn with_variables(mut self, variables: u32) -> Result<Self, Error> {
        if !(1..=crate::transform::recursion::grid::MAX_VARIABLES).contains(&variables) {
            return Err(Error::InvalidArgument {
                cause: "the number of variables is not from 1 to 6",
            });
        }
        self.settings.recursion.variables = variables;
        Ok(self)
    }

    /// Has [`Algorithm::Lattice`] and [`Algorithm::Paper`] recurse this many levels deep. The default, 1, is the
    /// fastest. The DFTs are lengthened to `2^(2^levels)` along each variable, if they are shorter.
    ///
    /// ```
    /// use latticemul::{Algorithm, Multiplier};
    ///
    /// let multiplier = Multiplier::new().with_algorithm(Algorithm::Lattice).with_levels(2)?;
    /// assert!(multiplier.plan(1000, 1000)?.to_string().contains("level 2"));
    /// # Ok::<(), latticemul::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] unless `levels` is from 1 to 4.
    #[cfg(feature = "lattice")]
    pub fn with_levels(mut self, levels: u32) -> Result<Self, Error> {
        if !(1..=crate::transform::recursion::grid::MAX_LEVELS).contains(&levels) {
            return Err(Error::InvalidArgument {
                cause: "the number of levels is not from 1 to 4",
            });
        }
        self.settings.recursion.levels = levels;
        Ok(self)
    }

    /// Lets large products and radix conversions use up to `threads` threads, or with 0 as many as there are. They come
    /// from the rayon pool that the call is made in, or else from the global pool. If that cannot start, the caller's
    /// thread does all the work. Results do not change.
    #[cfg(feature = "rayon")]
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.settings.threads = threads;
        self
    }

    /// Keeps scratch memory to `bytes`, at a cost in time.
    ///
    /// With [`Algorithm::Auto`], scratch is at most 4.5 times the product's size, and a limit of 1.5
    /// times can always be met. One that cannot makes the product fail with [`Error::MemoryLimit`].
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: usize) -> Self {
        self.settings.max_scratch_words = Some(bytes as u64 / 8);
        self.shed(bytes, |kept| *kept = Scratch::EMPTY);
        #[cfg(feature = "lattice")]
        drop(core::mem::take(&mut self.recursion));
        self
    }

    /// The back end in use.
    pub fn backend(&self) -> Backend {
        self.settings.backend
    }

    /// What [`mul`](Self::mul) would do with operands of these lengths, in limbs, not counting
    /// zero limbs at either end.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the product would have more than 2^33 limbs,
    /// [`Error::MemoryLimit`], or [`Error::InvalidArgument`] if the operands are too long for the paper's recursion.
    pub fn plan(&self, a_len: usize, b_len: usize) -> Result<Plan, Error> {
        let lengths = Lengths { long: a_len.max(b_len), short: a_len.min(b_len), is_square: false };
        Plan::new(&self.settings, lengths)
    }

    /// Writes `a * b` to `out`. Limbs are little-endian; either operand may be the longer, be empty,
    /// or have leading zeros.
    ///
    /// # Errors
    ///
    /// [`Error::OutputLength`] unless `out.len() == a.len() + b.len()`, those of [`plan`](Self::plan), or
    /// [`Error::OutOfMemory`]. `out` is then untouched, and the multiplier
    /// still works.
    #[inline]
    pub fn mul(&mut self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        if self.settings.algorithm == Algorithm::Auto && try_tiny(out, a, b) {
            return Ok(());
        }
        self.mul_beyond_tiny(out, a, b)
    }

    /// The rest of [`Self::mul`]. It is separate so that callers inline little.
    fn mul_beyond_tiny(&mut self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        #[cfg(feature = "rayon")]
        if self.settings.may_take_strands(out.len()) {
            return self.mul_by_plan(out, a, b);
        }
        let Settings { algorithm, backend, ref parameters, .. } = self.settings;
        if algorithm == Algorithm::Auto
            && (try_ifma(backend, parameters, out, a, b)
                || try_unrolled(parameters, out, a, b)
                || try_narrow(out, a, b)
                || try_short(backend, parameters, out, a, b))
        {
            return Ok(());
        }
        self.mul_by_plan(out, a, b)
    }

    /// As [`Self::mul`], without first trying the products that need no plan.
    #[inline(never)]
    pub(crate) fn mul_by_plan(
        &mut self,
        out: &mut [u64],
        a: &[u64],
        b: &[u64],
    ) -> Result<(), Error> {
        between_zeros(out, a, b, |out, operands| {
            let plan = Plan::new(&self.settings, Lengths::of(operands))?;
            let scratch = self.scratch.get(plan.scratch_words())?;
            #[cfg(feature = "lattice")]
            if let super::plan::Method::Lattice(lattice) = &plan.method {
                let outcome =
                    self.recursion.multiply(lattice, plan.backend, out, operands, scratch);
                // The recursion's arrays do not count against a memory limit, so they must not stay.
                if self.settings.max_scratch_words.is_some() {
                    self.recursion.scratch = Scratch::EMPTY;
                }
                return outcome;
            }
            driver::multiply(&plan, out, operands, scratch)
        })
    }

    /// A multiplier with no memory yet, for one thread's share of some work with these `settings`.
    #[cfg(feature = "rayon")]
    pub(crate) fn for_one_thread(settings: Settings) -> Self {
        Self { settings: Settings { threads: 1, ..settings }, ..Self::new() }
    }

    /// Frees all the memory that is kept.
    pub(crate) fn release(&mut self) {
        [self.scratch, self.staging, self.room] = [Scratch::EMPTY; 3];
        #[cfg(feature = "lattice")]
        drop(core::mem::take(&mut self.recursion));
    }

    /// Lets the system take back what is kept beyond `bytes`.
    #[cfg(feature = "std")]
    #[inline]
    pub(crate) fn hold_at_most(&mut self, bytes: usize) {
        if self.kept_bytes() > bytes {
            self.shed(bytes, Scratch::offer_back);
        }
    }

    /// Applies `give_up` to each kind of memory that does not fit in `bytes` with those before it.
    #[cold]
    fn shed(&mut self, mut bytes: usize, give_up: fn(&mut Scratch)) {
        for kept in [&mut self.scratch, &mut self.staging, &mut self.room] {
            if kept.bytes() > bytes {
                give_up(kept);
            }
            bytes -= kept.bytes();
        }
    }

    #[inline]
    fn kept_bytes(&self) -> usize {
        self.scratch.bytes() + self.staging.bytes() + self.room.bytes()
    }

    /// Writes `a * a` to `out`.
    ///
    /// # Errors
    ///
    /// As [`mul`](Self::mul).
    #[inline]
    pub fn square(&mut self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        if self.settings.algorithm == Algorithm::Auto && try_tiny_square(out, a) {
            return Ok(());
        }
        self.mul_beyond_tiny(out, a, a)
    }
}

impl Default for Multiplier {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Multiplier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = self.kept_bytes();
        #[cfg(feature = "lattice")]
        let bytes = bytes + self.recursion.scratch.bytes();
        f.debug_struct("Multiplier")
            .field("backend", &self.settings.backend)
            .field("algorithm", &self.settings.algorithm)
            .field("scratch_bytes", &bytes)
            .finish()
    }
}
