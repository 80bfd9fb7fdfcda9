//! The way down the tree, to digits, and the way up, from them.

use super::leaves;
use super::subtrees::Subtrees;
use super::system::NumberSystem;
use crate::arith::kept_divisor::KeptDivisor;
use crate::arith::natural::bit_len;
use crate::arith::temporaries::with_temporary;
use crate::base::error::Error;
use crate::convolution::Wrapping;
use crate::limbs::kernels::{self, Source};
use crate::limbs::{add_assign, without_leading_zeros, without_zeros};
use crate::product::multiplier::Multiplier;
use crate::product::reservation::Reservation;
use crate::runtime::buffer::{Buffer, Limbs, zeroed};
use crate::runtime::workspace::Purpose;
use core::ops::Range;

/// The tree's size: it has `2^height` leaves. Each holds `leaf_len` big digits, in as many limbs.
#[derive(Clone, Copy)]
struct Tree {
    leaf_len: usize,
    height: u32,
}

impl Tree {
    /// The lowest tree that holds `big_digits`, with the shortest leaves that do so at that height.
    fn new(big_digits: usize, max_leaf_len: usize) -> Self {
        if big_digits <= max_leaf_len {
            return Self { leaf_len: big_digits.max(1), height: 0 };
        }
        let height = big_digits.div_ceil(max_leaf_len).next_power_of_two().ilog2();
        Self { leaf_len: big_digits.div_ceil(1 << height), height }
    }

    fn len(self) -> usize {
        self.leaf_len << self.height
    }

    /// Writes the power of each level, where [`Self::level`] finds it. `powers` has [`Self::len`] limbs.
    fn write_powers(
        self,
        multiplier: &mut Multiplier,
        powers: &mut [u64],
        big_base: u64,
    ) -> Result<(), Error> {
        let lowest = &mut powers[self.leaf_len..][..self.leaf_len];
        lowest[0] = big_base;
        for len in 1..self.leaf_len {
            lowest[len] = kernels::mul_limb(&mut lowest[..len], Source::Output, big_base);
        }
        for half in (1..self.height).map(|level| self.leaf_len << level) {
            let (below, above) = powers.split_at_mut(half);
            multiplier.square(&mut above[..half], &below[half / 2..])?;
        }
        Ok(())
    }

    fn level(self, powers: &[u64], level: u32) -> Level<'_> {
        let half = self.leaf_len << level;
        let (zeros, weight) = without_zeros(&powers[half..][..half]);
        Level { half, zeros, weight }
    }
}

/// A level's nodes have `2 half` limbs. Its power of the big base fits `half`, and is `weight` above `zeros` zero
/// limbs, which an even radix gives it.
struct Level<'a> {
    half: usize,
    zeros: usize,
    weight: &'a [u64],
}

/// The digits of `a`, padded with leading zeros to fill the tree.
pub fn write(
    multiplier: &mut Multiplier,
    a: &[u64],
    system: &NumberSystem,
) -> Result<Buffer<u8>, Error> {
    let max_leaf_len = multiplier.settings.parameters.write_leaf_max;
    let tree = Tree::new(system.big_digits_for(bit_len(a)), max_leaf_len);
    let scratch_len = if tree.height == 0 { tree.len() } else { 4 * tree.len() };
    with_temporary(multiplier, scratch_len, |multiplier, scratch| {
        let (nodes, scratch) = scratch.split_at_mut(tree.len());
        nodes[..a.len()].copy_from_slice(a);
        nodes[a.len()..].fill(0);
        if tree.height == 0 {
            let mut digits = zeroed(nodes.len() * system.big_digit_len)?;
            leaves::write(system, &mut digits, nodes);
            return Ok(digits);
        }
        let subtrees = Subtrees::new(multiplier, tree.leaf_len, tree.height);
        let (powers, scratch) = scratch.split_at_mut(tree.len());
        tree.write_powers(multiplier, powers, system.big_base)?;
        let split = |multiplier: &mut _, levels: Range<u32>, nodes: &mut _, scratch: &mut _| {
            let mut levels = levels.rev().map(|level| tree.level(powers, level));
            levels.try_for_each(|level| split_level(multiplier, nodes, level, scratch))
        };
        split(multiplier, subtrees.levels..tree.height, nodes, scratch)?;
        let len = subtrees.range_len;
        let ranges = nodes.chunks_mut(len).zip(scratch.chunks_mut(2 * len));
        subtrees.run(multiplier, ranges, |multiplier, (nodes, scratch)| {
            split(multiplier, 0..subtrees.levels, nodes, scratch)
        })?;
        let mut digits = zeroed(nodes.len().saturating_mul(system.big_digit_len))?;
        let ranges = digits.rchunks_mut(len * system.big_digit_len).zip(nodes.chunks_mut(len));
        subtrees.run(multiplier, ranges, |multiplier, (digits, nodes)| {
            let slots = digits.rchunks_exact_mut(tree.leaf_len * system.big_digit_len);
            slots.zip(nodes.chunks_exact_mut(tree.leaf_len)).try_for_each(|(slot, leaf)| {
                leaves::write(system, slot, leaf);
                count_short_work(multiplier, tree.leaf_len)
            })
        })?;
        Ok(digits)
    })
}

/// Divides each node by the level's power. The remainder goes to the node's low half, and the quotient to its high
/// half. `scratch` has `4 half` limbs.
fn split_level(
    multiplier: &mut Multiplier,
    nodes: &mut [u64],
    Level { half, zeros, weight }: Level,
    scratch: &mut [u64],
) -> Result<(), Error> {
    let power_len = zeros + weight.len();
    let (normalised, scratch) = scratch.split_at_mut(weight.len());
    let multiplier = &mut Reservation::new(multiplier);
    let uses = nodes.len() / (2 * half);
    let divisor = KeptDivisor::new(multiplier, normalised, weight, power_len, uses)?;
    for node in nodes.chunks_exact_mut(2 * half) {
        // A node is below the square of the power. So it fits twice the power's limbs even when it is
        // shifted, and its quotient fits as many as the power has.
        let len = (without_leading_zeros(node).len() + 1).min(2 * power_len);
        if len <= power_len {
            continue;
        }
        let (shifted, scratch) = scratch.split_at_mut(len - zeros);
        divisor.load(shifted, &node[zeros..len]);
        node[power_len..].fill(0);
        let (low, high) = node.split_at_mut(half);
        let (quotient, remainder) = (&mut high[..len - power_len], &mut low[zeros..power_len]);
        divisor.divide(multiplier, quotient, remainder, shifted, scratch)?;
        count_short_work(multiplier, 2 * half)?;
    }
    Ok(())
}

/// The value of valid digits, perhaps with leading zero limbs.
pub fn read(
    multiplier: &mut Multiplier,
    digits: &[u8],
    system: &NumberSystem,
) -> Result<Limbs, Error> {
    let max_leaf_len = multiplier.settings.parameters.read_leaf_max;
    let tree = Tree::new(digits.len().div_ceil(system.big_digit_len), max_leaf_len);
    let mut nodes = zeroed(tree.len())?;
    if tree.height == 0 {
        leaves::read(system, &mut nodes, digits);
        return Ok(nodes);
    }
    let subtrees = Subtrees::new(multiplier, tree.leaf_len, tree.height);
    let len = subtrees.range_len;
    let ranges = digits.rchunks(len * system.big_digit_len).zip(nodes.chunks_mut(len));
    subtrees.run(multiplier, ranges, |multiplier, (digits, nodes)| {
        let slots = digits.rchunks(tree.leaf_len * system.big_digit_len);
        nodes.chunks_exact_mut(tree.leaf_len).zip(slots).try_for_each(|(leaf, digits)| {
            leaves::read(system, leaf, digits);
            count_short_work(multiplier, tree.leaf_len)
        })
    })?;
    with_temporary(multiplier, 2 * tree.len(), |multiplier, scratch| {
        let (powers, scratch) = scratch.split_at_mut(tree.len());
        tree.write_powers(multiplier, powers, system.big_base)?;
        let join = |multiplier: &mut _, levels: Range<u32>, nodes: &mut _, scratch: &mut _| {
            let mut levels = levels.map(|level| tree.level(powers, level));
            levels.try_for_each(|level| join_level(multiplier, nodes, level, scratch))
        };
        let ranges = nodes.chunks_mut(len).zip(scratch.chunks_mut(len));
        subtrees.run(multiplier, ranges, |multiplier, (nodes, scratch)| {
            join(multiplier, 0..subtrees.levels, nodes, scratch)
        })?;
        join(multiplier, subtrees.levels..tree.height, &mut nodes, scratch)
    })?;
    Ok(nodes)
}

/// The inverse of [`split_level`]. `scratch` has `2 half` limbs.
fn join_level(
    multiplier: &mut Multiplier,
    nodes: &mut [u64],
    Level { half, zeros, weight }: Level,
    scratch: &mut [u64],
) -> Result<(), Error> {
    // The power is prepared if its products take a transform and the level has several nodes, which reuse its spectrum.
    let is_worth_preparing =
        nodes.len() > 2 * half && weight.len() >= multiplier.settings.parameters.transform_from;
    let multiplier = &mut Reservation::new(multiplier);
    let prepared = is_worth_preparing
        .then(|| multiplier.prepare_wrapping(weight, half, Wrapping::None, Purpose::Factor))
        .transpose()?;
    let product = &mut scratch[..half + weight.len()];
    for node in nodes.chunks_exact_mut(2 * half) {
        match &prepared {
            Some(prepared) => multiplier.mul_prepared(product, prepared, &node[half..])?,
            None => multiplier.mul(product, weight, &node[half..])?,
        }
        node[half..].fill(0);
        add_assign(&mut node[zeros..], product);
        count_short_work(multiplier, 2 * half)?;
    }
    if let Some(prepared) = prepared {
        multiplier.put_back(Purpose::Factor, prepared);
    }
    Ok(())
}

/// Tells the observer of a leaf or a node of `len` limbs. A long node's products have reported their own work.
#[inline]
fn count_short_work(multiplier: &mut Multiplier, len: usize) -> Result<(), Error> {
    /// A limb takes about as long on each short level as this much work in transforms.
    const WORK_PER_LIMB: usize = 40;
    let work = if len < 512 { len * WORK_PER_LIMB } else { 0 };
    multiplier.observer.tick_work(len.saturating_mul(len), work)
}
