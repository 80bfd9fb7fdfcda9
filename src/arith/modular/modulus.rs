//! The kept modulus, and division by it.

use super::ring::{Form, Ring};
use super::two_adic;
use crate::arith::natural::{checked_modulus, copied, low_zero_bits, shifted_right, trimmed};
use crate::arith::temporaries::with_zeros;
use crate::base::error::Error;
use crate::limbs::{compare, shift_left, shift_right, without_leading_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::per_thread::with_multiplier;
use crate::product::plan::check_size;
use crate::product::reservation::Reservation;
use crate::runtime::buffer::{Limbs, zeroed};
use crate::runtime::workspace::Purpose;
use alloc::vec::Vec;
use core::fmt;

/// A modulus, with all that its arithmetic needs worked out once. It can be shared between threads.
///
/// ```
/// use latticemul::modular::Modulus;
///
/// let modulus = Modulus::new(&[1000])?;
/// let mut x = modulus.residue(&[7])?;
/// x.raise(&[1_000_000_000_000])?;
/// assert_eq!(x.to_limbs()?, [1]);
/// assert_eq!(modulus.div_rem(&[123_456])?, (vec![123], vec![456]));
/// # Ok::<(), latticemul::Error>(())
/// ```
pub struct Modulus {
    /// The odd part, which may be 1.
    odd: Limbs,
    form: Form,
    /// The factors of two. If there are none, the two numbers below are empty.
    pub(super) twos: u64,
    /// The inverse of the odd part modulo the power of two, in limbs that just hold such a residue.
    pub(super) inverse: Limbs,
    even: Limbs,
}

impl Modulus {
    /// Keeps any number but zero. That takes about as long as a few of its products.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if it is zero.
    pub fn new(limbs: &[u64]) -> Result<Self, Error> {
        with_multiplier(|multiplier| multiplier.modulus(limbs))
    }

    /// The number itself, without leading zeros.
    pub fn limbs(&self) -> &[u64] {
        if self.twos == 0 { &self.odd } else { &self.even }
    }

    /// The remainder of `a`, which may have any length.
    pub fn reduce(&self, a: &[u64]) -> Result<Vec<u64>, Error> {
        Ok(self.div_rem(a)?.1)
    }

    /// The quotient and the remainder of `a`, which may have any length.
    pub fn div_rem(&self, a: &[u64]) -> Result<(Vec<u64>, Vec<u64>), Error> {
        with_multiplier(|multiplier| multiplier.div_rem_by(a, self))
    }

    #[inline(always)]
    pub(super) fn ring(&self) -> Ring<'_> {
        Ring { modulus: &self.odd, form: &self.form }
    }

    /// The work of [`Self::div_rem`]. The bits of `a` below the power of two go straight to the remainder.
    pub(crate) fn divide(
        &self,
        multiplier: &mut Multiplier,
        a: &[u64],
    ) -> Result<(Limbs, Limbs), Error> {
        let (a, len) = (without_leading_zeros(a), self.odd.len());
        if compare(a, self.limbs()).is_lt() {
            return Ok((Limbs::EMPTY, copied(a)?));
        }
        let (zeros, bits) = ((self.twos / 64) as usize, (self.twos % 64) as u32);
        let (low, high) = a.split_at(zeros);
        let (mut quotient, mut remainder) =
            (zeroed(high.len() - len + 1)?, zeroed(zeros + len + 1)?);
        remainder[..zeros].copy_from_slice(low);
        let (middle, top) = remainder[zeros..].split_at_mut(len);
        if bits == 0 {
            self.ring().div_rem(multiplier, &mut quotient, middle, high)?;
        } else {
            with_zeros(high.len() + len, |scratch| {
                let (shifted, rest) = scratch.split_at_mut(high.len());
                shift_right(shifted, high, bits);
                self.ring().div_rem(multiplier, &mut quotient, rest, shifted)?;
                top[0] = shift_left(middle, rest, bits);
                middle[0] |= high[0] & ((1 << bits) - 1);
                Ok(())
            })?;
        }
        Ok((trimmed(quotient), trimmed(remainder)))
    }
}

impl fmt::Debug for Modulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Modulus").field(&self.limbs()).finish()
    }
}

impl Multiplier {
    /// As [`Modulus::new`]. Its reductions keep this multiplier's back end and threads, and its spectra fit this one's memory
    /// limit.
    pub fn modulus(&mut self, limbs: &[u64]) -> Result<Modulus, Error> {
        /// From this many products on, a divisor is prepared in the same way.
        const USES: usize = 1 << 16;
        let limbs = checked_modulus(limbs)?;
        check_size(limbs.len(), limbs.len())?;
        let twos = low_zero_bits(limbs);
        let odd = shifted_right(limbs, twos)?;
        let (mut inverse, mut even) = (Limbs::EMPTY, Limbs::EMPTY);
        if twos > 0 {
            (inverse, even) = (zeroed(twos.div_ceil(64) as usize)?, copied(limbs)?);
            two_adic::invert(self, &mut inverse, &odd)?;
        }
        // A divisor would take these buffers for good, however large earlier work has made them.
        let buffers = [Purpose::Divisor, Purpose::Factor]
            .map(|purpose| (purpose, self.workspace.take(purpose)));
        let form = Form::fastest(&mut Reservation::new(self), &odd, USES);
        buffers.into_iter().for_each(|(purpose, buffer)| self.workspace.put_back(purpose, buffer));
        Ok(Modulus { odd, form: form?, twos, inverse, even })
    }

    /// As [`Modulus::div_rem`].
    pub fn div_rem_by(
        &mut self,
        a: &[u64],
        modulus: &Modulus,
    ) -> Result<(Vec<u64>, Vec<u64>), Error> {
        let (quotient, remainder) = modulus.divide(self, a)?;
        Ok((quotient.into_vec(), remainder.into_vec()))
    }
}
