//! Conversion to and from any radix, by halves.
//!
//! A *superdigit* is as many digits as always fit a limb, such as 19 in decimal. It is one place in the
//! *super-radix* `z`, which is then 10^19. A number of `n` superdigits fits `n` limbs, so both
//! directions work in place, on a binary tree whose nodes share one array. With leaves of `n`
//! superdigits:
//!
//! ```text
//!           low limbs                    high limbs
//!           ┌───────────────────────────────────────┐
//!           │           the whole number            │
//!  tier 1   ├───────────────────┬───────────────────┤   node = low + high z^(2n)
//!           │        low        │       high        │
//!  tier 0   ├─────────┬─────────┼─────────┬─────────┤   node = low + high z^n
//!           │  leaf   │  leaf   │  leaf   │  leaf   │
//!           └─────────┴─────────┴─────────┴─────────┘
//! ```
//!
//! Writing goes down the tree, and divides each node by its tier's power of `z`. Reading goes up, and
//! multiplies by it. Both take a whole *tier* at a time, so each power is prepared once for all its
//! nodes. A leaf is converted a superdigit at a time, in quadratic time.
//!
//! A radix that is a power of two needs no tree, since its digits are fields of bits.

use super::divide::{divide, prepare_divisor};
use super::long_division::LimbDivisor;
use super::natural::{bit_len, times, trimmed};
use super::power::pow;
use crate::base::error::Error;
use crate::kronecker::chunk;
use crate::limbs::{add_assign, without_leading_zeros, without_zeros, zeroed};
use crate::product::multiplier::Multiplier;
use alloc::{string::String, vec::Vec};

/// The most superdigits in a leaf.
const MAX_LEAF_LEN: usize = 24;
const DIGITS: &[u8; 36] = b"0123456789abcdefghijklmnopqrstuvwxyz";
/// Each byte's value as a digit. Other bytes have 255, which is too large for every radix.
const VALUES: [u8; 256] = {
    let mut values = [u8::MAX; 256];
    let mut value = 0;
    while value < DIGITS.len() {
        values[DIGITS[value] as usize] = value as u8;
        values[DIGITS[value].to_ascii_uppercase() as usize] = value as u8;
        value += 1;
    }
    values
};

/// A radix from 2 to 36, and how its digits make up superdigits.
#[derive(Clone, Copy)]
struct NumberSystem {
    radix: u64,
    /// The digits in a superdigit.
    superdigit_len: usize,
    /// `radix^superdigit_len`.
    super_radix: u64,
}

/// The tree's size: it has `2^height` leaves. Each holds `leaf_len` superdigits, in as many limbs.
struct RadixTree {
    leaf_len: usize,
    height: u32,
}

impl RadixTree {
    /// The lowest tree that holds `superdigits`, with leaves no longer than that takes.
    fn new(superdigits: usize) -> Self {
        let height = superdigits.div_ceil(MAX_LEAF_LEN).next_power_of_two().ilog2();
        Self { leaf_len: superdigits.div_ceil(1 << height).max(1), height }
    }
}

impl NumberSystem {
    fn new(radix: u32) -> Result<Self, Error> {
        if !(2..=36).contains(&radix) {
            return Err(Error::InvalidArgument { cause: "the radix is not from 2 to 36" });
        }
        let radix = u64::from(radix);
        let superdigit_len = u64::MAX.ilog(radix);
        Ok(Self {
            radix,
            superdigit_len: superdigit_len as usize,
            super_radix: radix.pow(superdigit_len),
        })
    }

    /// An upper bound on the superdigits in a number of `bits` bits.
    fn superdigits_for(self, bits: u64) -> usize {
        // `eighths` is the super-radix's binary logarithm in eighths of a bit, rounded down. It comes
        // from the top 16 bits, whose 8th power still fits a `u128`.
        let dropped = self.super_radix.ilog2() - 15;
        let eighths = 8 * dropped + u128::from(self.super_radix >> dropped).pow(8).ilog2();
        (8 * bits).div_ceil(eighths.into()) as usize
    }

    /// Writes all the digits of `superdigit` to `out`, the most significant first.
    fn write_superdigit(self, out: &mut [u8], mut superdigit: u64) {
        if self.radix == 10 {
            // Three parts of up to 7 digits give three short chains of divisions by a constant, which
            // the CPU overlaps, in place of one long chain.
            let parts = [
                superdigit / 10u64.pow(14),
                superdigit / 10u64.pow(7) % 10u64.pow(7),
                superdigit % 10u64.pow(7),
            ];
            for (out, mut part) in
                out.rchunks_mut(7).zip(parts.map(|part| part as u32).into_iter().rev())
            {
                out.iter_mut().rev().for_each(|digit| {
                    *digit = b'0' + (part % 10) as u8;
                    part /= 10;
                });
            }
        } else {
            out.iter_mut().rev().for_each(|digit| {
                *digit = DIGITS[(superdigit % self.radix) as usize];
                superdigit /= self.radix;
            });
        }
    }

    /// Writes all the digits of a leaf, and leaves it zero. Each division by the super-radix gives one
    /// superdigit. `divisor` is the super-radix shifted left by `shift` bits, so that its top bit is
    /// set, and each limb is shifted likewise on its way in.
    fn write_leaf(self, out: &mut [u8], mut leaf: &mut [u64], shift: u32, divisor: LimbDivisor) {
        for digits in out.rchunks_exact_mut(self.superdigit_len) {
            let len = without_leading_zeros(leaf).len();
            leaf = &mut leaf[..len];
            let mut rest = 0;
            for limb in leaf.iter_mut().rev() {
                (*limb, rest) = divisor.div_rem(rest | *limb >> 1 >> (63 - shift), *limb << shift);
            }
            self.write_superdigit(digits, rest >> shift);
        }
    }

    /// Reads valid digits into a leaf of zeros, by Horner's rule.
    fn read_leaf(self, leaf: &mut [u64], digits: &[u8]) {
        for (len, digits) in digits.rchunks(self.superdigit_len).rev().enumerate() {
            let mut carry = digits.iter().fold(0, |superdigit, &digit| {
                superdigit * self.radix + u64::from(VALUES[usize::from(digit)])
            });
            for limb in &mut leaf[..len] {
                (*limb, carry) = limb.carrying_mul(self.super_radix, carry);
            }
            leaf[len] = carry;
        }
    }
}

/// The work of [`super::to_radix`].
pub fn to_radix(multiplier: &mut Multiplier, a: &[u64], radix: u32) -> Result<String, Error> {
    let system = NumberSystem::new(radix)?;
    let a = without_leading_zeros(a);
    let mut text = if radix.is_power_of_two() {
        let count = bit_len(a).div_ceil(radix.ilog2().into()).max(1);
        let mut text = zeroed(usize::try_from(count).unwrap_or(usize::MAX))?;
        text.iter_mut()
            .rev()
            .enumerate()
            .for_each(|(i, digit)| *digit = DIGITS[chunk(a, radix.ilog2(), i) as usize]);
        text
    } else {
        digits_by_halves(multiplier, a, system)?
    };
    // Drop the leading zeros, but keep the last digit, so that zero is "0".
    let zeros = text[..text.len() - 1].iter().take_while(|&&digit| digit == b'0').count();
    text.drain(..zeros);
    Ok(String::from_utf8(text).expect("digits are ASCII"))
}

/// The ASCII digits of `a`, padded with leading zeros to fill the tree.
fn digits_by_halves(
    multiplier: &mut Multiplier,
    a: &[u64],
    system: NumberSystem,
) -> Result<Vec<u8>, Error> {
    let tree = RadixTree::new(system.superdigits_for(bit_len(a)));
    let mut nodes = super::natural::padded(a, tree.leaf_len << tree.height)?;
    // Each power is the square of the one below, but they are used from the top down, so all are kept.
    let mut powers: [Vec<u64>; usize::BITS as usize] = [const { Vec::new() }; _];
    for tier in 0..tree.height as usize {
        let below = tier.checked_sub(1).map(|below| &powers[below][..]);
        powers[tier] = next_power(multiplier, system, &tree, below)?;
    }
    for tier in (0..tree.height).rev() {
        let half = tree.leaf_len << tier;
        let power = core::mem::take(&mut powers[tier as usize]);
        let divisor =
            prepare_divisor(multiplier, &power, power.len() + 1, nodes.len() / (2 * half))?;
        for node in nodes.chunks_exact_mut(2 * half) {
            let (high, low) = divide(multiplier, node, &divisor)?;
            node.fill(0);
            node[..low.len()].copy_from_slice(&low);
            node[half..][..high.len()].copy_from_slice(&high);
        }
    }
    let mut text = zeroed(nodes.len().saturating_mul(system.superdigit_len))?;
    let shift = system.super_radix.leading_zeros();
    let divisor = LimbDivisor::new(system.super_radix << shift);
    for (out, leaf) in text
        .rchunks_exact_mut(tree.leaf_len * system.superdigit_len)
        .zip(nodes.chunks_exact_mut(tree.leaf_len))
    {
        system.write_leaf(out, leaf, shift, divisor);
    }
    Ok(text)
}

/// The work of [`super::from_radix`].
pub fn from_radix(
    multiplier: &mut Multiplier,
    digits: &[u8],
    radix: u32,
) -> Result<Vec<u64>, Error> {
    read_digits(multiplier, digits, NumberSystem::new(radix)?).map(trimmed)
}

/// Checks the digits, and returns their value, perhaps with leading zero limbs.
fn read_digits(
    multiplier: &mut Multiplier,
    digits: &[u8],
    system: NumberSystem,
) -> Result<Vec<u64>, Error> {
    if let Some(position) =
        digits.iter().position(|&digit| u64::from(VALUES[usize::from(digit)]) >= system.radix)
    {
        return Err(Error::BadDigit { position });
    } else if digits.is_empty() {
        return Err(Error::InvalidArgument { cause: "there are no digits" });
    } else if system.radix.is_power_of_two() {
        return read_bits(digits, system.radix.ilog2());
    }
    let tree = RadixTree::new(digits.len().div_ceil(system.superdigit_len));
    let mut nodes = zeroed(tree.leaf_len << tree.height)?;
    for (leaf, digits) in nodes
        .chunks_exact_mut(tree.leaf_len)
        .zip(digits.rchunks(tree.leaf_len * system.superdigit_len))
    {
        system.read_leaf(leaf, digits);
    }
    let mut power: Option<Vec<u64>> = None;
    for half in (0..tree.height).map(|tier| tree.leaf_len << tier) {
        let next = next_power(multiplier, system, &tree, power.as_deref())?;
        // The powers of an even radix end in zero limbs, which are left out of the products.
        let (zeros, weight) = without_zeros(power.insert(next));
        // The top tier has only one node, which would not repay preparing the power.
        let prepared =
            (nodes.len() > 2 * half).then(|| multiplier.prepare(weight, half)).transpose()?;
        let mut product = zeroed(half + weight.len())?;
        for node in nodes.chunks_exact_mut(2 * half) {
            match &prepared {
                Some(prepared) => multiplier.mul_prepared(&mut product, prepared, &node[half..])?,
                None => multiplier.mul(&mut product, weight, &node[half..])?,
            }
            node[half..].fill(0);
            add_assign(&mut node[zeros..], &product);
        }
    }
    Ok(nodes)
}

/// The power of the super-radix by which a tier multiplies the high half of each node. It is the square
/// of the power `below`, which is `None` for the lowest tier.
fn next_power(
    multiplier: &mut Multiplier,
    system: NumberSystem,
    tree: &RadixTree,
    below: Option<&[u64]>,
) -> Result<Vec<u64>, Error> {
    match below {
        Some(power) => times(multiplier, power, power).map(trimmed),
        None => pow(multiplier, &[system.super_radix], tree.leaf_len as u64),
    }
}

/// Reads valid digits of `bits` bits each.
fn read_bits(digits: &[u8], bits: u32) -> Result<Vec<u64>, Error> {
    let mut limbs = zeroed((digits.len() as u64 * u64::from(bits)).div_ceil(64) as usize)?;
    let values = digits.iter().rev().map(|&digit| VALUES[usize::from(digit)].into());
    crate::kronecker::overlap_add(&mut limbs, values, bits);
    Ok(limbs)
}
