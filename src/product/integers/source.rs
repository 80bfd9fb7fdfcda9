//! An integer's limbs, as the coefficients that each transform reads.

use crate::convolution::{FftPlan, FftSource, Modulus, NttPlan, NttSource, Source};
use crate::kronecker::{Chunks, Digits};
use crate::limbs::fermat;
use crate::simd::{Isa, Ring, inlined};
use crate::{fft, ntt};

impl Source for &[u64] {
    fn len(self) -> usize {
        <[u64]>::len(self)
    }
}

impl NttSource for &[u64] {
    fn residues<I: Isa>(self, isa: I, plan: &NttPlan) -> impl ntt::Source<I::Field> {
        Chunks::new(isa, plan.chunk_bits, self)
    }
}

impl<'l> FftSource for &'l [u64] {
    #[inline(never)]
    fn reals<'a, I: Isa>(
        self,
        isa: I,
        plan: &FftPlan,
        modulus: Modulus,
        scratch: &mut &'a mut [u64],
    ) -> impl fft::Source<I> + use<'a, 'l, I>
    where
        Self: 'a,
    {
        let k = modulus.len;
        let (limbs, addend): (&'a [u64], _) = if self.len() > k {
            let residue = scratch.split_off_mut(scratch.len() - k..).expect("the plan counts it");
            let addend = fermat::reduce(residue, self, plan.workers);
            // The bounds on the norms allow for this much, and the sign below. No wrap is so short that it comes near.
            assert!(addend.unsigned_abs() < 1 << (plan.digit_bits - 3));
            (residue, addend)
        } else {
            (self, 0)
        };
        // If the top digit is negative, the digits are short by `β^k`, which is -1.
        let sign = limbs.get(k - 1).map_or(0, |top| (top >> 63) as i64);
        isa.vectorize(inlined!(|| Digits::new(isa, plan.digit_bits, limbs, addend - sign)))
    }
}

/// Each group of chunks becomes one vector of coefficients.
impl<I: Isa> ntt::Source<I::Field> for Chunks<'_, I> {
    fn vectors(&self) -> usize {
        self.groups()
    }

    fn fill(&self, f: &I::Field, rows: &mut [&mut [I::Vector]], first: usize, step: usize) {
        f.vectorize(inlined!(move || {
            let f = *f;
            for (k, row) in rows.iter_mut().enumerate() {
                self.residues(&f, row, first + k * step);
            }
        }))
    }
}
