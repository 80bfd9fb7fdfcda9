//! Choosing the shape and the slices of a convolution by the direct NTT.

use crate::base::backend::Backend;
use crate::base::modular::direct::{LaneFormat, log_order_of_prime};
use crate::convolution::{Lengths, Request, Resources, Wrap, Wrapping};
use crate::ntt::Shape;
use crate::runtime::workers::Workers;
use crate::word_poly::ring::CoefficientRing;

/// The fewest vectors that are worth a thread.
const VECTORS_PER_WORKER: usize = 2048;

/// The moduli of a plan: `count` of them, none above `largest`, each with a root of order `2^log_order`.
#[derive(Clone, Copy)]
pub struct Moduli {
    pub count: usize,
    pub largest: u64,
    pub log_order: u32,
}

impl Moduli {
    /// The ring's own modulus, if it would have the roots for the shortest tree were it prime.
    #[inline]
    pub fn own(ring: CoefficientRing) -> Option<Self> {
        let CoefficientRing::Modulo(modulus) = ring else { return None };
        let (largest, log_order) = (modulus.word(), log_order_of_prime(modulus.word()));
        (largest > 1 && log_order >= 3).then_some(Self { count: 1, largest, log_order })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DirectPlan {
    pub request: Request,
    pub backend: Backend,
    pub format: LaneFormat,
    /// How many moduli it works under.
    pub primes: usize,
    pub shape: Shape,
    pub slice_len: usize,
}

impl DirectPlan {
    /// The cheapest plan whose roots the moduli have. Failing one within the memory, the leanest.
    ///
    /// The tree stops at one vector, so a root of order `n` serves `n` vectors, or half as many modulo `X^N + 1`.
    pub fn choose(
        request: &Request,
        wrapping: Wrapping,
        resources: &Resources,
        Moduli { count: primes, largest, log_order }: Moduli,
    ) -> Option<Self> {
        let Resources { backend, parameters, max_words, .. } = *resources;
        // IFMA takes three of the engine's primes faster than one modulus in whole words.
        let format = backend
            .lane_format(largest)
            .filter(|&format| (backend, format) != (Backend::Avx512Ifma, LaneFormat::Words))?;
        let Lengths { long, short, .. } = request.lengths;
        let per_vector_log = (backend.lanes() * format.residues_per_lane()).ilog2();
        let vectors = |len: usize| ((len - 1) >> per_vector_log) + 1;
        let workers = |vectors: usize| match vectors / VECTORS_PER_WORKER {
            ..2 => Workers::ONE,
            most => resources.workers().at_most(most),
        };
        let sliced = |slice_len: usize| {
            let vectors = vectors(slice_len + short - 1);
            let shape =
                Shape::holding(vectors, workers(vectors), parameters.blocking).with_entry_rows();
            Self { request: *request, backend, format, primes, shape, slice_len }
        };
        let mut best: Option<(Self, (u64, u64))> = None;
        let mut consider = |plan: Self| {
            let rank = (plan.scratch_words().saturating_sub(max_words), plan.cost());
            let has_roots = plan.shape.layers() + plan.shape.root() as u32 <= log_order;
            if has_roots
                && wrapping.accepts(plan.wrap())
                && best.is_none_or(|(_, least)| rank < least)
            {
                best = Some((plan, rank));
            }
        };
        let whole = sliced(long);
        consider(whole);
        if let Some(least) = wrapping.least() {
            let vectors = vectors(least.max(long));
            let shape = Shape::wrapping(
                vectors,
                wrapping.is_negacyclic(),
                workers(vectors),
                parameters.blocking,
            );
            consider(Self { shape, ..whole });
        }
        if request.suits_slices(wrapping) {
            let shortest = (2 * short).next_power_of_two().max(32 << per_vector_log);
            let doublings = if resources.threads == 1 { 5 } else { 12 };
            let longest_slices =
                (0..doublings).map(|k| ((shortest as u64) << k) - short as u64 + 1);
            for most in longest_slices.take_while(|&most| most < long as u64) {
                consider(sliced(long.div_ceil(long.div_ceil(most as usize))));
            }
        }
        best.map(|(plan, _)| plan)
    }

    /// An estimate of the time, in units of one layer of butterflies on one vector.
    #[inline]
    fn cost(&self) -> u64 {
        const LEAF_AND_COPIES: u64 = 16;
        const CALL_OVERHEAD: u64 = 300;
        let slices = if self.is_sliced() {
            self.request.lengths.long.div_ceil(self.slice_len) as u64
        } else {
            1
        };
        let per_vector = self.request.transforms(slices) * u64::from(self.shape.layers())
            + slices * LEAF_AND_COPIES;
        per_vector * self.shape.vectors() as u64 / self.shape.workers().count() as u64
            + slices * CALL_OVERHEAD
    }

    #[inline]
    fn is_sliced(&self) -> bool {
        self.slice_len < self.request.lengths.long
    }

    #[inline]
    pub fn wrap(&self) -> Option<Wrap> {
        let capacity =
            self.shape.vectors() * self.backend.lanes() * self.format.residues_per_lane();
        (capacity < self.slice_len + self.request.lengths.short - 1)
            .then(|| Wrap::of(self.shape, capacity))
    }

    #[inline]
    pub fn spectrum_words(&self) -> u64 {
        self.primes as u64 * self.polynomial_words()
    }

    #[inline]
    fn polynomial_words(&self) -> u64 {
        self.shape.storage() as u64 * self.backend.lanes() as u64
    }

    /// With slices, that includes the short operand's spectrum, as in the engine's plans.
    #[inline]
    pub fn scratch_words(&self) -> u64 {
        let Request { lengths, is_prepared, .. } = self.request;
        let second = match self.is_sliced() {
            true => self.spectrum_words(),
            false if is_prepared || lengths.is_square => 0,
            false => self.polynomial_words(),
        };
        (self.shape.spare() * self.backend.lanes()) as u64 + self.spectrum_words() + second
    }
}
