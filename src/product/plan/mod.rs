//! Plans: plain data that says how a product of given lengths is computed.

mod algorithm;
mod convolution;
mod display;
#[cfg(feature = "lattice")]
mod lattice;
mod settings;

pub use algorithm::Algorithm;
#[cfg(test)]
pub use convolution::PRIME_CHOICES;
pub use convolution::{ConvolutionPlan, Lengths};
#[cfg(feature = "lattice")]
pub use lattice::PaperPlan;
pub use settings::Settings;

use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::limbs::{basecase::Basecase, karatsuba};
use convolution::Request;

/// The most limbs in a product: 2^39 bits. On a 32-bit target, what one allocation can hold.
pub const MAX_PRODUCT_LIMBS: u64 = if usize::BITS >= 64 { 1 << 33 } else { isize::MAX as u64 / 8 };

/// How a [`Multiplier`](crate::Multiplier) would compute a product.
///
/// [`Display`](core::fmt::Display) explains it, in a text for people that may change between releases.
///
/// ```
/// let plan = latticemul::Multiplier::new().plan(100_000, 100_000)?;
/// assert!(plan.scratch_bytes() <= 8 * 200_000 * 9 / 2);
/// println!("{plan}");
/// # Ok::<(), latticemul::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(crate) backend: Backend,
    pub(crate) lengths: Lengths,
    /// The lengths of the pieces that the operands are cut into, where memory is short.
    pub(crate) piece_limbs: Option<[usize; 2]>,
    /// For the operands, or for their pieces.
    pub(crate) method: Method,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Karatsuba's method, or schoolbook below its threshold.
    Limbs(Basecase),
    Convolution(ConvolutionPlan),
    #[cfg(feature = "lattice")]
    Lattice(ConvolutionPlan, crate::transform::recursion::multivariate::Grid),
    #[cfg(feature = "lattice")]
    Paper(PaperPlan),
}

const TOO_LARGE: Error = Error::TooLarge { max_limbs: MAX_PRODUCT_LIMBS };

pub fn check_size(a_len: usize, b_len: usize) -> Result<(), Error> {
    if (a_len as u64).saturating_add(b_len as u64) > MAX_PRODUCT_LIMBS {
        Err(TOO_LARGE)
    } else {
        Ok(())
    }
}

impl Plan {
    #[inline]
    pub(crate) fn new(settings: &Settings, lengths: Lengths) -> Result<Self, Error> {
        check_size(lengths.long, lengths.short)?;
        let method = Method::choose(settings, lengths, None)?;
        let whole = Self { backend: settings.backend, lengths, piece_limbs: None, method };
        if whole.scratch_words() <= settings.max_scratch_words {
            Ok(whole)
        } else {
            whole.in_pieces(settings)
        }
    }

    /// The cut into at most eight pieces each that does least work within the memory limit. One plan
    /// serves every pair of pieces.
    #[cold]
    fn in_pieces(self, settings: &Settings) -> Result<Self, Error> {
        let Lengths { long, short, .. } = self.lengths;
        let cuts = (1..=8).flat_map(|j| (j..=8).map(move |i| (i, j)));
        let plans = cuts
            .filter(|_| matches!(settings.algorithm, Algorithm::Auto | Algorithm::Ntt))
            .filter_map(|(i, j)| {
                let pieces =
                    Lengths { long: long.div_ceil(i), short: short.div_ceil(j), is_square: false };
                let room = (pieces.long + pieces.short) as u64;
                (pieces.long >= pieces.short).then_some(())?;
                let method = Method::choose(settings, pieces, Some(room)).ok()?;
                Some((
                    Self { piece_limbs: Some([pieces.long, pieces.short]), method, ..self },
                    (i * j) as u64 * room,
                ))
            });
        let best = plans.min_by_key(|(plan, work)| {
            (plan.scratch_words().saturating_sub(settings.max_scratch_words), *work)
        });
        let leaner =
            best.map(|(plan, _)| plan).filter(|plan| plan.scratch_words() < self.scratch_words());
        match leaner.unwrap_or(self) {
            plan if plan.scratch_words() <= settings.max_scratch_words => Ok(plan),
            plan => Err(Error::MemoryLimit { needed_bytes: plan.scratch_bytes() }),
        }
    }

    /// The scratch memory that the product needs, in bytes.
    ///
    /// The recursion of `Algorithm::Lattice` and `Algorithm::Paper` allocates more as it runs.
    pub fn scratch_bytes(&self) -> u64 {
        8 * self.scratch_words()
    }

    /// The limbs of scratch that [`mul_with_scratch`](crate::Multiplier::mul_with_scratch) needs, at
    /// any alignment.
    pub fn scratch_limbs(&self) -> usize {
        match self.scratch_words() {
            0 => 0,
            words => usize::try_from(words + crate::runtime::scratch::LINE_WORDS as u64 - 1)
                .unwrap_or(usize::MAX),
        }
    }

    /// The method's scratch, then room for the product of two pieces.
    #[inline]
    pub(crate) fn scratch_words(&self) -> u64 {
        let [long, short] = self.piece_limbs.unwrap_or([self.lengths.long, self.lengths.short]);
        let words = match &self.method {
            Method::Limbs(basecase) => karatsuba::scratch_len(*basecase, long, short) as u64,
            Method::Convolution(plan) => plan.scratch_words(),
            #[cfg(feature = "lattice")]
            Method::Lattice(plan, _) => plan.scratch_words(),
            #[cfg(feature = "lattice")]
            Method::Paper(plan) => plan.scratch_words(),
        };
        words + if self.piece_limbs.is_some() { (long + short) as u64 } else { 0 }
    }
}

/// The plan for products of a prepared operand, unless they are too short to gain from one.
pub fn plan_prepared(
    settings: &Settings,
    len: usize,
    other_len: usize,
    least_wrap: usize,
) -> Option<ConvolutionPlan> {
    let ordered = Lengths { long: len.max(other_len), short: len.min(other_len), is_square: false };
    let uses_ntt = match settings.algorithm {
        // Two transforms in place of three bring the threshold down.
        Algorithm::Auto => {
            settings.ntt_wins(Lengths { long: ordered.long.saturating_mul(2), ..ordered })
        }
        algorithm => algorithm == Algorithm::Ntt && ordered.short > 0,
    };
    let lengths = Lengths { long: other_len, short: len, is_square: false };
    let request = Request { workers: settings.workers(), ..settings.request(lengths) };
    // A far longer operand is better cut into slices than transformed whole.
    (uses_ntt && len / 8 <= other_len)
        .then(|| ConvolutionPlan::choose_prepared(request, least_wrap))
        .flatten()
}

impl Method {
    /// `piece_room` is the scratch that is set aside, if these are pieces of the operands.
    #[inline]
    fn choose(
        settings: &Settings,
        lengths: Lengths,
        piece_room: Option<u64>,
    ) -> Result<Self, Error> {
        Ok(match settings.algorithm {
            _ if lengths.short == 0 => Self::Limbs(settings.basecase()),
            Algorithm::Auto if !settings.ntt_wins(lengths) => Self::Limbs(settings.basecase()),
            Algorithm::Auto | Algorithm::Ntt => {
                // Speed is not bought with more scratch than 4.5 times the product.
                let share = 9 * (lengths.long + lengths.short) as u64 / 2;
                let max_words =
                    settings.max_scratch_words.saturating_sub(piece_room.unwrap_or(0)).min(share);
                let request = Request {
                    workers: settings.workers(),
                    can_borrow_output: piece_room.is_none(),
                    ..settings.request(lengths)
                };
                let plan = ConvolutionPlan::choose(request, max_words).ok_or(TOO_LARGE)?;
                // A tuning may ask for a transform so short that its padding passes that share.
                if settings.algorithm == Algorithm::Auto
                    && lengths.short < 256
                    && plan.scratch_words() > share
                {
                    Self::Limbs(settings.basecase())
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
