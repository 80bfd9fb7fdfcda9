//! The driver, which carries out a plan by the method that it names.
//!
//! `pieces` cuts up the operands where memory is short, and `ranges` shares a long one among threads. `lattice`
//! multiplies by the paper's recursion.

#[cfg(feature = "lattice")]
pub mod lattice;
mod pieces;
mod ranges;

use super::integers::{Known, Product, exact_plan};
use super::plan::{Cut, Method, Plan};
use crate::base::error::Error;
use crate::convolution::FftPlan;
use crate::limbs::Operands;
use crate::runtime::observer::Watch;

/// Computes a product by the plan for its lengths. `scratch` has [`Plan::scratch_words`] words, and is
/// aligned for any vector.
pub fn multiply(
    plan: &Plan,
    out: &mut [u64],
    operands: Operands,
    scratch: &mut [u64],
    watch: &Watch,
) -> Result<(), Error> {
    debug_assert_eq!(out.len(), plan.lengths.long + plan.lengths.short);
    debug_assert!(scratch.len() as u64 >= plan.scratch_words());
    // The last part of an operand may be shorter than the method was chosen for, so the operand in the place of the long
    // one need not be the longer.
    let by_method = &|out: &mut [u64], operands: Operands, scratch: &mut [u64]| match &plan.method {
        Method::Limbs => {
            let (a, b) = operands.long_and_short();
            plan.recursive.mul_watched(out, Operands::new(a, b), scratch, watch)
        }
        Method::Convolution(plans) => {
            let recursive = &plan.recursive;
            let product = Product { operands, spectrum: None, minuend: None, recursive, watch };
            match plans.usual {
                None => product.write(&plans.general, out, scratch),
                Some(FftPlan { workers, .. }) => workers.enter(|| {
                    product.write(&exact_plan(plans, Known::Both(operands), scratch), out, scratch)
                }),
            }
        }
        #[cfg(feature = "lattice")]
        Method::Lattice(lattice) => {
            let kept = &mut lattice::Kept::default();
            kept.multiply(lattice, plan.backend, out, operands, scratch, watch)
        }
    };
    match plan.cut {
        None => by_method(out, operands, scratch),
        Some(Cut::Pieces(limbs)) => pieces::multiply(out, operands, limbs, scratch, by_method),
        Some(Cut::Ranges(workers)) => ranges::multiply(out, operands, workers, scratch, by_method),
    }
}

#[cfg(all(test, feature = "lattice"))]
mod lattice_tests;
