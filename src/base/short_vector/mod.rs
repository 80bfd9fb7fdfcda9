//! The paper's Lemma 2.3: a short `P` in `Z[y] / (y^m + 1)` with `P(theta) = 0` modulo `q`.
//!
//! Read as vectors of coefficients, the polynomials that vanish at `theta` form a *lattice*: they are
//! the integer combinations of the rows of a *basis*. For `m = 4`, with powers taken modulo `q`, one
//! basis is
//!
//! ```text
//!      1      y  y^2  y^3
//! [    q      0   0    0 ]    q
//! [ -theta    1   0    0 ]    y   - theta
//! [ -theta^2  0   1    0 ]    y^2 - theta^2
//! [ -theta^3  0   0    1 ]    y^3 - theta^3
//! ```
//!
//! Its determinant is `q`, so by Minkowski's theorem some `P` other than zero has a *sup norm*, the
//! largest size of a coefficient, of at most `q^(1/m)`. The paper finds it by brute force. Here `lll`
//! makes the rows short, and `enumerate` searches their small combinations for the least sup norm.
//!
//! Doubles only steer the search. Every step on the basis is exact, so `P` lies in the lattice whatever
//! they do. It may miss Minkowski's bound, so its users go by the norm that it really has.
//!
//! `build.rs` compiles this folder too.

mod enumerate;
mod lll;

use alloc::{vec, vec::Vec};
use num_bigint::{BigInt, BigUint};

/// What the sum of `P`'s coefficients must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parity {
    #[allow(dead_code, reason = "`build.rs` asks for odd sums only")]
    Any,
    /// An odd sum makes `P` invertible modulo any power of two, because `y^m + 1 = (y + 1)^m` modulo 2.
    /// Every basis has a row with an odd sum, since the lattice holds the odd constant `q`.
    Odd,
}

/// The `degree` coefficients of `P`, lowest first. `q` must be odd.
pub fn short_vector(q: &BigUint, theta: &BigUint, degree: usize, parity: Parity) -> Vec<BigInt> {
    let mut power = BigUint::from(1u8);
    let mut rows = vec![vec![BigInt::ZERO; degree]; degree];
    rows[0][0] = q.clone().into();
    for i in 1..degree {
        power = power * theta % q;
        rows[i][0] = -BigInt::from(power.clone());
        rows[i][i] = 1.into();
    }
    enumerate::least_sup_norm(&lll::Basis::lll_reduced(rows), parity)
}
