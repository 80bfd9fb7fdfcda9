//! Conversion to and from any radix, by halves.
//!
//! A *word* is as many digits as fit a limb. A number of `n` words fits `n` limbs, so both directions
//! work in place on a tree of equal nodes, a level at a time. Each level's power of the radix is then
//! prepared once for all its nodes.

use super::divide::{divide, prepare_divisor};
use super::long_division::LimbDivisor;
use super::natural::{bit_len, times, trimmed};
use super::power::pow;
use crate::base::error::Error;
use crate::kronecker::chunk;
use crate::limbs::{add_assign, without_leading_zeros, without_zeros, zeroed};
use crate::product::multiplier::Multiplier;
use alloc::{string::String, vec::Vec};

/// The most words that are converted a word at a time.
const MAX_LEAF_WORDS: usize = 24;
const DIGITS: &[u8; 36] = b"0123456789abcdefghijklmnopqrstuvwxyz";
/// Each byte's value as a digit, or 255.
const VALUES: [u8; 256] = {
    let (mut values, mut value) = ([u8::MAX; 256], 0);
    while value < DIGITS.len() {
        values[DIGITS[value] as usize] = value as u8;
        values[DIGITS[value].to_ascii_uppercase() as usize] = value as u8;
        value += 1;
    }
    values
};

#[derive(Clone, Copy)]
struct Radix {
    radix: u64,
    word_digits: usize,
    /// `radix^word_digits`.
    word_base: u64,
}

/// `2^levels` leaves of `leaf_words` words.
struct Tree {
    leaf_words: usize,
    levels: u32,
}

impl Tree {
    fn new(words: usize) -> Self {
        let levels = words.div_ceil(MAX_LEAF_WORDS).next_power_of_two().ilog2();
        Self { leaf_words: words.div_ceil(1 << levels).max(1), levels }
    }
}

impl Radix {
    fn new(radix: u32) -> Result<Self, Error> {
        if !(2..=36).contains(&radix) {
            return Err(Error::InvalidArgument { cause: "the radix is not from 2 to 36" });
        }
        let (radix, word_digits) = (u64::from(radix), u64::MAX.ilog(radix.into()));
        Ok(Self { radix, word_digits: word_digits as usize, word_base: radix.pow(word_digits) })
    }

    /// At least as many words as `bits` bits take.
    fn words_for(self, bits: u64) -> usize {
        // The top 16 bits of the base, to the 8th power, give its logarithm to an eighth of a bit.
        let dropped = self.word_base.ilog2() - 15;
        let eighths = 8 * dropped + u128::from(self.word_base >> dropped).pow(8).ilog2();
        (8 * bits).div_ceil(eighths.into()) as usize
    }

    fn write_word(self, out: &mut [u8], mut word: u64) {
        if self.radix == 10 {
            // Three short chains of divisions by a constant, in place of a long one.
            let parts =
                [word / 10u64.pow(14), word / 10u64.pow(7) % 10u64.pow(7), word % 10u64.pow(7)];
            for (out, mut part) in
                out.rchunks_mut(7).zip(parts.map(|part| part as u32).into_iter().rev())
            {
                out.iter_mut()
                    .rev()
                    .for_each(|digit| (*digit, part) = (b'0' + (part % 10) as u8, part / 10));
            }
        } else {
            out.iter_mut().rev().for_each(|digit| {
                (*digit, word) = (DIGITS[(word % self.radix) as usize], word / self.radix)
            });
        }
    }

    /// Writes all the digits of a leaf, and leaves it zero.
    fn write_leaf(self, out: &mut [u8], mut leaf: &mut [u64], shift: u32, base: LimbDivisor) {
        for digits in out.rchunks_exact_mut(self.word_digits) {
            let len = without_leading_zeros(leaf).len();
            leaf = &mut leaf[..len];
            let mut rest = 0;
            for limb in leaf.iter_mut().rev() {
                (*limb, rest) = base.div_rem(rest | *limb >> 1 >> (63 - shift), *limb << shift);
            }
            self.write_word(digits, rest >> shift);
        }
    }

    /// Reads valid digits into a leaf of zeros, by Horner's rule.
    fn read_leaf(self, leaf: &mut [u64], digits: &[u8]) {
        for (len, digits) in digits.rchunks(self.word_digits).rev().enumerate() {
            let mut carry = digits
                .iter()
                .fold(0, |word, &digit| word * self.radix + u64::from(VALUES[usize::from(digit)]));
            for limb in &mut leaf[..len] {
                (*limb, carry) = limb.carrying_mul(self.word_base, carry);
            }
            leaf[len] = carry;
        }
    }
}

/// The work of [`super::to_radix`].
pub fn to_radix(multiplier: &mut Multiplier, a: &[u64], radix: u32) -> Result<String, Error> {
    let (base, a) = (Radix::new(radix)?, without_leading_zeros(a));
    let mut text = if radix.is_power_of_two() {
        let count = bit_len(a).div_ceil(radix.ilog2().into()).max(1);
        let mut text = zeroed(usize::try_from(count).unwrap_or(usize::MAX))?;
        text.iter_mut()
            .rev()
            .enumerate()
            .for_each(|(i, digit)| *digit = DIGITS[chunk(a, radix.ilog2(), i) as usize]);
        text
    } else {
        digits_by_halves(multiplier, a, base)?
    };
    let zeros = text[..text.len() - 1].iter().take_while(|&&digit| digit == b'0').count();
    text.drain(..zeros);
    Ok(String::from_utf8(text).expect("digits are ASCII"))
}

fn digits_by_halves(multiplier: &mut Multiplier, a: &[u64], base: Radix) -> Result<Vec<u8>, Error> {
    let tree = Tree::new(base.words_for(bit_len(a)));
    let mut nodes = super::natural::padded(a, tree.leaf_words << tree.levels)?;
    let mut powers: [Vec<u64>; usize::BITS as usize] = [const { Vec::new() }; _];
    for level in 0..tree.levels as usize {
        powers[level] = next_power(
            multiplier,
            base,
            &tree,
            level.checked_sub(1).map(|below| &powers[below][..]),
        )?;
    }
    for level in (0..tree.levels).rev() {
        let (half, power) =
            (tree.leaf_words << level, core::mem::take(&mut powers[level as usize]));
        let divisor =
            prepare_divisor(multiplier, &power, power.len() + 1, nodes.len() / (2 * half))?;
        for node in nodes.chunks_exact_mut(2 * half) {
            let (high, low) = divide(multiplier, node, &divisor)?;
            node.fill(0);
            node[..low.len()].copy_from_slice(&low);
            node[half..][..high.len()].copy_from_slice(&high);
        }
    }
    let mut text = zeroed(nodes.len().saturating_mul(base.word_digits))?;
    let shift = base.word_base.leading_zeros();
    let divisor = LimbDivisor::new(base.word_base << shift);
    for (out, leaf) in text
        .rchunks_exact_mut(tree.leaf_words * base.word_digits)
        .zip(nodes.chunks_exact_mut(tree.leaf_words))
    {
        base.write_leaf(out, leaf, shift, divisor);
    }
    Ok(text)
}

/// The work of [`super::from_radix`].
pub fn from_radix(
    multiplier: &mut Multiplier,
    digits: &[u8],
    radix: u32,
) -> Result<Vec<u64>, Error> {
    read_digits(multiplier, digits, Radix::new(radix)?).map(trimmed)
}

fn read_digits(multiplier: &mut Multiplier, digits: &[u8], base: Radix) -> Result<Vec<u64>, Error> {
    if let Some(position) =
        digits.iter().position(|&digit| u64::from(VALUES[usize::from(digit)]) >= base.radix)
    {
        return Err(Error::BadDigit { position });
    } else if digits.is_empty() {
        return Err(Error::InvalidArgument { cause: "there are no digits" });
    } else if base.radix.is_power_of_two() {
        return read_bits(digits, base.radix.ilog2());
    }
    let tree = Tree::new(digits.len().div_ceil(base.word_digits));
    let mut nodes = zeroed(tree.leaf_words << tree.levels)?;
    for (leaf, digits) in nodes
        .chunks_exact_mut(tree.leaf_words)
        .zip(digits.rchunks(tree.leaf_words * base.word_digits))
    {
        base.read_leaf(leaf, digits);
    }
    let mut power: Option<Vec<u64>> = None;
    for half in (0..tree.levels).map(|level| tree.leaf_words << level) {
        let next = next_power(multiplier, base, &tree, power.as_deref())?;
        let (zeros, factor) = without_zeros(power.insert(next));
        // The top node alone would not repay a transform that is kept.
        let prepared =
            (nodes.len() > 2 * half).then(|| multiplier.prepare(factor, half)).transpose()?;
        let mut product = zeroed(half + factor.len())?;
        for node in nodes.chunks_exact_mut(2 * half) {
            match &prepared {
                Some(prepared) => multiplier.mul_prepared(&mut product, prepared, &node[half..])?,
                None => multiplier.mul(&mut product, factor, &node[half..])?,
            }
            node[half..].fill(0);
            add_assign(&mut node[zeros..], &product);
        }
    }
    Ok(nodes)
}

/// The weight of the upper half of a node, from that of the level below.
fn next_power(
    multiplier: &mut Multiplier,
    base: Radix,
    tree: &Tree,
    below: Option<&[u64]>,
) -> Result<Vec<u64>, Error> {
    match below {
        Some(power) => times(multiplier, power, power).map(trimmed),
        None => pow(multiplier, &[base.word_base], tree.leaf_words as u64),
    }
}

/// Reads valid digits of `bits` bits each.
fn read_bits(digits: &[u8], bits: u32) -> Result<Vec<u64>, Error> {
    let mut limbs = zeroed((digits.len() as u64 * u64::from(bits)).div_ceil(64) as usize)?;
    let values = digits.iter().rev().map(|&digit| VALUES[usize::from(digit)].into());
    crate::kronecker::overlap_add(&mut limbs, values, bits);
    Ok(limbs)
}
