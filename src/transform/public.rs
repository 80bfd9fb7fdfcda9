//! The public `Transform`: checks its arguments, and runs a schedule.

use super::dft::{Dft, Problem, reverse_rows};
use super::schedule::{self, Level, Schedule};
use crate::error::Error;
use crate::simd::Backend;
use crate::theta::{Modulus, from_limbs, write_limbs};
use alloc::{boxed::Box, vec::Vec};
use core::fmt;

/// A discrete Fourier transform of one length, modulo one odd number, with its precomputed data.
///
/// Data holds `len` elements, each of `q.len()` little-endian limbs and below `q`, in natural order.
/// [`Display`](fmt::Display) explains the schedule, in a text that may change between releases.
pub struct Transform {
    problem: Problem,
    /// `q` as it was given, which may have leading zero limbs.
    q: Vec<u64>,
    levels: Vec<Level>,
    dft: Box<dyn Dft>,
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
        let problem = checked_problem(q, len, root)?;
        let backend = schedule.backend.map_or(Ok(Backend::best()), Backend::checked)?;
        let levels = schedule::choose(&problem, schedule.levels.unwrap_or(0))?;
        let dft = schedule::build(&problem, &levels, backend)?;
        Ok(Self { problem, q: q.to_vec(), levels, dft })
    }

    /// Replaces the coefficients of `F` by `F(1), F(root), ..., F(root^(len-1))`.
    ///
    /// # Errors
    ///
    /// [`Error::DataLength`], [`Error::ElementNotReduced`] or [`Error::OutOfMemory`]. `data` is then
    /// untouched.
    pub fn forward(&self, data: &mut [u64]) -> Result<(), Error> {
        self.check(data)?;
        let mut run = self.dft.runner()?;
        self.without_padding(data, &mut run);
        Ok(())
    }

    /// Undoes [`forward`](Self::forward), the division by `len` included.
    ///
    /// # Errors
    ///
    /// As [`forward`](Self::forward).
    pub fn inverse(&self, data: &mut [u64]) -> Result<(), Error> {
        self.forward(data)?;
        reverse_rows(data, self.q.len());
        let (q, reciprocal) = (&self.problem.q, self.problem.q.reciprocal(self.problem.len));
        data.chunks_mut(self.q.len())
            .for_each(|x| write_limbs(x, &q.mul(&from_limbs(x), &reciprocal)));
        Ok(())
    }

    fn check(&self, data: &[u64]) -> Result<(), Error> {
        let expected = self.problem.len * self.q.len();
        if data.len() != expected {
            return Err(Error::DataLength { expected, found: data.len() });
        }
        let too_large =
            data.chunks_exact(self.q.len()).position(|x| x.iter().rev().ge(self.q.iter().rev()));
        too_large.map_or(Ok(()), |index| Err(Error::ElementNotReduced { index }))
    }

    /// Runs `work` on the elements without the zero limbs that `q` was given with.
    fn without_padding(&self, data: &mut [u64], work: impl FnOnce(&mut [u64])) {
        let (len, given, needed) = (self.problem.len, self.q.len(), self.problem.q.limbs());
        if given == needed {
            return work(data);
        }
        (0..len).for_each(|i| data.copy_within(i * given..i * given + needed, i * needed));
        work(&mut data[..len * needed]);
        for i in (0..len).rev() {
            data.copy_within(i * needed..(i + 1) * needed, i * given);
            data[i * given + needed..(i + 1) * given].fill(0);
        }
    }
}

fn checked_problem(q_limbs: &[u64], len: usize, root: &[u64]) -> Result<Problem, Error> {
    let (q, root) = (from_limbs(q_limbs), from_limbs(root));
    let cause = if !q.bit(0) {
        "the modulus is even"
    } else if q.bits() < 2 {
        "the modulus is 1"
    } else if !len.is_power_of_two() {
        "the length is not a power of two"
    } else if len.checked_mul(q_limbs.len()).is_none_or(|limbs| limbs > isize::MAX as usize >> 8) {
        "the length is more than memory can hold"
    } else if root >= q {
        "the root is not below the modulus"
    } else if len == 1 && root.bits() != 1 {
        "the root is not principal: for length 1, it must be 1"
    } else if len > 1 && root.modpow(&(len / 2).into(), &q) + 1u8 != q {
        "the root is not principal: root^(len/2) must be -1 modulo q"
    } else {
        return Ok(Problem { q: Modulus(q), len, root, width: 1 });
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
        schedule::write_levels(f, &self.levels, "")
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
