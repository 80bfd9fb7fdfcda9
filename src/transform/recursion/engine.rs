//! The recursion as the engine of a public `Transform`.
//!
//! The recursion computes only a forward DFT at the powers of the root. The rest is done around it, on
//! canonical residues. For a coset, coefficient `i` is first multiplied by `shift^i`. The inverse is the
//! same DFT with output `k` read from `-k`, and then multiplied by `shift^-k / len`.

use super::dft::{Dft, Runner, reverse_rows};
use super::levels::{Level, write_levels};
use crate::base::error::Error;
use crate::base::modular::word::{self, Montgomery};
use crate::runtime::scratch::Aligned;
use crate::theta::{from_limbs, write_limbs};
use crate::transform::engine::Engine;
use crate::transform::problem::{Coset, Problem};
use alloc::{boxed::Box, vec::Vec};
use core::fmt;
use num_bigint::BigUint;

/// A forward DFT, with the scaling around it that gives cosets, inverses and convolutions.
pub struct AroundDft {
    pub problem: Problem,
    /// The parameters that `dft` was built from, which `Display` prints.
    pub levels: Vec<Level>,
    pub dft: Box<dyn Dft>,
    pub coset: Coset,
}

impl AroundDft {
    fn run_forward(&self, run: &mut Runner, data: &mut [u64]) {
        if self.coset.shift != 1u8.into() {
            self.scale(data, 1u8.into(), &self.coset.shift);
        }
        run(data);
    }

    fn run_inverse(&self, run: &mut Runner, data: &mut [u64]) {
        run(data);
        reverse_rows(data, self.problem.q.limbs());
        self.scale(data, self.problem.q.reciprocal(self.problem.len), &self.coset.unshift);
    }

    /// Montgomery's arithmetic with the radix 2^64, if `q` fits one limb. It is faster than `BigUint`.
    fn word_multiplier(&self) -> Option<Montgomery> {
        u64::try_from(&self.problem.q.0).ok().map(|q| Montgomery::new(word::WordModulus(q)))
    }

    /// Multiplies element `i` by `first ratio^i`.
    fn scale(&self, data: &mut [u64], first: BigUint, ratio: &BigUint) {
        let q = &self.problem.q;
        let Some(multiplier) = self.word_multiplier() else {
            for (x, power) in data.chunks_mut(q.limbs()).zip(q.powers(first, ratio.clone())) {
                write_limbs(x, &q.mul(&from_limbs(x), &power));
            }
            return;
        };
        // Both are kept times 2^64, which each of Montgomery's products divides out.
        let [mut power, step] =
            [&first, ratio].map(|x| multiplier.times_r(x.iter_u64_digits().next().unwrap_or(0)));
        let is_constant = *ratio == 1u8.into();
        for x in data {
            *x = multiplier.mul_over_r(*x, power);
            if !is_constant {
                power = multiplier.mul_over_r(power, step);
            }
        }
    }

    fn multiply_pointwise(&self, a: &mut [u64], b: &[u64]) {
        let q = &self.problem.q;
        if let Some(multiplier) = self.word_multiplier() {
            // Each of the two products divides by 2^64, and this makes up for both.
            let r_squared = multiplier.times_r(multiplier.times_r(1));
            a.iter_mut().zip(b).for_each(|(x, &y)| {
                *x = multiplier.mul_over_r(multiplier.mul_over_r(*x, y), r_squared)
            });
        } else {
            for (x, y) in a.chunks_mut(q.limbs()).zip(b.chunks(q.limbs())) {
                write_limbs(x, &q.mul(&from_limbs(x), &from_limbs(y)));
            }
        }
    }
}

impl Engine for AroundDft {
    fn forward(&self, data: &mut [u64]) -> Result<(), Error> {
        self.dft.runner().map(|mut run| self.run_forward(&mut run, data))
    }

    fn inverse(&self, data: &mut [u64]) -> Result<(), Error> {
        self.dft.runner().map(|mut run| self.run_inverse(&mut run, data))
    }

    fn convolve(&self, a: &mut [u64], b: &[u64]) -> Result<(), Error> {
        let mut run = self.dft.runner()?;
        let mut other = Aligned::new(b.len() as u64)?;
        other.copy_from_slice(b);
        self.run_forward(&mut run, a);
        self.run_forward(&mut run, &mut other);
        self.multiply_pointwise(a, &other);
        self.run_inverse(&mut run, a);
        Ok(())
    }
}

impl fmt::Display for AroundDft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_levels(f, &self.problem, &self.levels, "")
    }
}
