//! Choosing a plan: which method multiplies, and whether the operands must be cut into pieces to meet a
//! memory limit.

use super::convolution::{ConvolutionPlan, Lengths, Request, words_over};
use super::{Algorithm, Method, Plan, Settings, TOO_LARGE, check_size};
#[cfg(feature = "lattice")]
use super::{PaperPlan, lattice};
use crate::base::error::Error;
use crate::base::tuning::Parameters;
use crate::limbs::{quadratic::MAX_SHORT, recursive::Recursive};

impl Plan {
    /// The plan for operands of these lengths. It takes them whole if the memory limit allows.
    #[inline]
    pub(crate) fn new(settings: &Settings, lengths: Lengths) -> Result<Self, Error> {
        check_size(lengths.long, lengths.short)?;
        let method = Method::choose(settings, lengths, None)?;
        let whole = Self { backend: settings.backend, lengths, piece_limbs: None, method };
        if words_over(whole.scratch_words(), settings.max_scratch_words) == 0 {
            Ok(whole)
        } else {
            whole.in_pieces(settings)
        }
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
                let plan = Self { piece_limbs: Some([pieces.long, pieces.short]), method, ..self };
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
    /// The method for operands of these lengths. If they are pieces, `piece_room` is the words of
    /// scratch that are set aside for their product, which count against the memory limit.
    #[inline]
    fn choose(
        settings: &Settings,
        lengths: Lengths,
        piece_room: Option<u64>,
    ) -> Result<Self, Error> {
        Ok(match settings.algorithm {
            _ if lengths.short == 0 => Self::Limbs(settings.recursive()),
            Algorithm::Auto if !settings.ntt_wins(lengths) => Self::Limbs(settings.recursive()),
            Algorithm::Auto | Algorithm::Ntt => {
                // Even with no memory limit, scratch should stay within 4.5 times the product's size.
                let scratch_cap = 9 * (lengths.long + lengths.short) as u64 / 2;
                let max_words = settings.max_scratch_words.map_or(scratch_cap, |limit| {
                    limit.saturating_sub(piece_room.unwrap_or(0)).min(scratch_cap)
                });
                let request = Request {
                    workers: settings.workers(),
                    can_borrow_output: piece_room.is_none(),
                    ..settings.request(lengths)
                };
                let plan = ConvolutionPlan::choose(request, Some(max_words)).ok_or(TOO_LARGE)?;
                // A tuning may ask for the NTT on operands so short that its padding alone passes that
                // cap. Karatsuba's method then keeps the promise.
                if settings.algorithm == Algorithm::Auto
                    && lengths.short < 256
                    && plan.scratch_words() > scratch_cap
                {
                    Self::Limbs(settings.recursive())
                } else {
                    Self::Convolution(plan)
                }
            }
            #[cfg(feature = "lattice")]
            Algorithm::Lattice => {
                let (plan, grid) = lattice::plan(settings.request(lengths), settings.variables)?;
                Self::Lattice(plan, grid)
            }
            #[cfg(feature = "lattice")]
            Algorithm::Paper => Self::Paper(PaperPlan::new(lengths)?),
        })
    }
}

/// The plan for products of a prepared operand of `len` limbs by others of `other_len`, or `None` if
/// they would not gain from kept spectra. If `least_wrap` is given, the products may come out modulo
/// `2^(64w) - 1` for some `w` that is at least that.
pub fn plan_prepared(
    settings: &Settings,
    len: usize,
    other_len: usize,
    least_wrap: Option<usize>,
) -> Option<ConvolutionPlan> {
    let ordered = Lengths { long: len.max(other_len), short: len.min(other_len), is_square: false };
    let uses_ntt = match settings.algorithm {
        // Each product takes two NTTs in place of three, so the NTT wins sooner. Counting the long
        // operand twice lowers the threshold.
        Algorithm::Auto => {
            settings.ntt_wins(Lengths { long: ordered.long.saturating_mul(2), ..ordered })
        }
        algorithm => algorithm == Algorithm::Ntt && ordered.short > 0,
    };
    // The prepared operand takes the place of the short one, even if it is the longer.
    let lengths = Lengths { long: other_len, short: len, is_square: false };
    let request = Request { workers: settings.workers(), ..settings.request(lengths) };
    // A prepared operand is transformed whole. If it is far the longer, an ordinary product that cuts
    // it into slices is faster.
    (uses_ntt && len / 8 <= other_len)
        .then(|| ConvolutionPlan::choose_prepared(request, least_wrap))
        .flatten()
}
