//! A convolution by the *direct* NTT, modulo the caller's own number. It takes one transform where the engine takes up
//! to four, and no CRT.
//!
//! The scratch has the NTT's spare rows, the product, and then any fresh second operand.

use super::destination::{Placement, Results};
use super::plan::Work;
use super::slices::Slice;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::direct::LaneFormat;
use crate::base::modular::tables::{Precomputed, PrimeTables};
use crate::convolution::{Lengths, Request, Resources, Second, Wrap, Wrapping, with_words};
use crate::ntt::{self, Convolver, Partner, Shape, Terms};
use crate::runtime::{observer::Watch, workers::Workers};
use crate::simd::direct::{DirectField, FieldJob, residues_per_vector};
use crate::simd::{inlined, lanes, store};
use bytemuck::{cast_slice, cast_slice_mut};

/// The fewest vectors that are worth a thread.
const VECTORS_PER_WORKER: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DirectPlan {
    pub request: Request,
    pub backend: Backend,
    pub format: LaneFormat,
    pub shape: Shape,
    pub slice_len: usize,
}

impl DirectPlan {
    /// The cheapest plan that needs no root of an order above `2^log_order`. Failing one within the memory, the leanest.
    ///
    /// The tree stops at one vector, so a root of order `n` serves `n` vectors, or half as many modulo `X^N + 1`.
    pub fn choose(
        request: &Request,
        wrapping: Wrapping,
        resources: &Resources,
        modulus: u64,
        log_order: u32,
    ) -> Option<Self> {
        let Resources { backend, parameters, max_words, .. } = *resources;
        let format = backend.lane_format(modulus)?;
        let Lengths { long, short, .. } = request.lengths;
        let per_vector_log = (backend.lanes() * format.residues_per_lane()).ilog2();
        let vectors = |len: usize| ((len - 1) >> per_vector_log) + 1;
        let workers = |vectors: usize| match vectors / VECTORS_PER_WORKER {
            ..2 => Workers::ONE,
            most => resources.workers().at_most(most),
        };
        let sliced = |slice_len: usize| {
            let vectors = vectors(slice_len + short - 1);
            let shape = Shape::holding(vectors, workers(vectors), parameters.blocking);
            Self { request: *request, backend, format, shape, slice_len }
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
        self.shape.storage() as u64 * self.backend.lanes() as u64
    }

    /// With slices, that includes the short operand's spectrum, as in the engine's plans.
    #[inline]
    pub fn scratch_words(&self) -> u64 {
        let has_second = !(self.request.is_prepared || self.request.lengths.is_square);
        (self.shape.spare() * self.backend.lanes()) as u64
            + (1 + u64::from(has_second)) * self.spectrum_words()
    }

    /// Writes the spectrum of `operand` to `words`.
    pub fn transform(
        &self,
        tables: &PrimeTables,
        operand: Slice,
        words: &mut [u64],
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        self.run(tables, Step::Transform(operand, words), scratch, watch)
    }

    /// Leaves a product in `scratch`, for [`Self::write`]. The operands are not needed after that, so one may be the output.
    pub fn convolve(
        &self,
        tables: &PrimeTables,
        work: Work,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        self.run(tables, Step::Convolve(work), scratch, watch)
    }

    pub fn write(
        &self,
        tables: &PrimeTables,
        placement: Placement,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        self.run(tables, Step::Write(placement), scratch, watch)
    }

    fn run(
        &self,
        tables: &PrimeTables,
        step: Step,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        let run = Run { plan: self, step, scratch, watch };
        self.shape.workers().enter(|| self.backend.dispatch_field(tables, run))
    }
}

enum Step<'a, 'out> {
    Transform(Slice<'a>, &'a mut [u64]),
    Convolve(Work<'a>),
    Write(Placement<'a, 'out>),
}

struct Run<'r, 'a, 'out> {
    plan: &'r DirectPlan,
    step: Step<'a, 'out>,
    scratch: &'r mut [u64],
    watch: &'r Watch<'r>,
}

impl FieldJob for Run<'_, '_, '_> {
    type Output = Result<(), Error>;

    fn run<F: DirectField>(self, field: &F) -> Result<(), Error> {
        let Self { plan: &DirectPlan { shape, .. }, step, scratch, watch } = self;
        let whole_vectors = scratch.len() / F::LANES * F::LANES;
        let (spare, rest) =
            cast_slice_mut(&mut scratch[..whole_vectors]).split_at_mut(shape.spare());
        let (data, rest) = rest.split_at_mut(shape.storage());
        let mut convolver = Convolver { field, shape, spare, watch };
        let transforms = match step {
            Step::Write(mut placement) => {
                let unscale = field.tables().unscale[shape.layers() as usize];
                return placement.take(
                    &Product { field, shape, data, unscale },
                    shape.workers(),
                    watch,
                );
            }
            Step::Transform(operand, words) => {
                convolver.load(cast_slice_mut(words), &operand)?;
                convolver.multiply(cast_slice_mut(words), Partner::None)?;
                1
            }
            Step::Convolve(Work::Sum(terms)) => {
                with_words(terms, |spectra| {
                    convolver.multiply(data, Partner::Sum(Terms { spectra, start: 0 }))
                })?;
                1
            }
            Step::Convolve(Work::Multiply(first, second)) => {
                convolver.load(data, &first)?;
                let (partner, transforms) = match second {
                    Second::Same => (Partner::Itself, 2),
                    Second::Transformed(spectrum) => {
                        (Partner::Spectrum(cast_slice(spectrum.words)), 2)
                    }
                    Second::Fresh(second) => {
                        let other = &mut rest[..shape.storage()];
                        convolver.load(other, &second)?;
                        (Partner::Alongside(other), 3)
                    }
                };
                convolver.multiply(data, partner)?;
                transforms
            }
        };
        watch.report_transforms(transforms, shape.vectors() * F::LANES, 1)
    }
}

impl<F: DirectField> ntt::Source<F> for Slice<'_> {
    fn vectors(&self) -> usize {
        self.len().div_ceil(residues_per_vector::<F>()).max(1)
    }

    fn fill(&self, f: &F, rows: &mut [&mut [F::Vector]], first: usize, step: usize) {
        let words = *self;
        f.vectorize(inlined!(move || {
            let f = *f;
            for (k, row) in rows.iter_mut().enumerate() {
                let first = first + k * step;
                if const { F::FORMAT.residues_per_lane() == 1 } {
                    words.fill(row, first, inlined!(|x| f.encode(x)));
                    continue;
                }
                let (out, start) =
                    (cast_slice_mut::<_, u32>(row), first * residues_per_vector::<F>());
                let words = words.part(start..start + out.len());
                let (out, zeros) = out.split_at_mut(words.len());
                match words {
                    Slice::U32(words) => out.copy_from_slice(words),
                    Slice::U64(words) => {
                        out.iter_mut().zip(words).for_each(|(out, &word)| *out = word as u32)
                    }
                }
                if !zeros.is_empty() {
                    zeros.fill(0);
                }
            }
        }))
    }
}

/// A product as the NTT leaves it, and the multiplier that takes out its scale.
struct Product<'a, F: DirectField> {
    field: &'a F,
    shape: Shape,
    data: &'a [F::Vector],
    unscale: Precomputed<u64>,
}

impl<F: DirectField> Product<'_, F> {
    /// Has `write` put each vector of canonical residues, from coefficient `first` on, in its part of `out`.
    #[cfg_attr(optimised, inline(always))]
    fn each_vector<T>(&self, first: usize, out: &mut [T], write: impl Fn(&mut [T], F::Vector)) {
        self.field.vectorize(inlined!(move || {
            let f = *self.field;
            let (unscale, per_vector) =
                (f.splat_multiplier(self.unscale), residues_per_vector::<F>());
            for (out, &x) in out
                .chunks_exact_mut(per_vector)
                .zip(&self.data[self.shape.position(first / per_vector)..])
            {
                write(out, f.decode(f.canonical(f.mul(x, unscale))));
            }
        }))
    }
}

impl<F: DirectField> Results for Product<'_, F> {
    fn read(&self, first: usize, out: &mut [u64]) {
        let write = inlined!(|out: &mut [u64], x| {
            if const { F::FORMAT.residues_per_lane() == 1 } {
                return store(out, x);
            }
            Slice::U32(cast_slice(lanes(&x))).widen_into(out);
        });
        self.each_vector(first, out, write);
    }

    fn read_narrow(&self, first: usize, out: &mut [u32]) {
        let write = inlined!(|out: &mut [u32], x| {
            if const { F::FORMAT.residues_per_lane() == 2 } {
                return out.copy_from_slice(cast_slice(lanes(&x)));
            }
            out.iter_mut().zip(lanes(&x)).for_each(|(out, &word)| *out = word as u32);
        });
        self.each_vector(first, out, write);
    }
}
