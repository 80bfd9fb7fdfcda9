//! Choosing the primes, the chunks and the length of a product by convolution.
//!
//! Each operand is cut into *chunks* of `b` bits, which become the coefficients of a polynomial. If the
//! short one has `n` chunks, a coefficient of the product is below `n 2^(2b)`, and that must stay a little
//! below the product of the primes. So four primes allow larger chunks, and hence a shorter NTT, than three.
//!
//! The long operand may also be cut into *slices*, each of which is multiplied by the whole short one.
//! The short operand's *spectra*, its NTTs modulo each prime, are then computed only once.
//!
//! The planner tries each number of primes with its largest chunk, whole and in several lengths of
//! slice, and keeps the plan with the least estimated cost that fits the memory.

use crate::base::modular::primes::PRIME_COUNT;
use crate::base::modular::tables::MAX_CHUNK_BITS;
use crate::base::tuning::Blocking;
use crate::limbs::Operands;
use crate::ntt::Shape;
use crate::runtime::tables::CRT;
use crate::runtime::workers::Workers;

/// Each number of primes on offer, with the fewest bits that a chunk may then have. The CRT works in
/// digits of half a chunk, and needs the product of the first `j` primes to fit `j + 1` such digits.
/// So four primes need digits of 144 / 4 = 36 bits, and three need 96 / 3 = 32.
pub const PRIME_CHOICES: [(usize, u32); 2] = [(PRIME_COUNT, 72), (3, 64)];

/// The fewest vectors that are worth a thread.
const VECTORS_PER_WORKER: usize = 1024;
/// To save memory, tiles shrink to no fewer than 2 to this power vectors.
const LEAN_TILE_LOG: u32 = 10;

/// The sizes of a product by convolution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConvolutionPlan {
    /// How many primes are used: 3 or 4.
    pub primes: usize,
    /// The bits in a chunk. It is even, so that a vector of chunks is a whole number of bytes.
    pub chunk_bits: u32,
    pub lanes: usize,
    /// The length and layout of each polynomial.
    pub shape: Shape,
    /// The long operand is multiplied this many limbs at a time.
    pub slice_limbs: usize,
    pub lengths: Lengths,
    /// All the threads. With two primes at once, each has half of them, as its shape says.
    pub workers: Workers,
    /// How many primes are worked on at the same time: 1 or 2.
    pub primes_at_once: usize,
    /// Whether the output, before it is written, holds a spectrum of the short operand.
    pub borrows_output: bool,
    /// Whether the caller supplies the spectra of the operand that `lengths` calls short, so that they
    /// take no scratch. That operand may then be the longer.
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

    /// The words that scratch stays within even with no memory limit: 4.5 times the product's size.
    pub fn scratch_cap(self) -> u64 {
        9 * (self.long + self.short) as u64 / 2
    }
}

/// What a plan is made for.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub lengths: Lengths,
    pub lanes: usize,
    pub workers: Workers,
    pub blocking: Blocking,
    /// Whether the output may serve as scratch. It must be as long as `lengths` says, and nothing may
    /// fail once the product has begun, because an error has to leave the output untouched.
    pub can_borrow_output: bool,
    /// Whether threads may work on two primes at once.
    pub can_pair_primes: bool,
}

impl ConvolutionPlan {
    /// The cheapest plan within `max_words` of scratch or, failing that, the leanest. The operands must
    /// not be empty. Returns `None` if the short one is too long for every size of chunk.
    pub fn choose(mut request: Request, max_words: Option<u64>) -> Option<Self> {
        loop {
            let plan = Self::cheapest(request, max_words)?;
            if words_over(plan.scratch_words(), max_words) == 0 || plan.workers.count() == 1 {
                return Some(plan);
            }
            // Threads cost memory: each has spare rows as long as a tile, and each prime that is worked
            // on at once needs a polynomial. Give up first what costs least time: large tiles, then the
            // second prime, and then a quarter of the threads at a time.
            if request.blocking.tile_log > LEAN_TILE_LOG {
                request.blocking.tile_log -= 1;
            } else if plan.primes_at_once > 1 {
                request.can_pair_primes = false;
            } else {
                request.workers = plan.workers.at_most(plan.workers.count() * 3 / 4);
            }
        }
    }

    /// As [`Self::choose`], but with the threads and the tiles exactly as requested.
    fn cheapest(request: Request, max_words: Option<u64>) -> Option<Self> {
        let mut best: Option<(Self, (u64, u64))> = None;
        let mut consider = |plan: Self| {
            let rank = (words_over(plan.scratch_words(), max_words), plan.cost());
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
            // The long operand is at least twice the short one, so try slices. For each of a few
            // lengths of NTT that are powers of two, `most` is the longest slice whose product fits.
            let short_chunks = chunks(short, bits) as u64;
            let shortest = (2 * short_chunks).next_power_of_two().max(64 * request.lanes as u64);
            let doublings = if request.workers.count() == 1 { 5 } else { 12 };
            let most_limbs =
                (0..doublings).map(|k| ((shortest << k) - short_chunks + 1) * u64::from(bits) / 64);
            for most in most_limbs.take_while(|&most| most < long as u64) {
                // Share the limbs evenly among the slices that this takes.
                let slices = long.div_ceil(most as usize);
                consider(Self::new(request, primes, bits, long.div_ceil(slices)));
            }
        }
        best.map(|(plan, _)| plan)
    }

    /// The plan with these primes, chunks and slices. The caller has checked that the primes' product
    /// is large enough for such chunks.
    pub fn new(request: Request, primes: usize, chunk_bits: u32, slice_limbs: usize) -> Self {
        debug_assert!(chunk_bits.is_multiple_of(2));
        let Request { lengths, lanes, workers, blocking, can_borrow_output, can_pair_primes } =
            request;
        let vectors = (chunks(slice_limbs, chunk_bits) + chunks(lengths.short, chunk_bits) - 1)
            .div_ceil(lanes);
        let workers = workers.at_most(vectors / VECTORS_PER_WORKER);
        // Threads that work on different primes pass no data between their caches.
        let (primes_at_once, workers_per_prime) = match workers.count() {
            count if can_pair_primes && count % 2 == 0 && primes.is_multiple_of(2) => {
                (2, workers.at_most(count / 2))
            }
            _ => (1, workers),
        };
        let shape = Shape::holding(vectors, workers_per_prime, blocking);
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

    /// The cheapest plan with the short operand prepared.
    ///
    /// If `least_wrap` is given, a cyclic convolution is a candidate too. Its length is a power of two
    /// that holds that many limbs and each operand, but perhaps not their product, which then wraps
    /// around. Otherwise the candidates include slices.
    pub fn choose_prepared(request: Request, least_wrap: Option<usize>) -> Option<Self> {
        let Lengths { long, short, .. } = request.lengths;
        let ordinary = (long >= short).then(|| Self::choose(request, None)).flatten();
        let whole = PRIME_CHOICES.into_iter().filter_map(|(primes, min_bits)| {
            let bits = largest_chunk(primes, min_bits, short.min(long))?;
            Some(Self::new(request, primes, bits, long))
        });
        let wrapped = whole.clone().filter_map(|plan| {
            let least_wrap = least_wrap.filter(|&wrap| wrap < long + short)?;
            let vectors =
                chunks(least_wrap.max(long).max(short), plan.chunk_bits).div_ceil(plan.lanes);
            let shape =
                Shape::holding(vectors.next_power_of_two(), plan.shape.workers(), request.blocking);
            Some(Self { shape, ..plan })
        });
        let plans = whole.chain(wrapped).chain(ordinary.filter(|_| least_wrap.is_none()));
        plans
            .map(|plan| Self { is_prepared: true, borrows_output: false, ..plan })
            .min_by_key(Self::cost)
    }

    /// The cheapest plan for a sum of `terms` products of spectra, on one prime at a time.
    ///
    /// A coefficient of the sum is no larger than one of a single product whose short operand has `terms`
    /// times the chunks. A chunk is shorter than two limbs, so two more limbs cover the rounding up to chunks.
    pub fn choose_for_sums(request: Request, terms: u32) -> Option<Self> {
        let request = Request { can_pair_primes: false, ..request };
        let Lengths { long, short, .. } = request.lengths;
        let summed_limbs = (short + 2).checked_mul(terms as usize)?;
        let plans = PRIME_CHOICES.into_iter().filter_map(|(primes, min_bits)| {
            let plan =
                Self::new(request, primes, largest_chunk(primes, min_bits, summed_limbs)?, long);
            Some(Self { is_prepared: true, ..plan })
        });
        plans.min_by_key(Self::cost)
    }

    /// The limbs whose chunks fill one polynomial.
    #[inline]
    pub fn capacity_limbs(&self) -> usize {
        // Dividing first is exact, and cannot overflow.
        self.shape.vectors() * self.lanes / 32 * (self.chunk_bits as usize / 2)
    }

    /// If the shape is too short for the whole product, the `w` for which it comes out modulo
    /// `2^(64w) - 1`.
    pub fn wrap_limbs(&self) -> Option<usize> {
        let bits = self.chunk_bits;
        let held = self.shape.vectors() * self.lanes;
        (held < chunks(self.slice_limbs, bits) + chunks(self.lengths.short, bits) - 1)
            .then(|| self.capacity_limbs())
    }

    /// The words in one operand's spectra for all the primes.
    pub fn spectra_words(&self) -> u64 {
        self.primes as u64 * self.shape.storage() as u64 * self.lanes as u64
    }

    pub fn is_sliced(&self) -> bool {
        self.slice_limbs < self.lengths.long
    }

    pub fn slices(&self) -> usize {
        self.lengths.long.div_ceil(self.slice_limbs)
    }

    /// How many polynomials the scratch holds: the product modulo each prime, and the short operand's
    /// spectra. Slices keep one spectrum for each prime. Otherwise a spectrum borrows the room of a
    /// later prime's product, so only the last primes need room of their own, or the output.
    pub fn polynomials(&self) -> usize {
        self.primes
            + match (self.is_sliced(), self.lengths.is_square) {
                _ if self.is_prepared => 0,
                (true, _) => self.primes,
                (_, true) => 0,
                _ => self.primes_at_once - usize::from(self.borrows_output),
            }
    }

    /// The words of scratch. In order, they hold the NTT's spare rows, the polynomials, and the limbs
    /// by which the products of two slices overlap. A prepared plan always has room for that overlap,
    /// as it may meet a longer operand than it was made for.
    pub fn scratch_words(&self) -> u64 {
        let spare = (self.primes_at_once * self.shape.spare()) as u64;
        let vectors = spare + self.polynomials() as u64 * self.shape.storage() as u64;
        vectors * self.lanes as u64
            + if self.is_sliced() || self.is_prepared { self.lengths.short as u64 } else { 0 }
    }

    /// An estimate of the time, in units of one layer of butterflies on one vector.
    fn cost(&self) -> u64 {
        // These two are paid for each vector, prime and slice.
        const LEAF_AND_SPLIT: u64 = 18;
        const CRT_PER_PRIME: u64 = 10;
        // This is paid for each prime and slice, and threads do not share it.
        const CALL_OVERHEAD: u64 = 300;
        // Moving a vector between caches costs this for each doubling of the threads on one prime.
        const HANDOVER: u64 = 8;
        let slices = self.slices() as u64;
        // Each slice takes a forward and an inverse NTT. The short operand may take one more.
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

/// How far `words` of scratch pass `limit`: zero if they fit, or if there is no limit.
#[inline]
pub fn words_over(words: u64, limit: Option<u64>) -> u64 {
    limit.map_or(0, |limit| words.saturating_sub(limit))
}

/// How many chunks an operand of `limbs` limbs is cut into.
pub fn chunks(limbs: usize, chunk_bits: u32) -> usize {
    (limbs as u64 * 64).div_ceil(chunk_bits.into()) as usize
}

/// The largest even number of bits in a chunk, from `min_bits` up, for which no coefficient of the
/// product can pass what the CRT recovers from `primes` primes. `None` if the short operand is too long for any.
pub fn largest_chunk(primes: usize, min_bits: u32, short_limbs: usize) -> Option<u32> {
    let limits = &CRT.max_short_limbs[primes];
    let mut halves = (min_bits as usize / 2..=MAX_CHUNK_BITS / 2).rev();
    halves.find(|&half| short_limbs as u64 <= limits[half]).map(|half| 2 * half as u32)
}
