//! Choosing the digits and the moduli of a convolution by the FFT.
//!
//! An FFT of `2^layers` vectors gives a product modulo `X^k + 1`. Words take one such *modulus*, if they are small enough
//! for the error bound. Limbs are cut into the largest digits that the bound allows, and `X` is 2^64. A length between
//! two powers of two then takes several moduli, each at most half as long as the one before. Their vectors are the set
//! bits of one number. A few limbs that they leave over come from the *low product*, of the operands' lowest limbs.
//!
//! The planner rounds the length up and down to a few set bits. It also tries a wrap and slices, and keeps the plan
//! with the least estimated cost that fits the memory.

use super::request::{Coefficients, Lengths, Request, Wrap, Wrapping};
use crate::base::backend::Backend;
use crate::fft::bound::{DIGIT_BITS, MAX_BOUNDED_BITS, digits_in, is_exact};
use crate::fft::{MAX_LAYERS, MIN_LAYERS};
use crate::limbs::recursive::Recursive;
use core::ops::RangeInclusive;

const MAX_MODULI: u32 = 4;
/// No modulus is shorter than the first by more than this many halvings.
const MAX_HALVINGS: u32 = 5;
/// From this length on, the low product takes the FFT too.
const LOW_FFT_FROM: usize = 200;

/// The sizes of a convolution by the FFT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FftPlan {
    pub request: Request,
    /// That of the FFT's kernels.
    pub backend: Backend,
    /// No coefficient of an operand passes `2^(digit_bits - 1)` in size.
    pub digit_bits: u32,
    /// Each set bit is the number of vectors for one modulus.
    vectors: usize,
    pub slice_len: usize,
    /// Whether the product is left modulo the one modulus.
    wraps: bool,
    /// The words of scratch in which the second operand goes down the first modulus's tree.
    second_words: usize,
}

/// One modulus `X^len + 1`.
#[derive(Clone, Copy)]
pub struct Modulus {
    pub len: usize,
    /// The vectors of its FFT, and of all the longer moduli's together.
    pub vectors: usize,
    pub earlier_vectors: usize,
}

impl FftPlan {
    /// The cheapest plan within `max_words` of scratch, if there is one. For a prepared operand, that limit is on its
    /// spectrum too.
    pub fn choose(
        request: &Request,
        wrapping: Wrapping,
        backend: Backend,
        max_words: u64,
    ) -> Option<Self> {
        let mut best: Option<(Self, u64)> = None;
        let mut consider = |plan: Self| {
            let Some(plan) = plan.within(max_words) else { return };
            let cost = plan.cost();
            if best.is_none_or(|(_, least)| cost < least) && plan.is_exact() {
                best = Some((plan, cost));
            }
        };
        let Lengths { long, short, .. } = request.lengths;
        let is_limbs = request.coefficients == Coefficients::Limbs;
        let sizes = digit_sizes(request.coefficients).rev();
        let holding =
            |len| sizes.clone().map(move |bits| Self::holding(request, backend, bits, len));
        if let Some(whole) = holding(request.result_len(long)).find(Self::is_exact) {
            let top = whole.vectors.ilog2();
            let most_moduli = if is_limbs { MAX_MODULI } else { 1 };
            let mut taken = 0usize;
            for bit in (MIN_LAYERS.max(top.saturating_sub(MAX_HALVINGS))..=top).rev() {
                // Round up at this bit, if it is clear, and down if it is set.
                let is_set = whole.vectors >> bit & 1 == 1;
                if bit == top && whole.vectors > 1 << top {
                    consider(Self { vectors: 2 << top, ..whole });
                }
                if taken.count_ones() == most_moduli || taken == whole.vectors {
                    break;
                }
                consider(Self { vectors: taken | 1 << bit, ..whole });
                taken |= usize::from(is_set) << bit;
            }
        }
        if let Some(least) = wrapping.least() {
            // The source of limbs reduces an operand that is longer than the modulus. Words must fit it.
            let wrapped = holding(if is_limbs { least } else { least.max(long).max(short) })
                .map(|plan| Self { vectors: plan.vectors.next_power_of_two(), wraps: true, ..plan })
                .find(Self::is_exact);
            wrapped.filter(|plan| wrapping.accepts(plan.wrap())).map(&mut consider);
        }
        if request.suits_slices(wrapping) {
            let least = holding(2 * short).next()?.vectors.next_power_of_two().ilog2();
            for layers in (least..=MAX_LAYERS).take(4) {
                let longest = holding(0).find_map(|plan| plan.with_longest_slices(layers));
                let Some(longest) = longest.filter(|plan| plan.slice_len < long) else { continue };
                let slice_len = long.div_ceil(long.div_ceil(longest.slice_len));
                consider(Self { slice_len, ..longest });
            }
        }
        best.map(|(plan, _)| plan)
    }

    /// The plan with just enough vectors to hold `len` of the client's coefficients.
    fn holding(request: &Request, backend: Backend, digit_bits: u32, len: usize) -> Self {
        let vectors = request.points(len, digit_bits).div_ceil(2 * backend.lanes());
        Self {
            request: *request,
            backend,
            digit_bits,
            vectors: vectors.max(1 << MIN_LAYERS),
            slice_len: request.lengths.long,
            wraps: false,
            second_words: 0,
        }
    }

    /// This plan with one modulus of `2^layers` vectors, and slices that fill it. `None` if those are not exact.
    fn with_longest_slices(self, layers: u32) -> Option<Self> {
        let slice_len = self.len_of(1 << layers).checked_sub(self.request.result_len(0))?;
        Some(Self { vectors: 1 << layers, slice_len, ..self })
            .filter(|plan| slice_len > 0 && plan.is_exact())
    }

    /// Whether the first modulus has twiddles, and meets the error bound. The others have fewer digits.
    fn is_exact(&self) -> bool {
        let layers = self.vectors.ilog2();
        let Request { lengths, coefficients, terms, .. } = self.request;
        let digits = [self.slice_len, lengths.short].map(|len| match coefficients {
            Coefficients::Limbs => digits_in(len, self.digit_bits),
            Coefficients::Words { .. } => len as u64,
        });
        layers <= MAX_LAYERS && is_exact(layers, self.backend, self.digit_bits, digits, terms)
    }

    /// This plan with as much memory for the second operand as `max_words` leaves, if that is enough.
    fn within(self, max_words: u64) -> Option<Self> {
        let Request { lengths, coefficients, terms, is_prepared, can_borrow_output } = self.request;
        let first = self.first();
        let may_have_low_product = coefficients == Coefficients::Limbs && terms == 1;
        if self.low_limbs() > if may_have_low_product { first.len / 4 } else { 0 }
            || is_prepared && self.spectrum_words() > max_words
        {
            return None;
        }
        let free = max_words.checked_sub(self.first_words() as u64)?;
        let whole = self.polynomial_words(first.vectors);
        let row = whole / 16;
        let second_words = if lengths.is_square || is_prepared || self.slice_len < lengths.long {
            0
        } else if free >= 4 * row as u64 {
            1 << free.min(whole as u64).ilog2()
        } else {
            // One vector of the output may be lost to alignment.
            let lent_rows =
                (lengths.long + lengths.short).saturating_sub(self.backend.lanes()) / row;
            row * 4usize.saturating_sub(if can_borrow_output { lent_rows } else { 0 })
        };
        Some(Self { second_words, ..self }).filter(|plan| plan.scratch_words() <= max_words)
    }

    /// The moduli, longest first.
    #[inline]
    pub fn moduli(&self) -> impl Iterator<Item = Modulus> {
        let mut earlier_vectors = 0;
        core::iter::from_fn(move || {
            let vectors = 1 << (self.vectors - earlier_vectors).checked_ilog2()?;
            let modulus = Modulus { len: self.len_of(vectors), vectors, earlier_vectors };
            earlier_vectors += vectors;
            Some(modulus)
        })
    }

    fn first(&self) -> Modulus {
        self.moduli().next().expect("a plan has vectors")
    }

    /// The length of the moduli that have that many vectors in all.
    #[inline]
    pub fn len_of(&self, vectors: usize) -> usize {
        self.request.len_in(self.polynomial_words(vectors) as u64, self.digit_bits) as usize
    }

    /// The length of all the moduli.
    #[inline]
    pub fn capacity(&self) -> usize {
        self.len_of(self.vectors)
    }

    /// The limbs of one slice's product that the moduli leave to the low product.
    #[inline]
    pub fn low_limbs(&self) -> usize {
        let len = if self.wraps { 0 } else { self.request.result_len(self.slice_len) };
        len.saturating_sub(self.capacity())
    }

    /// The plan for a low product of operands of these lengths, if it is worth one.
    pub fn for_low_product(&self, lengths: Lengths) -> Option<Self> {
        let request = Request { can_borrow_output: true, ..Request::for_limbs(lengths) };
        (lengths.short >= LOW_FFT_FROM)
            .then(|| Self::choose(&request, Wrapping::None, self.backend, lengths.scratch_cap()))?
    }

    pub(super) fn wrap(&self) -> Option<Wrap> {
        self.wraps.then(|| Wrap::PlusOne(self.capacity()))
    }

    #[inline]
    fn polynomial_words(&self, vectors: usize) -> usize {
        2 * self.backend.lanes() * vectors
    }

    pub(super) fn spectrum_words(&self) -> u64 {
        self.polynomial_words(self.vectors) as u64
    }

    /// The scratch for the first modulus, without that for the second operand. An operand that is longer than the
    /// modulus needs memory for its residue.
    fn first_words(&self) -> usize {
        let first = self.first();
        let lengths = [self.slice_len, self.request.lengths.short];
        let residues = lengths.iter().filter(|&&len| len > first.len).count();
        self.polynomial_words(first.vectors) + residues * first.len
    }

    /// The words of scratch, which the moduli and the low product use in turn.
    ///
    /// The second modulus is the longest of the later ones. It has a polynomial, a quarter of another, and two
    /// residues. A low product of `e` limbs has its `2e`, and at most 4.5 times as many of scratch.
    pub(super) fn scratch_words(&self) -> u64 {
        let later = (self.moduli().nth(1))
            .map_or(0, |second| 5 * self.polynomial_words(second.vectors) / 4 + 2 * second.len);
        let low = match self.low_limbs() {
            0 => 0,
            limbs => 11 * limbs + Recursive::most_scratch(LOW_FFT_FROM.min(limbs)),
        };
        (self.first_words() + self.second_words).max(later).max(low) as u64
            + self.request.slicing_words(self.slice_len, self.spectrum_words())
    }

    /// An estimate of the time, in cycles of a CPU with two FMA units.
    fn cost(&self) -> u64 {
        /// One layer on one vector, in quarters of a cycle.
        const LAYER: u64 = 5;
        /// Reading, multiplying and packing one vector.
        const LEAF_AND_DIGITS: u64 = 32;
        const EACH_MODULUS: u64 = 500;
        let slices = self.request.lengths.long.div_ceil(self.slice_len) as u64;
        let transforms = self.request.transforms(slices);
        let moduli = self.moduli().map(|Modulus { vectors, .. }| {
            let per_vector =
                transforms * u64::from(vectors.ilog2()) * LAYER / 4 + slices * LEAF_AND_DIGITS;
            per_vector * vectors as u64 + slices * EACH_MODULUS
        });
        // Each later modulus passes twice over the limbs, to reduce them and to join the results.
        let passes = u64::from(self.vectors.count_ones() - 1) * 2;
        let joins = passes * self.request.result_len(self.slice_len) as u64;
        let low = self.low_limbs() as u64;
        moduli.sum::<u64>() + joins + low * (low + 8).min(90)
    }
}

/// The sizes that the plan may give its digits. Words have the least that holds them, or none if they are too large.
fn digit_sizes(coefficients: Coefficients) -> RangeInclusive<u32> {
    let Coefficients::Words { largest, .. } = coefficients else { return DIGIT_BITS };
    let bits = (65 - largest.saturating_sub(1).leading_zeros()).max(*DIGIT_BITS.start());
    bits..=bits.min(MAX_BOUNDED_BITS)
}
