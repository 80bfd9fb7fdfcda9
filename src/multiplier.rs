//! The public face: a back end, an algorithm, and the scratch that they reuse.

use crate::driver::Product;
use crate::error::Error;
use crate::limbs::{Operands, karatsuba};
use crate::plan::{Algorithm, Lengths, Method, Plan, Settings};
use crate::scratch::Scratch;
use crate::simd::Backend;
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
    settings: Settings,
    pub(crate) scratch: Scratch,
}

impl Multiplier {
    /// The best back end for this CPU, with [`Algorithm::Auto`]. Allocates nothing.
    pub fn new() -> Self {
        let settings = Settings {
            backend: Backend::best(),
            algorithm: Algorithm::Auto,
            #[cfg(feature = "lattice")]
            variables: 1,
        };
        Self { settings, scratch: Scratch::default() }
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

    /// The back end in use.
    pub fn backend(&self) -> Backend {
        self.settings.backend
    }

    /// What [`mul`](Self::mul) would do with operands of these lengths, in limbs.
    ///
    /// # Errors
    ///
    /// [`Error::TooLarge`] if the product would have more than 2^33 limbs.
    pub fn plan(&self, a_len: usize, b_len: usize) -> Result<Plan, Error> {
        let lengths = Lengths { long: a_len.max(b_len), short: a_len.min(b_len), is_square: false };
        Plan::new(&self.settings, lengths)
    }

    /// Writes `a * b` to `out`. Limbs are little-endian; either operand may be the longer, be empty,
    /// or have leading zeros.
    ///
    /// # Errors
    ///
    /// [`Error::OutputLength`] unless `out.len() == a.len() + b.len()`, [`Error::TooLarge`] or
    /// [`Error::OutOfMemory`]. `out` is then untouched.
    pub fn mul(&mut self, out: &mut [u64], a: &[u64], b: &[u64]) -> Result<(), Error> {
        if out.len() != a.len() + b.len() {
            return Err(Error::OutputLength { expected: a.len() + b.len(), found: out.len() });
        }
        let operands = Operands::new(a, b);
        let (long, short) = operands.long_and_short();
        let is_square = matches!(operands, Operands::Square(_));
        let lengths = Lengths { long: long.len(), short: short.len(), is_square };
        let plan = Plan::new(&self.settings, lengths)?;
        let (backend, scratch) = (plan.backend, self.scratch.get(plan.scratch_words())?);
        match &plan.method {
            Method::Limbs => karatsuba::mul(out, long, short, scratch),
            Method::Convolution(plan) => backend.dispatch(Product {
                plan,
                #[cfg(feature = "lattice")]
                lattice: None,
                out,
                operands,
                scratch,
            })?,
            #[cfg(feature = "lattice")]
            &Method::Lattice(ref plan, grid) => {
                let lattice = Some((grid, backend));
                backend.dispatch(Product { plan, lattice, out, operands, scratch })?
            }
            #[cfg(feature = "lattice")]
            Method::Paper(plan) => {
                crate::driver::paper::multiply(plan, backend, out, operands, scratch)?
            }
        }
        Ok(())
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
            .field("scratch_bytes", &self.scratch.bytes())
            .finish()
    }
}
