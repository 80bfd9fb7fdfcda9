//! The twiddles between the wide DFT's two passes. Each element has its own.
//!
//! For each output `k1` of the first pass, they are a geometric sequence in the column `j2`. A short transform keeps
//! them all. A long one cuts its strips into *groups*, and keeps the twiddles of each group's first strip, which stay
//! in cache for the others. Each of those takes a second product, by one scalar for each `k1`. Both tables then grow as
//! `len^(3/4)`.

use super::arithmetic::StripArithmetic;
use crate::base::error::Error;
use crate::kronecker::elements::InputRows;
use crate::runtime::scratch::Aligned;
use crate::theta::{BUNDLE, BigModulus};
use alloc::vec::Vec;
use num_bigint::BigUint;

/// The most words in a table that holds every twiddle: 8 MiB.
const WHOLE_TABLE_WORDS: usize = 1 << 20;

pub struct MiddleTwiddles {
    /// The multipliers for the first strip of each group.
    multipliers: Aligned,
    group_strips: usize,
    /// The scalars for each later strip of a group.
    scalars: Vec<Aligned>,
}

/// One row's twiddles: `first ratio^j2`.
#[derive(Clone, Default)]
pub struct Sequence {
    pub first: BigUint,
    pub ratio: BigUint,
}

impl MiddleTwiddles {
    /// The twiddles of `strips` strips, which have a bundle for each of `rows`.
    pub fn new(
        arithmetic: &dyn StripArithmetic,
        q: &BigModulus,
        rows: &[Sequence],
        strips: usize,
    ) -> Result<Self, Error> {
        let strip_elements = rows.len() * BUNDLE;
        let strip_words = strip_elements * arithmetic.element_words();
        let keeps_all = strips.saturating_mul(2 * strip_words) <= WHOLE_TABLE_WORDS;
        let group_strips: usize = if keeps_all { 1 } else { 1 << strips.ilog2().div_ceil(2) };
        let squared = |x: &BigUint, times: u32| (0..times).fold(x.clone(), |x, _| q.mul(&x, &x));
        let strip_ratios: Vec<_> =
            rows.iter().map(|row| squared(&row.ratio, BUNDLE.ilog2())).collect();

        let mut residues = Aligned::new((strip_elements * q.limbs()) as u64)?;
        for (out, Sequence { first, ratio }) in residues.chunks_mut(BUNDLE * q.limbs()).zip(rows) {
            let powers: Vec<_> = q.powers(first.clone(), ratio.clone()).take(BUNDLE).collect();
            out.copy_from_slice(&q.flatten(&powers));
        }
        let mut buffer = Aligned::new(2 * strip_words as u64)?;
        let (strip, copy) = buffer.split_at_mut(strip_words);
        arithmetic.read(strip, InputRows { limbs: &residues, step: BUNDLE * q.limbs() });
        let group_ratios: Vec<_> =
            strip_ratios.iter().map(|x| squared(x, group_strips.ilog2())).collect();
        let to_next_group = arithmetic.scalars(&group_ratios)?;
        let multiplier_words = 2 * strip_words;
        let mut multipliers = Aligned::new((strips / group_strips * multiplier_words) as u64)?;
        for multipliers in multipliers.chunks_exact_mut(multiplier_words) {
            copy.copy_from_slice(strip);
            arithmetic.precompute(multipliers, copy);
            arithmetic.scale_rows(strip, &to_next_group);
        }

        let mut scalars = Vec::new();
        let mut powers = strip_ratios.clone();
        for _ in 1..group_strips {
            scalars.push(arithmetic.scalars(&powers)?);
            powers
                .iter_mut()
                .zip(&strip_ratios)
                .for_each(|(power, ratio)| *power = q.mul(power, ratio));
        }
        Ok(Self { multipliers, group_strips, scalars })
    }

    /// Multiplies strip `index` by its twiddles. Input range: slack. Output range: tight.
    pub fn apply(&self, arithmetic: &dyn StripArithmetic, strip: &mut [u64], index: usize) {
        if let Some(later) = (index % self.group_strips).checked_sub(1) {
            arithmetic.scale_rows(strip, &self.scalars[later]);
        }
        let words = 2 * strip.len();
        arithmetic.mul_precomputed(
            strip,
            &self.multipliers[index / self.group_strips * words..][..words],
        );
    }
}
