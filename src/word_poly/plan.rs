//! The choice between the engine and the direct NTT, and one way to run either.

use super::destination::{Destination, Placement};
use super::direct::{DirectPlan, Moduli, OwnModulus, Step, Work, small_primes};
use super::operand::Operand;
use super::ring::CoefficientRing;
use super::slices::Slice;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::convolution::{
    self, Coefficients, Plans, Request, Resources, Second, Task, Wrap, Wrapping, fewest_primes,
};
use crate::runtime::{direct_tables::TableCache, observer::Watch, tables};

/// Larger coefficients never meet the FFT's error bound at a length that is worth a transform.
const MAX_FOR_FFT: u64 = 1 << 21;

/// How products of words are computed by transforms. It is plain data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    Engine(convolution::Plan),
    OwnModulus(DirectPlan),
    SmallPrimes(DirectPlan),
}

impl Plan {
    /// The fastest plan for a prime modulus that has the roots, or `None` for any other ring.
    ///
    /// `uses` is the number of coefficients that the plan will serve, which decides whether tables are worth building.
    #[inline]
    pub fn for_own_modulus(
        request: &Request,
        wrapping: Wrapping,
        resources: &Resources,
        ring: CoefficientRing,
        (cache, uses): (&mut TableCache, usize),
    ) -> Result<Option<Self>, Error> {
        let direct = Moduli::own(ring)
            .and_then(|moduli| DirectPlan::choose(request, wrapping, resources, moduli));
        let Some(direct) = direct else { return Ok(None) };
        if let Some(fft) = fft_that_beats(&direct, wrapping, resources) {
            return Ok(Some(fft));
        }
        Ok(cache
            .get(ring.centring().modulus, direct.format, uses)?
            .map(|_| Self::OwnModulus(direct)))
    }

    /// The fastest plan that needs no roots of the ring's own. If none fits the memory, it is a lean one.
    pub fn over_the_integers(
        request: &Request,
        wrapping: Wrapping,
        resources: &Resources,
        ring: CoefficientRing,
    ) -> Self {
        if resources.backend != Backend::Scalar
            && let Some(moduli) = small_primes::moduli(request, ring)
            && fewest_primes(request)
                .is_some_and(|large| small_primes_win(moduli.count, large, resources.backend))
            && let Some(direct) = DirectPlan::choose(request, wrapping, resources, moduli)
        {
            return fft_that_beats(&direct, wrapping, resources)
                .unwrap_or(Self::SmallPrimes(direct));
        }
        Self::Engine(
            Plans::choose(request, wrapping, resources)
                .expect("four primes hold any words")
                .general,
        )
    }

    /// This plan, ready to run.
    #[inline]
    pub fn with_tables<'a>(
        &'a self,
        ring: CoefficientRing,
        cache: &'a mut TableCache,
    ) -> Result<Runner<'a>, Error> {
        Ok(match self {
            Self::Engine(plan) => Runner::Engine(plan, ring),
            Self::SmallPrimes(plan) => Runner::SmallPrimes(plan, ring),
            Self::OwnModulus(plan) => {
                let tables = cache.get(ring.centring().modulus, plan.format, usize::MAX)?;
                Runner::OwnModulus(OwnModulus(
                    plan,
                    tables.expect("the plan was made for this prime"),
                ))
            }
        })
    }

    #[inline]
    pub fn slice_len(&self) -> usize {
        match self {
            Self::Engine(plan) => plan.slice_len(),
            Self::OwnModulus(plan) | Self::SmallPrimes(plan) => plan.slice_len,
        }
    }

    #[inline]
    pub fn spectrum_words(&self) -> u64 {
        match self {
            Self::Engine(plan) => plan.spectrum_words(),
            Self::OwnModulus(plan) | Self::SmallPrimes(plan) => plan.spectrum_words(),
        }
    }

    /// With slices, that includes the short operand's spectrum.
    #[inline]
    pub fn scratch_words(&self) -> u64 {
        match self {
            Self::Engine(plan) => plan.scratch_words(),
            Self::OwnModulus(plan) | Self::SmallPrimes(plan) => plan.scratch_words(),
        }
    }
}

/// Whether so many small primes beat so many of the engine's. A small one costs from 0.6 to 0.8 times as much, and with
/// IFMA about as much. From three primes on, the engine also pays for a scalar CRT.
fn small_primes_win(small: usize, large: usize, backend: Backend) -> bool {
    match (backend, large) {
        (Backend::Avx512Ifma, _) => small <= large || (small, large) == (4, 3),
        (_, 1 | 2) => small <= large,
        _ => small <= large + 1,
    }
}

/// The back end for the FFT. Words need no digits cut or carried, so with IFMA they gain from 8 lanes where limbs do not.
pub fn fft_backend(backend: Backend) -> Backend {
    if backend == Backend::Avx512Ifma { Backend::Avx512 } else { backend }
}

/// The FFT's plan, if that is exact and faster. A point of it costs about 0.7 times as much as one of an NTT on halves, so
/// padding it to a power of two loses only once it has left the caches.
fn fft_that_beats(direct: &DirectPlan, wrapping: Wrapping, resources: &Resources) -> Option<Plan> {
    let request = &direct.request;
    if !matches!(request.coefficients, Coefficients::Words { largest: ..=MAX_FOR_FFT, .. }) {
        return None;
    }
    let backend = fft_backend(resources.backend);
    let parameters = if backend == resources.backend {
        resources.parameters
    } else {
        tables::parameters(backend)
    };
    let plan =
        Plans::choose(request, wrapping, &Resources { backend, parameters, ..*resources })?.general;
    let is_padded =
        plan.spectrum_words() > (3 * direct.spectrum_words()).max(1 << 19) && !plan.is_sliced();
    (plan.by_fft().is_some() && !is_padded).then_some(Plan::Engine(plan))
}

/// A plan with what it needs to read its operands. Its methods fail only if the watch stops them.
#[derive(Clone, Copy)]
pub enum Runner<'a> {
    Engine(&'a convolution::Plan, CoefficientRing),
    OwnModulus(OwnModulus<'a>),
    SmallPrimes(&'a DirectPlan, CoefficientRing),
}

impl Runner<'_> {
    /// Writes the spectrum of `operand` to `words`.
    pub fn transform(
        self,
        operand: Slice,
        words: &mut [u64],
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        match self {
            Self::OwnModulus(own) => own.run(Step::Transform(operand, words), scratch, watch),
            Self::SmallPrimes(plan, ring) => small_primes::run(
                plan,
                ring,
                (Step::Transform(operand, words), None),
                scratch,
                watch,
            ),
            Self::Engine(plan, ring) => {
                let source = Operand { words: operand, centring: ring.centring() };
                plan.run::<_, Placement>(Task::Transform { source, words }, scratch, watch)
            }
        }
    }

    /// Adds the result of `work`, times `X^offset`, to `destination`.
    pub fn add_to(
        self,
        destination: &mut Destination,
        offset: usize,
        work: Work,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        let wrap = match self {
            Self::Engine(plan, _) => plan.wrap(),
            Self::OwnModulus(OwnModulus(plan, _)) | Self::SmallPrimes(plan, _) => plan.wrap(),
        };
        let len = wrap
            .map_or(usize::MAX, |(Wrap::MinusOne(w) | Wrap::PlusOne(w))| w)
            .min(work.result_len());
        let sink = Placement { destination, offset, len };
        match self {
            Self::OwnModulus(own) => {
                own.run(Step::Convolve(work), scratch, watch)?;
                own.write(sink, scratch, watch)
            }
            Self::SmallPrimes(plan, ring) => {
                small_primes::run(plan, ring, (Step::Convolve(work), Some(sink)), scratch, watch)
            }
            Self::Engine(plan, ring) => {
                let operand = |words| Operand { words, centring: ring.centring() };
                let task = match work {
                    Work::Sum(terms) => Task::Sum { terms, sink },
                    Work::Multiply(first, second) => {
                        let second = match second {
                            Second::Same => Second::Same,
                            Second::Fresh(second) => Second::Fresh(operand(second)),
                            Second::Transformed(spectrum) => Second::Transformed(spectrum),
                        };
                        Task::Multiply { first: operand(first), second, sink }
                    }
                };
                plan.run(task, scratch, watch)
            }
        }
    }
}

impl Work<'_> {
    /// The length of the longest whole product.
    fn result_len(self) -> usize {
        let lens = match self {
            Self::Multiply(first, Second::Same) => 2 * first.len(),
            Self::Multiply(first, Second::Fresh(second)) => first.len() + second.len(),
            Self::Multiply(first, Second::Transformed(second)) => first.len() + second.len,
            Self::Sum(terms) => terms.iter().fold(0, |most, [a, b]| most.max(a.len + b.len)),
        };
        lens.saturating_sub(1)
    }
}
