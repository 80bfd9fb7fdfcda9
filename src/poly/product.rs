//! Products modulo a word, and the checks that all calls under such a modulus share.

use super::part::{Part, check_count};
use crate::base::error::Error;
use crate::product::{multiplier::Multiplier, plan::check_size};
use crate::word_poly::{
    CoefficientRing, Destination, Driver, Slice, SliceMut, Window, WordModulus,
};

pub(super) mod sealed {
    pub trait Word: bytemuck::Pod + Into<u64> {
        /// The low bits of `word`.
        fn truncated(word: u64) -> Self;
    }
}

/// The type of a coefficient modulo a word: `u32` or `u64`. No other type can implement it.
pub trait Word: sealed::Word {}

impl Word for u32 {}
impl Word for u64 {}

impl sealed::Word for u32 {
    #[inline]
    fn truncated(word: u64) -> Self {
        word as u32
    }
}

impl sealed::Word for u64 {
    #[inline]
    fn truncated(word: u64) -> Self {
        word
    }
}

/// The modulus, if it is one whose residues fit `T`.
#[inline]
pub(super) fn modulus_for<T: Word>(modulus: u128) -> Result<WordModulus, Error> {
    if size_of::<T>() == 4 && modulus > 1 << 32 {
        return Err(Error::InvalidArgument {
            cause: "the modulus is above 2^32, so its residues do not fit a u32",
        });
    }
    WordModulus::new(modulus)
}

impl Multiplier {
    /// As [`poly::mul_mod`](super::mul_mod).
    pub fn mul_mod(
        &mut self,
        out: &mut [u64],
        a: &[u64],
        b: &[u64],
        modulus: u64,
    ) -> Result<(), Error> {
        self.mul_part(out, a, b, modulus.into(), Part::Whole)
    }

    /// As [`poly::mul_mod_u32`](super::mul_mod_u32).
    pub fn mul_mod_u32(
        &mut self,
        out: &mut [u32],
        a: &[u32],
        b: &[u32],
        modulus: u32,
    ) -> Result<(), Error> {
        self.mul_part(out, a, b, modulus.into(), Part::Whole)
    }

    /// As [`poly::mul_part`](super::mul_part).
    #[inline]
    pub fn mul_part<T: Word>(
        &mut self,
        out: &mut [T],
        a: &[T],
        b: &[T],
        modulus: u128,
        part: Part,
    ) -> Result<(), Error> {
        let modulus = modulus_for::<T>(modulus)?;
        let (window, len) = part.window(a.len(), b.len())?;
        check_count(len, out.len())?;
        self.check_operands([Slice::new(a), Slice::new(b)], modulus)?;
        self.mul_window(out, a, b, modulus, window)
    }

    /// Fails if the operands are too long, or not reduced.
    #[inline]
    pub(super) fn check_operands(
        &self,
        [a, b]: [Slice; 2],
        modulus: WordModulus,
    ) -> Result<(), Error> {
        check_size(a.len(), b.len())?;
        self.check_reduced(0, a, modulus)?;
        if a.is_same(b) { Ok(()) } else { self.check_reduced(1, b, modulus) }
    }

    #[inline]
    pub(super) fn check_reduced(
        &self,
        operand: usize,
        words: Slice,
        modulus: WordModulus,
    ) -> Result<(), Error> {
        match words.first_above(modulus.max, self.backend()) {
            Some(index) => Err(Error::CoefficientNotReduced { operand, index }),
            None => Ok(()),
        }
    }

    /// Fills `out` with a window of the product of operands that have been checked.
    #[inline]
    pub(super) fn mul_window<T: Word>(
        &mut self,
        out: &mut [T],
        a: &[T],
        b: &[T],
        modulus: WordModulus,
        window: Window,
    ) -> Result<(), Error> {
        let destination =
            Destination::new(SliceMut::new(out), CoefficientRing::Modulo(modulus), window);
        self.with_driver(|driver| driver.multiply(destination, Slice::new(a), Slice::new(b)))
    }

    #[inline]
    pub(super) fn with_driver<R>(&mut self, work: impl FnOnce(&mut Driver) -> R) -> R {
        let resources = self.settings.resources(self.workspace.free_words());
        work(&mut Driver {
            resources,
            workspace: &mut self.workspace,
            watch: &self.observer.watch(),
        })
    }
}
