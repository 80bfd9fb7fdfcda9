//! Step 3: a short DFT as a cyclic product, by Bluestein's method.
//!
//! Let `psi` have order `2S`. Since `2jk = j^2 + k^2 - (k - j)^2`, output `k` is `psi^(k^2)` times
//! coefficient `k` of `G H`, where `G_j = F_j psi^(j^2)` and `H_j = psi^(-j^2)`. As `S` is even, the
//! chirp `psi^(j^2)` has period `S`, so the product is modulo `x^S - 1`.

use super::bivariate::Bivariate;
use super::dft::Dft;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::theta::{Arithmetic, BUNDLE, BigModulus};
use crate::transform::problem::Problem;
use alloc::{boxed::Box, vec, vec::Vec};
use num_bigint::BigUint;

/// `psi^(j^2)` for `j < len`.
pub fn chirp(q: &BigModulus, psi: BigUint, len: usize) -> Vec<BigUint> {
    let powers: Vec<_> = q.powers(1u8.into(), psi).take(2 * len).collect();
    (0..len).map(|j| powers[j.wrapping_mul(j) % (2 * len)].clone()).collect()
}

/// DFTs of a block of columns, but for the closing chirp, which the caller joins to its twiddles.
pub struct Bluestein<A: Arithmetic> {
    chirp: A::Scalars,
    times_h: Bivariate,
}

impl<A: Arithmetic> Bluestein<A> {
    pub fn new(
        arithmetic: &A,
        chirp: &[BigUint],
        short: &Problem,
        recursive: Box<dyn Dft>,
        backend: Backend,
    ) -> Result<Self, Error> {
        let q = &arithmetic.ring().q;
        let h = self::chirp(q, q.pow(&chirp[1], 2 * short.len - 1), short.len);
        let h: Vec<_> = h.into_iter().flat_map(|x| vec![x; BUNDLE]).collect();
        // H makes up for the powers of r that the product's reduction takes.
        let h = arithmetic.constants(&h, arithmetic.lift_power(&short.q))?;
        let times_h = Bivariate::new(arithmetic, &h, short, recursive, backend)?;
        Ok(Self { chirp: arithmetic.scalars(chirp)?, times_h })
    }

    pub fn runner<'a>(
        &'a self,
        arithmetic: &'a A,
    ) -> Result<impl FnMut(&mut [A::Coefficient]), Error> {
        let mut times_h = self.times_h.runner(arithmetic)?;
        Ok(move |batch: &mut [A::Coefficient]| {
            arithmetic.scale_rows(batch, &self.chirp);
            times_h(batch);
        })
    }
}
