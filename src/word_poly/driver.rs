//! From two operands to their product: by schoolbook, whole, in slices, or in pieces if memory is short.

use super::destination::{Destination, Placement, Window};
use super::direct::{Moduli, Work};
use super::norms::tightened;
use super::plan::{Plan, Runner};
use super::ring::CoefficientRing;
use super::schoolbook::{Lanes, MAX_SHORT, Schoolbook};
use super::slices::Slice;
use super::two_digits::TwoDigits;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::convolution::{Coefficients, Lengths, Request, Resources, Second, Spectrum, Wrapping};
use crate::runtime::{observer::Watch, workers::Workers, workspace::Workspace};

/// To meet a memory limit, the short operand is halved at most this many times.
const MAX_HALVINGS: u32 = 6;
/// Schoolbook does not ask for the pool unless its output has this many coefficients.
const THREADS_FROM: usize = 1 << 14;
/// Schoolbook wins up to this length in every ring.
const LEAST_CROSSOVER: u64 = 44;

/// What a product works with.
pub struct Driver<'a> {
    pub resources: Resources<'a>,
    pub workspace: &'a mut Workspace,
    pub watch: &'a Watch<'a>,
}

impl Driver<'_> {
    /// Fills `destination` with its part of `a b`. Unless the observer stops it, an error leaves the output untouched.
    pub fn multiply(
        &mut self,
        mut destination: Destination,
        a: Slice,
        b: Slice,
    ) -> Result<(), Error> {
        let [a, b] = within_reach(&mut destination, a, b);
        let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
        let ring = destination.ring;
        if short.len() > 0 && destination.len > 0 && ring.centring().largest > 0 {
            let schoolbook = Schoolbook { long, short, ring, backend: self.resources.backend };
            if !self.resources.needs_ntt && schoolbook_wins(&schoolbook, &destination) {
                self.by_schoolbook(&mut destination, schoolbook)?;
            } else {
                self.by_transforms(&mut destination, long, short)?;
            }
        }
        destination.finish();
        Ok(())
    }

    /// The plan for a request on coefficients in `ring`. If it is given `operands`, it may hold for those alone, and
    /// otherwise it is for many uses.
    pub fn plan(
        &mut self,
        request: &Request,
        wrapping: Wrapping,
        ring: CoefficientRing,
        operands: Option<[Slice; 2]>,
    ) -> Result<Plan, Error> {
        let resources = &self.resources;
        let uses = operands
            .filter(|_| !resources.needs_ntt)
            .map_or(usize::MAX, |[a, b]| a.len() + b.len());
        let own = Plan::for_own_modulus(
            request,
            wrapping,
            resources,
            ring,
            (&mut self.workspace.direct_tables, uses),
        )?;
        Ok(own.unwrap_or_else(|| {
            let request = operands
                .map_or(*request, |operands| tightened(request, ring, operands, resources.backend));
            Plan::over_the_integers(&request, wrapping, resources, ring)
        }))
    }

    /// Lends `work` the plan's runner and scratch.
    pub fn run(
        &mut self,
        plan: &Plan,
        ring: CoefficientRing,
        work: impl FnOnce(Runner, &mut [u64], &Watch) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut cache = core::mem::take(&mut self.workspace.direct_tables);
        let outcome = plan.with_tables(ring, &mut cache).and_then(|runner| {
            self.workspace
                .with_scratch(plan.scratch_words(), |scratch| work(runner, scratch, self.watch))
        });
        self.workspace.direct_tables = cache;
        outcome
    }

    /// A short window may take a short operand of any length, which is then cut into bands.
    #[inline]
    fn by_schoolbook(&self, destination: &mut Destination, whole: Schoolbook) -> Result<(), Error> {
        if whole.short.len() <= MAX_SHORT
            && destination.try_read_at_once(&whole, whole.long.len() + whole.short.len() - 1)
        {
            return Ok(());
        }
        let workers =
            if destination.len < THREADS_FROM { Workers::ONE } else { self.resources.workers() };
        (0..whole.short.len()).step_by(MAX_SHORT).try_for_each(|offset| {
            let band = Schoolbook { short: whole.short.part(offset..offset + MAX_SHORT), ..whole };
            let len = band.long.len() + band.short.len() - 1;
            Placement { destination, offset, len }.take(&band, workers, self.watch)
        })
    }

    #[inline(never)]
    fn by_transforms(
        &mut self,
        destination: &mut Destination,
        long: Slice,
        short: Slice,
    ) -> Result<(), Error> {
        let ring = destination.ring;
        let lengths =
            Lengths { long: long.len(), short: short.len(), is_square: long.is_same(short) };
        let request = Request { coefficients: ring.coefficients(), ..Request::for_limbs(lengths) };
        let wrapping = destination.window.wrapping(destination.len, lengths);
        let plan = &self.plan(&request, wrapping, ring, Some([long, short]))?;
        if plan.scratch_words() > self.resources.max_words {
            return self.in_pieces(destination, long, short, request);
        }
        if let Some(digits) = TwoDigits::instead_of(plan, wrapping, &self.resources, ring) {
            let run =
                |scratch: &mut [u64]| digits.run(destination, [long, short], scratch, self.watch);
            return self.workspace.with_scratch(digits.scratch_words(), run);
        }
        self.run(plan, ring, |runner, scratch, watch| {
            let slice_len = plan.slice_len();
            if slice_len == long.len() {
                let second = if lengths.is_square { Second::Same } else { Second::Fresh(short) };
                return runner.add_to(destination, 0, Work::Multiply(long, second), scratch, watch);
            }
            let (words, scratch) = scratch.split_at_mut(plan.spectrum_words() as usize);
            runner.transform(short, words, scratch, watch)?;
            let second = Second::Transformed(Spectrum { words: &*words, len: short.len() });
            (0..long.len()).step_by(slice_len).try_for_each(|start| {
                let work = Work::Multiply(long.part(start..start + slice_len), second);
                runner.add_to(destination, start, work, scratch, watch)
            })
        })
    }

    /// Cuts both operands into the longest equal pieces whose product fits the memory.
    #[cold]
    fn in_pieces(
        &mut self,
        destination: &mut Destination,
        long: Slice,
        short: Slice,
        whole: Request,
    ) -> Result<(), Error> {
        let ring = destination.ring;
        let mut halvings = 0;
        let (len, plan) = loop {
            let len = short.len().div_ceil(1 << halvings);
            let request = Request { lengths: Lengths::ordered(len, len), ..whole };
            let plan = self.plan(&request, Wrapping::None, ring, None)?;
            if plan.scratch_words() <= self.resources.max_words || halvings == MAX_HALVINGS {
                break (len, plan);
            }
            halvings += 1;
        };
        self.run(&plan, ring, |runner, scratch, watch| {
            for j in (0..short.len()).step_by(len) {
                for i in (0..long.len()).step_by(len) {
                    let is_wanted = match destination.window {
                        Window::From(start) => {
                            i + j + 2 * len > start && i + j < start + destination.len
                        }
                        Window::Wrapped { .. } => true,
                    };
                    if is_wanted {
                        let work = Work::Multiply(
                            long.part(i..i + len),
                            Second::Fresh(short.part(j..j + len)),
                        );
                        runner.add_to(destination, i + j, work, scratch, watch)?;
                    }
                }
            }
            Ok(())
        })
    }
}

/// The parts of the operands that reach the destination's window, which moves down by what they lose at the bottom.
#[inline]
fn within_reach<'a>(destination: &mut Destination, a: Slice<'a>, b: Slice<'a>) -> [Slice<'a>; 2] {
    let Window::From(start) = destination.window else { return [a, b] };
    let end = start + destination.len;
    let [a_start, b_start] = [b, a].map(|other| (start + 1).saturating_sub(other.len().max(1)));
    let [a, b] = [a.part(a_start..end), b.part(b_start..end)];
    // Where that would be negative, one of the parts is empty.
    destination.window = Window::From(start.saturating_sub(a_start + b_start));
    [a, b]
}

/// A transform's time is about proportional to the operands' total length, and schoolbook's to its products.
#[inline]
fn schoolbook_wins(schoolbook: &Schoolbook, destination: &Destination) -> bool {
    let [long, short] = [schoolbook.long.len() as u64, schoolbook.short.len() as u64];
    let rows = if let Window::From(_) = destination.window {
        long.min(destination.len as u64)
    } else {
        long
    };
    let wins_under = |crossover| rows.saturating_mul(2 * short) <= crossover * (long + short);
    wins_under(LEAST_CROSSOVER) || wins_under(crossover(schoolbook))
}

/// The longest equal operands that take schoolbook. It depends on schoolbook's lanes, and on the transform that the
/// coefficients lead to: the FFT, their own modulus's, or two or three primes. These were measured on a Zen 5.
fn crossover(schoolbook: &Schoolbook) -> u64 {
    let Schoolbook { ring, backend, .. } = *schoolbook;
    let Coefficients::Words { largest, .. } = ring.coefficients() else {
        unreachable!("a ring has words")
    };
    let has_roots = Moduli::own(ring)
        .is_some_and(|own| own.log_order >= 6 && backend.lane_format(own.largest).is_some());
    let lanes = schoolbook.lanes().map(|(lanes, _)| lanes);
    let is_for_fft = largest < 1 << 19;
    match lanes {
        None if backend == Backend::Scalar && (is_for_fft || has_roots) => 66,
        None if backend == Backend::Scalar => 180,
        None if has_roots || largest < 1 << 44 => LEAST_CROSSOVER,
        None => 66,
        Some(Lanes::Quarters) => 220,
        Some(Lanes::Halves) if is_for_fft || has_roots => 64 + 8 * backend.lanes() as u64,
        Some(Lanes::Halves) => 220,
        Some(Lanes::Doubles) if has_roots => 66,
        Some(Lanes::Doubles) => 160,
    }
}
