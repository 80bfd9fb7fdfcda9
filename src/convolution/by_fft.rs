//! A task on the FFT: a convolution for each of the plan's moduli, whose results the sink joins.
//!
//! The moduli use the scratch in turn. Each has its polynomial at the start, and then memory for a part of the second
//! operand's. The sources' residues take the end.

use super::fft_plan::{FftPlan, Modulus};
use super::task::{Run, Second, Sink, Source, Task, with_words};
use crate::base::error::Error;
use crate::fft::{self, Complex};
use crate::ntt::Terms;
use crate::simd::{Isa, Job};
use bytemuck::{cast_slice, cast_slice_mut};

impl<S: Source, K: Sink> Job for Run<'_, FftPlan, S, K> {
    type Output = Result<(), Error>;

    fn run<I: Isa>(self, isa: I) -> Result<(), Error> {
        let Self { plan, mut task, scratch, watch } = self;
        for modulus in plan.moduli() {
            let Modulus { vectors, earlier_vectors: start, .. } = modulus;
            let (data, rest) = scratch.split_at_mut(vectors * 2 * I::LANES);
            let data = cast_slice_mut(data);
            let transforms = match &mut task {
                Task::Transform { source, words } => {
                    let spectrum = &mut cast_slice_mut(words)[start..][..vectors];
                    fft::prepare(isa, spectrum, &source.reals(isa, plan, modulus, &mut &mut *rest));
                    1
                }
                // A result that is shorter than was planned may not need the last moduli.
                Task::Multiply { sink, .. } | Task::Sum { sink, .. }
                    if plan.len_of(start) >= sink.len() =>
                {
                    break;
                }
                Task::Sum { terms, .. } => {
                    with_words(terms, |spectra| fft::sum(isa, data, Terms { spectra, start }));
                    1
                }
                Task::Multiply { first, second, sink } => {
                    let rest = &mut &mut *rest;
                    let first = first.reals(isa, plan, modulus, rest);
                    let fresh;
                    let (second, transforms) = match *second {
                        Second::Same => (fft::Second::Same, 2),
                        Second::Transformed(spectrum) => {
                            let words = &cast_slice(spectrum.words)[start..][..vectors];
                            (fft::Second::Prepared(words), 2)
                        }
                        Second::Fresh(second) => {
                            fresh = second.reals(isa, plan, modulus, rest);
                            let may_borrow = start == 0 && plan.request.can_borrow_output;
                            let spare = if may_borrow { sink.spare() } else { &mut [] };
                            let free = [rest, spare].map(|free| bytemuck::pod_align_to_mut(free).1);
                            (in_free_memory(&fresh, free, vectors), 3)
                        }
                    };
                    fft::convolve(isa, data, &first, second);
                    transforms
                }
            };
            if let Task::Multiply { sink, .. } | Task::Sum { sink, .. } = &mut task {
                sink.write_reals(isa, plan, modulus, data, rest);
            }
            watch.report_transforms(transforms, modulus.len, 1)?;
        }
        Ok(())
    }
}

/// Finds memory for at least a quarter of the second operand's polynomial of that many `vectors`.
fn in_free_memory<'a, I: Isa, S: fft::Source<I>>(
    source: &'a S,
    [scratch, spare]: [&'a mut [Complex<I>]; 2],
    vectors: usize,
) -> fft::Second<'a, I, S> {
    if scratch.len().max(spare.len()) >= vectors / 4 {
        return fft::Second::Fresh(
            source,
            if scratch.len() < spare.len() { spare } else { scratch },
        );
    }
    let rows = [spare, scratch].into_iter().flat_map(|free| free.chunks_exact_mut(vectors / 16));
    fft::Second::InRows(source, crate::ntt::sweep::next_parts(rows))
}
