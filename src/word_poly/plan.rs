//! The choice between the engine and the direct NTT, and one way to run either.

use super::destination::{Destination, Placement};
use super::direct::DirectPlan;
use super::operand::Operand;
use super::ring::CoefficientRing;
use super::slices::Slice;
use crate::base::error::Error;
use crate::base::modular::direct::log_order_of_prime;
use crate::base::modular::tables::PrimeTables;
use crate::convolution::{self, Plans, Request, Resources, Second, Spectrum, Task, Wrap, Wrapping};
use crate::runtime::{direct_tables::TableCache, observer::Watch};

/// Residues of more bits never meet the FFT's error bound at a length that is worth a transform.
const MAX_FFT_BITS: u32 = 21;

/// How products of words are computed by transforms. It is plain data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    Engine(convolution::Plan),
    Direct(DirectPlan),
}

/// What is multiplied.
#[derive(Clone, Copy)]
pub enum Work<'a> {
    Multiply(Slice<'a>, Second<'a, Slice<'a>>),
    Sum(&'a [[Spectrum<&'a [u64]>; 2]]),
}

impl Plan {
    /// The FFT if it is exact, else the direct NTT if the modulus is a prime with the roots, else the engine's NTT. If no
    /// plan fits the memory, it is the leanest.
    ///
    /// `uses` is the number of coefficients that the plan will serve, which decides whether tables are worth building.
    pub fn choose(
        request: &Request,
        wrapping: Wrapping,
        resources: &Resources,
        ring: CoefficientRing,
        (cache, uses): (&mut TableCache, usize),
    ) -> Result<Self, Error> {
        let on_engine = || {
            Plans::choose(request, wrapping, resources).expect("four primes hold any words").general
        };
        if let CoefficientRing::Modulo(modulus) = ring
            && let prime @ 3.. = modulus.word()
            && let log_order @ 3.. = log_order_of_prime(prime)
            && let Some(direct) = DirectPlan::choose(request, wrapping, resources, prime, log_order)
        {
            if modulus.bits() <= MAX_FFT_BITS
                && let plan @ convolution::Plan::Fft(_) = on_engine()
            {
                return Ok(Self::Engine(plan));
            }
            if cache.get(prime, direct.format, uses)?.is_some() {
                return Ok(Self::Direct(direct));
            }
        }
        Ok(Self::Engine(on_engine()))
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
            Self::Direct(plan) => {
                let tables = cache.get(ring.centring().modulus, plan.format, usize::MAX)?;
                Runner::Direct(plan, tables.expect("the plan was made for this prime"))
            }
        })
    }

    #[inline]
    pub fn slice_len(&self) -> usize {
        match self {
            Self::Engine(plan) => plan.slice_len(),
            Self::Direct(plan) => plan.slice_len,
        }
    }

    #[inline]
    pub fn spectrum_words(&self) -> u64 {
        match self {
            Self::Engine(plan) => plan.spectrum_words(),
            Self::Direct(plan) => plan.spectrum_words(),
        }
    }

    /// With slices, that includes the short operand's spectrum.
    #[inline]
    pub fn scratch_words(&self) -> u64 {
        match self {
            Self::Engine(plan) => plan.scratch_words(),
            Self::Direct(plan) => plan.scratch_words(),
        }
    }
}

/// A plan with what it needs to read its operands. Its methods fail only if the watch stops them.
#[derive(Clone, Copy)]
pub enum Runner<'a> {
    Engine(&'a convolution::Plan, CoefficientRing),
    Direct(&'a DirectPlan, &'a PrimeTables),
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
            Self::Direct(plan, tables) => plan.transform(tables, operand, words, scratch, watch),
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
            Self::Direct(plan, _) => plan.wrap(),
        };
        let len = wrap
            .map_or(usize::MAX, |(Wrap::MinusOne(w) | Wrap::PlusOne(w))| w)
            .min(work.result_len());
        let sink = Placement { destination, offset, len };
        match self {
            Self::Direct(plan, tables) => {
                plan.convolve(tables, work, scratch, watch)?;
                plan.write(tables, sink, scratch, watch)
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
