//! Choosing a plan: which method multiplies, and whether the operands must be cut into pieces to meet a
//! memory limit.

#[cfg(feature = "lattice")]
use super::LatticePlan;
use super::convolution::{ConvolutionPlan, Lengths, Request, words_over};
use super::fft::{FftPlan, FftRequest};
use super::{Algorithm, Cut, Method, Plan, Settings, TOO_LARGE, check_size};
use crate::base::error::Error;
use crate::base::tuning::Parameters;
use crate::limbs::{quadratic::MAX_SHORT, recursive::Recursive};

impl Plan {
    /// The plan for operands of these lengths. It takes them whole if the memory limit allows.
    #[inline]
    pub(crate) fn new(settings: &Settings, lengths: Lengths) -> Result<Self, Error> {
        check_size(lengths.long, lengths.short)?;
        #[cfg(feature = "rayon")]
        if settings.may_take_strands(lengths.long)
            && let Some(plan) = Self::in_strands(settings, lengths)
        {
            return Ok(plan);
        }
        let method = Method::choose(settings, lengths, None)?;
        let whole = Self { backend: settings.backend, lengths, cut: None, method };
        if words_over(whole.scratch_words(), settings.max_scratch_words) == 0 {
            Ok(whole)
        } else {
            whole.in_pieces(settings)
        }
    }

    /// The plan that gives each thread a strand of the long operand, if the memory allows, and the NTT would
    /// not keep more threads busy.
    #[cfg(feature = "rayon")]
    fn in_strands(settings: &Settings, lengths: Lengths) -> Option<Self> {
        /// Waking a thread is worth this many products of limbs. A transform makes no short operand cost
        /// more than `MAX_SHORT` limbs would.
        const LEAST_WORK: usize = 1 << 17;
        /// A strand is at least this many times the short operand, so that its hem costs little.
        const LEAST_RATIO: usize = 8;
        let Lengths { long, short, .. } = lengths;
        let least_strand =
            LEAST_WORK.checked_div(short.min(MAX_SHORT))?.max(short.saturating_mul(LEAST_RATIO));
        let workers = settings.workers().at_most(long / least_strand);
        let leaves_threads_idle = workers.count() < settings.workers().count();
        if workers.count() == 1 || leaves_threads_idle && settings.threads_beat_fft(lengths) {
            return None;
        }
        let strand = Lengths { long: long.div_ceil(workers.count()), ..lengths };
        let max_words = settings.max_words(lengths, 0).min(settings.max_words_beside_ntt(lengths));
        let share = Some(max_words / workers.count() as u64);
        let alone = Settings { threads: 1, max_scratch_words: share, ..*settings };
        let method = Method::choose(&alone, strand, Some(2 * short as u64)).ok()?;
        if matches!(method, Method::Convolution(_)) && settings.threads_beat_fft(lengths) {
            return None;
        }
        let plan =
            Self { backend: settings.backend, lengths, cut: Some(Cut::Strands(workers)), method };
        (plan.scratch_words() <= max_words).then_some(plan)
    }

    /// Replaces a plan that passes the memory limit. It tries each cut of the operands into at most
    /// eight pieces each, and takes the one that does least work within the limit. One method serves
    /// every pair of pieces. If no cut fits, the error names the least memory that would do.
    #[cold]
    fn in_pieces(self, settings: &Settings) -> Result<Self, Error> {
        let Lengths { long, short, .. } = self.lengths;
        // Schoolbook needs no scratch at all, and at these lengths is quicker than pieces would be.
        if settings.algorithm == Algorithm::Auto && short <= MAX_SHORT {
            let parameters = Parameters { schoolbook_max: MAX_SHORT, ..settings.parameters };
            let method = Method::Limbs(Recursive::new(settings.backend, &parameters));
            return Ok(Self { method, ..self });
        }
        // The long operand is cut into `i` pieces, and the short one into `j`.
        let cuts = (1..=8).flat_map(|j| (j..=8).map(move |i| (i, j)));
        let plans = cuts
            .filter(|_| matches!(settings.algorithm, Algorithm::Auto | Algorithm::Ntt))
            .filter_map(|(i, j)| {
                let pieces =
                    Lengths { long: long.div_ceil(i), short: short.div_ceil(j), is_square: false };
                let room = (pieces.long + pieces.short) as u64;
                (pieces.long >= pieces.short).then_some(())?;
                let method = Method::choose(settings, pieces, Some(room)).ok()?;
                let plan =
                    Self { cut: Some(Cut::Pieces([pieces.long, pieces.short])), method, ..self };
                let work = (i * j) as u64 * room;
                Some((plan, work))
            });
        let best = plans.min_by_key(|(plan, work)| {
            (words_over(plan.scratch_words(), settings.max_scratch_words), *work)
        });
        let leaner =
            best.map(|(plan, _)| plan).filter(|plan| plan.scratch_words() < self.scratch_words());
        match leaner.unwrap_or(self) {
            plan if words_over(plan.scratch_words(), settings.max_scratch_words) == 0 => Ok(plan),
            plan => Err(Error::MemoryLimit { needed_bytes: plan.scratch_bytes() }),
        }
    }
}

impl Method {
    /// The method for operands of these lengths. If they are cut from longer ones, `piece_room` is the words of
    /// scratch that are set aside for their product, which count against the memory limit.
    #[inline]
    fn choose(
        settings: &Settings,
        lengths: Lengths,
        piece_room: Option<u64>,
    ) -> Result<Self, Error> {
        let max_words = settings.max_words(lengths, piece_room.unwrap_or(0));
        if settings.algorithm == Algorithm::Auto
            && settings.fft_wins(lengths)
            && !settings.threads_beat_fft(lengths)
        {
            let request = FftRequest {
                can_borrow_output: piece_room.is_none(),
                ..settings.fft_request(lengths)
            };
            if let Some(plan) =
                FftPlan::choose(request, max_words.min(settings.max_words_beside_ntt(lengths)))
            {
                return Ok(Self::Fft(plan));
            }
        }
        Ok(match settings.algorithm {
            _ if lengths.short == 0 => Self::Limbs(settings.recursive()),
            Algorithm::Auto if !settings.ntt_wins(lengths) => Self::Limbs(settings.recursive()),
            Algorithm::Auto | Algorithm::Ntt => {
                let request = Request {
                    workers: settings.workers(),
                    can_borrow_output: piece_room.is_none(),
                    ..settings.request(lengths)
                };
                let plan = ConvolutionPlan::choose(request, Some(max_words)).ok_or(TOO_LARGE)?;
                // A tuning may ask for the NTT on operands so short that its padding alone passes the
                // cap on scratch. Karatsuba's method then keeps the promise.
                if settings.algorithm == Algorithm::Auto
                    && lengths.short < 256
                    && plan.scratch_words() > lengths.scratch_cap()
                {
                    Self::Limbs(settings.recursive())
                } else {
                    Self::Convolution(plan)
                }
            }
            #[cfg(feature = "lattice")]
            Algorithm::Lattice => Self::Lattice(LatticePlan::new(lengths, settings.recursion)?),
            #[cfg(feature = "lattice")]
            Algorithm::Paper => {
                Self::Lattice(LatticePlan::papers(lengths, settings.recursion.levels)?)
            }
        })
    }
}
