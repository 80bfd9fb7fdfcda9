//! Step 3: a short DFT as a cyclic product, by Bluestein's method.
//!
//! The DFT of `F` has length `S` and root `psi^2`, where `psi` has order `2S`. Since
//! `2jk = j^2 + k^2 - (k - j)^2`, output `k` is `psi^(k^2)` times coefficient `k` of `G H`, where
//! `G_j = F_j psi^(j^2)` and `H_j = psi^(-j^2)`. As `S` is even, the *chirp* `psi^(j^2)` has period `S`,
//! so the product is modulo `x^S - 1`.
//!
//! ```text
//!   F --times the opening chirp--> G --times H--> G H --times the closing chirp--> the DFT of F
//! ```
//!
//! Neither chirp needs a pass of its own in each layer. The opening chirps of all the layers depend only on the index
//! of the long DFT's input, and so are applied once, at its start. The closing chirp is the multiplier in the reduction
//! that `G H` needs anyway.

use crate::base::error::Error;
use crate::theta::{Arithmetic, BUNDLE};
use crate::transform::problem::Problem;
use alloc::{vec, vec::Vec};
use num_bigint::BigUint;

/// The exponents of `psi` in the chirp for the length `S`: each `j^2` modulo `2S`.
pub fn exponents(short_len: usize) -> impl Iterator<Item = usize> {
    (0..short_len).map(move |j| j.wrapping_mul(j) % (2 * short_len))
}

/// All the powers of `psi`, from the 0th up.
pub fn psi_powers(problem: &Problem, short_len: usize) -> Vec<BigUint> {
    problem.q.powers(1u8.into(), problem.root_of_order(2 * short_len)).take(2 * short_len).collect()
}

/// `psi^(j^2)` for each `j < S`.
pub fn chirp(problem: &Problem, short_len: usize) -> Vec<BigUint> {
    let powers = psi_powers(problem, short_len);
    exponents(short_len).map(|exponent| powers[exponent].clone()).collect()
}

/// `H` as a batch with the same polynomial in each lane. `short` is the DFTs modulo `q'` that will multiply by it.
pub fn fixed_polynomial<A: Arithmetic>(
    arithmetic: &A,
    problem: &Problem,
    short: &Problem,
) -> Result<A::Buffer, Error> {
    let powers = psi_powers(problem, short.len);
    let inverse = |exponent: usize| powers[(powers.len() - exponent) % powers.len()].clone();
    let h: Vec<_> = exponents(short.len).flat_map(|e| vec![inverse(e); BUNDLE]).collect();
    // Lifting the product divides it by `r^lift_power`, so `H` carries that power in advance.
    arithmetic.constants(&h, arithmetic.lift_power(&short.q))
}
