//! The DFT in radix 2 on limbs. It ends the recursion where the last level is not narrow, and serves a `Transform`
//! that is too short or too wide for vectors.
//!
//! It goes down the same tree of remainders as [the NTT](crate::ntt), with whole rows of the matrix for leaves, and
//! then swaps the rows out of their bit-reversed order.

use super::dft::{Dft, Runner};
use crate::base::error::Error;
use crate::ntt::columns::reverse_bits;
use crate::runtime::scratch::Aligned;
use crate::runtime::workers::Workers;
use crate::transform::problem::Problem;
use crate::transform::residues::{LimbModulus, LimbOperation};
use alloc::boxed::Box;
use core::iter::repeat;

/// A subtree of up to this many limbs fits the first level of cache, and is done layer by layer.
const BLOCK_LIMBS: usize = 2048;
/// One thread is used for each this many limb products in a layer.
const WORK_PER_WORKER: usize = 1 << 14;

pub struct LimbDft {
    modulus: LimbModulus,
    len: usize,
    row_limbs: usize,
    /// The multiplier for each node: the first half of the root's powers, in bit-reversed order.
    twiddles: Aligned,
    pub workers: Workers,
}

impl LimbDft {
    pub fn new(problem: &Problem, workers: Workers) -> Result<Self, Error> {
        let modulus = LimbModulus::new(&problem.q);
        let limbs = modulus.limbs();
        let nodes = problem.len.div_ceil(2);
        let mut twiddles = Aligned::new((nodes * limbs) as u64)?;
        twiddles[..limbs].copy_from_slice(&modulus.times_r(&1u8.into(), 1));
        // Node `2^k + j` has the twiddle of node `j`, times a root of order `2^(k+2)`.
        for k in 0..nodes.ilog2() {
            let (known, new) = twiddles[..limbs << (k + 1)].split_at_mut(limbs << k);
            new.copy_from_slice(known);
            modulus
                .run(LimbOperation::Mul(new, &modulus.times_r(&problem.root_of_order(4 << k), 1)));
        }
        let work = problem.elements().saturating_mul(limbs * limbs);
        let workers = workers.at_most((work / WORK_PER_WORKER).min(nodes));
        Ok(Self { modulus, len: problem.len, row_limbs: problem.width * limbs, twiddles, workers })
    }

    fn transform(&self, data: &mut [u64]) {
        let ranges = self.workers.count().next_power_of_two();
        let range_limbs = data.len() / ranges;
        // The top layers have fewer nodes than there are workers, so each node is cut into runs of butterflies.
        for layer in 0..ranges.ilog2() {
            let node_limbs = data.len() >> layer;
            let runs = data.chunks_mut(node_limbs).enumerate().flat_map(|(node, data)| {
                let (low, high) = data.split_at_mut(node_limbs / 2);
                let runs = low.chunks_mut(range_limbs / 2).zip(high.chunks_mut(range_limbs / 2));
                runs.map(move |(low, high)| (low, high, node))
            });
            self.workers.for_each(repeat(()), runs, |(), (low, high, node)| {
                let twiddles = &self.twiddles;
                self.modulus.run(LimbOperation::Butterflies { low, high, twiddles, node })
            });
        }
        let nodes = data.chunks_mut(range_limbs).enumerate();
        self.workers.for_each(repeat(()), nodes, |(), (node, data)| self.descend(data, node));

        for row in 0..self.len {
            let other = reverse_bits(row, self.len.ilog2());
            if row < other {
                let (below, from_other) = data.split_at_mut(other * self.row_limbs);
                let row = &mut below[row * self.row_limbs..][..self.row_limbs];
                row.swap_with_slice(&mut from_other[..self.row_limbs]);
            }
        }
    }

    /// Takes `node` down to its rows, depth first.
    fn descend(&self, data: &mut [u64], node: usize) {
        let Self { modulus, row_limbs, twiddles, .. } = self;
        if data.len() <= BLOCK_LIMBS.max(*row_limbs) {
            return modulus.run(LimbOperation::Subtree {
                data,
                row_limbs: *row_limbs,
                twiddles,
                node,
            });
        }
        let (low, high) = data.split_at_mut(data.len() / 2);
        modulus.run(LimbOperation::Butterflies { low, high, twiddles, node });
        self.descend(low, 2 * node);
        self.descend(high, 2 * node + 1);
    }
}

impl Dft for LimbDft {
    fn runner(&self) -> Result<Runner<'_>, Error> {
        Ok(Box::new(|data| {
            #[cfg(test)]
            super::tally::base_case(data.len() / self.modulus.limbs());
            debug_assert_eq!(data.len(), self.len * self.row_limbs);
            self.workers.enter(|| self.transform(data))
        }))
    }
}
