//! A divisor that is made ready once, for many divisions.

use super::barrett::Barrett;
use super::long_division::{Divisor, by_halves};
use crate::base::error::Error;
use crate::limbs::{shift_left, shift_right, short_division::PairDivisor};
use crate::product::multiplier::Multiplier;
use crate::product::reservation::Reservation;
use crate::runtime::buffer::Limbs;
use core::ops::DerefMut;

/// `L` owns or borrows its limbs.
pub struct KeptDivisor<L> {
    normalised: L,
    top: PairDivisor,
    shift: u32,
    barrett: Option<Barrett>,
}

impl<L: DerefMut<Target = [u64]>> KeptDivisor<L> {
    /// Prepares `d` for about `uses` quotients of `quotient_len` limbs. It has two limbs or more and no leading zeros,
    /// and `normalised` is as long.
    pub fn new(
        multiplier: &mut Reservation,
        mut normalised: L,
        d: &[u64],
        quotient_len: usize,
        uses: usize,
    ) -> Result<Self, Error> {
        let shift = d[d.len() - 1].leading_zeros();
        shift_left(&mut normalised, d, shift);
        let mut reciprocal = Limbs::EMPTY;
        let barrett = Barrett::wins(multiplier, d.len(), quotient_len.saturating_mul(uses))
            .then(|| Barrett::new(multiplier, &normalised, quotient_len, uses, &mut reciprocal))
            .transpose()?;
        Ok(Self { top: PairDivisor::new(&normalised), normalised, shift, barrett })
    }

    /// Copies a dividend to `shifted`, which is as long, for [`Self::divide`]. Returns the bits that are shifted out.
    #[inline]
    pub fn load(&self, shifted: &mut [u64], dividend: &[u64]) -> u64 {
        shift_left(shifted, dividend, self.shift)
    }

    /// Divides what [`Self::load`] left in `shifted`, which is as long as `quotient` and the divisor together. The
    /// quotient must fit. `remainder` is as long as the divisor, and `scratch` is no shorter.
    #[inline]
    pub fn divide(
        &self,
        multiplier: &mut Multiplier,
        quotient: &mut [u64],
        remainder: &mut [u64],
        shifted: &mut [u64],
        scratch: &mut [u64],
    ) -> Result<(), Error> {
        // A far shorter quotient than was planned is found faster by halves, but a memory limit may refuse their products.
        let is_short =
            8 * quotient.len() <= remainder.len() && multiplier.workspace.limit().is_none();
        match &self.barrett {
            Some(barrett) if !is_short => barrett.divide(multiplier, quotient, shifted, scratch)?,
            _ => by_halves(
                multiplier,
                quotient,
                shifted,
                &Divisor { limbs: &self.normalised, top: self.top },
                scratch,
            )?,
        }
        shift_right(remainder, &shifted[..remainder.len()], self.shift);
        Ok(())
    }
}
