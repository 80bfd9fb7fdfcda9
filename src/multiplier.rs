//! The public face: a back end, an algorithm, and the scratch that they reuse.

use crate::driver;
use crate::error::Error;
use crate::limbs::{Operands, basecase, without_zeros};
use crate::plan::{Algorithm, Lengths, Plan, Settings, check_size};
use crate::scratch::{Scratch, words_to_line};
use crate::simd::Backend;
use core::fmt;
use core::mem::{self, MaybeUninit};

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
    pub(crate) scratch: Scratch,
    /// For copies of operands that come in another form.
    staging: Scratch,
}

impl Multiplier {
    /// The best back end for this CPU, with [`Algorithm::Auto`]. Allocates nothing.
    pub fn new() -> Self {
        Self {
            settings: Settings::new(Backend::best()),
            scratch: Scratch::default(),
            staging: Scratch::default(),
        }
    }

    /// Uses `backend`.
    ///
    /// # Errors
    ///
    /// [`Error::BackendUnavailable`] if this CPU cannot run it.
    pub fn with_backend(mut self, backend: Backend) -> Result<Self, Error> {
        self.settings.backend = backend.checked()?;
        Ok(self)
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
        if !(1..=crate::transform::multivariate::MAX_VARIABLES).contains(&variables) {
            return Err(Error::InvalidArgument {
                cause: "the number of variables is not from 1 to 6",
            });
        }
        self.settings.variables = variables;
        Ok(self)
    }

    /// Lets large products use up to `threads` threads, or with 0 as many as there are. They come from
    /// the rayon pool that the call is made in, or else from the global pool. Results do not change.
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
        self.settings.max_scratch_words = bytes as u64 / 8;
        self.keep_at_most(bytes);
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
    /// [`Error::TooLarge`] if the product would have more than 2^33 limbs, or
    /// [`Error::MemoryLimit`].
    pub fn plan(&self, a_len: usize, b_len: usize) -> Result<Plan, Error> {
        let lengths = Lengths { long: a_len.max(b_len), short: a_len.min(b_len), is_square: false };
        Plan::new(&self.settings, lengths)
    }

    /// Writes `a * b` to `out`. Limbs are little-endian; either operand may be the longer, be empty,
    /// or have leading zeros.
    ///
    /// # Errors
    ///
    /// [`Error::OutputLength`] unless `out.len() == a.len() + b.len()`, [`Error::TooLarge`],
    /// [`Error::MemoryLimit`] or [`Error::OutOfMemory`]. `out` is then untouched.
    #[inline]
    pub fn mul(&mut self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        if self.settings.algorithm == Algorithm::Auto
            && try_basecase(|| self.settings.backend, out, a, b)
        {
            return Ok(());
        }
        self.mul_by_plan(out, a, b)
    }

    pub(crate) fn mul_by_plan(
        &mut self,
        out: &mut [u64],
        a: &[u64],
        b: &[u64],
    ) -> Result<(), Error> {
        between_zeros(out, a, b, |out, operands| {
            let plan = Plan::new(&self.settings, Lengths::of(operands))?;
            driver::multiply(&plan, out, operands, self.scratch.get(plan.scratch_words())?)
        })
    }

    /// As [`mul`](Self::mul), in the caller's `scratch`, whose contents do not matter. On one thread,
    /// `Algorithm::Auto` then allocates nothing.
    ///
    /// ```
    /// let (multiplier, a) = (latticemul::Multiplier::new(), [7; 500]);
    /// let mut scratch = vec![0; multiplier.plan(a.len(), a.len())?.scratch_limbs()];
    /// let mut square = [0; 1000];
    /// multiplier.mul_with_scratch(&mut square, &a, &a, &mut scratch)?;
    /// assert_eq!(square[0], 49);
    /// # Ok::<(), latticemul::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Also [`Error::ScratchLength`] if `scratch` is shorter than [`Plan::scratch_limbs`].
    pub fn mul_with_scratch(
        &self,
        out: &mut [u64],
        a: &[u64],
        b: &[u64],
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        check_output(out.len(), a.len(), b.len())?;
        let promised = self.plan(a.len(), b.len())?;
        if scratch.len() < promised.scratch_limbs() {
            return Err(Error::ScratchLength {
                expected: promised.scratch_limbs(),
                found: scratch.len(),
            });
        }
        let skip = words_to_line(scratch).min(scratch.len());
        let mut run = |plan: &Plan, out: &mut [u64], operands: Operands| {
            let (expected, found) = (plan.scratch_limbs(), scratch.len());
            let aligned = scratch[skip..].get_mut(..plan.scratch_words() as usize);
            driver::multiply(
                plan,
                out,
                operands,
                aligned.ok_or(Error::ScratchLength { expected, found })?,
            )
        };
        // The plan for a square, or without the zero limbs, may now and then need more.
        let outcome = between_zeros(out, a, b, |out, operands| {
            run(&Plan::new(&self.settings, Lengths::of(operands))?, out, operands)
        });
        let (long, short) = Operands::new(a, b).long_and_short();
        outcome.or_else(|_| run(&promised, out, Operands::Pair { long, short }))
    }

    /// As [`mul`](Self::mul), into memory that need not be initialised. Returns the product.
    pub fn mul_uninit<'o>(
        &mut self,
        out: &'o mut [MaybeUninit<u64>],
        a: &[u64],
        b: &[u64],
    ) -> Result<&'o mut [u64], Error> {
        check_output(out.len(), a.len(), b.len())?;
        let out = zero_filled(out);
        self.mul(out, a, b).map(|()| out)
    }

    /// As [`mul`](Self::mul), on little-endian 32-bit limbs. Their copies take twice the product's
    /// size, beside the scratch.
    pub fn mul_u32(&mut self, out: &mut [u32], a: &[u32], b: &[u32]) -> Result<(), Error> {
        fn widened(limbs: &[u32]) -> impl ExactSizeIterator<Item = u64> {
            limbs
                .chunks(2)
                .map(|pair| u64::from(pair[0]) | u64::from(pair.get(1).copied().unwrap_or(0)) << 32)
        }
        check_output(out.len(), a.len(), b.len())?;
        self.mul_copies(widened(a), (!core::ptr::eq(a, b)).then(|| widened(b)), |product| {
            out.iter_mut()
                .enumerate()
                .for_each(|(i, half)| *half = (product[i / 2] >> (32 * (i % 2))) as u32);
        })
    }

    /// Multiplies copies of `a` and `b`, or squares one of `a`, and shows the product to `read`.
    pub(crate) fn mul_copies<L: ExactSizeIterator<Item = u64>, R>(
        &mut self,
        a: L,
        b: Option<L>,
        read: impl FnOnce(&[u64]) -> R,
    ) -> Result<R, Error> {
        let (a_len, b_len) = (a.len(), b.as_ref().map_or(a.len(), L::len));
        self.with_staging(2 * (a_len + b_len), |multiplier, staging| {
            let (product, copies) = staging.split_at_mut(a_len + b_len);
            let (a_copy, b_copy) = copies.split_at_mut(a_len);
            a_copy.iter_mut().zip(a).for_each(|(copy, limb)| *copy = limb);
            if let Some(b) = b {
                b_copy.iter_mut().zip(b).for_each(|(copy, limb)| *copy = limb);
                multiplier.mul(product, a_copy, b_copy)?;
            } else {
                multiplier.square(product, a_copy)?;
            }
            Ok(read(product))
        })
    }

    /// Lends `work` some limbs that are kept between calls, apart from the scratch.
    pub(crate) fn with_staging<R>(
        &mut self,
        limbs: usize,
        work: impl FnOnce(&mut Self, &mut [u64]) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let mut staging = mem::take(&mut self.staging);
        let outcome = staging.get(limbs as u64).and_then(|staging| work(self, staging));
        self.staging = staging;
        outcome
    }

    /// Frees memory until no more than `bytes` are kept.
    pub(crate) fn keep_at_most(&mut self, bytes: usize) {
        if self.scratch.bytes() > bytes {
            self.scratch = Scratch::default();
        }
        if self.scratch.bytes() + self.staging.bytes() > bytes {
            self.staging = Scratch::default();
        }
    }

    /// Writes `a * a` to `out`.
    ///
    /// # Errors
    ///
    /// As [`mul`](Self::mul).
    pub fn square(&mut self, out: &mut [u64], a: &[u64]) -> Result<(), Error> {
        self.mul(out, a, a)
    }
}

pub(crate) fn check_output(found: usize, a_len: usize, b_len: usize) -> Result<(), Error> {
    if found != a_len + b_len {
        return Err(Error::OutputLength { expected: a_len + b_len, found });
    }
    check_size(a_len, b_len)
}

#[inline]
pub(crate) fn zero_filled(limbs: &mut [MaybeUninit<u64>]) -> &mut [u64] {
    limbs.fill(MaybeUninit::new(0));
    // SAFETY: every limb has just been written.
    unsafe { limbs.assume_init_mut() }
}

/// Has `multiply` form the product without the zero limbs at either end, and then fills those in.
fn between_zeros(
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
    multiply: impl FnOnce(&mut [u64], Operands) -> Result<(), Error>,
) -> Result<(), Error> {
    check_output(out.len(), a.len(), b.len())?;
    let (a_zeros, a_rest) = without_zeros(a);
    let (b_zeros, b_rest) = if core::ptr::eq(a, b) { (a_zeros, a_rest) } else { without_zeros(b) };
    let (low, rest) = out.split_at_mut(a_zeros + b_zeros);
    let (product, high) = rest.split_at_mut(a_rest.len() + b_rest.len());
    multiply(product, Operands::new(a_rest, b_rest))?;
    for zeros in [low, high].into_iter().filter(|zeros| !zeros.is_empty()) {
        zeros.fill(0);
    }
    Ok(())
}

/// Computes the product and returns true, if it needs no plan and no scratch.
#[inline]
pub(crate) fn try_basecase(
    backend: impl FnOnce() -> Backend,
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> bool {
    if out.len() != a.len() + b.len() {
        return false;
    }
    if basecase::is_tiny(a.len(), b.len()) {
        basecase::mul_tiny(out, Operands::new(a, b));
        return true;
    }
    basecase::try_mul(backend(), out, a, b)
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
            .field("scratch_bytes", &(self.scratch.bytes() + self.staging.bytes()))
            .finish()
    }
}
