//! Choosing the primes and the length of a convolution by the NTT.
//!
//! The primes' product must pass every coefficient of the result. Words take the fewest primes that do. Limbs are cut
//! into *chunks* of `b` bits: with `n` in the short operand, a coefficient is below `n 2^(2b)`. So four primes allow
//! larger chunks, and hence a shorter NTT, than three, and both are tried.
//!
//! The planner tries each whole, wrapped around, and in several lengths of slice. It keeps the plan with the least
//! estimated cost that fits the memory.

use super::request::{Coefficients, Lengths, Request, Resources, Wrap, Wrapping};
use crate::base::backend::Backend;
use crate::base::modular::primes::PRIME_COUNT;
use crate::base::modular::tables::MAX_CHUNK_BITS;
use crate::base::tuning::Blocking;
use crate::ntt::Shape;
use crate::runtime::tables::{CRT, PRIMES};
use crate::runtime::workers::Workers;

/// Each number of primes on offer for limbs, with the fewest bits that a chunk may then have. Their sink works in digits
/// of half a chunk, and needs the product of the first `j` primes to fit `j + 1` such digits. So four primes need digits
/// of 144 / 4 = 36 bits, and three need 96 / 3 = 32.
pub const PRIME_CHOICES: [(usize, u32); 2] = [(PRIME_COUNT, 72), (3, 64)];

/// The fewest vectors that are worth a thread.
const VECTORS_PER_WORKER: usize = 1024;
/// To save memory, tiles shrink to no fewer than 2 to this power vectors.
const LEAN_TILE_LOG: u32 = 10;

/// The sizes of a convolution by the NTT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NttPlan {
    pub request: Request,
    pub backend: Backend,
    /// How many primes are used, from 1 to [`PRIME_COUNT`].
    pub primes: usize,
    /// For limbs, the bits in a chunk. It is even, so that a vector of chunks is a whole number of bytes.
    pub chunk_bits: u32,
    /// The length and layout of each polynomial.
    pub shape: Shape,
    pub slice_len: usize,
    /// All the threads. With two primes at once, each has half of them, as its shape says.
    pub workers: Workers,
    /// How many primes are worked on at the same time: 1 or 2.
    pub(super) primes_at_once: usize,
    /// Whether the sink's spare memory holds a transform of the short operand.
    pub(super) borrows_output: bool,
}

/// How the work is laid out on the machine.
#[derive(Clone, Copy)]
pub struct Layout {
    pub backend: Backend,
    pub workers: Workers,
    pub blocking: Blocking,
    /// Whether threads may work on two primes at once.
    pub can_pair_primes: bool,
}

impl NttPlan {
    /// The cheapest plan within the memory or, failing that, the leanest. `None` if the operands are too long for all
    /// the primes.
    pub fn choose(request: &Request, wrapping: Wrapping, resources: &Resources) -> Option<Self> {
        let mut layout = Layout {
            backend: resources.backend,
            workers: resources.workers(),
            blocking: resources.parameters.blocking,
            can_pair_primes: request.terms == 1,
        };
        loop {
            let plan = Self::cheapest(request, wrapping, &layout, resources.max_words)?;
            if plan.workers.count() == 1 || plan.scratch_words() <= resources.max_words {
                return Some(plan);
            }
            // Threads cost memory: each has spare rows as long as a tile, and each prime that is worked on at once needs
            // a polynomial. What costs least time goes first: large tiles, the second prime, and a quarter of the threads.
            if layout.blocking.tile_log > LEAN_TILE_LOG {
                layout.blocking.tile_log -= 1;
            } else if plan.primes_at_once > 1 {
                layout.can_pair_primes = false;
            } else {
                layout.workers = plan.workers.at_most(plan.workers.count() * 3 / 4);
            }
        }
    }

    /// As [`Self::choose`], but in exactly this layout.
    fn cheapest(
        request: &Request,
        wrapping: Wrapping,
        layout: &Layout,
        max_words: u64,
    ) -> Option<Self> {
        let mut best: Option<(Self, (u64, u64))> = None;
        let mut consider = |plan: Self| {
            let rank = (plan.scratch_words().saturating_sub(max_words), plan.cost());
            if best.is_none_or(|(_, least)| rank < least) {
                best = Some((plan, rank));
            }
        };
        let Lengths { long, short, .. } = request.lengths;
        let lanes = layout.backend.lanes();
        for (primes, bits) in exact_choices(request).into_iter().flatten() {
            let whole = Self::new(request, layout, primes, bits, long);
            consider(whole);
            if let Some(least) = wrapping.least().filter(|&least| least < long + short) {
                // A convolution that wraps around holds each operand.
                let vectors = request.points(least.max(long).max(short), bits).div_ceil(lanes);
                let workers = whole.shape.workers();
                let shape =
                    Shape::wrapping(vectors, wrapping.is_negacyclic(), workers, layout.blocking);
                let wrapped = Self { shape, ..whole };
                wrapping.accepts(wrapped.wrap()).then(|| consider(wrapped));
            }
            if !request.suits_slices(wrapping) {
                continue;
            }
            // For each of a few lengths of NTT that are powers of two, `most` is the longest slice whose product fits.
            let short_points = request.points(short, bits) as u64;
            let shortest = (2 * short_points).next_power_of_two().max(64 * lanes as u64);
            let doublings = if layout.workers.count() == 1 { 5 } else { 12 };
            let longest_slices =
                (0..doublings).map(|k| request.len_in((shortest << k) - short_points + 1, bits));
            for most in longest_slices.take_while(|&most| most < long as u64) {
                let even_len = long.div_ceil(long.div_ceil(most as usize));
                consider(Self::new(request, layout, primes, bits, even_len));
            }
        }
        best.map(|(plan, _)| plan)
    }

    /// The plan with these primes, chunks and slices. The caller has checked that the primes' product is large enough.
    pub fn new(
        request: &Request,
        layout: &Layout,
        primes: usize,
        chunk_bits: u32,
        slice_len: usize,
    ) -> Self {
        debug_assert!(chunk_bits.is_multiple_of(2));
        let Layout { backend, workers, blocking, can_pair_primes } = *layout;
        let Lengths { long, short, is_square } = request.lengths;
        let points = request.points(slice_len, chunk_bits) + request.points(short, chunk_bits) - 1;
        let vectors = points.div_ceil(backend.lanes());
        let workers = workers.at_most(vectors / VECTORS_PER_WORKER);
        // Threads that work on different primes pass no data between their caches.
        let is_paired = can_pair_primes && workers.count() % 2 == 0 && primes.is_multiple_of(2);
        let primes_at_once = 1 + usize::from(is_paired);
        let shape =
            Shape::holding(vectors, workers.at_most(workers.count() / primes_at_once), blocking);
        // One vector of the output may be lost to alignment.
        let fits_output = (shape.storage() + 1) * backend.lanes() <= long + short;
        Self {
            request: *request,
            backend,
            primes,
            chunk_bits,
            shape,
            slice_len,
            workers,
            primes_at_once,
            borrows_output: request.can_borrow_output
                && fits_output
                && slice_len == long
                && !is_square,
        }
    }

    /// The coefficients in one polynomial.
    #[inline]
    pub fn points(&self) -> u64 {
        self.shape.vectors() as u64 * self.backend.lanes() as u64
    }

    /// The client's coefficients that fill one polynomial.
    #[inline]
    pub(super) fn capacity(&self) -> usize {
        self.request.len_in(self.points(), self.chunk_bits) as usize
    }

    pub(super) fn wrap(&self) -> Option<Wrap> {
        let [long, short] = [self.slice_len, self.request.lengths.short]
            .map(|len| self.request.points(len, self.chunk_bits) as u64);
        (self.points() < long + short - 1).then(|| Wrap::of(self.shape, self.capacity()))
    }

    #[inline]
    pub(super) fn spectrum_words(&self) -> u64 {
        self.primes as u64 * self.shape.storage() as u64 * self.backend.lanes() as u64
    }

    /// The words of scratch, which `by_ntt` lays out.
    pub fn scratch_words(&self) -> u64 {
        let Request { lengths, is_prepared, .. } = self.request;
        let has_fresh_second = !(is_prepared || lengths.is_square || self.slice_len < lengths.long);
        let extra = if has_fresh_second {
            self.primes_at_once - usize::from(self.borrows_output)
        } else {
            0
        };
        let vectors = (self.primes_at_once * self.shape.spare()) as u64
            + (self.primes + extra) as u64 * self.shape.storage() as u64;
        vectors * self.backend.lanes() as u64
            + self.request.slicing_words(self.slice_len, self.spectrum_words())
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
        let slices = self.request.lengths.long.div_ceil(self.slice_len) as u64;
        let handovers = u64::from(self.shape.workers().count().ilog2());
        let per_vector = self.request.transforms(slices) * u64::from(self.shape.layers())
            + slices * (LEAF_AND_SPLIT + CRT_PER_PRIME + HANDOVER * handovers);
        self.primes as u64
            * (per_vector * self.shape.vectors() as u64 / self.workers.count() as u64
                + slices * CALL_OVERHEAD)
    }
}

/// The numbers of primes that are worth trying and hold every coefficient of the result, each with its bits in a chunk.
#[inline]
fn exact_choices(request: &Request) -> [Option<(usize, u32)>; 2] {
    let short = request.lengths.short.min(request.lengths.long) as u64;
    let terms = u64::from(request.terms);
    match request.coefficients {
        Coefficients::Limbs => {
            // A sum is bounded as one product whose short operand has `terms` times the chunks. A chunk is shorter than
            // two limbs, so two more limbs cover the rounding up to chunks.
            let limbs = if terms == 1 { short } else { (short + 2) * terms };
            PRIME_CHOICES.map(|(primes, min_bits)| {
                let mut halves = (min_bits as usize / 2..=MAX_CHUNK_BITS / 2).rev();
                let half = halves.find(|&half| limbs <= CRT.max_short_limbs[primes][half])?;
                Some((primes, 2 * half as u32))
            })
        }
        Coefficients::Words { .. } => [fewest_primes(request).map(|primes| (primes, 0)), None],
    }
}

/// The fewest primes whose product passes the range of a result's coefficients, for a request on words.
///
/// It is not inlined, or the compiler might start it for limbs too, whose plans are made in a C caller's floating-point
/// state.
#[inline(never)]
pub fn fewest_primes(request: &Request) -> Option<usize> {
    let Coefficients::Words { largest, is_signed } = request.coefficients else { return None };
    let short = request.lengths.short.min(request.lengths.long) as u64;
    let count = u64::from(request.terms) * short * (1 + u64::from(is_signed));
    // The result must stay clear of the primes' product by 5 parts in 2^48 on each side, for the slack in Garner's top
    // digit. One part in 2^40 covers that, and the roundings here.
    const MARGIN: f64 = 1.0 + 1.0 / (1u64 << 40) as f64;
    let mut span = MARGIN * count as f64 * largest as f64 * largest as f64;
    let last = PRIMES.iter().position(|&prime| {
        span /= prime as f64;
        span < 1.0
    });
    last.map(|last| last + 1)
}
