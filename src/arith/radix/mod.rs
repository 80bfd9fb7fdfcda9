//! Conversion to and from any radix, by halves. A digit is one byte: a character of text, or its plain value.
//!
//! A *big digit* is as many digits as always fit a limb, such as 19 in decimal. It is one place in the
//! *big base* `z`, which is then 10^19. A number of `n` big digits fits `n` limbs, so both
//! directions work in place, on a binary tree whose nodes share one array. With leaves of `n`
//! big digits:
//!
//! ```text
//!           low limbs                    high limbs
//!           ┌───────────────────────────────────────┐
//!           │           the whole number            │
//!  level 1  ├───────────────────┬───────────────────┤   node = low + high z^(2n)
//!           │        low        │       high        │
//!  level 0  ├─────────┬─────────┼─────────┬─────────┤   node = low + high z^n
//!           │  leaf   │  leaf   │  leaf   │  leaf   │
//!           └─────────┴─────────┴─────────┴─────────┘
//! ```
//!
//! Writing goes down the tree, and divides each node by its level's power of `z`. Reading goes up, and
//! multiplies by it. Both take a whole *level* at a time, so each power is prepared once for all its
//! nodes. A leaf is converted a big digit at a time, in quadratic time. `subtrees` gives the lower levels
//! to threads.
//!
//! That way down serves short numbers, tight memory limits, and targets without the FFT. Otherwise `multiply_up` writes the
//! digits, with no division. A radix that is a power of two needs no tree, since its digits are fields of bits.

mod bit_fields;
mod leaves;
mod multiply_up;
mod subtrees;
mod system;
mod tree;

use super::natural::trimmed;
use crate::base::error::Error;
use crate::limbs::without_leading_zeros;
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Buffer, Limbs};
pub use system::NumberSystem;

/// The work of [`super::to_radix`].
pub fn to_radix(multiplier: &mut Multiplier, a: &[u64], radix: u32) -> Result<Buffer<u8>, Error> {
    write(multiplier, a, NumberSystem::of_text(radix)?)
}

/// The work of [`super::from_radix`].
pub fn from_radix(multiplier: &mut Multiplier, digits: &[u8], radix: u32) -> Result<Limbs, Error> {
    read(multiplier, digits, NumberSystem::of_text(radix)?)
}

#[inline(always)]
pub fn write(
    multiplier: &mut Multiplier,
    a: &[u64],
    system: &NumberSystem,
) -> Result<Buffer<u8>, Error> {
    let a = without_leading_zeros(a);
    let mut digits = if system.radix.is_power_of_two() {
        bit_fields::write(a, system.radix.ilog2(), system.is_text())?
    } else if let Some(tree) = multiply_up::Tree::plan(multiplier, a.len(), system) {
        tree.write(multiplier, a, system)?
    } else {
        tree::write(multiplier, a, system)?
    };
    // Drop the leading zeros, but keep the last digit, so that zero has one.
    digits.remove_first(leading_zeros(&digits[..digits.len() - 1], system.zero));
    Ok(digits)
}

#[inline(always)]
pub fn read(
    multiplier: &mut Multiplier,
    digits: &[u8],
    system: &NumberSystem,
) -> Result<Limbs, Error> {
    if digits.is_empty() {
        return Err(Error::InvalidArgument { cause: "there are no digits" });
    }
    let zeros = leading_zeros(digits, system.zero);
    let digits = &digits[zeros..];
    if let Some(position) = system.first_bad_digit(digits) {
        return Err(Error::BadDigit { position: zeros + position });
    }
    let limbs = if system.radix.is_power_of_two() {
        bit_fields::read(digits, system.radix.ilog2(), system.is_text())
    } else {
        tree::read(multiplier, digits, system)
    };
    limbs.map(trimmed)
}

/// How many of the first `digits` are `zero`. A long run is skipped many at a time.
#[inline(always)]
fn leading_zeros(digits: &[u8], zero: u8) -> usize {
    let skipped = 32 * digits.as_chunks().0.iter().take_while(|&&run| run == [zero; 32]).count();
    skipped + digits[skipped..].iter().take_while(|&&digit| digit == zero).count()
}
