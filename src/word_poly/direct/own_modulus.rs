//! The direct NTT modulo the caller's own number.

use super::{DirectPlan, Step};
use crate::base::error::Error;
use crate::base::modular::tables::{Precomputed, PrimeTables};
use crate::ntt::{self, Shape};
use crate::runtime::observer::Watch;
use crate::simd::direct::{DirectField, FieldJob, residues_per_vector};
use crate::simd::{inlined, lanes, store};
use crate::word_poly::destination::{Placement, Results};
use crate::word_poly::slices::Slice;
use bytemuck::{cast_slice, cast_slice_mut};

/// A plan for one modulus, with that one's tables.
#[derive(Clone, Copy)]
pub struct OwnModulus<'a>(pub &'a DirectPlan, pub &'a PrimeTables);

impl OwnModulus<'_> {
    pub fn run(self, step: Step, scratch: &mut [u64], watch: &Watch) -> Result<(), Error> {
        let Self(plan, tables) = self;
        plan.shape
            .workers()
            .enter(|| plan.backend.dispatch_field(tables, Run { plan, step, scratch, watch }))
    }

    /// Places the product that [`Step::Convolve`] has left.
    pub fn write(self, placement: Placement, scratch: &[u64], watch: &Watch) -> Result<(), Error> {
        let Self(plan, tables) = self;
        plan.backend.dispatch_field(tables, Write { plan, placement, scratch, watch })
    }
}

struct Run<'r, 'a> {
    plan: &'r DirectPlan,
    step: Step<'a>,
    scratch: &'r mut [u64],
    watch: &'r Watch<'r>,
}

impl FieldJob for Run<'_, '_> {
    type Output = Result<(), Error>;

    fn run<F: DirectField>(mut self, field: &F) -> Result<(), Error> {
        self.plan.step((0, field), &mut self.step, |operand| operand, self.scratch, self.watch)
    }
}

struct Write<'r, 'd, 'out> {
    plan: &'r DirectPlan,
    placement: Placement<'d, 'out>,
    scratch: &'r [u64],
    watch: &'r Watch<'r>,
}

impl FieldJob for Write<'_, '_, '_> {
    type Output = Result<(), Error>;

    fn run<F: DirectField>(mut self, field: &F) -> Result<(), Error> {
        let (shape, data) = (self.plan.shape, self.plan.products(self.scratch));
        let unscale = field.tables().unscale[shape.layers() as usize];
        self.placement.take(&Product { field, shape, data, unscale }, shape.workers(), self.watch)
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
                match words {
                    _ if const { F::FORMAT.residues_per_lane() == 1 } => {
                        words.fill(row, first, inlined!(|[x]: [_; 1]| f.encode(x)))
                    }
                    Slice::U64(_) => words.fill(row, first, inlined!(|x| f.narrowed(x))),
                    Slice::U32(words) => {
                        let words =
                            words.get(first * residues_per_vector::<F>()..).unwrap_or_default();
                        let row = cast_slice_mut::<_, u32>(row);
                        let (out, zeros) = row.split_at_mut(words.len().min(row.len()));
                        out.copy_from_slice(&words[..out.len()]);
                        zeros.fill(0);
                    }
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
