//! One level of the tree: its plan, the spectrum of its power, and the joins by that.

use super::short_base::ShortBase;
use super::{by_fft, by_ntt};
use crate::base::error::Error;
use crate::convolution::{
    Coefficients, FftPlan, Lengths, Norms, NttPlan, Plan, Request, Resources, Second, Spectrum,
    Task, Wrapping,
};
use crate::product::plan::Settings;
use crate::runtime::{observer::Watch, scratch::LINE_WORDS, workers::Workers};
use bytemuck::cast_slice;

/// Halves of up to this many words take the FFT whatever the tuning says, since the NTT's sink is slow to start.
const FFT_WORDS: usize = 1024;
/// The NTT is planned for words of at least this size, so that it takes three primes or four.
const LEAST_WORD: u64 = 1 << 48;
/// A thread takes short nodes this many words at a time.
const RANGE_WORDS: usize = 4096;

pub struct Level {
    base: ShortBase,
    /// The words in half a node, and in the power.
    half: usize,
    plan: Plan,
    /// The threads that each take whole nodes. If there is only one, the plan's threads share each node.
    workers: Workers,
}

impl Level {
    /// The level whose `nodes` can be joined side by side. `None` if they are too long for the NTT.
    pub fn new(
        settings: &Settings,
        base: ShortBase,
        half: usize,
        nodes: usize,
        workers: Workers,
    ) -> Option<Self> {
        let request = |len, largest| Request {
            coefficients: Coefficients::Words { largest, is_signed: true },
            is_prepared: true,
            ..Request::for_limbs(Lengths::ordered(len, len))
        };
        let is_side_by_side = nodes >= 2 * workers.count();
        let resources = Resources { threads: workers.count(), ..settings.resources(u64::MAX) };
        let threads = resources.workers_for_fft(Lengths::ordered(half, half));
        let by_fft = (half <= settings.parameters.fft_max.max(FFT_WORDS))
            .then_some(threads.or(is_side_by_side.then_some(workers)))
            .flatten()
            .and_then(|threads| {
                let request = &request(4 * half, base.largest_digit().into());
                let backend = settings.backend.for_fft();
                FftPlan::choose(request, Wrapping::None, backend, threads, Norms::Largest, u64::MAX)
            });
        let plan = match by_fft {
            Some(plan) => Plan::Fft(plan),
            None => {
                let request = &request(half, base.largest_word().max(LEAST_WORD));
                Plan::Ntt(NttPlan::choose(request, Wrapping::None, &resources)?)
            }
        };
        // The NTT's layout depends on its threads, so a spectrum serves only as many as made it.
        let is_shared = !is_side_by_side || by_fft.is_none() && plan.workers().count() > 1;
        Some(Self { base, half, plan, workers: if is_shared { Workers::ONE } else { workers } })
    }

    /// What each of the threads needs: a copy of a node's high half, and then the engine's scratch.
    fn words_each(&self) -> u64 {
        self.half as u64 + self.plan.scratch_words().next_multiple_of(LINE_WORDS as u64)
    }

    pub fn scratch_words(&self) -> u64 {
        self.plan.spectrum_words() + self.workers.count() as u64 * self.words_each()
    }

    /// Transforms the level's power, in aligned `scratch` of at least [`Self::scratch_words`].
    pub fn with_power<'a>(
        &'a self,
        power: &[u64],
        scratch: &'a mut [u64],
        watch: &'a Watch<'a>,
    ) -> Result<Joiner<'a>, Error> {
        let (words, scratch) = scratch.split_at_mut(self.plan.spectrum_words() as usize);
        self.run(&self.plan, Step::Transform { power, words }, scratch, watch)?;
        let len = if matches!(self.plan, Plan::Fft(_)) { 4 * self.half } else { self.half };
        Ok(Joiner { level: self, power: Spectrum { words, len }, scratch, watch })
    }

    /// The one place that compiles the engine for short digits.
    #[inline(never)]
    fn run(
        &self,
        plan: &Plan,
        step: Step,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        let Self { base, half, .. } = *self;
        let (copy, scratch) = scratch.split_at_mut(half);
        match plan {
            Plan::Fft(plan) => step.run(
                half,
                |words| {
                    let copy = &mut copy[..words.len()];
                    copy.copy_from_slice(words);
                    by_fft::Digits(cast_slice(copy))
                },
                |words| by_fft::Accumulator { base, words },
                |task| plan.run(task, scratch, watch),
            ),
            Plan::Ntt(plan) => step.run(
                half,
                |words| by_ntt::Values::new(base, copy, words),
                |words| by_ntt::Accumulator { base, words },
                |task| plan.run(task, scratch, watch),
            ),
        }
    }
}

/// What a level has the engine do.
enum Step<'a> {
    Transform {
        power: &'a [u64],
        words: &'a mut [u64],
    },
    /// The node's high half may be cut short, but is not empty.
    Join {
        node: &'a mut [u64],
        power: Spectrum<&'a [u64]>,
    },
    Square {
        out: &'a mut [u64],
        power: Spectrum<&'a [u64]>,
    },
}

impl<'a> Step<'a> {
    /// `source` copies an operand, which leaves its words free for the result.
    #[inline]
    fn run<S, K>(
        self,
        half: usize,
        source: impl FnOnce(&[u64]) -> S,
        sink: impl FnOnce(&'a mut [u64]) -> K,
        run: impl FnOnce(Task<S, K>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let terms;
        run(match self {
            Self::Transform { power, words } => Task::Transform { source: source(power), words },
            Self::Join { node, power } => {
                let first = source(&node[half..]);
                node[half..].fill(0);
                Task::Multiply { first, second: Second::Transformed(power), sink: sink(node) }
            }
            Self::Square { out, power } => {
                out.fill(0);
                terms = [[power; 2]];
                Task::Sum { terms: &terms, sink: sink(out) }
            }
        })
    }
}

/// A level with the spectrum of its power.
pub struct Joiner<'a> {
    level: &'a Level,
    power: Spectrum<&'a [u64]>,
    scratch: &'a mut [u64],
    watch: &'a Watch<'a>,
}

impl Joiner<'_> {
    /// Joins the halves of each node.
    pub fn join_pairs(&mut self, words: &mut [u64]) -> Result<(), Error> {
        let Self { level, power, watch, .. } = *self;
        let mut plan = level.plan;
        if let (Plan::Fft(plan), 2..) = (&mut plan, level.workers.count()) {
            plan.workers = Workers::ONE;
        }
        let scratches = self.scratch.chunks_exact_mut(level.words_each() as usize);
        let ranges = words.chunks_mut(RANGE_WORDS.max(2 * level.half));
        level.workers.try_for_each(scratches, ranges, |scratch, range| {
            let mut nodes = range.chunks_mut(2 * level.half).filter(|node| node.len() > level.half);
            nodes.try_for_each(|node| level.run(&plan, Step::Join { node, power }, scratch, watch))
        })
    }

    /// Joins blocks of half a node each, by Horner's rule. Each round multiplies all the blocks above `first` by the power,
    /// a block at a time, and adds block `first`.
    pub fn join_blocks(&mut self, words: &mut [u64]) -> Result<(), Error> {
        let Self { level, power, watch, .. } = *self;
        let (len, last) = (words.len(), words.len().div_ceil(level.half) - 1);
        for low in (0..last).rev().flat_map(|first| first..last) {
            let node = &mut words[low * level.half..len.min((low + 2) * level.half)];
            level.run(&level.plan, Step::Join { node, power }, self.scratch, watch)?;
        }
        Ok(())
    }

    /// Writes the next level's power.
    pub fn write_square(&mut self, out: &mut [u64]) -> Result<(), Error> {
        let Self { level, power, watch, .. } = *self;
        level.run(&level.plan, Step::Square { out, power }, self.scratch, watch)
    }
}
