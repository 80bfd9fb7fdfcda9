//! Choosing the digits and the moduli of a convolution by the FFT.
//!
//! An FFT of `2^layers` vectors gives a product modulo `X^k + 1`. Words take one such *modulus*, if they are small enough
//! for the error bound. Limbs are cut into the largest digits that the bound allows, and `X` is 2^64. A length between
//! two powers of two then takes several moduli, each at most half as long as the one before. Their vectors are the set
//! bits of one number. A few limbs that they leave over come from the *low product*, of the operands' lowest limbs.
//!
//! The planner rounds the length of the product, or of its wrap, up and down to a few set bits. It also tries slices, and
//! keeps the plan with the least estimated cost that fits the memory.

use super::request::{Coefficients, Lengths, Request, Wrap, Wrapping};
use crate::base::backend::Backend;
use crate::fft::bound::{DIGIT_BITS, SquaredNorm, is_exact};
use crate::fft::{MAX_LAYERS, MIN_LAYERS};
use crate::kronecker::largest_squared_norm;
use crate::limbs::recursive::Recursive;
use crate::runtime::workers::Workers;

const MAX_MODULI: u32 = 4;
/// No modulus is shorter than the first by more than this many halvings.
const MAX_HALVINGS: u32 = 5;
/// From this length on, the low product takes the FFT too.
const LOW_FFT_FROM: usize = 200;
/// The most limbs in a low product. Every length up to this has a plan that holds for all operands.
pub const MAX_LOW_LIMBS: usize = 1 << 17;
/// The fewest vectors that are worth a thread.
const VECTORS_PER_WORKER: usize = 1024;

/// What a plan assumes of the operands' digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Norms {
    /// Nothing: each may have the largest size.
    Largest,
    /// They are like random digits, whose mean square is a third of the largest. The operand that a prepared one is
    /// multiplied by is not known in advance, so nothing is assumed of it.
    Usual,
}

/// The sizes of a convolution by the FFT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FftPlan {
    pub request: Request,
    /// That of the FFT's kernels.
    pub backend: Backend,
    pub workers: Workers,
    /// For limbs, the bits in a digit.
    pub digit_bits: u32,
    /// Each set bit is the number of vectors for one modulus.
    vectors: usize,
    pub slice_len: usize,
    /// The length that the moduli and the low product must cover: that of one slice's result, or of the wrap.
    covered_len: usize,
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
        workers: Workers,
        norms: Norms,
        max_words: u64,
    ) -> Option<Self> {
        let Lengths { long, short, .. } = request.lengths;
        let is_limbs = request.coefficients == Coefficients::Limbs;
        let sizes = if is_limbs { DIGIT_BITS } else { 0..=0 };
        let mut best: Option<(Self, u64)> = None;
        // Rounding up adds a layer, whose error may pass the bound. The same vectors are then tried with smaller digits.
        let mut consider = |mut plan: Self| loop {
            let Some(fitted) = plan.within(max_words) else { return };
            let cost = fitted.cost();
            if best.is_some_and(|(_, least)| cost >= least) {
                return;
            } else if fitted.is_exact(norms) {
                best = Some((fitted, cost)).filter(|_| wrapping.accepts(fitted.wrap())).or(best);
                return;
            } else if plan.digit_bits == *sizes.start() {
                return;
            }
            plan.digit_bits -= 1;
        };
        let holding = |len| {
            sizes.clone().rev().map(move |bits| Self::holding(request, backend, workers, bits, len))
        };
        let whole_len = request.result_len(long);
        // The source of limbs reduces an operand that is longer than a modulus. Words must fit it.
        let wrap_len = (wrapping.least())
            .map(|least| if is_limbs { least } else { least.max(long).max(short) })
            .filter(|&len| len < whole_len);
        // Any wrap of limbs is cheaper than the whole product. The client of words may refuse the wrap that it would get.
        let lens = [wrap_len, Some(whole_len).filter(|_| wrap_len.is_none() || !is_limbs)];
        for len in lens.into_iter().flatten() {
            if let Some(tight) = holding(len).find(|plan| plan.is_exact(norms)) {
                tight.each_rounding(if is_limbs { MAX_MODULI } else { 1 }, &mut consider);
            }
        }
        if request.suits_slices(wrapping) {
            let least = holding(2 * short).next()?.vectors.next_power_of_two().ilog2();
            for layers in (least..=MAX_LAYERS).take(4) {
                let longest = holding(0).find_map(|plan| plan.with_longest_slices(layers, norms));
                let Some(longest) = longest.filter(|plan| plan.slice_len < long) else { continue };
                let slice_len = long.div_ceil(long.div_ceil(longest.slice_len));
                consider(Self { slice_len, covered_len: request.result_len(slice_len), ..longest });
            }
        }
        best.map(|(plan, _)| plan)
    }

    /// The plan with just enough vectors to hold `len` of the client's coefficients.
    fn holding(
        request: &Request,
        backend: Backend,
        workers: Workers,
        digit_bits: u32,
        len: usize,
    ) -> Self {
        let vectors = request.points(len, digit_bits).div_ceil(2 * backend.lanes());
        Self {
            request: *request,
            backend,
            workers,
            digit_bits,
            vectors: vectors.max(1 << MIN_LAYERS),
            slice_len: request.lengths.long,
            covered_len: len,
            second_words: 0,
        }
    }

    /// Calls `consider` on this plan with its vectors rounded up and down to at most that many set bits.
    #[inline]
    fn each_rounding(self, most_moduli: u32, mut consider: impl FnMut(Self)) {
        let top = self.vectors.ilog2();
        if self.vectors > 1 << top {
            consider(Self { vectors: 2 << top, ..self });
        }
        let mut taken = 0usize;
        for bit in (MIN_LAYERS.max(top.saturating_sub(MAX_HALVINGS))..=top).rev() {
            if taken.count_ones() == most_moduli || taken == self.vectors {
                break;
            }
            // This rounds up if the bit is clear, and down if it is set.
            consider(Self { vectors: taken | 1 << bit, ..self });
            taken |= self.vectors & 1 << bit;
        }
        // Just past a power of two, the first modulus may be too long for the memory. The shorter ones then stand in for it.
        if self.vectors < 5 << (top - 2) && top >= MIN_LAYERS + most_moduli {
            consider(Self { vectors: (1 << top) - (1 << (top - most_moduli)), ..self });
        }
    }

    /// This plan with one modulus of `2^layers` vectors, and slices that fill it. `None` if those are not exact.
    fn with_longest_slices(self, layers: u32, norms: Norms) -> Option<Self> {
        let slice_len = self.len_of(1 << layers).checked_sub(self.request.result_len(0))?;
        Some(Self { vectors: 1 << layers, slice_len, ..self })
            .filter(|plan| slice_len > 0 && plan.is_exact(norms))
    }

    /// Whether the first modulus has twiddles, and meets the error bound. The others have fewer digits.
    pub(super) fn is_exact(&self, norms: Norms) -> bool {
        let first = self.first();
        first.vectors <= 1 << MAX_LAYERS && {
            let [long, short] = self.largest_norms(first);
            let usual = |norm| if norms == Norms::Usual { self.usual_norm(norm) } else { norm };
            let long = if self.request.is_prepared { long } else { usual(long) };
            self.allows(first, [long, usual(short)])
        }
    }

    /// What the measured norm of nearly all random operands stays within, given the `largest` for their length. Its mean
    /// is 0.338 of that, and for `n` digits its standard deviation is `0.3 / sqrt(n)` of it.
    fn usual_norm(&self, largest: SquaredNorm) -> SquaredNorm {
        let digits = largest >> (2 * self.digit_bits - 2);
        largest / 256 * 87 + (largest >> (digits.ilog2() / 2))
    }

    /// The most that the squared norms of a slice and of the short operand can be, once they are reduced by `modulus`.
    #[inline]
    pub fn largest_norms(&self, modulus: Modulus) -> [SquaredNorm; 2] {
        let held = self.polynomial_words(modulus.vectors) as u64;
        [self.slice_len, self.request.lengths.short].map(|len| match self.request.coefficients {
            Coefficients::Limbs => largest_squared_norm(len, self.digit_bits, held),
            // A norm that saturates fails the bound, since the other is then at least 2^39.
            Coefficients::Words { largest, .. } => {
                largest.saturating_mul(largest).saturating_mul(held.min(len as u64))
            }
        })
    }

    /// Whether the result for `modulus` is exact, if the operands that it reduces have at most these squared norms.
    #[inline]
    pub fn allows(&self, modulus: Modulus, norms: [SquaredNorm; 2]) -> bool {
        is_exact(modulus.vectors.ilog2(), self.backend, norms, self.request.terms)
    }

    /// Whether this plan beats `general` by more than it costs to measure the operands' norms.
    pub(super) fn is_worth_norms(&self, general: &Self) -> bool {
        let Request { lengths: Lengths { long, short, is_square }, is_prepared, .. } = self.request;
        let measured = short + if is_square || is_prepared { 0 } else { long };
        self.cost() + (measured as u64) < general.cost()
    }

    /// The threads that `modulus` keeps busy.
    #[inline]
    pub fn workers_for(&self, modulus: Modulus) -> Workers {
        self.workers.at_most(modulus.vectors / VECTORS_PER_WORKER)
    }

    /// This plan with as much memory for the second operand as `max_words` leaves, if that is enough.
    fn within(self, max_words: u64) -> Option<Self> {
        let Request { lengths, coefficients, terms, is_prepared, can_borrow_output } = self.request;
        let first = self.first();
        let may_have_low_product = coefficients == Coefficients::Limbs && terms == 1;
        // Threads share a low product badly, and beside a long one they are faster on the NTT.
        let longest_low = first.len / if self.workers.count() > 1 { 8 } else { 2 };
        let most_low = if may_have_low_product { MAX_LOW_LIMBS.min(longest_low) } else { 0 };
        if self.low_limbs() > most_low || is_prepared && self.spectrum_words() > max_words {
            return None;
        }
        let free = max_words.checked_sub(self.first_words() as u64)?;
        let quarter = self.polynomial_words(first.vectors) / 4;
        let second_words = if lengths.is_square || is_prepared || self.slice_len < lengths.long {
            0
        } else {
            // One vector of the output may be lost to alignment.
            let output = (lengths.long + lengths.short).saturating_sub(self.backend.lanes());
            let lent = if can_borrow_output { output } else { 0 };
            let quarters = free.min(4 * quarter as u64) as usize / quarter + lent / quarter;
            match quarters.min(4).checked_ilog2() {
                Some(log) => quarter * (1usize << log).saturating_sub(lent / quarter),
                None => quarter - lent / (quarter / 4) * (quarter / 4),
            }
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

    pub fn first(&self) -> Modulus {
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
        self.covered_len.saturating_sub(self.capacity())
    }

    /// The plan for a low product of operands of these lengths, if it is worth one.
    pub fn for_low_product(&self, lengths: Lengths) -> Option<Self> {
        let request = Request { can_borrow_output: true, ..Request::for_limbs(lengths) };
        let (Self { backend, workers, .. }, cap) = (*self, lengths.scratch_cap());
        (lengths.short >= LOW_FFT_FROM).then(|| {
            Self::choose(&request, Wrapping::None, backend, workers, Norms::Largest, cap)
        })?
    }

    pub(super) fn wrap(&self) -> Option<Wrap> {
        let len = self.covered_len.max(self.capacity());
        (len < self.request.result_len(self.slice_len)).then_some(Wrap::PlusOne(len))
    }

    #[inline]
    fn polynomial_words(&self, vectors: usize) -> usize {
        2 * self.backend.lanes() * vectors
    }

    pub fn spectrum_words(&self) -> u64 {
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
    pub fn scratch_words(&self) -> u64 {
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
        let per_low_limb = (low + 8).min(u64::from(7 * (low | 1).ilog2()).max(90));
        moduli.sum::<u64>() + joins + low * per_low_limb
    }
}
