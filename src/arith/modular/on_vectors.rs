//! The constants for [Montgomery's products on vectors](crate::limbs::montgomery), and the way into and out of their form.

use super::two_adic;
use crate::arith::natural::bit_len;
use crate::arith::temporaries::with_zeros;
use crate::base::error::Error;
use crate::limbs::montgomery::Layout;
use crate::limbs::negate;
use crate::product::multiplier::Multiplier;
use crate::runtime::scratch::Aligned;

pub struct OnVectors {
    pub layout: Layout,
    /// The modulus and minus its inverse, as [`Layout::multiply`] takes them.
    constants: Aligned,
}

impl OnVectors {
    pub fn new(multiplier: &mut Multiplier, modulus: &[u64]) -> Result<Self, Error> {
        let layout = Layout::new(multiplier.backend(), bit_len(modulus));
        let mut constants = Aligned::new(2 * layout.words() as u64)?;
        let (digits, inverse_digits) = constants.split_at_mut(layout.words());
        layout.read(digits, modulus);
        with_zeros(layout.bits().div_ceil(64) as usize, |inverse| {
            two_adic::invert(multiplier, inverse, modulus)?;
            negate(inverse);
            layout.read(inverse_digits, inverse);
            Ok(())
        })?;
        Ok(Self { layout, constants })
    }

    /// The modulus, as a residue.
    #[inline]
    pub fn modulus(&self) -> &[u64] {
        &self.constants[..self.layout.words()]
    }

    /// The scratch of a product, and one residue more for [`Self::write`].
    #[inline]
    pub fn scratch_words(&self) -> usize {
        self.layout.scratch_words() + self.layout.words()
    }

    #[inline]
    pub fn multiply(&self, x: &mut [u64], y: Option<&[u64]>, scratch: &mut [u64]) {
        self.layout.multiply(x, y, &self.constants, &mut scratch[..self.layout.scratch_words()]);
    }

    /// Writes the number that `x` stands for, which may come out as the modulus in place of zero.
    pub fn write(&self, limbs: &mut [u64], x: &[u64], scratch: &mut [u64]) {
        let (value, scratch) = scratch.split_at_mut(self.layout.words());
        self.layout.read(value, &[1]);
        self.multiply(value, Some(x), scratch);
        self.layout.write(limbs, value);
    }
}
