//! Choosing the primes, the chunks and the length of a product by convolution.

use crate::modular::primes::PRIME_COUNT;
use crate::modular::tables::MAX_CHUNK_BITS;
use crate::ntt::Shape;
use crate::tables::CRT;

/// Each number of primes on offer, with the smallest chunk for which the CRT's weights `P_j` have
/// `j + 1` digits of half a chunk.
pub const PRIME_CHOICES: [(usize, u32); 2] = [(PRIME_COUNT, 72), (3, 64)];

/// A product by convolution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConvolutionPlan {
    pub primes: usize,
    pub chunk_bits: u32,
    pub lanes: usize,
    pub shape: Shape,
    /// The long operand is multiplied this many limbs at a time.
    pub slice_limbs: usize,
    pub lengths: Lengths,
}

/// The operands' lengths in limbs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lengths {
    pub long: usize,
    pub short: usize,
    pub is_square: bool,
}

impl ConvolutionPlan {
    /// The cheapest plan, for operands that are not empty. `None` if no chunk is small enough.
    pub fn cheapest(lengths: Lengths, lanes: usize) -> Option<Self> {
        let plans = PRIME_CHOICES.iter().filter_map(|&(primes, min_bits)| {
            let chunk_bits = largest_chunk(primes, min_bits, lengths.short)?;
            Some(Self::new(lengths, lanes, primes, chunk_bits, lengths.long).best_slicing())
        });
        plans.min_by_key(Self::cost)
    }

    pub fn new(
        lengths: Lengths,
        lanes: usize,
        primes: usize,
        chunk_bits: u32,
        slice_limbs: usize,
    ) -> Self {
        let coefficients = chunks(slice_limbs, chunk_bits) + chunks(lengths.short, chunk_bits) - 1;
        let shape = Shape::holding(coefficients.div_ceil(lanes));
        Self { primes, chunk_bits, lanes, shape, slice_limbs, lengths }
    }

    /// This plan, or one that cuts the long operand into slices that fill a power-of-two length.
    fn best_slicing(self) -> Self {
        let Self { lengths, lanes, primes, chunk_bits, .. } = self;
        if lengths.long / 2 < lengths.short {
            return self;
        }
        let short_chunks = chunks(lengths.short, chunk_bits);
        let shortest = (2 * short_chunks).next_power_of_two().max(64 * lanes);
        let sliced = (0..5).filter_map(|doublings| {
            let slice_chunks = shortest.checked_mul(1 << doublings)? - short_chunks + 1;
            let most_limbs = (slice_chunks as u64 * u64::from(chunk_bits) / 64) as usize;
            let slices = lengths.long.div_ceil(most_limbs);
            (slices > 1).then(|| {
                Self::new(lengths, lanes, primes, chunk_bits, lengths.long.div_ceil(slices))
            })
        });
        sliced.fold(self, |best, plan| if plan.cost() < best.cost() { plan } else { best })
    }

    pub fn is_sliced(&self) -> bool {
        self.slice_limbs < self.lengths.long
    }

    pub fn slices(&self) -> usize {
        self.lengths.long.div_ceil(self.slice_limbs)
    }

    /// The polynomials held at once: the product for each prime, and the short operand's transforms.
    pub fn polynomials(&self) -> usize {
        self.primes
            + if self.is_sliced() { self.primes } else { usize::from(!self.lengths.is_square) }
    }

    /// The scratch, in order: the spare rows, the polynomials, and the overlap between slices.
    pub fn scratch_words(&self) -> u64 {
        let vectors =
            self.shape.spare() as u64 + self.polynomials() as u64 * self.shape.storage() as u64;
        vectors * self.lanes as u64 + if self.is_sliced() { self.lengths.short as u64 } else { 0 }
    }

    /// An estimate of the time, in units of one layer of butterflies on one vector.
    fn cost(&self) -> u64 {
        const LEAF_AND_SPLIT: u64 = 18;
        const CRT_PER_PRIME: u64 = 10;
        const CALL_OVERHEAD: u64 = 300;
        let slices = self.slices() as u64;
        let transforms = 2 * slices + u64::from(!self.lengths.is_square);
        let per_vector =
            transforms * u64::from(self.shape.layers()) + slices * (LEAF_AND_SPLIT + CRT_PER_PRIME);
        self.primes as u64 * (per_vector * self.shape.vectors() as u64 + slices * CALL_OVERHEAD)
    }
}

pub fn chunks(limbs: usize, chunk_bits: u32) -> usize {
    (limbs as u64 * 64).div_ceil(chunk_bits.into()) as usize
}

/// The largest even chunk whose coefficients, at their very largest, stay below the primes' product.
pub fn largest_chunk(primes: usize, min_bits: u32, short_limbs: usize) -> Option<u32> {
    let limits = &CRT.max_short_limbs[primes];
    let mut halves = (min_bits as usize / 2..=MAX_CHUNK_BITS / 2).rev();
    halves.find(|&half| short_limbs as u64 <= limits[half]).map(|half| 2 * half as u32)
}
