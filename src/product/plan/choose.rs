//! Choosing a plan: which method multiplies, and how the operands are cut up for threads or to save memory.

#[cfg(feature = "lattice")]
use super::LatticePlan;
use super::{Algorithm, Cut, Method, Plan, Settings, check_size};
use crate::base::error::Error;
use crate::base::tuning::Parameters;
use crate::convolution::{self, Lengths, Plans, Request, Wrapping};
use crate::limbs::{quadratic::MAX_SHORT, recursive::Recursive};

/// Threads share no long operand of fewer limbs, and an observer need not hear of a shorter product.
pub const LONG_LIMBS: usize = 2048;

impl Plan {
    /// The plan for operands of these lengths, within `max_words` of scratch. It takes them whole if it can.
    #[inline]
    pub(crate) fn new(
        settings: &Settings,
        lengths: Lengths,
        max_words: u64,
    ) -> Result<Self, Error> {
        check_size(lengths.long, lengths.short)?;
        if cfg!(feature = "rayon")
            && settings.threads != 1
            && lengths.long >= LONG_LIMBS
            && settings.algorithm == Algorithm::Auto
            && let Some(plan) = Self::in_ranges(settings, lengths, max_words)
        {
            return Ok(plan);
        }
        let request = Request { can_borrow_output: true, ..Request::for_limbs(lengths) };
        let method = Method::choose(settings, &request, max_words)?;
        let whole = Self::by(settings, lengths, None, method);
        if max_words == u64::MAX { Ok(whole) } else { whole.fitted(settings, max_words) }
    }

    #[inline]
    fn by(settings: &Settings, lengths: Lengths, cut: Option<Cut>, method: Method) -> Self {
        Self { backend: settings.backend, recursive: settings.recursive(), lengths, cut, method }
    }

    /// The plan that gives each thread a range of the long operand, if the memory allows, and a transform would not
    /// keep more threads busy.
    fn in_ranges(settings: &Settings, lengths: Lengths, max_words: u64) -> Option<Self> {
        /// Waking a thread is worth this many products of limbs. A transform makes no short operand cost
        /// more than `MAX_SHORT` limbs would.
        const LEAST_WORK: usize = 1 << 17;
        /// A range is at least this many times the short operand, so that its overlap costs little.
        const LEAST_RATIO: usize = 8;
        let Lengths { long, short, .. } = lengths;
        let least_range =
            LEAST_WORK.checked_div(short.min(MAX_SHORT))?.max(short.saturating_mul(LEAST_RATIO));
        let resources = settings.resources(max_words);
        let workers = settings.workers().at_most(long / least_range);
        let leaves_threads_idle = workers.count() < settings.workers().count();
        let is_shared = resources.transform_takes_threads(lengths);
        if workers.count() == 1 || leaves_threads_idle && is_shared {
            return None;
        }
        let max_words = max_words.min(lengths.scratch_cap());
        let range = Request::for_limbs(Lengths { long: long.div_ceil(workers.count()), ..lengths });
        let words_each = (max_words / workers.count() as u64).saturating_sub(2 * short as u64);
        let method =
            Method::choose(&Settings { threads: 1, ..*settings }, &range, words_each).ok()?;
        let takes_ntt = matches!(method, Method::Convolution(Plans { usual: None, general })
            if matches!(general, convolution::Plan::Ntt(_)));
        let plan = Self::by(settings, lengths, Some(Cut::Ranges(workers)), method);
        (!(takes_ntt && is_shared) && plan.scratch_words() <= max_words).then_some(plan)
    }

    /// Replaces this plan if it passes `max_words`. If no other fits, the error names the least memory that would do.
    #[inline(never)]
    fn fitted(self, settings: &Settings, max_words: u64) -> Result<Self, Error> {
        if self.scratch_words() <= max_words {
            return Ok(self);
        } else if settings.algorithm == Algorithm::Auto && self.lengths.short <= MAX_SHORT {
            return Ok(Self::by_schoolbook(settings, self.lengths));
        }
        let mut plan = self.cut_to_fit(settings, max_words);
        if plan.scratch_words() <= max_words {
            return Ok(plan);
        }
        // The FFT offers only plans that fit, so one may still lie between the limit and this plan.
        let mut words = u64::MAX;
        while crate::fft::IS_SUPPORTED && plan.scratch_words() < words {
            words = plan.scratch_words();
            plan = plan.cut_to_fit(settings, words - 1);
        }
        Err(Error::MemoryLimit { needed_bytes: plan.scratch_bytes() })
    }

    /// Tries each cut of the operands into at most eight pieces each, and takes the one that fits and does least work. If
    /// none fits, it takes the leanest, or else this plan.
    #[inline]
    fn cut_to_fit(self, settings: &Settings, max_words: u64) -> Self {
        let Lengths { long, short, .. } = self.lengths;
        // The long operand is cut into `i` pieces, and the short one into `j`.
        let cuts = (1..=8).flat_map(|j| (j..=8).map(move |i| (i, j)));
        let plans = cuts
            .filter(|_| matches!(settings.algorithm, Algorithm::Auto | Algorithm::Ntt))
            .filter_map(|(i, j)| {
                let pieces = [long.div_ceil(i), short.div_ceil(j)];
                let plan = Self::with_pieces(settings, self.lengths, pieces, max_words)?;
                Some((plan, (i * j) as u64 * (pieces[0] + pieces[1]) as u64))
            });
        // The last resort is the shortest pieces on limbs, which take less scratch than any transform. It serves only up
        // to this length, past which it would be many times slower.
        const MAX_LIMBS_IN_A_PIECE: usize = 1024;
        let shortest = [long.div_ceil(8), short.div_ceil(8)];
        let on_limbs = Self::by(settings, self.lengths, Some(Cut::Pieces(shortest)), Method::Limbs);
        let has_last_resort =
            settings.algorithm == Algorithm::Auto && shortest[1] <= MAX_LIMBS_IN_A_PIECE;
        let best = (plans.chain(has_last_resort.then_some((on_limbs, u64::MAX))))
            .min_by_key(|(plan, work)| (plan.scratch_words().saturating_sub(max_words), *work));
        let leaner =
            best.map(|(plan, _)| plan).filter(|plan| plan.scratch_words() < self.scratch_words());
        leaner.unwrap_or(self)
    }

    /// A plan within any `max_words`, in as many pieces as that takes. Its time may be quadratic.
    #[cold]
    pub(crate) fn in_any_memory(settings: &Settings, lengths: Lengths, max_words: u64) -> Self {
        let settings = &Settings { algorithm: Algorithm::Auto, ..*settings };
        let piece_lens = core::iter::successors(Some(lengths.long), |len| Some(len / 8 * 7));
        (piece_lens.take_while(|&len| len > MAX_SHORT))
            .filter_map(|len| {
                Self::with_pieces(settings, lengths, [len, len.min(lengths.short)], max_words)
            })
            .find(|plan| plan.scratch_words() <= max_words)
            .unwrap_or_else(|| Self::by_schoolbook(settings, lengths))
    }

    /// One method serves every pair of pieces. `None` if the short operand's would be the longer.
    #[inline(never)]
    fn with_pieces(
        settings: &Settings,
        lengths: Lengths,
        [long, short]: [usize; 2],
        max_words: u64,
    ) -> Option<Self> {
        (long >= short).then_some(())?;
        let request = Request::for_limbs(Lengths::ordered(long, short));
        let words_left = max_words.saturating_sub((long + short) as u64);
        let method = Method::choose(settings, &request, words_left).ok()?;
        Some(Self::by(settings, lengths, Some(Cut::Pieces([long, short])), method))
    }

    /// The plan that needs no scratch at all.
    fn by_schoolbook(settings: &Settings, lengths: Lengths) -> Self {
        let parameters = Parameters { schoolbook_max: MAX_SHORT, ..settings.parameters };
        let cut = (lengths.short > MAX_SHORT).then_some(Cut::Pieces([MAX_SHORT; 2]));
        let recursive = Recursive::new(settings.backend, &parameters);
        Self { recursive, ..Self::by(settings, lengths, cut, Method::Limbs) }
    }
}

impl Method {
    /// The fastest method within `max_words` of scratch or, failing that, a lean one.
    #[inline]
    fn choose(settings: &Settings, request: &Request, max_words: u64) -> Result<Self, Error> {
        let lengths = request.lengths;
        let cap = lengths.scratch_cap();
        Ok(match settings.algorithm {
            #[cfg(feature = "lattice")]
            Algorithm::Lattice if lengths.short > 0 => {
                Self::Lattice(LatticePlan::new(lengths, settings.recursion)?)
            }
            #[cfg(feature = "lattice")]
            Algorithm::Paper if lengths.short > 0 => {
                Self::Lattice(LatticePlan::papers(lengths, settings.recursion.levels)?)
            }
            // A tuning may ask for the NTT on operands so short that its padding alone passes the cap on scratch.
            // Karatsuba's method then keeps that promise.
            algorithm => match settings.convolution(request, Wrapping::None, max_words.min(cap)) {
                Some(Plans { general: convolution::Plan::Ntt(ref plan), .. })
                    if algorithm == Algorithm::Auto
                        && lengths.short < 256
                        && plan.scratch_words() > cap =>
                {
                    Self::Limbs
                }
                plan => plan.map_or(Self::Limbs, Self::Convolution),
            },
        })
    }
}
