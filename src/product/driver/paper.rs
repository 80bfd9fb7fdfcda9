//! The top level of section 4 of Harvey and van der Hoeven's paper, with the paper's own sizes.
//!
//! Operands of `n` bits are cut into chunks of `lg n` bits. The two polynomials are multiplied by the
//! recursion modulo each of a few small primes, and the CRT recovers the product's coefficients.

use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::base::modular::word::WordModulus;
use crate::kronecker::{chunk, overlap_add};
use crate::limbs::Operands;
use crate::product::plan::PaperPlan;

/// Writes the product to `out`. `scratch` has [`PaperPlan::scratch_words`] words: the short operand's
/// residues modulo the current prime, and then the product's modulo each prime.
pub fn multiply(
    plan: &PaperPlan,
    backend: Backend,
    out: &mut [u64],
    operands: Operands,
    scratch: &mut [u64],
) -> Result<(), Error> {
    let (long, short) = operands.long_and_short();
    let (second, residues) = scratch.split_at_mut(plan.coefficients);
    for (&prime, product) in plan.primes.iter().zip(residues.chunks_mut(plan.coefficients)) {
        for i in 0..plan.coefficients {
            product[i] = chunk(long, plan.chunk_bits, i) % prime;
            second[i] = chunk(short, plan.chunk_bits, i) % prime;
        }
        let second = matches!(operands, Operands::Pair { .. }).then_some(&*second);
        plan.grid.multiply(prime, backend, [(&mut *product, second)].into_iter())?;
        let unscale = plan.grid.unscale(prime);
        product.iter_mut().for_each(|x| *x = WordModulus(prime).mul(*x, unscale));
    }
    // Garner's algorithm: `value` is the coefficient modulo `product`, the product of the primes so
    // far. Each prime adds the multiple of `product` that makes its own residue right too. The product
    // of all the primes is below 2^127.
    let coefficient = |i: usize| {
        let with_prime = |(value, product): (u128, u128), (j, &prime): (usize, &u64)| {
            let modulus = WordModulus(prime);
            let residue = |x: u128| (x % u128::from(prime)) as u64;
            let gap = residues[j * plan.coefficients + i] + prime - residue(value);
            let digit = modulus.mul(gap, modulus.invert(residue(product)));
            (value + u128::from(digit) * product, product * u128::from(prime))
        };
        plan.primes.iter().enumerate().fold((0, 1), with_prime).0
    };
    overlap_add(out, (0..plan.coefficients).map(coefficient), plan.chunk_bits);
    Ok(())
}
