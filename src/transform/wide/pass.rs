//! The two passes of one direction, each over a group of `BUNDLE` columns at a time.
//!
//! With `N = n1 n2`, input `j1 n2 + j2` and output `k2 n1 + k1`, the first pass transforms along `j1`
//! with a lane for each `j2`, and multiplies by `w^(k1 j2)`. The second transforms along `j2` with a
//! lane for each `k1`. Between them, tiles of `BUNDLE` by `BUNDLE` elements are transposed.
//!
//! Output `k` is `scale after^k` times the DFT of `x_j before^j`. The parts of those factors that
//! depend on `k1` or `j2` join the twiddles at no cost.

use super::Wide;
use crate::base::error::Error;
use crate::ntt::dft::reverse_bits;
use crate::runtime::scratch::Aligned;
use crate::theta::lanes::Term;
use crate::theta::{Arithmetic, BUNDLE, LaneRing};
use alloc::{vec, vec::Vec};
use num_bigint::BigUint;

pub struct Factors {
    pub root: BigUint,
    pub before: BigUint,
    pub after: BigUint,
    pub scale: BigUint,
}

pub struct Direction {
    /// `n1` and `n2`.
    pub lens: [usize; 2],
    /// The columns always use the forward root, so the inverse finds output `k` at `-k`.
    is_inverse: bool,
    /// `before^(j1 n2)` and `after^(k2 n1)`, unless they are all 1.
    before: Option<Vec<Term>>,
    after: Option<Vec<Term>>,
    /// The twiddles of the first group in each share of the first pass, and their ratios to the next's.
    pub starts: Vec<Aligned>,
    ratios: Vec<Term>,
}

impl Direction {
    pub fn new(
        lanes: &LaneRing,
        lens: [usize; 2],
        is_inverse: bool,
        factors: &Factors,
        shares: usize,
    ) -> Result<Self, Error> {
        let (q, [n1, n2], one) = (&lanes.ring.q, lens, BigUint::from(1u8));
        let powers = |ratio: BigUint, count: usize| {
            q.powers(one.clone(), ratio).take(count).collect::<Vec<_>>()
        };
        let mut direction =
            Self { lens, is_inverse, before: None, after: None, starts: vec![], ratios: vec![] };

        let (mut twiddles, mut ratios) =
            (vec![BigUint::ZERO; n1 * BUNDLE], vec![BigUint::ZERO; n1]);
        let by_k1 = q
            .powers(factors.scale.clone(), factors.after.clone())
            .zip(q.powers(factors.before.clone(), factors.root.clone()));
        for (k1, (first, ratio)) in by_k1.take(n1).enumerate() {
            let at = direction.position(k1, n1);
            ratios[at] = (0..BUNDLE.ilog2()).fold(ratio.clone(), |power, _| q.mul(&power, &power));
            twiddles[at * BUNDLE..][..BUNDLE]
                .iter_mut()
                .zip(q.powers(first, ratio))
                .for_each(|(to, x)| *to = x);
        }
        direction.ratios = lanes.scalars(&ratios)?;
        direction.starts.push(lanes.constants(&twiddles, 1)?);
        for share in 1..shares {
            let mut next = lanes.buffer(n1 * BUNDLE)?;
            next.copy_from_slice(&direction.starts[share - 1]);
            (0..n2 / BUNDLE / shares).for_each(|_| lanes.scale_rows(&mut next, &direction.ratios));
            direction.starts.push(next);
        }

        if factors.before != one {
            direction.before = Some(lanes.scalars(&powers(q.pow(&factors.before, n2), n1))?);
        }
        if factors.after != one {
            let mut placed = vec![BigUint::ZERO; n2];
            for (k2, power) in powers(q.pow(&factors.after, n1), n2).into_iter().enumerate() {
                placed[direction.position(k2, n2)] = power;
            }
            direction.after = Some(lanes.scalars(&placed)?);
        }
        Ok(direction)
    }

    /// Where a column of length `len` has output `k`.
    pub fn position(&self, k: usize, len: usize) -> usize {
        reverse_bits(self.directed(k, len), len.ilog2())
    }

    /// Between this direction's outputs and the forward ones, either way.
    fn directed(&self, k: usize, len: usize) -> usize {
        if self.is_inverse { k.wrapping_neg() & (len - 1) } else { k }
    }

    /// Converts group `group` of the columns of `data`.
    pub fn read(
        &self,
        wide: &Wide,
        column: &mut [u64],
        residues: &mut [u64],
        data: &[u64],
        group: usize,
    ) {
        let (lanes, limbs) = (&wide.lanes, wide.lanes.ring.q.limbs());
        let mut rows = data.chunks_exact(self.lens[1] * limbs);
        let residues = &mut residues[..BUNDLE * BUNDLE * limbs];
        for tile in column.chunks_exact_mut(wide.tile_words()) {
            for (to, row) in residues.chunks_exact_mut(BUNDLE * limbs).zip(&mut rows) {
                to.copy_from_slice(&row[group * BUNDLE * limbs..][..BUNDLE * limbs]);
            }
            lanes.represent(tile, residues);
        }
        if let Some(before) = &self.before {
            lanes.scale_rows(column, before);
        }
    }

    /// Finishes the first pass on a column, and moves `twiddles` on to the next group.
    pub fn transform_into_tiles<'t>(
        &self,
        wide: &Wide,
        column: &mut [u64],
        twiddles: &mut [u64],
        tiles: impl Iterator<Item = &'t mut [u64]>,
    ) {
        let (lanes, block_words) = (&wide.lanes, wide.tile_words() / BUNDLE);
        wide.columns.run(lanes, column);
        lanes.mul_over_r(column, twiddles);
        lanes.scale_rows(twiddles, &self.ratios);
        for (t, tile) in tiles.enumerate() {
            let starts =
                core::array::from_fn(|i| self.position(t * BUNDLE + i, self.lens[0]) * block_words);
            lanes.transpose_into(tile, column, starts);
        }
    }

    /// Scales a transformed column, and converts it into group `group` of the columns of `rows`.
    pub fn write(
        &self,
        wide: &Wide,
        rows: &mut [&mut [u64]],
        residues: &mut [u64],
        column: &mut [u64],
        group: usize,
    ) {
        let (lanes, limbs) = (&wide.lanes, wide.lanes.ring.q.limbs());
        if let Some(after) = &self.after {
            lanes.scale_rows(column, after);
        }
        let (residues, len) = (&mut residues[..BUNDLE * BUNDLE * limbs], self.lens[1]);
        for (t, tile) in column.chunks_exact(wide.tile_words()).enumerate() {
            lanes.evaluate(residues, tile);
            for (i, from) in residues.chunks_exact(BUNDLE * limbs).enumerate() {
                let k = reverse_bits(t * BUNDLE + i, len.ilog2());
                let row = &mut rows[self.directed(k, len)];
                row[group * BUNDLE * limbs..][..BUNDLE * limbs].copy_from_slice(from);
            }
        }
    }
}
