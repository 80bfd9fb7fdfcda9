//! The public `Transform`: checks its arguments, and runs a schedule.

use super::engine::Engine;
use super::problem::{Coset, Problem};
use super::recursion::{base_case::LimbDft, engine::AroundDft, levels};
use super::schedule::{Method, Schedule};
use super::wide::{WideEngine, choose};
use super::word_products::WordProducts;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::runtime::scratch::Aligned;
use crate::runtime::workers::Workers;
use crate::theta::{BigModulus, from_limbs};
use crate::word_poly::Slice;
use alloc::{boxed::Box, vec::Vec};
use core::fmt;

/// A discrete Fourier transform of one length, modulo one odd number, with its precomputed data.
///
/// Data holds `len` elements, each of `q.len()` little-endian limbs and below `q`, in natural order.
/// It can be shared between threads. With `std`, it keeps its scratch for its next call, unless it recurses.
///
/// [`Display`](fmt::Display) explains the schedule, in a text that may change between releases.
///
/// ```
/// // 4 has order 4 modulo 17.
/// let transform = latticemul::transform::Transform::new(&[17], 4, &[4])?;
/// let mut data = [0, 1, 0, 0];
/// transform.forward(&mut data)?;
/// assert_eq!(data, [1, 4, 16, 13]);
/// # Ok::<(), latticemul::Error>(())
/// ```
pub struct Transform {
    problem: Problem,
    /// `q` as it was given, which may have leading zero limbs.
    q: Vec<u64>,
    schedule: Schedule,
    engine: Box<dyn Engine>,
}

impl Transform {
    /// The fastest transform of length `len` modulo `q`.
    ///
    /// `root` must be a principal root of unity of order `len`: below `q`, with `root^(len/2) = -1`
    /// modulo `q`, or 1 if `len` is 1.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if `q` is even or 1, if `len` is not a power of two, or if `root` is
    /// not such a root; [`Error::OutOfMemory`].
    pub fn new(q: &[u64], len: usize, root: &[u64]) -> Result<Self, Error> {
        Self::with_schedule(q, len, root, Schedule::default())
    }

    /// As [`new`](Self::new), computed by `schedule`.
    ///
    /// # Errors
    ///
    /// Also [`Error::TooShortToRecurse`] and [`Error::BackendUnavailable`].
    pub fn with_schedule(
        q: &[u64],
        len: usize,
        root: &[u64],
        schedule: Schedule,
    ) -> Result<Self, Error> {
        let problem = checked_problem(q, len, root, ROOT_FAULTS)?;
        let engine = build_engine(&problem, schedule, Coset::unshifted())?;
        Ok(Self { problem, q: q.to_vec(), schedule, engine })
    }

    /// The transform for products modulo `x^len + 1`: that on the coset of `psi`, with root `psi^2`.
    /// `psi` must be a principal root of unity of order `2 len`.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn negacyclic(q: &[u64], len: usize, psi: &[u64]) -> Result<Self, Error> {
        // A length that cannot be doubled stays a power of two if it was one, so that its true fault is named.
        let doubled = checked_problem(q, len.checked_mul(2).unwrap_or(len), psi, PSI_FAULTS)?;
        Self::new(q, len, &doubled.root_of_order(len).to_u64_digits())?.on_coset(psi)
    }

    /// This transform, with its points `root^k` moved to `shift root^k`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] unless `shift` is below `q` and has an inverse modulo `q`;
    /// [`Error::OutOfMemory`].
    pub fn on_coset(self, shift: &[u64]) -> Result<Self, Error> {
        let shift = from_limbs(shift);
        let q = &self.problem.q.0;
        let cause = "the coset's shift is not an invertible residue below the modulus";
        let unshift =
            shift.modinv(q).filter(|_| shift < *q).ok_or(Error::InvalidArgument { cause })?;
        let engine = build_engine(&self.problem, self.schedule, Coset { shift, unshift })?;
        Ok(Self { engine, ..self })
    }

    /// Replaces the coefficients of `F` by `F(1), F(root), ..., F(root^(len-1))`, or by its values on
    /// the coset.
    ///
    /// # Errors
    ///
    /// [`Error::DataLength`], [`Error::ElementNotReduced`] or [`Error::OutOfMemory`]. `data` is then
    /// untouched.
    pub fn forward(&self, data: &mut [u64]) -> Result<(), Error> {
        self.check(data)?;
        self.without_padding(data, |data| self.engine.forward(data))
    }

    /// Undoes [`forward`](Self::forward), the division by `len` included.
    ///
    /// # Errors
    ///
    /// As [`forward`](Self::forward).
    pub fn inverse(&self, data: &mut [u64]) -> Result<(), Error> {
        self.check(data)?;
        self.without_padding(data, |data| self.engine.inverse(data))
    }

    /// Replaces the polynomial `a` by `a b` modulo `x^len - 1`, or on a coset modulo
    /// `x^len - shift^len`. That is faster than two transforms, a product and an inverse.
    ///
    /// ```
    /// use latticemul::transform::Transform;
    ///
    /// // 2 has order 8 modulo 17, and x^3 x = -1.
    /// let mut a = [0, 0, 0, 1];
    /// Transform::negacyclic(&[17], 4, &[2])?.convolve(&mut a, &[0, 1, 0, 0])?;
    /// assert_eq!(a, [16, 0, 0, 0]);
    /// # Ok::<(), latticemul::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`forward`](Self::forward), for either slice.
    pub fn convolve(&self, a: &mut [u64], b: &[u64]) -> Result<(), Error> {
        self.check(a)?;
        self.check(b)?;
        if self.q.len() == self.problem.q.limbs() {
            return self.engine.convolve(a, b);
        }
        // Removing the padding works in place, and `b` is read-only.
        let mut copy = Aligned::new(b.len() as u64)?;
        copy.copy_from_slice(b);
        self.without_padding(&mut copy, |b| self.without_padding(a, |a| self.engine.convolve(a, b)))
    }

    /// Checks that `data` has `len` elements, and that each is below `q`.
    fn check(&self, data: &[u64]) -> Result<(), Error> {
        let expected = self.problem.len * self.q.len();
        if data.len() != expected {
            return Err(Error::DataLength { expected, found: data.len() });
        }
        if let [q] = self.q[..] {
            let too_large = Slice::U64(data)
                .first_above(q - 1, self.schedule.backend.unwrap_or_else(Backend::best));
            return too_large.map_or(Ok(()), |index| Err(Error::ElementNotReduced { index }));
        }
        // The top limb nearly always shows that an element is below `q`, so it is compared first.
        let top = self.q.len() - 1;
        let is_too_large =
            |x: &[u64]| x[top] >= self.q[top] && x.iter().rev().ge(self.q.iter().rev());
        let too_large = data.chunks_exact(self.q.len()).position(is_too_large);
        too_large.map_or(Ok(()), |index| Err(Error::ElementNotReduced { index }))
    }

    /// Runs `work` on the elements without the leading zero limbs that `q` was given with. They are
    /// packed together in place, and spread out again afterwards even if `work` fails.
    fn without_padding<R>(&self, data: &mut [u64], work: impl FnOnce(&mut [u64]) -> R) -> R {
        let len = self.problem.len;
        let given = self.q.len();
        let needed = self.problem.q.limbs();
        if given == needed {
            return work(data);
        }
        (0..len).for_each(|i| data.copy_within(i * given..i * given + needed, i * needed));
        let outcome = work(&mut data[..len * needed]);
        for i in (0..len).rev() {
            data.copy_within(i * needed..(i + 1) * needed, i * given);
            data[i * given + needed..(i + 1) * given].fill(0);
        }
        outcome
    }
}

/// Takes the recursion if it was asked for, and otherwise the wide schedule where that has an arithmetic. What is left
/// goes to the base case on limbs.
fn build_engine(
    problem: &Problem,
    schedule: Schedule,
    coset: Coset,
) -> Result<Box<dyn Engine>, Error> {
    let backend = schedule.backend.map_or(Ok(Backend::best()), Backend::checked)?;
    let workers = schedule.workers();
    let method = match schedule.method {
        Method::Recursive { levels: levels @ 1.. } => {
            let levels = levels::choose(problem, levels)?;
            let dft = levels::build(problem, &levels, backend)?;
            return Ok(Box::new(AroundDft::new(problem, levels, dft, coset, Workers::ONE)));
        }
        Method::Recursive { levels: 0 } => Method::Fastest,
        method => method,
    };
    if let Some(arithmetic) = choose::arithmetic(problem, method, backend)? {
        let shift = coset.shift.clone();
        let dft = Box::new(WideEngine::new(problem, arithmetic, coset, backend, workers)?);
        let is_forced = method != Method::Fastest && problem.q.word().is_none();
        return if is_forced {
            Ok(dft)
        } else {
            WordProducts::around(dft, problem, &shift, backend, workers)
        };
    }
    let dft = LimbDft::new(problem, workers)?;
    let workers = dft.workers;
    Ok(Box::new(AroundDft::new(problem, Vec::new(), Box::new(dft), coset, workers)))
}

/// The messages for a root that is too large, and for one that is not principal.
const ROOT_FAULTS: [&str; 2] = [
    "the root is not below the modulus",
    "the root is not principal: root^(len/2) must be -1 modulo q",
];
/// The same for `psi`, whose order is twice the caller's length.
const PSI_FAULTS: [&str; 2] = [
    "the root psi is not below the modulus",
    "the root is not principal: psi^len must be -1 modulo q",
];

/// The DFT of one column that the caller's arguments describe, or the first fault in them.
fn checked_problem(
    q_limbs: &[u64],
    len: usize,
    root: &[u64],
    [too_large, not_principal]: [&'static str; 2],
) -> Result<Problem, Error> {
    let q = from_limbs(q_limbs);
    let root = from_limbs(root);
    let cause = if !q.bit(0) {
        "the modulus is even"
    } else if q.bits() < 2 {
        "the modulus is 1"
    } else if !len.is_power_of_two() {
        "the length is not a power of two"
    } else if len.checked_mul(q_limbs.len()).is_none_or(|limbs| limbs > isize::MAX as usize >> 8) {
        // Scratch is a multiple of the data, and the margin of 2^8 is for counting it without overflow.
        "the length is more than memory can hold"
    } else if root >= q {
        too_large
    } else if len == 1 && root.bits() != 1 {
        "the root is not principal: for length 1, it must be 1"
    } else if len > 1 && root.modpow(&(len / 2).into(), &q) + 1u8 != q {
        not_principal
    } else {
        return Ok(Problem { q: BigModulus(q), len, root, width: 1 });
    };
    Err(Error::InvalidArgument { cause })
}

impl fmt::Display for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "transform of length {} modulo {} bits",
            self.problem.len,
            self.problem.q.0.bits()
        )?;
        self.engine.fmt(f)
    }
}

impl fmt::Debug for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transform")
            .field("q", &self.q)
            .field("len", &self.problem.len)
            .finish_non_exhaustive()
    }
}
