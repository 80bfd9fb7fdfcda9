//! The [`Arithmetic`] interface on lanes. Its methods check their inputs' ranges in debug builds, and
//! hand the work to the vector loops.
//!
//! The wide schedule takes a few more, with wider [ranges](crate::theta#ranges).

use super::arrays::{AnyDegree, ArrayOperation, ByDegree};
use super::{LaneRing, RUN_WORDS, is_within};
use crate::base::error::Error;
use crate::kronecker::elements::{InputRows, OutputRows};
use crate::runtime::scratch::Aligned;
use crate::simd::LOW_BITS;
use crate::theta::{Arithmetic, BUNDLE, BigModulus, Pattern, ThetaRing};
use alloc::vec;
use num_bigint::BigUint;

/// Coefficients are words in two's complement.
impl Arithmetic for LaneRing {
    type Coefficient = u64;
    type Buffer = Aligned;

    fn ring(&self) -> &ThetaRing {
        &self.ring
    }

    fn bound(&self) -> BigUint {
        self.bound.into()
    }

    fn buffer(&self, elements: usize) -> Result<Aligned, Error> {
        Aligned::new((elements as u64).saturating_mul(self.ring.degree() as u64))
    }

    fn represent(&self, out: &mut [u64], residues: &[u64]) {
        self.represent_rows(
            out,
            InputRows { limbs: residues, step: BUNDLE * self.conversions.limbs() },
        );
    }

    fn evaluate(&self, residues: &mut [u64], x: &[u64]) {
        self.evaluate_rows(OutputRows::Adjacent(residues), x, 2 * self.bound);
    }

    /// This takes any coefficients of size at most `2r`, which is more than lazy ones have.
    fn reduce(&self, x: &mut [u64]) {
        debug_assert!(is_within(x, 2 << LOW_BITS));
        self.dispatch(ByDegree(self, ArrayOperation::Reduce(x)));
    }

    /// This takes a lazy `x` too. A loose `x` and a `y` within `2B` give a result within `2B`.
    fn mul_over_r(&self, x: &mut [u64], y: &[u64]) {
        let mut multipliers = [0; 2 * RUN_WORDS];
        for (x, y) in x.chunks_mut(RUN_WORDS).zip(y.chunks(RUN_WORDS)) {
            self.write_precomputed(&mut multipliers, &y[..x.len()]);
            self.mul_precomputed(x, &multipliers, None);
        }
    }

    fn add_sub(&self, x: &mut [u64], y: &mut [u64]) {
        debug_assert!(is_within(x, self.bound) && is_within(y, self.bound));
        self.backend.dispatch_without_ifma(AnyDegree::AddSub(x, y));
    }

    fn transpose_into(&self, out: &mut [u64], places: [usize; BUNDLE], square: &[u64]) {
        self.backend.dispatch_without_ifma(AnyDegree::Transpose { out, places, square });
    }

    fn embed(&self, residues: &mut [u64], small: &BigModulus, x: &[u64]) {
        debug_assert!(is_within(x, self.bound));
        debug_assert!(small.0 > BigUint::from(2 * self.bound));
        if let Some(modulus) = small.word() {
            return self.backend.dispatch_without_ifma(AnyDegree::Embed { residues, x, modulus });
        }
        for (limbs, &x) in residues.chunks_mut(small.limbs()).zip(x) {
            crate::theta::write_limbs(limbs, &small.residue(&(x as i64).into()));
        }
    }

    /// Each coefficient is cut into signed digits in radix `r`. From the lowest up, a digit is added and the sum is
    /// reduced. Each reduction divides by `r`, which brings the sum into line with the next digit.
    fn lift(
        &self,
        out: &mut [u64],
        small: &BigModulus,
        residues: &[u64],
        multipliers: &[u64],
        pattern: Pattern,
    ) {
        let mut digits = vec![];
        let rounds = self.lift_power(small);
        for limbs in residues.chunks(small.limbs()) {
            let value = small.centred(crate::theta::from_limbs(limbs));
            let unpacked = crate::kronecker::any_width::unpack(value, LOW_BITS.into(), rounds);
            digits
                .extend(unpacked.iter().map(|digit| i64::try_from(digit).expect("it is below r")));
        }
        out.fill(0);
        for round in 0..rounds {
            out.iter_mut()
                .zip(digits[round..].iter().step_by(rounds))
                .for_each(|(x, &d)| *x = x.wrapping_add_signed(d));
            self.reduce(out);
        }
        self.scale(out, multipliers, pattern);
    }

    /// One reduction for each digit of a coefficient.
    fn lift_power(&self, small: &BigModulus) -> usize {
        (small.0.bits() + 1).div_ceil(LOW_BITS.into()) as usize
    }
}

impl LaneRing {
    /// As [`Arithmetic::represent`], with a row for each bundle.
    pub fn represent_rows(&self, out: &mut [u64], rows: InputRows) {
        self.dispatch(ByDegree(self, ArrayOperation::Represent { out, rows }));
    }

    /// As [`Arithmetic::evaluate`], with a row for each bundle. No coefficient is larger than `size`.
    /// Input range: loose.
    pub fn evaluate_rows<'a>(&'a self, rows: OutputRows<'a, '_>, x: &'a [u64], size: u64) {
        debug_assert!(size <= self.loose_bound() && is_within(x, size));
        self.dispatch(ByDegree(self, ArrayOperation::Evaluate { rows, x, size }));
    }

    /// Writes the elements of `x` in the two forms of a [`PrecomputedPoly`](super::product::PrecomputedPoly), so in
    /// twice as many words. Input range: within `2B`.
    pub fn write_precomputed(&self, out: &mut [u64], x: &[u64]) {
        debug_assert!(is_within(x, 2 * self.bound));
        self.dispatch(ByDegree(self, ArrayOperation::Precompute { out, x }));
    }

    /// As [`ArrayOperation::Scale`]. Input range: loose. Output range: within `2B`.
    pub fn mul_precomputed(&self, x: &mut [u64], multipliers: &[u64], row_log: Option<u32>) {
        debug_assert!(is_within(x, self.loose_bound()));
        self.dispatch(ByDegree(self, ArrayOperation::Scale { x, multipliers, row_log }));
    }
}
