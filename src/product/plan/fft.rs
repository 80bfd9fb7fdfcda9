//! Choosing the digits and the moduli of a product by the FFT.
//!
//! An FFT of `2^layers` vectors gives a product modulo `β^k + 1`, where `β` is 2^64 and `k` limbs are as many
//! bits as its digits. A length between two powers of two takes several such *moduli*, each at most half as
//! long as the one before. Their lengths are the set bits of one number. A few limbs that they leave over
//! come from the *low product*, which is that of the operands' lowest limbs.
//!
//! The planner takes the largest digits that the error bound allows, and rounds the length up and down to a
//! few set bits. It also tries slices, and keeps the plan with the least estimated cost that fits the memory.

use super::convolution::Lengths;
use crate::base::backend::Backend;
use crate::fft::bound::{DIGIT_BITS, is_exact};
use crate::fft::{MAX_LAYERS, MIN_LAYERS};
use crate::limbs::recursive::Recursive;

const MAX_MODULI: u32 = 4;
/// No modulus is shorter than the first by more than this many halvings.
const MAX_HALVINGS: u32 = 5;
/// From this length on, the low product takes the FFT too.
const LOW_FFT_FROM: usize = 200;

/// The sizes of a product by the FFT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FftPlan {
    pub request: FftRequest,
    pub digit_bits: u32,
    /// Each set bit is the number of vectors for one modulus.
    pub vectors: usize,
    /// The long operand is multiplied this many limbs at a time.
    pub slice_limbs: usize,
    /// Whether the product is left modulo the one modulus.
    pub wraps: bool,
    /// The words of scratch in which the second operand goes down the first modulus's tree.
    second_room: usize,
}

/// What a plan is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FftRequest {
    pub lengths: Lengths,
    /// That of the FFT's kernels. `recursive` has the one for products of limbs.
    pub backend: Backend,
    /// The methods for a short low product.
    pub recursive: Recursive,
    /// Whether the output may serve as scratch. It must then be as long as `lengths` says.
    pub can_borrow_output: bool,
    /// Whether the caller supplies the spectra of the operand that `lengths` calls short.
    pub is_prepared: bool,
    /// How many products are summed. With more than one, all operands come as spectra, so there are no slices
    /// and no low product.
    pub terms: u32,
}

/// One modulus `β^limbs + 1`, and the vectors of its FFT.
#[derive(Clone, Copy)]
pub struct Modulus {
    pub vectors: usize,
    pub limbs: usize,
}

impl FftPlan {
    /// The cheapest plan within `max_words` of scratch, if there is one. For a prepared operand, that limit
    /// is on its spectra too. The operands must not be empty.
    pub fn choose(request: FftRequest, max_words: u64) -> Option<Self> {
        let mut best: Option<(Self, u64)> = None;
        let mut consider = |plan: Self| {
            let Some(plan) = plan.within(max_words) else { return };
            let cost = plan.cost();
            if best.is_none_or(|(_, least)| cost < least) && plan.is_exact() {
                best = Some((plan, cost));
            }
        };
        let Lengths { long, short, .. } = request.lengths;
        let mut wholes = DIGIT_BITS.rev().map(|bits| Self::holding(request, bits, long + short));
        if let Some(whole) = wholes.find(Self::is_exact) {
            let top = whole.vectors.ilog2();
            let mut taken = 0usize;
            for bit in (MIN_LAYERS.max(top.saturating_sub(MAX_HALVINGS))..=top).rev() {
                // Round up at this bit, if it is clear, and down if it is set.
                let is_set = whole.vectors >> bit & 1 == 1;
                if bit == top && whole.vectors > 1 << top {
                    consider(Self { vectors: 2 << top, ..whole });
                }
                if taken.count_ones() == MAX_MODULI || taken == whole.vectors {
                    break;
                }
                consider(Self { vectors: taken | 1 << bit, ..whole });
                taken |= usize::from(is_set) << bit;
            }
        }
        if long / 2 >= short && request.terms == 1 {
            let least = Self::holding(request, *DIGIT_BITS.end(), 2 * short)
                .vectors
                .next_power_of_two()
                .ilog2();
            for layers in (least..=MAX_LAYERS).take(4) {
                let Some(plan) = Self::sliced(request, layers) else { continue };
                consider(plan);
            }
        }
        best.map(|(plan, _)| plan)
    }

    /// The shortest plan for a product modulo one `β^k + 1`, with `k` at least `least_wrap`.
    pub fn wrapping(request: FftRequest, least_wrap: usize) -> Option<Self> {
        DIGIT_BITS.rev().find_map(|digit_bits| {
            let plan = Self::holding(request, digit_bits, least_wrap);
            Some(Self { vectors: plan.vectors.next_power_of_two(), wraps: true, ..plan })
                .filter(Self::is_exact)
        })
    }

    /// The plan with just enough vectors to hold `limbs` limbs.
    fn holding(request: FftRequest, digit_bits: u32, limbs: usize) -> Self {
        let vector_bits = 2 * request.backend.lanes() as u64 * u64::from(digit_bits);
        let vectors = (64 * limbs as u64).div_ceil(vector_bits).max(1 << MIN_LAYERS) as usize;
        let slice_limbs = request.lengths.long;
        Self { request, digit_bits, vectors, slice_limbs, wraps: false, second_room: 0 }
    }

    /// A prepared plan for another length of the other operand. If that is longer than a slice, it is cut up.
    pub fn for_long(mut self, long: usize) -> Self {
        self.request.lengths.long = long;
        self
    }

    /// The plan with one modulus of `2^layers` vectors, and the fewest slices. `None` if one would do.
    fn sliced(request: FftRequest, layers: u32) -> Option<Self> {
        let Lengths { long, short, .. } = request.lengths;
        let longest = DIGIT_BITS.rev().find_map(|digit_bits| {
            let plan = Self { vectors: 1 << layers, ..Self::holding(request, digit_bits, 0) };
            let slice_limbs = plan.first().limbs.checked_sub(short).filter(|&limbs| limbs > 0)?;
            Some(Self { slice_limbs, ..plan }).filter(Self::is_exact)
        })?;
        // Share the limbs evenly among the slices.
        let slices = longest.slices();
        (slices > 1).then(|| Self { slice_limbs: long.div_ceil(slices), ..longest })
    }

    /// Whether the first modulus has twiddles, and meets the error bound. The others have fewer digits.
    fn is_exact(&self) -> bool {
        let layers = self.vectors.ilog2();
        let limbs = [self.slice_limbs, self.request.lengths.short];
        let FftRequest { backend, terms, .. } = self.request;
        layers <= MAX_LAYERS && is_exact(layers, backend, self.digit_bits, limbs, terms)
    }

    /// This plan with as much room for the second operand as `max_words` leaves, if that is enough.
    fn within(self, max_words: u64) -> Option<Self> {
        let first = self.first();
        if self.low_limbs() > if self.request.terms == 1 { first.limbs / 4 } else { 0 } {
            return None;
        }
        if self.request.is_prepared && self.spectra_words() > max_words {
            return None;
        }
        let free = max_words.checked_sub(self.first_words() as u64)?;
        let whole = self.polynomial_words(first);
        let row = whole / 16;
        let second_room = if !self.has_fresh_second() {
            0
        } else if free >= 4 * row as u64 {
            whole.min(1 << free.ilog2().min(30))
        } else {
            // One vector of the output may be lost to alignment.
            let Lengths { long, short, .. } = self.request.lengths;
            let lent_rows = (long + short).saturating_sub(self.request.backend.lanes()) / row;
            row * 4usize.saturating_sub(if self.request.can_borrow_output { lent_rows } else { 0 })
        };
        Some(Self { second_room, ..self }).filter(|plan| plan.scratch_words() <= max_words)
    }

    /// The moduli, longest first.
    pub fn moduli(&self) -> impl Iterator<Item = Modulus> {
        let mut rest = self.vectors;
        core::iter::from_fn(move || {
            let vectors = 1 << rest.checked_ilog2()?;
            rest -= vectors;
            Some(self.modulus(vectors))
        })
    }

    pub fn first(&self) -> Modulus {
        self.modulus(1 << self.vectors.ilog2())
    }

    fn modulus(&self, vectors: usize) -> Modulus {
        Modulus {
            vectors,
            limbs: vectors / 32 * self.request.backend.lanes() * self.digit_bits as usize,
        }
    }

    /// The limbs of one slice's product that the moduli leave to the low product.
    pub fn low_limbs(&self) -> usize {
        let product_limbs =
            if self.wraps { 0 } else { self.slice_limbs + self.request.lengths.short };
        product_limbs.saturating_sub(self.modulus(self.vectors).limbs)
    }

    /// The plan for a low product of operands of these lengths, if it is worth one.
    pub fn for_low_product(&self, lengths: Lengths) -> Option<Self> {
        let request =
            FftRequest { lengths, can_borrow_output: true, is_prepared: false, ..self.request };
        (lengths.short >= LOW_FFT_FROM)
            .then(|| Self::choose(request, lengths.scratch_cap()))
            .flatten()
    }

    pub fn is_sliced(&self) -> bool {
        self.slice_limbs < self.request.lengths.long
    }

    pub fn slices(&self) -> usize {
        self.request.lengths.long.div_ceil(self.slice_limbs)
    }

    fn has_fresh_second(&self) -> bool {
        !(self.request.lengths.is_square || self.request.is_prepared || self.is_sliced())
    }

    fn polynomial_words(&self, modulus: Modulus) -> usize {
        2 * self.request.backend.lanes() * modulus.vectors
    }

    /// The words in one operand's spectra for all the moduli.
    pub fn spectra_words(&self) -> u64 {
        2 * self.request.backend.lanes() as u64 * self.vectors as u64
    }

    /// The scratch that the slices keep throughout: the short operand's spectrum, and the overlap.
    fn kept_words(&self) -> usize {
        let spectrum = if self.request.is_prepared { 0 } else { self.spectra_words() as usize };
        if self.is_sliced() { spectrum + self.request.lengths.short } else { 0 }
    }

    /// The scratch for the first modulus, without the second operand's room. An operand that is longer than
    /// the modulus needs room for its residue.
    fn first_words(&self) -> usize {
        let first = self.first();
        let lengths = [self.slice_limbs, self.request.lengths.short];
        let residues = lengths.iter().filter(|&&limbs| limbs > first.limbs).count();
        self.kept_words() + self.polynomial_words(first) + residues * first.limbs
    }

    /// The words of scratch, which the moduli and the low product use in turn.
    ///
    /// The second modulus is the longest of the later ones. It has a polynomial, a quarter of another, and
    /// three residues. A low product of `e` limbs has its `2e`, and at most 4.5 times as many of scratch.
    pub fn scratch_words(&self) -> u64 {
        let later = self
            .moduli()
            .nth(1)
            .map_or(0, |second| 5 * self.polynomial_words(second) / 4 + 3 * second.limbs + 1);
        let low = match self.low_limbs() {
            0 => 0,
            limbs => 11 * limbs + Recursive::most_scratch(LOW_FFT_FROM.min(limbs)),
        };
        (self.first_words() + self.second_room).max(self.kept_words() + later.max(low)) as u64
    }

    /// An estimate of the time, in cycles of a CPU with two FMA units.
    pub fn cost(&self) -> u64 {
        /// For each vector: in quarters of a cycle, one layer; then the leaves with reading and packing.
        const LAYER: u64 = 5;
        const LEAF_AND_DIGITS: u64 = 32;
        const EACH_MODULUS: u64 = 500;
        let FftRequest { lengths, is_prepared, .. } = self.request;
        let slices = self.slices() as u64;
        let transforms = 2 * slices + u64::from(!lengths.is_square && !is_prepared);
        let product_limbs = (self.slice_limbs + lengths.short) as u64;
        let moduli = self.moduli().map(|Modulus { vectors, .. }| {
            let per_vector =
                transforms * u64::from(vectors.ilog2()) * LAYER / 4 + slices * LEAF_AND_DIGITS;
            per_vector * vectors as u64 + slices * EACH_MODULUS
        });
        // Each later modulus passes twice over the limbs, to reduce them and to join the results.
        let joins = u64::from(self.vectors.count_ones() - 1) * 2 * product_limbs;
        let low = self.low_limbs() as u64;
        moduli.sum::<u64>() + joins + low * (low + 8).min(90)
    }
}
