//! Conversion to and from any radix, by halves.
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
//! A radix that is a power of two needs no tree, since its digits are fields of bits.

mod bit_fields;
mod leaves;
mod subtrees;
mod system;
mod tree;

use super::natural::trimmed;
use crate::base::error::Error;
use crate::limbs::without_leading_zeros;
use crate::product::multiplier::Multiplier;
use crate::runtime::buffer::{Buffer, Limbs};
use system::NumberSystem;

/// The work of [`super::to_radix`].
pub fn to_radix(multiplier: &mut Multiplier, a: &[u64], radix: u32) -> Result<Buffer<u8>, Error> {
    let system = NumberSystem::of(radix)?;
    let a = without_leading_zeros(a);
    let mut text = if radix.is_power_of_two() {
        bit_fields::write(a, radix.ilog2())?
    } else {
        tree::write(multiplier, a, system)?
    };
    // Drop the leading zeros, but keep the last digit, so that zero is "0".
    text.remove_first(leading_zeros(&text[..text.len() - 1]));
    Ok(text)
}

/// The work of [`super::from_radix`].
pub fn from_radix(multiplier: &mut Multiplier, digits: &[u8], radix: u32) -> Result<Limbs, Error> {
    let system = NumberSystem::of(radix)?;
    if digits.is_empty() {
        return Err(Error::InvalidArgument { cause: "there are no digits" });
    }
    let zeros = leading_zeros(digits);
    let digits = &digits[zeros..];
    if let Some(position) = system.first_bad_digit(digits) {
        return Err(Error::BadDigit { position: zeros + position });
    }
    let limbs = if radix.is_power_of_two() {
        bit_fields::read(digits, radix.ilog2())
    } else {
        tree::read(multiplier, digits, system)
    };
    limbs.map(trimmed)
}

/// How many of the first `digits` are `0`. A long run is skipped many at a time.
fn leading_zeros(digits: &[u8]) -> usize {
    const RUN: [u8; 32] = [b'0'; _];
    let skipped = RUN.len() * digits.as_chunks().0.iter().take_while(|&&run| run == RUN).count();
    skipped + digits[skipped..].iter().take_while(|&&digit| digit == b'0').count()
}
