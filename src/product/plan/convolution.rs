//! Choosing the primes, the chunks and the length of a product by convolution.

use crate::base::modular::primes::PRIME_COUNT;
use crate::base::modular::tables::MAX_CHUNK_BITS;
use crate::base::tuning::Blocking;
use crate::limbs::Operands;
use crate::ntt::Shape;
use crate::runtime::tables::CRT;
use crate::runtime::workers::Workers;

/// Each number of primes on offer, with the smallest chunk for which the CRT's weights `P_j` have
/// `j + 1` digits of half a chunk.
pub const PRIME_CHOICES: [(usize, u32); 2] = [(PRIME_COUNT, 72), (3, 64)];

/// The fewest vectors that are worth a thread.
const VECTORS_PER_WORKER: usize = 1024;
/// The smallest tile, in vectors, that is used to save memory.
const LEAN_TILE_LOG: u32 = 10;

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
    /// All the threads. With two primes at once, each has half of them, as its shape says.
    pub workers: Workers,
    pub primes_at_once: usize,
    /// Whether the output, before it is written, holds a transform of the short operand.
    pub borrows_output: bool,
    /// Whether the transforms of the operand that `lengths` call short come from outside the scratch.
    /// That operand may then be the longer.
    pub is_prepared: bool,
}

/// The operands' lengths in limbs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lengths {
    pub long: usize,
    pub short: usize,
    pub is_square: bool,
}

impl Lengths {
    pub fn of(operands: Operands) -> Self {
        let (long, short) = operands.long_and_short();
        Self {
            long: long.len(),
            short: short.len(),
            is_square: matches!(operands, Operands::Square(_)),
        }
    }
}

/// What a plan is made for.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub lengths: Lengths,
    pub lanes: usize,
    pub workers: Workers,
    pub blocking: Blocking,
    /// The output is as long as `lengths` say, and nothing can fail once the product has begun.
    pub can_borrow_output: bool,
    /// Threads may work on two primes at once.
    pub can_pair_primes: bool,
}

impl ConvolutionPlan {
    /// The cheapest plan within `max_words` of scratch, or failing that the leanest. The operands are
    /// not empty. `None` if no chunk is small enough.
    pub fn choose(mut request: Request, max_words: u64) -> Option<Self> {
        loop {
            let plan = Self::cheapest(request, max_words)?;
            if plan.scratch_words() <= max_words || plan.workers.count() == 1 {
                return Some(plan);
            }
            // Each thread has spare rows, and each prime at once a polynomial. These go in the order
            // that costs least time.
            if request.blocking.tile_log > LEAN_TILE_LOG {
                request.blocking.tile_log -= 1;
            } else if plan.primes_at_once > 1 {
                request.can_pair_primes = false;
            } else {
                request.workers = plan.workers.at_most(plan.workers.count() * 3 / 4);
            }
        }
    }

    fn cheapest(request: Request, max_words: u64) -> Option<Self> {
        let mut best: Option<(Self, (u64, u64))> = None;
        let mut consider = |plan: Self| {
            let rank = (plan.scratch_words().saturating_sub(max_words), plan.cost());
            if best.is_none_or(|(_, least)| rank < least) {
                best = Some((plan, rank));
            }
        };
        let Lengths { long, short, .. } = request.lengths;
        for (primes, min_bits) in PRIME_CHOICES {
            let Some(bits) = largest_chunk(primes, min_bits, short) else { continue };
            consider(Self::new(request, primes, bits, long));
            if long / 2 < short {
                continue;
            }
            // Slices of the long operand that fill a length that is a power of two.
            let short_chunks = chunks(short, bits) as u64;
            let shortest = (2 * short_chunks).next_power_of_two().max(64 * request.lanes as u64);
            let doublings = if request.workers.count() == 1 { 5 } else { 12 };
            let most_limbs =
                (0..doublings).map(|k| ((shortest << k) - short_chunks + 1) * u64::from(bits) / 64);
            for most in most_limbs.take_while(|&most| most < long as u64) {
                consider(Self::new(
                    request,
                    primes,
                    bits,
                    long.div_ceil(long.div_ceil(most as usize)),
                ));
            }
        }
        best.map(|(plan, _)| plan)
    }

    pub fn new(request: Request, primes: usize, chunk_bits: u32, slice_limbs: usize) -> Self {
        let Request { lengths, lanes, workers, blocking, can_borrow_output, can_pair_primes } =
            request;
        let vectors = (chunks(slice_limbs, chunk_bits) + chunks(lengths.short, chunk_bits) - 1)
            .div_ceil(lanes);
        let workers = workers.at_most(vectors / VECTORS_PER_WORKER);
        // Threads that work on different primes pass no data between their caches.
        let (primes_at_once, each) = match workers.count() {
            count if can_pair_primes && count % 2 == 0 && primes.is_multiple_of(2) => {
                (2, workers.at_most(count / 2))
            }
            _ => (1, workers),
        };
        let shape = Shape::holding(vectors, each, blocking);
        // One vector of the output may be lost to alignment.
        let fits_output = shape.storage() < (lengths.long + lengths.short) / lanes;
        let borrows_output =
            can_borrow_output && fits_output && slice_limbs == lengths.long && !lengths.is_square;
        Self {
            primes,
            chunk_bits,
            lanes,
            shape,
            slice_limbs,
            lengths,
            workers,
            primes_at_once,
            borrows_output,
            is_prepared: false,
        }
    }

    /// The cheapest plan with the short operand prepared. Where a length that is a power of two holds
    /// `least_wrap` limbs, the product may wrap around that, and not be truncated.
    pub fn choose_prepared(request: Request, least_wrap: usize) -> Option<Self> {
        let Lengths { long, short, .. } = request.lengths;
        let truncated = (long >= short).then(|| Self::choose(request, u64::MAX)).flatten();
        let whole = PRIME_CHOICES.into_iter().filter_map(|(primes, min_bits)| {
            Some(Self::new(
                request,
                primes,
                largest_chunk(primes, min_bits, short.min(long))?,
                long,
            ))
        });
        let wrapped = whole.clone().filter(|_| least_wrap < long + short).map(|plan| {
            let vectors =
                chunks(least_wrap.max(long).max(short), plan.chunk_bits).div_ceil(plan.lanes);
            Self {
                shape: Shape::holding(
                    vectors.next_power_of_two(),
                    plan.shape.workers(),
                    request.blocking,
                ),
                ..plan
            }
        });
        let plans = whole.chain(wrapped).chain(truncated.filter(|_| least_wrap == usize::MAX));
        plans
            .map(|plan| Self { is_prepared: true, borrows_output: false, ..plan })
            .min_by_key(Self::cost)
    }

    /// The limbs at which the product wraps around, if the shape is too short for all of it.
    pub fn wrap_limbs(&self) -> Option<usize> {
        let (bits, held) = (self.chunk_bits, self.shape.vectors() * self.lanes);
        (held < chunks(self.slice_limbs, bits) + chunks(self.lengths.short, bits) - 1)
            .then(|| held / 32 * (bits as usize / 2))
    }

    /// The words in one operand's transforms for all the primes.
    pub fn transform_words(&self) -> u64 {
        self.primes as u64 * self.shape.storage() as u64 * self.lanes as u64
    }

    pub fn is_sliced(&self) -> bool {
        self.slice_limbs < self.lengths.long
    }

    pub fn slices(&self) -> usize {
        self.lengths.long.div_ceil(self.slice_limbs)
    }

    /// The polynomials in the scratch: the product for each prime, and the short operand's transforms.
    /// Unless those are kept for many slices, they borrow a later prime's room while there is one.
    pub fn polynomials(&self) -> usize {
        self.primes
            + match (self.is_sliced(), self.lengths.is_square) {
                _ if self.is_prepared => 0,
                (true, _) => self.primes,
                (_, true) => 0,
                _ => self.primes_at_once - usize::from(self.borrows_output),
            }
    }

    /// The scratch, in order: the spare rows, the polynomials, and the overlap between slices.
    pub fn scratch_words(&self) -> u64 {
        let spare = (self.primes_at_once * self.shape.spare()) as u64;
        let vectors = spare + self.polynomials() as u64 * self.shape.storage() as u64;
        vectors * self.lanes as u64
            + if self.is_sliced() || self.is_prepared { self.lengths.short as u64 } else { 0 }
    }

    /// An estimate of the time, in units of one layer of butterflies on one vector.
    fn cost(&self) -> u64 {
        const LEAF_AND_SPLIT: u64 = 18;
        const CRT_PER_PRIME: u64 = 10;
        const CALL_OVERHEAD: u64 = 300;
        const HANDOVER: u64 = 8;
        let slices = self.slices() as u64;
        let transforms = 2 * slices + u64::from(!self.lengths.is_square && !self.is_prepared);
        let per_vector = transforms * u64::from(self.shape.layers())
            + slices
                * (LEAF_AND_SPLIT
                    + CRT_PER_PRIME
                    + HANDOVER * u64::from(self.shape.workers().count().ilog2()));
        self.primes as u64
            * (per_vector * self.shape.vectors() as u64 / self.workers.count() as u64
                + slices * CALL_OVERHEAD)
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
