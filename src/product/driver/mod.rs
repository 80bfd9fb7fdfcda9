//! The driver, which carries out a plan by the method that it names.
//!
//! `pieces` cuts up the operands where memory is short, and `strands` shares a long one among threads.
//! `by_fft` multiplies by the FFT. A product by the NTT goes through `launch`, which fixes the instruction
//! set, to `pipeline`, whose last stage is `crt`. `lattice` multiplies by the paper's recursion.

mod by_fft;
pub mod crt;
#[cfg(feature = "lattice")]
pub mod lattice;
mod launch;
mod pieces;
mod pipeline;
mod strands;

pub use crt::SPILL_LIMBS;
pub use pipeline::Task;

use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::fft;
use crate::limbs::Operands;
use crate::product::plan::{Cut, Method, Plan, PreparedPlan};
use crate::runtime::meter;
use by_fft::FftJob;
use launch::convolve;

/// Computes a product by the plan for its lengths. `scratch` has [`Plan::scratch_words`] words, and is
/// aligned for any vector.
pub fn multiply(
    plan: &Plan,
    out: &mut [u64],
    operands: Operands,
    scratch: &mut [u64],
) -> Result<(), Error> {
    debug_assert_eq!(out.len(), plan.lengths.long + plan.lengths.short);
    debug_assert!(scratch.len() as u64 >= plan.scratch_words());
    match plan.cut {
        None => multiply_whole(plan, out, operands, scratch),
        Some(Cut::Pieces(limbs)) => {
            let (scratch, room) = scratch.split_at_mut(scratch.len() - limbs[0] - limbs[1]);
            pieces::multiply(out, operands, limbs, room, |out, pieces| {
                multiply_whole(plan, out, pieces, scratch)
            })
        }
        Some(Cut::Strands(workers)) => {
            strands::multiply(out, operands, workers, scratch, |out, parts, scratch| {
                multiply_whole(plan, out, parts, scratch)
            });
            Ok(())
        }
    }
}

/// Prepares an operand, or multiplies by one. `scratch` has [`PreparedPlan::scratch_words`] aligned words.
pub fn run_prepared(backend: Backend, plan: &PreparedPlan, task: Task, scratch: &mut [u64]) {
    match plan {
        PreparedPlan::Ntt(plan) => convolve(backend, plan, task, scratch),
        PreparedPlan::Fft(plan) => run_fft(FftJob { plan, task, scratch }),
    }
}

/// The test is a constant, so a target whose plans never take the FFT does not compile it.
#[inline]
fn run_fft(job: FftJob) {
    if !fft::IS_SUPPORTED {
        unreachable!("no plan takes the FFT on this target");
    }
    job.plan.request.backend.dispatch_without_ifma(job)
}

/// Runs the plan's method once. The last piece of an operand may be shorter than the method was chosen
/// for, so the operand in the place of the long one need not be the longer.
fn multiply_whole(
    plan: &Plan,
    out: &mut [u64],
    operands: Operands,
    scratch: &mut [u64],
) -> Result<(), Error> {
    let backend = plan.backend;
    match &plan.method {
        Method::Limbs(recursive) => {
            let (a, b) = operands.long_and_short();
            recursive.mul(out, Operands::new(a, b), scratch);
            meter::count_transforms(3, a.len().max(b.len()), 1);
            Ok(())
        }
        Method::Fft(plan) => {
            let task = Task::Multiply { out, operands, spectra: None };
            run_fft(FftJob { plan, task, scratch });
            Ok(())
        }
        Method::Convolution(plan) => {
            convolve(backend, plan, Task::Multiply { out, operands, spectra: None }, scratch);
            Ok(())
        }
        #[cfg(feature = "lattice")]
        Method::Lattice(plan) => {
            lattice::Kept::default().multiply(plan, backend, out, operands, scratch)
        }
    }
}

#[cfg(all(test, feature = "lattice"))]
mod lattice_tests;
#[cfg(test)]
mod tests;
