//! The recursion as the engine of a public `Transform`. With no levels it is radix 2 on limbs, which alone uses
//! threads.
//!
//! The recursion computes only a forward DFT at the powers of the root. The rest is done around it, on
//! canonical residues. For a coset, coefficient `i` is first multiplied by `shift^i`. The inverse is the
//! same DFT with output `k` read from `-k`, and then multiplied by `shift^-k / len`.

use super::dft::{Dft, Runner, reverse_rows};
use super::levels::{Level, write_levels};
use crate::base::error::Error;
use crate::runtime::scratch::Aligned;
use crate::runtime::workers::Workers;
use crate::transform::engine::{Engine, write_threads};
use crate::transform::problem::{Coset, Problem};
use crate::transform::residues::{LimbModulus, LimbOperation};
use alloc::{boxed::Box, vec::Vec};
use core::{fmt, iter::repeat};
use num_bigint::BigUint;

/// A forward DFT, with the scaling around it that gives cosets, inverses and convolutions.
pub struct AroundDft {
    problem: Problem,
    /// The parameters that `dft` was built from, which `Display` prints.
    levels: Vec<Level>,
    dft: Box<dyn Dft>,
    modulus: LimbModulus,
    /// The multipliers for 1, `shift` and its inverse, unless the shift is 1.
    coset: Option<[Vec<u64>; 3]>,
    /// The multiplier for `1 / len`.
    over_len: Vec<u64>,
    /// That times `R`, which also makes up for a pointwise product's division by `R`.
    r_over_len: Vec<u64>,
    workers: Workers,
}

impl AroundDft {
    pub fn new(
        problem: &Problem,
        levels: Vec<Level>,
        dft: Box<dyn Dft>,
        coset: Coset,
        workers: Workers,
    ) -> Self {
        let modulus = LimbModulus::new(&problem.q);
        let one = BigUint::from(1u8);
        let coset = (coset.shift != one)
            .then(|| [one, coset.shift, coset.unshift].map(|value| modulus.times_r(&value, 1)));
        let [over_len, r_over_len] =
            [1, 2].map(|power| modulus.times_r(&problem.q.reciprocal(problem.len), power));
        Self {
            problem: problem.clone(),
            levels,
            dft,
            modulus,
            coset,
            over_len,
            r_over_len,
            workers,
        }
    }

    /// Calls `work` with each worker's range of `data`, and the limb at which that starts.
    fn for_each_range(&self, data: &mut [u64], work: impl Fn(&mut [u64], usize) + Sync) {
        let limbs = data.len() / self.workers.count().next_power_of_two();
        let ranges = data.chunks_mut(limbs).enumerate();
        self.workers.for_each(repeat(()), ranges, |(), (index, range)| work(range, index * limbs));
    }

    /// Multiplies element `i` by `first ratio^i`. Both are multipliers.
    fn mul_by_powers(&self, data: &mut [u64], first: &[u64], ratio: &[u64]) {
        let modulus = &self.modulus;
        self.for_each_range(data, |data, start| {
            let first = &modulus.times_power(first, ratio, start / modulus.limbs());
            modulus.run(LimbOperation::MulByPowers { data, first, ratio })
        });
    }

    fn run_forward(&self, run: &mut Runner, data: &mut [u64]) {
        if let Some([one, shift, _]) = &self.coset {
            self.mul_by_powers(data, one, shift);
        }
        run(data);
    }

    /// The inverse, with the multiplier `scale` in place of the division by `len`.
    fn run_inverse(&self, run: &mut Runner, data: &mut [u64], scale: &[u64]) {
        run(data);
        reverse_rows(data, self.modulus.limbs());
        match &self.coset {
            Some([_, _, unshift]) => self.mul_by_powers(data, scale, unshift),
            None => self
                .for_each_range(data, |data, _| self.modulus.run(LimbOperation::Mul(data, scale))),
        }
    }
}

impl Engine for AroundDft {
    fn forward(&self, data: &mut [u64]) -> Result<(), Error> {
        self.dft.runner().map(|mut run| self.run_forward(&mut run, data))
    }

    fn inverse(&self, data: &mut [u64]) -> Result<(), Error> {
        self.dft.runner().map(|mut run| self.run_inverse(&mut run, data, &self.over_len))
    }

    fn convolve(&self, a: &mut [u64], b: &[u64]) -> Result<(), Error> {
        let mut run = self.dft.runner()?;
        let mut other = Aligned::new(b.len() as u64)?;
        other.copy_from_slice(b);
        self.run_forward(&mut run, a);
        self.run_forward(&mut run, &mut other);
        self.for_each_range(a, |a, start| self.modulus.run(LimbOperation::Mul(a, &other[start..])));
        self.run_inverse(&mut run, a, &self.r_over_len);
        Ok(())
    }
}

impl fmt::Display for AroundDft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_levels(f, &self.problem, &self.levels, "")?;
        write_threads(f, self.workers)
    }
}
