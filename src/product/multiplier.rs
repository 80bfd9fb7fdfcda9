//! `Multiplier`: the user's settings, the workspace, and the observer.

use super::driver;
use super::plan::{Algorithm, LONG_LIMBS, Plan, Settings};
use super::shortcuts::{between_zeros, check_output, try_short, try_tiny, try_tiny_square};
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::tuning::Tuning;
use crate::convolution::Lengths;
use crate::runtime::observer::{Observer, Progress};
use crate::runtime::tables;
use crate::runtime::workspace::{Purpose, Workspace};
use core::fmt;
use core::ops::ControlFlow;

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
    /// The user's tuning laid over the built-in one, so that every key has a value. `None` stands for the built-in one.
    tuning: Option<Tuning>,
    pub(crate) workspace: Workspace,
    pub(crate) observer: Observer,
}

/// What a product does if the whole memory limit is too small for it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum WhenShort {
    Refuse,
    /// It takes as many pieces as it must. This is for the products by a prepared operand, which no limit refuses.
    GoSlowly,
}

impl Multiplier {
    /// The best back end for this CPU, with [`Algorithm::Auto`]. Allocates nothing.
    #[inline]
    pub fn new() -> Self {
        Self {
            settings: Settings::new(Backend::best()),
            chosen_backend: None,
            tuning: None,
            workspace: Workspace::default(),
            observer: Observer::default(),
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

    /// Keeps scratch memory, kept spectra and tables to `bytes` in all, at a cost in time. Results come on top of that,
    /// and so do the temporaries of [`arith`](crate::arith), which are a few times the size of its operands.
    ///
    /// With [`Algorithm::Auto`], scratch is at most 4.5 times the product's size, and a limit of 1.5
    /// times can always be met. One that cannot makes the product fail with [`Error::MemoryLimit`].
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: usize) -> Self {
        self.workspace.set_limit(bytes as u64 / 8);
        self
    }

    /// Tells `observer` of the [`Progress`] of long work, which it can stop by returning [`ControlFlow::Break`] once. The
    /// operation then fails with [`Error::Stopped`], and the multiplier still works.
    ///
    /// It is called up to every few microseconds, from any of the threads at work, so it should be quick. Short
    /// operations seldom call it. A single pass over a number, such as a copy or a division by a few limbs, is not interrupted.
    ///
    /// ```
    /// use latticemul::{Error, Multiplier};
    /// use std::ops::ControlFlow::{Break, Continue};
    /// use std::time::{Duration, Instant};
    ///
    /// let deadline = Instant::now() + Duration::from_millis(10);
    /// let mut multiplier = Multiplier::new()
    ///     .with_observer(move |_| if Instant::now() < deadline { Continue(()) } else { Break(()) });
    /// assert_eq!(multiplier.factorial(10_000_000), Err(Error::Stopped));
    /// ```
    #[must_use]
    pub fn with_observer(
        mut self,
        observer: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.observer = Observer::new(observer);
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
        self.plan_for(Lengths::ordered(a_len, b_len), WhenShort::Refuse)
    }

    /// The plan for the memory that is free. Only the whole limit decides whether a product is refused, so no
    /// reservation can make one fail.
    #[inline]
    pub(crate) fn plan_for(&self, lengths: Lengths, when_short: WhenShort) -> Result<Plan, Error> {
        match self.workspace.limit() {
            None => Plan::new(&self.settings, lengths, u64::MAX),
            Some(limit) => self.plan_under(limit, lengths, when_short),
        }
    }

    #[inline(never)]
    fn plan_under(
        &self,
        limit: u64,
        lengths: Lengths,
        when_short: WhenShort,
    ) -> Result<Plan, Error> {
        let free = self.workspace.free_words();
        Plan::new(&self.settings, lengths, free).or_else(|error| {
            if when_short == WhenShort::Refuse || !matches!(error, Error::MemoryLimit { .. }) {
                Plan::new(&self.settings, lengths, limit)?;
            }
            Ok(Plan::in_any_memory(&self.settings, lengths, free))
        })
    }

    /// Writes `a * b` to `out`. Limbs are little-endian; either operand may be the longer, be empty,
    /// or have leading zeros.
    ///
    /// # Errors
    ///
    /// [`Error::OutputLength`] unless `out.len() == a.len() + b.len()`, those of [`plan`](Self::plan), or
    /// [`Error::OutOfMemory`]. `out` is then untouched, and the multiplier
    /// still works. With an observer, also [`Error::Stopped`].
    #[inline]
    pub fn mul(&mut self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        if self.settings.algorithm == Algorithm::Auto && try_tiny(out, a, b) {
            return Ok(());
        }
        self.mul_beyond_tiny(out, a, b)
    }

    /// The rest of [`Self::mul`]. It is separate so that callers inline little.
    fn mul_beyond_tiny(&mut self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        let Settings { algorithm, backend, ref parameters, threads, .. } = self.settings;
        let needs_plan = out.len() >= LONG_LIMBS && (threads != 1 || self.observer.is_set());
        if algorithm == Algorithm::Auto && !needs_plan && try_short(backend, parameters, out, a, b)
        {
            return Ok(());
        }
        self.mul_by_plan(out, a, b, WhenShort::Refuse)
    }

    /// As [`Self::mul`], without first trying the products that need no plan.
    #[inline(never)]
    pub(crate) fn mul_by_plan(
        &mut self,
        out: &mut [u64],
        a: &[u64],
        b: &[u64],
        when_short: WhenShort,
    ) -> Result<(), Error> {
        check_output(out.len(), a.len(), b.len())?;
        between_zeros(out, a, b, |out, operands| {
            // A plan is large, so it is not moved out of its result.
            let planned = self.plan_for(Lengths::of(operands), when_short);
            let plan = planned.as_ref().map_err(|error| *error)?;
            let watch = &self.observer.watch();
            #[cfg(feature = "lattice")]
            if let super::plan::Method::Lattice(lattice) = &plan.method {
                return driver::lattice::multiply(
                    lattice,
                    plan.backend,
                    out,
                    operands,
                    &mut self.workspace,
                    watch,
                );
            }
            self.workspace.with_scratch(plan.scratch_words(), |scratch| {
                driver::multiply(plan, out, operands, scratch, watch)
            })
        })
    }

    /// Lends `work` the multiplier, and `len` aligned limbs of one of its buffers, whose contents mean nothing.
    #[inline]
    pub(crate) fn with_buffer<R>(
        &mut self,
        purpose: Purpose,
        len: usize,
        work: impl FnOnce(&mut Self, &mut [u64]) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let mut buffer = self.workspace.take(purpose);
        let outcome = buffer.get(len as u64).and_then(|buffer| work(self, buffer));
        self.workspace.put_back(purpose, buffer);
        outcome
    }

    /// Makes multipliers with these settings and this observer, each for one thread's part of some work.
    #[cfg(feature = "rayon")]
    pub(crate) fn for_threads(&self) -> impl Fn() -> Self + Send + use<> {
        let (settings, observer) =
            (Settings { threads: 1, ..self.settings }, self.observer.for_threads());
        move || Self { settings, observer: observer(), ..Self::new() }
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
        f.debug_struct("Multiplier")
            .field("backend", &self.settings.backend)
            .field("algorithm", &self.settings.algorithm)
            .field("scratch_bytes", &self.workspace.kept_bytes())
            .finish()
    }
}
