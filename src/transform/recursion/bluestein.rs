//! Step 3: a short DFT as a cyclic product, by Bluestein's method.
//!
//! The DFT of `F` has length `S` and root `psi^2`, where `psi` has order `2S`. Since
//! `2jk = j^2 + k^2 - (k - j)^2`, output `k` is `psi^(k^2)` times coefficient `k` of `G H`, where
//! `G_j = F_j psi^(j^2)` and `H_j = psi^(-j^2)`. As `S` is even, the *chirp* `psi^(j^2)` has period `S`,
//! so the product is modulo `x^S - 1`.
//!
//! ```text
//!   F --times the chirp--> G --times H--> G H --times the chirp--> the DFT of F
//!   \_______________ here __________________/ \_ the caller, with its twiddles _/
//! ```

use super::bivariate::Bivariate;
use super::dft::Dft;
use crate::base::backend::Backend;
use crate::base::error::Error;
use crate::theta::{Arithmetic, BUNDLE, BigModulus};
use crate::transform::problem::Problem;
use alloc::{boxed::Box, vec, vec::Vec};
use num_bigint::BigUint;

/// `psi^(j^2)` for `j < len`, where `psi` has order `2 len`, a power of two.
pub fn chirp(q: &BigModulus, psi: BigUint, len: usize) -> Vec<BigUint> {
    let powers: Vec<_> = q.powers(1u8.into(), psi).take(2 * len).collect();
    // Only `j^2` modulo `2 len` matters, so the square may wrap around.
    (0..len).map(|j| powers[j.wrapping_mul(j) % (2 * len)].clone()).collect()
}

/// Short DFTs without their closing chirp: output `k` has still to be multiplied by `psi^(k^2)`. The
/// caller does that at no cost, as part of its twiddles.
pub struct Bluestein<A: Arithmetic> {
    chirp: A::Scalars,
    times_h: Bivariate,
}

impl<A: Arithmetic> Bluestein<A> {
    /// `chirp` is what [`chirp`] gives for the length `S`. `recursive` solves `short`, the DFTs of
    /// length `S` modulo `q'` that compute the product by `H`.
    pub fn new(
        arithmetic: &A,
        chirp: &[BigUint],
        short: &Problem,
        recursive: Box<dyn Dft>,
        backend: Backend,
    ) -> Result<Self, Error> {
        debug_assert_eq!(chirp.len(), short.len);
        let q = &arithmetic.ring().q;
        // `H` is the chirp of `1 / psi`, which is `psi^(2S - 1)`, and `chirp[1]` is `psi`.
        let h = self::chirp(q, q.pow(&chirp[1], 2 * short.len - 1), short.len);
        let h: Vec<_> = h.into_iter().flat_map(|x| vec![x; BUNDLE]).collect();
        // Reducing the product divides it by `r^lift_power`, so `H` carries that factor in advance.
        let h = arithmetic.constants(&h, arithmetic.lift_power(&short.q))?;
        let times_h = Bivariate::new(arithmetic, &h, short, recursive, backend)?;
        Ok(Self { chirp: arithmetic.scalars(chirp)?, times_h })
    }

    /// Returns a function that transforms a batch of `S` bundles in place, with one DFT in each lane.
    ///
    /// Input range: reduced, or as [`Arithmetic::represent`] leaves it. Output range: reduced.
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
