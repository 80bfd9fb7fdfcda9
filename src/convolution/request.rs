//! What a plan is made from: the client's problem, and the resources that it may use.

use crate::base::backend::Backend;
use crate::base::tuning::{Crossovers, Parameters};
use crate::kronecker::chunks;
use crate::limbs::Operands;
use crate::ntt::Shape;
use crate::runtime::workers::Workers;

/// The operands' lengths, in the client's [`Coefficients`]. A prepared operand is `short`, even where it is the longer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lengths {
    pub long: usize,
    pub short: usize,
    pub is_square: bool,
}

impl Lengths {
    #[inline]
    pub fn of(operands: Operands) -> Self {
        let (long, short) = operands.long_and_short();
        let is_square = matches!(operands, Operands::Square(_));
        Self { long: long.len(), short: short.len(), is_square }
    }

    /// Those of two different operands, in either order.
    #[inline]
    pub fn ordered(a: usize, b: usize) -> Self {
        Self { long: a.max(b), short: a.min(b), is_square: false }
    }

    /// The words that an integer product's scratch stays within even with no memory limit: 4.5 times its size.
    #[inline]
    pub fn scratch_cap(self) -> u64 {
        9 * (self.long + self.short) as u64 / 2
    }
}

/// What the operands consist of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coefficients {
    /// The limbs of an integer. The plan regroups their bits into the largest coefficients that its transform allows.
    Limbs,
    /// Coefficients that are transformed as they are. No product of one from each operand passes `largest^2` in size.
    Words { largest: u64, is_signed: bool },
}

/// The modulus of a product that wraps around, given by its `w`. For limbs, `X` is 2^64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    /// `X^w - 1`, which the NTT can give.
    MinusOne(usize),
    /// `X^w + 1`, which the FFT can give, and the NTT if it is asked for exactly that. For limbs, the product of the FFT's
    /// moduli takes that place, and is at least `X^w`.
    PlusOne(usize),
}

impl Wrap {
    /// That of an NTT of this shape, which holds `w` coefficients.
    #[inline]
    pub fn of(shape: Shape, w: usize) -> Self {
        if shape.root() == 0 { Self::MinusOne(w) } else { Self::PlusOne(w) }
    }
}

/// The wraps that the client can use. The plan takes one only where that is possible and cheaper than the whole
/// product, so the client must also ask [`Plan::wrap`](super::Plan::wrap).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapping {
    None,
    /// Either kind, with this `w` or more.
    AtLeast(usize),
    Exactly(Wrap),
}

impl Wrapping {
    pub fn is_negacyclic(self) -> bool {
        matches!(self, Self::Exactly(Wrap::PlusOne(_)))
    }

    pub fn least(self) -> Option<usize> {
        match self {
            Self::None => None,
            Self::AtLeast(w) | Self::Exactly(Wrap::MinusOne(w) | Wrap::PlusOne(w)) => Some(w),
        }
    }

    /// Whether the client can use a plan that was made for [`Self::least`], and has this `wrap`.
    pub fn accepts(self, wrap: Option<Wrap>) -> bool {
        !matches!((self, wrap), (Self::Exactly(wanted), Some(wrap)) if wanted != wrap)
    }
}

/// The products that a plan is for. Neither operand is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    pub lengths: Lengths,
    pub coefficients: Coefficients,
    /// How many products are summed, at most [`MAX_TERMS`](crate::fft::bound::MAX_TERMS). With more than one, all
    /// operands come as spectra.
    pub terms: u32,
    /// Whether the client keeps the short operand's spectrum for many products. Every plan then holds for any long one.
    pub is_prepared: bool,
    /// Whether the engine may overwrite [`Sink::spare`](super::Sink::spare), and so take less scratch. That must then have
    /// as many words as both lengths together, which an integer's output does.
    pub can_borrow_output: bool,
}

impl Request {
    /// One product of integers, with nothing kept or borrowed. Other requests override some fields of this.
    #[inline]
    pub fn for_limbs(lengths: Lengths) -> Self {
        let coefficients = Coefficients::Limbs;
        Self { lengths, coefficients, terms: 1, is_prepared: false, can_borrow_output: false }
    }

    /// The transform's coefficients, of `bits` bits each, that hold `len` of the client's.
    #[inline]
    pub(super) fn points(&self, len: usize, bits: u32) -> usize {
        if self.coefficients == Coefficients::Limbs { chunks(len, bits) } else { len }
    }

    /// The inverse of [`Self::points`], rounded down.
    #[inline]
    pub(super) fn len_in(&self, points: u64, bits: u32) -> u64 {
        if self.coefficients == Coefficients::Limbs {
            points * u64::from(bits) / 64
        } else {
            points
        }
    }

    /// The limbs that the FFT transforms in about the same time as `len` of the client's coefficients.
    #[inline]
    pub(super) fn limbs_in(&self, len: usize) -> usize {
        if self.coefficients == Coefficients::Limbs { len } else { len / 4 }
    }

    /// The length of the result, for a long operand of this length. A sum of integers carries into one more limb.
    #[inline]
    pub(super) fn result_len(&self, long: usize) -> usize {
        match self.coefficients {
            Coefficients::Limbs => long + self.lengths.short + usize::from(self.terms > 1),
            Coefficients::Words { .. } => long + self.lengths.short - 1,
        }
    }

    /// Whether slices of the long operand are worth trying.
    #[inline]
    pub fn suits_slices(&self, wrapping: Wrapping) -> bool {
        self.lengths.long / 2 >= self.lengths.short && self.terms == 1 && wrapping == Wrapping::None
    }

    /// The scratch that the client needs for slices of this length: the short operand's spectrum, unless that is
    /// prepared, and the overlap of two slices' products.
    #[inline]
    pub(super) fn slicing_words(&self, slice_len: usize, spectrum_words: u64) -> u64 {
        let spectrum = if self.is_prepared { 0 } else { spectrum_words };
        if slice_len < self.lengths.long { spectrum + self.lengths.short as u64 } else { 0 }
    }

    /// How many transforms a product in that many slices takes: two for each, and perhaps one for the short operand.
    #[inline]
    pub fn transforms(&self, slices: u64) -> u64 {
        2 * slices + u64::from(!self.lengths.is_square && !self.is_prepared)
    }
}

/// What a plan may use.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    pub backend: Backend,
    pub parameters: &'a Parameters,
    /// The most threads, or 0 for all that the pool has.
    pub threads: usize,
    /// Whether the user has asked for the NTT at every length.
    pub needs_ntt: bool,
    /// The scratch to stay within. If no plan does, the NTT's leanest is chosen.
    pub max_words: u64,
}

impl Resources<'_> {
    /// This may start the global pool, so it is asked only when the answer matters.
    pub fn workers(&self) -> Workers {
        Workers::in_current_pool(self.threads)
    }

    /// Whether a transform of a product of these limbs would use more than one thread.
    #[inline]
    pub fn transform_takes_threads(&self, lengths: Lengths) -> bool {
        /// With fewer limbs in the product, a second thread gains nothing.
        const LEAST_LIMBS: usize = 16384;
        lengths.short >= LEAST_LIMBS / 8
            && lengths.long + lengths.short >= LEAST_LIMBS
            && self.workers().count() > 1
    }

    /// The FFT's threads, or `None` if the NTT would keep more of those at hand busy. A node of the FFT has four children,
    /// which two or four threads share evenly.
    #[inline]
    pub fn workers_for_fft(&self, lengths: Lengths) -> Option<Workers> {
        let workers =
            if self.transform_takes_threads(lengths) { self.workers() } else { Workers::ONE };
        matches!(workers.count(), 1 | 2 | 4).then_some(workers)
    }

    /// Whether the transform with these crossovers beats schoolbook, Karatsuba's method and Toom's.
    #[inline]
    pub(super) fn transform_wins(&self, from: Crossovers, lengths: Lengths) -> bool {
        let Lengths { long, short, is_square } = lengths;
        let sliced_from = from.least_in_a_product();
        if long <= self.parameters.schoolbook_max {
            false
        } else if is_square {
            short >= from.square
        } else if (sliced_from..from.balanced).contains(&short) {
            // Slices share the short operand's spectrum, so the shorter that operand, the more of them it takes to win.
            // The boundary is a hyperbola through the crossover for equal lengths.
            long.saturating_mul(short - sliced_from + 1)
                > from.balanced * (from.balanced - sliced_from + 1)
        } else {
            short >= from.balanced
        }
    }
}
