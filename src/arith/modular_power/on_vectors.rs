//! Powers by [Montgomery's products on vectors](crate::limbs::montgomery). Numbers are turned into digits once at the
//! start, and back once at the end.

use super::two_adic;
use super::windows::raise;
use crate::arith::divide::remainder;
use crate::arith::natural::{bit_len, shifted_left, trimmed};
use crate::base::error::Error;
use crate::limbs::montgomery::Layout;
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Limbs, zeroed};
use crate::runtime::scratch::Aligned;

/// As [`super::odd_power`].
pub fn power(
    multiplier: &mut Multiplier,
    base: &[u64],
    exponent: &[u64],
    modulus: &[u64],
) -> Result<Limbs, Error> {
    let layout = Layout::new(multiplier.backend(), bit_len(modulus));
    let words = layout.words();
    let mut memory = Aligned::new((4 * words + layout.scratch_words()) as u64)?;
    let (constants, rest) = memory.split_at_mut(2 * words);
    let (x, rest) = rest.split_at_mut(words);
    let (one, scratch) = rest.split_at_mut(words);
    let mut inverse = zeroed(layout.bits().div_ceil(64) as usize)?;
    two_adic::invert(multiplier, &mut inverse, modulus)?;
    // The inverse is odd, so its negative has every bit flipped but the lowest.
    inverse.iter_mut().for_each(|limb| *limb = !*limb);
    inverse[0] |= 1;
    layout.read(&mut constants[..words], modulus);
    layout.read(&mut constants[words..], &inverse);
    layout.read(x, &remainder(multiplier, &shifted_left(base, layout.bits())?, modulus)?);
    raise(multiplier, x, exponent, |_, x, y| {
        layout.multiply(x, y, constants, scratch);
        Ok(())
    })?;
    // A product by 1 leaves at most the modulus.
    layout.read(one, &[1]);
    layout.multiply(x, Some(one), constants, scratch);
    let mut power = zeroed(modulus.len())?;
    layout.write(&mut power, x);
    Ok(if *power == *modulus { Limbs::EMPTY } else { trimmed(power) })
}
