//! Plans for products by an operand whose spectra are kept.

use super::convolution::{ConvolutionPlan, Lengths, Request};
use super::fft::{FftPlan, FftRequest};
use super::{Algorithm, Settings};

/// How a prepared operand is transformed. It takes the place of the short one, even if it is the longer.
#[derive(Clone, Copy)]
pub enum PreparedPlan {
    Ntt(ConvolutionPlan),
    Fft(FftPlan),
}

/// The modulus of products that wrap around, given by its `w`.
#[derive(Clone, Copy)]
pub enum Wrap {
    /// `2^(64w) - 1`.
    MinusOne(usize),
    /// `2^(64w) + 1`.
    PlusOne(usize),
}

impl PreparedPlan {
    /// The plan for products of an operand of `len` limbs by others of `other_len`, or `None` if they would
    /// not gain from kept spectra. If `least_wrap` is given, they may wrap around at that many limbs or more.
    pub fn choose(
        settings: &Settings,
        len: usize,
        other_len: usize,
        least_wrap: Option<usize>,
    ) -> Option<Self> {
        // A prepared operand is transformed whole. If it is far the longer, an ordinary product that cuts
        // it into slices is faster.
        if len / 8 > other_len || len.min(other_len) == 0 {
            return None;
        }
        let ordered =
            Lengths { long: len.max(other_len), short: len.min(other_len), is_square: false };
        // Each product takes two transforms in place of three, so they win sooner. Counting the long
        // operand twice lowers the threshold.
        let weighted = Lengths { long: ordered.long.saturating_mul(2), ..ordered };
        let lengths = Lengths { long: other_len, short: len, is_square: false };
        let is_auto = settings.algorithm == Algorithm::Auto;
        if is_auto && settings.fft_wins(weighted) && !settings.threads_beat_fft(ordered) {
            let request = FftRequest { is_prepared: true, ..settings.fft_request(lengths) };
            let whole = FftPlan::choose(request, lengths.scratch_cap());
            let wrapped = least_wrap.and_then(|wrap| FftPlan::wrapping(request, wrap));
            if let Some(plan) = whole.into_iter().chain(wrapped).min_by_key(FftPlan::cost) {
                return Some(Self::Fft(plan));
            }
        }
        if !(settings.algorithm == Algorithm::Ntt || is_auto && settings.ntt_wins(weighted)) {
            return None;
        }
        let request = Request { workers: settings.workers(), ..settings.request(lengths) };
        ConvolutionPlan::choose_prepared(request, least_wrap).map(Self::Ntt)
    }

    /// The plan for sums of `terms` products, at least two, of operands of at most these lengths. `None` if
    /// separate products would be faster.
    pub fn choose_for_sums(settings: &Settings, lens: [usize; 2], terms: u32) -> Option<Self> {
        let lengths =
            Lengths { long: lens[0].max(lens[1]), short: lens[0].min(lens[1]), is_square: false };
        // In a product of 2 by 2 matrices, half as many transforms serve.
        let weighted = Lengths { long: 2 * lengths.long, short: 2 * lengths.short, ..lengths };
        let is_auto = settings.algorithm == Algorithm::Auto;
        if is_auto && settings.fft_wins(weighted) && !settings.threads_beat_fft(lengths) {
            // The moduli must hold the limb that the sum carries.
            let lengths = Lengths { long: lengths.long + 1, ..lengths };
            let request = FftRequest { is_prepared: true, terms, ..settings.fft_request(lengths) };
            if let Some(plan) = FftPlan::choose(request, u64::MAX) {
                return Some(Self::Fft(plan));
            }
        }
        if !(settings.algorithm == Algorithm::Ntt || is_auto && settings.ntt_wins(weighted)) {
            return None;
        }
        let request = Request { workers: settings.workers(), ..settings.request(lengths) };
        ConvolutionPlan::choose_for_sums(request, terms).map(Self::Ntt)
    }

    /// The same spectra's plan for another operand of `other_len` limbs, or `None` if that is so much shorter
    /// than planned that it is better multiplied afresh. That is no choice if the products wrap around.
    pub fn for_other(self, other_len: usize) -> Option<Self> {
        let (plan, slice_limbs) = match self {
            Self::Ntt(plan) => (self, plan.slice_limbs),
            Self::Fft(plan) => (Self::Fft(plan.for_long(other_len)), plan.slice_limbs),
        };
        (self.wrap().is_some() || other_len > slice_limbs / 4).then_some(plan)
    }

    pub fn wrap(&self) -> Option<Wrap> {
        match self {
            Self::Ntt(plan) => plan.wrap_limbs().map(Wrap::MinusOne),
            Self::Fft(plan) => plan.wraps.then(|| Wrap::PlusOne(plan.first().limbs)),
        }
    }

    pub fn spectra_words(&self) -> u64 {
        match self {
            Self::Ntt(plan) => plan.spectra_words(),
            Self::Fft(plan) => plan.spectra_words(),
        }
    }

    pub fn scratch_words(&self) -> u64 {
        match self {
            Self::Ntt(plan) => plan.scratch_words(),
            Self::Fft(plan) => plan.scratch_words(),
        }
    }
}
