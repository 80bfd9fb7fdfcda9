//! From residues to coefficients, by Garner's form of the Chinese remainder theorem (CRT).
//!
//! The convolutions leave each coefficient `c` modulo `K` primes. Let `P_j` be `p_0 ... p_(j-1)`. As `c < P_K`, it is
//! the sum of `v_j P_j` for *Garner's digits* `v_j`, which may be taken in `[0, p_j)`, and
//! `v_j = (c - v_0 P_0 - ... - v_(j-1) P_(j-1)) / P_j` modulo `p_j`. A sink forms that sum in its own way.
//!
//! Doubles have a sign, and leave all but the top digit unreduced. Those then add up to less than `4 P_(K-1)` in size,
//! so the top digit moves by at most 4. The planner leaves that much slack at both ends of its range.
//!
//! Each `v_j` waits for those before it. So a batch of several vectors takes each step together, which gives the CPU
//! independent work to overlap. The ranges are those of [`ResidueRange`].

use super::ntt_plan::NttPlan;
use super::request::Coefficients;
use crate::base::modular::primes::PRIME_COUNT;
use crate::base::modular::tables::Encoding;
use crate::ntt::Shape;
use crate::simd::{Field, Isa, ResidueRange, Ring};

/// The residues of a result's coefficients, as the convolutions leave them.
pub struct Residues<'a, I: Isa> {
    pub isa: I,
    pub plan: &'a NttPlan,
    pub fields: &'a [I::Field; PRIME_COUNT],
    /// One polynomial of the plan's shape for each prime, end to end. Each is the result times `2^layers / R`, where `R`
    /// is the constant that a leaf product divides by. Range: centred 2.
    pub data: &'a [I::Vector],
}

impl<I: Isa> Residues<'_, I> {
    /// Writes Garner's digits of the vectors from `first` on, as [`Isa::split_dot`] takes them. `K` is the plan's number
    /// of primes. The batch stays within one aligned run of 1,024 vectors, since rows may have gaps between those.
    #[cfg_attr(optimised, inline(always))]
    pub fn digits<const K: usize>(&self, first: usize, batch: &mut [[I::Vector; K]]) {
        let (fields, shape) = (self.fields, self.plan.shape);
        let data = &self.data[shape.position(first)..];
        // The steps are written out, so that each is compiled with its own constant index.
        garner_step::<I::Field, K, 0>(fields, shape, data, batch);
        garner_step::<I::Field, K, 1>(fields, shape, data, batch);
        garner_step::<I::Field, K, 2>(fields, shape, data, batch);
        garner_step::<I::Field, K, 3>(fields, shape, data, batch);
        debug_assert!(
            K == self.plan.primes
                && (!first.is_multiple_of(1024) || are_digits::<I>(fields, &batch[0]))
        );
    }

    /// Turns one vector's [`Self::digits`] into signed words, whose sum by the weights `P_j` is the coefficient. A
    /// negative coefficient has come out as itself plus `P_K`, which its top digit shows.
    #[cfg_attr(optimised, inline(always))]
    pub fn words<const K: usize>(&self, mut digits: [I::Vector; K]) -> [I::Vector; K] {
        for j in 0..K {
            digits[j] = self.fields[j].decode(digits[j]);
        }
        if let Coefficients::Words { is_signed: true, .. } = self.plan.request.coefficients {
            digits[K - 1] = self.isa.least_word(digits[K - 1], self.fields[K - 1].tables().prime);
        }
        digits
    }
}

/// Whether Garner's digits are as [`Isa::split_dot`] needs them, for debug assertions.
fn are_digits<I: Isa>(fields: &[I::Field], v: &[I::Vector]) -> bool {
    (1..).zip(fields).zip(v).all(|((count, f), digit)| match I::ENCODING {
        Encoding::Shoup => f.is_within(digit, ResidueRange::Canonical),
        Encoding::Double if usize::from(count) == v.len() => {
            f.is_within(digit, ResidueRange::Centred(1))
        }
        Encoding::Double => f.is_within(digit, ResidueRange::Centred(count)),
    })
}

/// Finds Garner's digit `v_J` for each vector of the batch, from its residue and its earlier digits. It
/// does nothing unless `J < K`. `data` starts at the batch's residues modulo the first prime.
///
/// The digit is a sum of `J + 1` products, and so centred `J + 1` before any reduction. Input range: centred 2.
#[cfg_attr(optimised, inline(always))]
fn garner_step<F: Field, const K: usize, const J: usize>(
    fields: &[F; PRIME_COUNT],
    shape: Shape,
    data: &[F::Vector],
    batch: &mut [[F::Vector; K]],
) {
    if J >= K {
        return;
    }
    let f = fields[J];
    // `unscale` divides by `P_J`, and takes out the convolution's `2^layers / R` in the same product.
    // `ratios[i]` is `P_i / P_J`.
    let unscale = f.splat_multiplier(f.tables().unscale[shape.layers() as usize]);
    let mut ratios = [unscale; J];
    for i in 0..J {
        ratios[i] = f.splat_multiplier(f.tables().garner[i]);
    }
    for (v, &residue) in batch.iter_mut().zip(&data[J * shape.storage()..]) {
        let mut digit = f.mul(f.bias(residue), unscale);
        for i in 0..J {
            digit = f.sub(digit, f.mul(v[i], ratios[i]));
        }
        v[J] = if J + 1 < K { f.inner_digit(digit) } else { f.top_digit(digit) };
    }
}
