//! The driver, which carries out a plan by the method that it names.
//!
//! `pieces` cuts up the operands where memory is short. A product by convolution goes through `launch`,
//! which fixes the instruction set, to `pipeline`, whose last stage is `crt`. `paper` is a separate,
//! plain version of that pipeline with the paper's own sizes.

pub mod crt;
mod launch;
#[cfg(feature = "lattice")]
mod paper;
mod pieces;
mod pipeline;

pub use crt::SPILL_LIMBS;
pub use launch::convolve;
pub use pipeline::Task;

use crate::base::error::Error;
use crate::limbs::Operands;
use crate::product::plan::{Method, Plan};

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
    let Some(piece_limbs) = plan.piece_limbs else {
        return multiply_whole(plan, out, operands, scratch);
    };
    let (scratch, room) = scratch.split_at_mut(scratch.len() - piece_limbs[0] - piece_limbs[1]);
    pieces::multiply(out, operands, piece_limbs, room, |out, pieces| {
        multiply_whole(plan, out, pieces, scratch)
    })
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
            Ok(())
        }
        Method::Convolution(plan) => {
            convolve(backend, plan, Task::Multiply { out, operands, spectra: None }, scratch)
        }
        #[cfg(feature = "lattice")]
        Method::Lattice(plan, grid) => {
            let task = Task::Multiply { out, operands, spectra: None };
            launch::convolve_recursively(backend, plan, *grid, task, scratch)
        }
        #[cfg(feature = "lattice")]
        Method::Paper(plan) => paper::multiply(plan, backend, out, operands, scratch),
    }
}

#[cfg(test)]
mod tests;
