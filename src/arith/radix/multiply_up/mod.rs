//! Writing a long number's digits with products alone, by computing the number in the target radix.
//!
//! The number is cut into leaves of about 53 limbs, and each is turned into 64 words of [short digits](short_base). Then
//! neighbours are joined up a tree, as `low + high P`, where `P` is the power of two that `low` spans, in short digits too.
//! Each level's `P` is transformed once, and is the square of the one below.
//!
//! ```text
//!  blocks   ┌───────────────┬───────────────┬───────────────┬───────┐   joined by Horner's rule
//!  level 1  ├───────┬───────┼───────┬───────┼───────┬───────┼───────┤
//!  level 0  ├───┬───┼───┬───┼───┬───┼───┬───┼───┬───┼───┬───┼───┬───┤
//!  leaves   └───┴───┴───┴───┴───┴───┴───┴───┴───┴───┴───┴───┴───┴───┘
//! ```
//!
//! Every node is a power of two of words, and so fills its transform. The tree stops at a few *blocks*, since joining
//! those by one power takes no longer than two more levels, and far less memory.
//!
//! With `n` short digits in base `B`, a node and a power are at most `B^n / 4`. So a node's digits never carry out of it.
//! In Horner's rule a block may be any digits, and so up to `0.53 B^n` in size, which keeps a join within that bound too.

mod by_fft;
mod by_ntt;
mod leaves;
mod level;
mod short_base;
mod text;

use super::system::NumberSystem;
use crate::base::error::Error;
use crate::product::multiplier::Multiplier;
use crate::product::plan::{Algorithm, Settings};
use crate::runtime::buffer::{Buffer, zeroed};
use crate::runtime::{observer::Watch, workers::Workers};
use level::Level;
use short_base::{LEAF_WORDS, ShortBase};

/// The most blocks. There are then more than three, unless the leaves are fewer, and that bounds the scratch.
const MAX_BLOCKS: usize = 6;
/// Each thread gets at least this many limbs, since converting fewer takes about as long as waking it.
const LIMBS_PER_WORKER: usize = 2048;
/// Scratch of this many words or more is freed before the text is allocated, so that the two do not add up.
const FREED_WORDS: u64 = 1 << 22;

/// The sizes for one number.
pub struct Tree {
    base: ShortBase,
    /// The words of all the leaves.
    len: usize,
    /// The words in a block.
    block_len: usize,
    workers: Workers,
    scratch_words: u64,
}

impl Tree {
    /// The tree for a number of that many limbs, if this method is the faster, and fits the memory limit.
    #[inline]
    pub fn plan(multiplier: &Multiplier, limbs: usize, system: &NumberSystem) -> Option<Self> {
        let settings = &multiplier.settings;
        // The first test is a constant, so a target without the FFT does not compile this method.
        (crate::fft::IS_SUPPORTED
            && limbs >= settings.parameters.write_products_from
            && settings.algorithm == Algorithm::Auto)
            .then(|| Self::new(settings, limbs, ShortBase::new(system.radix as u32)))?
            .filter(|tree| tree.scratch_words <= multiplier.workspace.free_words())
    }

    fn new(settings: &Settings, limbs: usize, base: ShortBase) -> Option<Self> {
        let leaves = limbs.div_ceil(base.leaf_limbs());
        let mut tree = Self {
            base,
            len: leaves.checked_mul(LEAF_WORDS)?,
            block_len: leaves.div_ceil(MAX_BLOCKS).next_power_of_two() * LEAF_WORDS,
            workers: Workers::ONE,
            scratch_words: 0,
        };
        if limbs >= 2 * LIMBS_PER_WORKER {
            tree.workers = settings.workers().at_most(limbs / LIMBS_PER_WORKER);
        }
        let mut most = leaves::matrix_words(base) as u64;
        for half in tree.halves() {
            most = most.max(tree.level(settings, half)?.scratch_words());
        }
        Some(Self { scratch_words: tree.block_len as u64 + most, ..tree })
    }

    /// The words in half a node, for each level. The last is that of a block.
    fn halves(&self) -> impl Iterator<Item = usize> + use<> {
        (LEAF_WORDS.ilog2()..=self.block_len.ilog2()).map(|log| 1 << log)
    }

    fn level(&self, settings: &Settings, half: usize) -> Option<Level> {
        let side_by_side = if half < self.block_len { self.len / (2 * half) } else { 1 };
        Level::new(settings, self.base, half, side_by_side, self.workers)
    }

    /// The digits of `a`, padded with leading zeros.
    pub fn write(
        &self,
        multiplier: &mut Multiplier,
        a: &[u64],
        system: &NumberSystem,
    ) -> Result<Buffer<u8>, Error> {
        let Multiplier { settings, workspace, observer, .. } = multiplier;
        let watch = &observer.watch();
        let mut words = zeroed(self.len)?;
        workspace.with_scratch(self.scratch_words, |scratch| {
            self.workers.enter(|| self.convert(settings, &mut words, a, scratch, watch))
        })?;
        if self.scratch_words >= FREED_WORDS {
            workspace.release();
        }
        let mut digits = zeroed(self.len.saturating_mul(self.base.digits_per_word()))?;
        let spelling = text::Spelling { system, base: self.base, backend: settings.backend };
        spelling.write(&mut digits, &words, self.workers, watch)?;
        Ok(digits)
    }

    /// Writes the short digits of `a` to `words`.
    fn convert(
        &self,
        settings: &Settings,
        words: &mut [u64],
        a: &[u64],
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        let (power, scratch) = scratch.split_at_mut(self.block_len);
        let Self { base, workers, .. } = *self;
        let (lowest, matrix) = (&mut power[..LEAF_WORDS], &mut *scratch);
        let job = leaves::Leaves { base, limbs: a, words, power: lowest, matrix, workers, watch };
        settings.backend.for_fft().dispatch_without_ifma(job)?;
        for half in self.halves() {
            let level = self.level(settings, half).expect("the plan has tried each level");
            let mut joiner = level.with_power(&power[..half], scratch, watch)?;
            if half < self.block_len {
                joiner.join_pairs(words)?;
                joiner.write_square(&mut power[..2 * half])?;
            } else {
                joiner.join_blocks(words)?;
            }
        }
        Ok(())
    }
}

#[cfg(all(test, any(x86_vectors, neon_vectors)))]
mod tests;
