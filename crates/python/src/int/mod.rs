//! Signed integers, with the results of Python's `int`. Every allocation can fail, and is then a `MemoryError`.

mod bits;
mod floats;
mod powers;
mod short;
mod text;

pub use bits::Logic;
pub use short::Short;

use crate::engine::{self, Cost};
use latticemul::limbs::{add_assign, add_limb, sub_assign, sub_from};
use pyo3::exceptions::{PyMemoryError, PyZeroDivisionError};
use pyo3::prelude::*;
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::sync::LazyLock;

/// A product of two numbers of two limbs needs no heap.
const INLINE_LIMBS: usize = 4;
/// latticemul's own limit.
const MAX_LIMBS: u64 = 1 << 33;

pub type Limbs = SmallVec<[u64; INLINE_LIMBS]>;

/// It has no leading zeros, and zero is not negative.
#[derive(Default, PartialEq, Eq)]
pub struct Int {
    is_negative: bool,
    limbs: Limbs,
}

pub static ONE: LazyLock<Int> = LazyLock::new(|| 1.into());

/// `len` zeros. The pages of a long vector are not touched.
pub fn zeroed<T: bytemuck::Zeroable>(len: u64) -> PyResult<Vec<T>> {
    let fitting = usize::try_from(len)
        .ok()
        .filter(|_| len / 64 <= MAX_LIMBS)
        .ok_or_else(engine::too_large)?;
    bytemuck::try_zeroed_vec(fitting).map_err(|()| PyMemoryError::new_err(()))
}

#[inline]
pub fn zeros(len: u64) -> PyResult<Limbs> {
    /// Up to this length, `malloc` has a cache that `calloc` goes around.
    const CACHED_LIMBS: u64 = 128;
    if len <= INLINE_LIMBS as u64 {
        Ok(Limbs::from_buf_and_len([0; INLINE_LIMBS], len as usize))
    } else if len <= CACHED_LIMBS {
        let mut limbs = Vec::new();
        limbs.try_reserve_exact(len as usize).map_err(|_| PyMemoryError::new_err(()))?;
        limbs.resize(len as usize, 0);
        Ok(limbs.into())
    } else if len <= MAX_LIMBS {
        zeroed(len).map(Limbs::from_vec)
    } else {
        Err(engine::too_large())
    }
}

/// A copy of `limbs`, with zeros above to make `len` in all.
#[inline]
fn padded(limbs: &[u64], len: usize) -> PyResult<Limbs> {
    let mut copy = zeros(len as u64)?;
    copy[..limbs.len()].copy_from_slice(limbs);
    Ok(copy)
}

pub fn division_by_zero() -> PyErr {
    PyZeroDivisionError::new_err("division by zero")
}

impl Int {
    #[inline]
    pub fn new(is_negative: bool, limbs: impl Into<Limbs>) -> Self {
        let mut limbs = limbs.into();
        limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1));
        // A short difference of long numbers must not keep their room.
        if limbs.capacity() > 2 * limbs.len() + INLINE_LIMBS {
            limbs = padded(&limbs, limbs.len()).unwrap_or(limbs);
        }
        Self { is_negative: is_negative && !limbs.is_empty(), limbs }
    }

    #[inline(always)]
    fn of_short(is_negative: bool, limbs: [u64; INLINE_LIMBS]) -> Self {
        let len = limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1);
        Self { is_negative: is_negative && len > 0, limbs: Limbs::from_buf_and_len(limbs, len) }
    }

    #[inline(always)]
    pub fn of_size(is_negative: bool, size: u128) -> Self {
        Self::of_short(is_negative, [size as u64, (size >> 64) as u64, 0, 0])
    }

    pub fn copied(is_negative: bool, limbs: &[u64]) -> PyResult<Self> {
        Ok(Self::new(is_negative, padded(limbs, limbs.len())?))
    }

    /// A copy, with this sign.
    pub fn with_sign(&self, is_negative: bool) -> PyResult<Self> {
        Self::copied(is_negative, &self.limbs)
    }

    pub fn try_clone(&self) -> PyResult<Self> {
        self.with_sign(self.is_negative)
    }

    pub fn negated_if(self, is_negated: bool) -> Self {
        Self { is_negative: self.is_negative != is_negated && !self.is_zero(), ..self }
    }

    #[inline]
    pub fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.is_negative
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.limbs.is_empty()
    }

    pub fn heap_bytes(&self) -> usize {
        if self.limbs.spilled() { 8 * self.limbs.capacity() } else { 0 }
    }

    pub fn is_odd(&self) -> bool {
        self.limbs.first().is_some_and(|low| low % 2 == 1)
    }

    /// Its size, if that fits two limbs.
    #[inline(always)]
    pub fn short_size(&self) -> Option<u128> {
        match *self.limbs() {
            [] => Some(0),
            [limb] => Some(limb.into()),
            [low, high] => Some(u128::from(high) << 64 | u128::from(low)),
            _ => None,
        }
    }

    /// Its size, or the largest limb if that is less.
    #[inline]
    pub fn clamped_size(&self) -> u64 {
        self.short_size().and_then(|size| size.try_into().ok()).unwrap_or(u64::MAX)
    }

    pub fn add(&self, other: &Self) -> PyResult<Self> {
        self.sum(other, false)
    }

    pub fn sub(&self, other: &Self) -> PyResult<Self> {
        self.sum(other, true)
    }

    fn sum(&self, other: &Self, is_subtracted: bool) -> PyResult<Self> {
        if let (Some(a), Some(b)) = (self.short(), other.short())
            && let Some(sum) = if is_subtracted { a.sub(b) } else { a.add(b) }
        {
            return Ok(sum.into());
        }
        let is_other_negative = other.is_negative != is_subtracted;
        let (large, small, is_negative) = match self.compare_sizes(other) {
            Ordering::Less => (other, self, is_other_negative),
            _ => (self, other, self.is_negative),
        };
        let is_growing = self.is_negative == is_other_negative;
        let mut limbs = padded(&large.limbs, large.limbs.len() + usize::from(is_growing))?;
        if is_growing {
            add_assign(&mut limbs, &small.limbs)
        } else {
            sub_assign(&mut limbs, &small.limbs)
        };
        Ok(Self::new(is_negative, limbs))
    }

    pub fn mul(&self, py: Python, other: &Self) -> PyResult<Self> {
        if let Some(product) = self.short().zip(other.short()).and_then(|(a, b)| a.mul(b)) {
            return Ok(product.into());
        }
        let (a, b) = (self.limbs(), other.limbs());
        let mut product = zeros((a.len() + b.len()) as u64)?;
        engine::run(py, Cost::product(a.len(), b.len()), |multiplier| {
            multiplier.mul(&mut product, a, b)
        })?;
        Ok(Self::new(self.is_negative != other.is_negative, product))
    }

    /// The quotient, rounded down, and the remainder, which has the sign of the divisor.
    pub fn div_mod(&self, py: Python, divisor: &Self) -> PyResult<(Self, Self)> {
        let (a, b) = (self.limbs(), divisor.limbs());
        let is_negative = self.is_negative != divisor.is_negative;
        if b.is_empty() {
            return Err(division_by_zero());
        } else if let Some((quotient, rest)) =
            self.short().zip(divisor.short()).and_then(|(a, b)| a.div_mod(b))
        {
            return Ok((quotient.into(), rest.into()));
        }
        // The quotient has a limb to spare, for rounding its size up.
        let quotient_len = (a.len() + 1).saturating_sub(b.len());
        let (mut quotient, mut rest) = (zeros(quotient_len as u64 + 1)?, zeros(b.len() as u64)?);
        if quotient_len == 0 {
            rest[..a.len()].copy_from_slice(a);
        } else {
            let work = |multiplier: &mut latticemul::Multiplier| {
                multiplier.div_rem_into(&mut quotient[..quotient_len], &mut rest, a, b)
            };
            engine::run(py, Cost::product(quotient_len, b.len()), work)?;
        }
        if is_negative && rest.iter().any(|&limb| limb != 0) {
            add_limb(&mut quotient, 1);
            sub_from(&mut rest, b);
        }
        Ok((Self::new(is_negative, quotient), Self::new(divisor.is_negative, rest)))
    }

    pub fn div_floor(&self, py: Python, divisor: &Self) -> PyResult<Self> {
        Ok(self.div_mod(py, divisor)?.0)
    }

    /// The nearest integer to the quotient, or of two the even one. The divisor is positive.
    pub fn div_nearest(&self, py: Python, divisor: &Self) -> PyResult<Self> {
        let (quotient, rest) = self.div_mod(py, divisor)?;
        match rest.shifted_left(1)?.cmp(divisor) {
            Ordering::Less => Ok(quotient),
            Ordering::Equal if !quotient.is_odd() => Ok(quotient),
            _ => quotient.add(&ONE),
        }
    }

    pub fn gcd(&self, py: Python, other: &Self) -> PyResult<Self> {
        let (a, b) = (self.limbs(), other.limbs());
        match (a, b) {
            ([1], _) | (_, [1]) => Ok(1.into()),
            (&[a], &[b]) => Ok(Self::of_size(false, num_integer::gcd(a, b).into())),
            _ => Ok(Self::new(
                false,
                engine::run(py, Cost::product(a.len(), b.len()).times(8), |multiplier| {
                    multiplier.gcd(a, b)
                })?,
            )),
        }
    }

    fn compare_sizes(&self, other: &Self) -> Ordering {
        let (a, b) = (self.limbs(), other.limbs());
        a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(value: i64) -> Self {
        Self::of_size(value < 0, value.unsigned_abs().into())
    }
}

impl Ord for Int {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.is_negative, other.is_negative) {
            (false, false) => self.compare_sizes(other),
            (true, true) => other.compare_sizes(self),
            (true, false) => Ordering::Less,
            (false, true) => Ordering::Greater,
        }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
