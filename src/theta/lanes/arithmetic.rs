//! The [`Arithmetic`] interface on lanes. Its methods check their inputs' ranges in debug builds, and
//! hand the work to the vector loops.
//!
//! The [ranges](crate::theta#ranges) limit the size of each coefficient: to the ring's bound `B` if
//! *reduced*, and to `4mB` if *lazy*.

use super::arrays::{AnyDegree, ArrayOperation, ByDegree};
use super::{LaneRing, Term, is_within};
use crate::base::error::Error;
use crate::runtime::scratch::Aligned;
use crate::simd::LOW_BITS;
use crate::theta::{Arithmetic, BUNDLE, BigModulus, ThetaRing};
use alloc::{vec, vec::Vec};
use num_bigint::BigUint;

/// Coefficients are words in two's complement.
impl Arithmetic for LaneRing {
    type Coefficient = u64;
    type Buffer = Aligned;
    /// For each scalar, the `2m` terms of its [`Diagonals`](super::product::Diagonals).
    type Scalars = Vec<Term>;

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
        self.dispatch(ByDegree(self, ArrayOperation::Represent { out, residues }));
    }

    fn evaluate(&self, residues: &mut [u64], x: &[u64]) {
        debug_assert!(is_within(x, self.lazy_bound()));
        self.dispatch(ByDegree(self, ArrayOperation::Evaluate { residues, x }));
    }

    /// This takes any coefficients of size at most `2r`, which is more than lazy ones have.
    fn reduce(&self, x: &mut [u64]) {
        debug_assert!(is_within(x, 2 << LOW_BITS));
        self.dispatch(ByDegree(self, ArrayOperation::Reduce(x)));
    }

    fn mul_over_r(&self, x: &mut [u64], y: &[u64]) {
        debug_assert!(is_within(x, self.lazy_bound()));
        debug_assert!(is_within(&y[..x.len()], self.bound));
        self.dispatch(ByDegree(self, ArrayOperation::Mul(x, y)));
    }

    fn scalars_of(&self, elements: &[u64], count: usize) -> Vec<Term> {
        debug_assert!(is_within(elements, self.bound));
        let m = self.ring.degree();
        let j: Vec<_> = super::words(&self.ring.j).collect();
        let mut terms = Vec::with_capacity(2 * m * count);
        for element in 0..count {
            // Coefficient `i` of this element, `W`.
            let w =
                |i: usize| elements[(element / BUNDLE * m + i) * BUNDLE + element % BUNDLE] as i64;
            // Coefficient `k` of `W J` modulo `y^m + 1` and `r`. Words wrap at a multiple of `r`, and
            // the two shifts leave the residue of least size.
            let times_j = |k: usize| {
                let term =
                    |i: usize| w(i).wrapping_mul(if i <= k { j[k - i] } else { -j[m + k - i] });
                (0..m).map(term).fold(0, i64::wrapping_add) << (64 - LOW_BITS) >> (64 - LOW_BITS)
            };
            terms.extend(Term::diagonals(
                self.backend.encoding(),
                (0..m).map(|k| (w(k), times_j(k))),
            ));
        }
        terms
    }

    fn scale_rows(&self, x: &mut [u64], scalars: &Vec<Term>) {
        debug_assert!(is_within(x, self.lazy_bound()));
        debug_assert!((x.len() / BUNDLE * 2 / scalars.len()).is_power_of_two());
        self.dispatch(ByDegree(self, ArrayOperation::Scale(x, scalars)));
    }

    fn add_sub(&self, x: &mut [u64], y: &mut [u64]) {
        debug_assert!(is_within(x, self.bound) && is_within(y, self.bound));
        self.backend.dispatch(AnyDegree::AddSub(x, y));
    }

    fn transpose(&self, x: &mut [u64]) {
        self.backend.dispatch(AnyDegree::Transpose { x, degree: self.ring.degree() });
    }

    fn embed(&self, residues: &mut [u64], small: &BigModulus, x: &[u64]) {
        debug_assert!(is_within(x, self.bound));
        debug_assert!(small.0 > BigUint::from(2 * self.bound));
        if let Some(modulus) = small.word() {
            return self.backend.dispatch(AnyDegree::Embed { residues, x, modulus });
        }
        for (limbs, &x) in residues.chunks_mut(small.limbs()).zip(x) {
            crate::theta::write_limbs(limbs, &small.residue(&(x as i64).into()));
        }
    }

    /// Where `small` is wider than a lane, each coefficient is cut into signed digits in radix `r`. From
    /// the lowest up, a digit is added and the sum is reduced. Each reduction divides by `r`, which
    /// brings the sum into line with the next digit.
    fn lift(&self, out: &mut [u64], small: &BigModulus, residues: &[u64]) {
        if let Some(modulus) = small.word() {
            return self.dispatch(ByDegree(self, ArrayOperation::Lift { out, residues, modulus }));
        }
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
    }

    /// One reduction for each digit of a coefficient, or just one if `small` fits a lane.
    fn lift_power(&self, small: &BigModulus) -> usize {
        if small.word().is_some() {
            1
        } else {
            (small.0.bits() + 1).div_ceil(LOW_BITS.into()) as usize
        }
    }
}
