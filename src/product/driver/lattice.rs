//! The top level of section 4 of Harvey and van der Hoeven's paper: chunks, a product modulo each prime, and the CRT.
//!
//! Let `M` be the product of the primes `q_i`, and `M_i = M / q_i`. Each prime gives, for each coefficient `x`, the
//! residue `y_i` of `x / M_i`. Then
//!
//! ```text
//! x = y_0 M_0 + y_1 M_1 + ... - n M,      where      y_0 / q_0 + y_1 / q_1 + ... = n + x / M
//! ```
//!
//! The plan keeps `x / M` in `[0, 1/2)`, so an estimate of the second sum that is within 1/4 gives `n`. Each of its at
//! most 32 terms is within 2^-18. The first sum is linear, so it is taken for all the coefficients at once: the `y_i`
//! are packed into one long integer, which is multiplied by `M_i`. No prime's residues outlive its turn.

use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::kronecker::{OVERLAP_LIMBS, chunks, overlap_add};
use crate::limbs::{Operands, kernels};
use crate::product::plan::{LatticePlan, widest_chunk};
use crate::runtime::observer::Watch;
use crate::runtime::scratch::Scratch;
use crate::runtime::workspace::{Purpose, Workspace};
use crate::theta::BigModulus;
use crate::transform::recursion::grid::{Chunked, Grid, GridProducts, ScaledPrime};
use crate::transform::recursion::multivariate::read_residue;
use alloc::{boxed::Box, vec::Vec};
use core::panic::AssertUnwindSafe;
use num_bigint::BigUint;

/// As [`Kept::multiply`], with all the memory from `workspace`.
pub fn multiply(
    plan: &LatticePlan,
    backend: Backend,
    out: &mut [u64],
    operands: Operands,
    workspace: &mut Workspace,
    watch: &Watch,
) -> Result<(), Error> {
    let tables = workspace.tables.take().and_then(|tables| tables.0.downcast().ok());
    let mut kept = Kept { tables, arrays: workspace.take(Purpose::Temporaries) };
    let outcome = workspace.with_scratch(plan.scratch_words(), |scratch| {
        kept.multiply(plan, backend, out, operands, scratch, watch)
    });
    workspace.tables = kept.tables.map(|tables| AssertUnwindSafe(tables as _));
    workspace.put_back(Purpose::Temporaries, kept.arrays);
    workspace.keep_to_limit();
    outcome
}

/// What serves from one product by the recursion to the next.
#[derive(Default)]
pub struct Kept {
    tables: Option<Box<Tables>>,
    /// The grid's arrays.
    arrays: Scratch,
}

struct Tables {
    backend: Backend,
    grid: Grid,
    primes: Vec<u128>,
    products: Box<dyn GridProducts>,
    /// The limbs of each `M_i`, and of `M`.
    cofactors: Vec<Vec<u64>>,
    modulus: Vec<u64>,
}

impl Tables {
    fn new(plan: &LatticePlan, backend: Backend) -> Result<Self, Error> {
        let modulus: BigUint = plan.primes.iter().map(|&prime| BigUint::from(prime)).product();
        let cofactors = plan.primes.iter().map(|&prime| &modulus / prime);
        let scaled = plan.primes.iter().zip(cofactors.clone()).map(|(&prime, cofactor)| {
            let scale = cofactor.modinv(&prime.into()).expect("the primes differ");
            ScaledPrime { prime: BigModulus(prime.into()), scale }
        });
        let chunk_bits = widest_chunk(plan.primes.len());
        Ok(Self {
            backend,
            grid: plan.grid,
            primes: plan.primes.clone(),
            products: plan.grid.build(&scaled.collect::<Vec<_>>(), chunk_bits, backend)?,
            cofactors: cofactors.map(|cofactor| cofactor.to_u64_digits()).collect(),
            modulus: modulus.to_u64_digits(),
        })
    }

    fn serve(&self, plan: &LatticePlan, backend: Backend) -> bool {
        self.backend == backend && self.grid == plan.grid && self.primes == plan.primes
    }
}

impl Kept {
    /// Writes the product to `out`. `scratch` has [`LatticePlan::scratch_words`] words.
    pub fn multiply(
        &mut self,
        plan: &LatticePlan,
        backend: Backend,
        out: &mut [u64],
        operands: Operands,
        scratch: &mut [u64],
        watch: &Watch,
    ) -> Result<(), Error> {
        let tables = match self.tables.take().filter(|tables| tables.serve(plan, backend)) {
            Some(tables) => tables,
            None => Box::new(Tables::new(plan, backend)?),
        };
        let tables = self.tables.insert(tables);

        let (sum, scratch) = scratch.split_at_mut(out.len());
        let (packed, fractions) = scratch.split_at_mut(out.len() + OVERLAP_LIMBS);
        let fractions = &mut bytemuck::cast_slice_mut::<_, f32>(fractions)[..plan.coefficients];
        sum.fill(0);
        fractions.fill(0.25);
        let bits = plan.chunk_bits;
        let chunked = |limbs| Chunked { limbs, bits, count: chunks(<[u64]>::len(limbs), bits) };
        let (long, short) = operands.long_and_short();
        let other = matches!(operands, Operands::Pair { .. }).then(|| chunked(short));
        tables.products.multiply(
            chunked(long),
            other,
            &mut self.arrays,
            watch,
            &mut |index, residues| {
                let prime = plan.primes[index];
                // The top 24 bits of the prime, and the same bits of a residue, are exact as floats.
                let shift = prime.ilog2().saturating_sub(23);
                let reciprocal = ((prime >> shift) as f32).recip();
                let residues =
                    residues.chunks_exact(prime.ilog2() as usize / 64 + 1).map(read_residue);
                let residues = residues.zip(fractions.iter_mut()).map(|(residue, fraction)| {
                    *fraction += (residue >> shift) as i32 as f32 * reciprocal;
                    residue
                });
                overlap_add(packed, residues, bits);
                by_rows(sum, packed, &tables.cofactors[index], kernels::add_mul_limb);
                watch.report_transforms(
                    2 + u64::from(other.is_some()),
                    sum.len(),
                    plan.primes.len(),
                )
            },
        )?;
        overlap_add(packed, fractions.iter().map(|&fraction| u128::from(fraction as u8)), bits);
        by_rows(sum, packed, &tables.modulus, kernels::sub_mul_limb);
        out.copy_from_slice(sum);
        Ok(())
    }
}

/// Adds `long short` to `sum` or subtracts it, as `row` does for one limb. What passes the end of `sum` is dropped,
/// since the true product does not reach it.
fn by_rows(sum: &mut [u64], long: &[u64], short: &[u64], row: fn(&mut [u64], &[u64], u64) -> u64) {
    let len = sum.len();
    for (index, &limb) in short.iter().enumerate().take(len) {
        row(&mut sum[index..], &long[..len - index], limb);
    }
}
